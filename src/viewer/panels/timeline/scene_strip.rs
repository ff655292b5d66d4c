//! Each layer's plays and fades as bars along the scene's clock, with their live weights.

use egui::{Align2, Color32, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use crate::animation::{Fades, Layer, Looping, Play, Source};
use crate::viewer::editor::command::{Command, Transport};
use crate::viewer::panels::widgets::{clipped_text, round_step};
use crate::viewer::panels::{Desk, theme};

const RULER: f32 = 14.0;
const ROW: f32 = 19.0;
/// Rows shrink to share this height when there are many.
const MAX_HEIGHT: f32 = 5.0 * ROW;
const BAR: Color32 = Color32::from_rgb(0x3d, 0x44, 0x52);

/// The stretch of time in view.
pub struct SceneStrip {
    start: f64,
    seconds: f64,
}

impl Default for SceneStrip {
    fn default() -> Self {
        Self { start: 0.0, seconds: 12.0 }
    }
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
        ui.painter().rect_filled(strip, 3.0, theme::WELL);
        self.scrub_and_scroll(ui, desk, strip);

        let step = round_step(self.seconds * 60.0 / f64::from(strip.width().max(60.0)));
        let mut inside = ui.new_child(egui::UiBuilder::new().max_rect(strip));
        inside.set_clip_rect(strip);
        for time in
            (0..=(self.seconds / step) as u32 + 1).map(|index| ((self.start / step).floor() + f64::from(index)) * step)
        {
            inside.painter().vline(self.x(strip, time), strip.y_range(), Stroke::new(1.0, theme::PANEL));
            clipped_text(
                &inside,
                pos2(self.x(strip, time) + 3.0, strip.top() + 1.0),
                Align2::LEFT_TOP,
                &format!("{} s", (time * 1e3).round() / 1e3),
                10.5,
                theme::FAINT,
                80.0,
            );
        }
        let mut top = whole.top() + RULER;
        for (index, layer) in actor.layers.iter().enumerate() {
            let row = Rect::from_min_size(pos2(whole.left(), top), vec2(whole.width(), row_height * lanes(layer)));
            top = row.bottom();
            let color = if index == editor.selection.layer() { theme::ACCENT } else { theme::FAINT };
            clipped_text(
                ui,
                row.left_center(),
                Align2::LEFT_CENTER,
                &actor.layer_names[index],
                row_height.min(12.0),
                color,
                name_width - 8.0,
            );
            desk.wire(
                ui.interact(row.with_max_x(strip.left()), ui.scope_id().with(("layer", index)), Sense::click()),
                "Select this layer",
                Command::SelectLayer(index),
            );
            self.bars(&inside, desk, layer, row.with_min_x(strip.left()).shrink2(vec2(0.0, 1.0)));
        }
        self.steering(&inside, desk, strip);
        inside.painter().vline(self.x(strip, editor.clock.time()), strip.y_range(), Stroke::new(2.0, theme::ACCENT));
    }

    fn x(&self, strip: Rect, time: f64) -> f32 {
        egui::lerp(strip.x_range(), ((time - self.start) / self.seconds).clamp(-1.0, 2.0) as f32)
    }

    fn scrub_and_scroll(&mut self, ui: &Ui, desk: &mut Desk, strip: Rect) {
        let response = ui.interact(strip, ui.scope_id().with("scene"), Sense::click_and_drag());
        let now = desk.editor.clock.time();
        if response.hovered() {
            let seconds = (self.seconds * f64::from(-ui.input(|input| input.smooth_scroll_delta.y) * 0.003).exp())
                .clamp(1.0, 3600.0);
            (self.start, self.seconds) = (now - (now - self.start) * seconds / self.seconds, seconds);
        }
        match response.interact_pointer_pos() {
            Some(pointer) => {
                // Past either edge the strip scrolls, the faster the further.
                let share = f64::from((pointer.x - strip.left()) / strip.width());
                self.start += (share - share.clamp(0.0, 1.0)) * self.seconds * 0.2;
                desk.send(Command::Transport(Transport::Scrub(
                    self.start.max(0.0) + share.clamp(0.0, 1.0) * self.seconds,
                )));
            }
            None => {
                self.start =
                    self.start.min(now).max(now - self.seconds * if desk.editor.clock.is_paused() { 1.0 } else { 0.8 })
            }
        }
        self.start = self.start.max(0.0);
        response.on_hover_text(
            "Drag to scrub back through the fades; the wheel zooms. A new cue replaces the later ones on its layer",
        );
    }

    /// A tick on the ruler for each cue that steers.
    fn steering(&self, ui: &Ui, desk: &Desk, strip: Rect) {
        let locomotion = &desk.editor.selected().locomotion;
        for ramps in locomotion.parameters.iter().chain([&locomotion.heading]).map(|parameter| parameter.ramps()) {
            let [first, end] =
                [self.start, self.start + self.seconds].map(|time| ramps.partition_point(|ramp| ramp.at < time));
            for ramp in ramps[first..end].iter().step_by(1 + (end - first) / 300) {
                let span = strip.top() + RULER - 3.0..=strip.top() + RULER;
                ui.painter().vline(self.x(strip, ramp.at), span, Stroke::new(1.5, theme::ACCENT));
            }
        }
    }

    /// A bar rises over its fade, and ends where the next has fully faded in.
    fn bars(&self, ui: &Ui, desk: &Desk, layer: &Layer, row: Rect) {
        let (actor, now, plays) = (desk.editor.selected(), desk.editor.clock.time(), layer.plays());
        let (mut in_view, mut showing) = (Vec::new(), Vec::new());
        layer.showing(self.start, &mut in_view);
        in_view.extend(layer.started(self.start).len()..layer.started(self.start + self.seconds).len());
        layer.showing(now, &mut showing);
        let competes = |a: Source, b: Source| layer.fades == Fades::Pose || a == b || actor.rig().share_a_channel(a, b);
        let mut labels = Vec::new();
        for index in in_view.into_iter().rev().take(400).rev() {
            let (play, clip) = (&plays[index], plays[index].source);
            let Some(name) = actor.name_of(clip) else { continue };
            let next = plays[index + 1..].iter().take(64).find(|next| next.is_stop() || competes(clip, next.source));
            let share = layer
                .shares(now, &showing, |other| competes(clip, other))
                .find(|(known, _)| *known == index)
                .map_or(0.0, |(_, share)| share * layer.weight);
            // On a per-bone layer, clips that start with different bones get half the row each.
            let sources = || plays.iter().filter(|play| !play.is_stop()).map(|play| play.source);
            let first = sources().next().unwrap_or(clip);
            let is_split = layer.fades == Fades::PerBone && sources().take(64).any(|other| !competes(first, other));
            let lane = match (is_split, competes(first, clip)) {
                (false, _) => row,
                (true, true) => row.with_max_y(row.center().y),
                (true, false) => row.with_min_y(row.center().y),
            };
            let [start, full, leaving, end] = [
                play.at,
                play.at + play.fade,
                next.map_or(f64::MAX, |next| next.at),
                next.map_or(f64::MAX, |next| next.at + next.fade),
            ]
            .map(|time| self.x(row, time));
            let corners = vec![
                pos2(start, lane.bottom()),
                pos2(full.min(end), lane.top()),
                pos2(leaving.max(full).min(end), lane.top()),
                pos2(end, lane.bottom()),
            ];
            ui.painter().add(Shape::convex_polygon(
                corners,
                BAR.lerp_to_gamma(theme::ACCENT_DIM, share.min(1.0)),
                Stroke::new(1.0, theme::WELL),
            ));
            labels.push((
                lane,
                start.midpoint(full).max(row.left()) + 7.0,
                leaving.min(row.right()),
                label(name, play, share),
            ));
        }
        for (lane, left, right, text) in labels.into_iter().filter(|(_, left, right, _)| right - left > 22.0) {
            clipped_text(
                ui,
                pos2(left, lane.center().y),
                Align2::LEFT_CENTER,
                &text,
                lane.height().min(11.5),
                theme::TEXT,
                right - left,
            );
        }
    }
}

fn label(name: &str, play: &Play, share: f32) -> String {
    let speed =
        if matches!(play.timing.speed, 0.0 | 1.0) { String::new() } else { format!(" {}×", play.timing.speed) };
    let once = if play.timing.looping == Looping::Once && play.timing.speed != 0.0 { " once" } else { "" };
    let weight = if share > 0.0 { format!("  {:.0}%", share * 100.0) } else { String::new() };
    let synced = if play.is_synced { " · synced" } else { "" };
    format!("{name}{weight}{speed}{once}{synced}")
}
