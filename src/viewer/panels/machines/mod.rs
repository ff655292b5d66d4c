//! The graph of states under the view, the controls beside it, and the settings of what is selected in it.

mod canvas;
mod controls;
mod findings;
mod graph;
mod layout;
mod pages;
mod state;
mod transition;

use egui::{Frame, Margin, Panel, Ui};

use super::{Desk, theme};
use crate::viewer::editor::machines::{MachineCommand, Part, machine_of};
use crate::viewer::editor::{Command, Editor};

/// A clip or a space on its way from the list to the graph.
pub struct Dragged(pub String);

#[derive(Default)]
pub struct Machines {
    graph: graph::GraphView,
    controls: controls::Controls,
    selected: Option<Part>,
    /// A state's name while it is being typed.
    typed_name: Option<String>,
}

fn send(desk: &mut Desk, command: MachineCommand) {
    desk.send(Command::Machine(command));
}

fn button(ui: &mut Ui, desk: &mut Desk, text: &str, tip: &str, command: MachineCommand) {
    desk.button(ui, text, tip, Command::Machine(command));
}

impl Machines {
    pub fn has_a_new_selection(&mut self, editor: &Editor) -> bool {
        let is_new = std::mem::replace(&mut self.selected, editor.graph.selected) != self.selected;
        self.typed_name.take_if(|_| is_new);
        is_new && self.selected.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        if desk.editor.focus().machine().is_some() {
            let frame = Frame::new().inner_margin(Margin { left: 8, ..Margin::ZERO });
            Panel::right("controls")
                .frame(frame)
                .resizable(false)
                .exact_size(236.0)
                .show(ui, |ui| self.controls.show(ui, desk));
        }
        self.graph.show(ui, desk);
    }

    /// At the top of the Layers tab, while the graph shows.
    pub fn show_settings(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let Some(machine) = machine_of(desk.editor.focus()).filter(|_| desk.editor.graph.is_shown) else { return };
        let mut edited = machine.clone();
        let card = |ui: &mut Ui, add: &mut dyn FnMut(&mut Ui)| {
            Frame::new().stroke((1.0, theme::ACCENT_DIM)).corner_radius(4).inner_margin(6).show(ui, add);
        };
        match desk.editor.graph.selected {
            Some(Part::State(index)) if index < machine.states.len() => {
                card(ui, &mut |ui| state::show(ui, desk, index, &mut edited.states[index], &mut self.typed_name));
            }
            Some(Part::Transition(index, _)) if index < machine.transitions.len() => {
                card(ui, &mut |ui| transition::show(ui, desk, machine, index, &mut edited.transitions[index]));
            }
            _ => {}
        }
        findings::show(ui, desk);
        if edited != *machine {
            send(desk, MachineCommand::Set(edited.into()));
        }
    }
}
