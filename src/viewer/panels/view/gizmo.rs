//! The world's axes, in a corner of the view.

use egui::{Align2, FontId, Rect, Sense, Ui, vec2};
use glam::Vec3;

use crate::viewer::editor::Command;
use crate::viewer::editor::view::{Navigate, Viewpoint};
use crate::viewer::panels::{Desk, theme};

pub const SIDE: f32 = 72.0;
const LENGTH: f32 = 22.0;
const TIP: f32 = 7.0;

pub fn show(ui: &Ui, desk: &mut Desk, view: Rect) {
    let center = view.right_top() + vec2(-SIDE, SIDE) / 2.0;
    let to_camera = desk.editor.stage.look().camera.rotation().inverse();
    let mut axes = [(0, "X", Viewpoint::Side), (1, "Y", Viewpoint::Top), (2, "Z", Viewpoint::Front)];
    let seen = |axis: usize| to_camera * Vec3::AXES[axis];
    axes.sort_by(|a, b| seen(a.0).z.total_cmp(&seen(b.0).z));
    for (axis, name, viewpoint) in axes {
        let tip = center + vec2(seen(axis).x, -seen(axis).y) * LENGTH;
        let response =
            ui.interact(Rect::from_center_size(tip, vec2(TIP, TIP) * 2.0), ui.scope_id().with(name), Sense::click());
        let color = if response.hovered() { theme::TEXT } else { theme::AXES[axis].gamma_multiply(0.85).to_opaque() };
        ui.painter().line_segment([center, tip], (1.5, color));
        ui.painter().circle_filled(tip, TIP, color);
        ui.painter().text(tip, Align2::CENTER_CENTER, name, FontId::proportional(10.0), theme::WELL);
        desk.wire(
            response,
            "Look along this axis  (V for the next)",
            Command::Navigate(Navigate::SetViewpoint(viewpoint)),
        );
    }
}
