//! Measures what is wrong with a clip, before a clean-up and after it.

use glam::Vec3;

use super::placing::{Start, hover};
use super::{Walker, smoothed};
use crate::animation::root_motion::{Ground, body_size};
use crate::animation::{Clip, Skeleton};
use crate::authoring::branches::{Branches, position};
use crate::authoring::edit::trimmed;
use crate::authoring::gait::Gait;
use crate::authoring::median::median;

/// A body does little that is faster, in hertz.
const JITTER_ABOVE: f32 = 10.0;
/// Seconds from the middle of a clip in which it is measured.
const JITTER_SPAN: f32 = 10.0;

/// Lengths are in the model's units.
#[derive(Clone, Copy, Debug, Default)]
pub struct Condition {
    /// The part between its stray frames, if it has any.
    pub sound: Option<[f32; 2]>,
    /// How far a hand, a foot or the head usually shakes.
    pub jitter: f32,
    /// From the origin, at its start.
    pub offset: f32,
    /// Radians from forward.
    pub turn: f32,
    pub travels: bool,
    /// Of planted soles, over the floor.
    pub hover: f32,
    pub depth: f32,
    pub slide: f32,
    /// A leg's length, or what stands for it.
    pub size: f32,
}

impl Condition {
    pub fn of(skeleton: &Skeleton, walker: Option<Walker>, clip: &Clip, ground: Ground) -> Self {
        let gait = Gait::measure(skeleton, walker.map(|walker| walker.feet), clip, ground);
        let (start, span) = (Start::of(skeleton, walker, clip, &gait, ground), gait.sound_span(clip));
        let stands =
            walker.filter(|_| !gait.contacts.is_empty()).map(|walker| (walker.feet, walker.prints(clip, &gait)));
        let stands = stands.as_ref();
        Self {
            sound: (span != [0.0, clip.duration]).then_some(span),
            jitter: jitter(skeleton, walker, clip, span),
            offset: start.as_ref().map_or(0.0, |start| start.offset.length()),
            turn: start.as_ref().map_or(0.0, |start| start.turn),
            travels: start.is_some_and(|start| start.travels),
            hover: stands.map_or(0.0, |(feet, prints)| hover(feet, prints)),
            depth: stands.and_then(|(feet, prints)| feet.deepest(prints)).map_or(0.0, |fault| fault.distance.max(0.0)),
            slide: stands.and_then(|(feet, prints)| feet.worst_slide(prints)).map_or(0.0, |fault| fault.distance),
            size: walker.map_or_else(|| body_size(skeleton) / 2.0, |walker| walker.feet.leg),
        }
    }
}

fn jitter(skeleton: &Skeleton, walker: Option<Walker>, clip: &Clip, [from, to]: [f32; 2]) -> f32 {
    let margin = ((to - from - JITTER_SPAN).max(0.0) / 2.0 * clip.frame_rate()).floor() / clip.frame_rate();
    if to <= from {
        return 0.0;
    }
    let part = trimmed(clip, from + margin, to - margin);
    let calm = smoothed(skeleton, &part, JITTER_ABOVE.min(clip.own_rate() as f32 / 3.0));
    let joints = walker.map_or_else(|| (0..skeleton.len().min(200)).collect(), Walker::joints);
    let [mut shaky, mut calm] = [&part, &calm].map(|clip| Branches::new(skeleton, clip, joints.iter().copied()));
    let mut shakes = Vec::new();
    for time in crate::animation::even_times(part.duration, part.frame_rate()) {
        let (shaky, calm) = (shaky.at(time), calm.at(time));
        shakes.extend(joints.iter().map(|&joint| Vec3::distance(position(shaky[joint]), position(calm[joint]))));
    }
    median(shakes).unwrap_or(0.0)
}
