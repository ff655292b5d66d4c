//! What can be done to clips, for the list's context menu and its bar of the selection.

use egui::{Button, Ui};

use crate::library::{ClipSpec, RootEdit};
use crate::viewer::editor::cleanup::{Cleanup, Topic};
use crate::viewer::editor::clips::{ClipEdit, ClipSwitch, entry_of};
use crate::viewer::editor::{Command, Form};
use crate::viewer::panels::Desk;

pub fn show(ui: &mut Ui, desk: &mut Desk, clips: &[String]) {
    /// Enough to tell how the switches stand.
    const LOOKED_AT: usize = 100;
    let model = &desk.editor.selected().model;
    let entries: Vec<ClipSpec> = clips.iter().take(LOOKED_AT).map(|name| entry_of(model, name)).collect();
    let command = |edit: ClipEdit| Command::Clips(clips.into(), edit);
    let rename = ui.add(Button::new("Rename…").shortcut_text("F2"));
    desk.wire(rename, "In the list and in what is exported  (F2)", Command::Ask(Form::Rename(clips.into())));
    let items = [
        ("Duplicate", "A copy to edit apart", ClipEdit::Duplicate),
        ("Mirrored copy", "A copy with left for right", ClipEdit::MirroredCopy),
        ("Trim to the handles", "Keep what lies between the handles of the timeline's upper strip", ClipEdit::Trim),
        ("Split at the playhead", "Two new clips: before and after the frame that shows", ClipEdit::Split),
    ];
    items.into_iter().for_each(|(title, tip, edit)| desk.button(ui, title, tip, command(edit)));
    ui.separator();
    let cleanups = [
        (
            "Clean up",
            "Smooth, turn, floor and lock as each clip needs, and show before and after",
            Cleanup::All(clips.into()),
        ),
        ("Check", "List the faults, each with the edit that mends it", Cleanup::List(Topic::Faults, clips.into())),
        (
            "Cut into loops",
            "List the parts that loop best, to preview and keep",
            Cleanup::List(Topic::Loops, clips.into()),
        ),
    ];
    cleanups.into_iter().for_each(|(title, tip, cleanup)| desk.button(ui, title, tip, Command::Cleanup(cleanup)));
    let offer = |ui: &mut Ui, desk: &mut Desk, (switch, tip): (ClipSwitch, &str)| {
        let is_of_use = match switch {
            ClipSwitch::BakeSprings => !model.springs().is_empty(),
            ClipSwitch::OnFloor | ClipSwitch::LockFeet => model.feet().is_some(),
            _ => true,
        };
        if is_of_use {
            desk.check(
                ui,
                entries.iter().all(|entry| switch.is_on(entry)),
                switch.title(),
                tip,
                command(ClipEdit::Toggle(switch)),
            );
        }
    };
    let steps = [
        (ClipSwitch::Smooth, "Take out spikes, and jitter above 6 hertz"),
        (ClipSwitch::FaceForward, "Start at the origin, and travel or face along +Z"),
        (ClipSwitch::OnFloor, "Lift or lower it, so that planted soles are on the floor"),
        (ClipSwitch::LockFeet, "Hold each planted foot where it is"),
        (ClipSwitch::FindLoop, "Keep the strides, or the stretch, whose ends match best"),
    ];
    ui.menu_button("Clean-up steps", |ui| steps.into_iter().for_each(|item| offer(ui, desk, item)));
    ui.separator();
    let switches = [
        (ClipSwitch::Mirror, "Left for right, about the body's own middle"),
        (ClipSwitch::CloseLoop, "End in the first pose, at the same velocity"),
        (ClipSwitch::InPlace, "Take the travel out, for a game that moves the character itself"),
        (
            ClipSwitch::RootBone,
            "Move the travel and the heading from the hips to the root, for a game with root motion",
        ),
        (ClipSwitch::BakeSprings, "Write their motion into the clip, for an engine that has no springs"),
        (ClipSwitch::LeaveOut, "It stays in the list"),
    ];
    switches.into_iter().for_each(|item| offer(ui, desk, item));
    if entries.iter().any(|entry| !entry.says_nothing()) {
        let are_copies = entries.iter().all(|entry| entry.from.is_some() && !entry.replace);
        let title = if are_copies { "Delete" } else { "Take back the edits" };
        desk.button(ui, title, "A copy goes, and a file's clip is as its file has it again", command(ClipEdit::Revert));
    }
}

/// Where a clip comes from and what has been done to it; empty if nothing has.
pub fn history(entry: &ClipSpec) -> String {
    let parts = [
        entry.from.as_ref().map(|from| format!("from {from}")),
        entry.range.map(|[from, to]| format!("{from:.2} to {to:.2} s")),
        entry.speed.map(|speed| format!("{speed}×")),
        entry.mirror.then(|| "mirrored".into()),
        entry.smooth.map(|hertz| format!("smoothed at {hertz} Hz")),
        entry.face_forward.then(|| "facing forward".into()),
        entry.on_floor.then(|| "on the floor".into()),
        entry.lock_feet.then(|| "feet locked".into()),
        entry.find_loop.then(|| "loop found".into()),
        entry.close_loop.then(|| "loop closed".into()),
        entry.bake_springs.then(|| "springs baked".into()),
        entry.root_motion.map(|edit| if edit == RootEdit::InPlace { "in place" } else { "root bone" }.into()),
    ];
    parts.into_iter().flatten().collect::<Vec<String>>().join(", ")
}
