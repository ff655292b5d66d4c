//! Finds a first or a last frame that does not belong to its clip, such as the T pose that some exporters put there.

use glam::Vec3;

use super::branches::position;
use crate::animation::root_motion::body_size;
use crate::animation::{Clip, Interpolation, Skeleton};

/// The frames that are looked at, from each end.
const FRAMES: usize = 5;
/// A tenth of the nodes jump by this share of the body's size at least.
const LEAST_JUMP: f32 = 0.1;
/// How many times further it is off its way than the next frames are, and how many times longer its step is.
const JOLT: f32 = 6.0;
const STEP: f32 = 2.2;

/// The times of the first and the last frame that belong. `None` if all do.
pub fn sound_span(skeleton: &Skeleton, clip: &Clip) -> Option<[f32; 2]> {
    let frame = clip.own_rate().recip() as f32;
    if clip.duration < FRAMES as f32 * frame || holds_its_poses(clip, frame) {
        return None;
    }
    let least = LEAST_JUMP * body_size(skeleton);
    let is_stray = |end: f32, step: f32| {
        let pose = |index: usize| -> Vec<Vec3> {
            clip.world(skeleton, end + step * index as f32).into_iter().map(position).collect()
        };
        let mut poses = vec![pose(0), pose(1)];
        let jumping = poses[0].iter().zip(&poses[1]).filter(|(a, b)| a.distance(**b) > least).count();
        if jumping * 10 < skeleton.len() {
            return false;
        }
        poses.extend((2..FRAMES).map(pose));
        let total = |each: &dyn Fn(usize) -> Vec3| (0..skeleton.len()).map(|node| each(node).length()).sum::<f32>();
        let step = |at: usize| total(&|node| poses[at][node] - poses[at + 1][node]);
        let jolt = |at: usize| total(&|node| poses[at][node] - 2.0 * poses[at + 1][node] + poses[at + 2][node]);
        // Hair or a hit may move the next frames far as well, but nothing leaves the rest pose so fast.
        let rest = skeleton.rest_world();
        let is_at_rest = total(&|node| poses[0][node] - position(rest[node])) < 0.25 * step(0);
        step(0) > STEP * step(1) && (is_at_rest || jolt(0) > JOLT * jolt(1).max(jolt(2)))
    };
    let [first, last] = [is_stray(0.0, frame), is_stray(clip.duration, -frame)];
    (first || last).then(|| [frame * f32::from(first), clip.duration - frame * f32::from(last)])
}

/// A clip that steps from pose to pose jumps at each of them.
fn holds_its_poses(clip: &Clip, frame: f32) -> bool {
    let densest = clip.tracks().max_by_key(|track| track.times.len());
    densest.is_none_or(|track| {
        track.interpolation == Interpolation::Step && (track.times.len() as f32) < 0.75 * clip.duration / frame
    })
}
