//! Goes through a folder of models.

use egui::Ui;

use super::Desk;
use crate::formats::files;
use crate::viewer::editor::Command;
use crate::viewer::editor::files::File;

/// A longer list would slow every frame while it is open.
const MAX_CHOICES: usize = 300;

pub fn gallery(ui: &mut Ui, desk: &mut Desk) {
    let Some(gallery) = &desk.editor.filing.gallery else { return };
    let browse = |by: i32| Command::File(File::Browse(by));
    let list = egui::ComboBox::from_id_salt("model").width(ui.available_width()).height(400.0).truncate();
    let list = list.selected_text(files::name(&gallery.models[gallery.shown])).show_ui(ui, |ui| {
        let first = gallery.shown.saturating_sub(MAX_CHOICES / 2);
        for (index, path) in gallery.models.iter().enumerate().skip(first).take(MAX_CHOICES) {
            let (tip, by) = (path.display().to_string(), index as i32 - gallery.shown as i32);
            desk.switch(ui, by == 0, &files::name(path), &tip, browse(by));
        }
    });
    list.response.on_hover_text(gallery.models[gallery.shown].display().to_string());
    ui.horizontal(|ui| {
        desk.button(ui, "Previous", "The model before this one", browse(-1));
        desk.button(ui, "Next", "The model after this one", browse(1));
        ui.weak(format!("{} of {}", gallery.shown + 1, gallery.models.len()));
    });
    ui.separator();
}
