//! Gathers the extras and the VRM data that `convert` hands on.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use gltf::json::mesh::Semantic;
use gltf::json::validation::Checked::Valid;
use gltf::json::{Extras, Index, Root};
use serde_json::{Map, Value};

use super::extensions;
use super::materials::Reader;
use crate::model::{Metadata, Reference};

/// `meshes` gives the figure's meshes for each of the file's.
pub fn read(root: &Root, meshes: &BTreeMap<usize, Range<usize>>, textures: &mut Reader) -> Metadata {
    let mut attached = Vec::new();
    let mut attach = |place: String, extras: &Extras, extensions: Option<&Map<String, Value>>| {
        attached.extend(members(extras, extensions).map(|members| (place, members)));
    };
    attach(String::new(), &root.extras, root.extensions.as_ref().map(|all| &all.others));
    attach("/asset".into(), &root.asset.extras, None);
    if let Some(scene) = root.scenes.get(root.scene.map_or(0, |scene| scene.value())) {
        attach("/scenes/0".into(), &scene.extras, None);
    }
    for (index, node) in root.nodes.iter().enumerate() {
        attach(format!("/nodes/{index}"), &node.extras, node.extensions.as_ref().map(|all| &all.others));
    }
    for (index, material) in root.materials.iter().enumerate() {
        attach(format!("/materials/{index}"), &material.extras, material.extensions.as_ref().map(|all| &all.others));
    }
    for (index, skin) in root.skins.iter().enumerate() {
        attach(format!("/skins/{index}"), &skin.extras, None);
    }
    for (&mesh, own) in meshes.iter().filter(|(_, own)| !own.is_empty()) {
        attach(format!("/meshes/{}", own.start), &root.meshes[mesh].extras, None);
    }

    let mut references = Vec::new();
    for (place, members) in &attached {
        find_indices(format!("{place}/extensions"), &members["extensions"], &mut |pointer, index| {
            let last_steps: Vec<&str> = pointer.rsplit('/').take(2).collect();
            let found = match last_steps[..] {
                ["mesh", _] => {
                    meshes.get(&(index as usize)).filter(|own| !own.is_empty()).map(|own| Reference::Mesh(own.start))
                }
                ["thumbnailImage", "meta"] => textures.image(index as usize).ok().flatten().map(Reference::Image),
                ["texture", "meta"] | [_, "textureProperties"] => texture(textures, index),
                ["index", slot] if slot.ends_with("Texture") => texture(textures, index),
                _ => return,
            };
            references.push((pointer.to_owned(), found.unwrap_or(Reference::Broken)));
        });
    }
    Metadata { attached, references, left_out: left_out(root, meshes), ..Metadata::default() }
}

fn texture(textures: &mut Reader, index: u32) -> Option<Reference> {
    textures.texture(Index::new(index), 0, None).ok().flatten().map(Reference::Texture)
}

fn members(extras: &Extras, extensions: Option<&Map<String, Value>>) -> Option<Value> {
    let kept = extensions.into_iter().flatten().filter(|(name, _)| extensions::is_handed_on(name));
    let kept: Map<String, Value> = kept.map(|(name, value)| (name.clone(), value.clone())).collect();
    let mut members = Map::new();
    members.extend(
        extras
            .as_ref()
            .and_then(|extras| serde_json::from_str(extras.get()).ok())
            .map(|extras| ("extras".into(), extras)),
    );
    if !kept.is_empty() {
        members.insert("extensions".into(), kept.into());
    }
    (!members.is_empty()).then(|| members.into())
}

/// Calls `found` for each whole number. The depth was checked when the document was parsed.
fn find_indices(pointer: String, value: &Value, found: &mut dyn FnMut(&str, u32)) {
    match value {
        Value::Object(object) => {
            for (name, member) in object {
                find_indices(format!("{pointer}/{}", name.replace('~', "~0").replace('/', "~1")), member, found);
            }
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate().filter(|(_, item)| item.is_object()) {
                find_indices(format!("{pointer}/{index}"), item, found);
            }
        }
        _ => {
            if let Some(index) = value.as_u64().and_then(|index| index.try_into().ok()) {
                found(&pointer, index);
            }
        }
    }
}

fn left_out(root: &Root, shown: &BTreeMap<usize, Range<usize>>) -> Vec<String> {
    let primitives = || shown.keys().flat_map(|&mesh| &root.meshes[mesh].primitives);
    let is_kept = |semantic: &Semantic| {
        !matches!(semantic, Semantic::TexCoords(2..) | Semantic::Colors(1..) | Semantic::Extras(_))
    };
    let attributes: BTreeSet<String> = primitives()
        .flat_map(|primitive| primitive.attributes.keys())
        .filter_map(|name| if let Valid(semantic) = name { Some(semantic) } else { None })
        .filter(|semantic| !is_kept(semantic))
        .map(|semantic| format!("the attribute {}", semantic.to_string()))
        .collect();
    let kinds = [
        (!root.cameras.is_empty(), "cameras"),
        (shown.len() < root.meshes.len(), "the meshes that its scene does not show"),
        (
            primitives()
                .any(|primitive| primitive.extras.as_ref().is_some_and(|extras| !extras.get().contains("targetNames"))),
            "the extras of primitives",
        ),
    ];
    let unused =
        root.extensions_used.iter().filter(|name| !extensions::is_supported(name) && !extensions::is_handed_on(name));
    let kinds = kinds.into_iter().filter(|(is_present, _)| *is_present).map(|(_, what)| what.to_owned());
    kinds.chain(unused.cloned()).chain(attributes).collect()
}
