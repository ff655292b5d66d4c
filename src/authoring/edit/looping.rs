//! Closes a loop: the clip keeps its first pose, and comes to end in it at the same velocity.

use glam::{Mat4, Quat, Vec3, Vec4};

use crate::animation::root_motion::{Ground, climber, with_loose_nodes};
use crate::animation::travel::Way;
use crate::animation::{Clip, Interpolation, Property, Skeleton, Track, even_times, quat};

/// Seconds before the end over which the pose is led back, and over which the velocity is.
const POSE_WINDOW: f32 = 2.0;
const VELOCITY_WINDOW: f32 = 0.25;
const MAX_KEYS: f32 = 1e5;

/// A clip that travels goes as far as it did, and one that climbs as high.
pub fn closed(skeleton: &Skeleton, clip: &Clip, ground: Ground) -> Clip {
    let (way, world) = (Way::of(skeleton, clip, ground, false), clip.world(skeleton, 0.0));
    let moved = |carrier: Option<usize>| carrier.map(|node| with_loose_nodes(skeleton, clip, node)).unwrap_or_default();
    let climber = climber(skeleton, clip, ground);
    let rise = climber.map_or(0.0, |carrier| carrier.rise(clip, [0.0, clip.duration.into()]) as f32);
    let (travelling, climbing) = (moved(way.as_ref().map(Way::carrier)), moved(climber.map(|own| own.channel.node())));
    let lap = way.map(|way| ground.lift(way.at(clip.duration.into()).shift - way.at(0.0).shift)).unwrap_or_default();
    let frames = even_times(clip.duration, clip.frame_rate().max(30.0).min(MAX_KEYS / clip.duration));
    let close = |track: Track| {
        let node = track.channel.node();
        let gain =
            lap * f32::from(travelling.contains(&node)) + ground.up() * rise * f32::from(climbing.contains(&node));
        let onward = (track.channel.property == Property::Translation && gain != Vec3::ZERO).then(|| {
            skeleton.parent(node).map_or(Mat4::IDENTITY, |parent| world[parent]).inverse().transform_vector3(gain)
        });
        let onward = onward.filter(|onward| onward.is_finite()).unwrap_or_default().extend(0.0);
        match track.interpolation {
            _ if track.times.len() == 1 || clip.duration <= 0.0 => track.into_owned(),
            Interpolation::Step => ending_as_it_starts(&track, clip.duration, onward),
            _ => led_back(&track, &frames, onward),
        }
    };
    let mut closed = clip.with_tracks(clip.tracks().map(close));
    closed.inherited_rate = Some(clip.frame_rate());
    closed
}

/// `onward` is how far from its first value it is to end.
fn ending_as_it_starts(track: &Track, duration: f32, onward: Vec4) -> Track<'static> {
    let earlier = track.times.iter().copied().zip(track.values.iter().copied()).filter(|(time, _)| *time < duration);
    let (times, values): (Vec<f32>, Vec<Vec4>) = earlier.chain([(duration, track.sample(0.0) + onward)]).unzip();
    Track::new(track.channel, Interpolation::Step, times, values)
}

fn led_back(track: &Track, frames: &[f32], onward: Vec4) -> Track<'static> {
    let duration = frames[frames.len() - 1];
    let own = track.times.iter().copied().filter(|time| (0.0..duration).contains(time));
    let mut times: Vec<f32> = own.chain(frames.iter().copied()).collect();
    times.sort_by(f32::total_cmp);
    times.dedup_by(|later, kept| *later - *kept < 1e-3);
    // The last stretch is made as long as the first, so that their slopes can be made equal.
    let first_step = times.get(1).copied().unwrap_or(duration).min(duration / 3.0);
    times.retain(|time| *time < duration - first_step - 1e-4);
    times.extend([duration - first_step, duration]);

    let is_rotation = track.channel.is_rotation();
    let between = |from: Vec4, to: Vec4| match is_rotation {
        true => {
            let turn = quat(from).inverse() * quat(to);
            (if turn.w < 0.0 { -turn } else { turn }).to_scaled_axis().extend(0.0)
        }
        false => to - from,
    };
    let plus = |value: Vec4, change: Vec4| match is_rotation {
        true => (quat(value) * Quat::from_scaled_axis(change.truncate())).into(),
        false => value + change,
    };
    let mut values: Vec<Vec4> = times.iter().map(|&time| track.sample(time)).collect();
    let (end, first_change) = (track.sample(0.0) + onward, between(track.sample(0.0), track.sample(first_step)));
    let mut correct = |key: usize, wanted: Vec4, window: f32, shape: fn(f32) -> f32| {
        let share = |time: f32| shape((1.0 - (duration - time) / window).max(0.0));
        let change = between(values[key], wanted) / share(times[key]).max(1e-9);
        values.iter_mut().zip(&times).for_each(|(value, &time)| *value = plus(*value, change * share(time)));
    };
    let free = duration - first_step;
    correct(times.len() - 1, end, POSE_WINDOW.min(free), |t| t * t * (3.0 - 2.0 * t));
    let window = VELOCITY_WINDOW.max(2.0 * first_step).min(free);
    correct(times.len() - 2, plus(end, -first_change), window, |t| t * t * (1.0 - t));
    Track::new(track.channel, Interpolation::Linear, times, values)
}
