//! Where the eyes look: by bones, or by four expressions.

use glam::{EulerRot, Quat, Vec2};

/// Maps degrees of gaze, up to `input`, onto degrees of an eye or an expression's weight, up to `output`.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub input: f32,
    pub output: f32,
}

impl Range {
    /// 0 for an angle to the other side.
    pub fn map(self, degrees: f32) -> f32 {
        (degrees / self.input.max(0.01)).clamp(0.0, 1.0) * self.output
    }
}

#[derive(Clone, Debug)]
pub struct Eye {
    pub node: usize,
    /// From the eye's own axes to those of a head that faces +Z.
    pub axes: Quat,
    /// In the order of [`Gaze::NAMES`].
    pub ranges: [Range; 4],
}

impl Eye {
    /// In its own axes.
    pub fn turn(&self, gaze: Vec2) -> Quat {
        let [left, right, up, down] = [0, 1, 2, 3].map(|way| self.ranges[way].map(Gaze::parts(gaze)[way]).to_radians());
        self.axes.inverse() * Quat::from_euler(EulerRot::YXZ, left - right, down - up, 0.0) * self.axes
    }
}

#[derive(Clone, Debug, Default)]
pub struct Gaze {
    pub eyes: Vec<Eye>,
    /// In the order of [`Self::NAMES`]: the expression that each way drives.
    pub expressions: [Option<(usize, Range)>; 4],
}

impl Gaze {
    /// Its four weights. A way each, and not two angles, lets mirroring swap them as it does any weights.
    pub const NAMES: [&str; 4] = ["gazeLeft", "gazeRight", "gazeUp", "gazeDown"];
    /// Degrees for a weight of 1.
    pub const FULL: f32 = 90.0;

    /// Degrees to the left and down, as how far it goes each of the four ways.
    pub fn parts(gaze: Vec2) -> [f32; 4] {
        [gaze.x, -gaze.x, -gaze.y, gaze.y].map(|degrees| degrees.max(0.0))
    }

    pub fn angles([left, right, up, down]: [f32; 4]) -> Vec2 {
        Vec2::new(left - right, down - up) * Self::FULL
    }
}
