//! Meshes and skins.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use glam::{Mat4, Vec2, Vec3, Vec4};
use gltf::json::mesh::{Mode, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Root};

use super::accessor::{Component, declared_count, ensure_finite};
use super::buffers::Data;
use super::draco::Draco;
use super::{instances, item, nodes};
use crate::animation::Skeleton;
use crate::error::{Locate, Result, bail, ensure};
use crate::formats::WarningKind;
use crate::formats::{limits::Budget, reading::Reading};
use crate::model::{Figure, InfluenceFaults, Mesh, MorphTarget, Part, Primitive, Skin, Topology};
use crate::text;

/// Rounding to bytes leaves weights this far from a sum of 1 at most.
const WEIGHT_SUM_SLACK: f32 = 0.02;

/// Puts the declared sizes of the shown meshes through the budget.
pub fn spend(root: &Root, skeleton: &Skeleton, parts: &[Part], budget: &mut Budget) -> Result<()> {
    let mut decoded = BTreeSet::new();
    for part in parts {
        let (first_use, copies) = (decoded.insert(part.mesh), instances::count(root, skeleton, part));
        budget.spend_bytes(copies, 256)?;
        for primitive in &root.meshes[part.mesh].primitives {
            let attributes = || primitive.attributes.values().copied();
            // Even an empty primitive is a draw, and costs as much as a few vertices.
            budget.spend_vertices(
                attributes().map(|index| declared_count(root, index)).max().unwrap_or(0).max(3).saturating_mul(copies),
            )?;
            budget.spend_bytes(copies, 1024)?;
            if first_use {
                let deltas =
                    primitive.targets.iter().flatten().flat_map(|target| [target.positions, target.normals]).flatten();
                attributes()
                    .chain(deltas)
                    .chain(primitive.indices)
                    .try_for_each(|index| budget.spend_bytes(declared_count(root, index), 16))?;
            }
        }
    }
    root.skins
        .iter()
        .filter_map(|skin| skin.inverse_bind_matrices)
        .try_for_each(|index| budget.spend_bytes(declared_count(root, index), 64))
}

#[derive(Default)]
struct Findings {
    faults: InfluenceFaults,
    unnormalised_vertices: usize,
}

/// Also returns the figure's meshes for each of the file's that is shown.
pub fn read(
    data: &Data,
    skeleton: Skeleton,
    shown: &[Part],
    reading: &mut Reading,
) -> Result<(Figure, BTreeMap<usize, Range<usize>>)> {
    let read_skin =
        |(index, source): (usize, &json::Skin)| skin(data, source, &skeleton).at(|| format!("skin {index}"));
    let skins: Vec<Skin> = data.root.skins.iter().enumerate().map(read_skin).collect::<Result<_>>()?;
    let skinned: BTreeSet<usize> = shown.iter().filter(|part| part.skin.is_some()).map(|part| part.mesh).collect();
    let (mut meshes, mut parts, mut findings) = (Vec::<Mesh>::new(), Vec::new(), Findings::default());
    let (mut loaded, mut lost_skins) = (BTreeMap::new(), Vec::new());
    for part in shown {
        if let Entry::Vacant(entry) = loaded.entry(part.mesh) {
            let halves = mesh(data, part.mesh, skinned.contains(&part.mesh), &mut findings)
                .at(|| format!("mesh {}", part.mesh))?;
            entry.insert(meshes.len()..meshes.len() + halves.len());
            meshes.extend(halves);
        }
        for mesh in loaded[&part.mesh].clone() {
            let last_joint = meshes[mesh].primitives.iter().flat_map(|primitive| primitive.joints.as_flattened()).max();
            if let Some((skin, &joint)) = part.skin.zip(last_joint) {
                let count = skins[skin].joints.len();
                ensure!(
                    usize::from(joint) < count,
                    "mesh {}: a vertex is weighted to joint {joint}, but skin {skin} has {count} joints",
                    part.mesh
                );
            }
            parts.push(Part { mesh, skin: last_joint.and(part.skin), ..part.clone() });
        }
        let has_joints = data.root.meshes[part.mesh]
            .primitives
            .iter()
            .any(|primitive| primitive.attributes.contains_key(&Valid(Semantic::Joints(0))));
        lost_skins.extend((has_joints && part.skin.is_none()).then(|| skeleton.name(part.node)));
    }
    if !lost_skins.is_empty() {
        reading.warn(
            WarningKind::LostSkin,
            format!(
                "these nodes have no skin, so their meshes are rigid and their bone influences are ignored: {}",
                text::list(lost_skins)
            ),
        );
    }
    if findings.unnormalised_vertices > 0 {
        reading.warn(
            WarningKind::RenormalisedWeights,
            format!(
                "the influences on {} do not sum to 1; renormalised",
                text::count(findings.unnormalised_vertices, "vertex")
            ),
        );
    }
    reading.warn_of_influences(findings.faults);
    Ok((Figure::new(skeleton, meshes, skins, parts), loaded))
}

fn skin(data: &Data, source: &json::Skin, skeleton: &Skeleton) -> Result<Skin> {
    let joint = |&joint: &json::Index<json::Node>| {
        item(&data.root.nodes, joint, "node").map(|_| skeleton.by_file_index()[joint.value()])
    };
    let joints: Vec<usize> = source.joints.iter().map(joint).collect::<Result<_>>()?;
    let inverse_binds: Vec<Mat4> = match source.inverse_bind_matrices {
        Some(index) => {
            data.finite_numbers(index, &[16])?.chunks(16).take(joints.len()).map(Mat4::from_cols_slice).collect()
        }
        None => vec![Mat4::IDENTITY; joints.len()],
    };
    ensure!(
        inverse_binds.len() == joints.len(),
        "it has {} inverse bind matrices for {} joints",
        inverse_binds.len(),
        joints.len()
    );
    Ok(Skin { name: source.name.clone().unwrap_or_default(), joints, inverse_binds })
}

/// Two meshes if only some primitives have joints, since the others must be drawn rigid.
fn mesh(data: &Data, index: usize, skinned: bool, findings: &mut Findings) -> Result<Vec<Mesh>> {
    let source = &data.root.meshes[index];
    let numbered = || (0..nodes::morph_target_count(source)).map(nodes::numbered_morph_name).collect();
    let morph_names = nodes::morph_names(source).unwrap_or_else(numbered);
    let mut halves = [Vec::new(), Vec::new()];
    for (index, source) in source.primitives.iter().enumerate() {
        let mut primitive = primitive(data, source, skinned, findings).at(|| format!("primitive {index}"))?;
        primitive.morph_targets.resize(morph_names.len(), MorphTarget::default());
        if !primitive.positions.is_empty() {
            halves[usize::from(primitive.joints.is_empty())].push(primitive);
        }
    }
    let mesh = |primitives: Vec<Primitive>| Mesh {
        name: source.name.clone().unwrap_or_default(),
        primitives,
        morph_names: morph_names.clone(),
    };
    Ok(halves.into_iter().filter(|primitives| !primitives.is_empty()).map(mesh).collect())
}

struct Attributes<'a> {
    data: &'a Data<'a>,
    source: &'a json::mesh::Primitive,
    draco: Option<Draco>,
    /// Set once the positions are read.
    vertex_count: Option<usize>,
}

impl Attributes<'_> {
    /// Empty if the primitive lacks it.
    fn read<T: Component>(&self, semantic: Semantic, widths: &[usize]) -> Result<Vec<T>> {
        let name = semantic.to_string();
        let Some(&index) = self.source.attributes.get(&Valid(semantic)) else { return Ok(Vec::new()) };
        let read = || -> Result<Vec<T>> {
            let layout = self.data.layout(index, widths)?;
            let compressed = self.draco.as_ref().map_or(Ok(None), |draco| draco.read(&name, layout))?;
            let numbers = compressed.map_or_else(|| self.data.numbers(index, widths), Ok)?;
            let (count, needed) = (numbers.len() / layout.width, self.vertex_count);
            ensure!(
                needed.is_none_or(|needed| needed == count),
                "it has {count} elements for {} vertices",
                needed.unwrap_or(0)
            );
            Ok(numbers)
        };
        read().at(|| &name)
    }
}

fn primitive(data: &Data, source: &json::mesh::Primitive, skinned: bool, findings: &mut Findings) -> Result<Primitive> {
    let declared =
        source.attributes.values().copied().chain(source.indices).map(|index| declared_count(data.root, index)).max();
    let mut attributes =
        Attributes { data, source, draco: Draco::decode(data, source, declared.unwrap_or(0))?, vertex_count: None };
    let vectors = |numbers: Vec<f32>| -> Vec<Vec3> { numbers.chunks(3).map(Vec3::from_slice).collect() };
    let positions = attributes.read(Semantic::Positions, &[3])?;
    ensure_finite(&positions).at(|| "POSITION")?;
    let mut primitive = Primitive { positions: vectors(positions), ..Primitive::default() };
    let count = primitive.positions.len();
    if count == 0 {
        return Ok(primitive);
    }
    attributes.vertex_count = Some(count);
    // Colours may leave out alpha, and some exporters leave out a tangent's handedness.
    let padded = |numbers: Vec<f32>| -> Vec<Vec4> {
        numbers
            .chunks((numbers.len() / count).max(1))
            .map(|item| Vec3::from_slice(item).extend(*item.get(3).unwrap_or(&1.0)))
            .collect()
    };
    primitive.normals = vectors(attributes.read(Semantic::Normals, &[3])?);
    primitive.tangents = padded(attributes.read(Semantic::Tangents, &[4, 3])?);
    for (set, uvs) in (0..).zip(&mut primitive.uvs) {
        *uvs = attributes.read(Semantic::TexCoords(set), &[2])?.chunks(2).map(Vec2::from_slice).collect();
    }
    primitive.colors = padded(attributes.read(Semantic::Colors(0), &[4, 3])?);
    primitive.material = source
        .material
        .map(|index| item(&data.root.materials, index, "material").map(|_| index.value()))
        .transpose()?;
    if skinned {
        weigh(&mut primitive, &attributes, findings)?;
    }
    for (index, target) in source.targets.iter().flatten().enumerate() {
        let deltas = |accessor: Option<json::Index<json::Accessor>>| -> Result<Vec<Vec3>> {
            let deltas =
                accessor.map_or(Ok(Vec::new()), |accessor| data.finite_numbers(accessor, &[3]).map(vectors))?;
            ensure!(deltas.is_empty() || deltas.len() == count, "it has {} offsets for {count} vertices", deltas.len());
            Ok(deltas)
        };
        let target = deltas(target.positions)
            .and_then(|positions| Ok(MorphTarget { positions, normals: deltas(target.normals)? }));
        primitive.morph_targets.push(target.at(|| format!("morph target {index}"))?);
    }

    let indices = match (&attributes.draco, source.indices) {
        (Some(draco), _) => draco.indices(),
        (None, Some(index)) => data.numbers(index, &[1])?,
        (None, None) => (0..count as u32).collect(),
    };
    if let Some(index) = indices.iter().find(|&&index| index as usize >= count) {
        bail!("index {index} is past its {count} vertices");
    }
    let Valid(mode) = source.mode else { bail!("its mode is unknown") };
    (primitive.topology, primitive.indices) =
        to_list(if attributes.draco.is_some() { Mode::Triangles } else { mode }, indices);
    Ok(primitive)
}

fn weigh(primitive: &mut Primitive, attributes: &Attributes, findings: &mut Findings) -> Result<()> {
    let mut sets: Vec<(Vec<u32>, Vec<f32>)> = Vec::new();
    for set in (0..).take_while(|&set| attributes.source.attributes.contains_key(&Valid(Semantic::Joints(set)))) {
        sets.push((attributes.read(Semantic::Joints(set), &[4])?, attributes.read(Semantic::Weights(set), &[4])?));
    }
    let mut influences = Vec::new();
    for vertex in (0..primitive.positions.len()).filter(|_| !sets.is_empty()) {
        let joint = |joints: &[u32], slot: usize| u16::try_from(joints[slot]).unwrap_or(u16::MAX);
        influences.clear();
        for (joints, weights) in &sets {
            influences.extend(
                (vertex * 4..vertex * 4 + 4)
                    .map(|slot| (joint(joints, slot), weights.get(slot).copied().unwrap_or(0.0))),
            );
        }
        let sum: f32 = influences.iter().map(|(_, weight)| weight).sum();
        findings.unnormalised_vertices += usize::from(sum > 0.0 && (sum - 1.0).abs() > WEIGHT_SUM_SLACK);
        primitive.push_influences(&mut influences, joint(&sets[0].0, vertex * 4), &mut findings.faults);
    }
    Ok(())
}

/// Strips, fans and loops as plain lists.
fn to_list(mode: Mode, mut indices: Vec<u32>) -> (Topology, Vec<u32>) {
    let topology = match mode {
        Mode::Points => Topology::Points,
        Mode::Lines | Mode::LineLoop | Mode::LineStrip => Topology::Lines,
        Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => Topology::Triangles,
    };
    if mode == Mode::LineLoop {
        indices.extend(indices.first().copied());
    }
    let strip_triangle = |(at, three): (usize, &[u32])| [three[0], three[1 + at % 2], three[2 - at % 2]];
    let list = match mode {
        Mode::LineLoop | Mode::LineStrip => indices.windows(2).flatten().copied().collect(),
        Mode::TriangleStrip => indices.windows(3).enumerate().flat_map(strip_triangle).collect(),
        Mode::TriangleFan => indices.windows(2).skip(1).flat_map(|edge| [edge[0], edge[1], indices[0]]).collect(),
        Mode::Points | Mode::Lines | Mode::Triangles => {
            indices.truncate(indices.len() - indices.len() % topology.corners());
            indices
        }
    };
    (topology, list)
}
