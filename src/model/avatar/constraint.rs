//! A node whose rotation follows another node, as `VRMC_node_constraint` defines it.

use glam::{Quat, Vec3};

use super::Joints;
use crate::animation::Skeleton;
use crate::animation::ik::swing;

#[derive(Clone, Copy, Debug)]
pub enum Following {
    /// The source's twist about this axis of the node.
    Roll(Vec3),
    /// This axis of the node points at the source.
    Aim(Vec3),
    Rotation,
}

#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub node: usize,
    pub source: usize,
    pub following: Following,
    pub weight: f32,
}

impl Constraint {
    pub fn rotation(&self, skeleton: &Skeleton, joints: &mut impl Joints) -> Quat {
        let [rest, source_rest] = [self.node, self.source].map(|node| skeleton.nodes()[node].rest.rotation);
        let full = match self.following {
            Following::Rotation => rest * source_rest.inverse() * joints.rotation(self.source),
            Following::Roll(axis) => {
                let turn = rest.inverse() * joints.rotation(self.source) * source_rest.inverse() * rest;
                rest * swing(axis, turn * axis).inverse() * turn
            }
            Following::Aim(axis) => {
                let parent = joints.world(skeleton.parent(self.node).unwrap_or(skeleton.whole_model()));
                let way = (joints.world(self.source).w_axis - joints.world(self.node).w_axis).truncate();
                swing(rest * axis, parent.inverse().transform_vector3(way)) * rest
            }
        };
        rest.slerp(full.normalize(), self.weight)
    }

    fn depends_on(&self, other: &Self, skeleton: &Skeleton) -> bool {
        let below = other.node + 1..skeleton.subtree(other.node).end;
        match self.following {
            Following::Aim(_) => below.contains(&self.source) || below.contains(&self.node),
            _ => self.source == other.node,
        }
    }

    /// Each after those that it depends on, and then the ones that wait for a circle.
    pub fn in_order(all: &[Self], skeleton: &Skeleton) -> [Vec<Self>; 2] {
        let needs = |own: &Self| all.iter().filter(|other| own.depends_on(other, skeleton)).count();
        let (mut waiting, mut ordered) = (all.iter().map(|own| (*own, needs(own))).collect::<Vec<_>>(), Vec::new());
        while let Some(ready) = waiting.iter().position(|(_, needs)| *needs == 0) {
            let (next, _) = waiting.remove(ready);
            waiting.iter_mut().for_each(|(own, needs)| *needs -= usize::from(own.depends_on(&next, skeleton)));
            ordered.push(next);
        }
        [ordered, waiting.into_iter().map(|(own, _)| own).collect()]
    }
}
