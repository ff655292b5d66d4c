//! SMPL's parameters, as AMASS and most generators store them: a root position, and an axis-angle for each joint.

use glam::{Quat, Vec3};

use super::Arrays;
use super::motion::{Motion, Take, by_node};
use super::skeletons::{self, SMPL_BODY};
use crate::animation::Node;
use crate::error::{Result, ensure, error};

const ROOT_POSITION: [&str; 2] = ["trans", "transl"];
const ROOT_ROTATION: [&str; 2] = ["root_orient", "global_orient"];
const BODY: [&str; 2] = ["pose_body", "body_pose"];
const HAND_JOINTS: usize = 30;
/// The height of the lowest joint over the floor, in metres.
const SOLE: f32 = 0.02;
const FRAMES_LOOKED_AT: usize = 2000;

pub fn fits(arrays: &Arrays) -> bool {
    arrays.has(&["poses"]) || (arrays.has(&ROOT_ROTATION) && arrays.has(&BODY))
}

pub fn read(arrays: &mut Arrays) -> Result<Motion> {
    let (mut rotations, frames) = rotations(arrays)?;
    let joints = rotations.len();
    let nodes = skeletons::smpl(joints).ok_or_else(|| {
        error!("the poses have {joints} joints, and SMPL's have 22, 24, 52 or 55; {}", arrays.in_words())
    })?;
    let mut places = if arrays.has(&ROOT_POSITION) {
        arrays.vectors(&ROOT_POSITION, Some(frames))?.0
    } else {
        arrays.warn("there is no trans, so the body stays on its spot");
        vec![Vec3::ZERO; frames]
    };
    ensure!(places.len() == frames, "the root's positions must be frames × 3; {}", arrays.in_words());

    let seen = (0..frames).step_by(frames.div_ceil(FRAMES_LOOKED_AT));
    let poses: Vec<Vec<Vec3>> = seen.map(|frame| positions(&nodes, &rotations, places[frame], frame)).collect();
    // Y up, Z up, and a camera's axes.
    let uprights = [0.0, -0.5, 1.0].map(|half_turns| Quat::from_rotation_x(half_turns * std::f32::consts::PI));
    let fit = |upright: &Quat| fit_as_up(&poses, upright.inverse() * Vec3::Y);
    let upright = uprights.into_iter().rev().max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap_or_default();
    // The file's floor is that of a body whose proportions it does not hold.
    let floor = ranked(lowest(&poses, upright.inverse() * Vec3::Y), 0.1) - SOLE;
    places.iter_mut().for_each(|place| *place = upright * *place - Vec3::Y * floor);
    rotations[0].iter_mut().for_each(|rotation| *rotation = upright * *rotation);
    Ok(Motion { nodes, takes: vec![Take { rotations, translations: vec![places] }], usual_rate: None })
}

/// By joint, and the number of frames.
fn rotations(arrays: &mut Arrays) -> Result<(Vec<Vec<Quat>>, usize)> {
    let (mut joints, mut frames) = (Vec::new(), None);
    let hands: [&[&str]; 3] = [&["pose_hand"], &["left_hand_pose"], &["right_hand_pose"]];
    let parts = if arrays.has(&["poses"]) { vec![&["poses"][..]] } else { vec![&ROOT_ROTATION[..], &BODY] };
    let is_whole = parts.len() == 1;
    let hands: Vec<&[&str]> = hands.into_iter().filter(|names| !is_whole && arrays.has(names)).collect();
    // Hands that are not given joint by joint need the body model.
    let are_joints = hands.iter().map(|names| arrays.row_size(names)).sum::<usize>() == 3 * HAND_JOINTS;
    if !are_joints && !hands.is_empty() {
        arrays.warn("skipping the hands, which are not given as 15 joints each");
    }
    for names in parts.into_iter().chain(hands.into_iter().filter(|_| are_joints)) {
        let (vectors, count) = arrays.vectors(names, frames)?;
        let turns: Vec<Quat> = vectors.into_iter().map(Quat::from_scaled_axis).collect();
        joints.extend(by_node(&turns, turns.len() / count));
        frames = Some(count);
    }
    Ok((joints, frames.unwrap_or(0)))
}

fn positions(nodes: &[Node], rotations: &[Vec<Quat>], root: Vec3, frame: usize) -> Vec<Vec3> {
    let mut world: Vec<(Vec3, Quat)> = Vec::new();
    for (node, rotations) in nodes.iter().zip(rotations).take(SMPL_BODY) {
        let below = |(place, turn): (Vec3, Quat)| (place + turn * node.rest.translation, turn * rotations[frame]);
        world.push(node.parent.map_or((root, rotations[frame]), |parent| below(world[parent])));
    }
    world.into_iter().map(|(place, _)| place).collect()
}

/// At times a body stands along the true up, and along that its lowest point stays where it is.
fn fit_as_up(poses: &[Vec<Vec3>], up: Vec3) -> f32 {
    const ANKLES: [usize; 2] = [7, 8];
    const NECK: usize = 12;
    let uprightness = |pose: &Vec<Vec3>| (pose[NECK] - pose[ANKLES[0]].midpoint(pose[ANKLES[1]])).dot(up);
    let heights = lowest(poses, up);
    let unsteadiness = ranked(heights.clone(), 0.8) - ranked(heights, 0.2);
    ranked(poses.iter().map(uprightness).collect(), 0.9) - unsteadiness.min(0.6)
}

fn lowest(poses: &[Vec<Vec3>], up: Vec3) -> Vec<f32> {
    poses.iter().map(|pose| pose.iter().map(|joint| joint.dot(up)).fold(f32::INFINITY, f32::min)).collect()
}

fn ranked(mut values: Vec<f32>, share: f32) -> f32 {
    let rank = ((values.len() - 1) as f32 * share).round() as usize;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}
