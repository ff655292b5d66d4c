//! The settings of the selected state.

use egui::{ComboBox, DragValue, TextEdit, Ui};

use super::{button, send};
use crate::animation::Looping;
use crate::scene::file::State;
use crate::viewer::editor::machines::{MachineCommand, is_lent};
use crate::viewer::panels::Desk;
use crate::viewer::panels::widgets::field;

/// The list on the left has them all, to drag in.
const MAX_CHOICES: usize = 300;

pub fn show(ui: &mut Ui, desk: &mut Desk, index: usize, state: &mut State, typed_name: &mut Option<String>) {
    let is_own = !is_lent(desk.editor.focus());
    ui.add_enabled_ui(is_own, |ui| settings(ui, desk, index, state, typed_name));
    ui.horizontal(|ui| {
        button(
            ui,
            desk,
            "Go there",
            "Over the fewest transitions, whatever their conditions",
            MachineCommand::Goto(index),
        );
        if !is_own {
            return;
        }
        ui.add_enabled_ui(index > 0, |ui| {
            button(ui, desk, "Start here", "Make it the first state", MachineCommand::MakeFirst(index))
        });
        button(ui, desk, "Delete", "With its transitions  (Delete)", MachineCommand::RemoveSelected);
    });
}

fn settings(ui: &mut Ui, desk: &mut Desk, index: usize, state: &mut State, typed_name: &mut Option<String>) {
    let actor = desk.editor.selected();
    field(ui, "State", |ui| {
        let mut name = typed_name.take().unwrap_or_else(|| state.name.clone());
        let text = ui.add(TextEdit::singleline(&mut name).desired_width(f32::INFINITY)).on_hover_text("Its name");
        if text.has_focus() {
            *typed_name = Some(name);
        } else if name != state.name {
            send(desk, MachineCommand::Rename(index, name));
        }
    });
    field(ui, "Plays", |ui| {
        let (listing, source) = (actor.model.listing(), state.source().cloned());
        let choices = ComboBox::from_id_salt("plays").width(ui.available_width()).height(320.0).truncate();
        let choices = choices.selected_text(source.as_deref().unwrap_or("nothing")).show_ui(ui, |ui| {
            if ui.selectable_label(source.is_none(), "nothing").clicked() {
                *state = state.clone().stop();
            }
            for name in
                actor.space_names().iter().chain(listing.entries.iter().take(MAX_CHOICES).map(|entry| &entry.name))
            {
                if ui.selectable_label(source.as_ref() == Some(name), name).clicked() {
                    *state = State { play: Some(name.clone()), stop: false, range: None, ..state.clone() };
                }
            }
        });
        choices.response.on_hover_text("A clip or a blend space");
    });
    field(ui, "Speed", |ui| {
        let mut speed = state.speed.unwrap_or(1.0);
        if ui
            .add(DragValue::new(&mut speed).speed(0.01).fixed_decimals(2))
            .on_hover_text("Below 0 it plays backwards")
            .changed()
            && speed.abs() < 1e6
        {
            state.speed = (speed != 1.0).then_some(speed);
        }
        let by = state.speed_by.as_ref().map_or("by itself".into(), |name| format!("× {name}"));
        let choices = ComboBox::from_id_salt("speed by")
            .width(ui.available_width())
            .truncate()
            .selected_text(by)
            .show_ui(ui, |ui| {
                ui.selectable_value(&mut state.speed_by, None, "by itself");
                for name in actor.parameter_names() {
                    ui.selectable_value(&mut state.speed_by, Some(name.clone()), format!("× {name}"));
                }
            });
        choices.response.on_hover_text("A parameter that scales the speed");
    });
    if let Some([from, to]) = &mut state.range {
        field(ui, "Range", |ui| {
            let tip = "The seconds of the clip that it plays";
            ui.add(DragValue::new(from).speed(0.01).range(0.0..=*to).clamp_existing_to_range(false).max_decimals(3))
                .on_hover_text(tip);
            ui.add(DragValue::new(to).speed(0.01).range(*from..=1e6).clamp_existing_to_range(false).max_decimals(3))
                .on_hover_text(tip);
        });
    }
    let mut loops = state.looping != Some(Looping::Once);
    if ui.checkbox(&mut loops, "Loop").on_hover_text("Otherwise it plays once, and holds its last pose").changed() {
        state.looping = (!loops).then_some(Looping::Once);
    }
}
