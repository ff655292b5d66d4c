//! Works on values that are evenly spaced in time.

use std::ops::Range;

/// From 1 at 0 to 0 at 1, and level at both.
pub fn fading(share: f32) -> f32 {
    let left = (1.0 - share).clamp(0.0, 1.0);
    left * left * (3.0 - 2.0 * left)
}

/// The frames of a clip, both ends included.
#[derive(Clone, Copy)]
pub struct Frames {
    pub count: usize,
    /// Seconds from one to the next.
    pub step: f32,
    /// The last is the first again, and what is done at one end has to go on at the other.
    pub loops: bool,
}

impl Frames {
    /// The frames to work through: of a loop, with a lap before it and one after.
    pub fn unrolled(self) -> impl Iterator<Item = usize> {
        let lap = if self.loops { self.count - 1 } else { usize::MAX };
        (0..if self.loops { 3 * lap + 1 } else { self.count }).map(move |frame| frame % lap)
    }

    /// Where the clip's own frames lie among those.
    pub fn own(self) -> Range<usize> {
        let start = if self.loops { self.count - 1 } else { 0 };
        start..start + self.count
    }

    fn over_windows(self, values: &[f32], seconds: f32, of: impl Fn(&[f32]) -> f32) -> Vec<f32> {
        let (all, reach): (Vec<f32>, _) = (self.unrolled().map(|frame| values[frame]).collect(), self.reach(seconds));
        self.own().map(|frame| of(&all[frame.saturating_sub(reach)..all.len().min(frame + reach + 1)])).collect()
    }

    fn reach(self, seconds: f32) -> usize {
        (seconds / self.step).round().clamp(1.0, 64.0) as usize
    }

    /// Each value is mixed with those up to `seconds` away.
    pub fn blurred(self, values: &[f32], seconds: f32) -> Vec<f32> {
        let mean = |window: &[f32]| window.iter().sum::<f32>() / window.len() as f32;
        self.over_windows(&self.over_windows(values, seconds / 2.0, mean), seconds / 2.0, mean)
    }

    /// A smooth curve that is nowhere below the values, which are not negative.
    pub fn envelope(self, values: &[f32], seconds: f32) -> Vec<f32> {
        let widest = 2.0 * self.reach(seconds / 2.0) as f32 * self.step;
        self.blurred(&self.over_windows(values, widest, |window| window.iter().copied().fold(0.0, f32::max)), seconds)
    }
}
