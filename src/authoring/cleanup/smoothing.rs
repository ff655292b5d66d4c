//! Takes spikes and jitter out of a clip's transforms.
//!
//! The filter is Whittaker's smoother: the curve that is nearest to the keys, with a price on its third differences. It
//! has no lag, and needs no made-up keys beyond the ends.

use glam::{DVec4, Vec4};

use crate::animation::{Clip, Interpolation, Property, Skeleton, Track, even_times, quat};
use crate::authoring::stray::sound_span;

const THIRD_DIFFERENCE: [f64; 4] = [-1.0, 3.0, -3.0, 1.0];
/// A higher price would drown the keys in rounding.
const HIGHEST_PRICE: f64 = 1e11;
/// A spike's steps are this many times those around it.
const SPIKE: f32 = 3.0;
const MAX_FRAMES: f32 = 1e6;
/// In waves of the cut-off: how much of a loop is put before and after it.
const LEAD_IN: f32 = 4.0;

/// Motion at `hertz` is halved, and what is slower than half of that loses under 2%.
pub fn smoothed(skeleton: &Skeleton, clip: &Clip, hertz: f32) -> Clip {
    let times = even_times(clip.duration, clip.frame_rate().min(MAX_FRAMES / clip.duration));
    let (count, rate) = (times.len(), (times.len() - 1) as f32 / clip.duration);
    if count < 2 * THIRD_DIFFERENCE.len() {
        return clip.clone();
    }
    let sound = sound_span(skeleton, clip).unwrap_or([0.0, clip.duration]);
    let lead_in = if is_a_loop(clip) { ((LEAD_IN * rate / hertz) as usize).min(count - 1) } else { 0 };
    let filter = Filter::new(count + 2 * lead_in, f64::from(hertz / rate));
    let bump = Filter::bump(f64::from(hertz / rate));
    let smooth = |track: Track<'_>| {
        let is_posed_by_hand = track.interpolation == Interpolation::Step && track.times.len() * 4 < count * 3;
        if track.times.len() == 1 || is_posed_by_hand || !Property::TRANSFORM.contains(&track.channel.property) {
            return track.into_owned();
        }
        let mut values = samples(&track, &times, sound);
        let spikes = drop_spikes(&mut values);
        let mut values = filter.apply(&with_laps_around(values, lead_in, track.channel.is_rotation()));
        values.drain(..lead_in);
        values.truncate(count);
        spikes.into_iter().for_each(|frame| level_out(&mut values, frame, &bump));
        Track::new(track.channel, Interpolation::Linear, times.clone(), values)
    };
    let mut smoothed = clip.with_tracks(clip.tracks().map(smooth));
    smoothed.inherited_rate = Some(clip.frame_rate());
    smoothed
}

/// Whether every bone ends turned as it starts.
fn is_a_loop(clip: &Clip) -> bool {
    let meets = |track: Track| quat(track.sample(0.0)).dot(quat(track.sample(clip.duration))).abs() > 0.999_99;
    clip.tracks().filter(|track| track.channel.is_rotation()).all(meets)
}

/// In place of a stray frame, the motion goes on as it does beside it. Rotations take the shorter arcs.
fn samples(track: &Track, times: &[f32], [from, to]: [f32; 2]) -> Vec<Vec4> {
    let is_on_its_keys = track.interpolation != Interpolation::Cubic
        && track.times.len() == times.len()
        && track.times.iter().zip(times).all(|(own, even)| (own - even).abs() < 0.02 * times[1]);
    let mut values =
        if is_on_its_keys { track.values.to_vec() } else { times.iter().map(|&time| track.sample(time)).collect() };
    let slack = 0.1 * times[1];
    let (first, end) =
        (times.partition_point(|&time| time < from - slack), times.partition_point(|&time| time <= to + slack));
    if track.channel.is_rotation() {
        (first + 1..end).for_each(|frame| {
            let sign = values[frame].dot(values[frame - 1]).signum();
            values[frame] *= sign;
        });
    }
    if first + 2 <= end {
        (0..first).rev().for_each(|frame| values[frame] = 2.0 * values[frame + 1] - values[frame + 2]);
        (end..times.len()).for_each(|frame| values[frame] = 2.0 * values[frame - 1] - values[frame - 2]);
    }
    values
}

/// A filter would only spread them. Returns their frames.
fn drop_spikes(values: &mut [Vec4]) -> Vec<usize> {
    let (last, mut spikes) = (values.len() - 1, Vec::new());
    for frame in 1..last {
        let [earlier, before, own, after, later] =
            [frame.saturating_sub(2), frame - 1, frame, frame + 1, last.min(frame + 2)].map(|frame| values[frame]);
        let usual = (before.distance_squared(after) / 4.0)
            .max(earlier.distance_squared(before))
            .max(after.distance_squared(later));
        if own.distance_squared(before).min(own.distance_squared(after)) > SPIKE * SPIKE * usual {
            values[frame] = before.midpoint(after);
            spikes.push(frame);
        }
    }
    spikes
}

/// What stood in for a spike was a guess from shaky neighbours. This takes the guess that leaves the smoothest curve.
fn level_out(values: &mut [Vec4], frame: usize, bump: &[f32]) {
    let near = frame.checked_sub(bump.len() / 2).and_then(|first| values.get_mut(first..first + bump.len()));
    let Some(near) = near else { return };
    let (mut shared, mut own) = (Vec4::ZERO, 0.0);
    for (values, bump) in near.windows(4).zip(bump.windows(4)) {
        let jerk = bump[3] - bump[0] - 3.0 * (bump[2] - bump[1]);
        shared += (values[3] - values[0] - 3.0 * (values[2] - values[1])) * jerk;
        own += jerk * jerk;
    }
    near.iter_mut().zip(bump).for_each(|(value, bump)| *value -= shared / own * *bump);
}

/// A root goes on from where its lap has taken it, and a quaternion may come round with the other sign.
fn with_laps_around(values: Vec<Vec4>, frames: usize, is_rotation: bool) -> Vec<Vec4> {
    if frames == 0 {
        return values;
    }
    let last = values.len() - 1;
    let (sign, gain) = match is_rotation {
        true => (values[0].dot(values[last]).signum(), Vec4::ZERO),
        false => (1.0, values[last] - values[0]),
    };
    let before = values[last - frames..last].iter().map(|value| *value * sign - gain);
    before.chain(values.iter().copied()).chain(values[1..=frames].iter().map(|value| *value * sign + gain)).collect()
}

/// The Cholesky factor of the smoother's equations. A row has the reciprocal of its diagonal, and the three to the left.
struct Filter(Vec<[f64; 4]>);

impl Filter {
    /// `cut_off` is in waves a frame. From half a wave on, there is nothing to take out.
    fn new(count: usize, cut_off: f64) -> Self {
        let price =
            (2.0 * (std::f64::consts::PI * cut_off).sin()).powi(-6).min(HIGHEST_PRICE) * f64::from(cut_off < 0.5);
        let mut rows = vec![[1.0, 0.0, 0.0, 0.0]; count];
        for first in 0..count - 3 {
            for (row, column) in (0..4).flat_map(|row| (0..=row).map(move |column| (row, column))) {
                rows[first + row][row - column] += price * THIRD_DIFFERENCE[row] * THIRD_DIFFERENCE[column];
            }
        }
        for row in 0..count {
            for left in (0..=row.min(3)).rev() {
                let known: f64 =
                    (left + 1..4).map(|further| rows[row][further] * rows[row - left][further - left]).sum();
                let rest = rows[row][left] - known;
                rows[row][left] = if left == 0 { rest.sqrt().recip() } else { rest * rows[row - left][0] };
            }
        }
        Self(rows)
    }

    /// What it makes of a single raised frame, as far as that matters. Empty if it is too wide or too narrow to tell.
    fn bump(cut_off: f64) -> Vec<f32> {
        let reach = if (0.02..0.4).contains(&cut_off) { (2.0 / cut_off) as usize } else { return Vec::new() };
        let raised: Vec<Vec4> = (0..=4 * reach).map(|frame| Vec4::X * f32::from(frame == 2 * reach)).collect();
        Self::new(raised.len(), cut_off).apply(&raised)[reach..=3 * reach].iter().map(|value| value.x).collect()
    }

    fn apply(&self, values: &[Vec4]) -> Vec<Vec4> {
        let (mut recent, origin) = ([DVec4::ZERO; 3], values[0]);
        let forwards = |(value, row): (&Vec4, &[f64; 4])| {
            let own =
                ((*value - origin).as_dvec4() - recent[2] * row[3] - recent[1] * row[2] - recent[0] * row[1]) * row[0];
            recent = [own, recent[0], recent[1]];
            own
        };
        let mut solved: Vec<DVec4> = values.iter().zip(&self.0).map(forwards).collect();
        let mut owed = [DVec4::ZERO; 3];
        for (value, row) in solved.iter_mut().zip(&self.0).rev() {
            *value = (*value - owed[0]) * row[0];
            owed = [owed[1] + *value * row[1], owed[2] + *value * row[2], *value * row[3]];
        }
        solved.iter().map(|value| value.as_vec4() + origin).collect()
    }
}
