//! Under the clip: when each foot is on the ground, and the markers that sync goes by.

use egui::{Align2, CursorIcon, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::axis::Axis;
use crate::library::Markers;
use crate::viewer::editor::clips::ClipEdit;
use crate::viewer::editor::{Command, Editor, tidy};
use crate::viewer::panels::widgets::clipped_text;
use crate::viewer::panels::{Desk, theme};

const HEIGHT: f32 = 15.0;
const MAX_HEIGHT: f32 = 51.0;
/// More than this could not be told apart or picked.
const MAX_SHOWN: usize = 400;

/// For any model that may have steps, so that the timeline keeps its height from clip to clip. Each foot has a row.
pub fn height(editor: &Editor) -> f32 {
    match editor.selected().model.feet() {
        Some(feet) => (3.0 + 6.0 * feet.each().len() as f32).min(MAX_HEIGHT),
        None if editor.selected().model.figure.skins.is_empty() => 0.0,
        None => HEIGHT,
    }
}

pub fn show(ui: &mut Ui, desk: &mut Desk, row: Rect, name_width: f32, axis: &Axis, clip: usize) {
    let (actor, lane) = (desk.editor.selected(), row.with_min_x(row.left() + name_width));
    let speed = actor.ground_velocity(clip).length();
    let title = if speed > 0.0 { format!("steps · {speed:.2} m/s") } else { "steps".to_owned() };
    clipped_text(ui, row.left_center(), Align2::LEFT_CENTER, &title, 11.0, theme::FAINT, name_width - 8.0);
    let plan = actor.model.body().plan.as_ref();
    let legs = plan.map_or(&[][..], |plan| &plan.legs);
    let pitch = (lane.height() - 3.0) / legs.len().max(2) as f32;
    for contact in actor.gait(clip).contacts.iter().take(MAX_SHOWN) {
        let (top, side) = (lane.top() + 2.0 + pitch * contact.foot as f32, legs[contact.foot].side.unwrap_or(0));
        for laps in [0.0, axis.duration].into_iter().filter(|laps| contact.to > *laps) {
            let bar =
                Rect::from_x_y_ranges(axis.x(contact.from - laps)..=axis.x(contact.to - laps), top..=top + pitch / 1.5);
            ui.painter().rect_filled(bar, 1.0, theme::FEET[side].gamma_multiply(0.55));
        }
    }

    let markers = actor.markers(clip).unwrap_or_default();
    let feet: Vec<String> = plan.iter().flat_map(|plan| (0..legs.len()).map(|leg| plan.leg_name(leg))).collect();
    let rows = if feet.is_empty() { String::new() } else { format!("When each foot is down: {}. ", feet.join(", ")) };
    let tip = format!("{rows}Synced fades and blend spaces line up the markers.");
    let background = ui.interact(lane, ui.scope_id().with("steps"), Sense::click());
    let background = background.on_hover_text(format!("{tip} Double-click to add one; right-click for more"));
    if let Some(pointer) = background.interact_pointer_pos().filter(|_| background.double_clicked()) {
        set(desk, clip, Markers::At(with_another(markers, tidy(axis.time(pointer.x)) % axis.duration, axis.duration)));
    }
    background.context_menu(|ui| menu(ui, desk, clip));
    for (index, &time) in markers.iter().enumerate().take(MAX_SHOWN) {
        let center = pos2(axis.x(time), lane.center().y);
        let response = ui
            .interact(
                Rect::from_center_size(center, vec2(13.0, HEIGHT)),
                ui.scope_id().with(("marker", index)),
                Sense::click_and_drag(),
            )
            .on_hover_cursor(CursorIcon::ResizeHorizontal)
            .on_hover_text(format!("Marker {} at {time:.2} s: drag it to where the foot comes down", index + 1));
        let color = if response.hovered() || response.dragged() {
            theme::TEXT
        } else {
            theme::FEET[if legs.len() > 2 { 0 } else { index % 2 }]
        };
        let corners = [vec2(0.0, -6.5), vec2(5.5, 0.0), vec2(0.0, 6.5), vec2(-5.5, 0.0)].map(|corner| center + corner);
        ui.painter().add(Shape::convex_polygon(corners.into(), color, Stroke::new(1.0, theme::WELL)));
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            moved(markers, index, tidy(axis.time(pointer.x)), axis.duration)
                .into_iter()
                .for_each(|moved| set(desk, clip, Markers::At(moved)));
        }
        response.context_menu(|ui| {
            if ui.button("Remove this marker").on_hover_text("Join its step to the one before").clicked() {
                set(desk, clip, Markers::At([&markers[..index], &markers[index + 1..]].concat()));
            }
            menu(ui, desk, clip);
        });
    }
}

fn menu(ui: &mut Ui, desk: &mut Desk, clip: usize) {
    if ui.button("Back to the footfalls").on_hover_text("Forget the markers that were set by hand").clicked() {
        set(desk, clip, Markers::Footfalls);
    }
    if ui.button("No markers").on_hover_text("The clip keeps its own clock, as an idle does").clicked() {
        set(desk, clip, Markers::At(Vec::new()));
    }
}

/// `None` if it would pass a neighbour.
fn moved(markers: &[f64], index: usize, time: f64, duration: f64) -> Option<Vec<f64>> {
    let mut moved = markers.to_vec();
    moved[index] = time;
    crate::animation::locomotion::Steps::new(&moved, duration).map(|_| moved)
}

fn with_another(markers: &[f64], time: f64, duration: f64) -> Vec<f64> {
    let after_the_first = |marker: &f64| (marker - markers.first().unwrap_or(&0.0)).rem_euclid(duration);
    let mut all = [markers, &[time]].concat();
    all.sort_by(|a, b| after_the_first(a).total_cmp(&after_the_first(b)));
    all.dedup_by(|a, b| (after_the_first(a) - after_the_first(b)).abs() < 1e-3);
    all
}

fn set(desk: &mut Desk, clip: usize, markers: Markers) {
    let actor = desk.editor.selected();
    let clips = vec![actor.model.name_of(actor.clips.found(clip).id)];
    desk.send(Command::Clips(clips, ClipEdit::Markers(markers)));
}
