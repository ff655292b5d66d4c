//! The uniform values that all the draws of a frame share.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};

use super::ground::ShadowArea;
use super::{Look, color};

/// Every rasteriser can place a vertex to this part of a pixel. Most do better, each in its own way.
const SUBPIXELS: f32 = 16.0;

/// Mirrors `shaders/globals.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Globals {
    view_projection: Mat4,
    shadow_projection: Mat4,
    eye: Vec4,
    lights: [Vec4; 3],
    ground: Vec4,
    ground_style: Vec4,
    shadow_area: Vec4,
    background: Vec4,
    snapping: Vec4,
}

impl Globals {
    pub fn new(look: &Look, shadow: &ShadowArea) -> Self {
        let (camera, setting) = (&look.camera, &look.setting);
        let lights = [
            look.light.key(camera),
            camera.around(Vec3::new(0.8, 0.1, 0.55)),
            camera.around(Vec3::new(0.65, 0.4, -0.75)),
        ];
        let steps = look.size.map(|side| if look.snaps { side as f32 / 2.0 * SUBPIXELS } else { 0.0 });
        let is_light = color::to_linear(look.background).truncate().element_sum() > 0.6;
        Self {
            view_projection: camera.view_projection(look.aspect()),
            shadow_projection: shadow.projection,
            eye: if camera.orthographic { (camera.eye - camera.target).extend(0.0) } else { camera.eye.extend(1.0) },
            lights: lights.map(|light| light.extend(0.0)),
            ground: setting.center().extend(setting.radius),
            ground_style: Vec4::new(grid_spacing(setting.size), f32::from(is_light), shadow.blur_step, 0.0),
            shadow_area: shadow.center.extend(shadow.radius).extend(0.0),
            background: color::premultiplied(look.background),
            snapping: Vec4::new(steps[0], steps[1], 0.0, 0.0),
        }
    }
}

/// A round number near a quarter of the character's size.
pub fn grid_spacing(size: f32) -> f32 {
    let decade = 10.0_f32.powf((size * 0.3).log10().floor());
    [5.0, 2.5, 1.0].map(|step| step * decade).into_iter().find(|&spacing| spacing <= size * 0.3).unwrap_or(decade)
}
