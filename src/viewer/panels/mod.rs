//! The egui panels. They read the editor and answer with commands; they change nothing themselves.
//!
//! A feature has the name here that it has in the editor.

mod actors;
mod cleanup;
mod clips;
mod compare;
mod cues;
mod desk;
mod dialogs;
mod driving;
mod export;
mod files;
pub mod keys;
mod machines;
mod projection;
mod props;
mod readings;
mod takes;
pub mod theme;
mod timeline;
mod toolbar;
mod view;
mod widgets;

use egui::{CentralPanel, Frame, Margin, Panel, Rect, ScrollArea, Ui};

use super::editor::history::History;
use super::editor::{Command, Editor, Form};
use crate::library::ClipId;
use crate::render::Canvas;
use actors::{bone, curves, layers, model};
use clips::preview::{Preview, Previewer};
use clips::rename;
use desk::Desk;
use readings::Readings;
use view::options;
use view::viewport::Viewport;
use widgets::tree;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Layers,
    Bones,
    Model,
    View,
}

/// What only the panels need to remember.
#[derive(Default)]
pub struct Panels {
    pub readings: Readings,
    pub viewport: Viewport,
    tab: Tab,
    clips: clips::ClipList,
    /// In place of the changes, during a comparison.
    shows_clips: bool,
    previewer: Previewer,
    /// The actor that was selected in the last frame.
    actor: usize,
    curves: curves::Curves,
    machines: machines::Machines,
    bones: tree::Tree,
    mask: tree::Tree,
    timeline: timeline::Timeline,
    typed_path: Option<String>,
    rename: Option<rename::Rename>,
    pub export: export::ExportForm,
}

impl Panels {
    pub fn ask(&mut self, form: Form, editor: &Editor) {
        match form {
            Form::SearchClips => {
                self.clips.wants_search = true;
                self.shows_clips = true;
            }
            Form::Rename(clips) => {
                self.rename = rename::Rename::of(if clips.is_empty() { editor.clips_in_hand() } else { clips })
            }
            Form::Export(kind) => self.export.open(kind, editor),
            Form::ExportTo(path) => self.export.set_path(&path),
        }
    }

    /// Whether one covers the window, and has the keys.
    pub fn has_a_form(&self) -> bool {
        self.rename.is_some() || self.export.is_open()
    }

    /// The clips whose rows are in view.
    pub fn clips_in_view(&self) -> &[ClipId] {
        &self.clips.in_view
    }

    pub fn preview(&self) -> Option<&Preview> {
        self.previewer.preview()
    }

    /// Where each picture goes, in points and from the bottom up.
    pub fn pictures(&self) -> Vec<(Canvas, Rect)> {
        let preview = self.preview().map(|preview| preview.rect);
        let places = [
            (Canvas::Main, self.viewport.rect()),
            (Canvas::Beside, self.viewport.beside()),
            (Canvas::Preview, preview),
        ];
        places.into_iter().filter_map(|(canvas, rect)| Some((canvas, rect?))).collect()
    }

    /// In place of the panels, until the first files have loaded.
    pub fn show_loading(&self, ui: &mut Ui) {
        let text = format!("Loading {}…", self.readings.loading.as_deref().unwrap_or_default());
        let font = egui::FontId::proportional(15.0);
        ui.painter().text(ui.max_rect().center(), egui::Align2::CENTER_CENTER, text, font, theme::FAINT);
    }

    pub fn show(&mut self, ui: &mut Ui, editor: &Editor, commands: &mut Vec<Command>) {
        let desk = &mut Desk::new(editor, commands);
        let margin = |x, y| Frame::new().inner_margin(Margin::symmetric(x, y));
        Panel::top("toolbar").frame(margin(8, 6)).show(ui, |ui| toolbar::show(ui, desk, &self.readings.recent));
        Panel::bottom("timeline").frame(margin(10, 7)).resizable(false).show(ui, |ui| self.timeline.show(ui, desk));
        let is_a_prop = editor.selected().attached_to.is_some();
        if std::mem::replace(&mut self.actor, editor.selection.actor()) != self.actor && is_a_prop {
            self.tab = Tab::Model;
        }
        if self.machines.has_a_new_selection(editor) {
            self.tab = Tab::Layers;
        }
        Panel::right("properties")
            .frame(margin(10, 8))
            .default_size(284.0)
            .size_range(284.0..=480.0)
            .show(ui, |ui| self.properties(ui, desk));
        if let Some(node) = editor.selection.bone().filter(|_| self.tab == Tab::Bones && self.curves.is_shown) {
            let panel = Panel::bottom("curves").frame(margin(10, 6)).resizable(true);
            panel.default_size(170.0).size_range(120.0..=600.0).show(ui, |ui| self.curves.show(ui, desk, node));
        } else if editor.graph.is_shown {
            let panel = Panel::bottom("graph").frame(margin(8, 6)).resizable(true);
            panel.default_size(200.0).size_range(140.0..=700.0).show(ui, |ui| self.machines.show(ui, desk));
        }
        Panel::left("clips")
            .frame(margin(8, 8))
            .default_size(228.0)
            .size_range(170.0..=420.0)
            .show(ui, |ui| self.lists(ui, desk));
        let has_handles = is_a_prop || (self.tab == Tab::Model && editor.scene().actors.len() > 1);
        let view = CentralPanel::default()
            .frame(Frame::NONE)
            .show(ui, |ui| self.viewport.show(ui, desk, &self.readings, has_handles));
        if view.inner {
            self.tab = Tab::Bones;
        }
        self.previewer.show(ui, editor, self.clips.hover.take(), view.response.rect);
        dialogs::show(ui, desk, &mut self.typed_path);
        self.rename.take_if(|rename| !rename.show(ui, desk));
        self.export.show(ui, desk);

        if ui.input(|input| input.pointer.any_released()) {
            desk.send(Command::History(History::EndGesture));
        }
    }

    fn lists(&mut self, ui: &mut Ui, desk: &mut Desk) {
        files::gallery(ui, desk);
        self.shows_clips &= desk.editor.comparison.is_some();
        match &desk.editor.comparison {
            Some(comparison) if compare::tabs(ui, desk, &mut self.shows_clips) => compare::show(ui, desk, comparison),
            _ => self.clips.show(ui, desk),
        }
    }

    fn properties(&mut self, ui: &mut Ui, desk: &mut Desk) {
        if let Some(review) = desk.editor.review.as_ref().filter(|review| review.actor == desk.editor.selection.actor())
        {
            let panel = Panel::top("review").frame(Frame::NONE).resizable(false);
            let height = (38.0 * review.rows.len().max(1) as f32 + 40.0).min(0.55 * ui.available_height());
            panel.exact_size(height).show(ui, |ui| cleanup::show(ui, desk, review));
            ui.add_space(6.0);
        }
        let warnings = desk.editor.selected().model.warnings_so_far().len();
        let model = if warnings > 0 { format!("Model ({warnings})") } else { "Model".to_owned() };
        let tabs = [
            (Tab::Layers, "Layers", "Mix clips: masks, weights and additive motion"),
            (Tab::Bones, "Bones", "The bone tree, and the selected bone's matrices, curves and override"),
            (Tab::Model, &model, "Meshes, morph targets, root motion, retargeting and warnings"),
            (Tab::View, "View", "Ways to look into the rig, the bone palette and crowds"),
        ];
        ui.horizontal(|ui| {
            tabs.into_iter()
                .for_each(|(tab, title, tip)| _ = ui.selectable_value(&mut self.tab, tab, title).on_hover_text(tip))
        });
        ui.separator();
        if self.tab == Tab::Bones {
            bone::show_tree(ui, desk, &mut self.bones);
        }
        ScrollArea::vertical().id_salt(self.tab as u8).auto_shrink(false).show(ui, |ui| match self.tab {
            Tab::Layers => {
                self.machines.show_settings(ui, desk);
                layers::show(ui, desk, &mut self.mask);
            }
            Tab::Bones => bone::show_selected(ui, desk, &mut self.curves.is_shown),
            Tab::Model => model::show(ui, desk),
            Tab::View => options::show(ui, desk),
        });
    }
}
