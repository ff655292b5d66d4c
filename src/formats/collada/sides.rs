//! Materials show on both sides of a face, but SketchUp and its like give the back a face and a material of its own.

use std::collections::{HashMap, HashSet};

use crate::model::{Figure, Material, Primitive, Topology};

type Face = [[u32; 3]; 3];

/// A primitive that is mostly back to back with others shows only its front.
pub fn cull_where_backed(figure: &mut Figure) {
    let mut one_sided = HashMap::new();
    for mesh in figure.meshes.iter_mut().filter(|mesh| mesh.primitives.len() > 1) {
        let backs: HashSet<Face, foldhash::fast::RandomState> =
            mesh.primitives.iter().flat_map(|primitive| faces(primitive, [0, 2, 1])).collect();
        for primitive in &mut mesh.primitives {
            let backed = faces(primitive, [0, 1, 2]).filter(|face| backs.contains(face)).count();
            if backed * 6 > primitive.indices.len() {
                let index = *one_sided.entry(primitive.material).or_insert_with(|| {
                    let material =
                        primitive.material.map_or_else(Material::default, |own| figure.materials[own].clone());
                    figure.materials.push(Material { double_sided: false, ..material });
                    figure.materials.len() - 1
                });
                primitive.material = Some(index);
            }
        }
    }
}

/// Each from its least corner.
fn faces(primitive: &Primitive, order: [usize; 3]) -> impl Iterator<Item = Face> {
    let all = primitive.indices.as_chunks::<3>().0.iter().filter(|_| primitive.topology == Topology::Triangles);
    all.map(move |face| {
        let mut corners =
            order.map(|corner| (primitive.positions[face[corner] as usize] + 0.0).to_array().map(f32::to_bits));
        let least = (0..3).min_by_key(|&corner| corners[corner]).unwrap_or(0);
        corners.rotate_left(least);
        corners
    })
}
