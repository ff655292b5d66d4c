//! What every panel is handed: the editor to read, and a list to put its commands on.

use egui::{Button, Response, Ui, WidgetText};

use super::keys;
use crate::scene::file::ActorSpec;
use crate::viewer::editor::actors::ActorEdit;
use crate::viewer::editor::{Command, Editor};

pub struct Desk<'a> {
    pub editor: &'a Editor,
    commands: &'a mut Vec<Command>,
}

impl<'a> Desk<'a> {
    pub fn new(editor: &'a Editor, commands: &'a mut Vec<Command>) -> Self {
        Self { editor, commands }
    }

    pub fn send(&mut self, command: Command) {
        self.commands.push(command);
    }

    /// Gives a widget a tooltip with the command's key, and sends the command when it is clicked.
    pub fn wire(&mut self, response: Response, tip: &str, command: Command) {
        let response = response.on_hover_ui(|ui| {
            _ = ui.label(keys::label_of(&command).map_or(tip.to_owned(), |key| format!("{tip}  ({key})")))
        });
        self.commands.extend(response.clicked().then_some(command));
    }

    pub fn button(&mut self, ui: &mut Ui, text: impl Into<WidgetText>, tip: &str, command: Command) {
        self.wire(ui.button(text.into()), tip, command);
    }

    pub fn switch(&mut self, ui: &mut Ui, on: bool, text: &str, tip: &str, command: Command) {
        self.wire(ui.add(Button::selectable(on, text)), tip, command);
    }

    pub fn check(&mut self, ui: &mut Ui, mut on: bool, text: &str, tip: &str, command: Command) {
        self.wire(ui.checkbox(&mut on, text), tip, command);
    }

    /// Lets widgets change a copy of the selected actor's settings, and sends it if they did.
    pub fn edit_actor(&mut self, edit: impl FnOnce(&mut Self, &mut ActorSpec)) {
        let mut actor = self.editor.selected_spec().clone();
        edit(self, &mut actor);
        if actor != *self.editor.selected_spec() {
            self.send(Command::Actor(ActorEdit::Set(Box::new(actor))));
        }
    }
}
