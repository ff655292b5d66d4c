//! The middle one of some values.

use glam::Vec3;

pub fn median(mut values: Vec<f32>) -> Option<f32> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f32::total_cmp).1)
}

/// Along each axis by itself; 0 if there are none.
pub fn median_vector(vectors: &[Vec3]) -> Vec3 {
    Vec3::from([0, 1, 2].map(|axis| median(vectors.iter().map(|vector| vector[axis]).collect()).unwrap_or(0.0)))
}
