//! The graph: what is live in it, and the clicks and drags that build it.

use egui::emath::TSTransform;
use egui::{Align2, CursorIcon, Pos2, Rect, Response, Sense, Ui, UiBuilder, vec2};

use super::canvas::{Canvas, Lighting};
use super::layout::{Arrow, Layout};
use super::pages::{self, Page};
use super::{Dragged, button, send};
use crate::viewer::editor::machines::{MachineCommand, Part, is_lent, machine_of};
use crate::viewer::editor::{Command, Focus};
use crate::viewer::panels::widgets::clipped_text;
use crate::viewer::panels::{Desk, theme};

/// Points from an arrow within which a click takes it.
const REACH: f32 = 6.0;
const SCALES: std::ops::RangeInclusive<f32> = 0.2..=1.6;
/// Places are rounded to this, so that boxes line up.
const SNAP: f32 = 6.0;

#[derive(Clone, Copy)]
enum Grip {
    /// A box, and from where on it.
    State(Option<usize>, egui::Vec2),
    Background,
}

#[derive(Default)]
pub struct GraphView {
    /// From the graph to the canvas's own corner.
    view: TSTransform,
    /// Until the user pans or zooms, the whole graph is kept in sight.
    is_moved: bool,
    size: egui::Vec2,
    grip: Option<Grip>,
    page: Page,
}

impl GraphView {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (rect, response) = ui.allocate_exact_size(ui.available_size().max(vec2(1.0, 1.0)), Sense::click_and_drag());
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect.shrink(6.0)));
        ui.set_clip_rect(rect);
        ui.painter().rect_filled(rect, 3.0, theme::WELL);
        let focus = desk.editor.focus();
        let running = focus.machine().map(|machine| &focus.actor().machines[machine]);
        let groups = running.map_or(&[][..], |running| &running.spec.groups);
        self.page.take_if(|group| *group >= groups.len());
        let layout =
            running.map(|running| Layout::of(&running.spec, &running.run.machine, self.page)).unwrap_or_default();
        self.keep_in_sight(&layout, rect.size());
        let canvas = Canvas { ui: &ui, to_screen: TSTransform::from_translation(rect.min.to_vec2()) * self.view };
        let pointer = ui.input(|input| input.pointer.latest_pos()).map(|pointer| canvas.to_screen.inverse() * pointer);
        let point = pointer.filter(|_| response.hovered() && self.grip.is_none());
        let door = point.and_then(|point| layout.door_at(point));
        let hovered = point.filter(|_| door.is_none()).and_then(|point| part_at(&layout, point, self.view.scaling));
        paint(&canvas, desk, &layout, hovered);
        paint_doors(&canvas, focus, &layout, door);
        if let Some(group) = self.page {
            clipped_text(
                &ui,
                rect.min + vec2(8.0, 6.0),
                Align2::LEFT_TOP,
                &groups[group].name,
                13.0,
                theme::FAINT,
                rect.width(),
            );
        }
        take_a_drop(&canvas, desk, &layout, &response, pointer);
        self.drag(&canvas, desk, &layout, &response, pointer);
        self.zoom(&ui, &response);
        if let Some(door) = door {
            if response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text("Click to see its states").clicked() {
                self.open(layout.doors[door].page);
            }
            return;
        }
        match hovered {
            Some(Part::State(state)) if response.double_clicked() => send(desk, MachineCommand::Goto(state)),
            None if response.double_clicked() => self.open(self.page),
            Some(Part::State(state)) if response.clicked() && travels_on_a_click(focus) => {
                send(desk, MachineCommand::Select(hovered));
                send(desk, MachineCommand::Goto(state));
            }
            part if response.clicked() => send(desk, MachineCommand::Select(part)),
            _ => {}
        }
        explain(response, focus, hovered);
        match focus.machine() {
            None => offer_a_start(&mut ui, desk, rect),
            Some(machine) if focus.actor().visit(machine, focus.time).is_none() => {
                button(
                    &mut ui,
                    desk,
                    "Resume",
                    "A clip plays in place of the machine; go back to its first state",
                    MachineCommand::Goto(0),
                );
            }
            Some(_) => {}
        }
    }

    fn open(&mut self, page: Page) {
        *self = Self { page, ..Self::default() };
    }

    fn keep_in_sight(&mut self, layout: &Layout, size: egui::Vec2) {
        let is_resized = (std::mem::replace(&mut self.size, size) - size).length() > 1.0;
        if layout.states.is_empty() {
            *self = Self { size, ..Self::default() };
            return;
        }
        let (bounds, canvas) = (layout.bounds().expand(10.0), Rect::from_min_size(Pos2::ZERO, size));
        if !self.is_moved && (is_resized || !canvas.expand(4.0).contains_rect(self.view * bounds)) {
            let scale = (size / bounds.size()).min_elem().clamp(*SCALES.start(), 1.0);
            self.view = TSTransform::new(size / 2.0 - bounds.center().to_vec2() * scale, scale);
        }
    }

    fn zoom(&mut self, ui: &Ui, response: &Response) {
        let zoom = ui.input(|input| (input.smooth_scroll_delta.y * 0.003).exp() * input.zoom_delta());
        if let Some(pointer) = response.hover_pos().filter(|_| zoom != 1.0) {
            let (within, scale) =
                (pointer - response.rect.min, (self.view.scaling * zoom).clamp(*SCALES.start(), *SCALES.end()));
            self.view = TSTransform::new(within - (within - self.view.translation) * scale / self.view.scaling, scale);
            self.is_moved = true;
        }
    }

    /// A box that is dropped on another joins the two, and one that is dropped elsewhere moves there.
    fn drag(&mut self, canvas: &Canvas, desk: &mut Desk, layout: &Layout, response: &Response, pointer: Option<Pos2>) {
        if response.drag_started() {
            let pressed = canvas
                .ui
                .input(|input| input.pointer.press_origin())
                .map(|pressed| canvas.to_screen.inverse() * pressed);
            let held = pressed.and_then(|pressed| {
                layout.state_at(pressed).map(|state| Grip::State(state, pressed - layout.place(state)))
            });
            self.grip = Some(held.filter(|_| !is_lent(desk.editor.focus())).unwrap_or(Grip::Background));
        }
        match self.grip.zip(pointer) {
            Some((Grip::Background, _)) => {
                self.view.translation += response.drag_delta();
                self.is_moved = true;
            }
            Some((Grip::State(from, offset), pointer)) => {
                let target = layout.state_at(pointer).flatten().filter(|to| Some(*to) != from);
                let place = snapped(pointer - offset);
                match (from, target) {
                    (Some(_), None) => {
                        canvas.state(place, "", Lighting { outline: Some(theme::FAINT), ..Lighting::default() })
                    }
                    _ => canvas.arrow(
                        [layout.place(from), target.map_or(pointer, |to| layout.place(Some(to)))],
                        theme::ACCENT,
                        1.5,
                        None,
                    ),
                }
                match (from, target, machine_of(desk.editor.focus())) {
                    _ if !response.drag_stopped() => {}
                    (_, Some(to), _) => send(desk, MachineCommand::Connect(from, to)),
                    (Some(moved), None, Some(machine)) => {
                        let mut machine = machine.clone();
                        for (index, (state, own)) in machine.states.iter_mut().zip(&layout.states).enumerate() {
                            state.position = Some((if index == moved { place } else { *own }).into());
                        }
                        send(desk, MachineCommand::Set(machine.into()));
                    }
                    _ => {}
                }
            }
            None => {}
        }
        self.grip.take_if(|_| !response.dragged());
    }
}

/// As in Godot's editor.
fn travels_on_a_click(focus: Focus) -> bool {
    is_lent(focus) && machine_of(focus).is_some_and(|machine| machine.goto_by_position)
}

fn snapped(place: Pos2) -> Pos2 {
    ((place.to_vec2() / SNAP).round() * SNAP).to_pos2()
}

fn part_at(layout: &Layout, point: Pos2, scale: f32) -> Option<Part> {
    match layout.state_at(point) {
        Some(state) => state.map(Part::State),
        None => layout.arrow_at(point, REACH / scale).map(|arrow| Part::Transition(arrow.transition, arrow.from)),
    }
}

fn take_a_drop(canvas: &Canvas, desk: &mut Desk, layout: &Layout, response: &Response, pointer: Option<Pos2>) {
    let Some(place) = pointer.map(snapped) else { return };
    if let Some(dragged) = response.dnd_hover_payload::<Dragged>() {
        canvas.state(place, &dragged.0, Lighting { outline: Some(theme::ACCENT), ..Lighting::default() });
    }
    if let Some(dragged) = response.dnd_release_payload::<Dragged>() {
        let places = layout.states.iter().chain([&place]).map(|place| (*place).into()).collect();
        send(desk, MachineCommand::AddState(dragged.0.clone(), places));
    }
}

fn paint(canvas: &Canvas, desk: &Desk, layout: &Layout, hovered: Option<Part>) {
    let (focus, selected) = (desk.editor.focus(), desk.editor.graph.selected);
    let (Some(machine), Some(spec)) = (focus.machine(), machine_of(focus)) else { return };
    let visit = focus.actor().visit(machine, focus.time);
    let play = focus.actor().layers[focus.layer].started(focus.time).last();
    let faded_in = play.map_or(1.0, |play| ((focus.time - play.at) / play.easing()).min(1.0) as f32);
    let is_it = |part: Option<Part>, arrow: &Arrow| matches!(part, Some(Part::Transition(index, _)) if index == arrow.transition);
    for arrow in &layout.arrows {
        let came_by = visit.is_some_and(|visit| {
            visit.transition == Some(arrow.transition) && (arrow.from.is_none() || arrow.from == visit.previous)
        });
        let progress = (came_by && faded_in < 1.0).then_some(faded_in);
        let (color, width) = match progress {
            Some(_) => (theme::ACCENT, 2.0),
            None if is_it(selected, arrow) => (theme::TEXT, 2.0),
            None if is_it(hovered, arrow) => (theme::TEXT, 1.0),
            None if came_by => (theme::ACCENT.lerp_to_gamma(theme::WELL, 0.4), 1.0),
            None => (theme::FAINT.lerp_to_gamma(theme::WELL, 0.35), 1.0),
        };
        canvas.arrow(arrow.ends, color, width, progress);
    }
    if !is_lent(focus) || layout.arrows.iter().any(|arrow| arrow.from.is_none()) {
        canvas.any_state(layout.any);
    }
    let through = focus
        .playing()
        .zip(focus.clip_time())
        .map(|((_, play), time)| ((time - play.timing.from) / play.timing.length.max(1e-6)) as f32);
    for (index, place) in layout.shown() {
        let is_live = visit.is_some_and(|visit| visit.state == index);
        let was_live = visit.is_some_and(|visit| visit.previous == Some(index));
        let part = Some(Part::State(index));
        let lighting = Lighting {
            share: (f32::from(is_live) * faded_in + f32::from(was_live) * (1.0 - faded_in)).clamp(0.0, 1.0),
            progress: is_live.then(|| through.unwrap_or(0.0).clamp(0.0, 1.0)),
            outline: (selected == part).then_some(theme::TEXT).or((hovered == part).then_some(theme::FAINT)),
            is_first: index == 0,
        };
        canvas.state(place, pages::short_name(spec, &spec.states[index].name), lighting);
    }
}

fn paint_doors(canvas: &Canvas, focus: Focus, layout: &Layout, hovered: Option<usize>) {
    let visit = focus.machine().and_then(|machine| focus.actor().visit(machine, focus.time));
    for (index, door) in layout.doors.iter().enumerate() {
        let is_live = visit.is_some_and(|visit| layout.behind[visit.state] == Some(index));
        let outline = Some(if hovered == Some(index) { theme::TEXT } else { theme::FAINT });
        canvas.door(
            layout.door_place(index),
            &door.title,
            Lighting { share: is_live.into(), outline, ..Lighting::default() },
        );
    }
}

fn explain(response: Response, focus: Focus, hovered: Option<Part>) {
    let Some(machine) = machine_of(focus) else { return };
    let tip = match hovered {
        Some(Part::State(index)) => {
            let plays = machine.states[index].source().map_or("nothing", String::as_str);
            let advice = match (is_lent(focus), travels_on_a_click(focus)) {
                (_, true) => "Click to travel there.",
                (true, _) => "Double-click to go there.",
                _ => "Drag it onto another state for a transition. Double-click to go there.",
            };
            format!("Plays {plays}\n{advice}")
        }
        Some(Part::Transition(index, _)) => {
            let transition = &machine.transitions[index];
            let exit = transition.exit.map(|laps| format!("at {laps} laps"));
            let during = transition.during.map(|[from, to]| format!("from {from} to {to} laps"));
            let all: Vec<String> = transition.when.iter().cloned().chain(exit).chain(during).collect();
            let when = if all.is_empty() { "At once".into() } else { all.join(", ") };
            let how = if transition.automatic { "" } else { ", on the way to a state that is asked for" };
            format!("{when}{how}\nClick to loop it, and to see its settings")
        }
        None => return,
    };
    response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text_at_pointer(tip);
}

fn offer_a_start(ui: &mut Ui, desk: &mut Desk, rect: Rect) {
    let text = "Drag clips and blend spaces here from the list, to make them states.";
    clipped_text(
        ui,
        rect.center() - vec2(0.0, 18.0),
        Align2::CENTER_CENTER,
        text,
        13.0,
        theme::FAINT,
        rect.width() - 12.0,
    );
    if desk.editor.selection.layer() == 0 {
        let place = Rect::from_center_size(rect.center() + vec2(0.0, 14.0), vec2(130.0, 24.0));
        let tip = "Moving, jumping, landing and attacks, from the names of the clips";
        desk.wire(
            ui.put(place, egui::Button::new("Make a character")),
            tip,
            Command::Machine(MachineCommand::MakeCharacter),
        );
    }
}
