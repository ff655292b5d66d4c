//! Drops the keys that their neighbours predict.

use glam::Vec4;

use crate::animation::{Interpolation, Track, angle_between, quat};

/// The result stays within `tolerance` (radians for a rotation) at every key. Cubic tracks stay whole.
pub fn simplify(track: &Track, tolerance: f32) -> Track<'static> {
    if track.interpolation == Interpolation::Cubic {
        return track.clone().into_owned();
    }
    if track.values.iter().all(|&value| gap(track, value, track.values[0]) <= tolerance) {
        return Track::constant(track.channel, track.values[0]);
    }
    with_keys(track, &needed_keys(&[(track, tolerance)]))
}

pub fn with_keys(track: &Track, keys: &[usize]) -> Track<'static> {
    let (times, values): (Vec<f32>, Vec<Vec4>) = keys.iter().map(|&key| (track.times[key], track.values[key])).unzip();
    Track::new(track.channel, track.interpolation, times, values)
}

fn gap(track: &Track, a: Vec4, b: Vec4) -> f32 {
    if track.channel.is_rotation() { angle_between(quat(a), quat(b)) } else { a.distance(b) }
}

/// For one or more tracks with the same times, each with its tolerance.
pub fn needed_keys(tracks: &[(&Track, f32)]) -> Vec<usize> {
    let times = &tracks[0].0.times;
    // Keeps the key that a span predicts worst and splits there, until every span is good enough.
    let mut kept = vec![false; times.len()];
    let mut spans = vec![(0, times.len() - 1)];
    while let Some((from, to)) = spans.pop() {
        (kept[from], kept[to]) = (true, true);
        let excess = |key: usize, &(track, tolerance): &(&Track, f32)| {
            let predicted = match (track.interpolation, times[to] - times[from]) {
                (Interpolation::Linear, span) if span > 0.0 => {
                    track.interpolate(track.values[from], track.values[to], (times[key] - times[from]) / span)
                }
                _ => track.values[from],
            };
            gap(track, track.values[key], predicted) / tolerance.max(1e-20)
        };
        let at = |key: usize| (key, tracks.iter().map(|track| excess(key, track)).fold(0.0, f32::max));
        let worst = (from + 1..to).map(at).max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((key, _)) = worst.filter(|(_, excess)| *excess > 1.0) {
            // Halving long spans keeps the work near n log n for any curve.
            let key = if to - from > 1024 { from.midpoint(to) } else { key };
            spans.extend([(from, key), (key, to)]);
        }
    }
    (0..times.len()).filter(|&key| kept[key]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::translation;

    #[test]
    fn simplifying_keeps_only_the_corner() {
        let track = translation(Interpolation::Linear, &[(0.0, 0.0), (1.0, 1.01), (2.0, 2.0), (3.0, 1.0), (4.0, 0.0)]);
        assert_eq!(*simplify(&track, 0.05).times, [0.0, 2.0, 4.0]);
        assert_eq!(*simplify(&track, 0.005).times, [0.0, 1.0, 2.0, 4.0]);
    }
}
