//! A machine's triggers and parameters, each with its key and its gamepad button.

use egui::{
    Align, Button, DragValue, Event, Key, Layout, Popup, PopupCloseBehavior, RichText, ScrollArea, TextEdit, Ui, vec2,
};

use super::{button, send};
use crate::scene::file::pairing::Role;
use crate::viewer::editor::cues::key_names::BUTTONS;
use crate::viewer::editor::machines::{Binding, InputKind, MachineCommand, action_of, inputs, is_lent};
use crate::viewer::panels::keys::FLY_KEYS;
use crate::viewer::panels::{Desk, theme, widgets};

#[derive(Default)]
pub struct Controls {
    new_name: String,
}

impl Controls {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let is_own = !is_lent(desk.editor.focus());
        ui.horizontal(|ui| {
            if is_own {
                let add = ui.button("Add…").on_hover_text("A new trigger or parameter, for conditions to name");
                Popup::menu(&add).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| self.add(ui, desk));
            }
            button(
                ui,
                desk,
                "Check",
                "Read the graph, and try each transition for pops and sliding feet",
                MachineCommand::Check,
            );
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if is_own {
                    button(ui, desk, "Remove all", "Take the machine off this layer", MachineCommand::RemoveMachine);
                } else {
                    let tip = "It follows the project. `rigview convert … -o hero.toml` makes a copy to edit";
                    ui.label(RichText::new("Read only").color(theme::FAINT)).on_hover_text(tip);
                }
            });
        });
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            let all = inputs(desk.editor.focus());
            if all.is_empty() {
                widgets::hint(ui, "Add a trigger or a parameter, and name it in a transition's conditions.");
            }
            for (name, kind) in all {
                ui.push_id(name, |ui| {
                    ui.allocate_ui_with_layout(
                        vec2(ui.available_width(), 20.0),
                        Layout::right_to_left(Align::Center),
                        |ui| {
                            binding(ui, desk, name);
                            control(ui, desk, name, kind);
                        },
                    )
                });
            }
        });
    }

    fn add(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let field = ui.add(TextEdit::singleline(&mut self.new_name).hint_text("Its name").desired_width(150.0));
        if !field.has_focus() {
            field.request_focus();
        }
        for (title, tip, kind) in [
            ("As a trigger", "It is set by a press, until a transition takes it", InputKind::Trigger),
            ("As a parameter", "A number, or a flag that is on or off", InputKind::Number),
        ] {
            if ui.button(title).on_hover_text(tip).clicked() {
                send(desk, MachineCommand::AddInput(std::mem::take(&mut self.new_name), kind));
                ui.close();
            }
        }
    }
}

/// From right to left.
fn control(ui: &mut Ui, desk: &mut Desk, name: &str, kind: InputKind) {
    let focus = desk.editor.focus();
    let Ok(parameter) = focus.actor().find_parameter(name) else {
        let is_set = focus.actor().machines.iter().any(|running| {
            running
                .spec
                .triggers
                .iter()
                .position(|known| known == name)
                .is_some_and(|index| running.run.is_set(index, focus.time))
        });
        let fire = ui.add_sized([ui.available_width(), 20.0], Button::new(title(name)).selected(is_set).truncate());
        if fire.on_hover_text(format!("Fire {name}. It is lit until a transition takes it")).clicked() {
            send(desk, MachineCommand::Fire(name.into()));
        }
        return;
    };
    let mut value = focus.actor().locomotion.parameters[parameter].value(focus.time);
    let changed = match kind {
        InputKind::Flag => {
            let mut is_on = value != 0.0;
            let changed = ui
                .add_sized([52.0, 20.0], egui::Checkbox::without_text(&mut is_on))
                .on_hover_text("Whether it is on now")
                .changed();
            value = is_on.into();
            changed
        }
        _ => ui
            .add_sized([52.0, 20.0], DragValue::new(&mut value).speed(0.02).fixed_decimals(2))
            .on_hover_text("Its value now")
            .changed(),
    };
    if changed && value.abs() < 1e9 {
        send(desk, MachineCommand::SetParameter(name.into(), crate::text::rounded(value)));
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(egui::Label::new(title(name)).truncate().show_tooltip_when_elided(false)).on_hover_text(name)
    });
}

/// Of a path such as Godot's, the part that tells it from the others.
fn title(name: &str) -> String {
    let Some((path, last)) = name.rsplit_once('/') else { return name.to_owned() };
    let is_usual = ["request", "scale"].contains(&last) || last.ends_with("_amount");
    match (path.rsplit('/').next().unwrap_or(path), last.strip_prefix("blend_position")) {
        (node, Some(axis)) => format!("{node}{axis}"),
        (node, None) => if is_usual { node } else { last }.to_owned(),
    }
}

fn binding(ui: &mut Ui, desk: &mut Desk, name: &str) {
    let action = action_of(desk.editor.selected_spec(), name);
    let (key, pad) =
        (action.and_then(|action| action.key.as_deref()), action.and_then(|action| action.button.as_deref()));
    let title = key
        .or(pad)
        .map_or(RichText::new("key…").color(theme::FAINT), |title| RichText::new(title).color(theme::ACCENT));
    let opener = ui
        .add_sized([56.0, 20.0], Button::new(title).truncate())
        .on_hover_text("Choose its key or its gamepad button, or remove it");
    Popup::menu(&opener).show(|ui| {
        ui.label(RichText::new(format!("Press a key for “{name}”")).color(theme::ACCENT));
        if let Some(key) = pressed_key(ui) {
            send(desk, MachineCommand::Bind(name.into(), Binding::Key(Some(key.name().into()))));
            ui.close();
        }
        if key.is_some() {
            button(ui, desk, "No key", "Take its key away", MachineCommand::Bind(name.into(), Binding::Key(None)));
        }
        widgets::heading(ui, "Gamepad");
        for choice in BUTTONS {
            let is_chosen = pad.is_some_and(|pad| pad.eq_ignore_ascii_case(choice));
            if ui.selectable_label(is_chosen, choice).on_hover_text("A second click takes it away").clicked() {
                send(desk, MachineCommand::Bind(name.into(), Binding::Button((!is_chosen).then(|| choice.into()))));
            }
        }
        if desk.editor.focus().actor().find_parameter(name).is_ok() {
            widgets::heading(ui, "Driving sets it as");
            for role in Role::ALL {
                let is_chosen = desk.editor.focus().actor().paired(role).is_some_and(|paired| paired == name);
                if ui.selectable_label(is_chosen, role.title()).on_hover_text("A second click takes it away").clicked()
                {
                    send(desk, MachineCommand::Pair(role, if is_chosen { String::new() } else { name.into() }));
                }
            }
        }
        if is_lent(desk.editor.focus()) {
            return;
        }
        ui.separator();
        button(
            ui,
            desk,
            "Remove",
            "Remove this trigger or parameter, with its cues",
            MachineCommand::RemoveInput(name.into()),
        );
    });
}

/// But for those that close the menu, or that driving needs.
fn pressed_key(ui: &Ui) -> Option<Key> {
    let pressed = |event: &Event| if let Event::Key { key, pressed: true, .. } = event { Some(*key) } else { None };
    let is_free = |key: &Key| !FLY_KEYS.contains(key) && ![Key::Escape, Key::Enter].contains(key);
    ui.input(|input| input.events.iter().filter_map(pressed).find(is_free))
}
