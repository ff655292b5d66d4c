//! The list of a clip's faults or loops, each with a button for its edit.

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use super::{Desk, widgets};
use crate::text;
use crate::viewer::editor::Command;
use crate::viewer::editor::cleanup::{Cleanup, Review, Row, Topic};

/// More would slow every frame.
const MAX_SHOWN: usize = 200;

pub fn show(ui: &mut Ui, desk: &mut Desk, review: &Review) {
    let subject = if let [only] = &review.clips[..] { only.clone() } else { text::count(review.clips.len(), "clip") };
    let (title, nothing, tip) = match review.topic {
        Topic::Faults => ("Faults", "The check finds nothing.", "Pause at it"),
        Topic::Loops => ("Loops", "It is too short to cut into loops.", "Play it as a loop"),
    };
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            desk.button(ui, "Close", "Close this list", Command::Cleanup(Cleanup::CloseList));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(format!("{title} of {subject}")).truncate())
            });
        });
    });
    if review.rows.is_empty() {
        widgets::hint(ui, nothing);
    }
    let focus = desk.editor.focus();
    let cue = focus.playing().map(|(_, play)| focus.cue_of(&play)).unwrap_or_default();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for Row { text, show, edit } in review.rows.iter().take(MAX_SHOWN) {
            let is_shown = matches!(show, Cleanup::Preview(clip, part) if cue.play.as_ref() == Some(clip) && cue.range == Some(*part));
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                if let Some((title, command)) = edit {
                    desk.button(ui, *title, "Ctrl+Z takes it back", command.clone());
                }
                ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                    let row = Button::selectable(is_shown, RichText::new(text).size(11.5)).wrap();
                    desk.wire(ui.add(row), tip, Command::Cleanup(show.clone()));
                });
            });
        }
        if review.rows.len() > MAX_SHOWN {
            widgets::hint(ui, &format!("And {} more.", review.rows.len() - MAX_SHOWN));
        }
    });
}
