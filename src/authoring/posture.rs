//! A pose in model space, for work at load time.

use glam::{Quat, Vec3};

use crate::animation::{Clip, Skeleton, Transform, reflected};

#[derive(Clone)]
pub struct Posture {
    pub positions: Vec<Vec3>,
    pub rotations: Vec<Quat>,
}

impl Posture {
    pub fn at_rest(skeleton: &Skeleton) -> Self {
        Self::posed(skeleton, Transform::IDENTITY, &skeleton.rest_locals())
    }

    pub fn posed(skeleton: &Skeleton, placement: Transform, locals: &[Transform]) -> Self {
        let mut chain = Chain::new(placement);
        locals[..skeleton.len()].iter().enumerate().for_each(|(node, local)| chain.push(skeleton.parent(node), local));
        Self {
            positions: skeleton
                .world(placement.matrix(), locals)
                .iter()
                .map(|matrix| matrix.w_axis.truncate())
                .collect(),
            rotations: chain.frames.iter().map(|frame| frame.rotation).collect(),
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

/// The rotations of nodes in model space, built up parents first. Each is what is left once its mirrors are taken out.
pub struct Chain {
    top: Transform,
    /// Their scales are only signs.
    frames: Vec<Transform>,
}

impl Chain {
    pub fn new(top: Transform) -> Self {
        Self { top, frames: Vec::new() }
    }

    pub fn push(&mut self, parent: Option<usize>, local: &Transform) {
        let above = self.above(parent);
        let rotation = (above.rotation * reflected(local.rotation, above.scale)).normalize();
        self.frames.push(Transform { translation: Vec3::ZERO, rotation, scale: (above.scale * local.scale).signum() });
    }

    pub fn rotation(&self, node: usize) -> Quat {
        self.frames[node].rotation
    }

    /// The local rotation that gives a child of `parent` this one in model space.
    pub fn local(&self, parent: Option<usize>, rotation: Quat) -> Quat {
        let above = self.above(parent);
        reflected(above.rotation.inverse() * rotation, above.scale).normalize()
    }

    fn above(&self, parent: Option<usize>) -> &Transform {
        parent.map_or(&self.top, |parent| &self.frames[parent])
    }
}

pub fn nearest_axis(direction: Vec3) -> Option<Vec3> {
    let axis = direction.try_normalize()?.abs().max_position();
    Some(Vec3::AXES[axis] * direction[axis].signum())
}
