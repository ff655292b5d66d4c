//! Lines, dots and bones, projected on the CPU and drawn over everything.

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::Look;
use super::vertex::OverlayVertex;

pub struct Overlay {
    pub vertices: Vec<OverlayVertex>,
    view_projection: Mat4,
    half_size: Vec2,
    line_scale: f32,
    light: Vec3,
}

impl Overlay {
    pub fn new(look: &Look) -> Self {
        Self {
            vertices: Vec::new(),
            view_projection: look.camera.view_projection(look.aspect()),
            half_size: glam::UVec2::from(look.size).as_vec2() / 2.0,
            line_scale: look.line_scale,
            light: look.camera.rotation() * Vec3::new(-0.5, 0.6, 0.62),
        }
    }

    /// Pixels from the middle; `None` behind the camera.
    fn project(&self, point: Vec3) -> Option<Vec2> {
        let clip = self.view_projection * point.extend(1.0);
        (clip.w > 0.0).then(|| Vec2::new(clip.x, clip.y) / clip.w * self.half_size).filter(|pixel| pixel.is_finite())
    }

    fn push(&mut self, pixel: Vec2, offset: Vec2, radius: f32, color: Vec4) {
        self.vertices.push(OverlayVertex {
            clip: ((pixel + offset) / self.half_size).into(),
            edge: offset.extend(radius).into(),
            color: color.into(),
        });
    }

    /// Each corner is a point and an offset from it.
    fn quad(&mut self, corners: [(Vec2, Vec2); 4], radius: f32, color: Vec4) {
        [0, 1, 2, 2, 1, 3]
            .into_iter()
            .for_each(|corner| self.push(corners[corner].0, corners[corner].1, radius, color));
    }

    pub fn line(&mut self, from: Vec3, to: Vec3, width: f32, color: Vec4) {
        let Some((from, to)) = self.project(from).zip(self.project(to)) else { return };
        let radius = width * self.line_scale / 2.0;
        let across = (to - from).normalize_or_zero().perp() * (radius + 1.0);
        self.quad([(from, across), (from, -across), (to, across), (to, -across)], radius, color);
    }

    pub fn dot(&mut self, at: Vec3, radius: f32, color: Vec4) {
        let (Some(at), radius) = (self.project(at), radius * self.line_scale) else { return };
        self.quad(
            [Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0), Vec2::ONE]
                .map(|corner| (at, corner * (radius + 1.0))),
            radius,
            color,
        );
    }

    /// The usual double pyramid, widest near `head`, and rolled so that one ridge points along `side`.
    pub fn bone(&mut self, head: Vec3, tail: Vec3, side: Vec3, max_width: f32, color: Vec4) {
        let Some(axis) = (tail - head).try_normalize() else { return };
        let width = (head.distance(tail) * 0.1).min(max_width);
        let side = side.reject_from_normalized(axis).normalize_or(axis.any_orthonormal_vector()) * width;
        let waist = [side, axis.cross(side), -side, -axis.cross(side)].map(|out| head.lerp(tail, 0.15) + out);
        for (a, b) in (0..4).map(|index| (waist[index], waist[(index + 1) % 4])) {
            for face in [[head, b, a], [tail, a, b]] {
                let [Some(p), Some(q), Some(r)] = face.map(|corner| self.project(corner)) else { continue };
                if (q - p).perp_dot(r - p) > 0.0 {
                    let lit = (face[1] - face[0])
                        .normalize_or_zero()
                        .cross((face[2] - face[0]).normalize_or_zero())
                        .normalize_or_zero()
                        .dot(self.light);
                    [p, q, r].into_iter().for_each(|corner| {
                        self.push(
                            corner,
                            Vec2::ZERO,
                            1.0,
                            (color.truncate() * (0.3 + 0.7 * lit.max(0.0))).extend(color.w),
                        )
                    });
                }
            }
        }
    }
}
