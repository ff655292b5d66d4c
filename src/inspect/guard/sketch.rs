//! A few numbers that stand for an attribute of all a mesh's corners.
//!
//! Each corner adds three unit vectors, turned by its place and its value. So neither the order of the vertices nor their
//! splitting matters, an exporter's rounding changes the sums very little, and one changed vertex changes them visibly.

use glam::{DVec2, Vec2, Vec3};
use serde::{Deserialize, Serialize};

/// Unlike each other, and unlike any axis or mirror plane of a model.
const DIRECTIONS: [Vec3; 3] =
    [Vec3::new(0.81, 0.43, 0.39), Vec3::new(-0.37, 0.88, -0.29), Vec3::new(-0.47, 0.13, 0.87)];
/// What one corner has to change a sum by, however few there are.
const LEAST_CHANGE: f32 = 0.02;

#[derive(Clone, Debug, Default)]
pub struct Sums {
    sums: [DVec2; 3],
    /// Of the squares of the corners' counts: rounding errors add up as its root.
    squares: f64,
}

impl Sums {
    /// `angles` is in radians.
    pub fn add(&mut self, angles: Vec3, count: f32) {
        for (sum, direction) in self.sums.iter_mut().zip(DIRECTIONS) {
            let turned = Vec2::from_angle(direction.dot(angles)) * count;
            *sum += if turned.is_finite() { turned.as_dvec2() } else { DVec2::ZERO };
        }
        self.squares += f64::from(count * count);
    }

    /// `noise` is what rounding may do to one corner's angles.
    pub fn sketch(&self, noise: f32) -> Sketch {
        let hundredths = |number: f64| (number * 100.0).round() as i64;
        let slack = LEAST_CHANGE + noise * self.squares.sqrt() as f32;
        Sketch(self.sums.map(|sum| sum.to_array().map(hundredths)), hundredths(slack.into()))
    }
}

/// The sums and their slack, in hundredths.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sketch([[i64; 2]; 3], i64);

impl Sketch {
    pub fn differs_from(&self, other: &Self) -> bool {
        let slack = self.1.max(other.1).unsigned_abs();
        self.0.as_flattened().iter().zip(other.0.as_flattened()).any(|(own, theirs)| own.abs_diff(*theirs) > slack)
    }
}
