//! Inverse kinematics for a leg of any number of bones: it keeps its shape, and folds or stretches at its own hinges.

use glam::{Quat, Vec3};

use super::Leg;
use crate::animation::ik::{angle_about, swing};

/// Radians: no joint folds further than the first, and each can fold by the second at least.
const TIGHTEST: f32 = 2.8;
const LEAST_FOLD: f32 = 0.35;

#[derive(Clone, Debug)]
struct Joint {
    axis: Vec3,
    bend: f32,
    fold: f32,
}

/// A leg in one pose, in model space. How far it is `folded` is -1 when it is straight, and 0 in that pose.
#[derive(Clone, Debug)]
pub struct Zigzag {
    spans: Vec<Vec3>,
    joints: Vec<Joint>,
}

impl Zigzag {
    /// `axis` gives that of a hinge, by its number.
    pub fn new(leg: &Leg, spans: Vec<Vec3>, axis: impl Fn(usize) -> Vec3) -> Self {
        let joint = |index: usize| {
            let (axis, above, below) = (axis(index), spans[index], spans[index + 1]);
            let bend = angle_about(above, below, axis);
            Joint { axis, bend, fold: (leg.hinges[index].most - bend).max(LEAST_FOLD) }
        };
        Self { joints: (0..leg.hinges.len()).map(joint).collect(), spans }
    }

    /// Of all its bones.
    pub fn length(&self) -> f32 {
        self.spans.iter().map(|span| span.length()).sum()
    }

    /// Each bone's turn.
    fn shape(&self, folded: f32) -> impl Iterator<Item = Quat> {
        let turns = self.joints.iter().scan(Quat::IDENTITY, move |turn, Joint { axis, bend, fold }| {
            let more = if folded < 0.0 { folded * bend } else { (folded * fold).min(TIGHTEST - bend).max(0.0) };
            *turn *= Quat::from_axis_angle(*axis, more);
            Some(*turn)
        });
        [Quat::IDENTITY].into_iter().chain(turns)
    }

    /// From the hip to the ankle.
    pub fn end(&self, folded: f32) -> Vec3 {
        self.shape(folded).zip(&self.spans).map(|(turn, span)| turn * *span).sum()
    }

    /// How far it is folded when it reaches this far, or as near to that as it can.
    pub fn folded_to(&self, reach: f32) -> f32 {
        // Outwards in small steps, as a leg that folds far may grow longer again.
        let step = if self.end(0.0).length() > reach { 0.25 } else { -0.25 };
        let is_past = |folded: f32| (self.end(folded).length() > reach) != (step > 0.0);
        let steps = (1..=if step > 0.0 { 24_u8 } else { 4 }).map(|count| f32::from(count) * step);
        let misses = |folded: &f32| (self.end(*folded).length() - reach).abs();
        match steps.clone().find(|&folded| is_past(folded)) {
            Some(past) => {
                let halved = |[before, past]: [f32; 2], _| match before.midpoint(past) {
                    middle if is_past(middle) => [before, middle],
                    middle => [middle, past],
                };
                (0..16).fold([past - step, past], halved)[1]
            }
            None => steps.min_by(|a, b| misses(a).total_cmp(&misses(b))).unwrap_or(0.0),
        }
    }

    /// Each bone's turn in model space, with the ankle along `way` from the hip. `carried` is the turn of what the leg
    /// hangs from.
    pub fn turns(&self, folded: f32, way: Vec3, carried: Quat) -> impl Iterator<Item = Quat> {
        let aim = swing(carried * self.end(folded), way) * carried;
        self.shape(folded).map(move |turn| aim * turn)
    }
}
