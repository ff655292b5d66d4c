//! The actors, and the searchable list of the selected actor's clips.

mod abbreviation;
mod menu;
pub mod preview;
pub mod rename;
mod tree;

use std::collections::HashSet;
use std::sync::Arc;

use egui::{Align2, Key, ScrollArea, Ui, Vec2, vec2};

use super::machines::Dragged;
use super::widgets::{self, ROW_HEIGHT, clipped_text};
use super::{Desk, theme};
use crate::library::{ClipId, Entry, Model};
use crate::text;
use crate::viewer::editor::Command;
use crate::viewer::editor::cues::CueChange;
use crate::viewer::editor::driving::SpaceEdit;
use crate::viewer::editor::files::{File, Purpose};
use crate::viewer::editor::selection::Select;
use preview::Hover;
use tree::{ClipTree, Folds, Row};

const INDENT: f32 = 9.0;

#[derive(Default)]
pub struct ClipList {
    pub wants_search: bool,
    pub in_view: Vec<ClipId>,
    pub hover: Option<Hover>,
    search: String,
    folds: Folds,
    /// Kept, as matching thousands of names would slow every frame.
    tree: Option<ClipTree>,
    /// The clip that was last scrolled into view, and the height that the list had then.
    revealed: (Option<ClipId>, f32),
}

impl ClipList {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (editor, model) = (desk.editor, &desk.editor.selected().model);
        if editor.scene().actors.len() > 1 {
            actors(ui, desk);
        }
        self.in_view.clear();
        let listing = model.listing();
        if listing.entries.is_empty() {
            return offer_clips(ui, desk);
        }
        let is_entered = self.search_box(ui, listing.entries.len());
        let plays = editor.focus().visible_plays();
        let playing: Vec<ClipId> =
            plays.iter().filter_map(|play| Some(editor.selected().clips.found(play.source.clip()?).id)).collect();
        // A machine would keep the list scrolling.
        if plays.last().is_some_and(|play| play.cue.is_none()) {
            self.revealed.0 = playing.last().copied();
        }
        let newest = playing.last().filter(|clip| self.revealed.0 != Some(**clip));
        if let Some(place) = newest.and_then(|clip| listing.position(*clip)) {
            tree::folders(model, &listing.entries[place]).for_each(|path| self.fold(path, true));
        }
        let kept = self.tree.take().filter(|kept| Arc::ptr_eq(&kept.listing, &listing) && kept.search == self.search);
        let tree = kept.unwrap_or_else(|| ClipTree::new(model, &self.search, &self.folds));
        if is_entered && let Some(best) = tree.best() {
            desk.send(Command::Cue(CueChange::PlayNamed(best.name.clone())));
        }
        if editor.selection.layer() > 0 {
            let text = format!("Plays on: {}", editor.selected().layer_names[editor.selection.layer()]);
            ui.add(egui::Label::new(egui::RichText::new(text).color(theme::ACCENT)).truncate());
        }
        selection_bar(ui, desk);
        spaces(ui, desk, &self.search);
        if tree.rows.is_empty() {
            widgets::hint(ui, "No clip matches.");
        }
        let clicked = self.rows(ui, desk, &tree, &playing);
        self.tree = Some(tree);
        if let Some((path, is_open)) = clicked {
            self.fold(&path, is_open);
            ui.ctx().request_repaint();
        }
    }

    fn fold(&mut self, path: &str, is_open: bool) {
        if self.folds.insert(path.into(), is_open) != Some(is_open) {
            self.tree = None;
        }
    }

    /// Returns whether Enter was pressed in it.
    fn search_box(&mut self, ui: &mut Ui, clips: usize) -> bool {
        let placeholder = format!("Search {}", text::count(clips, "clip"));
        let search = widgets::search_box(
            ui,
            &mut self.search,
            &placeholder,
            "By name or file; -word leaves some out; Enter plays the best match  (/)",
        );
        if self.wants_search {
            self.wants_search = false;
            self.search.clear();
            search.request_focus();
        }
        search.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    /// Lays out only the rows in view, so 3,000 clips cost what 20 do. Returns a folder to open or shut.
    fn rows(&mut self, ui: &mut Ui, desk: &mut Desk, tree: &ClipTree, playing: &[ClipId]) -> Option<(String, bool)> {
        let ClipTree { listing, rows, .. } = tree;
        let (newest, height) = (playing.last().copied(), ui.available_height());
        let is_new = std::mem::replace(&mut self.revealed, (newest, height)) != (newest, height);
        let place = newest.filter(|_| is_new).and_then(|clip| listing.position(clip));
        let reveal = place.and_then(|place| rows.iter().position(|(_, row)| *row == Row::Clip(place)));
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add_space(4.0);
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, shown| {
            reveal.into_iter().for_each(|row| widgets::reveal_row(ui, row, shown.start));
            for (depth, row) in &rows[shown] {
                let indent = (*depth).min(6) as f32 * INDENT;
                match *row {
                    Row::Clip(place) => {
                        let id = listing.entries[place].id;
                        self.in_view.push(id);
                        let hover = clip_row(ui, desk, tree, place, indent, playing.contains(&id));
                        self.hover = hover.or(self.hover.take());
                    }
                    Row::History(place) => {
                        history_row(ui, &desk.editor.selected().model, &listing.entries[place], indent)
                    }
                    Row::Folder { ref path, ref clips, is_open } => {
                        let names = || clips.iter().map(|&place| &listing.entries[place].name);
                        let response = folder_row(ui, path, clips.len(), indent, is_open);
                        response.context_menu(|ui| {
                            let all = Command::Select(Select::Clips(with_all(desk.editor.selection.clips(), names())));
                            desk.button(ui, "Select its clips", "To edit, to export or to make a blend space", all);
                        });
                        if response.clicked() {
                            clicked = Some((path.clone(), !is_open));
                        }
                    }
                }
            }
        });
        clicked
    }
}

fn actors(ui: &mut Ui, desk: &mut Desk) {
    let editor = desk.editor;
    let list = egui::ComboBox::from_id_salt("actor").width(ui.available_width()).truncate();
    let list = list.selected_text(&editor.selected_spec().name).show_ui(ui, |ui| {
        for (index, name) in editor.scene().actor_names().enumerate() {
            let tip = "Select this actor  (Tab for the next)";
            desk.switch(ui, index == editor.selection.actor(), name, tip, Command::Select(Select::Actor(index)));
        }
    });
    list.response.on_hover_text("The actor that keys and panels work on  (Tab)");
}

fn with_all<'a>(selected: &[String], more: impl Iterator<Item = &'a String>) -> Vec<String> {
    let known: HashSet<&String> = selected.iter().collect();
    selected.iter().cloned().chain(more.filter(|name| !known.contains(name)).cloned()).collect()
}

/// At the bottom, so that the rows stay under the pointer when it appears.
fn selection_bar(ui: &mut Ui, desk: &mut Desk) {
    let count = desk.editor.selection.clips().len();
    if count == 0 {
        return;
    }
    let frame = egui::Frame::new().inner_margin(egui::Margin { top: 6, ..Default::default() });
    egui::Panel::bottom("selected clips").frame(frame).resizable(false).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.label(format!("{count} selected"));
            desk.button(ui, "Clear", "Select nothing  (Escape)", Command::Select(Select::Clips(Vec::new())));
        });
        ui.horizontal_wrapped(|ui| {
            let clips = desk.editor.selection.clips();
            ui.menu_button("Edit", |ui| menu::show(ui, desk, clips))
                .response
                .on_hover_text("Rename, trim, mirror and more");
            make_space_button(ui, desk);
        });
    });
}

fn make_space_button(ui: &mut Ui, desk: &mut Desk) {
    ui.add_enabled_ui(desk.editor.selection.clips().len() > 1, |ui| {
        let tip = "Lay the selected clips out by their speed and direction, to mix and to drive";
        desk.button(ui, "Make blend space", tip, Command::Space(SpaceEdit::Make));
    });
}

fn spaces(ui: &mut Ui, desk: &mut Desk, search: &str) {
    let names = desk.editor.selected().space_names().iter().enumerate();
    for (space, name) in names.filter(|(_, name)| widgets::matches(search, name)).take(12) {
        let is_playing = desk.editor.focus().playing_space() == Some(space);
        let (rect, response) = widgets::list_row(ui, is_playing);
        let at = rect.right_center() - vec2(10.0, 0.0);
        let kind = clipped_text(ui, at, Align2::RIGHT_CENTER, "blend space", 11.0, theme::FAINT, 80.0);
        let (at, color) = (rect.left_center() + vec2(18.0, 0.0), if is_playing { theme::ACCENT } else { theme::TEXT });
        clipped_text(ui, at, Align2::LEFT_CENTER, name, 13.0, color, kind.left() - at.x - 4.0);
        offer(desk, &response, name);
        desk.wire(response, "Click to play", Command::Cue(CueChange::PlayNamed(name.clone())));
    }
}

/// Lets a row be dragged into the graph, while that shows.
fn offer(desk: &Desk, row: &egui::Response, name: &str) {
    if desk.editor.graph.is_shown {
        row.interact(egui::Sense::drag()).dnd_set_drag_payload(Dragged(name.into()));
    }
}

fn offer_clips(ui: &mut Ui, desk: &mut Desk) {
    widgets::hint(ui, "This model has no clips. Drop clip files or a folder on the window.");
    desk.button(ui, "Add clips…", "Clip files for this model", Command::File(File::Ask(Purpose::AddClips)));
    desk.button(ui, "Add a folder…", "Every clip in a folder", Command::File(File::Ask(Purpose::AddClipFolder)));
}

fn folder_row(ui: &mut Ui, path: &str, clips: usize, indent: f32, is_open: bool) -> egui::Response {
    let (rect, response) = widgets::list_row(ui, false);
    let start = rect.left_center() + vec2(indent, 0.0);
    widgets::arrow(ui, start + vec2(8.0, 0.0), if is_open { Vec2::Y } else { Vec2::X } * 3.2, theme::FAINT);
    let end = rect.right_center() - vec2(10.0, 0.0);
    let count = clipped_text(ui, end, Align2::RIGHT_CENTER, &clips.to_string(), 11.0, theme::FAINT, 60.0);
    let name = widgets::shortened(ui, path.rsplit('/').next().unwrap_or(path), 12.0, count.left() - start.x - 22.0);
    clipped_text(ui, start + vec2(18.0, 0.0), Align2::LEFT_CENTER, &name, 12.0, theme::FAINT, rect.width());
    response.on_hover_text(format!("{path}\nClick to open or shut; right-click to select its clips"))
}

fn history_row(ui: &mut Ui, model: &Model, entry: &Entry, indent: f32) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), egui::Sense::hover());
    let history = model.edits.of(entry.id).map(|(spec, _)| menu::history(spec)).unwrap_or_default();
    clipped_text(
        ui,
        rect.left_top() + vec2(18.0 + indent, 1.0),
        Align2::LEFT_TOP,
        &history,
        11.0,
        theme::FAINT,
        rect.width() - 24.0 - indent,
    );
    response.on_hover_text(history);
}

fn clip_row(ui: &mut Ui, desk: &mut Desk, tree: &ClipTree, place: usize, indent: f32, playing: bool) -> Option<Hover> {
    let (model, entry) = (&desk.editor.selected().model, &tree.listing.entries[place]);
    let (rect, response) = widgets::list_row(ui, playing);
    offer(desk, &response, &entry.name);
    let selected = desk.editor.selection.clips();
    if selected.contains(&entry.name) {
        ui.painter().rect(
            rect.shrink(0.5),
            3.0,
            theme::ACCENT.gamma_multiply(0.08),
            (1.0, theme::ACCENT_DIM),
            egui::StrokeKind::Inside,
        );
    }
    let faint = |at: egui::Pos2, align: Align2, text: &str| clipped_text(ui, at, align, text, 11.0, theme::FAINT, 60.0);
    let duration = model.duration_of(entry.id).map_or("…".to_owned(), |seconds| format!("{seconds:.2} s"));
    let is_exported = model.is_exported(entry.id);
    let duration = if is_exported { duration } else { "left out".to_owned() };
    let duration = faint(rect.right_center() - vec2(10.0, 0.0), Align2::RIGHT_CENTER, &duration);
    let key = (place < 9).then(|| (place + 1).to_string());
    if let Some(key) = &key {
        faint(rect.left_center() + vec2(5.0, 0.0), Align2::LEFT_CENTER, key);
    }
    let color = if playing {
        theme::ACCENT
    } else if is_exported {
        theme::TEXT
    } else {
        theme::FAINT
    };
    let (names, width) = (tree.names(model, place), duration.left() - rect.left() - 22.0 - indent);
    let name = names.iter().find(|name| widgets::fits(ui, name, 13.0, width)).or(names.last()).unwrap_or(&entry.name);
    let name = widgets::shortened(ui, name, 13.0, width);
    clipped_text(
        ui,
        rect.left_center() + vec2(18.0 + indent, 0.0),
        Align2::LEFT_CENTER,
        &name,
        13.0,
        color,
        rect.width(),
    );
    let toggled = || match selected.contains(&entry.name) {
        true => selected.iter().filter(|name| **name != entry.name).cloned().collect(),
        false => with_all(selected, [&entry.name].into_iter()),
    };
    response.context_menu(|ui| {
        let alone = [entry.name.clone()];
        menu::show(ui, desk, if selected.contains(&entry.name) { selected } else { &alone });
        ui.separator();
        let title = if selected.contains(&entry.name) { "Deselect" } else { "Select" };
        desk.button(ui, title, "Ctrl+click does the same", Command::Select(Select::Clips(toggled())));
        let all = with_all(selected, tree.clips().map(|entry| &entry.name));
        desk.button(
            ui,
            "Select all that are listed",
            "Search first to narrow the list",
            Command::Select(Select::Clips(all)),
        );
        make_space_button(ui, desk);
    });
    let command = || match ui.input(|input| input.modifiers) {
        held if held.shift => {
            Command::Select(Select::Clips(with_all(selected, tree.between(selected.last(), &entry.name).into_iter())))
        }
        held if held.command => Command::Select(Select::Clips(toggled())),
        _ => Command::Cue(CueChange::PlayNamed(entry.name.clone())),
    };
    if response.clicked() {
        desk.send(command());
    }
    let is_resting = response.hovered() && !egui::Popup::is_any_open(ui.ctx());
    if playing {
        response.on_hover_text(caption(model, entry, key));
        return None;
    }
    is_resting.then(|| Hover {
        clip: entry.id,
        name: entry.name.clone(),
        caption: caption(model, entry, key),
        row: rect,
    })
}

fn caption(model: &Model, entry: &Entry, key: Option<String>) -> String {
    let file = model.label_of(entry.id).unwrap_or(model.file_name_of(entry.id));
    let size = model.clip_at_hand(entry.id).map_or(String::new(), |found| {
        format!(
            " · {} · {}",
            text::count(found.clip().tracks().len(), "track"),
            text::bytes(found.clip().memory_bytes())
        )
    });
    format!(
        "{}\n{file}{size}\nClick to play  ({}Up, Down). Ctrl+click or Shift+click to select, right-click to edit",
        entry.name,
        key.map_or(String::new(), |key| key + ", ")
    )
}
