//! Recording a take, and the settings of the selected play.

use egui::{DragValue, RichText, Ui};

use super::{Desk, theme};
use crate::viewer::editor::takes::{self, Take};
use crate::viewer::editor::{Command, Editor};

pub fn record(ui: &mut Ui, desk: &mut Desk) {
    let (spec, is_recording) = (&desk.editor.scene().spec, desk.editor.taking.is_recording());
    let title = if is_recording { RichText::new("Stop").color(theme::ERROR) } else { RichText::new("Record") };
    let button = egui::Button::selectable(is_recording, title).min_size(egui::vec2(54.0, 0.0));
    let tip = "Keep the clicks and keys that follow as a take, each at its time";
    desk.wire(ui.add(button), tip, Command::Take(Take::ToggleRecording));

    let (is_a_take, has_tries) = (takes::is_a_take(spec), takes::has_tries(spec));
    if is_recording || !(is_a_take || has_tries) {
        return;
    }
    let menu = ui.menu_button("Take", |ui| {
        let items = [
            (
                has_tries,
                "Keep what the timeline shows",
                "It becomes the take, as if it had been recorded",
                Take::KeepTries,
            ),
            (has_tries && is_a_take, "Back to the take", "Forget what was tried over it", Take::DropTries),
            (is_a_take, "Discard the take", "Keep only what plays now", Take::Discard),
        ];
        for (_, title, tip, take) in items.into_iter().filter(|(applies, ..)| *applies) {
            desk.button(ui, title, tip, Command::Take(take));
        }
    });
    menu.response.on_hover_text("What Save keeps of the timeline");
}

/// A word or two on what a save would keep, and the same at length.
pub fn status(editor: &Editor) -> Option<(&'static str, &'static str)> {
    let spec = &editor.scene().spec;
    if editor.graph.audition.is_some() {
        return Some(("one transition", "It loops in place of the scene until you press Escape"));
    }
    match (editor.taking.is_recording(), takes::is_a_take(spec), takes::has_tries(spec)) {
        (true, ..) => Some(("recording", "Every click and key goes into the take")),
        (_, true, true) => Some(("trying, over a take", "Save keeps the take, and not what was tried over it")),
        (_, true, false) => Some(("take", "Save keeps each play at its time")),
        (_, false, true) => Some(("browsing", "Save keeps what plays now, from time 0")),
        (_, false, false) => None,
    }
}

pub fn selected_play(ui: &mut Ui, desk: &mut Desk) {
    let editor = desk.editor;
    let Some((_, play)) = editor.selected_play() else { return };
    ui.horizontal(|ui| {
        let name: String = editor.selected().name_of(play.source).unwrap_or("Stop").chars().take(40).collect();
        ui.label(RichText::new(name).color(theme::ACCENT));
        let mut seconds = |label: &str, tip: &str, mut value: f64, take: fn(f64) -> Take| {
            ui.label(RichText::new(label).color(theme::FAINT));
            let drag = DragValue::new(&mut value).speed(0.01).fixed_decimals(2).suffix(" s");
            if ui.add(drag).on_hover_text(tip).changed() && value < 1e9 {
                desk.send(Command::Take(take(value.max(0.0))));
            }
        };
        seconds("starts at", "Dragging its bar does the same", play.at, Take::Move);
        seconds("fades in for", "Dragging the top of its slope does the same", play.easing(), Take::SetFade);
        let tip = "Play this fade over and over while you tune it";
        desk.switch(ui, editor.taking.loops(), "Loop the transition", tip, Command::Take(Take::ToggleLoop));
        desk.button(ui, "Delete", "Take this play off the timeline", Command::Take(Take::Delete));
        desk.button(ui, "Done", "Select no play  (Escape)", Command::Take(Take::Select(None)));
    });
}
