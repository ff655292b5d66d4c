//! Paints a graph's boxes and arrows, at the view's place and scale.

use egui::emath::TSTransform;
use egui::{Align2, Color32, Pos2, Rect, Stroke, StrokeKind, Ui, vec2};

use super::layout::rect_at;
use crate::viewer::panels::theme;
use crate::viewer::panels::widgets::{self, clipped_text};

pub struct Canvas<'a> {
    pub ui: &'a Ui,
    pub to_screen: TSTransform,
}

#[derive(Default)]
pub struct Lighting {
    /// How much of the pose it gives.
    pub share: f32,
    /// How far through its lap the live state is.
    pub progress: Option<f32>,
    pub outline: Option<Color32>,
    pub is_first: bool,
}

impl Canvas<'_> {
    pub fn state(&self, place: Pos2, name: &str, lighting: Lighting) {
        let (rect, painter) = (self.to_screen * rect_at(place), self.ui.painter());
        let outline = Stroke::new(
            1.0,
            lighting.outline.unwrap_or(if lighting.progress.is_some() { theme::ACCENT } else { theme::LINE }),
        );
        painter.rect(
            rect,
            5.0,
            theme::RAISED.lerp_to_gamma(theme::ACCENT_DIM, lighting.share),
            outline,
            StrokeKind::Inside,
        );
        if let Some(progress) = lighting.progress {
            let track = rect.shrink2(vec2(5.0, 0.0)).x_range();
            painter.hline(
                track.min..=egui::lerp(track, progress),
                rect.bottom() - 3.5,
                Stroke::new(2.0, theme::ACCENT),
            );
        }
        if lighting.is_first {
            widgets::arrow(self.ui, rect.left_center() + vec2(7.0, 0.0), vec2(3.0, 0.0), theme::FAINT);
        }
        self.label(rect, name, theme::TEXT);
    }

    /// It looks like a stack of states.
    pub fn door(&self, place: Pos2, title: &str, lighting: Lighting) {
        let below = self.to_screen * rect_at(place + vec2(3.0, 3.0));
        self.ui.painter().rect(below, 5.0, theme::WELL, Stroke::new(1.0, theme::FAINT), StrokeKind::Inside);
        self.state(place, title, lighting);
    }

    pub fn any_state(&self, place: Pos2) {
        let rect = self.to_screen * rect_at(place);
        self.ui.painter().rect_stroke(rect, rect.height() / 2.0, Stroke::new(1.0, theme::LINE), StrokeKind::Inside);
        self.label(rect, "Any state", theme::FAINT);
    }

    fn label(&self, rect: Rect, name: &str, color: Color32) {
        // In a few sizes, as each is drawn into the atlas anew.
        let size = (12.5 * self.to_screen.scaling).round().clamp(9.0, 16.0);
        let name = widgets::shortened(self.ui, name, size, rect.width() - 18.0);
        clipped_text(self.ui, rect.center(), Align2::CENTER_CENTER, &name, size, color, rect.width());
    }

    /// A dot runs along it as far as its fade has come.
    pub fn arrow(&self, ends: [Pos2; 2], color: Color32, width: f32, progress: Option<f32>) {
        let [tail, head] = ends.map(|end| self.to_screen * end);
        self.ui.painter().line_segment([tail, head], Stroke::new(width, color));
        widgets::arrow(self.ui, tail.lerp(head, 0.6), (head - tail).normalized() * (3.2 + width), color);
        if let Some(progress) = progress {
            self.ui.painter().circle_filled(tail.lerp(head, progress), 3.5, theme::TEXT);
        }
    }
}
