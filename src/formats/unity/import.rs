//! A model's import settings: what the `.meta` beside it says.

use std::collections::HashMap;
use std::path::Path;

use super::project::meta_of;
use super::yaml::{self, Value};
use crate::animation::Event;
use crate::error::{Locate, Result, ensure, error};
use crate::formats::limits::Budget;
use crate::formats::{Split, files};

#[derive(Debug)]
pub struct Import {
    /// `None` is one clip for each take.
    pub splits: Option<Vec<Split>>,
    /// The name of each clip by its id, where the file lists it.
    pub names: HashMap<i64, String>,
    /// The names of its clips' own curves, each of which sets the parameter of that name.
    pub curves: Vec<String>,
    /// For each bone of a humanoid, its name in a VRM's table.
    pub roles: HashMap<String, String>,
    /// Its clips bind by their paths, and are not retargeted.
    pub is_generic: bool,
    /// It is a humanoid, or names the node that carries its travel.
    pub has_a_root: bool,
    pub has_visibility: bool,
    pub scale: f32,
    /// Whether the file's own unit multiplies `scale`.
    pub uses_file_scale: bool,
    /// The GUID of the `.mat` for each of the file's materials that has been given one.
    pub remaps: HashMap<String, String>,
    /// `None` if the other materials stay the file's own.
    pub search: Option<Search>,
}

#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub naming: Naming,
    pub reach: Reach,
}

#[derive(Clone, Copy, Debug)]
pub enum Naming {
    Texture,
    Material,
    ModelAndMaterial,
}

/// The `Materials` folders that are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Beside,
    Above,
    Everywhere,
}

impl Import {
    /// `None` if the file has no `.meta`, or one of another importer than that for models.
    pub fn beside(file: &Path, budget: &mut Budget) -> Result<Option<Self>> {
        let meta = meta_of(file);
        if !meta.exists() {
            return Ok(None);
        }
        let text = files::read_text(&meta)?;
        let read = yaml::parse(&text, budget).in_file(&meta)?;
        let importer = &read["ModelImporter"];
        (!importer.entries().is_empty()).then(|| Self::of(importer)).transpose().in_file(&meta)
    }

    fn of(importer: &Value) -> Result<Self> {
        let listed = importer["animations"]["clipAnimations"].items();
        let splits = listed.iter().map(|clip| split(clip).at(|| format!("clip {:?}", clip["name"].text())));
        let splits = match importer["importAnimation"].text() {
            "0" => Some(Vec::new()),
            _ => Some(splits.collect::<Result<Vec<_>>>()?).filter(|splits| !splits.is_empty()),
        };
        let bone = |bone: &Value| (bone["boneName"].text().to_owned(), role(bone["humanName"].text()));
        let remaps = importer["externalObjects"]
            .items()
            .iter()
            .filter(|entry| entry["first"]["type"].text().ends_with("Material"));
        let remap =
            |entry: &Value| (entry["first"]["name"].text().to_owned(), entry["second"]["guid"].text().to_owned());
        Ok(Self {
            splits,
            names: names(importer),
            curves: listed
                .iter()
                .flat_map(|clip| clip["curves"].items())
                .map(|curve| curve["name"].text().to_owned())
                .collect(),
            roles: importer["humanDescription"]["human"].items().iter().map(bone).collect(),
            is_generic: ["1", "2"].contains(&importer["animationType"].text()),
            has_a_root: importer["animationType"].text() == "3"
                || !importer["animations"]["motionNodeName"].text().is_empty()
                || !importer["humanDescription"]["rootMotionBoneName"].text().is_empty(),
            has_visibility: importer["meshes"]["importVisibility"].is_on(),
            scale: importer["meshes"]["globalScale"].number().unwrap_or(1.0),
            uses_file_scale: importer["meshes"]["useFileScale"].is_on(),
            remaps: remaps.map(remap).filter(|(_, guid)| !guid.is_empty()).collect(),
            search: search(&importer["materials"]),
        })
    }
}

/// A renamed clip keeps its id, so the tables come last and win.
fn names(importer: &Value) -> HashMap<i64, String> {
    let own =
        importer["animations"]["clipAnimations"].items().iter().map(|clip| (clip["internalID"].text(), &clip["name"]));
    let new =
        importer["internalIDToNameTable"].items().iter().map(|entry| (entry["first"]["74"].text(), &entry["second"]));
    let old = importer["fileIDToRecycleName"].entries().iter().map(|(id, name)| (*id, name));
    own.chain(new).chain(old).filter_map(|(id, name)| Some((id.parse().ok()?, name.text().to_owned()))).collect()
}

fn split(clip: &Value) -> Result<Split> {
    let frame = |key: &str| clip[key].number().map(f64::from).ok_or_else(|| error!("{key} is not a number"));
    let frames = [frame("firstFrame")?, frame("lastFrame")?];
    ensure!(frames[0] <= frames[1], "it ends at frame {}, before it starts at {}", frames[1], frames[0]);
    let loops = clip["loopTime"].is_on();
    let skipped = [
        (loops && clip["cycleOffset"].number().is_some_and(|offset| offset != 0.0), "the Cycle Offset of"),
        (is_masked(clip), "the mask of"),
        (clip["hasAdditiveReferencePose"].is_on(), "the Additive Reference Pose of"),
        (
            clip["orientationOffsetY"].number().is_some_and(|degrees| degrees != 0.0),
            "the offset of the root's rotation in",
        ),
        (clip["level"].number().is_some_and(|height| height != 0.0), "the offset of the root's height in"),
    ];
    Ok(Split {
        name: clip["name"].text().to_owned(),
        take: clip["takeName"].text().to_owned(),
        frames,
        events: events(&clip["events"], 1.0)?,
        loops,
        closes_loop: loops && clip["loopBlend"].is_on(),
        is_mirrored: clip["mirror"].is_on(),
        keeps_its_travel: clip["loopBlendPositionXZ"].is_on(),
        skipped: skipped.into_iter().filter(|(is_there, _)| *is_there).map(|(_, what)| what).collect(),
    })
}

fn is_masked(clip: &Value) -> bool {
    const NO_MASK: &str = "3";
    let lacks_a_part = clip["bodyMask"].text().as_bytes().chunks(8).any(|flag| flag == b"00000000");
    let lacks_a_node = clip["transformMask"].items().iter().any(|node| node["weight"].number() == Some(0.0));
    clip["maskType"].text() != NO_MASK && (lacks_a_part || lacks_a_node)
}

/// In the order of their times, none of which is past `end`.
pub fn events(list: &Value, end: f32) -> Result<Vec<Event>> {
    let event = |event: &Value| {
        let name = event["functionName"].text().to_owned();
        let time = event["time"].number().ok_or_else(|| error!("the event {name:?} has no time"))?;
        Ok(Event { name, time: crate::text::rounded(time.min(end).max(0.0).into()) })
    };
    let mut events = list.items().iter().map(event).collect::<Result<Vec<_>>>()?;
    events.retain(|event| !event.name.is_empty());
    events.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(events)
}

fn search(materials: &Value) -> Option<Search> {
    let is_off = ["importMaterials", "materialImportMode"].into_iter().any(|key| materials[key].text() == "0");
    let naming = match materials["materialName"].text() {
        "1" => Naming::Material,
        "2" => Naming::ModelAndMaterial,
        _ => Naming::Texture,
    };
    let reach = match materials["materialSearch"].text() {
        "0" => Reach::Beside,
        "2" => Reach::Everywhere,
        _ => Reach::Above,
    };
    (!is_off && !materials["materialLocation"].is_on()).then_some(Search { naming, reach })
}

/// The names differ only in their spelling, but for the thumb, whose bones Unity counts one further out.
fn role(human_name: &str) -> String {
    let name = human_name
        .replace(' ', "")
        .replace("ThumbProximal", "ThumbMetacarpal")
        .replace("ThumbIntermediate", "ThumbProximal");
    let mut letters = name.chars();
    letters.next().map(|first| first.to_ascii_lowercase()).into_iter().chain(letters).collect()
}
