//! Puts each foot where the source has its own, with a leg of any number of bones.
//!
//! Legs of other builds cannot copy each other's angles. So a leg keeps its own standing shape, and folds or
//! stretches at its own hinges until it reaches.

use glam::{Quat, Vec3};

use crate::animation::ik::swing;
use crate::authoring::plan::Leg;
use crate::authoring::posture::Posture;

/// Radians: no joint folds further than the first, and each can fold by the second at least.
const TIGHTEST: f32 = 2.8;
const LEAST_FOLD: f32 = 0.35;
/// In legs: the body goes down by this much at most, so that a planted foot reaches.
const DEEPEST_CROUCH: f32 = 0.12;

#[derive(Clone, Debug)]
struct Joint {
    /// In model space, standing.
    axis: Vec3,
    bend: f32,
    fold: f32,
}

/// A leg of the target, and the source's that it follows. All is in the target's space.
#[derive(Clone, Debug)]
pub struct Follower {
    pub source: Leg,
    pub target: Leg,
    spans: Vec<Vec3>,
    joints: Vec<Joint>,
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
        let spans = target.spans(rest);
        let joint = |(index, hinge): (usize, &crate::authoring::plan::Hinge)| {
            let (axis, above, below) =
                (rest.rotations[target.bones[index]] * hinge.axis, spans[index], spans[index + 1]);
            let bend = above.cross(below).dot(axis).atan2(above.dot(below));
            Joint { axis, bend, fold: (hinge.most - bend).max(LEAST_FOLD) }
        };
        Self {
            joints: target.hinges.iter().enumerate().map(joint).collect(),
            rotations: target.bones.iter().map(|&bone| rest.rotations[bone]).collect(),
            hips: [source_rest.positions[source.bones[0]], rest.positions[target.bones[0]]],
            ankles: [source.foot_in(source_rest), target.end_in(rest)],
            toes: target.toes.last().map_or(Vec3::ZERO, |&toes| rest.span(target.foot, toes)),
            foot_rotation: rest.rotations[target.foot],
            source: source.clone(),
            target: target.clone(),
            spans,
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
        let straight: f32 = self.spans.iter().map(|span| span.length()).sum();
        let reach = (0.985 * straight).max(self.ankles[1].distance(self.hips[1]));
        let way = target.positions[self.target.bones[0]] - goal;
        let highest = (reach * reach - way.reject_from_normalized(trunk.up).length_squared()).max(0.0).sqrt();
        (way.dot(trunk.up) - highest).clamp(0.0, DEEPEST_CROUCH * trunk.leg_length) * firm
    }

    /// Each bone's turn from standing, with the leg straight at -1, as it stands at 0, and folded above that.
    fn shape(&self, folded: f32) -> impl Iterator<Item = Quat> {
        let turns = self.joints.iter().scan(Quat::IDENTITY, move |turn, Joint { axis, bend, fold }| {
            let more = if folded < 0.0 { folded * bend } else { (folded * fold).min(TIGHTEST - bend).max(0.0) };
            *turn *= Quat::from_axis_angle(*axis, more);
            Some(*turn)
        });
        [Quat::IDENTITY].into_iter().chain(turns)
    }

    /// The bones' rotations in model space that take the ankle `way` from the hip. `carried` is the turn of what
    /// the leg hangs from.
    pub fn solve(&self, way: Vec3, carried: Quat) -> impl Iterator<Item = (usize, Quat)> {
        let end = |folded: f32| self.shape(folded).zip(&self.spans).map(|(turn, span)| turn * *span).sum::<Vec3>();
        // Outwards from standing in small steps, as a leg that folds far may grow longer again.
        let step = if end(0.0).length() > way.length() { 0.25 } else { -0.25 };
        let is_past = |folded: f32| (end(folded).length() > way.length()) != (step > 0.0);
        let steps = (1..=if step > 0.0 { 24_u8 } else { 4 }).map(|count| f32::from(count) * step);
        let misses = |folded: &f32| (end(*folded).length() - way.length()).abs();
        let folded = match steps.clone().find(|&folded| is_past(folded)) {
            Some(past) => {
                let halved = |[before, past]: [f32; 2], _| match before.midpoint(past) {
                    middle if is_past(middle) => [before, middle],
                    middle => [middle, past],
                };
                (0..16).fold([past - step, past], halved)[1]
            }
            None => steps.min_by(|a, b| misses(a).total_cmp(&misses(b))).unwrap_or(0.0),
        };
        let aim = swing(carried * end(folded), way) * carried;
        let rotations = self.shape(folded).zip(&self.rotations).map(move |(turn, rest)| aim * turn * *rest);
        self.target.bones.iter().copied().zip(rotations)
    }
}
