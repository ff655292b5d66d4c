//! The bottom of the window: the controls, and the two strips.

mod axis;
mod bars;
mod clip_strip;
mod controls;
mod events;
mod markers;
mod scene_strip;

use egui::Ui;

use super::{Desk, takes};

/// The column of names to the left of both strips.
const NAME_WIDTH: f32 = 112.0;

#[derive(Default)]
pub struct Timeline {
    scene: scene_strip::SceneStrip,
}

impl Timeline {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        // On top, so that the strips stay under the pointer when it appears.
        takes::selected_play(ui, desk);
        ui.push_id("controls", |ui| controls::show(ui, desk));
        clip_strip::show(ui, desk, NAME_WIDTH);
        self.scene.show(ui, desk, NAME_WIDTH);
    }
}
