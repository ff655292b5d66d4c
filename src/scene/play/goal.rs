//! Overrides that have to see the world palette first: a point to reach, and a point to look at.

use glam::{Mat4, Quat, Vec3};

use crate::animation::ik::{swing, two_bone};
use crate::authoring::humanoid;
use crate::error::{Result, error};
use crate::model::Figure;
use crate::scene::file::Up;

#[derive(Clone, Copy, Debug)]
pub struct Aim {
    pub target: Vec3,
    pub weight: f32,
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub node: usize,
    pub aim: Aim,
    /// For a reach, the upper and the lower bone that bend.
    pub limb: Option<[usize; 2]>,
    /// For a look, the way that the model faces at rest, in the node's own axes. For a reach, the side that a
    /// straight limb bends to, in the axes of its upper bone.
    side: Vec3,
}

fn forward(rest: &Mat4, figure: &Figure, up: Up) -> Vec3 {
    rest.inverse().transform_vector3(up.rotation().inverse() * figure.avatar.front() * Vec3::Z)
}

impl Goal {
    pub fn look_at(figure: &Figure, node: usize, up: Up, aim: Aim) -> Self {
        Self { node, aim, limb: None, side: forward(&figure.skeleton.rest_world()[node], figure, up) }
    }

    pub fn reach(figure: &Figure, node: usize, up: Up, aim: Aim) -> Result<Self> {
        let limb = humanoid::limb_above(&figure.skeleton, node)
            .ok_or_else(|| error!("reach needs two bones above the node"))?;
        let rest = figure.skeleton.rest_world();
        // Knees bend forwards and elbows back; a limb that ends well above the ground is an arm.
        let height = |matrix: &Mat4| matrix.w_axis.truncate().dot(up.axis());
        let is_arm = height(&rest[node]) > rest.iter().map(height).fold(0.0, f32::max) * 0.3;
        Ok(Self {
            node,
            aim,
            limb: Some(limb),
            side: forward(&rest[limb[0]], figure, up) * if is_arm { -1.0 } else { 1.0 },
        })
    }

    /// The nodes to turn in world space, in order.
    pub fn turns(&self, world: impl Fn(usize) -> Mat4) -> [Option<(usize, Quat)>; 2] {
        let (Aim { target, weight }, position) = (self.aim, |node: usize| world(node).w_axis.truncate());
        let Some([upper, lower]) = self.limb else {
            let turn = swing(world(self.node).transform_vector3(self.side), target - position(self.node));
            return [Some((self.node, Quat::IDENTITY.slerp(turn, weight))), None];
        };
        let joints = [upper, lower, self.node].map(position);
        let turns = two_bone(joints, joints[2].lerp(target, weight), world(upper).transform_vector3(self.side));
        [Some((upper, turns[0])), Some((lower, turns[1]))]
    }
}
