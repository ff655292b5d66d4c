//! Cuts a clip, and changes its speed. Curves keep their shape exactly.

use glam::Vec4;

use crate::animation::{Clip, Interpolation, Track};

/// A key this near a cut is the cut's own.
const SLACK: f32 = 1e-5;

fn with_duration<'a>(clip: &Clip, duration: f32, tracks: impl Iterator<Item = Track<'a>>) -> Clip {
    let mut changed = clip.with_tracks(tracks);
    changed.duration = duration;
    changed.inherited_rate = Some(clip.frame_rate());
    changed
}

/// Sampled at the cuts, and starting at 0.
pub fn trimmed(clip: &Clip, from: f32, to: f32) -> Clip {
    with_duration(clip, to - from, clip.tracks().map(|track| cut(&track, from, to)))
}

fn cut(track: &Track, from: f32, to: f32) -> Track<'static> {
    let width = if track.interpolation == Interpolation::Cubic { 3 } else { 1 };
    let at_a_cut = |time: f32| match track.interpolation {
        Interpolation::Cubic => key_on_the_curve(track, time).to_vec(),
        Interpolation::Step => vec![track.sample(time + SLACK)],
        Interpolation::Linear => vec![track.sample(time)],
    };
    let (mut times, mut values) = (vec![0.0], at_a_cut(from));
    for (&time, key) in track.times.iter().zip(track.values.chunks(width)) {
        if from + SLACK < time && time < to - SLACK {
            times.push(time - from);
            values.extend(key);
        }
    }
    times.push(to - from);
    values.extend(at_a_cut(to));
    // Before its first key and after its last, a curve stands still whatever its tangents say.
    if width == 3 {
        let (first, last) = (track.times[0] - from, track.times[track.times.len() - 1] - from);
        for (time, key) in times.iter().zip(values.chunks_mut(3)) {
            key[0] = if *time <= first + SLACK { Vec4::ZERO } else { key[0] };
            key[2] = if *time >= last - SLACK { Vec4::ZERO } else { key[2] };
        }
    }
    Track::new(track.channel, track.interpolation, times, values)
}

/// The in-tangent, the value and the out-tangent of a key that would leave a cubic curve as it is.
fn key_on_the_curve(track: &Track, time: f32) -> [Vec4; 3] {
    let next = track.times.partition_point(|&key| key <= time + SLACK);
    if let Some(key) = next.checked_sub(1).filter(|&key| track.times[key] >= time - SLACK) {
        return [0, 1, 2].map(|part| track.values[key * 3 + part]);
    }
    if next == 0 || next == track.times.len() {
        return [Vec4::ZERO, track.key(next.saturating_sub(1)), Vec4::ZERO];
    }
    let span = track.times[next] - track.times[next - 1];
    let (t, rise) = ((time - track.times[next - 1]) / span, track.key(next) - track.key(next - 1));
    let (leaving, arriving) = (track.values[next * 3 - 1], track.values[next * 3]);
    let value = track.key(next - 1)
        + rise * t * t * (3.0 - 2.0 * t)
        + (leaving * (1.0 - t) - arriving * t) * (span * t * (1.0 - t));
    let slope = rise * (6.0 * t * (1.0 - t) / span)
        + leaving * ((1.0 - t) * (1.0 - 3.0 * t))
        + arriving * (t * (3.0 * t - 2.0));
    [slope, value, slope]
}

/// Backwards if `speed` is negative. It is not 0.
pub fn at_speed(clip: &Clip, speed: f32) -> Clip {
    let retimed = |track: Track| {
        let mut track = if speed < 0.0 { cut(&track, 0.0, clip.duration) } else { track.into_owned() };
        let (times, values) = (track.times.to_mut(), track.values.to_mut());
        if speed < 0.0 {
            times.iter_mut().for_each(|time| *time = clip.duration - *time);
            times.reverse();
            values.reverse();
            // A step holds the value from before its key.
            if track.interpolation == Interpolation::Step {
                values.remove(0);
                values.push(values[values.len() - 1]);
            }
        }
        times.iter_mut().for_each(|time| *time /= speed.abs());
        if track.interpolation == Interpolation::Cubic {
            values.chunks_mut(3).for_each(|key| [key[0], key[2]] = [key[0] * speed, key[2] * speed]);
        }
        track
    };
    with_duration(clip, clip.duration / speed.abs(), clip.tracks().map(retimed))
}
