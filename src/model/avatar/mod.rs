//! What a VRM file adds to a figure: a face, bones that follow others, and springs.

mod constraint;
mod face;
mod gaze;

use std::sync::Arc;

use glam::{Mat4, Quat};

use crate::animation::Skeleton;
use crate::animation::springs::Springs;
pub use constraint::{Constraint, Following};
pub use face::{ColorSlot, Expression, Face, MaterialChange, Suppression};
pub use gaze::{Eye, Gaze, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vrm {
    /// 0.x, which faces −Z.
    Old,
    Current,
    /// A .vrma file.
    Animation,
}

#[derive(Clone, Debug, Default)]
pub struct Avatar {
    /// `None` for any other file.
    pub vrm: Option<Vrm>,
    pub face: Option<Face>,
    /// Each comes after those that it depends on.
    pub constraints: Vec<Constraint>,
    pub springs: Arc<Springs>,
}

/// A pose that is being finished. The whole model counts as the parent of the roots.
pub trait Joints {
    fn rotation(&self, node: usize) -> Quat;
    fn set_rotation(&mut self, node: usize, rotation: Quat);
    fn world(&mut self, node: usize) -> Mat4;
}

impl Avatar {
    /// From facing +Z to the way that the model faces.
    pub fn front(&self) -> Quat {
        if self.vrm == Some(Vrm::Old) { Quat::from_xyzw(0.0, 1.0, 0.0, 0.0) } else { Quat::IDENTITY }
    }

    pub fn eyes(&self) -> &[Eye] {
        self.face.as_ref().and_then(|face| face.gaze.as_ref()).map_or(&[], |gaze| &gaze.eyes)
    }

    /// The number of nodes that [`Self::turn`] may turn.
    #[inline]
    pub fn turned_count(&self) -> usize {
        self.eyes().len() + self.constraints.len()
    }

    /// `gaze` is [`Face::gaze_angles`].
    pub fn turn(&self, skeleton: &Skeleton, gaze: glam::Vec2, joints: &mut impl Joints) {
        for eye in self.eyes().iter().filter(|_| gaze != glam::Vec2::ZERO) {
            joints.set_rotation(eye.node, joints.rotation(eye.node) * eye.turn(gaze));
        }
        for constraint in &self.constraints {
            let rotation = constraint.rotation(skeleton, joints);
            joints.set_rotation(constraint.node, rotation);
        }
    }
}
