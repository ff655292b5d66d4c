//! The actors, and the searchable list of the selected actor's clips.

use std::collections::HashSet;
use std::sync::Arc;

use egui::{Align2, Key, ScrollArea, Ui, vec2};

use super::widgets::{self, ROW_HEIGHT, clipped_text};
use super::{Desk, clip_menu, theme};
use crate::library::{ClipId, Entry, Listing, Model};
use crate::text;
use crate::viewer::editor::command::{Command, CueChange, Edit, File, Purpose};

#[derive(Default)]
pub struct ClipList {
    pub wants_search: bool,
    pub in_view: Vec<ClipId>,
    search: String,
    /// Kept, as matching thousands of names would slow every frame.
    matches: Option<Matches>,
    /// The clip that was last scrolled into view, and the height that the list had then.
    revealed: (Option<ClipId>, f32),
}

struct Matches {
    listing: Arc<Listing>,
    search: String,
    rows: Vec<Row>,
}

/// Each holds a place in the listing.
#[derive(Clone, Copy, PartialEq)]
enum Row {
    /// The file or folder that this clip and the next come from.
    Heading(usize),
    Clip(usize),
    /// What the clip above was made from, and how.
    History(usize),
}

impl Matches {
    fn new(model: &Model, search: &str) -> Self {
        let listing = model.listing();
        let entries = &listing.entries;
        let fits = |&place: &usize| {
            let id = entries[place].id;
            widgets::matches(
                search,
                &format!("{} {}", entries[place].name, model.label_of(id).unwrap_or(model.file_name_of(id))),
            )
        };
        let mut rows = Vec::new();
        let mut previous = None;
        for place in (0..entries.len()).filter(fits) {
            let heading = heading(model, &entries[place]);
            if previous.replace(heading).map_or(!heading.is_empty(), |previous| previous != heading) {
                rows.push(Row::Heading(place));
            }
            rows.push(Row::Clip(place));
            rows.extend(model.edits.clip(entries[place].id).map(|_| Row::History(place)));
        }
        Self { listing, search: search.into(), rows }
    }

    /// The clip with exactly this name, or else the first.
    fn best(&self) -> Option<&Entry> {
        self.clips().find(|entry| entry.name.eq_ignore_ascii_case(self.search.trim())).or_else(|| self.clips().next())
    }

    fn clips(&self) -> impl Iterator<Item = &Entry> {
        self.rows
            .iter()
            .filter_map(|row| if let Row::Clip(place) = row { Some(&self.listing.entries[*place]) } else { None })
    }

    /// The selection with all the rows from its latest clip to this one.
    fn extended(&self, selected: &[String], to: &str) -> Vec<String> {
        let names: Vec<&String> = self.clips().map(|entry| &entry.name).collect();
        let row = |name: &str| names.iter().position(|known| *known == name);
        let Some(to) = row(to) else { return selected.into() };
        let from = selected.last().and_then(|name| row(name)).unwrap_or(to);
        with_all(selected, names[from.min(to)..=from.max(to)].iter().copied())
    }
}

/// A clip that is named after its file goes under the file's folder; any other under the file.
fn heading<'a>(model: &'a Model, entry: &Entry) -> &'a str {
    let file = model.file_name_of(entry.id);
    let label = model.label_of(entry.id).unwrap_or(file);
    // A new clip goes where its source does.
    let (mut name, mut id) = (&entry.name, entry.id);
    while let Some((spec, edited)) = model.edits.of(id).filter(|_| id.is_derived()) {
        (name, id) = (spec.source(), edited.source);
    }
    let name = name.rsplit('/').next().unwrap_or_default();
    let is_named_after_it = file.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.rfind('.') == Some(0));
    if is_named_after_it { &label[..label.len() - file.len()] } else { label }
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
        let kept =
            self.matches.take().filter(|kept| Arc::ptr_eq(&kept.listing, &listing) && kept.search == self.search);
        let matches = kept.unwrap_or_else(|| Matches::new(model, &self.search));
        if is_entered && let Some(best) = matches.best() {
            desk.send(Command::Cue(CueChange::PlayNamed(best.name.clone())));
        }
        if editor.selection.layer() > 0 {
            let text = format!("Plays on: {}", editor.selected().layer_names[editor.selection.layer()]);
            ui.add(egui::Label::new(egui::RichText::new(text).color(theme::ACCENT)).truncate());
        }
        selection_bar(ui, desk);
        spaces(ui, desk, &self.search);
        if matches.rows.is_empty() {
            widgets::hint(ui, "No clip matches.");
        }
        self.rows(ui, desk, &matches);
        self.matches = Some(matches);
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

    /// Lays out only the rows in view, so 3,000 clips cost what 20 do.
    fn rows(&mut self, ui: &mut Ui, desk: &mut Desk, matches: &Matches) {
        let Matches { listing, rows, .. } = matches;
        let (editor, actor) = (desk.editor, desk.editor.selected());
        let plays = editor.focus().visible_plays();
        let playing: Vec<ClipId> =
            plays.iter().filter_map(|play| Some(actor.clips.found(play.source.clip()?).id)).collect();
        let (newest, height) = (playing.last().copied(), ui.available_height());
        let reveal = newest
            .filter(|_| std::mem::replace(&mut self.revealed, (newest, height)) != (newest, height))
            .and_then(|clip| listing.position(clip))
            .and_then(|place| rows.iter().position(|row| *row == Row::Clip(place)));
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add_space(4.0);
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, shown| {
            reveal.into_iter().for_each(|row| widgets::reveal_row(ui, row, shown.start));
            for row in &rows[shown] {
                match *row {
                    Row::Clip(place) => {
                        let entry = &listing.entries[place];
                        self.in_view.push(entry.id);
                        clip_row(ui, desk, matches, place, playing.contains(&entry.id));
                    }
                    Row::History(place) => history_row(ui, &actor.model, &listing.entries[place]),
                    Row::Heading(place) => heading_row(ui, heading(&actor.model, &listing.entries[place])),
                }
            }
        });
    }
}

fn actors(ui: &mut Ui, desk: &mut Desk) {
    let editor = desk.editor;
    let list = egui::ComboBox::from_id_salt("actor").width(ui.available_width()).truncate();
    let list = list.selected_text(&editor.selected_spec().name).show_ui(ui, |ui| {
        for (index, name) in editor.scene().actor_names().enumerate() {
            let tip = "Select this actor  (Tab for the next)";
            desk.switch(ui, index == editor.selection.actor(), name, tip, Command::SelectActor(index));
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
            desk.button(ui, "Clear", "Select nothing  (Escape)", Command::SelectClips(Vec::new()));
        });
        ui.horizontal_wrapped(|ui| {
            let clips = desk.editor.selection.clips();
            ui.menu_button("Edit", |ui| clip_menu::show(ui, desk, clips))
                .response
                .on_hover_text("Rename, trim, mirror and more");
            make_space_button(ui, desk);
        });
    });
}

fn make_space_button(ui: &mut Ui, desk: &mut Desk) {
    ui.add_enabled_ui(desk.editor.selection.clips().len() > 1, |ui| {
        let tip = "Lay the selected clips out by their speed and direction, to mix and to drive";
        desk.button(ui, "Make blend space", tip, Command::Edit(Edit::MakeSpace));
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
        desk.wire(response, "Click to play", Command::Cue(CueChange::PlayNamed(name.clone())));
    }
}

fn offer_clips(ui: &mut Ui, desk: &mut Desk) {
    widgets::hint(ui, "This model has no clips. Drop clip files or a folder on the window.");
    desk.button(ui, "Add clips…", "Clip files for this model", Command::File(File::Ask(Purpose::AddClips)));
    desk.button(ui, "Add a folder…", "Every clip in a folder", Command::File(File::Ask(Purpose::AddClipFolder)));
}

fn heading_row(ui: &mut Ui, heading: &str) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), egui::Sense::hover());
    if heading.is_empty() {
        ui.painter().hline(rect.x_range().shrink(4.0), rect.center().y, ui.visuals().widgets.noninteractive.bg_stroke);
    } else {
        let text = widgets::shortened(ui, heading, 11.0, rect.width() - 10.0);
        clipped_text(
            ui,
            rect.left_center() + vec2(4.0, 1.0),
            Align2::LEFT_CENTER,
            &text,
            11.0,
            theme::FAINT,
            rect.width(),
        );
    }
}

fn history_row(ui: &mut Ui, model: &Model, entry: &Entry) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), egui::Sense::hover());
    let history = model.edits.of(entry.id).map(|(spec, _)| clip_menu::history(spec)).unwrap_or_default();
    clipped_text(
        ui,
        rect.left_top() + vec2(18.0, 1.0),
        Align2::LEFT_TOP,
        &history,
        11.0,
        theme::FAINT,
        rect.width() - 24.0,
    );
    response.on_hover_text(history);
}

fn clip_row(ui: &mut Ui, desk: &mut Desk, matches: &Matches, place: usize, playing: bool) {
    let (model, entry) = (&desk.editor.selected().model, &matches.listing.entries[place]);
    let (rect, response) = widgets::list_row(ui, playing);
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
    let name = widgets::shortened(ui, &entry.name, 13.0, duration.left() - rect.left() - 22.0);
    clipped_text(ui, rect.left_center() + vec2(18.0, 0.0), Align2::LEFT_CENTER, &name, 13.0, color, rect.width());
    let file = model.label_of(entry.id).unwrap_or(model.file_name_of(entry.id));
    let size = model.clip_at_hand(entry.id).map_or(String::new(), |found| {
        format!(
            " · {} · {}",
            text::count(found.clip().tracks().len(), "track"),
            text::bytes(found.clip().memory_bytes())
        )
    });
    let tip = format!(
        "{}\n{file}{size}\nClick to play  ({}Up, Down). Ctrl+click or Shift+click to select, right-click to edit",
        entry.name,
        key.map_or(String::new(), |key| key + ", ")
    );
    let toggled = || match selected.contains(&entry.name) {
        true => selected.iter().filter(|name| **name != entry.name).cloned().collect(),
        false => with_all(selected, [&entry.name].into_iter()),
    };
    response.context_menu(|ui| {
        let alone = [entry.name.clone()];
        clip_menu::show(ui, desk, if selected.contains(&entry.name) { selected } else { &alone });
        ui.separator();
        let title = if selected.contains(&entry.name) { "Deselect" } else { "Select" };
        desk.button(ui, title, "Ctrl+click does the same", Command::SelectClips(toggled()));
        let all = with_all(selected, matches.clips().map(|entry| &entry.name));
        desk.button(ui, "Select all that are listed", "Search first to narrow the list", Command::SelectClips(all));
        make_space_button(ui, desk);
    });
    let command = match ui.input(|input| input.modifiers) {
        held if held.shift && response.clicked() => Command::SelectClips(matches.extended(selected, &entry.name)),
        held if held.command && response.clicked() => Command::SelectClips(toggled()),
        _ => Command::Cue(CueChange::PlayNamed(entry.name.clone())),
    };
    desk.wire(response, &tip, command);
}
