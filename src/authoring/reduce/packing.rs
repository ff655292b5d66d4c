//! Reduces and quantises a clip for a small file. There a list of times costs as much as dozens of keys, so most tracks
//! share one.

use std::collections::{HashMap, HashSet};

use super::gauge::Gauge;
use super::track::{needed_keys, simplify, with_keys};
use super::{Reduced, quantise, shares, without_channels};
use crate::animation::{Channel, Clip, Interpolation, Property, Track};
use crate::model::Figure;

/// Keys that some tracks have to save to be worth times of their own.
const KEYS_FOR_OWN_TIMES: usize = 100;
/// A track that needs this many times fewer keys than another does not go with it.
const CALMER: usize = 2;
/// The parts of a track's share of the error that go to dropping keys, and to the step of its numbers.
const FOR_KEYS: f32 = 0.6;
const FOR_THE_STEP: f32 = 0.8;
/// Of the whole error. It is the same in every clip, so that they can share their constant values.
const FOR_A_CONSTANT: f32 = 0.1;
const WEIGHT_STEP: f32 = 1.0 / 1024.0;

/// The spacing of each channel's numbers.
pub type Steps = HashMap<Channel, f32>;

/// The error is that of the keys once they are rounded to their steps, and the `resting` channels left out.
pub fn pack(figure: &Figure, clip: &Clip, resting: &HashSet<Channel>, allowed_error: f32) -> (Reduced, Steps) {
    let (gauge, straight) = (Gauge::new(figure), clip.with_tracks(clip.tracks().map(straightened)));
    let (times, needed) = (Gauge::times(&straight), without_channels(&straight, resting));
    let attempt = |share: f32| {
        // If the error is still too large by then, it comes from the constants.
        let is_loose = share >= allowed_error * FOR_A_CONSTANT / 2.0;
        let needed = if is_loose { &needed } else { &straight };
        let reduced = straight.with_tracks(on_shared_times(needed, |track| share * FOR_KEYS / gauge.reach(track)));
        let step = |track: Track| {
            let own =
                if track.times.len() == 1 && is_loose { allowed_error * FOR_A_CONSTANT } else { share * FOR_THE_STEP };
            let step = if track.channel.is_weights() { WEIGHT_STEP } else { own / gauge.reach(&track) };
            (track.channel, if step.is_finite() { step } else { 0.0 })
        };
        let steps: Steps = reduced.tracks().map(step).collect();
        let stored =
            reduced.with_tracks(reduced.tracks().map(|track| quantise::as_stored(&track, steps[&track.channel])));
        (reduced, stored, steps)
    };
    for (reduced, stored, steps) in shares(allowed_error).map(attempt) {
        if let Some(error) = gauge.error(clip, &stored, &times, allowed_error) {
            return (Reduced { clip: reduced, error }, steps);
        }
    }
    let (reduced, stored, steps) = attempt(0.0);
    let error = gauge.error(clip, &stored, &times, f32::INFINITY).unwrap_or(f32::INFINITY);
    (Reduced { clip: reduced, error }, steps)
}

/// Tangents cannot be quantised.
fn straightened(track: Track) -> Track {
    if track.interpolation != Interpolation::Cubic {
        return track;
    }
    let mut times: Vec<f32> = track.curve_times().collect();
    times.sort_by(f32::total_cmp);
    times.dedup_by(|later, kept| *later - *kept < 1e-5);
    track.resampled(&times, Interpolation::Linear).into_owned()
}

fn on_shared_times(clip: &Clip, tolerance: impl Fn(&Track) -> f32) -> Vec<Track<'static>> {
    let (mut done, mut smooth) = (Vec::new(), Vec::new());
    for track in clip.tracks() {
        let alone = simplify(&track, tolerance(&track));
        let has_no_jump = track.interpolation == Interpolation::Linear && track.times.is_sorted_by(|a, b| a < b);
        if has_no_jump && alone.times.len() > 1 && Property::TRANSFORM.contains(&track.channel.property) {
            smooth.push((track, alone.times.len()));
        } else {
            done.push(alone);
        }
    }
    smooth.sort_by_key(|(_, needed)| *needed);
    // The busiest tracks share their times with all but those that would need far fewer.
    while let Some(&(_, most)) = smooth.last() {
        let calm = smooth.partition_point(|(_, needed)| needed * CALMER < most);
        let saved: usize = smooth[..calm].iter().map(|(_, needed)| most - needed * CALMER).sum();
        let group = smooth.split_off(if saved > KEYS_FOR_OWN_TIMES { calm } else { 0 });
        let mut times: Vec<f32> = group.iter().flat_map(|(track, _)| track.times.iter().copied()).collect();
        times.sort_by(f32::total_cmp);
        times.dedup();
        let dense: Vec<Track> = group.iter().map(|(track, _)| track.resampled(&times, Interpolation::Linear)).collect();
        let keys = needed_keys(&dense.iter().map(|track| (track, tolerance(track))).collect::<Vec<_>>());
        done.extend(dense.iter().map(|track| with_keys(track, &keys)));
    }
    done
}
