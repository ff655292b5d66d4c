//! The view: pointer and fly keys to camera moves and picks, and what is written over the picture.

use std::time::Duration;

use egui::{Align2, Color32, FontId, PointerButton, Rect, Response, Sense, Ui, vec2};
use glam::{Vec2, Vec3};

use super::advice::Advice;
use super::gizmo;
use crate::render::Show;
use crate::scene::measure::footing::Footing;
use crate::viewer::editor::compare::{Comparison, Layout, Old};
use crate::viewer::editor::driving::{Drive, Stick};
use crate::viewer::editor::selection::{Select, picking};
use crate::viewer::editor::view::{Motion, Navigate, Overlay};
use crate::viewer::editor::{Command, Editor};
use crate::viewer::panels::keys::FLY_KEYS;
use crate::viewer::panels::projection::projected;
use crate::viewer::panels::props::Handles;
use crate::viewer::panels::{Desk, Readings, export, theme, widgets};

const PLATE: Color32 = Color32::from_rgba_premultiplied(14, 15, 18, 225);

#[derive(Default)]
pub struct Viewport {
    rect: Option<Rect>,
    is_dragging: bool,
    /// The old side of a comparison.
    beside: Option<Rect>,
    advice: Advice,
    handles: Handles,
}

impl Viewport {
    /// Where the picture goes, in points; `None` before the first layout.
    pub fn rect(&self) -> Option<Rect> {
        self.rect
    }

    pub fn beside(&self) -> Option<Rect> {
        self.beside
    }

    /// Whether the camera or any control is being dragged.
    pub fn is_dragging(&self) -> bool {
        self.is_dragging
    }

    /// Returns whether a click picked something.
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, readings: &Readings, has_handles: bool) -> bool {
        let size = ui.available_size().max(egui::Vec2::ZERO);
        let (view, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
        ui.set_clip_rect(view);
        let (beside, main) =
            desk.editor.comparison.as_ref().map_or((None, view), |comparison| halves(ui, view, comparison));
        self.rect = Some(main);
        self.beside = beside;
        let is_placing = has_handles && self.handles.show(ui, desk, &response, main);
        let motions = if is_placing { Vec::new() } else { motions(ui, &response, desk.editor) };
        self.is_dragging = !motions.is_empty() || ui.ctx().dragged_id().is_some();
        for motion in motions {
            desk.send(Command::Navigate(Navigate::Move(motion)));
        }
        let stick = stick(ui, readings);
        if desk.editor.driving.minds(stick) {
            desk.send(Command::Drive(Drive::Steer(stick)));
        }
        let has_picked = pick(desk, &response, main);

        picked_vertex(ui, main, desk.editor);
        slides(ui, main, desk.editor);
        gizmo::show(ui, desk, view);
        self.advice.show(ui, desk, view.with_min_y(view.top() + gizmo::SIDE - 10.0));
        figures(ui, view, desk.editor, readings);
        notice(ui, view, desk.editor, readings);
        export::progress(ui, desk, view);
        if let Some(error) = desk.editor.notices.error() {
            let text: String = error.chars().take(900).collect();
            let color = if desk.editor.notices.is_a_report() { theme::TEXT } else { theme::ERROR };
            let rect = plate(ui, view, Align2::CENTER_TOP, &text, FontId::proportional(13.0), color);
            let response = ui.interact(rect, ui.scope_id().with("error"), Sense::click());
            desk.wire(response, "Click to dismiss", Command::Dismiss);
        }
        has_picked
    }
}

/// Names the two sides, and returns where the old and the new go.
fn halves(ui: &Ui, view: Rect, comparison: &Comparison) -> (Option<Rect>, Rect) {
    let title = |within: Rect, text: &str, color: Color32| {
        let text = widgets::shortened(ui, text, 12.0, within.width() - 40.0 - gizmo::SIDE);
        plate(ui, within, Align2::LEFT_TOP, &text, FontId::proportional(12.0), color)
    };
    let [old, new] = &comparison.titles;
    if comparison.layout == Layout::Overlaid {
        let above = title(view, old, theme::FEET[0]);
        title(view.with_min_y(above.bottom() - 6.0), new, theme::TEXT);
        return (None, view);
    }
    let width = (view.width() / 2.0 - 1.0).floor().max(0.0);
    let (mut left, right) = (view.with_max_x(view.left() + width), view.with_min_x(view.right() - width));
    title(left, old, theme::FEET[0]);
    title(right, new, theme::TEXT);
    if let (Layout::Stored, Old::Baseline { picture: Some(picture), .. }) = (comparison.layout, &comparison.old) {
        let size = vec2(picture.width() as f32, picture.height() as f32);
        left = Rect::from_center_size(left.center(), size * (left.size() / size).min_elem());
    }
    (Some(left), right)
}

fn pick(desk: &mut Desk, response: &Response, view: Rect) -> bool {
    let stage = &desk.editor.stage;
    let click = response.interact_pointer_pos().filter(|_| response.clicked() && stage.options().crowd.is_none());
    let Some(pointer) = click.filter(|pointer| view.contains(*pointer)) else { return false };
    let point = (pointer - view.center()) / view.size() * vec2(2.0, -2.0);
    let picked = picking::pick(desk.editor.scene(), stage.frame(), stage.look(), Vec2::new(point.x, point.y));
    let has_picked = picked.is_some() && !desk.editor.selection.awaits_a_bone;
    desk.send(Command::Select(Select::Pick(picked)));
    has_picked
}

fn figures(ui: &Ui, view: Rect, editor: &Editor, readings: &Readings) {
    let mut lines = Vec::new();
    if editor.overlays.shows(Overlay::Statistics) {
        lines.push(statistics(readings));
    }
    if editor.stage.look().shows(Show::Path) {
        lines.extend(speed(editor));
    }
    if !lines.is_empty() {
        let below_titles = view.with_min_y(view.top() + if editor.comparison.is_some() { 60.0 } else { 0.0 });
        plate(ui, below_titles, Align2::LEFT_TOP, &lines.join("\n"), FontId::monospace(11.0), theme::TEXT);
    }
}

fn notice(ui: &Ui, view: Rect, editor: &Editor, readings: &Readings) {
    let show = |text: &str, size: f32, color: Color32| {
        plate(ui, view, Align2::CENTER_BOTTOM, text, FontId::proportional(size), color);
    };
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        show("Drop clips to add them, or a model to stand it beside", 14.0, theme::ACCENT);
    } else if let Some(file) = &readings.loading {
        show(&format!("Loading {file}…"), 14.0, theme::ACCENT);
    } else if let Some((text, left)) = editor.notices.latest() {
        show(text, 14.0, theme::TEXT);
        ui.ctx().request_repaint_after(left + Duration::from_millis(20));
    } else if editor.selection.awaits_a_bone {
        show("Click the spot that is to carry it. Escape cancels.", 14.0, theme::ACCENT);
    } else if let Some(gaits) = editor.driving.gaits(editor.focus()) {
        let turning = if gaits.is_planar { "Q E to turn, " } else { "" };
        let firing =
            editor.selected_spec().actions.iter().filter_map(|action| action.key.as_ref().zip(action.fire.as_ref()));
        let keys: String = firing.take(2).map(|(key, trigger)| format!(", {key} to {trigger}")).collect();
        show(&format!("W A S D to move, {turning}Shift to go faster{keys}. Enter stops driving."), 12.0, theme::FAINT);
    } else if editor.document.is_built_in() && editor.document.revision == 0 {
        show("Try Enter to drive, W to wave, J to punch, 3 to run. Drop your own model here.", 12.0, theme::FAINT);
    }
}

fn motions(ui: &Ui, response: &Response, editor: &Editor) -> Vec<Motion> {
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
            f32::from(editor.stage.navigation.is_flying() && !typing && !input.modifiers.command && input.key_down(key))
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

/// The keys, or while none is held the gamepad.
fn stick(ui: &Ui, readings: &Readings) -> Stick {
    let typing = ui.ctx().text_edit_focused();
    let keys = ui.input(|input| {
        let is_free = !typing && !input.modifiers.command;
        let [right, left, turn_right, turn_left, back, forward] =
            FLY_KEYS.map(|key| f32::from(is_free && input.key_down(key)));
        let way = Vec2::new(right - left, forward - back).normalize_or_zero();
        Stick { way, turn: turn_left - turn_right, is_analog: false, hurries: input.modifiers.shift }
    });
    if keys.is_at_rest() && ui.input(|input| input.focused) { readings.gamepad } else { keys }
}

/// Text on a dark plate, at one edge of the view.
fn plate(ui: &Ui, view: Rect, anchor: Align2, text: &str, font: FontId, color: Color32) -> Rect {
    let galley = ui.painter().layout(text.to_owned(), font, color, (view.width() - 60.0).max(60.0));
    let rect = anchor.align_size_within_rect(galley.size() + vec2(20.0, 12.0), view.shrink(10.0));
    ui.painter().rect_filled(rect, 5.0, PLATE);
    ui.painter().galley(rect.min + vec2(10.0, 6.0), galley, color);
    rect
}

fn picked_vertex(ui: &Ui, view: Rect, editor: &Editor) {
    let Some(vertex) = editor.selection.vertex() else { return };
    let pose = editor.selected_pose();
    let primitive = &pose.figure.meshes[pose.figure.parts[vertex.part].mesh].primitives[vertex.primitive];
    let position = pose.posed().vertex(vertex.part, primitive, vertex.index, editor.scene().spec.skinning);
    if let Some(at) = projected(position, view, editor) {
        ui.painter().circle(at, 3.0, Color32::WHITE, (1.5, Color32::BLACK));
    }
}

/// Beside each planted foot, how far it has slid.
fn slides(ui: &Ui, view: Rect, editor: &Editor) {
    let is_shown = editor.stage.look().shows(Show::Feet) && editor.stage.options().crowd.is_none();
    let Some(footing) = is_shown.then(|| Footing::of(editor.selected())).flatten() else { return };
    let marks = footing.marks(editor.selected_pose(), editor.clock.time());
    let places: Vec<_> = marks.iter().filter_map(|mark| Some((mark, projected(mark.at, view, editor)?))).collect();
    for &(mark, at) in &places {
        let is_leftmost = places.iter().any(|(_, other)| other.x > at.x);
        let (anchor, aside) = if is_leftmost { (Align2::RIGHT_TOP, -6.0) } else { (Align2::LEFT_TOP, 6.0) };
        let text = format!("{:.1} cm", mark.slid.length() * 100.0);
        let galley = ui.painter().layout_no_wrap(text, FontId::proportional(12.0), theme::FEET[mark.side]);
        let rect = anchor.anchor_size(at + vec2(aside, 22.0), galley.size() + vec2(10.0, 4.0));
        ui.painter().rect_filled(rect, 4.0, PLATE);
        ui.painter().galley(rect.min + vec2(5.0, 2.0), galley, theme::TEXT);
    }
}

fn statistics(readings: &Readings) -> String {
    let (drawn, frame) = (&readings.statistics, readings.frame_time.as_secs_f64());
    let ([width, height], samples) = (readings.picture_size, readings.picture_samples);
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
        readings.adapter.clone(),
    ]
    .join("\n")
}

/// Over the ground: the median of a few steps, which a loop's jump cannot move.
fn speed(editor: &Editor) -> Option<String> {
    const STEP: f64 = 0.05;
    let (trunk, mut frame) = (editor.selected().trunk()?, editor.stage.frame().clone());
    let spots = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|step| {
        editor.scene().pose(editor.clock.time() + step * STEP, &mut frame);
        frame.poses[editor.selection.actor()].position(trunk).with_y(0.0)
    });
    let mut steps: Vec<f32> = spots.windows(2).map(|pair| pair[0].distance(pair[1])).collect();
    steps.sort_by(f32::total_cmp);
    Some(format!("speed      {:.2} m/s", f64::from(steps[2]) / STEP))
}
