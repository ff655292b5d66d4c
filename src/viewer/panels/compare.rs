//! What differs in a comparison: the changed clips or the failed tests, and the bones that differ now.

use egui::{Align, Align2, Color32, Layout, Rect, ScrollArea, Ui, vec2};

use super::widgets::{self, clipped_text};
use super::{Desk, theme};
use crate::render::color;
use crate::viewer::editor::Command;
use crate::viewer::editor::compare::{self, Compare, Comparison, Old};
use crate::viewer::editor::files::File;
use crate::viewer::editor::selection::Select;

const MAX_BONES: usize = 6;

pub fn show(ui: &mut Ui, desk: &mut Desk, comparison: &Comparison) {
    ui.horizontal_wrapped(|ui| {
        let layouts = [
            (compare::Layout::SideBySide, "Side by side", "The old on the left, on the same clock and camera"),
            (compare::Layout::Overlaid, "Overlaid", "The old as a blue ghost"),
            (compare::Layout::Stored, "Stored picture", "The baseline's own picture, which shows its mesh and paint"),
        ];
        let count = if comparison.has_a_picture() { 3 } else { 2 };
        for (layout, title, tip) in layouts.into_iter().take(count) {
            desk.switch(ui, comparison.layout == layout, title, tip, Command::Compare(Compare::SetLayout(layout)));
        }
    });
    let height = widgets::ROW_HEIGHT * (MAX_BONES as f32 + 1.4);
    let bones = egui::Panel::bottom("moved bones").frame(egui::Frame::NONE).resizable(false).exact_size(height);
    bones.show(ui, |ui| moved_bones(ui, desk, comparison));

    let editor = desk.editor;
    let playing = editor.focus().playing().and_then(|(_, play)| editor.selected().name_of(play.source));
    let failures = editor.failures.iter().enumerate().map(|(row, failure)| {
        let is_shown = matches!(&comparison.old, Old::Baseline { path, .. } if *path == failure.baseline);
        (&failure.title, &failure.cause, is_shown, Some(Command::File(File::ShowFailure(row))))
    });
    let differences = comparison.differences.iter().enumerate().map(|(row, difference)| {
        let clip = difference.moment.as_ref().map(|(clip, _)| clip.as_str());
        (
            &difference.title,
            &difference.message,
            clip.is_some() && clip == playing,
            clip.map(|_| Command::Compare(Compare::ShowDifference(row))),
        )
    });
    let lines: Vec<_> = failures.chain(differences).collect();
    if lines.is_empty() {
        widgets::hint(ui, "Nothing differs: bones, clips and meshes are the same.");
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, LINE_HEIGHT, lines.len(), |ui, shown| {
        for (title, message, is_shown, command) in &lines[shown] {
            let response = line(ui, title, message, *is_shown);
            if let Some(command) = command.as_ref().filter(|_| response.clicked()) {
                desk.send(command.clone());
            }
        }
    });
}

/// The tabs that a comparison adds to the left panel. Returns whether the changes are the ones to show.
pub fn tabs(ui: &mut Ui, desk: &mut Desk, shows_clips: &mut bool) -> bool {
    ui.horizontal(|ui| {
        let title = if desk.editor.failures.is_empty() { "Changes" } else { "Failures" };
        ui.selectable_value(shows_clips, false, title).on_hover_text("What differs");
        ui.selectable_value(shows_clips, true, "Clips").on_hover_text("Play any clip on both sides");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            desk.button(ui, "Close", "Stop comparing", Command::Compare(Compare::Close));
        });
    });
    ui.separator();
    !*shows_clips
}

const LINE_HEIGHT: f32 = 50.0;

fn line(ui: &mut Ui, title: &str, message: &str, is_shown: bool) -> egui::Response {
    let (rect, response) = widgets::row_of_height(ui, LINE_HEIGHT, is_shown);
    let (inside, color) = (rect.shrink2(vec2(6.0, 3.0)), if is_shown { theme::ACCENT } else { theme::TEXT });
    let name = widgets::shortened(ui, title, 13.0, inside.width());
    let name = clipped_text(ui, inside.left_top(), Align2::LEFT_TOP, &name, 13.0, color, inside.width());
    let mut job =
        egui::text::LayoutJob::simple(message.into(), egui::FontId::proportional(11.0), theme::FAINT, inside.width());
    job.wrap.max_rows = 2;
    ui.painter().galley(name.left_bottom() + vec2(0.0, 1.0), ui.painter().layout_job(job), theme::FAINT);
    response.on_hover_text(format!("{title}\n{message}"))
}

fn moved_bones(ui: &mut Ui, desk: &mut Desk, comparison: &Comparison) {
    widgets::heading(ui, &format!("Bones that differ now: {}", comparison.moved.len()));
    ui.spacing_mut().item_spacing.y = 0.0;
    let skeleton = &desk.editor.selected().model.figure.skeleton;
    for moved in comparison.moved.iter().take(MAX_BONES).filter(|_| comparison.actor == desk.editor.selection.actor()) {
        let (node, [red, green, blue, _]) = (moved.nodes[1], color::to_srgb(color::of_heat(moved.heat())));
        let (rect, response) = widgets::list_row(ui, desk.editor.selection.bone() == Some(node));
        let swatch = Rect::from_center_size(rect.left_center() + vec2(7.0, 0.0), vec2(7.0, 7.0));
        ui.painter().rect_filled(swatch, 1.0, Color32::from_rgb(red, green, blue));
        let change = moved.change.to_string();
        let change = clipped_text(
            ui,
            rect.right_center(),
            Align2::RIGHT_CENTER,
            &change,
            11.0,
            theme::FAINT,
            rect.width() / 2.0,
        );
        let at = rect.left_center() + vec2(16.0, 0.0);
        let name = widgets::shortened(ui, skeleton.name(node), 12.0, change.left() - at.x - 4.0);
        clipped_text(ui, at, Align2::LEFT_CENTER, &name, 12.0, theme::TEXT, rect.width());
        desk.wire(
            response,
            &format!("{} {}", skeleton.name(node), moved.change),
            Command::Select(Select::Bone(Some(node))),
        );
    }
}
