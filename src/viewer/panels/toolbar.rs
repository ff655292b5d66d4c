//! The bar along the top: files, the common views and the camera.

use std::path::PathBuf;

use egui::{Align, Button, Layout, Ui};

use super::{Desk, keys};
use crate::formats::files;
use crate::render::Show;
use crate::viewer::editor::driving::Drive;
use crate::viewer::editor::files::{File, Purpose};
use crate::viewer::editor::history::History;
use crate::viewer::editor::machines::MachineCommand;
use crate::viewer::editor::view::{Navigate, Overlay, VIEWPOINTS, View};
use crate::viewer::editor::{Command, Form};
use crate::viewer::panels::view::options;

pub fn show(ui: &mut Ui, desk: &mut Desk, recent: &[Vec<PathBuf>]) {
    let editor = desk.editor;
    ui.horizontal(|ui| {
        ui.menu_button("File", |ui| file_menu(ui, desk, recent))
            .response
            .on_hover_text("Open, save, export, screenshots and tests");
        for (title, back, command) in [("Undo", true, History::Undo), ("Redo", false, History::Redo)] {
            desk.wire(
                ui.add_enabled(editor.document.can_step(back), Button::new(title)),
                "One cue or edit",
                Command::History(command),
            );
        }
        ui.separator();
        let common = [Show::Skeleton, Show::Weights, Show::Onion, Show::Wireframe];
        for show in common.into_iter().take(if ui.available_width() < 860.0 { 1 } else { common.len() }) {
            desk.switch(
                ui,
                editor.stage.look().shows(show),
                show.title(),
                &options::description(show),
                Command::View(View::Toggle(show)),
            );
        }
        ui.separator();
        for (viewpoint, title) in VIEWPOINTS {
            desk.switch(
                ui,
                editor.stage.navigation.viewpoint() == viewpoint,
                title,
                "Look from this side  (V for the next)",
                Command::Navigate(Navigate::SetViewpoint(viewpoint)),
            );
        }
        ui.separator();
        desk.switch(
            ui,
            editor.stage.navigation.is_following(),
            "Follow",
            "Keep the camera on the character",
            Command::Navigate(Navigate::ToggleFollow),
        );
        desk.switch(
            ui,
            editor.stage.navigation.is_flying(),
            "Fly",
            "Move with W A S D Q E and drag to look",
            Command::Navigate(Navigate::ToggleFly),
        );
        desk.switch(ui, false, "Frame", "Fit the selection into the view", Command::Navigate(Navigate::Frame));
        ui.separator();
        let tip = "Steer the character through a blend space, with W A S D or a gamepad";
        desk.switch(ui, editor.driving.is_on(), "Drive", tip, Command::Drive(Drive::Toggle));
        let tip = "The state machine of the selected layer, or a new one";
        desk.switch(ui, editor.graph.is_shown, "States", tip, Command::Machine(MachineCommand::ToggleGraph));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            desk.switch(ui, editor.overlays.shows(Overlay::Help), "Help", "Every key", Command::Toggle(Overlay::Help))
        });
    });
}

fn file_menu(ui: &mut Ui, desk: &mut Desk, recent: &[Vec<PathBuf>]) {
    let items = [
        ("Open…", "A model with its clips, or a scene", File::Ask(Purpose::Open)),
        ("Open a folder of models…", "To go through them one by one", File::Ask(Purpose::OpenFolder)),
        ("Add clips…", "Clip files for the selected actor", File::Ask(Purpose::AddClips)),
        ("Add a folder of clips…", "Every clip in it, for the selected actor", File::Ask(Purpose::AddClipFolder)),
        (
            "Add a prop…",
            "A second model, held by the selected bone or else by the right hand",
            File::Ask(Purpose::AddProp),
        ),
        ("Compare…", "With an earlier export of the model or of its clips", File::Ask(Purpose::Compare)),
        ("Save scene", "The actors, the camera, and what plays now or the take", File::Save),
        ("Save scene as…", "Under another name", File::Ask(Purpose::SaveAs)),
        ("Screenshot", "The view as a PNG, in the folder that rigview was started in", File::Screenshot),
        ("Add view to tests", "A shot and its baseline in rigview.toml", File::AddToSuite),
        ("Quit", "Close the window", File::Close),
    ];
    for (title, tip, file) in items {
        if file == File::Screenshot {
            let menu = ui.menu_button("Export", |ui| {
                for (kind, title, _, tip) in super::export::KINDS {
                    desk.button(ui, format!("{title}…"), tip, Command::Ask(Form::Export(Some(kind))));
                }
            });
            menu.response.on_hover_text("Clips or the scene, for a game or to show  (Ctrl+E)");
        }
        let command = Command::File(file);
        desk.wire(ui.add(Button::new(title).shortcut_text(keys::label_of(&command).unwrap_or_default())), tip, command);
    }
    if !recent.is_empty() {
        super::widgets::heading(ui, "Recent");
    }
    for given in recent {
        let names: Vec<String> = given.iter().take(3).map(|path| files::name(path)).collect();
        let paths: Vec<String> = given.iter().map(|path| path.display().to_string()).collect();
        desk.button(
            ui,
            names.join(" + "),
            &paths.join("\n"),
            Command::File(File::Chosen(Purpose::Open, given.clone())),
        );
    }
}
