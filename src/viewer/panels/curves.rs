//! The selected bone's curves in the playing clip.

use egui::Ui;
use egui_plot::{Line, Plot, VLine};
use glam::{Vec3, Vec3Swizzles};

use super::theme;
use super::widgets;
use crate::animation::{Channel, Property, Track, euler, quat};
use crate::viewer::editor::Editor;

const SAMPLES: usize = 160;

pub fn show(ui: &mut Ui, editor: &Editor, node: usize) {
    let Some(((clip, _), now)) = editor.focus().playing().zip(editor.focus().clip_time()) else {
        return widgets::hint(ui, "No clip is playing on this layer.");
    };
    let clip = &editor.selected().clips[clip];
    let mut property = ui.data(|data| data.get_temp(ui.scope_id())).unwrap_or(Property::Rotation);
    ui.horizontal(|ui| {
        let choices = [
            (Property::Rotation, "Rotation", "Degrees about X, Y and Z"),
            (Property::Translation, "Position", "In the parent's space"),
            (Property::Scale, "Scale", "Along X, Y and Z"),
        ];
        choices.into_iter().for_each(|(choice, title, tip)| {
            _ = ui.selectable_value(&mut property, choice, title).on_hover_text(format!("{tip}: red, green and blue"))
        });
    });
    let id = ui.scope_id();
    ui.data_mut(|data| data.insert_temp(id, property));
    let Some(track) = clip.track(Channel::new(node, property)) else {
        return widgets::hint(ui, "The clip has no keys for this.");
    };
    let points = sampled(&track, clip.duration);
    let plot = Plot::new("curves")
        .height(120.0)
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .y_axis_min_width(24.0)
        .show_grid(false);
    plot.show(ui, |plot| {
        for (axis, name) in ["X", "Y", "Z"].into_iter().enumerate() {
            let line: Vec<[f64; 2]> = points.iter().map(|(time, value)| [(*time).into(), value[axis].into()]).collect();
            plot.line(Line::new(name, line).color(theme::AXES[axis]));
        }
        plot.vline(VLine::new("now", now).color(theme::ACCENT));
    });
}

/// Angles are unwound, so that a curve does not jump at 180°.
fn sampled(track: &Track, duration: f32) -> Vec<(f32, Vec3)> {
    let times = || (0..=SAMPLES).map(|sample| duration * sample as f32 / SAMPLES as f32);
    let values: Vec<Vec3> = if track.channel.is_rotation() {
        let angles = euler::unwound([1, 0, 2], times().map(|time| quat(track.sample(time))));
        angles.map(|angles| angles.yxz().as_vec3().map(f32::to_degrees)).collect()
    } else {
        times().map(|time| track.sample(time).truncate()).collect()
    };
    times().zip(values).filter(|(_, value)| value.is_finite()).collect()
}
