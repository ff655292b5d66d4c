//! Puts a clip's keys and its end on whole frames.

use glam::Vec4;

use crate::animation::{Clip, Interpolation, Track};

/// In frames: a key this near a frame is on it.
const SLACK: f64 = 0.02;

/// The nearest whole number, and 1 at least for a clip that lasts.
pub fn frame_count(duration: f32, rate: f64) -> usize {
    ((f64::from(duration) * rate).round() as usize).max(usize::from(duration > 0.0))
}

pub fn frame_time(frame: usize, rate: f64) -> f32 {
    (frame as f64 / rate) as f32
}

/// A length between frames goes to the nearest by a change of speed. Also tells whether any key lay between frames.
pub fn on_whole_frames(clip: &Clip, rate: f64) -> (Clip, bool) {
    let last = frame_count(clip.duration, rate);
    let frames_a_second = if last == 0 { rate } else { last as f64 / f64::from(clip.duration) };
    let frame_of = |time: f32| (f64::from(time) * frames_a_second).clamp(0.0, last as f64);
    let mut has_keys_between = false;
    let mut snapped = |track: Track| {
        if track.times.len() == 1 {
            return track.into_owned();
        }
        let on_frames = |(key, &time): (usize, &f32)| {
            let frame = frame_of(time);
            let is_inside = (0.0..=clip.duration).contains(&time);
            let is_on_it = (frame - frame.round()).abs() < SLACK;
            (is_inside && is_on_it).then(|| (frame.round() as usize, track.key(key)))
        };
        let exact: Option<Vec<(usize, Vec4)>> = track.times.iter().enumerate().map(on_frames).collect();
        let exact =
            exact.filter(|keys| keys.is_sorted_by(|a, b| a.0 < b.0) && track.interpolation != Interpolation::Cubic);
        has_keys_between |= exact.is_none();
        let keys = exact.unwrap_or_else(|| {
            let is_step = track.interpolation == Interpolation::Step;
            let around = |frame: f64| if is_step { [frame.round(); 2] } else { [frame.floor(), frame.ceil()] };
            let mut frames: Vec<usize> = match track.interpolation {
                Interpolation::Cubic => (0..=last).collect(),
                _ => track.linear_times(0.0).map(frame_of).flat_map(around).map(|frame| frame as usize).collect(),
            };
            frames.sort_unstable();
            frames.dedup();
            // A step goes to the nearest frame, and a jump on a frame has happened by then.
            let late = if is_step { 0.5 } else { 0.0 };
            frames
                .into_iter()
                .map(|frame| (frame, track.sample(((frame as f64 + late) / frames_a_second * (1.0 + 3e-7)) as f32)))
                .collect()
        });
        let (times, values): (Vec<f32>, Vec<Vec4>) =
            keys.into_iter().map(|(frame, value)| (frame_time(frame, rate), value)).unzip();
        let interpolation =
            if track.interpolation == Interpolation::Step { Interpolation::Step } else { Interpolation::Linear };
        Track::new(track.channel, interpolation, times, values)
    };
    let mut framed = clip.with_tracks(clip.tracks().map(&mut snapped));
    framed.duration = frame_time(last, rate);
    framed.authored_rate = Some(rate);
    (framed, has_keys_between)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::translation;

    #[test]
    fn a_length_between_frames_changes_speed_and_keeps_both_ends() {
        let clip = Clip::new("", 0.44, [translation(Interpolation::Linear, &[(0.0, 0.0), (0.165, 3.0), (0.44, 8.0)])]);
        let (framed, has_keys_between) = on_whole_frames(&clip, 10.0);
        let track = framed.tracks().next().unwrap();
        assert!(has_keys_between && framed.duration == 0.4);
        assert_eq!(*track.times, [0.0, 0.1, 0.2, 0.4]);
        assert!(track.values.iter().zip([0.0, 2.0, 4.0, 8.0]).all(|(value, x)| (value.x - x).abs() < 1e-3));
    }

    #[test]
    fn a_step_goes_to_the_nearest_frame() {
        let clip = Clip::new("", 1.0, [translation(Interpolation::Step, &[(0.0, 0.0), (0.23, 1.0), (0.68, 2.0)])]);
        let framed = on_whole_frames(&clip, 10.0).0;
        let track = framed.tracks().next().unwrap();
        assert_eq!([0.19, 0.21, 0.69, 0.71].map(|time| track.sample(time).x), [0.0, 1.0, 1.0, 2.0]);
    }
}
