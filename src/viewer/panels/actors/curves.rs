//! The selected bone's curves in the playing clip.

use egui::{RichText, Ui};
use egui_plot::{AxisHints, Line, Plot, VLine};
use glam::{Vec3, Vec3Swizzles};

use crate::animation::{Channel, Property, Track, euler, quat};
use crate::viewer::editor::Command;
use crate::viewer::editor::timeline::Transport;
use crate::viewer::panels::{Desk, theme, widgets};

const SAMPLES: usize = 400;
const AXES: [&str; 3] = ["X", "Y", "Z"];

pub struct Curves {
    property: Property,
    pub is_shown: bool,
}

impl Default for Curves {
    fn default() -> Self {
        Self { property: Property::Rotation, is_shown: true }
    }
}

impl Curves {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, node: usize) {
        let editor = desk.editor;
        let playing = editor.focus().playing().zip(editor.focus().clip_time());
        let playing = playing.map(|((clip, _), now)| (&editor.selected().clips[clip], now));
        let points =
            playing.and_then(|(clip, _)| Some(sampled(&clip.track(Channel::new(node, self.property))?, clip.duration)));
        let unit = if self.property == Property::Rotation { "°" } else { "" };
        ui.horizontal(|ui| {
            self.choices(ui);
            ui.separator();
            match (playing, &points) {
                (Some((_, now)), Some(points)) => legend(ui, points, now, unit),
                (Some(_), None) => widgets::hint(ui, "The clip has no keys for this."),
                (None, _) => widgets::hint(ui, "No clip is playing on this layer."),
            }
        });
        let Some(((clip, now), points)) = playing.zip(points) else { return ui.take_available_height() };
        let number = crate::text::rounded;
        let times =
            AxisHints::new_x().formatter(|mark, _| format!("{} s", number(mark.value))).label_spacing(36.0..=38.0);
        let values =
            AxisHints::new_y().formatter(|mark, _| format!("{}{unit}", number(mark.value))).min_thickness(34.0);
        let plot = Plot::new("curves")
            .height(ui.available_height())
            .allow_zoom(false)
            .allow_drag(false)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .show_x(false)
            .show_y(false)
            .custom_x_axes(vec![times])
            .custom_y_axes(vec![values.label_spacing(16.0..=18.0)])
            .x_grid_spacer(|input| marks(input, 5.0))
            .y_grid_spacer(|input| marks(input, 3.0))
            .set_margin_fraction(egui::vec2(0.02, 0.1));
        let shown = plot.show(ui, |plot| {
            for (axis, name) in AXES.into_iter().enumerate() {
                let line: Vec<[f64; 2]> =
                    points.iter().map(|(time, value)| [(*time).into(), value[axis].into()]).collect();
                plot.line(Line::new(name, line).color(theme::AXES[axis]).width(1.5));
            }
            plot.vline(VLine::new("now", now).color(theme::ACCENT));
        });
        if let Some(pointer) = shown.response.interact_pointer_pos() {
            let time = shown.transform.value_from_position(pointer).x.clamp(0.0, clip.duration.into());
            desk.send(Command::Transport(Transport::ScrubClip(time)));
        }
    }

    fn choices(&mut self, ui: &mut Ui) {
        let choices = [
            (Property::Rotation, "Rotation", "Degrees about X, Y and Z"),
            (Property::Translation, "Position", "In the parent's space"),
            (Property::Scale, "Scale", "Along X, Y and Z"),
        ];
        for (choice, title, tip) in choices {
            ui.selectable_value(&mut self.property, choice, title).on_hover_text(tip);
        }
    }
}

/// At round values, at least `spacing` times as far apart as the plot's finest grid.
fn marks(input: egui_plot::GridInput, spacing: f64) -> Vec<egui_plot::GridMark> {
    let (step_size, (from, to)) = (widgets::round_step(input.base_step_size * spacing), input.bounds);
    let values = (0..100).map(|index| ((from / step_size).ceil() + f64::from(index)) * step_size);
    values.take_while(|value| *value <= to).map(|value| egui_plot::GridMark { value, step_size }).collect()
}

/// Each curve's colour and name, with its value at the playhead.
fn legend(ui: &mut Ui, points: &[(f32, Vec3)], now: f64, unit: &str) {
    let nearest = points.iter().min_by(|a, b| (a.0 - now as f32).abs().total_cmp(&(b.0 - now as f32).abs()));
    let Some((_, value)) = nearest else { return };
    let decimals = if unit.is_empty() && value.abs().max_element() < 100.0 { 3 } else { 1 };
    for (axis, name) in AXES.into_iter().enumerate() {
        let text = format!("{name} {:7.decimals$}{unit}  ", value[axis]);
        ui.label(RichText::new(text).monospace().color(theme::AXES[axis]));
    }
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
