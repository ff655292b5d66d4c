//! Smooths linear translation keys.

use glam::Vec4;

use crate::animation::{Clip, Interpolation, Property, Track};

pub fn splined(clip: &Clip) -> Clip {
    clip.with_tracks(clip.tracks().map(splined_track))
}

/// A linear translation as a uniform Catmull-Rom spline; any other track as it is.
fn splined_track(track: Track) -> Track {
    let count = track.times.len();
    if track.channel.property != Property::Translation || track.interpolation != Interpolation::Linear || count < 2 {
        return track;
    }
    let (points, times) = (&track.values, &track.times);
    let (before_first, after_last) = if points[0] == points[count - 1] { (count - 2, 1) } else { (0, count - 1) };
    let values = (0..count).flat_map(|key| {
        let before = key.checked_sub(1).unwrap_or(before_first);
        let after = if key + 1 < count { key + 1 } else { after_last };
        let slope = (points[after] - points[before]) * 0.5;
        let per_second = |span: f32| if span > 0.0 { slope / span } else { Vec4::ZERO };
        let (arriving, leaving) =
            (times[key] - times[key.saturating_sub(1)], times[(key + 1).min(count - 1)] - times[key]);
        [per_second(arriving), points[key], per_second(leaving)]
    });
    Track { interpolation: Interpolation::Cubic, values: values.collect(), ..track }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::translation;

    #[test]
    fn a_spline_repeats_its_end_keys_unless_the_path_is_closed() {
        let spline = |keys: &[(f32, f32)]| splined_track(translation(Interpolation::Linear, keys));
        // Half way, Catmull-Rom is (−p0 + 9·p1 + 9·p2 − p3) / 16, however the keys are spaced.
        let open = spline(&[(0.0, 0.0), (1.0, 16.0), (3.0, 48.0)]);
        assert_eq!([0.5, 2.0].map(|time| open.sample(time).x), [6.0, 33.0]);
        let closed = spline(&[(0.0, 0.0), (1.0, 16.0), (2.0, 32.0), (3.0, 0.0)]);
        assert_eq!(closed.sample(0.5).x, 5.0);
    }
}
