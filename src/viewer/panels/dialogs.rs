//! What covers the window: the help, the question about unsaved edits, and the typed path.

use std::path::PathBuf;

use egui::{Id, Key, RichText, Ui};

use super::{Desk, keys, theme, widgets};
use crate::viewer::editor::Command;
use crate::viewer::editor::files::{File, Prompt, Purpose, scene_path};
use crate::viewer::editor::view::Overlay;

pub fn show(ui: &mut Ui, desk: &mut Desk, typed_path: &mut Option<String>) {
    let editor = desk.editor;
    if !matches!(editor.filing.prompt(), Some(Prompt::Path(_))) {
        *typed_path = None;
    }
    if editor.filing.prompt().is_none() && !editor.overlays.shows(Overlay::Help) {
        return;
    }
    let id = Id::unique(("dialog", editor.filing.prompt().map(std::mem::discriminant)));
    let is_closed = widgets::modal(ui, id, |ui| match editor.filing.prompt() {
        Some(Prompt::Unsaved(_)) => unsaved(ui, desk),
        Some(Prompt::Path(purpose)) => path(ui, desk, *purpose, typed_path),
        None => help(ui),
    });
    if is_closed {
        desk.send(Command::Dismiss);
    }
}

fn unsaved(ui: &mut Ui, desk: &mut Desk) {
    ui.set_width(360.0);
    let document = &desk.editor.document;
    ui.heading(match document.source {
        Some(_) => format!("Save the changes to {}?", document.name()),
        None => "Save this setup as a scene?".to_owned(),
    });
    widgets::hint(ui, "Cues, layers and other edits are lost if you do not.");
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        desk.switch(ui, true, "Save", "Save, then go on  (Enter)", Command::File(File::SaveFirst(true)));
        desk.button(ui, "Discard", "Go on without saving", Command::File(File::SaveFirst(false)));
        desk.button(ui, "Cancel", "Stay here", Command::Dismiss);
    });
    if ui.input(|input| input.key_pressed(Key::Enter)) {
        desk.send(Command::File(File::SaveFirst(true)));
    }
}

/// For desktops with no file dialog.
fn path(ui: &mut Ui, desk: &mut Desk, purpose: Purpose, typed: &mut Option<String>) {
    let saving = purpose == Purpose::SaveAs;
    let text = typed.get_or_insert_with(|| {
        if saving { desk.editor.document.suggested_path().display().to_string() } else { String::new() }
    });
    ui.set_width(480.0);
    ui.heading(match purpose {
        Purpose::Open => "Open a model or a scene",
        Purpose::AddClips | Purpose::AddClipFolder => "Add a clip file or a folder",
        Purpose::OpenFolder => "Open a folder of models",
        Purpose::AddProp => "Add a prop",
        Purpose::Light => "Light by a .hdr panorama",
        Purpose::Compare => "Compare with an earlier export",
        Purpose::SaveAs => "Save the scene as",
    });
    let entered = ui.input(|input| input.key_pressed(Key::Enter));
    widgets::search_box(ui, text, "Type or paste a path", "Relative to the folder that rigview was started in")
        .request_focus();
    let chosen = PathBuf::from(text.trim().trim_matches('"'));
    let replaces = saving && scene_path(&chosen).exists();
    if replaces {
        ui.label(RichText::new("A file of that name exists.").color(theme::ACCENT));
    }
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        let (command, is_ready) = (Command::File(File::Chosen(purpose, vec![chosen])), !text.trim().is_empty());
        // Replacing takes a click, so that Enter cannot lose a file.
        if entered && is_ready && !replaces {
            desk.send(command.clone());
        }
        let title = [["Open", "Save"][usize::from(saving)], "Replace"][usize::from(replaces)];
        desk.wire(ui.add_enabled(is_ready, egui::Button::selectable(true, title)), "Use this path", command);
        desk.button(ui, "Cancel", "Close this", Command::Dismiss);
    });
}

fn help(ui: &mut Ui) {
    let pointer = [("Drag", "Orbit"), ("Right drag", "Pan"), ("Wheel", "Zoom"), ("Click", "Pick a bone or mesh")];
    let group = |ui: &mut Ui, index: usize, more: &[(&str, &str)]| {
        let (title, bindings) = keys::GROUPS[index];
        widgets::heading(ui, title);
        let rows =
            bindings.iter().filter(|binding| !binding.does.is_empty()).map(|binding| (binding.label(), binding.does));
        egui::Grid::new(title).min_row_height(15.0).min_col_width(62.0).spacing([10.0, 3.0]).show(ui, |ui| {
            for (key, does) in rows.chain(more.iter().map(|&(key, does)| (key.to_owned(), does))) {
                ui.label(RichText::new(key).color(theme::ACCENT));
                ui.label(does);
                ui.end_row();
            }
        });
    };
    ui.heading("Keys");
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 22.0;
        ui.vertical(|ui| group(ui, 0, &[("1 to 9", "Numbered clip")]));
        ui.vertical(|ui| [(1, &[][..]), (2, &pointer)].into_iter().for_each(|(index, more)| group(ui, index, more)));
        ui.vertical(|ui| group(ui, 3, &[]));
    });
    widgets::hint(ui, "A scene's own keys win over these.");
}
