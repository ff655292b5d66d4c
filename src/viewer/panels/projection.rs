//! From the world to the view.

use egui::{Rect, vec2};
use glam::Vec3;

use crate::viewer::editor::Editor;

/// `None` behind the camera.
pub fn projected(point: Vec3, view: Rect, editor: &Editor) -> Option<egui::Pos2> {
    let clip = editor.stage.look().camera.view_projection(editor.stage.look().aspect()) * point.extend(1.0);
    (clip.w > 0.0 && clip.is_finite()).then(|| view.center() + vec2(clip.x, -clip.y) / clip.w * view.size() / 2.0)
}
