//! The form that renames one clip, or many by replacing a part of their names.

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Id, Key, RichText, TextEdit, Ui};

use crate::text;
use crate::viewer::editor::Command;
use crate::viewer::editor::clips::{ClipEdit, name_fault};
use crate::viewer::panels::widgets::{self, field};
use crate::viewer::panels::{Desk, theme};

const PREVIEWED: usize = 5;

pub struct Rename {
    clips: Vec<String>,
    /// Of many; with nothing to find, `with` goes in front.
    find: String,
    with: String,
    is_new: bool,
}

impl Rename {
    pub fn of(clips: Vec<String>) -> Option<Self> {
        let with = if clips.len() == 1 { clips[0].clone() } else { String::new() };
        (!clips.is_empty()).then(|| Self { clips, find: String::new(), with, is_new: true })
    }

    fn names(&self) -> Vec<String> {
        let renamed = |old: &String| match self.clips.len() {
            1 => self.with.clone(),
            _ if self.find.is_empty() => format!("{}{old}", self.with),
            _ => old.replace(&self.find, &self.with),
        };
        self.clips.iter().map(|old| renamed(old).trim().to_owned()).collect()
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, desk: &mut Desk) -> bool {
        let mut is_done = false;
        let is_closed = widgets::modal(ui, Id::unique("rename"), |ui| {
            ui.set_width(400.0);
            let entered = ui.input(|input| input.key_pressed(Key::Enter));
            self.fields(ui);
            let names = self.names();
            for (old, new) in
                self.clips.iter().zip(&names).filter(|(old, new)| self.clips.len() > 1 && old != new).take(PREVIEWED)
            {
                ui.add(egui::Label::new(RichText::new(format!("{old}  ›  {new}")).color(theme::FAINT)).truncate());
            }
            let fault = name_fault(desk.editor.focus(), &self.clips, &names);
            if let Some(fault) = &fault {
                ui.label(RichText::new(fault).color(theme::ERROR));
            }
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                let button = ui.add_enabled(fault.is_none(), Button::selectable(true, "Rename"));
                if fault.is_none() && (button.on_hover_text("The files keep their names  (Enter)").clicked() || entered)
                {
                    desk.send(Command::Clips(self.clips.clone(), ClipEdit::Rename(names)));
                    is_done = true;
                }
                is_done |= ui.button("Cancel").on_hover_text("Close this  (Escape)").clicked();
            });
        });
        !is_closed && !is_done
    }

    fn fields(&mut self, ui: &mut Ui) {
        let first = if self.clips.len() == 1 {
            ui.heading("Rename the clip");
            widgets::search_box(ui, &mut self.with, "Its new name", "What the list and an export call it")
        } else {
            ui.heading(format!("Rename {}", text::count(self.clips.len(), "clip")));
            let find = field(ui, "Replace", |ui| {
                widgets::search_box(ui, &mut self.find, "nothing, to add at the start", "Text in the names")
            });
            field(ui, "With", |ui| {
                widgets::search_box(ui, &mut self.with, "nothing, to remove it", "What takes its place")
            });
            find
        };
        // Enter on a name that will not do takes the cursor away.
        if self.is_new || ui.memory(|memory| memory.focused().is_none()) {
            first.request_focus();
            let mut state = TextEdit::load_state(ui.ctx(), first.id).unwrap_or_default();
            state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(self.with.chars().count()))));
            state.store(ui.ctx(), first.id);
            self.is_new = false;
        }
    }
}
