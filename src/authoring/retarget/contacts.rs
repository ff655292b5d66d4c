//! Keeps what the source touches on a body of other proportions: the ground, and its other hand.

use glam::{Quat, Vec3};

use super::stance::Stance;
use crate::animation::ik::two_bone;
use crate::animation::{Skeleton, Transform};
use crate::authoring::posture::Posture;

/// An ankle within this share of a leg's length of its lowest point is on the ground.
const CONTACT_HEIGHT: f32 = 0.06;
/// Seconds over which the correction fades before and after a contact.
const EASE: f32 = 0.12;

/// `source_ankles` is in the target's space. Following that path at a fixed offset, the foot stands
/// still exactly when the source's does, and in a clip that runs in place it slides at the same pace.
pub fn plant(
    frames: &mut [Vec<Transform>],
    times: &[f32],
    source_ankles: &[Vec3],
    target: &Skeleton,
    leg: [usize; 3],
    stance: &Stance,
) {
    let (up, forward) = (stance.facing * Vec3::Y, stance.facing * Vec3::Z);
    let lowest = source_ankles.iter().map(|ankle| ankle.dot(up)).fold(f32::INFINITY, f32::min);
    let ground = lowest.min(0.2 * stance.leg_length);
    let planted: Vec<bool> =
        source_ankles.iter().map(|ankle| ankle.dot(up) < ground + CONTACT_HEIGHT * stance.leg_length).collect();
    let pose = |frame: &[Transform]| Posture::posed(target, Transform::IDENTITY, frame);
    let gaps: Vec<Vec3> =
        frames.iter().zip(source_ankles).map(|(frame, ankle)| pose(frame).positions[leg[2]] - *ankle).collect();

    let indices: Vec<usize> = (0..frames.len()).collect();
    let contacts: Vec<&[usize]> =
        indices.chunk_by(|&a, &b| planted[a] == planted[b]).filter(|run| planted[run[0]]).collect();
    let mean_gap = |run: &[usize]| run.iter().map(|&frame| gaps[frame]).sum::<Vec3>() / run.len() as f32;
    let mut offsets: Vec<Vec3> = contacts.iter().map(|run| mean_gap(run)).collect();
    // In a loop, a contact that runs over the seam is one contact.
    if let [first, .., last] = &mut offsets[..]
        && planted[0]
        && gaps[0].distance(gaps[gaps.len() - 1]) < 1e-3 * stance.leg_length
    {
        *first = first.midpoint(*last);
        *last = *first;
    }

    let mut corrections = vec![(0.0_f32, Vec3::ZERO); frames.len()];
    for (run, offset) in contacts.iter().zip(offsets) {
        let (start, end) = (times[run[0]], times[run[run.len() - 1]]);
        for frame in
            times.partition_point(|&time| time < start - EASE)..times.partition_point(|&time| time <= end + EASE)
        {
            let weight = 1.0 - (start - times[frame]).max(times[frame] - end).max(0.0) / EASE;
            if weight > corrections[frame].0 {
                corrections[frame] = (weight, (offset - gaps[frame]) * weight);
            }
        }
    }
    for (frame, (_, correction)) in frames.iter_mut().zip(corrections).filter(|(_, (weight, _))| *weight > 0.0) {
        move_end(frame, target, leg, correction, forward);
    }
}

/// Lifts a foot whose ankle or toes are lower than when the body stands. `soles` has those two with their heights.
pub fn keep_above_the_floor(
    frame: &mut [Transform],
    target: &Skeleton,
    leg: [usize; 3],
    soles: &[(usize, f32)],
    stance: &Stance,
) {
    let (pose, up) = (Posture::posed(target, Transform::IDENTITY, frame), stance.facing * Vec3::Y);
    let depth = soles.iter().map(|&(node, height)| height - pose.positions[node].dot(up)).fold(0.0, f32::max);
    if depth > 0.0 {
        move_end(frame, target, leg, up * depth, stance.facing * Vec3::Z);
    }
}

/// Where the source's hands are close, as on a rifle, keeps the target's as far apart. `apart` is from the source's
/// right hand to its left, in the target's space.
pub fn join_hands(
    frame: &mut [Transform],
    target: &Skeleton,
    [left, right]: [[usize; 3]; 2],
    apart: Vec3,
    stance: &Stance,
) {
    /// In lengths of a leg: nearer hands hold one thing, and further ones are free.
    const CLOSE: [f32; 2] = [0.55, 0.75];
    let weight = ((CLOSE[1] - apart.length() / stance.leg_length) / (CLOSE[1] - CLOSE[0])).clamp(0.0, 1.0);
    let gap = |frame: &[Transform]| Posture::posed(target, Transform::IDENTITY, frame).span(right[2], left[2]);
    if weight > 0.0 {
        let before = gap(frame);
        let (wanted, back) = (before.lerp(apart, weight), stance.facing * Vec3::NEG_Z);
        // The right hand leads, and gives way only by what the left cannot reach.
        move_end(frame, target, left, wanted - before, back);
        move_end(frame, target, right, gap(frame) - wanted, back);
    }
}

/// Bends a limb so that its end moves by `step`, and keeps its angle in the world.
fn move_end(frame: &mut [Transform], target: &Skeleton, limb: [usize; 3], step: Vec3, bend: Vec3) {
    let before = Posture::posed(target, Transform::IDENTITY, frame);
    let joints = limb.map(|node| before.positions[node]);
    let [upper, lower] = two_bone(joints, joints[2] + step, bend);
    let is_attached = target.subtree(limb[1]).contains(&limb[2]);
    let mut carried = Quat::IDENTITY;
    for (node, turn) in
        limb.into_iter().zip([upper, lower, (lower * upper).inverse()]).take(2 + usize::from(is_attached))
    {
        let world = carried * before.rotations[node];
        let signs: Vec3 = target.ancestors(node).map(|above| frame[above].scale.signum()).product();
        frame[node].rotation =
            (frame[node].rotation * crate::animation::reflected(world.inverse() * turn * world, signs)).normalize();
        carried = turn * carried;
    }
}
