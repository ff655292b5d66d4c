//! How the selected layer plays, and how the next clip comes in.

use egui::Ui;

use super::Desk;
use crate::animation::Looping;
use crate::viewer::editor::Command;
use crate::viewer::editor::cues::{CueChange, LOOPINGS, SPEEDS};

pub fn playback(ui: &mut Ui, desk: &mut Desk) {
    let timing = desk.editor.focus().playing().map(|(_, play)| play.timing).filter(|timing| timing.speed != 0.0);
    let (speed, looping) = timing.map_or((1.0, Looping::Loop), |timing| (timing.speed, timing.looping));
    let speeds = egui::ComboBox::from_id_salt("speed")
        .width(58.0)
        .height(300.0)
        .selected_text(format!("{}×", speed.abs()))
        .show_ui(ui, |ui| {
            SPEEDS.into_iter().for_each(|choice| {
                desk.switch(
                    ui,
                    choice == speed.abs(),
                    &format!("{choice}×"),
                    "Play at this speed",
                    Command::Cue(CueChange::SetSpeed(choice)),
                )
            });
        });
    speeds.response.on_hover_text("The speed of the selected layer  (X, -, =, 0)");
    desk.switch(ui, speed < 0.0, "Reverse", "Play backwards", Command::Cue(CueChange::Reverse));
    for (choice, title) in LOOPINGS {
        desk.switch(
            ui,
            choice == looping,
            title,
            "What happens at the end of the clip  (L)",
            Command::Cue(CueChange::SetLooping(choice)),
        );
    }
}

pub fn blending(ui: &mut Ui, desk: &mut Desk) {
    desk.switch(
        ui,
        desk.editor.cueing.is_blending(),
        "Blend",
        "Cross-fade to the next clip, or cut",
        Command::Cue(CueChange::ToggleBlending),
    );
    let mut fade = desk.editor.cueing.fade();
    let drag = egui::DragValue::new(&mut fade).range(0.0..=10.0).speed(0.01).fixed_decimals(2).suffix(" s");
    if ui
        .add_enabled(desk.editor.cueing.is_blending(), drag)
        .on_hover_text("How long a cross-fade takes  ([ and ])")
        .changed()
        && fade.is_finite()
    {
        desk.send(Command::Cue(CueChange::SetFade(fade)));
    }
    ui.add_enabled_ui(desk.editor.cueing.is_blending(), |ui| {
        let tip = "Keep the feet in step in a fade from one gait to another";
        desk.switch(ui, desk.editor.cueing.is_syncing(), "Sync", tip, Command::Cue(CueChange::ToggleSync));
    });
}
