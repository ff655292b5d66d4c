//! The scene's clock with each layer's plays along it, to scrub and to edit.

use egui::{Align2, CursorIcon, Rect, Response, Sense, Stroke, Ui, pos2, vec2};

use super::axis::Span;
use super::bars::{self, Bar, Part};
use crate::animation::{Fades, Layer, Play};
use crate::viewer::editor::selection::Select;
use crate::viewer::editor::takes::Take;
use crate::viewer::editor::timeline::Transport;
use crate::viewer::editor::{Command, Editor};
use crate::viewer::panels::widgets::{clipped_text, round_step};
use crate::viewer::panels::{Desk, takes, theme};

const RULER: f32 = 16.0;
const ROW: f32 = 19.0;
/// Rows shrink to share this height when there are many.
const MAX_HEIGHT: f32 = 5.0 * ROW;

/// What a press took hold of.
#[derive(Clone, Copy)]
struct Grip {
    /// The play as it was then; `None` on the ruler or between bars.
    held: Option<(Play, Part)>,
    time: f64,
}

#[derive(Default)]
pub struct SceneStrip {
    span: Span,
    grip: Option<Grip>,
}

impl SceneStrip {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, name_width: f32) {
        let (editor, actor) = (desk.editor, desk.editor.selected());
        // A per-bone layer may run two clips at once.
        let lanes = |layer: &Layer| if layer.fades == Fades::PerBone { 2.0 } else { 1.0 };
        let all_lanes: f32 = actor.layers.iter().map(lanes).sum();
        let row_height = ROW.min(MAX_HEIGHT / all_lanes);
        let (whole, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), RULER + row_height * all_lanes + 2.0), Sense::hover());
        let strip = whole.with_min_x(whole.left() + name_width);
        let response = ui.interact(strip, ui.scope_id().with("scene"), Sense::click_and_drag());
        self.scroll(ui, editor, &response);
        ui.painter().rect_filled(strip, 3.0, theme::WELL);
        status(ui, editor, Rect::from_min_size(whole.min, vec2(name_width, RULER)));

        let (mut top, mut all) = (whole.top() + RULER, Vec::new());
        for (index, layer) in actor.layers.iter().enumerate() {
            let row = Rect::from_min_size(pos2(whole.left(), top), vec2(whole.width(), row_height * lanes(layer)));
            top = row.bottom();
            layer_name(ui, desk, index, row.with_max_x(strip.left()));
            all.extend(bars::of(editor, index, layer, row.with_min_x(strip.left()).shrink2(vec2(0.0, 1.0)), self.span));
        }
        let mut inside = ui.new_child(egui::UiBuilder::new().max_rect(strip));
        inside.set_clip_rect(strip);
        self.ruler(&inside, editor, strip);
        bars::paint(&inside, editor, &all);
        let color = if editor.taking.is_recording() { theme::ERROR } else { theme::ACCENT };
        inside.painter().vline(self.span.x(strip, editor.clock.time()), strip.y_range(), Stroke::new(2.0, color));
        self.follow_the_pointer(ui, desk, &response, &all);
        if self.grip.is_none() {
            explain(response, &all);
        }
    }

    fn scroll(&mut self, ui: &Ui, editor: &Editor, response: &Response) {
        let (span, now, strip) = (&mut self.span, editor.clock.time(), response.rect);
        if response.hovered() {
            let zoom = f64::from(-ui.input(|input| input.smooth_scroll_delta.y) * 0.003).exp();
            let seconds = (span.seconds * zoom).clamp(1.0, 3600.0);
            *span = Span { start: now - (now - span.start) * seconds / span.seconds, seconds };
        }
        match response.interact_pointer_pos() {
            Some(pointer) => {
                // Past either edge the strip scrolls, the faster the further.
                let share = f64::from((pointer.x - strip.left()) / strip.width());
                span.start += (share - share.clamp(0.0, 1.0)) * span.seconds * 0.2;
            }
            // The play that is being edited stays in view.
            None if editor.selected_play().is_some() && !editor.taking.loops() && !editor.clock.is_paused() => {}
            None => {
                span.start =
                    span.start.min(now).max(now - span.seconds * if editor.clock.is_paused() { 1.0 } else { 0.8 })
            }
        }
        span.start = span.start.max(0.0);
    }

    fn follow_the_pointer(&mut self, ui: &Ui, desk: &mut Desk, response: &Response, bars: &[Bar]) {
        let (strip, span) = (response.rect, self.span);
        let time_at =
            |x: f32| span.start + f64::from((x - strip.left()) / strip.width()).clamp(0.0, 1.0) * span.seconds;
        let Some(pointer) = response.interact_pointer_pos() else {
            self.grip = None;
            return;
        };
        let grip = *self.grip.get_or_insert_with(|| {
            let pressed = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            Grip { held: bars::under(bars, pressed), time: time_at(pressed.x) }
        });
        let dragged = |from: f64| ((from + time_at(pointer.x) - grip.time).max(0.0) * 100.0).round() / 100.0;
        let select = |play: Play| Command::Take(Take::Select(play.cue));
        match grip.held {
            Some((play, _)) if response.clicked() => desk.send(select(play)),
            Some(_) if !response.dragged() => {}
            // What plays from the start fills the row, where people expect to scrub.
            Some((play, part)) if play.at > 0.0 => {
                desk.send(select(play));
                desk.send(Command::Take(match part {
                    Part::Body => Take::Move(dragged(play.at)),
                    Part::Fade => Take::SetFade(dragged(play.easing())),
                }));
            }
            _ => desk.send(Command::Transport(Transport::Scrub(time_at(pointer.x)))),
        }
    }

    fn ruler(&self, ui: &Ui, editor: &Editor, strip: Rect) {
        let span = self.span;
        if let Some([from, to]) = editor.looped_span() {
            let looped =
                Rect::from_x_y_ranges(span.x(strip, from)..=span.x(strip, to), strip.top()..=strip.top() + RULER);
            ui.painter().rect_filled(looped, 2.0, theme::ACCENT_DIM);
        }
        let step = round_step(span.seconds * 60.0 / f64::from(strip.width().max(60.0)));
        for index in 0..=(span.seconds / step) as u32 + 1 {
            let time = ((span.start / step).floor() + f64::from(index)) * step;
            ui.painter().vline(span.x(strip, time), strip.y_range(), Stroke::new(1.0, theme::PANEL));
            let (at, text) =
                (pos2(span.x(strip, time) + 3.0, strip.top() + 1.0), format!("{} s", (time * 1e3).round() / 1e3));
            clipped_text(ui, at, Align2::LEFT_TOP, &text, 10.5, theme::FAINT, 80.0);
        }
        // A tick for each cue that steers.
        let locomotion = &editor.selected().locomotion;
        for ramps in locomotion.parameters.iter().chain([&locomotion.heading]).map(|parameter| parameter.ramps()) {
            let [first, end] = [span.start, span.end()].map(|time| ramps.partition_point(|ramp| ramp.at < time));
            for ramp in ramps[first..end].iter().step_by(1 + (end - first) / 300) {
                let tick = strip.top() + RULER - 3.0..=strip.top() + RULER;
                ui.painter().vline(span.x(strip, ramp.at), tick, Stroke::new(1.5, theme::ACCENT));
            }
        }
    }
}

fn status(ui: &Ui, editor: &Editor, rect: Rect) {
    let Some((word, tip)) = takes::status(editor) else { return };
    let color = if editor.taking.is_recording() { theme::ERROR } else { theme::FAINT };
    clipped_text(ui, rect.left_center(), Align2::LEFT_CENTER, word, 11.0, color, rect.width() - 4.0);
    ui.interact(rect, ui.scope_id().with("status"), Sense::hover()).on_hover_text(tip);
}

fn layer_name(ui: &Ui, desk: &mut Desk, layer: usize, rect: Rect) {
    let color = if layer == desk.editor.selection.layer() { theme::ACCENT } else { theme::FAINT };
    let name = &desk.editor.selected().layer_names[layer];
    clipped_text(ui, rect.left_center(), Align2::LEFT_CENTER, name, rect.height().min(12.0), color, rect.width() - 8.0);
    let response = ui.interact(rect, ui.scope_id().with(("layer", layer)), Sense::click());
    desk.wire(response, "Select this layer", Command::Select(Select::Layer(layer)));
}

fn explain(response: Response, bars: &[Bar]) {
    let (cursor, tip) = match response.hover_pos().and_then(|pointer| bars::under(bars, pointer)) {
        Some((_, Part::Fade)) => (CursorIcon::ResizeHorizontal, "Drag to set the fade"),
        Some((play, _)) if play.at > 0.0 => (CursorIcon::Grab, "Drag to move this play; click to loop or delete it"),
        _ => (CursorIcon::Default, "Drag to scrub back through the fades; the wheel zooms"),
    };
    response.on_hover_cursor(cursor).on_hover_text(tip);
}
