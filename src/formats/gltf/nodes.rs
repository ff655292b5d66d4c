//! The node hierarchy, and which meshes the shown scene has.

use glam::{Mat4, Vec4};
use gltf::json::{self, Root};

use super::item;
use crate::animation::{Node, Skeleton, SkeletonError, Transform, quat};
use crate::error::{Error, Locate, Result, bail, ensure};
use crate::formats::limits::Budget;
use crate::model::Part;

/// A channel numbers groups of four morph weights in 16 bits.
const MAX_MORPH_TARGETS: usize = 65_535;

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
    if let Some(mesh) = source.mesh {
        let mesh = item(&root.meshes, mesh, "mesh")?;
        let count = morph_target_count(mesh);
        ensure!(count <= MAX_MORPH_TARGETS, "{count} morph targets are past the limit of {MAX_MORPH_TARGETS}");
        // Each weight is held once for every vector lane.
        budget.spend_bytes(count as u64, 128)?;
        node.morph_weights = source.weights.as_ref().or(mesh.weights.as_ref()).cloned().unwrap_or_default();
        node.morph_weights.resize(count, 0.0);
    }
    ensure!(
        rest.is_finite() && node.morph_weights.iter().all(|weight| weight.is_finite()),
        "it has a number that is not finite"
    );
    Ok(node)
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
            parts.push(Part { node, mesh: mesh.value(), skin: source.skin.map(|skin| skin.value()) });
        }
    }
    Ok(parts)
}
