//! Lowers the picture's quality while things move, if that is what 30 frames a second take.

use std::time::Duration;

use crate::render::{Look, Shadows};

/// Shadows on the body, samples a pixel, and the share of the view's width and height that is drawn.
const LEVELS: [(Shadows, u32, f32); 7] = [
    (Shadows::Full, 4, 1.0),
    (Shadows::Quick, 4, 1.0),
    (Shadows::Quick, 1, 1.0),
    (Shadows::Quick, 1, 0.8),
    (Shadows::None, 1, 0.8),
    (Shadows::None, 1, 0.64),
    (Shadows::None, 1, 0.5),
];
const TOO_SLOW: Duration = Duration::from_millis(33);
/// The next level up costs about a fifth more.
const ROOM_TO_SPARE: Duration = Duration::from_millis(27);
/// How much longer than the display's period a frame may take and still be on time.
const JITTER: f32 = 1.12;
const FRAMES_JUDGED: usize = 9;
const CALM_JUDGEMENTS: u32 = 3;

#[derive(Default)]
pub struct Quality {
    level: usize,
    /// The best level that is ever tried.
    best: usize,
    frames: Vec<Duration>,
    calm: u32,
    has_risen: bool,
    /// Each rise that did not hold doubles the wait before the next, so that the picture does not pump.
    failed_rises: u32,
    /// No frame comes sooner than the display refreshes, however little it draws.
    refresh_period: Duration,
    /// The same as it was found by trying, where the system tells nothing or tells wrong.
    least_interval: Duration,
    at_best_quality: Duration,
    /// `least_interval` is a guess that the next judgement, at the best level, has to bear out.
    is_guessing: bool,
}

impl Quality {
    pub fn set_refresh_period(&mut self, period: Option<Duration>) {
        self.refresh_period = period.unwrap_or_default();
    }

    /// A software driver takes a tenth of a second and more for the sky's maps, so it only draws them at rest.
    pub fn expect_software(&mut self, is_software: bool) {
        self.best = usize::from(is_software);
        self.level = self.level.max(2 * self.best);
    }

    /// Takes the time from one moving frame to the next.
    pub fn observe(&mut self, interval: Duration) {
        self.frames.push(interval);
        if self.frames.len() < FRAMES_JUDGED {
            return;
        }
        // The median, since a frame that compiles a shader says nothing of the rest.
        self.frames.sort();
        let median = std::mem::take(&mut self.frames)[FRAMES_JUDGED / 2];
        self.least_interval = self.least_interval.min(median);
        let pace = self.refresh_period.max(self.least_interval).mul_f32(JITTER);
        let is_slow = median > TOO_SLOW.max(pace);
        self.calm = if median < ROOM_TO_SPARE.max(pace) { self.calm + 1 } else { 0 };
        if self.level <= 2 * self.best {
            self.at_best_quality = median;
        }
        if std::mem::take(&mut self.is_guessing) && is_slow {
            // It was no slow display, but other programs that had the processor.
            (self.level, self.least_interval) = (LEVELS.len() - 1, Duration::ZERO);
        } else if is_slow && self.level + 1 == LEVELS.len() && median.mul_f32(JITTER) > self.at_best_quality {
            // A sixteenth of the samples is no faster, so the time goes to waiting.
            (self.level, self.least_interval, self.is_guessing) = (self.best, median, true);
        } else if is_slow && self.level + 1 < LEVELS.len() {
            self.level += 1;
            self.failed_rises += u32::from(std::mem::take(&mut self.has_risen));
        } else if self.level > self.best && self.calm >= CALM_JUDGEMENTS << self.failed_rises.min(8) {
            (self.level, self.calm, self.has_risen) = (self.level - 1, 0, true);
        }
    }

    pub fn lowered(&self, look: &Look) -> Look {
        let (shadows, samples, share) = LEVELS[self.level];
        let size = look.size.map(|side| ((side as f32 * share).round() as u32).max(1));
        Look {
            shadows: shadows.min(look.shadows),
            samples: samples.min(look.samples),
            size,
            line_scale: look.line_scale * share,
            ..look.clone()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(quality: &mut Quality, frames: usize, milliseconds: u64) -> (u32, [u32; 2]) {
        (0..frames).for_each(|_| quality.observe(Duration::from_millis(milliseconds)));
        let look = quality.lowered(&Look::new([1000, 500]));
        (look.samples, look.size)
    }

    #[test]
    fn slow_frames_cost_the_shadows_then_the_samples_then_the_size_and_fast_ones_win_them_back() {
        let mut quality = Quality::default();
        after(&mut quality, 1, 900);
        assert_eq!(after(&mut quality, 8, 16), (4, [1000, 500]), "one slow frame is forgiven");
        assert_eq!(after(&mut quality, 9, 50), (4, [1000, 500]));
        assert_eq!(quality.lowered(&Look::new([1, 1])).shadows, Shadows::Quick);
        assert_eq!(after(&mut quality, 9, 50), (1, [1000, 500]));
        assert_eq!(after(&mut quality, 9, 50), (1, [800, 400]));
        assert_eq!(after(&mut quality, 900, 30), (1, [800, 400]));
        assert_eq!(after(&mut quality, 900, 10), (4, [1000, 500]));
    }

    #[test]
    fn waiting_for_a_slow_display_costs_no_quality() {
        let mut quality = Quality::default();
        quality.set_refresh_period(Some(Duration::from_secs(1) / 30));
        assert_eq!(after(&mut quality, 27, 34), (4, [1000, 500]));
        assert_eq!(after(&mut quality, 18, 67), (1, [1000, 500]), "every other refresh is missed");
        assert_eq!(after(&mut quality, 27, 34), (4, [1000, 500]));

        let mut untold = Quality::default();
        assert_eq!(after(&mut untold, 63, 42), (4, [1000, 500]), "lowering it did not help");
        assert_eq!(after(&mut untold, 27, 42), (4, [1000, 500]));
    }

    #[test]
    fn a_busy_machine_is_not_taken_for_a_slow_display() {
        let mut quality = Quality::default();
        assert_eq!(after(&mut quality, 63, 42), (4, [1000, 500]));
        assert_eq!(after(&mut quality, 9, 90), (1, [500, 250]), "full quality was slower after all");
        assert_eq!(after(&mut quality, 90, 42), (1, [500, 250]));
        assert_eq!(after(&mut quality, 27, 20), (1, [640, 320]));
        assert_eq!(after(&mut quality, 9, 42), (1, [500, 250]), "42 ms still counts as slow");
    }
}
