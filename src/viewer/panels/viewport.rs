//! The view: pointer and fly keys to camera moves and picks, and what is written over the picture.

use std::time::Duration;

use egui::{Align2, Color32, FontId, PointerButton, Rect, Response, Sense, Ui, vec2};
use glam::{Vec2, Vec3};

use super::{Desk, Panels, Tab};
use crate::render::Show;
use crate::viewer::command::{Command, View};
use crate::viewer::keys::FLY_KEYS;
use crate::viewer::navigation::Motion;
use crate::viewer::state::State;
use crate::viewer::{picking, theme};

const NOTICE_TIME: Duration = Duration::from_millis(2200);
const PLATE: Color32 = Color32::from_rgba_premultiplied(14, 15, 18, 225);

pub fn show(ui: &mut Ui, desk: &mut Desk, panels: &mut Panels) {
    let state = desk.state;
    let (view, response) = ui.allocate_exact_size(ui.available_size().max(egui::Vec2::ZERO), Sense::click_and_drag());
    ui.set_clip_rect(view);
    panels.view = Some(view);
    let motions = motions(ui, &response, state);
    panels.is_dragging = !motions.is_empty();
    motions.into_iter().for_each(|motion| desk.send(Command::View(View::Move(motion))));
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked() && state.crowd.is_none()) {
        let point = (pointer - view.center()) / view.size() * vec2(2.0, -2.0);
        let picked = picking::pick(state.scene(), &state.frame, &state.look, Vec2::new(point.x, point.y));
        panels.tab = if picked.is_some() { Tab::Bones } else { panels.tab };
        desk.send(Command::Pick(picked));
    }

    picked_vertex(ui, view, state);
    panels.advice.show(ui, desk, view);
    let corner =
        [state.statistics.then(|| statistics(panels)), state.look.shows(Show::Path).then(|| speed(state)).flatten()];
    if corner.iter().any(Option::is_some) {
        plate(
            ui,
            view,
            Align2::LEFT_TOP,
            &corner.into_iter().flatten().collect::<Vec<_>>().join("\n"),
            FontId::monospace(11.0),
            theme::TEXT,
        );
    }
    let notice =
        state.notice.as_ref().and_then(|(text, since)| Some((text, NOTICE_TIME.checked_sub(since.elapsed())?)));
    let (text, color) = match (notice, &panels.loading) {
        _ if ui.input(|input| !input.raw.hovered_files.is_empty()) => {
            ("Drop clips to add them, or a model to stand it beside".to_owned(), theme::ACCENT)
        }
        (_, Some(file)) => (format!("Loading {file}…"), theme::ACCENT),
        (Some((text, _)), _) => (text.clone(), theme::TEXT),
        _ if state.document.is_built_in() && state.document.revision == 0 => (
            "Try W to wave, J to punch, 3 to run. Drop your own model here. H lists the keys.".to_owned(),
            theme::FAINT,
        ),
        _ => (String::new(), theme::TEXT),
    };
    notice.into_iter().for_each(|(_, left)| ui.ctx().request_repaint_after(left + Duration::from_millis(20)));
    if !text.is_empty() {
        plate(
            ui,
            view,
            Align2::CENTER_BOTTOM,
            &text,
            FontId::proportional(if color == theme::FAINT { 12.0 } else { 14.0 }),
            color,
        );
    }
    if let Some(error) = &state.error {
        let rect = plate(
            ui,
            view,
            Align2::CENTER_TOP,
            &error.chars().take(900).collect::<String>(),
            FontId::proportional(13.0),
            theme::ERROR,
        );
        desk.wire(ui.interact(rect, ui.scope_id().with("error"), Sense::click()), "Click to dismiss", Command::Dismiss);
    }
}

fn motions(ui: &Ui, response: &Response, state: &State) -> Vec<Motion> {
    let drag = Vec2::new(response.drag_delta().x, response.drag_delta().y) / response.rect.height().max(1.0);
    let mut motions = Vec::new();
    if response.dragged() {
        let turns = response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift);
        motions.push(if turns { Motion::Turn(drag) } else { Motion::Pan(drag) });
    }
    let typing = ui.ctx().text_edit_focused();
    ui.input(|input| {
        let zoom = (-input.smooth_scroll_delta.y * 0.003).exp() / input.zoom_delta();
        motions.extend((response.hovered() && zoom != 1.0).then_some(Motion::Zoom(zoom)));
        let held = FLY_KEYS.map(|key| {
            f32::from(state.navigation.flying && !typing && !input.modifiers.command && input.key_down(key))
        });
        let heading = Vec3::new(held[0] - held[1], held[2] - held[3], held[4] - held[5]);
        motions.extend(
            (heading != Vec3::ZERO).then(|| {
                Motion::Fly(heading * input.stable_dt.min(0.1) * if input.modifiers.shift { 3.0 } else { 1.0 })
            }),
        );
    });
    motions
}

/// Text on a dark plate, at one edge of the view.
fn plate(ui: &Ui, view: Rect, anchor: Align2, text: &str, font: FontId, color: Color32) -> Rect {
    let galley = ui.painter().layout(text.to_owned(), font, color, (view.width() - 60.0).max(60.0));
    let rect = anchor.align_size_within_rect(galley.size() + vec2(20.0, 12.0), view.shrink(10.0));
    ui.painter().rect_filled(rect, 5.0, PLATE);
    ui.painter().galley(rect.min + vec2(10.0, 6.0), galley, color);
    rect
}

fn picked_vertex(ui: &Ui, view: Rect, state: &State) {
    let Some(vertex) = state.picked.as_ref().and_then(|picked| picked.vertex.as_ref()) else { return };
    let pose = &state.frame.poses[state.actor];
    let primitive = &pose.model.meshes[pose.model.parts[vertex.part].mesh].primitives[vertex.primitive];
    let position = pose.posed().vertex(vertex.part, primitive, vertex.index, state.scene().spec.skinning);
    let clip = state.look.camera.view_projection(state.look.aspect()) * position.extend(1.0);
    if clip.w > 0.0 && clip.is_finite() {
        ui.painter().circle(
            view.center() + vec2(clip.x, -clip.y) / clip.w * view.size() / 2.0,
            3.0,
            Color32::WHITE,
            (1.5, Color32::BLACK),
        );
    }
}

fn statistics(panels: &Panels) -> String {
    let (drawn, ([width, height], samples), frame) =
        (&panels.statistics, panels.drawn_with, panels.frame_time.as_secs_f64());
    [
        if frame > 0.0 {
            format!("frame      {:.1} ms, {:.0} a second", frame * 1e3, frame.recip())
        } else {
            "frame      at rest".to_owned()
        },
        format!("animation  {:.1} µs", drawn.animation.as_secs_f64() * 1e6),
        format!(
            "characters {}\ndraws      {}\nbones      {}\nvertices   {}",
            drawn.characters, drawn.draws, drawn.bones, drawn.vertices
        ),
        format!("picture    {width}×{height}, {}", crate::text::count(samples as usize, "sample")),
        panels.adapter.clone(),
    ]
    .join("\n")
}

/// Over the ground: the median of a few steps, which a loop's jump cannot move.
fn speed(state: &State) -> Option<String> {
    const STEP: f64 = 0.05;
    let (trunk, mut frame) = (state.selected().trunk()?, state.frame.clone());
    let spots = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|step| {
        state.scene().pose(state.time + step * STEP, &mut frame);
        frame.poses[state.actor].position(trunk).with_y(0.0)
    });
    let mut steps: Vec<f32> = spots.windows(2).map(|pair| pair[0].distance(pair[1])).collect();
    steps.sort_by(f32::total_cmp);
    Some(format!("speed      {:.2} m/s", f64::from(steps[2]) / STEP))
}
