//! Between seconds of a clip and points across its strip.

use egui::Rangef;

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
