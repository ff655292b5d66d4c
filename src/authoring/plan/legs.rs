//! Finds the chains that a body stands on.

use glam::Vec3;

use super::survey::Survey;
use super::{Kind, Leg};
use crate::animation::Skeleton;
use crate::authoring::humanoid::{Humanoid, Words};
use crate::authoring::posture::{Posture, nearest_axis};

/// As shares of the body's height: a lower joint may be on the floor, and a shorter branch is a toe.
const LOW: f32 = 0.2;
const SHORTEST: f32 = 0.2;
/// Of its height, a leg has this much below its ankle at most.
const ANKLE: f32 = 0.25;
const MAX_LEGS: usize = 64;
const NO_LEGS: [&str; 9] = ["wing", "tail", "ear", "fin", "tongue", "jaw", "head", "skirt", "cape"];
const CONNECTORS: [&str; 7] = ["shoulder", "pelvis", "anchor", "collar", "clavicle", "scapula", "hipjoint"];

/// A chain that reaches the floor.
struct Strand {
    /// From the top down.
    nodes: Vec<usize>,
    loose: Option<usize>,
    /// Where it ends, which may be beyond its last node.
    tip: Vec3,
}

pub fn find(survey: &Survey) -> Option<Vec<Leg>> {
    let loose_feet = loose_feet(survey);
    let loose_of = |leaf: usize| loose_feet.iter().find(|(own, _)| *own == leaf).map(|(_, foot)| *foot);
    let mut strands = strands(survey, &loose_feet);
    strands.retain(|strand| survey.given_kind(&strand.nodes).is_none() && is_a_leg(survey, strand));
    let lowest = strands.iter().map(|strand| survey.height_of(strand.tip)).fold(f32::INFINITY, f32::min);
    // Beside legs on the floor, a hand that hangs low does not stand.
    strands.retain(|strand| survey.height_of(strand.tip) < lowest.max(0.0) + 0.8 * LOW * survey.tall);
    for &(top, _) in survey.given.iter().filter(|(_, kind)| *kind == Kind::Leg) {
        let nodes = survey.chain_from(top);
        let leaf = nodes[nodes.len() - 1];
        strands.push(Strand { loose: loose_of(leaf), tip: tip_of(survey, leaf, loose_of(leaf)), nodes });
    }
    let is_stated = |strand: &Strand| survey.given_kind(&strand.nodes).is_some();
    let is_named = |strand: &Strand| survey.is_called_a_leg(&strand.nodes) || is_stated(strand);
    // With no floor at 0, any end of a body is its lowest from some side.
    if !(2..=MAX_LEGS).contains(&strands.len()) || (survey.floor != 0.0 && !strands.iter().all(is_named)) {
        return None;
    }
    let across = left_of(survey, &strands.iter().map(|strand| (&strand.nodes[..], strand.tip)).collect::<Vec<_>>());
    let middle = strands.iter().map(|strand| strand.tip.dot(across)).sum::<f32>() / strands.len() as f32;
    let off_centre = |point: Vec3| (point.dot(across) - middle).abs();
    // A tail or a trunk that drags.
    strands.retain(|strand| {
        let way = strand.tip - survey.pose.positions[strand.nodes[0]];
        let is_steep = -way.dot(survey.ground.up()) > 0.6 * way.length();
        is_named(strand) || is_steep || off_centre(strand.tip) > 0.05 * survey.tall
    });
    let leg = |strand: &Strand| {
        let skipped = if is_stated(strand) { 0 } else { connectors(survey, strand, across, off_centre) };
        leg_of(survey, &strand.nodes[skipped..], strand)
    };
    Some(strands.iter().filter_map(leg).collect::<Vec<_>>()).filter(|legs| legs.len() >= 2)
}

/// Each foot that hangs from the root, after the last node of the leg that ends at it.
fn loose_feet(survey: &Survey) -> Vec<(usize, usize)> {
    let Survey { skeleton, pose, .. } = survey;
    let is_trunk = |node: usize| skeleton.subtree(node).len() * 2 > skeleton.len();
    let is_loose = |&node: &usize| {
        skeleton.parent(node).is_none_or(is_trunk)
            && skeleton.subtree(node).all(|below| survey.height(below) < LOW * survey.tall)
    };
    let feet: Vec<usize> = survey.nodes().filter(is_loose).take(2 * MAX_LEGS).collect();
    let is_in_a_foot = |node: usize| feet.iter().any(|&foot| skeleton.subtree(foot).contains(&node));
    let leaves: Vec<usize> = survey.nodes().filter(|&node| survey.is_leaf(node) && !is_in_a_foot(node)).collect();
    // 0 for a perfect fit, and 1 for the worst that will do.
    let misfit = |leaf: usize, foot: usize| {
        let (way, above) = (pose.span(leaf, foot), skeleton.parent(leaf)?);
        if way.length() < 0.03 * survey.tall {
            return Some(way.length() / survey.tall);
        }
        let is_below = -way.dot(survey.ground.up()) > 0.3 * way.length();
        let may_be = is_below && way.length() < 3.0 * pose.span(above, leaf).length();
        let within = |frame: &Posture| frame.rotations[leaf].inverse() * frame.span(leaf, foot);
        let strays = || survey.frames.iter().map(|frame| within(frame).distance(within(pose))).sum::<f32>();
        let moves = |frame: &Posture| frame.positions[foot].distance(pose.positions[foot]) > 0.1 * way.length();
        match may_be {
            true if survey.frames.iter().any(moves) => Some(5.0 * strays() / survey.frames.len() as f32 / way.length()),
            true if survey.is_called_a_leg(&[foot]) => Some(way.length() / survey.tall),
            _ => None,
        }
    };
    let leg_above = |&foot: &usize| {
        let fits = leaves.iter().filter_map(|&leaf| Some((misfit(leaf, foot).filter(|misfit| *misfit < 1.0)?, leaf)));
        Some((fits.min_by(|a, b| a.0.total_cmp(&b.0))?.1, foot))
    };
    feet.iter().filter_map(leg_above).collect()
}

fn tip_of(survey: &Survey, leaf: usize, loose: Option<usize>) -> Vec3 {
    let own = survey.pose.positions[loose.unwrap_or(leaf)];
    survey.skin_ends[leaf].filter(|_| survey.height_of(own) >= LOW * survey.tall).unwrap_or(own)
}

/// Follows each low leaf up to where it meets the trunk.
fn strands(survey: &Survey, loose_feet: &[(usize, usize)]) -> Vec<Strand> {
    let Survey { skeleton, pose, .. } = survey;
    let length = |strand: &Strand| {
        let joints: f32 = strand.nodes.windows(2).map(|pair| pose.span(pair[0], pair[1]).length()).sum();
        joints + pose.positions[strand.nodes[0]].distance(strand.tip)
    };
    // Until they are closed, their nodes go from the tip up.
    let mut arriving: Vec<Vec<Strand>> = (0..skeleton.len()).map(|_| Vec::new()).collect();
    let (mut closed, mut is_trunk) = (Vec::new(), vec![false; skeleton.len()]);
    for node in (0..skeleton.len()).rev() {
        let mut strands = std::mem::take(&mut arriving[node]);
        let is_long = |strand: &Strand| length(strand) > SHORTEST * survey.tall;
        let is_a_branch = |child: usize| {
            strands.iter().all(|strand| strand.nodes.last() != Some(&child))
                && (survey.length_from(child) > 2.0 * SHORTEST * survey.tall || survey.words[child].has(&NO_LEGS))
        };
        let is_a_fork = strands.len() > 1 || skeleton.children(node).any(is_a_branch);
        is_trunk[node] |= !survey.counts[node] && !strands.is_empty() || is_a_fork && strands.iter().any(is_long);
        if is_trunk[node] {
            closed.extend(strands.drain(..).filter(is_long));
        }
        let loose = loose_feet.iter().find(|(leaf, _)| *leaf == node).map(|(_, foot)| *foot);
        let tip = tip_of(survey, node, loose);
        let starts = survey.counts[node] && survey.is_leaf(node) && survey.height_of(tip) < LOW * survey.tall;
        let own = starts.then(|| Strand { nodes: Vec::new(), loose, tip });
        let longest = strands.into_iter().max_by(|a, b| length(a).total_cmp(&length(b)));
        let Some(parent) = skeleton.parent(node) else { continue };
        is_trunk[parent] |= is_trunk[node];
        if let Some(mut strand) = longest.or(own) {
            strand.nodes.push(node);
            arriving[parent].push(strand);
        }
    }
    closed.iter_mut().for_each(|strand| strand.nodes.reverse());
    closed
}

fn is_a_leg(survey: &Survey, strand: &Strand) -> bool {
    let top = strand.nodes.iter().map(|&node| survey.height(node)).fold(0.0, f32::max);
    let is_something_else = survey.any_is_called(&strand.nodes, &NO_LEGS) && !survey.is_called_a_leg(&strand.nodes);
    top > LOW * survey.tall && survey.height_of(strand.tip) < ANKLE * top && !is_something_else
}

/// How many nodes at the top only lead from the spine out to the hip.
fn connectors(survey: &Survey, strand: &Strand, across: Vec3, off_centre: impl Fn(Vec3) -> f32) -> usize {
    let (nodes, pose) = (&strand.nodes, &survey.pose);
    let connects = |&index: &usize| {
        let (node, span) = (nodes[index], pose.span(nodes[index], nodes[index + 1]));
        let rest = survey.length_from(nodes[index + 1]).max(pose.positions[nodes[index + 1]].distance(strand.tip));
        let leads_out = span.length() < 0.35 * rest && span.dot(across).abs() >= 0.7 * span.length();
        let is_on_the_spine = off_centre(pose.positions[node]) < 0.01 * off_centre(strand.tip);
        leads_out || is_on_the_spine || span.length() < 0.02 * rest || survey.words[node].has(&CONNECTORS)
    };
    let ends_in_a_node = pose.positions[nodes[nodes.len() - 1]].distance(strand.tip) < 0.03 * survey.tall;
    (0..nodes.len().saturating_sub(2 + usize::from(ends_in_a_node))).take_while(connects).count()
}

fn leg_of(survey: &Survey, nodes: &[usize], strand: &Strand) -> Option<Leg> {
    let (pose, leaf) = (&survey.pose, nodes[nodes.len() - 1]);
    let top = nodes.iter().map(|&node| survey.height(node)).fold(0.0, f32::max);
    let is_at_the_tip = pose.positions[leaf].distance(strand.tip) < 0.03 * survey.tall;
    let above_the_ankle = match strand.loose {
        Some(_) => nodes.len() - usize::from(is_at_the_tip),
        None => nodes.iter().rposition(|&node| survey.height(node) > ANKLE * top)? + 1,
    };
    let (bones, below) = nodes.split_at(above_the_ankle.min(nodes.len() - usize::from(is_at_the_tip)));
    let (last, ankle) = (*bones.last()?, below.first().copied());
    let foot = strand.loose.or(ankle).unwrap_or(last);
    let end = ankle.map_or(strand.tip, |ankle| pose.positions[ankle]) - pose.positions[last];
    Some(Leg {
        side: None,
        bones: bones.into(),
        hinges: Vec::new(),
        ankle,
        loose: strand.loose,
        end: pose.rotations[last].inverse() * end,
        foot,
        toes: if foot == last { Vec::new() } else { survey.chain_from(foot).split_off(1) },
    })
}

/// By the sides in the names, or else as the head points, or else across the axis that the feet mirror in.
fn left_of(survey: &Survey, legs: &[(&[usize], Vec3)]) -> Vec3 {
    let up = survey.ground.up();
    let middle = legs.iter().map(|(_, foot)| *foot).sum::<Vec3>() / legs.len() as f32;
    let hips = legs.iter().map(|(nodes, _)| survey.pose.positions[nodes[0]]).sum::<Vec3>() / legs.len() as f32;
    let towards_the_left = |(nodes, foot): &(&[usize], Vec3)| {
        let side = nodes.iter().rev().find_map(|&node| survey.words[node].side)?;
        Some((*foot - middle + survey.pose.positions[nodes[0]] - hips).reject_from_normalized(up) * [1.0, -1.0][side])
    };
    let named = nearest_axis(legs.iter().filter_map(towards_the_left).sum());
    let lopsided = |axis: Vec3| {
        let nearest = |image: Vec3| legs.iter().map(|(_, foot)| foot.distance(image)).fold(f32::INFINITY, f32::min);
        let feet: f32 = legs.iter().map(|(_, foot)| nearest(middle + (*foot - middle).reflect(axis))).sum();
        let bulk: f32 = survey.nodes().map(|node| (survey.pose.positions[node] - middle).dot(axis)).sum();
        feet + bulk.abs()
    };
    named.unwrap_or_else(|| {
        let other = Vec3::X.cross(up);
        let across = if lopsided(other) < 0.5 * lopsided(Vec3::X) { other } else { Vec3::X };
        let head = survey.nodes().find(|&node| survey.words[node].has(&["head"]));
        let ahead = head.map_or(1.0, |head| (survey.pose.positions[head] - middle).dot(across.cross(up)));
        across * if ahead < -0.1 * survey.tall { -1.0 } else { 1.0 }
    })
}

/// The way that the body faces, and its legs with their sides, from front to back.
pub fn in_order(survey: &Survey, mut legs: Vec<Leg>) -> (Vec3, Vec<Leg>) {
    let pose = &survey.pose;
    let left = left_of(survey, &legs.iter().map(|leg| (&leg.bones[..], leg.foot_in(pose))).collect::<Vec<_>>());
    let forward = left.cross(survey.ground.up());
    let outwards = |leg: &Leg| leg.foot_in(pose).dot(left);
    let (least, most) = legs.iter().map(outwards).fold((f32::MAX, f32::MIN), |(a, b), at| (a.min(at), b.max(at)));
    for leg in &mut legs {
        let off = outwards(leg) - least.midpoint(most);
        leg.side = (off.abs() > 0.05 * (most - least)).then_some(usize::from(off < 0.0));
    }
    legs.sort_by(|a, b| b.foot_in(pose).dot(forward).total_cmp(&a.foot_in(pose).dot(forward)));
    let row = |index: usize| legs[..index].iter().filter(|other| other.side == legs[index].side).count();
    let mut order: Vec<usize> = (0..legs.len()).collect();
    order.sort_by_key(|&index| (legs[index].side.is_none(), row(index), legs[index].side));
    // Elbows point back, and knees forward.
    let bend = |index: usize| if row(index) == 0 && legs.len() > 2 { -left } else { left };
    (
        forward,
        order.into_iter().map(|index| legs[index].clone().with_hinges(pose, survey.frames, bend(index))).collect(),
    )
}

/// With a third long bone above the two that the body map has, and a foot that hangs from the root at its ankle.
pub fn of_humanoid(skeleton: &Skeleton, pose: &Posture, body: &Humanoid, side: usize, up: Vec3) -> Leg {
    let own = &body.sides[side];
    let ([thigh, shin, foot], words) = (own.leg, |node: usize| Words::new(skeleton.name(node)));
    let (thigh_length, across) = (pose.span(thigh, shin).length(), pose.span(body.legs(0)[1 - side], thigh));
    let is_a_long_bone = |&above: &usize| {
        let span = pose.span(above, thigh);
        !skeleton.subtree(above).contains(&body.legs(0)[1 - side])
            && -span.dot(up) > 0.3 * thigh_length
            && span.length() > 0.5 * thigh_length
            && span.dot(across).abs() < 0.2 * across.length_squared()
            && !words(above).is_helper()
    };
    let bones: Vec<usize> = skeleton.parent(thigh).filter(is_a_long_bone).into_iter().chain([thigh, shin]).collect();
    let is_attached = skeleton.subtree(shin).contains(&foot);
    let hangs_at_the_ankle = |&node: &usize| {
        !skeleton.subtree(body.hips).contains(&node)
            && pose.span(foot, node).length() < 0.05 * thigh_length
            && words(node).has(&["foot"])
    };
    // A foot with toes of its own is the real one, and what lies at it only helps an animator.
    let second_foot = || (0..skeleton.len()).filter(|_| skeleton.subtree(foot).len() <= 2).find(hangs_at_the_ankle);
    Leg {
        side: Some(side),
        ankle: is_attached.then_some(foot),
        loose: if is_attached { second_foot().filter(|_| bones.len() > 2 || own.toes.is_none()) } else { Some(foot) },
        bones,
        hinges: Vec::new(),
        end: pose.rotations[shin].inverse() * pose.span(shin, foot),
        foot,
        toes: own.toes.into_iter().collect(),
    }
}
