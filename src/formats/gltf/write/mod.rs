//! Writes a model and its clips as one GLB.

mod animations;
mod binary;
mod materials;
mod meshes;
mod metadata;
mod packed;
mod streams;
mod vrma;

use std::borrow::Borrow;

use glam::Quat;
use serde_json::{Value, json};

use super::extensions::VISIBILITY;
use super::pointers;
use crate::animation::{Clip, Property};
use crate::authoring::reduce::Steps;
use crate::error::Result;
use crate::model::{Figure, Reference};
use crate::text;
use binary::Binary;
use meshes::placed;
pub use vrma::write_vrma;

/// Nodes keep their file indices; `upright` turns the model to Y up. No clip keys the whole model.
/// Also returns what the format could not hold.
pub fn write_glb(figure: &Figure, clips: &[impl Borrow<Clip>], upright: Quat) -> Result<(Vec<u8>, Vec<String>)> {
    write(figure, &clips.iter().map(Borrow::borrow).collect::<Vec<_>>(), upright, None)
}

/// The same, quantised and compressed. Each clip comes with the steps that it was packed for.
pub fn write_packed_glb(
    figure: &Figure,
    clips: &[&Clip],
    upright: Quat,
    steps: &[&Steps],
) -> Result<(Vec<u8>, Vec<String>)> {
    write(figure, clips, upright, Some(steps))
}

fn write(figure: &Figure, clips: &[&Clip], upright: Quat, steps: Option<&[&Steps]>) -> Result<(Vec<u8>, Vec<String>)> {
    let (mut binary, mut losses) = (Binary::default(), Vec::new());
    let skeleton = &figure.skeleton;
    let mut nodes: Vec<Value> = skeleton.by_file_index().iter().map(|&index| node(figure, index)).collect();
    let meshes = meshes::write(figure, &mut nodes, steps.is_some(), &mut binary);

    let root_nodes = (0..skeleton.len()).filter(|&node| skeleton.parent(node).is_none());
    let mut roots: Vec<usize> = root_nodes.map(|node| skeleton.file_index(node)).collect();
    if upright != Quat::IDENTITY {
        let children = std::mem::replace(&mut roots, vec![nodes.len()]);
        nodes.push(json!({"name": "Y up", "rotation": upright.to_array(), "children": children}));
    }

    let animations = animations::write(figure, clips, steps, &meshes.stand_ins, &mut binary, &mut losses);
    let mut materials = materials::Writer::new(figure, &mut binary, &mut losses);
    let renumbered = |(_, reference): &(String, Reference)| match reference {
        Reference::Mesh(mesh) => meshes.indices.get(mesh).copied(),
        Reference::Image(image) => materials.image_index(*image),
        Reference::Texture(texture) => materials.texture_index(texture),
        Reference::Broken => None,
    };
    let references: Vec<Option<usize>> = figure.metadata.references.iter().map(renumbered).collect();
    let keys_visibility = clips.iter().any(|clip| clip.keys_visibility);
    if keys_visibility {
        materials.extensions.insert(pointers::EXTENSION);
    }
    if mark_visibility(figure, clips, &mut nodes, &mut losses) {
        materials.extensions.insert(VISIBILITY);
    }
    if !figure.metadata.left_out.is_empty() {
        losses.push(format!("left out {}", text::list(&figure.metadata.left_out)));
    }

    let mut document = materials.into_document(figure);
    let generator = concat!("rigview ", env!("CARGO_PKG_VERSION"));
    document["asset"] = json!({"version": "2.0", "generator": generator, "copyright": figure.metadata.copyright});
    document["scene"] = json!(0);
    document["scenes"] = json!([{"nodes": roots}]);
    for (name, list) in
        [("nodes", nodes), ("meshes", meshes.meshes), ("skins", meshes.skins), ("animations", animations)]
    {
        document[name] = list.into();
    }
    let bytes = binary.describe_in(&mut document)?;
    // Only now, as the user's own nulls and empty lists have to stay.
    metadata::attach(&mut document, &figure.metadata, &references, &meshes.indices);
    metadata::unbind_missing_meshes(&mut document);
    for (index, clip) in clips.iter().filter(|clip| animations::has_channels(figure, clip)).enumerate() {
        if let Some(extras) = super::events::extras_of(clip) {
            document["animations"][index]["extras"] = extras;
        }
    }
    Ok((binary::container(document, bytes)?, losses))
}

/// Gives the extension to each node that is hidden or keyed. Returns whether there is any.
fn mark_visibility(figure: &Figure, clips: &[&Clip], nodes: &mut [Value], losses: &mut Vec<String>) -> bool {
    let skeleton = &figure.skeleton;
    let mut marked: Vec<bool> = skeleton.nodes().iter().map(|node| !node.visible).collect();
    for track in clips.iter().filter(|clip| clip.keys_visibility).flat_map(|clip| clip.tracks()) {
        if track.channel.property == Property::Visibility {
            marked[track.channel.node()] = true;
        }
    }
    for node in (0..skeleton.len()).filter(|&node| marked[node]) {
        nodes[skeleton.file_index(node)]["extensions"] =
            json!({VISIBILITY: {"visible": skeleton.nodes()[node].visible}});
    }
    let mut may_hide = marked.clone();
    for node in 0..skeleton.len() {
        may_hide[node] |= skeleton.parent(node).is_some_and(|parent| may_hide[parent]);
    }
    let mut affected: Vec<usize> = figure.parts.iter().map(|part| part.node).filter(|&node| may_hide[node]).collect();
    affected.dedup();
    if !affected.is_empty() {
        let names = text::list(affected.iter().map(|&node| skeleton.name(node)));
        losses.push(format!("a player without {VISIBILITY} will always show {names}; --hide leaves a mesh out"));
    }
    if affected.iter().any(|&node| !marked[node] && !skeleton.nodes()[node].inherits_visibility) {
        losses.push("in glTF a hidden node hides all below it, which it does not in this model".to_owned());
    }
    marked.contains(&true)
}

fn node(figure: &Figure, index: usize) -> Value {
    let (skeleton, source) = (&figure.skeleton, &figure.skeleton.nodes()[index]);
    let children: Vec<usize> = skeleton.children(index).map(|child| skeleton.file_index(child)).collect();
    let mut node = placed(source.rest);
    node["name"] = json!(source.name);
    node["children"] = json!(children);
    node
}
