//! The egui panels. They read the state and answer with commands; they change nothing themselves.

mod advice;
mod bone;
mod clip_strip;
mod clips;
mod curves;
mod dialogs;
mod layers;
mod model;
mod scene_strip;
mod timeline;
mod toolbar;
mod tree;
mod view_options;
mod viewport;
mod widgets;

use std::path::PathBuf;
use std::time::Duration;

use egui::{CentralPanel, Frame, Margin, Panel, Rect, ScrollArea, Ui};

use super::command::{Command, Edit};
use super::state::State;
use crate::render::Statistics;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Layers,
    Bones,
    Model,
    View,
}

/// What only the panels need to remember, and what the window tells them.
#[derive(Default)]
pub struct Panels {
    /// Where the picture goes, in points.
    pub view: Option<Rect>,
    pub is_dragging: bool,
    /// The file being read, while a job runs.
    pub loading: Option<String>,
    pub recent: Vec<Vec<PathBuf>>,
    pub adapter: String,
    pub statistics: Statistics,
    pub frame_time: Duration,
    pub drawn_with: ([u32; 2], u32),
    tab: Tab,
    advice: advice::Advice,
    clips: clips::ClipList,
    bones: tree::Tree,
    mask: tree::Tree,
    strip: scene_strip::SceneStrip,
    typed_path: Option<String>,
}

/// What every panel is handed.
pub struct Desk<'a> {
    pub state: &'a State,
    commands: &'a mut Vec<Command>,
}

impl Panels {
    pub fn show(&mut self, ui: &mut Ui, state: &State, commands: &mut Vec<Command>) {
        let desk = &mut Desk { state, commands };
        let margin = |x, y| Frame::new().inner_margin(Margin::symmetric(x, y));
        Panel::top("toolbar").frame(margin(8, 6)).show(ui, |ui| toolbar::show(ui, desk, &self.recent));
        Panel::bottom("timeline")
            .frame(margin(10, 7))
            .resizable(false)
            .show(ui, |ui| timeline::show(ui, desk, &mut self.strip));
        Panel::left("clips")
            .frame(margin(8, 8))
            .default_size(228.0)
            .size_range(170.0..=420.0)
            .show(ui, |ui| self.clips.show(ui, desk));
        Panel::right("properties")
            .frame(margin(10, 8))
            .default_size(284.0)
            .size_range(284.0..=480.0)
            .show(ui, |ui| self.properties(ui, desk));
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| viewport::show(ui, desk, self));
        dialogs::show(ui, desk, &mut self.typed_path);

        self.is_dragging |= ui.ctx().dragged_id().is_some();
        if ui.input(|input| input.pointer.any_released()) {
            desk.send(Command::Edit(Edit::EndGesture));
        }
    }

    fn properties(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let warnings = desk.state.selected().model.warnings().count();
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
            Tab::Layers => layers::show(ui, desk, &mut self.mask),
            Tab::Bones => bone::show_selected(ui, desk),
            Tab::Model => model::show(ui, desk),
            Tab::View => view_options::show(ui, desk),
        });
    }
}
