//! Puts each foot where the source has its own, with a leg of any number of bones.
//!
//! Legs of other builds cannot copy each other's angles. So a leg keeps its own standing shape, and folds or
//! stretches at its own hinges until it reaches.

use glam::{Quat, Vec3};

use crate::authoring::plan::{Leg, Zigzag};
use crate::authoring::posture::Posture;

/// In legs: the body goes down by this much at most, so that a planted foot reaches.
const DEEPEST_CROUCH: f32 = 0.12;

/// A leg of the target, and the source's that it follows. All is in the target's space.
#[derive(Clone, Debug)]
pub struct Follower {
    pub source: Leg,
    pub target: Leg,
    /// The target's, standing.
    shape: Zigzag,
    /// Of the target's bones, standing.
    rotations: Vec<Quat>,
    /// The source's and the target's, standing.
    hips: [Vec3; 2],
    ankles: [Vec3; 2],
    /// From the ankle to the end of the toes, standing.
    toes: Vec3,
    foot_rotation: Quat,
}

/// How the body has turned from standing, and what it is measured by.
#[derive(Clone, Copy)]
pub struct Trunk {
    pub turn: Quat,
    pub up: Vec3,
    pub leg_length: f32,
}

fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

impl Trunk {
    /// Without the sway of a walk, which would drag planted feet about.
    fn heading(self) -> Quat {
        let turn = if self.turn.w < 0.0 { -self.turn } else { self.turn };
        let angle = 2.0 * turn.xyz().dot(self.up).atan2(turn.w);
        Quat::from_axis_angle(self.up, angle * ramp(angle.abs(), [0.35, 1.0]))
    }
}

impl Follower {
    /// Both poses stand.
    pub fn new([source, target]: [&Leg; 2], [source_rest, rest]: [&Posture; 2]) -> Self {
        let axis = |joint: usize| rest.rotations[target.bones[joint]] * target.hinges[joint].axis;
        Self {
            shape: Zigzag::new(target, target.spans(rest), axis),
            rotations: target.bones.iter().map(|&bone| rest.rotations[bone]).collect(),
            hips: [source_rest.positions[source.bones[0]], rest.positions[target.bones[0]]],
            ankles: [source.foot_in(source_rest), target.end_in(rest)],
            toes: target.toes.last().map_or(Vec3::ZERO, |&toes| rest.span(target.foot, toes)),
            foot_rotation: rest.rotations[target.foot],
            source: source.clone(),
            target: target.clone(),
        }
    }

    /// Where the ankle is to be, and how firmly it is on the ground, from 0 to 1.
    ///
    /// On the ground it goes the source's way at a fixed offset, and so stands still when that does. In the air, and
    /// when the body lies, it goes with the hip.
    pub fn goal(&self, source: &Posture, target: &Posture, trunk: Trunk) -> (Vec3, f32) {
        let (ankle, up) = (self.source.foot_in(source), trunk.up);
        let on_the_ground = ankle + trunk.heading() * (self.ankles[1] - self.ankles[0]);
        let [source_reach, reach] = [0, 1].map(|body| self.ankles[body] - self.hips[body]);
        let from_the_hip = ankle - source.positions[self.source.bones[0]] + trunk.turn * (reach - source_reach);
        let lift = (ankle - self.ankles[0]).dot(up) / trunk.leg_length;
        let firm = (1.0 - ramp(lift, [0.1, 0.5])) * ramp((trunk.turn * up).dot(up), [0.4, 0.75]);
        let goal = (target.positions[self.target.bones[0]] + from_the_hip).lerp(on_the_ground, firm);
        // Neither the ankle nor the toes go lower than when it stands, unless the body lies.
        let toes = target.rotations[self.target.foot] * self.foot_rotation.inverse() * self.toes;
        let lowest = self.ankles[1].dot(up)
            + firm * (self.toes - toes).dot(up).max(0.0)
            + (1.0 - firm) * lift.min(0.0) * trunk.leg_length;
        (goal + up * (lowest - goal.dot(up)).max(0.0), firm)
    }

    /// How far the hip has to go down for the leg to reach.
    pub fn crouch(&self, target: &Posture, (goal, firm): (Vec3, f32), trunk: Trunk) -> f32 {
        let reach = (0.985 * self.shape.length()).max(self.ankles[1].distance(self.hips[1]));
        let way = target.positions[self.target.bones[0]] - goal;
        let highest = (reach * reach - way.reject_from_normalized(trunk.up).length_squared()).max(0.0).sqrt();
        (way.dot(trunk.up) - highest).clamp(0.0, DEEPEST_CROUCH * trunk.leg_length) * firm
    }

    /// The bones' rotations in model space that take the ankle `way` from the hip. `carried` is the turn of what
    /// the leg hangs from.
    pub fn solve(&self, way: Vec3, carried: Quat) -> impl Iterator<Item = (usize, Quat)> {
        let turns = self.shape.turns(self.shape.folded_to(way.length()), way, carried);
        let rotations = turns.zip(&self.rotations).map(|(turn, rest)| turn * *rest);
        self.target.bones.iter().copied().zip(rotations)
    }
}
