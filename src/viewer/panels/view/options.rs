//! The ways to look into a rig, and how it is drawn.

use clap::ValueEnum;
use egui::Ui;

use crate::model::batch::MIN_BONE_CAP;
use crate::model::skinning::Skinning;
use crate::render::{Light, Palette, PaletteMode, Show};
use crate::scene::file::{STUDIO, SUN};
use crate::viewer::editor::Command;
use crate::viewer::editor::files::{File, Purpose};
use crate::viewer::editor::view::{LookEdit, Overlay, View};
use crate::viewer::panels::Desk;
use crate::viewer::panels::widgets::{field, heading};

/// The same words as `--help` has for it.
pub fn description(value: impl ValueEnum) -> String {
    value.to_possible_value().and_then(|value| Some(value.get_help()?.to_string())).unwrap_or_default()
}

pub fn check(ui: &mut Ui, desk: &mut Desk, show: Show, title: &str) {
    desk.check(ui, desk.editor.stage.look().shows(show), title, &description(show), Command::View(View::Toggle(show)));
}

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    let editor = desk.editor;
    ui.columns_const(|columns: &mut [Ui; 2]| {
        Show::value_variants()
            .iter()
            .enumerate()
            .for_each(|(index, &show)| check(&mut columns[index % 2], desk, show, show.title()));
        desk.check(
            &mut columns[0],
            editor.stage.look().ground,
            "Ground",
            "The floor, its grid and the shadow",
            Command::View(View::ToggleGround),
        );
        desk.check(
            &mut columns[1],
            editor.overlays.shows(Overlay::Statistics),
            "Statistics",
            "Frame time, draws, bones and vertices",
            Command::Toggle(Overlay::Statistics),
        );
    });

    light(ui, desk);

    heading(ui, "Skinning");
    ui.horizontal(|ui| {
        for (skinning, title) in [(Skinning::Linear, "Linear"), (Skinning::DualQuaternion, "Dual quaternion")] {
            desk.switch(
                ui,
                editor.scene().spec.skinning == skinning,
                title,
                &format!("{}  (D)", description(skinning)),
                Command::Look(LookEdit::SetSkinning(skinning)),
            );
        }
    });

    heading(ui, "Bone palette");
    let mut palette = editor.stage.look().palette;
    ui.horizontal(|ui| {
        for (mode, title) in
            [(PaletteMode::Uniform, "Uniform"), (PaletteMode::Packed, "Packed"), (PaletteMode::Storage, "Storage")]
        {
            desk.switch(
                ui,
                palette.mode == mode,
                title,
                &description(mode),
                Command::View(View::SetPalette(Palette::of(mode))),
            );
        }
    });
    if palette.mode != PaletteMode::Storage {
        let slider = egui::Slider::new(&mut palette.cap, MIN_BONE_CAP..=Palette::of(palette.mode).cap);
        if field(ui, "Bone cap", |ui| {
            ui.add(slider).on_hover_text("Bones a draw; the Batches view shows the split").changed()
        }) {
            desk.send(Command::View(View::SetPalette(palette)));
        }
    }

    heading(ui, "Crowd");
    ui.horizontal(|ui| {
        for count in [None, Some(25), Some(100), Some(400), Some(1600)] {
            let title = count.map_or("Off".to_owned(), |count: usize| count.to_string());
            desk.switch(
                ui,
                editor.stage.options().crowd == count,
                &title,
                "Copies of the first actor, each at its own phase",
                Command::View(View::SetCrowd(count)),
            );
        }
    });
}

fn light(ui: &mut Ui, desk: &mut Desk) {
    let (look, spec) = (desk.editor.stage.look(), &desk.editor.scene().spec);
    heading(ui, "Light");
    ui.horizontal(|ui| {
        let named = [
            (Light::Sun, SUN, "Sun", "Soft shadows on the body, and shade in its hollows"),
            (Light::Studio, STUDIO, "Studio", "Even, with no shadows on the body, as `render` and `test` draw it"),
        ];
        for (light, name, title, tip) in named {
            desk.switch(ui, look.light == light, title, tip, Command::Look(LookEdit::SetLight(name.into())));
        }
        let image = spec.light.as_deref().filter(|_| matches!(look.light, Light::Image(_)));
        let tip = image.unwrap_or("A .hdr panorama, which can also be dropped on the window");
        desk.switch(ui, image.is_some(), "Image…", tip, Command::File(File::Ask(Purpose::Light)));
    });
    heading(ui, "Background");
    ui.horizontal(|ui| {
        let plain = [("Dark", None), ("Grey", Some([0x80, 0x82, 0x86, 0xff])), ("White", Some([0xff; 4]))];
        for (title, color) in plain {
            let is_chosen = color.map_or(spec.background.is_none(), |color| color == look.background);
            desk.switch(
                ui,
                is_chosen,
                title,
                "It is saved with the scene",
                Command::Look(LookEdit::SetBackground(color)),
            );
        }
        let [red, green, blue, _] = look.background;
        let mut color = [red, green, blue];
        if ui.color_edit_button_srgb(&mut color).on_hover_text("Any other colour").changed() {
            desk.send(Command::Look(LookEdit::SetBackground(Some([color[0], color[1], color[2], 0xff]))));
        }
    });
}
