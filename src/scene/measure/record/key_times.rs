//! The times at which a scene has to be looked at, for no key of its clips to go unseen.

use super::jumps::{JUMP, Jump, jumps, steps};
use crate::animation::Clip;
use crate::scene::Scene;

/// Eighteen minutes at 60 keys a second. A scene with more is looked at evenly.
pub const MAX_KEY_TIMES: usize = 1 << 16;
/// Seconds. A longer gap between keys may hide a curve or a fade, and is filled at [`FILL_RATE`].
const LONGEST_GAP: f64 = 0.05;
const FILL_RATE: f64 = 30.0;

/// In order, from 0.
pub fn key_times(scene: &Scene) -> Vec<f64> {
    let end = scene.duration();
    let evenly = || (0..MAX_KEY_TIMES).map(|index| end * index as f64 / MAX_KEY_TIMES as f64).collect();
    let (Ok(keys), Ok(cuts)) = (jumps(scene, end, every_key), jumps(scene, end, steps)) else { return evenly() };
    // A hair after a key, or rounding would decide on which side of a step it is.
    let hair = |time: f64| (JUMP / 5.0).max(time * 3e-7);
    let is_the_last_wrap = |jump: &Jump| jump.is_wrap && jump.time > end - JUMP;
    let after = keys.iter().filter(|key| !is_the_last_wrap(key)).map(|key| key.time + hair(key.time));
    let before =
        cuts.iter().map(|cut| (cut.time - hair(cut.time) * if is_the_last_wrap(cut) { 1.0 } else { 5.0 }).max(0.0));
    let mut known: Vec<f64> = after.chain(before).collect();
    known.sort_by(f64::total_cmp);
    known
        .extend(known.last().is_none_or(|last| *last < end - JUMP).then_some(end - hair(end)).filter(|end| *end > 0.0));

    let mut times = vec![0.0];
    for next in known {
        let last = times[times.len() - 1];
        let parts = if next - last > LONGEST_GAP { ((next - last) * FILL_RATE).round() as usize } else { 1 };
        if times.len().saturating_add(parts) > MAX_KEY_TIMES {
            return evenly();
        }
        times.extend((1..=parts).map(|part| last + (next - last) * part as f64 / parts as f64));
    }
    times
}

fn every_key(clip: &Clip) -> Vec<f32> {
    let mut times: Vec<f32> = clip.tracks().flat_map(|track| track.times.to_vec()).collect();
    times.sort_by(f32::total_cmp);
    times.dedup();
    times
}
