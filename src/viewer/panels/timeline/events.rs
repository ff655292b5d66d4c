//! The playing clip's events, as flags on its strip.

use egui::{CursorIcon, FontId, Rect, Response, Sense, Stroke, TextEdit, Ui, pos2, vec2};

use super::axis::Axis;
use crate::animation::Event;
use crate::scene::Actor;
use crate::viewer::editor::clips::ClipEdit;
use crate::viewer::editor::{Command, tidy};
use crate::viewer::panels::{Desk, theme};

/// Seconds for which a flag glows after it has fired.
const GLOW: f64 = 0.3;
/// More than this could not be told apart or picked.
const MAX_SHOWN: usize = 200;
const HEIGHT: f32 = 14.0;

fn events_of<'a>(desk: &Desk<'a>, clip: usize) -> &'a [Event] {
    desk.editor.selected().events_of(clip)
}

fn set(desk: &mut Desk, clip: usize, events: Vec<Event>) {
    let actor = desk.editor.selected();
    desk.send(Command::Clips(vec![actor.model.name_of(actor.clips.found(clip).id)], ClipEdit::Events(events)));
}

/// Of the strip itself.
pub fn menu(strip: &Response, desk: &mut Desk, axis: &Axis, clip: usize, now: f64) {
    let id = strip.id.with("clicked at");
    if let Some(pointer) = strip.interact_pointer_pos().filter(|_| strip.secondary_clicked()) {
        strip.ctx.data_mut(|data| data.insert_temp(id, axis.time(pointer.x)));
    }
    strip.context_menu(|ui| {
        let (known, time) = (events_of(desk, clip), ui.data(|data| data.get_temp(id)).unwrap_or(now));
        if ui.button("Add an event here").on_hover_text("A moment that the game acts on, such as a hit").clicked() {
            set(desk, clip, [known, &[Event { name: "event".into(), time: tidy(time) }]].concat());
        }
        let footfalls = footfalls(desk.editor.selected(), clip);
        let button = ui.add_enabled(!footfalls.is_empty(), egui::Button::new("Make events of the footfalls"));
        if button.on_hover_text("One wherever a foot comes down, such as “left foot”").clicked() {
            let is_a_footfall = |event: &Event| footfalls.iter().any(|step| step.name == event.name);
            let (others, steps) = (known.iter().filter(|event| !is_a_footfall(event)).cloned(), footfalls.clone());
            set(desk, clip, others.chain(steps).collect());
        }
    });
}

/// At the markers, or with more than two legs wherever a foot comes down.
fn footfalls(actor: &Actor, clip: usize) -> Vec<Event> {
    let event = |foot: &str, time: f64| Event { name: format!("{foot} foot"), time: tidy(time) };
    let gait = actor.gait(clip);
    match actor.model.body().plan.as_ref().filter(|plan| plan.legs.len() > 2) {
        Some(plan) => {
            let falls = gait.contacts.iter().filter(|contact| contact.is_footfall);
            falls.map(|contact| event(&plan.leg_name(contact.foot), contact.from)).collect()
        }
        None => {
            let markers = actor.markers(clip).unwrap_or(&gait.markers);
            markers.iter().zip(["left", "right"].iter().cycle()).map(|(&time, foot)| event(foot, time)).collect()
        }
    }
}

pub fn show(ui: &mut Ui, desk: &mut Desk, strip: Rect, axis: &Axis, clip: usize) {
    let (events, focus) = (events_of(desk, clip), desk.editor.focus());
    if events.is_empty() {
        return;
    }
    let fired = focus.actor().events([focus.time - GLOW, focus.time + 1e-6]).unwrap_or_default();
    let layer = &focus.actor().layer_names[focus.layer];
    for (index, event) in events.iter().enumerate().take(MAX_SHOWN) {
        // The very name, as two events may be called alike.
        let firing = fired.iter().rfind(|fired| fired.layer == layer && std::ptr::eq(fired.name, event.name.as_str()));
        let glow = firing.map_or(0.0, |fired| (1.0 - (focus.time - fired.time) / GLOW).clamp(0.0, 1.0) as f32);
        let response = flag(ui, strip, axis.x(event.time), event, index, glow);
        let with = |changed: Option<Event>| {
            events[..index].iter().cloned().chain(changed).chain(events[index + 1..].iter().cloned()).collect()
        };
        let held_at = ui.input(|input| input.pointer.press_origin()).zip(response.interact_pointer_pos());
        if response.drag_started() {
            ui.data_mut(|data| data.insert_temp(response.id, axis.x(event.time)));
        }
        if let Some((pressed, pointer)) = held_at.filter(|_| response.dragged()) {
            let pole = ui.data(|data| data.get_temp(response.id)).unwrap_or(pressed.x);
            set(desk, clip, with(Some(Event { time: tidy(axis.time(pole + pointer.x - pressed.x)), ..event.clone() })));
        }
        egui::Popup::menu(&response).close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
            let id = response.id.with("name");
            let mut name: String =
                ui.data(|data| data.get_temp(id)).filter(|_| !response.clicked()).unwrap_or_else(|| event.name.clone());
            let field = ui
                .add(TextEdit::singleline(&mut name).desired_width(140.0))
                .on_hover_text("The name that the game is told");
            if field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                ui.close();
            } else if !field.has_focus() {
                field.request_focus();
            }
            if field.changed() && !name.trim().is_empty() {
                set(desk, clip, with(Some(Event { name: name.trim().into(), time: event.time })));
            }
            ui.data_mut(|data| data.insert_temp(id, name));
            if ui.button("Delete").on_hover_text("Take this event off the clip").clicked() {
                set(desk, clip, with(None));
                ui.close();
            }
        });
    }
}

/// It flies to the left where the strip ends.
fn flag(ui: &Ui, strip: Rect, x: f32, event: &Event, index: usize, glow: f32) -> Response {
    let name: String = event.name.chars().take(18).collect();
    let galley = ui.painter().layout_no_wrap(
        name,
        FontId::proportional(10.5),
        theme::TEXT.lerp_to_gamma(theme::WELL, (glow * 2.0).min(1.0).round()),
    );
    let size = vec2(galley.size().x + 8.0, HEIGHT);
    let cloth =
        Rect::from_min_size(pos2(if x + size.x > strip.right() { x - size.x } else { x }, strip.top() + 1.0), size);
    let response = ui.interact(cloth.expand(1.0), ui.scope_id().with(("event", index)), Sense::click_and_drag());
    let resting = if response.hovered() || response.dragged() { theme::ACCENT_DIM } else { theme::LINE };
    let color = resting.lerp_to_gamma(theme::ACCENT, glow);
    ui.painter().rect_filled(cloth, 2.0, color);
    ui.painter().vline(
        x,
        cloth.top()..=strip.bottom(),
        Stroke::new(1.5, theme::FAINT.lerp_to_gamma(theme::ACCENT, glow)),
    );
    ui.painter().galley(cloth.left_center() + vec2(4.0, -galley.size().y / 2.0), galley, theme::TEXT);
    let tip = format!("{} at {:.2} s: drag to move it, click to name or delete it", event.name, event.time);
    response.on_hover_cursor(CursorIcon::ResizeHorizontal).on_hover_text(tip)
}
