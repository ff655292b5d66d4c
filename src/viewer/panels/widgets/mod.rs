//! Small parts that the panels share.

pub mod tree;

use egui::{Align2, Color32, FontId, Pos2, Rect, Response, RichText, Sense, Ui, vec2};

use super::theme;

pub const ROW_HEIGHT: f32 = 21.0;

pub fn heading(ui: &mut Ui, title: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(title.to_uppercase()).small().extra_letter_spacing(0.8).color(theme::FAINT));
}

/// Covers the window. Returns whether the user has asked to close it.
pub fn modal(ui: &Ui, id: egui::Id, contents: impl FnOnce(&mut Ui)) -> bool {
    egui::Modal::new(id).frame(egui::Frame::popup(ui.style()).inner_margin(16)).show(ui.ctx(), contents).should_close()
}

pub fn hint(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).color(theme::FAINT)).wrap());
}

/// A label of fixed width, then the widgets.
pub fn field<R>(ui: &mut Ui, label: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        let (rect, response) = ui.allocate_exact_size(vec2(62.0, 20.0), Sense::hover());
        if clipped_text(ui, rect.left_center(), Align2::LEFT_CENTER, label, 13.0, theme::FAINT, rect.width()).width()
            > rect.width() - 10.0
        {
            response.on_hover_text(label);
        }
        ui.spacing_mut().slider_width = ui.available_width() - 54.0;
        add(ui)
    });
    row.inner
}

/// From 0 to 1. It leaves a value alone until it is dragged, so that showing a scene never edits it.
pub fn fraction(ui: &mut Ui, value: &mut f64, tip: &str) -> bool {
    let mut shown = *value;
    let slider = egui::Slider::new(&mut shown, 0.0..=1.0).fixed_decimals(2).clamping(egui::SliderClamping::Edits);
    let changed = ui.add(slider).on_hover_text(tip).changed();
    if changed {
        *value = shown.clamp(0.0, 1.0);
    }
    changed
}

pub fn three_numbers(ui: &mut Ui, values: &mut [f64; 3], speed: f64, tip: &str) {
    let width = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0 - 1.0;
    let decimals = (-speed.log10()).ceil().clamp(0.0, 6.0) as usize;
    for (value, axis) in values.iter_mut().zip(["X", "Y", "Z"]) {
        let mut shown = *value;
        if ui
            .add_sized([width, 20.0], egui::DragValue::new(&mut shown).speed(speed).max_decimals(decimals))
            .on_hover_text(format!("{tip}, {axis}"))
            .changed()
            && shown.abs() < 1e9
        {
            *value = shown;
        }
    }
}

pub fn search_box(ui: &mut Ui, text: &mut String, placeholder: &str, tip: &str) -> Response {
    ui.add(egui::TextEdit::singleline(text).hint_text(placeholder).desired_width(f32::INFINITY).margin(vec2(6.0, 4.0)))
        .on_hover_text(tip)
}

/// Whether every word of the search is somewhere in the text, but for those after a `-`, which must not be.
pub fn matches(search: &str, text: &str) -> bool {
    let has = |word: &str| text.to_lowercase().contains(&word.to_lowercase());
    search
        .split_whitespace()
        .all(|word| word.strip_prefix('-').map_or_else(|| has(word), |word| word.is_empty() || !has(word)))
}

/// A whole row of a list, filled when it is selected or under the pointer.
pub fn list_row(ui: &mut Ui, selected: bool) -> (Rect, Response) {
    row_of_height(ui, ROW_HEIGHT, selected)
}

pub fn row_of_height(ui: &mut Ui, height: f32, selected: bool) -> (Rect, Response) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    if selected || response.hovered() {
        ui.painter().rect_filled(rect, 3.0, if selected { theme::ACCENT_DIM } else { theme::RAISED });
    }
    (rect, response)
}

/// One line that ends in an ellipsis if it is wider than `width`.
pub fn clipped_text(ui: &Ui, at: Pos2, anchor: Align2, text: &str, size: f32, color: Color32, width: f32) -> Rect {
    let mut job =
        egui::text::LayoutJob::simple_singleline(text.chars().take(300).collect(), FontId::proportional(size), color);
    job.wrap = egui::text::TextWrapping::truncate_at_width(width.max(0.0));
    let galley = ui.painter().layout_job(job);
    let rect = anchor.anchor_size(at, galley.size());
    ui.painter().galley(rect.min, galley, color);
    rect
}

/// Shortens from the middle: the names in a pack tend to differ only at their ends.
pub fn shortened(ui: &Ui, text: &str, size: f32, width: f32) -> String {
    let letters: Vec<char> = text.chars().collect();
    let keeping = |kept: usize| {
        letters[..kept / 3].iter().chain(&['…']).chain(&letters[letters.len() - (kept - kept / 3)..]).collect()
    };
    let whole = (letters.len() <= 100).then(|| text.to_owned());
    whole
        .into_iter()
        .chain((0..letters.len().min(100)).rev().map(keeping))
        .find(|text| fits(ui, text, size, width))
        .unwrap_or_default()
}

pub fn fits(ui: &Ui, text: &str, size: f32, width: f32) -> bool {
    ui.painter().layout_no_wrap(text.to_owned(), FontId::proportional(size), theme::TEXT).size().x <= width
}

/// A filled triangle that points along `direction`.
pub fn arrow(ui: &Ui, center: Pos2, direction: egui::Vec2, color: Color32) {
    let corners = vec![
        center + direction,
        center - direction * 0.7 + direction.rot90(),
        center - direction * 0.7 - direction.rot90(),
    ];
    ui.painter().add(egui::Shape::convex_polygon(corners, color, egui::Stroke::NONE));
}

/// The first of 1, 2, 5, 10, 20 and so on, times a power of ten, that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = 10.0_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|step| step * decade).into_iter().find(|&step| step >= least).unwrap_or(decade * 10.0)
}

/// Scrolls a list of [`ROW_HEIGHT`] rows to one of them; the cursor stands at row `first_shown`.
pub fn reveal_row(ui: &Ui, row: usize, first_shown: usize) {
    let top = ui.cursor().min + vec2(0.0, (row as f32 - first_shown as f32 - 1.0) * ROW_HEIGHT);
    ui.scroll_to_rect_animation(
        Rect::from_min_size(top, vec2(1.0, 3.0 * ROW_HEIGHT)),
        None,
        egui::style::ScrollAnimation::none(),
    );
}
