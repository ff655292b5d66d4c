//! Writes one clip as BVH.
//!
//! BVH has no rest rotations and no scale. Each joint is written in the model's axes, so that zero angles are the rest
//! pose, and scale goes into the positions.

use std::fmt::Write;

use glam::{DVec3, Mat4, Quat, Vec3};

use crate::animation::euler::{self, Order};
use crate::animation::{Clip, Property, Track, Transform};
use crate::error::Result;
use crate::formats::limits::Budget;
use crate::model::{Bounds, Figure};
use crate::text;

/// The usual one first. Another serves a joint that would come near gimbal lock in it.
const ORDERS: [Order; 6] = [[2, 0, 1], [2, 1, 0], [1, 0, 2], [0, 1, 2], [0, 2, 1], [1, 2, 0]];
const SAFE_MIDDLE_SINE: f64 = 0.94;
/// Deeper joints are not indented further.
const MAX_INDENT: usize = 40;

struct Joint {
    /// `None` for a root that only holds several others together.
    node: Option<usize>,
    parent: Option<usize>,
    offset: Vec3,
    /// For each frame.
    positions: Vec<Vec3>,
    rotations: Vec<Quat>,
}

/// `upright` turns the model to Y up. Also returns what the format could not hold.
pub fn write(figure: &Figure, clip: &Clip, upright: Quat) -> Result<(Vec<u8>, Vec<String>)> {
    let (skeleton, placement) = (&figure.skeleton, Mat4::from_quat(upright));
    let rest = skeleton.world(placement, &skeleton.rest_locals());
    let mut joints = joints(figure, clip, &rest);
    let steps = (f64::from(clip.duration) * f64::from(clip.frame_rate())).round().max(f64::from(clip.duration > 0.0));
    Budget::default().spend_keys(((steps + 1.0) * 2.0 * joints.len() as f64) as u64)?;
    let frame_time = if steps > 0.0 { f64::from(clip.duration) / steps } else { 1.0 / 30.0 };
    for frame in 0..=steps as usize {
        let world = clip.world(skeleton, (frame as f64 * frame_time) as f32);
        add_frame(&mut joints, |node| placement * world[node], &rest);
    }

    let size = joints.iter().filter_map(|joint| Some(rest[joint.node?].w_axis.truncate())).collect::<Bounds>().size();
    let mut losses = losses(figure, clip);
    let names = names(figure, &joints, &mut losses);
    let (mut out, mut columns) = ("HIERARCHY\n".to_owned(), Vec::new());
    hierarchy(&joints, &names, size, &mut out, &mut columns);
    _ = write!(out, "MOTION\nFrames: {}\nFrame Time: {frame_time:.9}\n", steps + 1.0);
    for frame in 0..=steps as usize {
        let numbers = columns.iter().flat_map(|column| column[frame].to_array());
        out += &numbers.map(number).collect::<Vec<_>>().join(" ");
        out.push('\n');
    }
    Ok((out.into_bytes(), losses))
}

/// With no exponent, which some readers do not take.
fn number(value: f32) -> String {
    let value = if value.is_finite() && value.abs() >= 5e-8 { value } else { 0.0 };
    value.to_string()
}

/// The bones, what the clip moves below them and what joins them, parents first and under one root.
fn joints(figure: &Figure, clip: &Clip, rest: &[Mat4]) -> Vec<Joint> {
    let (skeleton, mut is_kept) = (&figure.skeleton, figure.bones());
    for track in
        clip.tracks().filter(|track| Property::TRANSFORM.contains(&track.channel.property) && track.times.len() > 1)
    {
        if let Some(parent) = skeleton.parent(track.channel.node()) {
            is_kept[track.channel.node()] |= is_kept[parent];
        }
    }
    let is_bone = is_kept.clone();
    for node in (0..skeleton.len()).rev() {
        if let Some(parent) = skeleton.parent(node) {
            is_kept[parent] |= is_kept[node];
        }
    }
    // What only holds the skeleton, such as an armature, is left out.
    let mut tops: Vec<usize> =
        (0..skeleton.len()).filter(|&node| is_kept[node] && skeleton.parent(node).is_none()).collect();
    while let [top] = tops[..] {
        let below: Vec<usize> = skeleton.children(top).filter(|&child| is_kept[child]).collect();
        if is_bone[top] || below.len() != 1 {
            break;
        }
        is_kept[top] = false;
        tops = below;
    }
    let joint = |node: Option<usize>, parent: Option<usize>, offset: Vec3| Joint {
        node,
        parent,
        offset,
        positions: Vec::new(),
        rotations: Vec::new(),
    };
    let mut joints: Vec<Joint> = (tops.len() != 1).then(|| joint(None, None, Vec3::ZERO)).into_iter().collect();
    let (holder, mut joint_of) = ((tops.len() != 1).then_some(0), vec![None; skeleton.len()]);
    for node in (0..skeleton.len()).filter(|&node| is_kept[node]) {
        let above = skeleton.parent(node).filter(|&parent| is_kept[parent]);
        let offset = (rest[node].w_axis - above.map_or(glam::Vec4::W, |above| rest[above].w_axis)).truncate();
        joint_of[node] = Some(joints.len());
        joints.push(joint(Some(node), above.map_or(holder, |above| joint_of[above]), offset));
    }
    joints
}

fn add_frame(joints: &mut [Joint], world: impl Fn(usize) -> Mat4, rest: &[Mat4]) {
    let mut placed: Vec<(Vec3, Quat)> = Vec::with_capacity(joints.len());
    for joint in joints {
        let (position, rotation) = joint.node.map_or((Vec3::ZERO, Quat::IDENTITY), |node| {
            let [now, at_rest] = [world(node), rest[node]].map(Transform::from_matrix);
            (now.translation, now.rotation * at_rest.rotation.inverse())
        });
        let (origin, axes) = joint.parent.map_or((Vec3::ZERO, Quat::IDENTITY), |parent| placed[parent]);
        joint.positions.push(axes.inverse() * (position - origin));
        joint.rotations.push(axes.inverse() * rotation);
        placed.push((position, rotation));
    }
}

fn names(figure: &Figure, joints: &[Joint], losses: &mut Vec<String>) -> Vec<String> {
    let wanted = || joints.iter().map(|joint| joint.node.map_or("Root", |node| figure.skeleton.name(node)));
    // assimp and three.js read a name up to its first space.
    let one_word = |name: &str| text::one_word(name.trim());
    let names = text::distinct(wanted().map(one_word).map(|name| if name.is_empty() { "joint".into() } else { name }));
    let changed: Vec<&String> =
        names.iter().zip(wanted()).filter(|(name, wanted)| name != wanted).map(|(name, _)| name).collect();
    losses.extend(
        (!changed.is_empty())
            .then(|| format!("a BVH joint needs a name of its own, in one word; wrote {}", text::list(changed))),
    );
    names
}

fn losses(figure: &Figure, clip: &Clip) -> Vec<String> {
    let skeleton = &figure.skeleton;
    let lost = |what: &str, is_lost: &dyn Fn(&Track) -> bool| {
        let nodes = clip.nodes_with(skeleton, is_lost);
        (!nodes.is_empty()).then(|| format!("BVH has no {what}: {}", text::list(nodes)))
    };
    let rescales = |track: &Track| {
        let rest = skeleton.rest_value(track.channel);
        let differs = |key: usize| !track.key(key).abs_diff_eq(rest, 1e-3 * rest.abs().max_element());
        track.channel.property == Property::Scale && (0..track.times.len()).any(differs)
    };
    let kinds = [
        lost("morph weights; left out those of", &|track| track.channel.is_weights()),
        lost("visibility; left out that of", &|track| track.channel.property == Property::Visibility),
        lost("scale; kept only where it moves the joints below", &rescales),
    ];
    kinds.into_iter().flatten().collect()
}

/// Also adds the joints' columns, three numbers each.
fn hierarchy(joints: &[Joint], names: &[String], size: f32, out: &mut String, columns: &mut Vec<Vec<Vec3>>) {
    let mut open: Vec<usize> = Vec::new();
    let mut line = |depth: usize, text: &str| _ = writeln!(out, "{}{text}", "\t".repeat(depth.min(MAX_INDENT)));
    let offset = |offset: Vec3| format!("OFFSET {}", offset.to_array().map(number).join(" "));
    for (index, joint) in joints.iter().enumerate() {
        let depth = open.len();
        let slides = joint.parent.is_none()
            || joint.positions.iter().any(|position| position.distance(joint.offset) > 2e-5 * size);
        let is_leaf = joints.get(index + 1).is_none_or(|next| next.parent != Some(index));
        // An end site that was read as a node goes back to being one.
        let is_an_end =
            is_leaf && !slides && joint.parent.is_some_and(|parent| names[index] == format!("{}_End", names[parent]));
        let end_site = |depth: usize, at: Vec3, line: &mut dyn FnMut(usize, &str)| {
            [(0, "End Site"), (0, "{"), (1, &*offset(at)), (0, "}")]
                .into_iter()
                .for_each(|(more, text)| line(depth + more, text));
        };
        if is_an_end {
            end_site(depth, joint.offset, &mut line);
        } else {
            let (order, angles) = angles(&joint.rotations);
            let rotations = order.map(|axis| ["Xrotation", "Yrotation", "Zrotation"][axis]).join(" ");
            line(depth, &format!("{} {}", if depth == 0 { "ROOT" } else { "JOINT" }, names[index]));
            line(depth, "{");
            // Some readers add position channels to the offset, and others replace it. They agree if it is 0.
            let is_the_top = index < 3 && joints[index + 1..].iter().all(|later| later.parent >= Some(index));
            line(depth + 1, &offset(if slides && is_the_top { Vec3::ZERO } else { joint.offset }));
            line(
                depth + 1,
                &format!("CHANNELS {} {rotations}", if slides { "6 Xposition Yposition Zposition" } else { "3" }),
            );
            columns.extend(slides.then(|| joint.positions.clone()).into_iter().chain([angles]));
            if is_leaf {
                end_site(depth + 1, joint.offset.normalize_or(Vec3::Y) * 0.02 * size, &mut line);
            }
            open.push(index);
        }
        let next_parent = joints.get(index + 1).and_then(|next| next.parent);
        while open.pop_if(|last| Some(*last) != next_parent).is_some() {
            line(open.len(), "}");
        }
    }
}

/// In degrees.
fn angles(rotations: &[Quat]) -> (Order, Vec<Vec3>) {
    let nearness_to_lock = |order: &Order| {
        let of = |rotation: &Quat| f64::from((*rotation * Vec3::AXES[order[2]])[order[0]].abs());
        rotations.iter().map(of).fold(SAFE_MIDDLE_SINE, f64::max)
    };
    let order =
        ORDERS.into_iter().min_by(|a, b| nearness_to_lock(a).total_cmp(&nearness_to_lock(b))).unwrap_or(ORDERS[0]);
    let degrees = |radians: DVec3| (radians.map(f64::to_degrees) * 1e4).round().as_vec3() / 1e4;
    (order, euler::unwound(order, rotations.iter().copied()).map(degrees).collect())
}
