//! Skinning on the CPU, for `pose`, framing and picking. `shaders/skin.wgsl` does the same to draw.

use glam::{Quat, Vec3, Vec4};

use super::skinning::Skinning;
use super::{Bounds, Figure, Primitive};
use crate::animation::{SkinMatrix, Transform, quat, to_mat4};

/// A skin matrix as three rows: the real part, the dual part, and the scale that comes first.
pub fn dual_quaternion(matrix: &SkinMatrix) -> SkinMatrix {
    let Transform { translation, rotation, scale } = Transform::from_matrix(to_mat4(matrix));
    let dual = Quat::from_vec4(translation.extend(0.0)) * rotation * 0.5;
    [rotation.to_array(), dual.to_array(), scale.extend(0.0).to_array()]
}

/// A model in one pose.
#[derive(Clone, Copy)]
pub struct Posed<'a> {
    pub figure: &'a Figure,
    pub palette: &'a [SkinMatrix],
    pub morph_weights: &'a [f32],
}

impl Posed<'_> {
    /// A vertex of one of the part's primitives, in world space.
    pub fn vertex(&self, part: usize, primitive: &Primitive, vertex: usize, skinning: Skinning) -> Vec3 {
        let weights = &self.morph_weights[self.figure.skeleton.weight_range(self.figure.parts[part].node)];
        let offsets = primitive
            .morph_targets
            .iter()
            .zip(weights)
            .filter_map(|(target, weight)| Some(target.positions.get(vertex)? * *weight));
        let position = primitive.positions[vertex] + offsets.sum::<Vec3>();

        let (palette, skinned) =
            (&self.palette[self.figure.part_bindings(part)], self.figure.parts[part].skin.is_some());
        let influences = primitive.influences(vertex, skinned);
        if skinning == Skinning::Linear || !skinned {
            let moved = |joint: usize| Vec3::from(palette[joint].map(|row| Vec4::from(row).dot(position.extend(1.0))));
            return influences.map(|(joint, weight)| moved(joint) * weight).sum();
        }
        let (mut real, mut dual, mut scale, mut heaviest) = (Vec4::ZERO, Vec4::ZERO, Vec4::ZERO, None);
        for (joint, weight) in influences {
            let rows = dual_quaternion(&palette[joint]).map(Vec4::from);
            let signed = if heaviest.get_or_insert(rows[0]).dot(rows[0]) < 0.0 { -weight } else { weight };
            (real, dual, scale) = (real + rows[0] * signed, dual + rows[1] * signed, scale + rows[2] * weight);
        }
        let (rotation, dual) = (quat(real), Quat::from_vec4(dual / real.length()));
        rotation * (position * scale.truncate()) + (dual * rotation.conjugate()).xyz() * 2.0
    }

    /// Every `stride`th vertex of the parts that are not hidden.
    pub fn vertices(self, hidden: &[bool], skinning: Skinning, stride: usize) -> impl Iterator<Item = Vec3> {
        self.figure.primitives().filter(|(part, _)| hidden.get(*part) != Some(&true)).flat_map(
            move |(part, primitive)| {
                (0..primitive.positions.len())
                    .step_by(stride)
                    .map(move |vertex| self.vertex(part, primitive, vertex, skinning))
            },
        )
    }

    /// A quick box that holds every vertex, somewhat larger than it need be.
    pub fn loose_bounds(&self) -> Bounds {
        let boxes = self.figure.binding_bounds().iter().zip(self.palette);
        boxes.fold(Bounds::EMPTY, |all, (bounds, matrix)| all.union(bounds.transformed(&to_mat4(matrix))))
    }
}
