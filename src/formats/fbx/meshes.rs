//! FBX meshes with their skins and blend shapes.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::textures::SecondUvSet;
use super::{color, matrix, sorted_node, vector};
use crate::animation::Skeleton;
use crate::error::{Locate, Result, ensure};
use crate::formats::reading::Reading;
use crate::model::{Figure, InfluenceFaults, Mesh, MorphTarget, Part, Primitive, Skin};

/// A mesh's morph targets: each shape of each blend channel, in-between shapes included.
pub fn shapes(mesh: &ufbx::Mesh) -> impl Iterator<Item = (&ufbx::BlendChannel, usize)> {
    let channels = mesh.blend_deformers.iter().flat_map(|deformer| deformer.channels.iter());
    channels.flat_map(|channel| (0..channel.keyframes.len()).map(move |shape| (&**channel, shape)))
}

pub fn shape_names(mesh: &ufbx::Mesh) -> Vec<String> {
    let name = |(channel, shape): (&ufbx::BlendChannel, usize)| match channel.keyframes.len() {
        1 => channel.element.name.to_string(),
        _ => format!("{} {}", &*channel.element.name, shape + 1),
    };
    shapes(mesh).map(name).collect()
}

/// `second_sets` has one entry for each material.
pub fn read(
    scene: &ufbx::Scene,
    skeleton: Skeleton,
    second_sets: &[SecondUvSet],
    reading: &mut Reading,
) -> Result<Figure> {
    let (mut meshes, mut skins, mut parts, mut faults) =
        (Vec::new(), Vec::new(), Vec::new(), InfluenceFaults::default());
    for (node, mesh) in scene.nodes.iter().filter_map(|node| Some((node, node.mesh.as_ref()?))) {
        let corners = mesh.num_triangles as u64 * 3;
        reading.budget.spend_vertices(mesh.num_vertices as u64)?;
        reading.budget.spend_bytes(corners.min(mesh.num_indices as u64), 80 + 24 * shapes(mesh).count() as u64)?;
        let deformer = mesh.skin_deformers.iter().find(|deformer| !deformer.clusters.is_empty());
        ensure!(
            deformer.is_none_or(|deformer| deformer.clusters.len() < Skeleton::MAX_NODES),
            "a skin has more joints than the limit of 65,535 nodes"
        );
        let mut primitives = Vec::new();
        for part in mesh.material_parts.iter().filter(|part| part.num_triangles > 0) {
            let material = node.materials.get(part.index as usize).map(|material| material.element.typed_id as usize);
            let sets = chosen_uv_sets(mesh, material.and_then(|material| second_sets[material].as_deref()));
            let (mut primitive, points) =
                triangles(mesh, part, sets).at(|| format!("mesh {:?}", &*node.element.name))?;
            primitive.material = material;
            primitive.morph_targets =
                shapes(mesh).map(|(channel, shape)| morph_target(&channel.keyframes[shape].shape, &points)).collect();
            if let Some(deformer) = deformer {
                weigh(&mut primitive, deformer, &points, &mut faults);
            }
            primitives.push(primitive);
        }
        let own_node = sorted_node(&skeleton, node);
        parts.push(Part { node: own_node, mesh: meshes.len(), skin: deformer.map(|_| skins.len()), instance: None });
        skins.extend(deformer.map(|deformer| skin(deformer, own_node, &primitives, &skeleton)));
        meshes.push(Mesh { name: node.element.name.to_string(), primitives, morph_names: shape_names(mesh) });
    }
    reading.warn_of_influences(faults);
    Ok(Figure::new(skeleton, meshes, skins, parts))
}

/// With no meshes. The pose that the skins were bound in tells how the body stands.
pub fn read_skins(scene: &ufbx::Scene, skeleton: Skeleton) -> Figure {
    let of_node = |node: &ufbx::Node| {
        let deformer = node.mesh.as_ref()?.skin_deformers.iter().find(|deformer| !deformer.clusters.is_empty())?;
        Some(skin(deformer, sorted_node(&skeleton, node), &[], &skeleton))
    };
    let skins = scene.nodes.iter().filter_map(|node| of_node(node)).collect();
    Figure::new(skeleton, Vec::new(), skins, Vec::new())
}

/// The mesh's first two sets, unless the material names another second. If the mesh lacks that, the first stands in.
fn chosen_uv_sets<'a>(mesh: &'a ufbx::Mesh, second: Option<&str>) -> [Option<&'a ufbx::VertexVec2>; 2] {
    let first = mesh.uv_sets.first();
    let named = |name: &str| mesh.uv_sets.iter().find(|set| *set.name == *name).or(first);
    [first, second.map_or(mesh.uv_sets.get(1), named)].map(|set| set.map(|set| &set.vertex_uv).filter(|uvs| uvs.exists))
}

/// Also returns the control point behind each vertex.
fn triangles(
    mesh: &ufbx::Mesh,
    part: &ufbx::MeshPart,
    uv_sets: [Option<&ufbx::VertexVec2>; 2],
) -> Result<(Primitive, Vec<usize>)> {
    let (mut primitive, mut points) = (Primitive::default(), Vec::new());
    let (mut corners, mut known) = (vec![0; mesh.max_face_triangles * 3], HashMap::with_hasher(RandomState::default()));
    for face in
        part.face_indices.iter().filter_map(|&face| mesh.faces.get(face as usize)).filter(|face| face.num_indices >= 3)
    {
        let count = mesh.triangulate_face(&mut corners, *face) as usize * 3;
        for corner in corners[..count].iter().map(|&corner| corner as usize) {
            let point = mesh.vertex_indices.get(corner).map_or(usize::MAX, |&point| point as usize);
            let position = mesh.vertices.get(point).map_or(Vec3::NAN, |position| vector(*position));
            ensure!(position.is_finite(), "vertex {point} is missing or not finite");
            let normal =
                at_corner(&mesh.vertex_normal.values, &mesh.vertex_normal.indices, corner).map_or(Vec3::Y, vector);
            // FBX counts V from the bottom.
            let uvs = uv_sets.map(|set| {
                let uv = set.and_then(|set| at_corner(&set.values, &set.indices, corner));
                uv.map_or(Vec2::ZERO, |uv| Vec2::new(uv.x as f32, 1.0 - uv.y as f32))
            });
            let tint =
                at_corner(&mesh.vertex_color.values, &mesh.vertex_color.indices, corner).map_or(Vec4::ONE, color);
            let key = (
                point,
                normal.to_array().map(f32::to_bits),
                uvs.map(|uv| uv.to_array().map(f32::to_bits)),
                tint.to_array().map(f32::to_bits),
            );
            let index = *known.entry(key).or_insert_with(|| {
                points.push(point);
                primitive.positions.push(position);
                primitive.normals.push(normal);
                for slot in (0..2).filter(|&slot| uv_sets[slot].is_some()) {
                    primitive.uvs[slot].push(uvs[slot]);
                }
                primitive.colors.extend(mesh.vertex_color.exists.then_some(tint));
                points.len() as u32 - 1
            });
            primitive.indices.push(index);
        }
    }
    Ok((primitive, points))
}

fn at_corner<T: Copy>(values: &[T], indices: &[u32], corner: usize) -> Option<T> {
    values.get(*indices.get(corner)? as usize).copied()
}

fn morph_target(shape: &ufbx::BlendShape, points: &[usize]) -> MorphTarget {
    let offset_of: HashMap<usize, usize, RandomState> =
        shape.offset_vertices.iter().enumerate().map(|(offset, &point)| (point as usize, offset)).collect();
    let spread = |offsets: &[ufbx::Vec3]| {
        // Blender may weigh each vertex of a shape.
        let weighted = |&offset: &usize| {
            Some(vector(*offsets.get(offset)?) * shape.offset_weights.get(offset).map_or(1.0, |&weight| weight as f32))
        };
        let at = |point: &usize| offset_of.get(point).and_then(weighted).filter(|offset| offset.is_finite());
        if offsets.is_empty() { Vec::new() } else { points.iter().map(|point| at(point).unwrap_or_default()).collect() }
    };
    MorphTarget { positions: spread(&shape.position_offsets), normals: spread(&shape.normal_offsets) }
}

/// A vertex with no weight gets the joint after the last cluster: see [`skin`].
fn weigh(primitive: &mut Primitive, deformer: &ufbx::SkinDeformer, points: &[usize], faults: &mut InfluenceFaults) {
    let mut influences = Vec::new();
    for &point in points {
        let range = deformer
            .vertices
            .get(point)
            .map_or(0..0, |vertex| vertex.weight_begin as usize..(vertex.weight_begin + vertex.num_weights) as usize);
        let weights = deformer
            .weights
            .get(range)
            .unwrap_or(&[])
            .iter()
            .filter(|weight| (weight.cluster_index as usize) < deformer.clusters.len());
        influences.clear();
        influences.extend(weights.map(|weight| (weight.cluster_index as u16, weight.weight as f32)));
        primitive.push_influences(&mut influences, deformer.clusters.len() as u16, faults);
    }
}

fn skin(deformer: &ufbx::SkinDeformer, own_node: usize, primitives: &[Primitive], skeleton: &Skeleton) -> Skin {
    let bound = |cluster: &ufbx::Ref<ufbx::SkinCluster>| {
        let bone =
            cluster.bone_node.as_ref().map(|bone| (sorted_node(skeleton, bone), matrix(&cluster.geometry_to_bone)));
        bone.filter(|(_, inverse_bind)| inverse_bind.is_finite()).unwrap_or((own_node, Mat4::IDENTITY))
    };
    // In FBX a vertex with no weight stays with its mesh's node.
    let has_unweighted = primitives
        .iter()
        .flat_map(|primitive| &primitive.joints)
        .any(|joints| usize::from(joints[0]) == deformer.clusters.len());
    let (joints, inverse_binds) =
        deformer.clusters.iter().map(bound).chain(has_unweighted.then_some((own_node, Mat4::IDENTITY))).unzip();
    Skin { name: skeleton.name(own_node).to_owned(), joints, inverse_binds }
}
