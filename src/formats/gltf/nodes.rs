//! The node hierarchy, and which meshes the shown scene has.

use glam::{Mat4, Vec4};
use gltf::json::{self, Root};
use serde_json::Value;

use super::extensions::{VISIBILITY, node_extension};
use super::{item, vrm};
use crate::animation::{Node, Skeleton, SkeletonError, Transform, quat};
use crate::error::{Error, Locate, Result, bail, ensure};
use crate::formats::limits::Budget;
use crate::formats::limits::MAX_MORPH_TARGETS;
use crate::model::Part;

pub fn skeleton(root: &Root, budget: &mut Budget) -> Result<Skeleton> {
    ensure!(root.nodes.len() <= Skeleton::MAX_NODES, "{}", SkeletonError::TooManyNodes(root.nodes.len()));
    let read = |(index, source): (usize, &json::Node)| node(root, index, source, budget).at(|| format!("node {index}"));
    let mut nodes: Vec<Node> = root.nodes.iter().enumerate().map(read).collect::<Result<_>>()?;
    for (parent, source) in root.nodes.iter().enumerate() {
        for &child in source.children.iter().flatten() {
            item(&root.nodes, child, "node").at(|| format!("the children of node {parent}"))?;
            if let Some(other) = nodes[child.value()].parent.replace(parent).filter(|&other| other != parent) {
                bail!("node {child} has two parents, {other} and {parent}");
            }
        }
    }
    if let Some(vrm) = vrm::Extension::of(root) {
        vrm.mark(&mut nodes);
    }
    Skeleton::new(nodes).map_err(Error::new)
}

fn node(root: &Root, index: usize, source: &json::Node, budget: &mut Budget) -> Result<Node> {
    let rest =
        match source.matrix.map(|matrix| Mat4::from_cols_array(&matrix)).filter(|matrix| *matrix != Mat4::IDENTITY) {
            Some(matrix) => Transform::from_matrix(matrix),
            None => Transform {
                translation: source.translation.unwrap_or_default().into(),
                rotation: quat(source.rotation.map_or(Vec4::W, |rotation| rotation.0.into())),
                scale: source.scale.unwrap_or([1.0; 3]).into(),
            },
        };
    let name = source.name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("node_{index}"));
    let mut node = Node::new(name, None, rest);
    node.visible = node_extension(source, VISIBILITY).is_none_or(|visibility| visibility["visible"] != false);
    if let Some(mesh) = source.mesh {
        let mesh = item(&root.meshes, mesh, "mesh")?;
        let count = morph_target_count(mesh);
        ensure!(count <= MAX_MORPH_TARGETS, "{count} morph targets are past the limit of {MAX_MORPH_TARGETS}");
        // A weight is held in every pose and in every clip that plays.
        budget.spend_bytes(count as u64, 128)?;
        node.morph_weights = source.weights.as_ref().or(mesh.weights.as_ref()).cloned().unwrap_or_default();
        node.morph_weights.resize(count, 0.0);
        node.morph_names = morph_names(mesh).unwrap_or_default();
    }
    ensure!(
        rest.is_finite() && node.morph_weights.iter().all(|weight| weight.is_finite()),
        "it has a number that is not finite"
    );
    Ok(node)
}

pub fn numbered_morph_name(target: usize) -> String {
    format!("morph_{target}")
}

/// `None` if the file names none. Some exporters put the names on the first primitive.
pub fn morph_names(mesh: &json::Mesh) -> Option<Vec<String>> {
    let places = [&mesh.extras].into_iter().chain(mesh.primitives.first().map(|primitive| &primitive.extras));
    let mut parsed = places.flatten().filter_map(|extras| serde_json::from_str::<Value>(extras.get()).ok());
    let extras = parsed.find(|extras| extras["targetNames"].is_array())?;
    let name = |target: usize| {
        extras["targetNames"][target].as_str().map_or_else(|| numbered_morph_name(target), str::to_owned)
    };
    let names: Vec<String> = (0..morph_target_count(mesh)).map(name).collect();
    let is_named =
        names.iter().enumerate().any(|(target, name)| !name.is_empty() && *name != numbered_morph_name(target));
    is_named.then_some(names)
}

pub fn morph_target_count(mesh: &json::Mesh) -> usize {
    mesh.primitives.iter().map(|primitive| primitive.targets.as_ref().map_or(0, Vec::len)).max().unwrap_or(0)
}

/// The meshes of the default scene, else of the first, else of every node. Mesh and skin are the file's indices.
pub fn shown_meshes(root: &Root, skeleton: &Skeleton) -> Result<Vec<Part>> {
    let scene = root.scene.map(|scene| item(&root.scenes, scene, "scene")).transpose()?.or(root.scenes.first());
    let mut shown = vec![scene.is_none(); skeleton.len()];
    for &top in scene.iter().flat_map(|scene| &scene.nodes) {
        item(&root.nodes, top, "node").at(|| "the scene")?;
        shown[skeleton.by_file_index()[top.value()]] = true;
    }
    let mut parts = Vec::new();
    for node in 0..skeleton.len() {
        shown[node] |= skeleton.parent(node).is_some_and(|parent| shown[parent]);
        let source = &root.nodes[skeleton.file_index(node)];
        if let Some(mesh) = source.mesh.filter(|_| shown[node]) {
            source
                .skin
                .map(|skin| item(&root.skins, skin, "skin"))
                .transpose()
                .at(|| format!("node {}", skeleton.file_index(node)))?;
            parts.push(Part { node, mesh: mesh.value(), skin: source.skin.map(|skin| skin.value()), instance: None });
        }
    }
    Ok(parts)
}
