//! How a mesh, its skin and its materials differ between two exports.

use glam::{Mat3, Mat4, Vec3, Vec4};

use super::matching::{Matching, Vertex};
use crate::animation::to_mat4;
use crate::inspect::changes::Pairing;
use crate::model::{Bounds, Figure, Material, Mesh, Primitive};
use crate::text;

/// A model, and the index of one of its parts.
type Side<'a> = (&'a Figure, usize);

/// Just above what a normal of eight bits loses.
const NORMAL_SLACK: f32 = 0.025;
const VERTEX_CHANGES: [&str; 6] =
    ["moved", "changed normal", "changed colour", "changed UV", "changed weights", "changed morph offsets"];

struct Comparison<'a> {
    sides: [Side<'a>; 2],
    meshes: [&'a Mesh; 2],
    /// From the new mesh's space to the old one's.
    to_old: Mat4,
    /// In the old one's space.
    slack: f32,
}

/// One phrase for each kind of change from the first side to the second.
pub fn changes(sides: [Side; 2]) -> Vec<String> {
    let meshes @ [old, new] = sides.map(|(figure, part)| &figure.meshes[figure.parts[part].mesh]);
    let corners = |mesh: &Mesh| mesh.primitives.iter().map(|primitive| primitive.indices.len()).sum::<usize>();
    if corners(old) != corners(new) {
        return vec![format!("it has {}, and had {}", size_in_words(new), size_in_words(old))];
    }
    let as_it_lies = Comparison { sides, meshes, to_old: Mat4::IDENTITY, slack: slack(sides[0], old) };
    let found = as_it_lies.changes();
    // A format may move all the vertices, and the bind matrices back.
    let moved_back = inverse_binds(sides).first().map(|(_, was, is)| was.inverse() * *is);
    let moved_back = moved_back.filter(|to_old| !found.is_empty() && to_old.is_finite() && *to_old != Mat4::IDENTITY);
    let otherwise = moved_back.map(|to_old| Comparison { to_old, ..as_it_lies }.changes());
    otherwise.filter(|otherwise| otherwise.len() < found.len()).unwrap_or(found)
}

/// A ten-thousandth of the mesh, or of the figure if that is larger.
fn slack((figure, part): Side, mesh: &Mesh) -> f32 {
    let own =
        mesh.primitives.iter().flat_map(|primitive| primitive.positions.iter().copied()).collect::<Bounds>().size();
    let rest = figure.skeleton.rest_world();
    let first = figure.bindings()[figure.part_bindings(part)].first();
    let scale = first.map_or(1.0, |binding| (rest[binding.node] * to_mat4(&binding.inverse_bind)).x_axis.length());
    (1e-4 * own.max((figure.rest_size() / scale).min(16.0 * own))).max(f32::MIN_POSITIVE)
}

impl Comparison<'_> {
    fn changes(&self) -> Vec<String> {
        let ([old, new], mut counts) = (self.meshes, [0; VERTEX_CHANGES.len()]);
        let matching = Matching::new(old, new, self.to_old, self.slack);
        for (vertex, candidates) in &matching.vertices {
            let all = candidates.iter().map(|&was| self.vertex_changes(was, *vertex));
            let fewest = all.min_by_key(|changes| changes.iter().filter(|changed| **changed).count());
            let changes = fewest.unwrap_or([true, false, false, false, false, false]);
            counts.iter_mut().zip(changes).for_each(|(count, changed)| *count += usize::from(changed));
        }
        let counted = VERTEX_CHANGES.into_iter().zip(counts).filter(|(_, count)| *count > 0);
        let counted = counted.map(|(what, count)| format!("{} {what}", text::count(count, "vertex")));
        let is_rebound = |(_, was, is): &(&str, Mat4, Mat4)| {
            let was = *was * self.to_old;
            !was.abs_diff_eq(*is, 1e-3 * was.x_axis.length().max(was.w_axis.truncate().length()))
        };
        let rebound: Vec<&str> =
            inverse_binds(self.sides).into_iter().filter(is_rebound).map(|(name, ..)| name).collect();
        let of_primitives = |&(was, is): &(usize, usize)| {
            material_change([(self.sides[0].0, &old.primitives[was]), (self.sides[1].0, &new.primitives[is])])
        };
        let others = [
            (!rebound.is_empty()).then(|| format!("the bind pose changed for {}", text::list(rebound))),
            (!matching.has_same_faces).then(|| "its faces changed".to_owned()),
            (old.morph_names != new.morph_names).then(|| "its list of morph targets changed".to_owned()),
            matching.primitives.iter().find_map(of_primitives),
        ];
        counted.chain(others.into_iter().flatten()).collect()
    }

    /// For each of [`VERTEX_CHANGES`]. An attribute that one side lacks counts as zero there.
    fn vertex_changes(&self, (old, from): Vertex, (new, to): Vertex) -> [bool; 6] {
        let (was, is) = (&self.meshes[0].primitives[old], &self.meshes[1].primitives[new]);
        let at = |list: &[Vec3], vertex: usize| list.get(vertex).copied().unwrap_or_default();
        let normal = (Mat3::from_mat4(self.to_old).inverse().transpose() * at(&is.normals, to)).normalize_or_zero();
        let color = |primitive: &Primitive, vertex: usize| primitive.colors.get(vertex).copied().unwrap_or(Vec4::ONE);
        let uv = |primitive: &Primitive, set: usize, vertex: usize| {
            primitive.uvs[set].get(vertex).copied().unwrap_or_default()
        };
        let mut targets = was.morph_targets.iter().zip(&is.morph_targets);
        [
            was.positions[from].distance(self.to_old.transform_point3(is.positions[to])) > self.slack,
            at(&was.normals, from).normalize_or_zero().distance(normal) > NORMAL_SLACK,
            !color(was, from).abs_diff_eq(color(is, to), 0.005),
            (0..2).any(|set| uv(was, set, from).distance(uv(is, set, to)) > 1e-3),
            weights_differ(influences(self.sides[0], was, from), influences(self.sides[1], is, to)),
            targets.any(|(was, is)| {
                at(&was.positions, from).distance(self.to_old.transform_vector3(at(&is.positions, to))) > self.slack
            }),
        ]
    }
}

fn size_in_words(mesh: &Mesh) -> String {
    let vertices = mesh.primitives.iter().map(|primitive| primitive.positions.len()).sum();
    let faces = mesh.primitives.iter().map(|primitive| primitive.indices.len() / primitive.topology.corners()).sum();
    format!(
        "{} and {} in {}",
        text::count(vertices, "vertex"),
        text::count(faces, "face"),
        text::count(mesh.primitives.len(), "primitive")
    )
}

fn influences<'a>((figure, part): Side<'a>, primitive: &Primitive, vertex: usize) -> Vec<(&'a str, f32)> {
    let bindings = &figure.bindings()[figure.part_bindings(part)];
    primitive
        .influences(vertex, figure.parts[part].skin.is_some())
        .map(|(joint, weight)| (figure.skeleton.name(bindings[joint].node), weight))
        .collect()
}

fn weights_differ(old: Vec<(&str, f32)>, new: Vec<(&str, f32)>) -> bool {
    let weight = |all: &[(&str, f32)], bone: &str| {
        all.iter().filter(|(name, _)| *name == bone).map(|(_, weight)| weight).sum::<f32>()
    };
    old.iter().chain(&new).any(|(bone, _)| (weight(&old, bone) - weight(&new, bone)).abs() > 0.01)
}

/// Each joint that both sides have, with its old and its new inverse bind matrix.
fn inverse_binds<'a>(sides: [Side<'a>; 2]) -> Vec<(&'a str, Mat4, Mat4)> {
    let [old, new] = sides.map(|(figure, part)| &figure.bindings()[figure.part_bindings(part)]);
    let [old_names, new_names] = [(sides[0].0, old), (sides[1].0, new)]
        .map(|(figure, joints)| joints.iter().map(|joint| figure.skeleton.name(joint.node)));
    let both = |(from, to): (usize, usize)| {
        (sides[1].0.skeleton.name(new[to].node), to_mat4(&old[from].inverse_bind), to_mat4(&new[to].inverse_bind))
    };
    Pairing::new(old_names, new_names).pairs.into_iter().map(both).collect()
}

fn material_change(sides: [(&Figure, &Primitive); 2]) -> Option<String> {
    let [(mut old, old_images), (new, new_images)] = sides.map(|(figure, primitive)| {
        let mut material = primitive.material.map_or_else(Material::default, |index| figure.materials[index].clone());
        // Image numbers and names change from export to export, and do not show.
        let numbers = material.textures_mut().map(|texture| std::mem::take(&mut texture.image));
        let images: Vec<_> = numbers.map(|image| figure.images[image].sources()).collect();
        (material, images)
    });
    old.name.clone_from(&new.name);
    match [old_images.len(), new_images.len()] {
        [had, has] if had != has => Some(format!("its material has {}, and had {had}", text::count(has, "texture"))),
        _ if old_images != new_images => Some("a texture's image changed".into()),
        _ => (old != new).then(|| "its material changed".into()),
    }
}
