//! The actors, and the searchable list of the selected actor's clips.

use egui::{Align2, Key, ScrollArea, Ui, vec2};

use super::Desk;
use super::theme;
use super::widgets::{self, ROW_HEIGHT, clipped_text};
use crate::text;
use crate::viewer::editor::command::{Command, CueChange, File, Purpose};

#[derive(Default)]
pub struct ClipList {
    pub wants_search: bool,
    search: String,
    /// The clip that was last scrolled into view, and the height that the list had then.
    revealed: (Option<usize>, f32),
}

#[derive(Clone, Copy, PartialEq)]
enum Row {
    /// The name of the file that this clip and the next come from.
    Source(usize),
    Clip(usize),
}

impl ClipList {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (editor, clips) = (desk.editor, &desk.editor.selected().model.clips);
        if editor.scene().actors.len() > 1 {
            egui::ComboBox::from_id_salt("actor")
                .width(ui.available_width())
                .truncate()
                .selected_text(&editor.selected_spec().name)
                .show_ui(ui, |ui| {
                    for (index, name) in editor.scene().actor_names().enumerate() {
                        desk.switch(
                            ui,
                            index == editor.selection.actor(),
                            name,
                            "Select this actor  (Tab for the next)",
                            Command::SelectActor(index),
                        );
                    }
                })
                .response
                .on_hover_text("The actor that keys and panels work on  (Tab)");
        }
        if clips.is_empty() {
            widgets::hint(ui, "This model has no clips. Drop clip files or a folder on the window.");
            desk.button(ui, "Add clips…", "Clip files for this model", Command::File(File::Ask(Purpose::AddClips)));
            desk.button(
                ui,
                "Add a folder…",
                "Every clip in a folder",
                Command::File(File::Ask(Purpose::AddClipFolder)),
            );
            return;
        }
        let search = widgets::search_box(
            ui,
            &mut self.search,
            &format!("Search {}", text::count(clips.len(), "clip")),
            "By name or file; Enter plays the first match  (/)",
        );
        if self.wants_search {
            self.wants_search = false;
            self.search.clear();
            search.request_focus();
            // The slash that asked for it is typed text too.
            ui.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Text(_))));
        }
        let found: Vec<usize> = (0..clips.len())
            .filter(|&clip| widgets::matches(&self.search, &format!("{} {}", clips[clip].name, clips[clip].source)))
            .collect();
        if let Some(&first) =
            found.first().filter(|_| search.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)))
        {
            desk.send(Command::Cue(CueChange::Play(first)));
        }
        if editor.selection.layer() > 0 {
            ui.add(
                egui::Label::new(
                    egui::RichText::new(format!(
                        "Plays on: {}",
                        editor.selected().layer_names[editor.selection.layer()]
                    ))
                    .color(theme::ACCENT),
                )
                .truncate(),
            );
        }
        if found.is_empty() {
            widgets::hint(ui, "No clip matches.");
        }
        // A file with one clip of its own name needs no heading.
        let rows_of = |run: &[usize]| {
            let is_named_after_it =
                run.len() == 1 && clips[run[0]].source.starts_with(&format!("{}.", clips[run[0]].name));
            (!is_named_after_it)
                .then_some(Row::Source(run[0]))
                .into_iter()
                .chain(run.iter().map(|&clip| Row::Clip(clip)))
                .collect::<Vec<_>>()
        };
        self.rows(
            ui,
            desk,
            &found.chunk_by(|&a, &b| clips[a].source == clips[b].source).flat_map(rows_of).collect::<Vec<_>>(),
        );
    }

    /// Lays out only the rows in view, so 500 clips cost what 20 do.
    fn rows(&mut self, ui: &mut Ui, desk: &mut Desk, rows: &[Row]) {
        let editor = desk.editor;
        let playing: Vec<usize> = editor.focus().visible_plays().iter().filter_map(|play| play.clip).collect();
        let (newest, height) = (playing.last().copied(), ui.available_height());
        let reveal = newest
            .filter(|_| std::mem::replace(&mut self.revealed, (newest, height)) != (newest, height))
            .and_then(|clip| rows.iter().position(|row| *row == Row::Clip(clip)));
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add_space(4.0);
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, shown| {
            reveal.into_iter().for_each(|row| widgets::reveal_row(ui, row, shown.start));
            for row in &rows[shown] {
                match *row {
                    Row::Clip(clip) => clip_row(ui, desk, clip, playing.contains(&clip)),
                    Row::Source(clip) => {
                        let (rect, _) =
                            ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), egui::Sense::hover());
                        clipped_text(
                            ui,
                            rect.left_center() + vec2(4.0, 1.0),
                            Align2::LEFT_CENTER,
                            &editor.selected().model.clips[clip].source,
                            11.0,
                            theme::FAINT,
                            rect.width() - 8.0,
                        );
                    }
                }
            }
        });
    }
}

fn clip_row(ui: &mut Ui, desk: &mut Desk, index: usize, playing: bool) {
    let clip = &desk.editor.selected().model.clips[index];
    let (rect, response) = widgets::list_row(ui, playing);
    let duration = clipped_text(
        ui,
        rect.right_center() - vec2(10.0, 0.0),
        Align2::RIGHT_CENTER,
        &format!("{:.2} s", clip.duration),
        11.0,
        theme::FAINT,
        60.0,
    );
    if index < 9 {
        clipped_text(
            ui,
            rect.left_center() + vec2(5.0, 0.0),
            Align2::LEFT_CENTER,
            &(index + 1).to_string(),
            11.0,
            theme::FAINT,
            12.0,
        );
    }
    let color = if playing { theme::ACCENT } else { theme::TEXT };
    let name = widgets::shortened(ui, &clip.name, 13.0, duration.left() - rect.left() - 22.0);
    clipped_text(ui, rect.left_center() + vec2(18.0, 0.0), Align2::LEFT_CENTER, &name, 13.0, color, rect.width());
    let key = if index < 9 { format!("{}, ", index + 1) } else { String::new() };
    let tip = format!(
        "{}\n{} · {} · {}\nClick to play  ({key}Up, Down)",
        clip.name,
        clip.source,
        text::count(clip.tracks().len(), "track"),
        text::bytes(clip.memory_bytes())
    );
    desk.wire(response, &tip, Command::Cue(CueChange::Play(index)));
}
