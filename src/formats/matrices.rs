//! Takes apart the matrices in which .x and COLLADA files keep their poses.

use std::collections::BTreeSet;

use glam::Mat4;

use super::reading::Reading;
use crate::animation::{Channel, Interpolation, Property, Track, Transform};
use crate::error::{Result, ensure};

/// Remembers the nodes that lose a shear by it.
#[derive(Default)]
pub struct Splitter {
    sheared: BTreeSet<String>,
}

impl Splitter {
    pub fn split(&mut self, matrix: Mat4, node: &str) -> Result<Transform> {
        let parts = Transform::from_matrix(matrix);
        ensure!(matrix.is_finite() && parts.is_finite(), "the transform of {node:?} is not finite");
        let axes = |matrix: Mat4| glam::Mat3::from_mat4(matrix);
        let is_whole = axes(parts.matrix()).abs_diff_eq(axes(matrix), 0.01 * parts.scale.abs().max_element());
        if !is_whole && !self.sheared.contains(node) {
            self.sheared.insert(node.into());
        }
        Ok(parts)
    }

    pub fn warn(self, reading: &mut Reading) {
        reading.warn_of_skipped("the shear, which a bone cannot hold, of", self.sheared);
    }
}

pub fn tracks(node: usize, times: &[f32], keys: &[Transform]) -> [Track<'static>; 3] {
    Property::TRANSFORM.map(|property| {
        let values = keys.iter().map(|key| key.value(property)).collect();
        Track::new(Channel::new(node, property), Interpolation::Linear, times.to_vec(), values)
    })
}
