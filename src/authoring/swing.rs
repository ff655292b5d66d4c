//! Proposes springs for a rig that has none: which chains might swing, and colliders for its body.

use glam::{Mat4, Vec3};

use super::humanoid::Words;
use super::plan::{Kind, Plan};
use crate::animation::springs::{Collider, Springs};
use crate::animation::{Clip, to_mat4};
use crate::model::Figure;

/// In legs: a shorter chain is a finger or a part of the face.
const SHORTEST: f32 = 0.1;
const STIFF: [&str; 9] = ["eye", "jaw", "tongue", "teeth", "hand", "foot", "toe", "weapon", "spine"];

/// For each node, where its own vertices lie at rest.
fn skin_of_nodes(figure: &Figure, rest: &[Mat4]) -> Vec<Vec<Vec3>> {
    let mut skins = vec![Vec::new(); figure.skeleton.len()];
    for (part, primitive) in figure.primitives() {
        let bindings = &figure.bindings()[figure.part_bindings(part)];
        for (position, joints) in primitive.positions.iter().zip(&primitive.joints) {
            if let Some(binding) = bindings.get(usize::from(joints[0])) {
                let own = to_mat4(&binding.inverse_bind).transform_point3(*position);
                skins[binding.node].push(rest[binding.node].transform_point3(own));
            }
        }
    }
    skins
}

/// The first bone of each chain that hangs from the body, and that the clip does not turn.
pub fn idle_chains(figure: &Figure, plan: &Plan, clip: &Clip) -> Vec<usize> {
    let (skeleton, bones, rest) = (&figure.skeleton, figure.bones(), figure.skeleton.rest_world());
    let mut is_moved = vec![false; skeleton.len() + 1];
    clip.tracks().filter(|track| track.channel.is_rotation()).for_each(|track| is_moved[track.channel.node()] = true);
    for node in (0..skeleton.len()).rev() {
        if let Some(parent) = skeleton.parent(node) {
            is_moved[parent] |= is_moved[node];
        }
    }
    let is_a_chain = |&node: &usize| {
        let reach = |below: usize| rest[node].w_axis.distance(rest[below].w_axis);
        let words = Words::new(skeleton.name(node));
        !is_moved[node]
            && skeleton.parent(node).is_some_and(|parent| is_moved[parent])
            && skeleton.subtree(node).any(|below| bones[below])
            && skeleton.subtree(node).any(|below| reach(below) > SHORTEST * plan.size)
            && (words.has(&["hair", "skirt"]) || !(words.is_helper() || words.has(&STIFF) || words.finger().is_some()))
    };
    // A sleeve goes round its arm, and would swing off it.
    let arms = || plan.chains.iter().filter(|chain| chain.kind == Kind::Arm).map(|arm| skeleton.subtree(arm.bones[0]));
    skeleton.subtree(plan.root).filter(|node| arms().all(|arm| !arm.contains(node))).filter(is_a_chain).collect()
}

/// A capsule within the skin of each large bone. None holds a spring that is at rest.
pub fn body_colliders(figure: &Figure, plan: &Plan, springs: &Springs) -> Vec<Collider> {
    let rest = figure.skeleton.rest_world();
    let skins = skin_of_nodes(figure, &rest);
    let limbs = plan.chains.iter().flat_map(|chain| match chain.kind {
        Kind::Neck => &chain.bones[chain.bones.len() - 1..],
        Kind::Arm => &chain.bones[..1],
        _ => &[],
    });
    let legs = plan.legs.iter().flat_map(|leg| &leg.bones);
    let tails: Vec<(Vec3, f32)> = springs
        .joints()
        .iter()
        .map(|joint| (rest[joint.node].transform_point3(joint.tail), joint.settings.radius))
        .collect();
    let fit = |&node: &usize| {
        let (ends, radius) = capsule(&skins[node])?;
        let room = tails.iter().map(|(tail, own)| distance_from(ends, *tail) - own).fold(radius, f32::min);
        let ends = ends.map(|end| rest[node].inverse().transform_point3(end));
        (room > 0.03 * plan.size && ends.iter().all(|end| end.is_finite())).then_some(Collider {
            node,
            ends,
            radius: room,
        })
    };
    let bones = [&plan.root].into_iter().chain(&plan.trunk).chain(limbs).chain(legs);
    bones.filter(|&&node| !springs.has(node)).filter_map(fit).collect()
}

fn distance_from([from, to]: [Vec3; 2], point: Vec3) -> f32 {
    let share = ((point - from).dot(to - from) / from.distance_squared(to).max(1e-12)).clamp(0.0, 1.0);
    point.distance(from.lerp(to, share))
}

/// Along the longest spread of the points, and as thick as most of them are far from that line.
fn capsule(points: &[Vec3]) -> Option<([Vec3; 2], f32)> {
    let [low, high] = [Vec3::min, Vec3::max].map(|extreme| points.iter().copied().reduce(extreme));
    let (middle, extent) = (low?.midpoint(high?), high? - low?);
    let towards_the_longest = |axis: Vec3, _| {
        points.iter().map(|point| (*point - middle) * (*point - middle).dot(axis)).sum::<Vec3>().normalize_or(axis)
    };
    let axis = (0..8).fold(Vec3::AXES[extent.max_position()], towards_the_longest);
    let mut across: Vec<f32> =
        points.iter().map(|point| (*point - middle).reject_from_normalized(axis).length()).collect();
    let radius = *across.select_nth_unstable_by(points.len() / 2, f32::total_cmp).1;
    let half = points.iter().map(|point| (*point - middle).dot(axis).abs()).fold(0.0, f32::max);
    Some(([-1.0, 1.0].map(|way| middle + axis * way * (half - radius).max(0.0)), radius))
}
