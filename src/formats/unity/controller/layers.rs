//! A controller's parameters, its layers and their masks.

use super::links::MASKS;
use super::machine;
use super::source::{Source, decimal, parameter_name};
use crate::error::{Locate, Result, ensure, error};
use crate::formats::graph::{Graph, Layer, Mask};
use crate::formats::unity::yaml::{self, Value};
use crate::formats::{WarningKind, files};
use crate::text;

pub fn read(controller: &Value, source: &mut Source) -> Result<Graph> {
    let mut graph = Graph::default();
    for parameter in controller["m_AnimatorParameters"].items() {
        let name = parameter_name(&parameter["m_Name"]);
        let is_taken = graph.triggers.contains(&name) || graph.parameters.iter().any(|(known, _)| *known == name);
        ensure!(!name.is_empty() && !is_taken, "a parameter has no name, or that of another: {name:?}");
        match parameter["m_Type"].text() {
            "9" => graph.triggers.push(name),
            "3" => graph.parameters.push((name, decimal(&parameter["m_DefaultInt"], 0.0))),
            "4" => graph.parameters.push((name, decimal(&parameter["m_DefaultBool"], 0.0))),
            _ => graph.parameters.push((name, decimal(&parameter["m_DefaultFloat"], 0.0))),
        }
    }
    let listed = controller["m_AnimatorLayers"].items();
    ensure!(!listed.is_empty(), "the controller has no layers");
    let names = text::distinct(listed.iter().map(|layer| layer["m_Name"].text().to_owned()));
    for (index, (layer, name)) in listed.iter().zip(names).enumerate() {
        let is_synced = decimal(&layer["m_SyncedLayerIndex"], -1.0) >= 0.0;
        source.omissions.note_if(is_synced, "the synced layer", &name);
        source.omissions.note_if(layer["m_IKPass"].is_on(), "the IK that scripts add to the layer", &name);
        if is_synced {
            continue;
        }
        let machine = machine::read(&layer["m_StateMachine"], &graph, source).at(|| format!("layer {name:?}"))?;
        let mask = mask(&layer["m_Mask"], source).unwrap_or_else(|why| {
            source.reading.warn(WarningKind::Skipped, format!("the layer {name:?} plays with no mask: {why}"));
            None
        });
        // The first layer's weight is saved as 0, and means 1.
        let weight = if index == 0 { 1.0 } else { decimal(&layer["m_DefaultWeight"], 0.0).clamp(0.0, 1.0) };
        let is_additive = index > 0 && layer["m_BlendingMode"].is_on();
        graph.layers.push(Layer { name, weight, is_additive, mask, ..machine });
    }
    for (name, _) in &graph.parameters {
        source.omissions.note_if(
            source.links.curves.contains(name),
            "the curves by which clips set the parameter",
            name,
        );
    }
    source.omissions.warn(source.reading);
    Ok(graph)
}

fn mask(reference: &Value, source: &mut Source) -> Result<Option<Mask>> {
    let guid = reference["guid"].text();
    if guid.is_empty() {
        return Ok(None);
    }
    let file = source.links.file(guid, &MASKS).ok_or_else(|| error!("no .mask in the project has the GUID {guid}"))?;
    source.reading.files.push(file.clone());
    let text = files::read_text(&file)?;
    let asset = yaml::asset(&text, &mut source.reading.budget).in_file(&file)?;
    let mask = &asset["AvatarMask"];
    let elements = mask["m_Elements"].items();
    let paths = elements
        .iter()
        .filter(|element| decimal(&element["m_Weight"], 0.0) > 0.5)
        .map(|element| element["m_Path"].text().to_owned());
    // Each part has eight hexadecimal digits.
    let parts = mask["m_Mask"].text().as_bytes().chunks(8).enumerate();
    let left_out = parts.filter(|(_, flag)| *flag == b"00000000").flat_map(|(part, _)| roles_of(part)).collect();
    Ok(Some(Mask { paths: (!elements.is_empty()).then(|| paths.collect()), left_out }))
}

fn roles_of(part: usize) -> Vec<String> {
    let sided = |bones: &[&str]| bones.iter().map(|bone| format!("{}{bone}", ["right", "left"][part % 2])).collect();
    let plain = |bones: &[&str]| bones.iter().map(|bone| (*bone).to_owned()).collect();
    match part {
        0 => plain(&["hips"]),
        1 => plain(&["spine", "chest", "upperChest"]),
        2 => plain(&["neck", "head", "leftEye", "rightEye", "jaw"]),
        3 | 4 => sided(&["UpperLeg", "LowerLeg", "Foot", "Toes"]),
        5 | 6 => sided(&["Shoulder", "UpperArm", "LowerArm", "Hand"]),
        7 | 8 => {
            let fingers: Vec<String> = sided(&["Thumb", "Index", "Middle", "Ring", "Little"]);
            let joints = |finger: &String| {
                ["Metacarpal", "Proximal", "Intermediate", "Distal"].map(|joint| format!("{finger}{joint}"))
            };
            fingers.iter().flat_map(joints).collect()
        }
        _ => Vec::new(),
    }
}
