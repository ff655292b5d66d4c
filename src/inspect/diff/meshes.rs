//! How a mesh, its skin and its materials differ between two exports.

use glam::{Vec3, Vec4};

use crate::animation::to_mat4;
use crate::model::{Bounds, Figure, Material, Mesh, Primitive};
use crate::text;

/// A model, and the index of one of its parts.
type Side<'a> = (&'a Figure, usize);

/// One phrase for each kind of change from the first side to the second.
pub fn changes(sides: [Side; 2]) -> Vec<String> {
    let [old, new] = sides.map(|(figure, part)| &figure.meshes[figure.parts[part].mesh]);
    let counts = |mesh: &Mesh| {
        mesh.primitives.iter().map(|primitive| [primitive.positions.len(), primitive.indices.len()]).collect::<Vec<_>>()
    };
    if counts(old) != counts(new) {
        return vec![format!("it has {}, and had {}", size_in_words(new), size_in_words(old))];
    }
    let primitives = || old.primitives.iter().zip(&new.primitives);
    let count = |differs: &dyn Fn(&Primitive, &Primitive, usize) -> bool| -> usize {
        primitives().map(|(was, is)| (0..is.positions.len()).filter(|&vertex| differs(was, is, vertex)).count()).sum()
    };
    let slack = 1e-4
        * new.primitives.iter().flat_map(|primitive| primitive.positions.iter().copied()).collect::<Bounds>().size();
    // An attribute that one side lacks counts as zero there.
    let apart = |was: &[Vec3], is: &[Vec3], vertex: usize, most: f32| {
        was.get(vertex).unwrap_or(&Vec3::ZERO).distance(*is.get(vertex).unwrap_or(&Vec3::ZERO)) > most
    };
    let uvs = |primitive: &Primitive, vertex: usize| {
        primitive.uvs.each_ref().map(|set| set.get(vertex).copied().unwrap_or_default())
    };
    let color = |primitive: &Primitive, vertex: usize| primitive.colors.get(vertex).copied().unwrap_or(Vec4::ONE);
    let morphed = |was: &Primitive, is: &Primitive, vertex: usize| {
        was.morph_targets
            .iter()
            .zip(&is.morph_targets)
            .any(|(was, is)| apart(&was.positions, &is.positions, vertex, slack))
    };
    let counted = [
        ("moved", count(&|was, is, vertex| apart(&was.positions, &is.positions, vertex, slack))),
        ("changed normal", count(&|was, is, vertex| apart(&was.normals, &is.normals, vertex, 0.02))),
        ("changed colour", count(&|was, is, vertex| !color(was, vertex).abs_diff_eq(color(is, vertex), 0.005))),
        (
            "changed UV",
            count(&|was, is, vertex| {
                uvs(was, vertex).iter().zip(uvs(is, vertex)).any(|(was, is)| was.distance(is) > 1e-3)
            }),
        ),
        (
            "changed weights",
            count(&|was, is, vertex| {
                weights_differ(influences(sides[0], was, vertex), influences(sides[1], is, vertex))
            }),
        ),
        ("changed morph offsets", count(&morphed)),
    ];
    let counted = counted
        .into_iter()
        .filter(|(_, count)| *count > 0)
        .map(|(what, count)| format!("{} {what}", text::count(count, "vertex")));
    let rebound = rebound_joints(sides);
    let others = [
        (!rebound.is_empty()).then(|| format!("the bind pose changed for {}", text::list(rebound))),
        primitives().any(|(was, is)| was.indices != is.indices).then(|| "its faces changed".to_owned()),
        (old.morph_names != new.morph_names).then(|| "its list of morph targets changed".to_owned()),
        primitives().find_map(|(was, is)| material_change([(sides[0].0, was), (sides[1].0, is)])),
    ];
    counted.chain(others.into_iter().flatten()).collect()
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

/// The joints whose inverse bind matrices differ.
fn rebound_joints<'a>(sides: [Side<'a>; 2]) -> Vec<&'a str> {
    let [old, new] = sides.map(|(figure, part)| &figure.bindings()[figure.part_bindings(part)]);
    let [old_names, new_names] = [(sides[0].0, old), (sides[1].0, new)]
        .map(|(figure, joints)| joints.iter().map(|joint| figure.skeleton.name(joint.node)));
    let differs = |&(from, to): &(usize, usize)| {
        let (was, is) = (to_mat4(&old[from].inverse_bind), to_mat4(&new[to].inverse_bind));
        !was.abs_diff_eq(is, 1e-3 * was.x_axis.length().max(was.w_axis.truncate().length()))
    };
    let pairs = crate::inspect::changes::Pairing::new(old_names, new_names).pairs;
    pairs.into_iter().filter(differs).map(|(_, to)| sides[1].0.skeleton.name(new[to].node)).collect()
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
