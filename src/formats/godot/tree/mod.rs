//! An `AnimationTree` as layers and machines. Its resources are read into nodes, and those are then stacked up.

mod conditions;
mod flatten;
mod motion;
mod node;
mod reader;
mod stack;
mod triangles;

use std::path::Path;

use super::scene::Scene;
use crate::error::Result;
use crate::formats::Reading;
use crate::formats::graph::Graph;

/// Reads `reading.path`. Its project is that of `near`. A scene with no tree gives no layers.
pub fn read(near: &Path, reading: &mut Reading) -> Result<Graph> {
    let mut scene = Scene::read(near, reading)?;
    let model = scene.model().ok().map(Path::to_owned);
    let Some(tree) = scene.tree().cloned() else { return Ok(Graph { model, ..Graph::default() }) };
    let (root, graph, mut omissions) = reader::read(&mut scene, &tree, reading)?;
    let is_deterministic = tree.get("deterministic").flag(true);
    let what = "Deterministic off, so weights are not normalised and a missing track blends to rest, in";
    omissions.note_if(!is_deterministic, what, "AnimationTree");
    let layers = stack::layers(&root, is_deterministic, &mut omissions)?;
    omissions.warn(reading);
    Ok(Graph { layers, model, ..graph })
}
