//! The row above the strips: transport, speed, looping and blending.

use egui::{Align, Layout, Rect, RichText, Sense, Ui, Vec2, vec2};

use crate::viewer::editor::Command;
use crate::viewer::editor::timeline::Transport;
use crate::viewer::panels::{Desk, cues, takes, theme, widgets};

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    ui.horizontal(|ui| {
        transport(ui, desk);
        ui.separator();
        cues::playback(ui, desk);
        ui.separator();
        cues::blending(ui, desk);
        ui.separator();
        takes::record(ui, desk);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let rate = desk.editor.clock.rate();
            desk.switch(
                ui,
                rate != 1.0,
                "Slow motion",
                "Run the whole scene at a quarter of the pace; it is not saved",
                Command::Transport(Transport::SetRate(if rate == 1.0 { 0.25 } else { 1.0 })),
            );
            if ui.available_width() > 60.0 {
                ui.label(RichText::new(format!("{:.2} s", desk.editor.clock.time())).monospace().color(theme::FAINT));
            }
        });
    });
}

fn transport(ui: &mut Ui, desk: &mut Desk) {
    let paused = desk.editor.clock.is_paused();
    let buttons = [
        (Transport::Rewind, "Back to the start"),
        (Transport::Step(-1), "One frame back"),
        (Transport::TogglePause, "Pause and resume"),
        (Transport::Step(1), "One frame forward"),
    ];
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (transport, tip) in buttons {
            let (rect, response) = ui.allocate_exact_size(
                vec2(if transport == Transport::TogglePause { 32.0 } else { 22.0 }, 20.0),
                Sense::click(),
            );
            ui.painter().rect_filled(rect, 3.0, ui.style().interact(&response).weak_bg_fill);
            let at = |x: f32| rect.center() + vec2(x, 0.0);
            let bar = |x: f32, size: Vec2, color| {
                _ = ui.painter().rect_filled(Rect::from_center_size(at(x), size), 0.0, color)
            };
            match transport {
                Transport::TogglePause if paused => widgets::arrow(ui, at(0.0), Vec2::X * 5.5, theme::ACCENT),
                Transport::TogglePause => [-3.0, 3.0].into_iter().for_each(|x| bar(x, vec2(3.0, 11.0), theme::ACCENT)),
                Transport::Step(frames) => widgets::arrow(ui, at(0.0), Vec2::X * 3.5 * frames as f32, theme::TEXT),
                _ => {
                    bar(-4.0, vec2(2.0, 8.0), theme::TEXT);
                    widgets::arrow(ui, at(1.5), Vec2::X * -4.0, theme::TEXT);
                }
            }
            desk.wire(response, tip, Command::Transport(transport));
        }
    });
}
