//! Where the picture is taken from.

use glam::camera::rh::{proj::directx, view};
use glam::{Mat4, Quat, Vec2, Vec3};

use crate::model::Bounds;
use crate::scene::Scene;
use crate::scene::file::{self, CameraSpec};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub eye: Vec3,
    pub target: Vec3,
    /// Vertical, in degrees. An orthographic camera shows as much as a perspective one does at its target.
    pub fov: f32,
    pub orthographic: bool,
}

/// Three-quarter front, a little from above.
impl Default for Camera {
    fn default() -> Self {
        Self {
            eye: Vec3::new(0.53, 0.22, 0.82),
            target: Vec3::ZERO,
            fov: CameraSpec::DEFAULT_FOV as f32,
            orthographic: false,
        }
    }
}

impl Camera {
    /// The default, turned to the front of the first actor's model.
    pub fn facing(scene: &Scene) -> Self {
        Self { eye: scene.front() * Self::default().eye, ..Self::default() }
    }

    pub fn distance(&self) -> f32 {
        self.eye.distance(self.target)
    }

    /// Its +Z points from the target to the eye.
    pub fn rotation(&self) -> Quat {
        let back = (self.eye - self.target).normalize_or(Vec3::Z);
        Quat::from_rotation_y(if back.x == 0.0 && back.z == 0.0 { 0.0 } else { back.x.atan2(back.z) })
            * Quat::from_rotation_x(-back.y.atan2(back.x.hypot(back.z)))
    }

    /// A direction given as right, up and back, with the camera taken as level.
    pub fn around(&self, way: Vec3) -> Vec3 {
        let right = self.rotation() * Vec3::X;
        (right * way.x + Vec3::Y * way.y + right.cross(Vec3::Y) * way.z).normalize()
    }

    /// Moves the eye and the target alike.
    pub fn shift(&mut self, by: Vec3) {
        self.eye += by;
        self.target += by;
    }

    fn slope(&self) -> f32 {
        (self.fov.to_radians() / 2.0).tan()
    }

    /// Half the height of what shows at the target.
    pub fn half_height(&self) -> f32 {
        self.distance() * self.slope()
    }

    /// From the same direction, just far enough to show all of `points`, with those in the middle.
    pub fn framing(self, points: &[Vec3], aspect: f32) -> Self {
        const MARGIN: f32 = 1.16;
        let bounds: Bounds = points.iter().copied().collect();
        if !bounds.size().is_normal() {
            let center = Some(bounds.center()).filter(|center| center.abs().max_element() < 1e4).unwrap_or_default();
            return self.framing(&Bounds { min: center - 0.5, max: center + 0.5 }.corners(), aspect);
        }
        let (rotation, slopes) = (self.rotation(), Vec2::new(aspect, 1.0) * self.slope() / MARGIN);
        // Slides each side of the view in until it touches a point; the eye is where they then meet.
        let (mut low, mut high, mut nearest) = (Vec2::INFINITY, Vec2::NEG_INFINITY, f32::NEG_INFINITY);
        for seen in
            points.iter().filter(|point| point.is_finite()).map(|point| rotation.inverse() * (*point - bounds.center()))
        {
            let lean = if self.orthographic { Vec2::ZERO } else { slopes * seen.z };
            (low, high, nearest) =
                (low.min(seen.truncate() - lean), high.max(seen.truncate() + lean), nearest.max(seen.z));
        }
        let distance = ((high - low) / (2.0 * slopes)).max_element().max(nearest + bounds.size() * 0.1);
        let target = bounds.center() + rotation * low.midpoint(high).extend(0.0);
        Self { eye: target + rotation * Vec3::Z * distance, target, ..self }
    }

    /// Depth is reversed and has no far plane, which suits models of any size.
    pub fn view_projection(&self, aspect: f32) -> Mat4 {
        let (rotation, distance, height) = (self.rotation(), self.distance(), self.half_height());
        let projection = match self.orthographic {
            true => directx::orthographic(
                -height * aspect,
                height * aspect,
                -height,
                height,
                distance * 8.0,
                distance * -6.0,
            ),
            false => directx::perspective_infinite_reverse(self.fov.to_radians(), aspect, distance * 0.01),
        };
        projection * view::look_to_mat4(self.eye, rotation * Vec3::NEG_Z, rotation * Vec3::Y)
    }

    /// The origin and direction of the ray through a point from (−1, −1) at the bottom left to (1, 1).
    pub fn ray(&self, point: Vec2, aspect: f32) -> (Vec3, Vec3) {
        let sideways = self.rotation() * Vec3::new(point.x * aspect, point.y, 0.0) * self.half_height();
        let ahead = self.target - self.eye;
        if self.orthographic {
            (self.eye + sideways - ahead * 6.0, ahead.normalize())
        } else {
            (self.eye, (ahead + sideways).normalize())
        }
    }
}

impl From<CameraSpec> for Camera {
    fn from(camera: CameraSpec) -> Self {
        Self {
            eye: file::vector(camera.eye),
            target: file::vector(camera.target),
            fov: camera.fov as f32,
            orthographic: camera.orthographic,
        }
    }
}

impl From<Camera> for CameraSpec {
    fn from(camera: Camera) -> Self {
        let [eye, target] = [camera.eye, camera.target].map(|point| point.to_array().map(crate::text::decimal));
        Self { eye, target, fov: crate::text::decimal(camera.fov), orthographic: camera.orthographic, follow: false }
    }
}
