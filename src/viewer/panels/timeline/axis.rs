//! Between seconds and points across a strip.

use egui::{Rangef, Rect};

/// A whole clip.
pub struct Axis {
    pub span: Rangef,
    pub duration: f64,
    pub rate: f64,
}

impl Axis {
    pub fn x(&self, time: f64) -> f32 {
        egui::lerp(self.span, (time / self.duration).clamp(0.0, 1.0) as f32)
    }

    /// The nearest frame's time.
    pub fn time(&self, x: f32) -> f64 {
        ((f64::from((x - self.span.min) / self.span.span()) * self.duration * self.rate).round() / self.rate)
            .clamp(0.0, self.duration)
    }
}

/// The stretch of the scene's time in view.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: f64,
    pub seconds: f64,
}

impl Default for Span {
    fn default() -> Self {
        Self { start: 0.0, seconds: 12.0 }
    }
}

impl Span {
    pub fn end(self) -> f64 {
        self.start + self.seconds
    }

    pub fn x(self, strip: Rect, time: f64) -> f32 {
        egui::lerp(strip.x_range(), ((time - self.start) / self.seconds).clamp(-1.0, 2.0) as f32)
    }
}
