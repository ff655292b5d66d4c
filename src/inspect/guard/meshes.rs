//! What is kept of a mesh and its skin, to tell when they change.

use std::collections::BTreeMap;

use glam::{Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::materials::MaterialPrint;
use super::sketch::{Sketch, Sums};
use crate::animation::to_mat4;
use crate::model::{Bounds, Figure, Primitive};
use crate::text;

/// Radians across the mesh, and across a texture.
const TURNS: f32 = 25.0;
/// Radians for a whole unit of a normal or a colour.
const UNIT_TURNS: f32 = 3.0;
/// What another export of the same mesh may do to an angle, and to that of a normal, which exporters work out anew.
const NOISE: f32 = 5e-5;
const NORMAL_NOISE: f32 = 2e-3;

#[derive(Serialize, Deserialize)]
pub struct MeshPrint {
    pub name: String,
    faces: usize,
    positions: Sketch,
    normals: Sketch,
    uvs: Sketch,
    colors: Sketch,
    /// Which way each face goes round.
    windings: Sketch,
    morphs: BTreeMap<String, Sketch>,
    /// Those that move any vertex.
    joints: BTreeMap<String, JointPrint>,
    materials: Vec<MaterialPrint>,
}

#[derive(Default, Serialize, Deserialize)]
struct JointPrint {
    weights: Sketch,
    /// Where its bind matrix takes two points, in thousandths of the mesh.
    bind: [[i32; 3]; 2],
}

#[derive(Default)]
struct Totals {
    positions: Sums,
    normals: Sums,
    uvs: Sums,
    colors: Sums,
    windings: Sums,
    morphs: Vec<Sums>,
    joints: BTreeMap<usize, Sums>,
}

impl Totals {
    fn add(&mut self, primitive: &Primitive, size: f32, is_skinned: bool) {
        let mut counts = vec![0.0_f32; primitive.positions.len()];
        primitive.indices.iter().for_each(|&vertex| counts[vertex as usize] += 1.0);
        let place = |vertex: usize| primitive.positions[vertex] * (TURNS / size);
        for (vertex, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            let at = place(vertex);
            let [first, second] = primitive.uvs.each_ref().map(|set| set.get(vertex).copied().unwrap_or_default());
            let color = primitive.colors.get(vertex).copied().unwrap_or(Vec4::ONE);
            self.positions.add(at, count);
            self.normals.add(at + primitive.normals.get(vertex).copied().unwrap_or_default() * UNIT_TURNS, count);
            self.uvs.add(at + first.extend(second.x + 1.7 * second.y) * TURNS, count);
            self.colors.add(at + (color.truncate() + 0.6 * color.w) * UNIT_TURNS, count);
            for (joint, weight) in primitive.influences(vertex, is_skinned) {
                self.joints.entry(joint).or_default().add(at, count * weight);
            }
            for (sums, target) in self.morphs.iter_mut().zip(&primitive.morph_targets) {
                if let Some(offset) = target.positions.get(vertex).filter(|offset| **offset != Vec3::ZERO) {
                    sums.add(at + *offset * (TURNS / size), count);
                    sums.add(at, -count);
                }
            }
        }
        for face in primitive.indices.as_chunks::<3>().0.iter().filter(|_| primitive.topology.corners() == 3) {
            let [a, b, c] = face.map(|vertex| place(vertex as usize));
            // A sliver's direction is rounding, so it counts for little.
            let across = (b - a).cross(c - a);
            self.windings.add((a + b + c) / 3.0 + across / (across.length() + 0.01), 1.0);
        }
    }
}

impl MeshPrint {
    /// `decodes` also notes the pixels of its textures, which takes a while.
    pub fn of(figure: &Figure, index: usize, decodes: bool) -> Self {
        let part = &figure.parts[index];
        let mesh = &figure.meshes[part.mesh];
        let bounds: Bounds = mesh.primitives.iter().flat_map(|primitive| primitive.positions.iter().copied()).collect();
        // A power of two, so that a small change leaves it as it is. The factor keeps round sizes off the edge.
        let size = Some((bounds.size() * 1.137).log2().round().exp2()).filter(|size| size.is_normal()).unwrap_or(1.0);
        let mut totals = Totals { morphs: vec![Sums::default(); mesh.morph_names.len()], ..Totals::default() };
        mesh.primitives.iter().for_each(|primitive| totals.add(primitive, size, part.skin.is_some()));

        let bindings = &figure.bindings()[figure.part_bindings(index)];
        let joint_names = text::distinct(bindings.iter().map(|binding| figure.skeleton.name(binding.node).to_owned()));
        let joint = |(&joint, weights): (&usize, &Sums)| {
            let matrix = to_mat4(&bindings[joint].inverse_bind);
            // The first point is where the scale shows.
            let unit = (size * matrix.x_axis.length() * 1.137).log2().round().exp2() / 1000.0;
            let bound = |point: Vec3| {
                (matrix.transform_point3(point * size) / unit).to_array().map(|number| number.round() as i32)
            };
            let bind = [Vec3::new(0.3, 0.7, -0.2), Vec3::new(-0.6, 0.1, 0.5)].map(bound);
            (joint_names[joint].clone(), JointPrint { weights: weights.sketch(4.0 * NOISE), bind })
        };
        let faces = |primitive: &Primitive| primitive.indices.len() / primitive.topology.corners();
        let mut materials: BTreeMap<Option<usize>, usize> = BTreeMap::new();
        mesh.primitives
            .iter()
            .for_each(|primitive| *materials.entry(primitive.material).or_default() += faces(primitive));
        let mut materials: Vec<MaterialPrint> = materials
            .into_iter()
            .map(|(material, faces)| MaterialPrint::of(figure, material, faces, decodes))
            .collect();
        materials.sort_by(|a, b| (a.faces, &a.name).cmp(&(b.faces, &b.name)));
        Self {
            name: figure.skeleton.name(part.node).into(),
            faces: mesh.primitives.iter().map(faces).sum(),
            positions: totals.positions.sketch(NOISE),
            normals: totals.normals.sketch(NORMAL_NOISE),
            uvs: totals.uvs.sketch(2.0 * NOISE),
            colors: totals.colors.sketch(NORMAL_NOISE),
            windings: totals.windings.sketch(NORMAL_NOISE),
            morphs: text::distinct(mesh.morph_names.clone())
                .into_iter()
                .zip(totals.morphs.iter().map(|sums| sums.sketch(NOISE)))
                .collect(),
            joints: totals.joints.iter().map(joint).collect(),
            materials,
        }
    }

    /// The first thing that differs. All the sums go by the vertices' places, so those come first.
    pub fn change_to(&self, new: &Self) -> Option<String> {
        if self.faces != new.faces {
            return Some(format!("has {}, and had {}", text::count(new.faces, "face"), self.faces));
        }
        let sketches = [
            (&self.positions, &new.positions, "has vertices that moved"),
            (&self.windings, &new.windings, "has faces that changed or turned over"),
            (&self.normals, &new.normals, "has other normals"),
            (&self.uvs, &new.uvs, "has other UVs"),
            (&self.colors, &new.colors, "has other vertex colours"),
        ];
        if let Some((.., what)) = sketches.into_iter().find(|(was, is, _)| was.differs_from(is)) {
            return Some(what.into());
        }
        let is_rebound = |was: &JointPrint, is: &JointPrint| {
            let mut pairs = was.bind.as_flattened().iter().zip(is.bind.as_flattened());
            was.bind != [[0; 3]; 2] && is.bind != [[0; 3]; 2] && pairs.any(|(was, is)| was.abs_diff(*is) > 1)
        };
        let lists = [
            (
                "has other weights on",
                differing(&self.joints, &new.joints, |was, is| was.weights.differs_from(&is.weights)),
            ),
            ("has another bind pose for", differing(&self.joints, &new.joints, is_rebound)),
            ("has other offsets in the morph target", differing(&self.morphs, &new.morphs, Sketch::differs_from)),
        ];
        if let Some((what, names)) = lists.into_iter().find(|(_, names)| !names.is_empty()) {
            return Some(format!("{what} {}", text::short_list(names)));
        }
        let [had, has] = [self, new].map(|mesh| mesh.materials.len());
        let counted = (had != has).then(|| format!("has {}, and had {had}", text::count(has, "material")));
        counted.or_else(|| self.materials.iter().zip(&new.materials).find_map(|(was, is)| was.change_to(is)))
    }
}

/// The names whose entries differ. One that a side lacks is empty there.
fn differing<'a, T: Default>(
    old: &'a BTreeMap<String, T>,
    new: &'a BTreeMap<String, T>,
    differ: impl Fn(&T, &T) -> bool,
) -> Vec<&'a String> {
    let (empty, names) = (T::default(), old.keys().chain(new.keys().filter(|name| !old.contains_key(*name))));
    names.filter(|name| differ(old.get(*name).unwrap_or(&empty), new.get(*name).unwrap_or(&empty))).collect()
}
