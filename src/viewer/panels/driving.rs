//! The pad of a blend space that is playing: its samples, their weights, and a point to drag.

use egui::{Align, Align2, Layout, Pos2, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};
use glam::{DMat2, DVec2};

use super::view::options;
use super::widgets::{self, clipped_text, field};
use super::{Desk, theme};
use crate::animation::locomotion::{Space, Weights};
use crate::render::Show;
use crate::scene::Actor;
use crate::viewer::editor::Command;
use crate::viewer::editor::driving::{Drive, Gaits, SpaceEdit};

const MARGIN: f32 = 14.0;
/// Within this many points of a sample, the point snaps to it.
const SNAP: f32 = 6.0;
const LISTED_WEIGHTS: usize = 4;

/// Between parameters and places on the pad. A plane has the character's forward up and its right to the right.
struct Map {
    rect: Rect,
    axes: DMat2,
    middle: DVec2,
    scale: f64,
}

impl Map {
    fn new(rect: Rect, space: &Space, gaits: &Gaits) -> Self {
        let points = || space.samples.iter().map(|sample| DVec2::from(sample.at));
        let ends = points().fold(DVec2::INFINITY, DVec2::min) + points().fold(DVec2::NEG_INFINITY, DVec2::max);
        let middle = if gaits.is_planar { DVec2::ZERO } else { ends / 2.0 };
        let reach = points().map(|point| point.distance(middle)).fold(0.0, f64::max);
        let room = if gaits.is_planar { rect.size().min_elem() } else { rect.width() } / 2.0 - MARGIN;
        Self { rect, axes: gaits.axes, middle, scale: f64::from(room) / if reach > 0.0 { reach } else { 1.0 } }
    }

    fn place(&self, point: [f64; 2]) -> Pos2 {
        let offset = (self.axes.transpose() * (DVec2::from(point) - self.middle) * self.scale).as_vec2();
        self.rect.shrink(5.0).clamp(self.rect.center() + vec2(offset.x, -offset.y))
    }

    fn point(&self, place: Pos2) -> [f64; 2] {
        let offset = self.rect.shrink(5.0).clamp(place) - self.rect.center();
        (self.axes * DVec2::new(offset.x.into(), (-offset.y).into()) / self.scale + self.middle).into()
    }
}

pub fn show(ui: &mut Ui, desk: &mut Desk, index: usize) {
    let (actor, time) = (desk.editor.selected(), desk.editor.clock.time());
    let (space, gaits) = (&actor.locomotion.spaces[index], Gaits::of(actor, index));
    let point = actor.locomotion.point(index, time);
    let weights = space.weights(point);
    egui::Frame::new().stroke((1.0, theme::RAISED)).corner_radius(4).inner_margin(6).show(ui, |ui| {
        header(ui, desk, index);
        let dragged = pad(ui, actor, index, &gaits, point, &weights);
        let typed = numbers(ui, actor, space, point);
        if let Some(point) = dragged.or(typed) {
            desk.send(Command::Drive(Drive::Point { space: index, point }));
        }
        list_weights(ui, actor, index, &weights);
        if desk.editor.driving.is_on() {
            cruise(ui, desk, &gaits);
        }
        if actor.model.feet().is_some() {
            options::check(ui, desk, Show::Feet, "Show planted feet and their slide");
        }
    });
}

fn header(ui: &mut Ui, desk: &mut Desk, index: usize) {
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 20.0), Layout::right_to_left(Align::Center), |ui| {
        desk.button(ui, "Remove", "Remove this blend space with its cues", Command::Space(SpaceEdit::Remove(index)));
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(egui::Label::new(RichText::new(&desk.editor.selected().space_names()[index]).size(14.0)).truncate());
        });
    });
}

/// Returns where the point has been dragged to.
fn pad(
    ui: &mut Ui,
    actor: &Actor,
    index: usize,
    gaits: &Gaits,
    point: [f64; 2],
    weights: &Weights,
) -> Option<[f64; 2]> {
    let space = &actor.locomotion.spaces[index];
    let height = if gaits.is_planar { (ui.clip_rect().height() - 170.0).clamp(120.0, 220.0) } else { 50.0 };
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click_and_drag());
    let (map, painter, line) = (Map::new(rect, space, gaits), ui.painter_at(rect), Stroke::new(1.0, theme::RAISED));
    painter.rect_filled(rect, 3.0, theme::WELL);
    painter.hline(rect.x_range().shrink(4.0), rect.center().y, line);
    if gaits.is_planar {
        painter.vline(rect.center().x, rect.y_range().shrink(4.0), line);
        for ring in gaits.towards(DVec2::Y) {
            painter.circle_stroke(rect.center(), (ring.length() * map.scale) as f32, line);
        }
        clipped_text(ui, rect.left_top() + vec2(6.0, 4.0), Align2::LEFT_TOP, "up is forward", 10.5, theme::FAINT, 90.0);
    }
    let here = map.place(point);
    for (number, (sample, &weight)) in space.samples.iter().zip(weights).enumerate() {
        let at = map.place(sample.at);
        if weight > 0.0 {
            painter.circle_filled(at, 3.5 + 8.0 * weight.sqrt(), theme::ACCENT.gamma_multiply(0.3));
        }
        painter.circle_filled(at, 3.0, if weight > 0.0 { theme::ACCENT } else { theme::FAINT });
        if !gaits.is_planar && space.samples.len() <= 6 {
            // In two rows, so that close neighbours keep clear of each other.
            let is_below = space.samples.iter().filter(|other| other.at[0] < sample.at[0]).count() % 2 == 0;
            let name = widgets::shortened(ui, actor.sample_name(index, number), 11.0, 84.0);
            let side = Align2([
                [Align::Min, Align::Center, Align::Max]
                    [usize::from(at.x > rect.left() + 46.0) + usize::from(at.x > rect.right() - 46.0)],
                Align::Center,
            ]);
            let nudge = 8.0 * side.x().to_sign();
            clipped_text(
                ui,
                pos2(at.x + nudge, at.y + if is_below { 16.0 } else { -16.0 }),
                side,
                &name,
                11.0,
                theme::FAINT,
                90.0,
            );
        }
    }
    painter.circle(here, 5.0, theme::TEXT, Stroke::new(1.5, theme::WELL));

    let sample_near = |place: Pos2| {
        let distance = |at: [f64; 2]| {
            map.place(at).distance(pos2(place.x, if gaits.is_planar { place.y } else { rect.center().y }))
        };
        space
            .samples
            .iter()
            .filter(|sample| distance(sample.at) < SNAP)
            .min_by(|a, b| distance(a.at).total_cmp(&distance(b.at)))
    };
    let dragged =
        response.interact_pointer_pos().map(|place| sample_near(place).map_or(map.point(place), |sample| sample.at));
    let hovered = response
        .hover_pos()
        .and_then(sample_near)
        .and_then(|near| space.samples.iter().position(|sample| sample.at == near.at))
        .map(|number| actor.sample_name(index, number));
    response.on_hover_text_at_pointer(hovered.unwrap_or("Drag the point to mix the clips"));
    dragged
}

/// Returns the point if a number has been changed.
fn numbers(ui: &mut Ui, actor: &Actor, space: &Space, mut point: [f64; 2]) -> Option<[f64; 2]> {
    let mut has_changed = false;
    ui.horizontal(|ui| {
        for (&parameter, value) in space.parameters.iter().zip(&mut point) {
            ui.label(
                RichText::new(widgets::shortened(ui, &actor.parameter_names()[parameter], 13.0, 56.0))
                    .color(theme::FAINT),
            );
            let number = egui::DragValue::new(value).speed(0.02).fixed_decimals(2);
            has_changed |= ui.add_sized([54.0, 20.0], number).on_hover_text("The parameter's value now").changed();
        }
    });
    Some(point).filter(|point| has_changed && point.iter().all(|value| value.abs() < 1e9))
}

/// In a fixed number of rows, so that nothing below jumps about.
fn list_weights(ui: &mut Ui, actor: &Actor, index: usize, weights: &Weights) {
    let space = &actor.locomotion.spaces[index];
    let mut heaviest: Vec<usize> = (0..space.samples.len()).filter(|&sample| weights[sample] >= 0.005).collect();
    heaviest.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let rows = if space.parameters.len() == 1 { 2 } else { LISTED_WEIGHTS }.min(space.samples.len());
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 15.0 * rows as f32), Sense::hover());
    for (row, &sample) in heaviest.iter().take(rows).enumerate() {
        let row = Rect::from_min_size(rect.min + vec2(0.0, 15.0 * row as f32), vec2(rect.width(), 14.0));
        ui.painter().rect_filled(row.with_max_x(egui::lerp(row.x_range(), weights[sample])), 2.0, theme::ACCENT_DIM);
        let name = widgets::shortened(ui, actor.sample_name(index, sample), 11.5, row.width() - 48.0);
        clipped_text(
            ui,
            row.left_center() + vec2(4.0, 0.0),
            Align2::LEFT_CENTER,
            &name,
            11.5,
            theme::TEXT,
            row.width(),
        );
        let percent = format!("{:.0}%", weights[sample] * 100.0);
        clipped_text(ui, row.right_center() - vec2(4.0, 0.0), Align2::RIGHT_CENTER, &percent, 11.5, theme::TEXT, 40.0);
    }
}

/// With three gaits or more, two keys cannot reach them all.
fn cruise(ui: &mut Ui, desk: &mut Desk, gaits: &Gaits) {
    let ahead = gaits.towards(DVec2::Y);
    if ahead.len() > 2 {
        field(ui, "Keys give", |ui| {
            for (index, point) in ahead.iter().enumerate().take(4) {
                let (is_on, tip) = (index == desk.editor.driving.cruise(), "The pace of W A S D; Shift gives the next");
                desk.switch(ui, is_on, &format!("{:.1}", point.length()), tip, Command::Drive(Drive::SetCruise(index)));
            }
        });
    }
}
