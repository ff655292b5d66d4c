//! Kimodo's layout: each joint's position and rotation matrix in the world, on a skeleton that its count tells.

use glam::{Mat3, Quat};

use super::Arrays;
use super::motion::{Motion, Take, by_node, stand_on_the_floor};
use super::skeletons;
use crate::animation::quat;
use crate::error::{Result, ensure, error};

const RATE: f64 = 30.0;

pub fn fits(arrays: &Arrays) -> bool {
    arrays.has(&["posed_joints"]) && arrays.has(&["global_rot_mats"])
}

pub fn read(arrays: &mut Arrays) -> Result<Motion> {
    let (points, frames) = arrays.vectors(&["posed_joints"], None)?;
    let (rows, joints) = (arrays.vectors(&["global_rot_mats"], Some(frames))?.0, points.len() / frames);
    ensure!(rows.len() == 3 * points.len(), "global_rot_mats must be frames × joints × 3 × 3; {}", arrays.in_words());
    let mut nodes = skeletons::of_kimodo(joints).ok_or_else(|| {
        error!("it has {joints} joints, and Kimodo's skeletons have 22, 30, 34 or 77; {}", arrays.in_words())
    })?;
    let rotation = |&[x, y, z]: &[_; 3]| quat(Quat::from_mat3(&Mat3::from_cols(x, y, z).transpose()).into());
    let world = by_node(&rows.as_chunks().0.iter().map(rotation).collect::<Vec<Quat>>(), joints);
    let mut rotations = world.clone();
    for (joint, node) in nodes.iter_mut().enumerate().take(joints) {
        let Some(parent) = node.parent else { continue };
        node.rest.translation = world[parent][0].inverse() * (points[joint] - points[parent]);
        rotations[joint].iter_mut().zip(&world[parent]).for_each(|(own, above)| *own = above.inverse() * *own);
    }
    stand_on_the_floor(&mut nodes);
    let translations = vec![points.into_iter().step_by(joints).collect()];
    Ok(Motion { nodes, takes: vec![Take { rotations, translations }], usual_rate: Some(RATE) })
}
