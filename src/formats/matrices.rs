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
        self.checked(Transform::from_matrix(matrix), matrix, node)
    }

    /// Keys in a row, each with its parts if the file states them. The others follow their neighbours, and the first `rest`.
    pub fn split_keys(
        &mut self,
        keys: &[(Mat4, Option<Transform>)],
        rest: Option<Transform>,
        node: &str,
    ) -> Result<Vec<Transform>> {
        let split = |&(matrix, stated): &(Mat4, Option<Transform>), like: Option<Transform>| {
            stated.unwrap_or_else(|| {
                like.map_or(Transform::from_matrix(matrix), |like| Transform::from_matrix_like(matrix, &like))
            })
        };
        let mut like =
            keys.iter().find(|(matrix, _)| matrix.determinant() != 0.0).map(|whole| split(whole, rest)).or(rest);
        keys.iter().map(|key| self.checked(*like.insert(split(key, like)), key.0, node)).collect()
    }

    fn checked(&mut self, parts: Transform, matrix: Mat4, node: &str) -> Result<Transform> {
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
