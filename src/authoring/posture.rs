//! A pose in model space, for work at load time.

use glam::{Quat, Vec3};

use crate::animation::{Clip, Skeleton, Transform};

pub struct Posture {
    pub positions: Vec<Vec3>,
    pub rotations: Vec<Quat>,
}

impl Posture {
    pub fn at_rest(skeleton: &Skeleton) -> Self {
        Self::posed(skeleton, Transform::IDENTITY, &skeleton.rest_locals())
    }

    pub fn posed(skeleton: &Skeleton, placement: Transform, locals: &[Transform]) -> Self {
        let mut rotations: Vec<Quat> = Vec::with_capacity(skeleton.len());
        for (node, local) in skeleton.nodes().iter().zip(locals) {
            rotations.push(
                (node.parent.map_or(placement.rotation, |parent| rotations[parent]) * local.rotation).normalize(),
            );
        }
        Self {
            positions: skeleton
                .world(placement.matrix(), locals)
                .iter()
                .map(|matrix| matrix.w_axis.truncate())
                .collect(),
            rotations,
        }
    }

    pub fn in_clip(skeleton: &Skeleton, placement: Transform, clip: &Clip, time: f32) -> Self {
        let locals = clip.locals(skeleton, time);
        Self::posed(skeleton, placement.compose(&locals[skeleton.whole_model()]), &locals)
    }

    pub fn middle(&self, [a, b]: [usize; 2]) -> Vec3 {
        self.positions[a].midpoint(self.positions[b])
    }

    pub fn length(&self, [upper, lower, end]: [usize; 3]) -> f32 {
        self.span(upper, lower).length() + self.span(lower, end).length()
    }

    pub fn span(&self, from: usize, to: usize) -> Vec3 {
        self.positions[to] - self.positions[from]
    }
}

pub fn nearest_axis(direction: Vec3) -> Option<Vec3> {
    let axis = direction.try_normalize()?.abs().max_position();
    Some(Vec3::AXES[axis] * direction[axis].signum())
}
