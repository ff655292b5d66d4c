//! Moves a whole clip: to the origin, to face forward, and onto the floor.

use std::f32::consts::FRAC_PI_4;

use glam::{Mat4, Vec3};

use super::Walker;
use crate::animation::ik::angle_about;
use crate::animation::root_motion::{Ground, with_loose_nodes};
use crate::animation::travel::Way;
use crate::animation::{Clip, Skeleton, even_times};
use crate::authoring::branches::{Branches, MOVED, PLACED, position};
use crate::authoring::edit::moved;
use crate::authoring::gait::faults::Print;
use crate::authoring::gait::{Feet, Gait};
use crate::authoring::median::median;

/// Seconds over which the sway of the hips evens out.
const STRIDE: f32 = 1.0;
/// Radians. A clip that ends facing further from its start is a turn, and one that travels further from the way that
/// it faces goes sideways or backwards.
const TURN: f32 = 0.5;
/// In legs a second.
const LEAST_SPEED: f32 = 0.15;

/// Where a clip starts, and how far it is turned from forward.
pub struct Start {
    /// Over the ground, from where the body stands.
    pub offset: Vec3,
    pub turn: f32,
    pub travels: bool,
    /// The node that carries the travel.
    top: usize,
    home: Vec3,
}

impl Start {
    /// With no legs to tell its front, a body goes by its travel alone. `None` if it has neither.
    pub fn of(skeleton: &Skeleton, walker: Option<Walker>, clip: &Clip, gait: &Gait, ground: Ground) -> Option<Self> {
        let ground = walker.map_or(ground, |walker| walker.feet.ground);
        let (up, [from, to]) = (ground.up(), gait.sound_span(clip));
        let carrier = Way::of(skeleton, clip, ground, false).map(|way| way.carrier());
        let top = carrier.or(walker.map(|walker| walker.plan.carrier))?;
        let rest = walker.map_or(skeleton, |walker| walker.standing).rest_world();
        let home = rest.get(top).map_or(Vec3::ZERO, |rest| position(*rest).reject_from_normalized(up));
        let mut branches =
            Branches::new(skeleton, clip, [top].into_iter().chain(walker.map(|walker| walker.feet.hips)));
        let [start, end] = [from, to].map(|time| position(branches.at(time)[top]).reject_from_normalized(up));
        let (forward, way) = (Vec3::X.cross(up), end - start + gait.glide * (to - from));
        let Some(walker) = walker else {
            return Some(Self { offset: start - home, turn: angle_about(forward, way, up), travels: true, top, home });
        };

        let heading = walker.heading();
        let mut facing = |from: f32, seconds: f32| -> Vec3 {
            let times = even_times(seconds, (3000.0 / seconds).min(30.0));
            times.iter().map(|time| heading(branches.at(from + time)[walker.feet.hips])).sum()
        };
        let stride = STRIDE.min(to - from);
        let (mean, last) = (facing(from, to - from), facing(to - stride, stride));
        let [outset, first] = [0.2 * stride, stride].map(|seconds| facing(from, seconds));
        let turns = [last, mean].iter().any(|later| angle_about(first, *later, up).abs() > TURN)
            || angle_about(outset, facing(to - 0.2 * stride, 0.2 * stride), up).abs() > 2.0 * TURN;
        let travels = !turns && way.length() > walker.feet.leg * (LEAST_SPEED * (to - from)).clamp(0.3, 3.0);
        let turn = match angle_about(mean, way, up) {
            _ if turns => angle_about(forward, outset, up),
            _ if !travels => angle_about(forward, mean, up),
            aside if aside.abs() < TURN => angle_about(forward, way, up),
            aside => angle_about(
                Mat4::from_axis_angle(up, (aside / FRAC_PI_4).round() * FRAC_PI_4).transform_vector3(forward),
                way,
                up,
            ),
        };
        Some(Self { offset: start - home, turn, travels, top, home })
    }
}

/// A clip that goes sideways or backwards still does, along the nearest of eight directions.
pub fn facing_forward(skeleton: &Skeleton, walker: Option<Walker>, clip: &Clip, ground: Ground) -> Clip {
    let gait = Gait::measure(skeleton, walker.map(|walker| walker.feet), clip, ground);
    let Some(Start { offset, turn, top, home, .. }) = Start::of(skeleton, walker, clip, &gait, ground) else {
        return clip.clone();
    };
    let turn = Mat4::from_axis_angle(walker.map_or(ground.up(), Walker::up), -turn);
    let by = Mat4::from_translation(home) * turn * Mat4::from_translation(-home - offset);
    let nodes = walker.map_or_else(|| with_loose_nodes(skeleton, clip, top), |walker| walker.beside(clip, top));
    moved(skeleton, clip, &nodes, PLACED, |_| by)
}

/// The usual height of a planted sole, or of the lowest one if none is ever planted.
pub fn hover(feet: &Feet, prints: &[Print]) -> f32 {
    let soles = || prints.iter().flat_map(|print| print.soles.iter().zip(&print.planted));
    let planted = soles().filter(|(_, is_planted)| **is_planted).map(|(sole, _)| feet.sole_height(*sole));
    let lowest = || soles().map(|(sole, _)| feet.sole_height(*sole)).reduce(f32::min);
    median(planted.collect()).or_else(lowest).filter(|height| height.is_finite()).unwrap_or(0.0)
}

/// A root bone stays on the floor.
pub fn on_the_floor(walker: Walker, clip: &Clip) -> Clip {
    let by = Mat4::from_translation(walker.up() * -hover(walker.feet, &walker.prints(clip, &walker.gait(clip))));
    moved(walker.skeleton, clip, &walker.beside(clip, walker.plan.carrier), MOVED, |_| by)
}
