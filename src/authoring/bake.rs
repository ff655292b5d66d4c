//! Samples a clip ahead, so that playing it interpolates nothing.

use crate::animation::{Clip, Interpolation};

/// Samples at `k / rate`, each held until the next.
pub fn baked(clip: &Clip, rate: f64) -> Clip {
    let times: Vec<f32> = (0..sample_count(clip, rate)).map(|k| (k as f64 / rate) as f32).collect();
    clip.with_tracks(clip.tracks().map(|track| track.resampled(&times, Interpolation::Step)))
}

/// How many keys [`baked`] would make.
pub fn key_count(clip: &Clip, rate: f64) -> usize {
    let moving = clip.tracks().filter(|track| track.times.len() > 1).count();
    sample_count(clip, rate).saturating_mul(moving.max(1))
}

fn sample_count(clip: &Clip, rate: f64) -> usize {
    ((f64::from(clip.duration) * rate + 1e-4) as usize).saturating_add(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::translation;

    #[test]
    fn a_baked_clip_shows_the_latest_sample() {
        let clip = baked(&Clip::new("", 1.0, [translation(Interpolation::Linear, &[(0.0, 0.0), (1.0, 100.0)])]), 4.0);
        let track = clip.tracks().next().unwrap();
        assert_eq!([0.24, 0.25, 0.99, 1.0].map(|time| track.sample(time).x), [0.0, 25.0, 75.0, 100.0]);
    }
}
