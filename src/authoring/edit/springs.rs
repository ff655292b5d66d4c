//! Writes the motion of springs into a clip.

use glam::{Affine3A, Mat4, Quat, Vec3};

use crate::animation::root_motion::Ground;
use crate::animation::springs::{Carrier, RATE, Scratch, Springs};
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, angle_between, quat};

/// A loop is run until a lap ends within this many radians of its start, for so many seconds at least and at most.
const SETTLED: f32 = 1e-3;
const RUN_IN: [f64; 2] = [3.0, 20.0];

struct Playing<'a> {
    skeleton: &'a Skeleton,
    clip: &'a Clip,
    ground: Ground,
    glide: Vec3,
    placement: Mat4,
    loops: bool,
    world: Vec<Mat4>,
}

impl Carrier for Playing<'_> {
    fn pose(&mut self, time: f64) {
        let (duration, upright) = (f64::from(self.clip.duration), Quat::from_rotation_arc(self.ground.up(), Vec3::Y));
        self.placement = Mat4::from_rotation_translation(upright, upright * self.glide * time as f32);
        let time = if self.loops { (time + 1e-9).rem_euclid(duration) } else { time };
        self.world = self.clip.world(self.skeleton, time as f32);
    }

    fn world(&self, node: usize) -> Affine3A {
        Affine3A::from_mat4(self.placement * self.world.get(node).copied().unwrap_or_default())
    }
}

/// Whether all that is no spring ends turned as it starts.
fn ends_as_it_starts(clip: &Clip, springs: &Springs) -> bool {
    let mut rotations = clip.tracks().filter(|track| track.channel.is_rotation() && !springs.has(track.channel.node()));
    rotations.all(|track| angle_between(quat(track.sample(0.0)), quat(track.sample(clip.duration))) < 0.35)
}

/// The keys that baking makes.
pub fn key_count(clip: &Clip, springs: &Springs) -> f64 {
    (f64::from(clip.duration) * RATE + 2.0) * springs.joints().len() as f64
}

/// How a clip is played while it is baked.
pub struct Baking {
    pub ground: Ground,
    /// The velocity at which a game would move it.
    pub glide: Vec3,
    /// At `None`, its ends tell.
    pub loops: Option<bool>,
}

/// A clip that loops gets the lap that the springs settle into.
pub fn with_springs(
    skeleton: &Skeleton,
    clip: &Clip,
    springs: &Springs,
    Baking { ground, glide, loops }: Baking,
) -> Clip {
    let duration = f64::from(clip.duration);
    let loops = duration > 0.0 && loops.or(clip.loops).unwrap_or_else(|| ends_as_it_starts(clip, springs));
    let mut playing = Playing { skeleton, clip, ground, glide, placement: Mat4::IDENTITY, loops, world: Vec::new() };
    // A lap takes a whole number of steps, so that each is like the last.
    let steps = (duration * RATE).round().max(1.0) as usize;
    let time = |step: usize| duration * step as f64 / steps as f64;
    let (mut state, mut scratch) = (springs.start(&mut playing, 0.0), Scratch::default());
    let mut lap = Vec::new();
    for first in (0..).step_by(steps) {
        lap = vec![state.turns.clone()];
        for step in first..first + steps {
            springs.step(&mut state, &mut playing, [time(step), time(step + 1)], &mut scratch);
            lap.push(state.turns.clone());
        }
        let is_settled = lap[0].iter().zip(&state.turns).all(|(start, end)| start.abs_diff_eq(*end, SETTLED / 2.0));
        if !loops || first as f64 / RATE >= RUN_IN[usize::from(!is_settled)] {
            break;
        }
    }

    let times: Vec<f32> = (0..=steps).map(|step| time(step) as f32).collect();
    let track = |(index, joint): (usize, &crate::animation::springs::Joint)| {
        let channel = Channel::new(joint.node, Property::Rotation);
        // What has not settled is spread over the lap.
        let gap = if loops { lap[steps][index].inverse() * lap[0][index] } else { Quat::IDENTITY };
        let (own, signs) = (clip.track(channel), skeleton.nodes()[joint.node].rest.scale);
        let key = |(step, &time): (usize, &f32)| {
            let animated = quat(own.as_ref().map_or(skeleton.rest_value(channel), |track| track.sample(time)));
            let turn = lap[step][index] * Quat::IDENTITY.slerp(gap, step as f32 / steps as f32);
            glam::Vec4::from((animated * crate::animation::reflected(turn, signs.signum())).normalize())
        };
        Track::new(channel, Interpolation::Linear, times.clone(), times.iter().enumerate().map(key).collect())
    };
    let others = clip.tracks().filter(|track| !(track.channel.is_rotation() && springs.has(track.channel.node())));
    let mut baked = clip.with_tracks(others.chain(springs.joints().iter().enumerate().map(track)));
    (baked.has_baked_springs, baked.inherited_rate) = (true, Some(clip.frame_rate()));
    baked
}
