//! Drops the keys of one track that their neighbours predict.

use glam::Vec4;

use crate::animation::{Interpolation, Track, angle_between, quat};

/// The result stays within `tolerance` (radians for a rotation) at every key. Cubic tracks stay whole.
pub fn simplify(track: &Track, tolerance: f32) -> Track<'static> {
    let (times, values) = (&track.times, &track.values);
    let gap =
        |a: Vec4, b: Vec4| if track.channel.is_rotation() { angle_between(quat(a), quat(b)) } else { a.distance(b) };
    if track.interpolation == Interpolation::Cubic {
        return track.clone().into_owned();
    }
    if values.iter().all(|&value| gap(value, values[0]) <= tolerance) {
        return Track::constant(track.channel, values[0]);
    }

    // Keeps the key that a span predicts worst and splits there, until every span is good enough.
    let mut kept = vec![false; times.len()];
    let mut spans = vec![(0, times.len() - 1)];
    while let Some((from, to)) = spans.pop() {
        (kept[from], kept[to]) = (true, true);
        let predicted = |key: usize| match (track.interpolation, times[to] - times[from]) {
            (Interpolation::Linear, span) if span > 0.0 => {
                track.interpolate(values[from], values[to], (times[key] - times[from]) / span)
            }
            _ => values[from],
        };
        let worst =
            (from + 1..to).map(|key| (key, gap(values[key], predicted(key)))).max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((key, _)) = worst.filter(|(_, error)| *error > tolerance) {
            // Halving long spans keeps the work near n log n for any curve.
            let key = if to - from > 1024 { from.midpoint(to) } else { key };
            spans.extend([(from, key), (key, to)]);
        }
    }
    let (times, values): (Vec<f32>, Vec<Vec4>) =
        (0..times.len()).filter(|&key| kept[key]).map(|key| (times[key], values[key])).unzip();
    Track::new(track.channel, track.interpolation, times, values)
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
