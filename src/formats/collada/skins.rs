//! A skin's joints, bind pose and weights.

use glam::Mat4;

use super::controllers::Instance;
use super::library::{Library, floats, indices, matrix, name_array, title};
use super::nodes::Scene;
use crate::error::{Locate, Result};
use crate::formats::limits::Budget;
use crate::formats::polygons::Influences;
use crate::formats::xml::Element;
use crate::model::{Figure, Skin};

/// The most words in a joint's name.
const MAX_WORDS: usize = 8;

/// With no meshes. The pose that the skins were bound in tells how the body stands, so a broken one only goes unused.
pub fn read_alone<'a>(library: &Library<'a>, scene: &Scene<'a>, budget: &mut Budget) -> Result<Figure> {
    let mut skins = Vec::new();
    for (instance, element) in scene.instances.iter().filter_map(|(_, instance)| Some((instance, instance.skin?))) {
        if let Ok((skin, _)) = read(library, scene, instance, element) {
            budget.spend_bytes(skin.joints.len() as u64, 256).at(|| element.line())?;
            skins.push(skin);
        }
    }
    Ok(Figure::new(scene.skeleton.clone(), Vec::new(), skins, Vec::new()))
}

/// Also returns the bind shape, which the inverse binds have in them.
pub fn read<'a>(
    library: &Library<'a>,
    scene: &Scene<'a>,
    instance: &Instance<'a>,
    skin: Element<'a>,
) -> Result<(Skin, Mat4)> {
    let bind_shape = match skin.optional("bind_shape_matrix") {
        Some(element) => matrix(&floats(element)?).ok_or_else(|| element.error("a matrix is 16 finite numbers"))?,
        None => Mat4::IDENTITY,
    };
    let inputs = skin.child("joints")?;
    let array = name_array(library.needed_input(inputs, "JOINT")?);
    let binds = library.column(library.needed_input(inputs, "INV_BIND_MATRIX")?)?;
    // A name means a sid below one of the instance's skeletons, but exporters also use ids and names.
    let is_of_ids = array.is_some_and(|array| array.name() == "IDREF_array");
    let attributes = if is_of_ids { ["id", "sid", "name"] } else { ["sid", "id", "name"] };
    let ways = |name: &'a str| attributes.map(|attribute| scene.nodes_with(attribute, name));
    let names = joint_names(array.map_or("", Element::text), binds.count, |name| {
        ways(name).iter().any(|nodes| !nodes.is_empty())
    });

    let bind = |numbers: &[f32]| Some(matrix(numbers)? * bind_shape).filter(Mat4::is_finite);
    let inverse_binds: Vec<Mat4> = binds.items().take(names.len()).map_while(bind).collect();
    if inverse_binds.len() != names.len() || names.len() >= u16::MAX.into() {
        return Err(inputs.error(format!("{} joints have {} finite bind matrices", names.len(), inverse_binds.len())));
    }
    let roots = instance.element.all("skeleton").map(|root| root.text().trim().trim_start_matches('#'));
    let roots: Vec<usize> = roots.flat_map(|id| scene.nodes_with("id", id).first()).copied().collect();
    let find = |name: &'a str| {
        joint(scene, ways(name), &roots)
            .ok_or_else(|| skin.error(format!("the scene has no node for the joint {name:?}")))
    };
    let joints = names.into_iter().map(find).collect::<Result<_>>()?;
    Ok((Skin { name: title(instance.geometry).unwrap_or_default().into(), joints, inverse_binds }, bind_shape))
}

/// Autodesk's exporter leaves the spaces in a Biped's names, so more words than joints are joined into the nodes' names.
fn joint_names<'a>(text: &'a str, joints: usize, is_a_node: impl Fn(&'a str) -> bool) -> Vec<&'a str> {
    let most = if text.split_whitespace().count() > joints { MAX_WORDS } else { 1 };
    let (mut rest, mut names) = (text.trim(), Vec::new());
    while !rest.is_empty() {
        let ends = rest.match_indices(char::is_whitespace).map(|(end, _)| end).chain([rest.len()]);
        let runs: Vec<&str> = ends.take(most).map(|end| &rest[..end]).collect();
        let name = runs.iter().copied().rfind(|run| is_a_node(run)).unwrap_or(runs[0]);
        names.push(name);
        rest = rest[name.len()..].trim_start();
    }
    names
}

/// `ways` has the nodes that the name may mean, the likeliest kind first.
fn joint(scene: &Scene, ways: [&[usize]; 3], roots: &[usize]) -> Option<usize> {
    const LOOKED_AT: usize = 256;
    let below = |nodes: &[usize]| {
        roots.iter().take(LOOKED_AT).find_map(|&root| {
            let first = nodes.get(nodes.partition_point(|&node| node < root))?;
            scene.skeleton.subtree(root).contains(first).then_some(*first)
        })
    };
    ways.into_iter().find_map(below).or_else(|| ways.into_iter().flatten().copied().next())
}

/// One past the last joint is the bind shape itself.
pub fn influences<'a>(
    library: &Library<'a>,
    table: Element<'a>,
    joints: usize,
    budget: &mut Budget,
) -> Result<Influences> {
    let weights = library.column(library.needed_input(table, "WEIGHT")?)?;
    let (mut joint_at, mut weight_at, mut width) = (0, 1, 2);
    for input in table.all("input") {
        let offset = usize::from(input.number::<u8>("offset")?.unwrap_or(0));
        match input.attribute("semantic") {
            Some("JOINT") => joint_at = offset,
            Some("WEIGHT") => weight_at = offset,
            _ => {}
        }
        width = width.max(offset + 1);
    }
    let [counts, pairs] = ["vcount", "v"].map(|name| table.optional(name).map_or(Ok(Vec::new()), indices));
    let (counts, pairs) = (counts?, pairs?);
    budget.spend_bytes((counts.len() * 6 + pairs.len()) as u64, 8).at(|| table.line())?;
    let mut rest = &pairs[..];
    let influence = |pair: &[u32]| {
        let (joint, weight) = (pair[joint_at], pair[weight_at]);
        let known = if joint == u32::MAX { Some(joints) } else { Some(joint as usize).filter(|joint| *joint < joints) };
        let wrong =
            || table.error(format!("joint {joint} of {joints} or weight {weight} of {} does not exist", weights.count));
        known.zip(weights.get(weight)).map(|(joint, weight)| (joint as u16, weight.x)).ok_or_else(wrong)
    };
    let of_point = |count: &u32| {
        let own = rest.split_off(..(*count as usize).saturating_mul(width));
        own.ok_or_else(|| table.error("v is shorter than vcount says"))?.chunks(width).map(influence).collect()
    };
    counts.iter().map(of_point).collect()
}
