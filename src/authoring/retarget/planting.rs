//! Keeps a foot where it came down for as long as the source's foot is on the ground.

use glam::{Quat, Vec3};

use super::{Rest, Stance};
use crate::animation::ik::two_bone;
use crate::animation::{Skeleton, Transform};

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
    let pose = |frame: &[Transform]| Rest::posed(target, Transform::IDENTITY, frame);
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
        let before = pose(frame);
        let limb = leg.map(|node| before.positions[node]);
        let [thigh, shin] = two_bone(limb, limb[2] + correction, forward);
        // The foot turns back by all that the leg turned, and so keeps its angle to the ground.
        let mut carried = Quat::IDENTITY;
        for (node, turn) in leg.into_iter().zip([thigh, shin, (shin * thigh).inverse()]) {
            let world = carried * before.rotations[node];
            frame[node].rotation = (frame[node].rotation * world.inverse() * turn * world).normalize();
            carried = turn * carried;
        }
    }
}
