//! The playing clip from end to end: frame numbers, key marks and the loop range.

use egui::{Align2, CursorIcon, Rect, Sense, Stroke, Ui, pos2, vec2};

use super::axis::Axis;
use super::{events, markers};
use crate::animation::Clip;
use crate::viewer::editor::Command;
use crate::viewer::editor::cues::CueChange;
use crate::viewer::editor::timeline::Transport;
use crate::viewer::panels::widgets::{clipped_text, round_step, shortened};
use crate::viewer::panels::{Desk, theme};

const HEIGHT: f32 = 34.0;
/// Keeps the ends, and their handles, clear of the strip's edges.
const INSET: f32 = 9.0;

pub fn show(ui: &mut Ui, desk: &mut Desk, name_width: f32) {
    let editor = desk.editor;
    let below = markers::height(editor);
    let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT + below), Sense::hover());
    let (row, feet_row) = whole.split_top_bottom_at_y(whole.top() + HEIGHT);
    let strip = row.with_min_x(row.left() + name_width);
    ui.painter().rect_filled(whole.with_min_x(strip.left()), 3.0, theme::WELL);
    let Some(((index, play), now)) = editor.focus().playing().zip(editor.focus().clip_time()) else {
        clipped_text(
            ui,
            strip.center(),
            Align2::CENTER_CENTER,
            "Nothing plays on this layer",
            12.0,
            theme::FAINT,
            strip.width(),
        );
        return;
    };
    let clip = &editor.selected().clips[index];
    let axis = Axis {
        span: strip.x_range().shrink(INSET),
        duration: f64::from(clip.duration).max(1e-3),
        rate: clip.frame_rate().into(),
    };
    clipped_text(
        ui,
        row.left_top() + vec2(0.0, 2.0),
        Align2::LEFT_TOP,
        &shortened(ui, &clip.name, 13.0, name_width - 8.0),
        13.0,
        theme::TEXT,
        name_width,
    );
    let counter =
        format!("frame {:.0} of {:.0}", (now * axis.rate + 1e-3).floor(), f64::from(clip.duration) * axis.rate);
    clipped_text(
        ui,
        row.left_bottom() - vec2(0.0, 1.0),
        Align2::LEFT_BOTTOM,
        &counter,
        11.0,
        theme::FAINT,
        name_width - 8.0,
    );

    let scrub = ui
        .interact(strip, ui.scope_id().with("clip"), Sense::click_and_drag())
        .on_hover_text("Drag to scrub the clip  (Left, Right); right-click to add an event");
    if let Some(pointer) = scrub
        .interact_pointer_pos()
        .filter(|_| !ui.input(|input| input.pointer.secondary_down() || input.pointer.secondary_released()))
    {
        desk.send(Command::Transport(Transport::ScrubClip(axis.time(pointer.x))));
    }
    events::menu(&scrub, desk, &axis, index, now);
    let band = strip.with_min_y(strip.top() + 17.0).with_max_y(strip.bottom() - 2.0);
    let ends = [play.timing.from, play.timing.from + play.timing.length];
    ui.painter().rect_filled(band.with_min_x(axis.x(ends[0])).with_max_x(axis.x(ends[1])), 0.0, theme::RAISED);
    if play.source.space().is_none() {
        range(ui, desk, band, &axis, ends);
    }
    if below > 0.0 {
        markers::show(ui, desk, feet_row, name_width, &axis, index);
    }
    marks(ui, strip, &axis, clip, editor.selection.bone());
    ui.painter().vline(axis.x(now), whole.y_range(), Stroke::new(2.0, theme::ACCENT));
    events::show(ui, desk, strip, &axis, index);
}

fn range(ui: &mut Ui, desk: &mut Desk, band: Rect, axis: &Axis, ends: [f64; 2]) {
    for (end, outwards) in [(0, -1.0), (1, 1.0)] {
        let handle =
            Rect::from_center_size(pos2(axis.x(ends[end]) + outwards * 3.0, band.center().y), vec2(6.0, band.height()));
        let response = ui
            .interact(handle.expand(3.0), ui.scope_id().with(("range", end)), Sense::click_and_drag())
            .on_hover_cursor(CursorIcon::ResizeHorizontal);
        ui.painter().rect_filled(
            handle,
            2.0,
            if response.hovered() || response.dragged() { theme::ACCENT } else { theme::FAINT },
        );
        if response.double_clicked() {
            desk.send(Command::Cue(CueChange::SetRange(None)));
        } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            let (time, frame) = (axis.time(pointer.x), axis.rate.recip());
            let moved = if end == 0 {
                [time.min(ends[1] - frame).max(0.0), ends[1]]
            } else {
                [ends[0], time.max(ends[0] + frame)]
            };
            desk.send(Command::Cue(CueChange::SetRange(
                Some(moved).filter(|[from, to]| *from > 0.0 || *to < axis.duration - 1e-4),
            )));
        }
        response.on_hover_text("Drag to set the range that plays; double-click for the whole clip");
    }
}

/// Frame numbers, and the keys of the selected bone or else of the whole clip.
fn marks(ui: &Ui, strip: Rect, axis: &Axis, clip: &Clip, bone: Option<usize>) {
    let frames = axis.duration * axis.rate;
    let step = round_step((frames * 44.0 / f64::from(axis.span.span().max(44.0))).max(1.0));
    for frame in (0..=(frames / step + 1e-3) as u32).map(|index| f64::from(index) * step) {
        clipped_text(
            ui,
            pos2(axis.x(frame / axis.rate), strip.top() + 2.0),
            Align2::CENTER_TOP,
            &frame.to_string(),
            10.5,
            theme::FAINT,
            60.0,
        );
    }
    // One mark a pixel or two is all that can be seen.
    let mut columns = vec![false; (axis.span.span().max(0.0) / 3.0) as usize + 1];
    let mut mark = |time: f32| {
        let x = axis.x(time.into());
        if columns.get_mut(((x - axis.span.min) / 3.0) as usize).is_some_and(|taken| !std::mem::replace(taken, true)) {
            ui.painter().vline(
                x,
                strip.bottom() - 13.0..=strip.bottom() - 6.0,
                Stroke::new(1.0, if bone.is_some() { theme::ACCENT } else { theme::FAINT }),
            );
        }
    };
    match bone {
        Some(bone) => clip
            .tracks()
            .filter(|track| track.channel.node() == bone)
            .for_each(|track| track.times.iter().copied().for_each(&mut mark)),
        None => clip.key_times().into_iter().for_each(mark),
    }
}
