//! What an engine binds a clip by, and how a written file differs in that from the model's own.

use std::collections::{HashMap, HashSet};

use glam::{Mat3, Vec3};

use crate::animation::{Transform, angle_between};
use crate::model::{Figure, NodeKind};
use crate::text;

struct Joint<'a> {
    name: &'a str,
    parent: Option<&'a str>,
    is_bone: bool,
    /// With its translation in metres, and at the top with Y up, as every importer converts those.
    rest: Transform,
}

pub struct Outline<'a> {
    /// The bones and all above them; with no bones, every node.
    joints: Vec<Joint<'a>>,
    metres_a_unit: f32,
    up_axis: char,
}

impl<'a> Outline<'a> {
    pub fn of(figure: &'a Figure, bones: &[bool]) -> Self {
        let skeleton = &figure.skeleton;
        let conversion = figure.conversions().next().map_or(Transform::IDENTITY, |node| skeleton.nodes()[node].rest);
        let metres_a_unit = conversion.scale.x.abs();
        let turn = Transform { scale: conversion.scale.signum(), ..conversion };
        let has_bones = bones.contains(&true);
        let counts = |&node: &usize| {
            !figure.stated(node).kind.is_added() && (!has_bones || bones[skeleton.subtree(node)].contains(&true))
        };
        let joint = |node: usize| {
            let parent = skeleton.ancestors(node).find(|&above| !figure.stated(above).kind.is_added());
            let helper = skeleton.children(node).find(|&child| figure.stated(child).kind == NodeKind::ScaleHelper);
            let mut rest = skeleton.nodes()[node].rest;
            rest.translation *= metres_a_unit;
            rest.scale *= helper.map_or(Vec3::ONE, |helper| skeleton.nodes()[helper].rest.scale);
            Joint {
                name: skeleton.name(node),
                parent: parent.map(|parent| skeleton.name(parent)),
                is_bone: bones[node],
                rest: if parent.is_none() { turn.compose(&rest) } else { rest },
            }
        };
        let up = Mat3::from_mat4(conversion.matrix()).transpose() * Vec3::Y;
        let joints = (0..skeleton.len()).filter(counts).map(joint).collect();
        Self { joints, metres_a_unit, up_axis: ['X', 'Y', 'Z'][up.abs().max_position()] }
    }

    /// One line, and whether it tells of something that keeps a clip from binding.
    pub fn compared_with(&self, model: &Self, model_name: &str) -> (String, bool) {
        let spaces = [
            ((self.metres_a_unit / model.metres_a_unit - 1.0).abs() > 1e-4)
                .then(|| format!("{} in place of {}", unit(self.metres_a_unit), unit(model.metres_a_unit))),
            (self.up_axis != model.up_axis).then(|| format!("{} up in place of {} up", self.up_axis, model.up_axis)),
        ];
        let (spaces, changes): (Vec<String>, _) = (spaces.into_iter().flatten().collect(), self.changes_from(model));
        if !changes.is_empty() {
            let all = [changes, spaces].concat().join("; ");
            return (format!("an engine will see another skeleton than that of {model_name}: {all}"), true);
        }
        let with = if spaces.is_empty() { String::new() } else { format!(", with {}", spaces.join(" and ")) };
        (format!("the skeleton is that of {model_name}{with}"), false)
    }

    fn changes_from(&self, model: &Self) -> Vec<String> {
        let mut unpaired: HashMap<&str, Vec<&Joint>> = HashMap::new();
        model.joints.iter().rev().for_each(|joint| unpaired.entry(joint.name).or_default().push(joint));
        let (mut added, mut pairs) = (Vec::new(), Vec::new());
        for joint in &self.joints {
            match unpaired.get_mut(joint.name).and_then(Vec::pop) {
                Some(old) => pairs.push((old, joint)),
                None => added.push(joint.name),
            }
        }
        let is_missing = |joint: &&Joint| unpaired[joint.name].iter().any(|left| std::ptr::eq(*left, *joint));
        let missing: Vec<&str> = model.joints.iter().filter(is_missing).map(|joint| joint.name).collect();
        let told: HashSet<&str> = added.iter().chain(&missing).copied().collect();
        let is_told = |parent: Option<&str>| parent.is_some_and(|parent| told.contains(parent));
        let size = model.joints.iter().map(|joint| joint.rest.translation.length()).fold(0.0, f32::max);
        let those = |differ: &dyn Fn(&Joint, &Joint) -> bool| -> Vec<&str> {
            pairs.iter().filter(|(old, new)| differ(old, new)).map(|(_, new)| new.name).collect()
        };
        let kinds = [
            ("it gains", added),
            ("it lacks", missing),
            (
                "another parent for",
                those(&|old, new| old.parent != new.parent && !is_told(old.parent) && !is_told(new.parent)),
            ),
            ("a bone in place of the plain node", those(&|old, new| new.is_bone && !old.is_bone)),
            ("a plain node in place of the bone", those(&|old, new| old.is_bone && !new.is_bone)),
            ("another rest transform for", those(&|old, new| !rests_alike(&old.rest, &new.rest, size))),
        ];
        let found = kinds.into_iter().filter(|(_, names)| !names.is_empty());
        found.map(|(what, names)| format!("{what} {}", text::short_list(names))).collect()
    }
}

fn rests_alike(old: &Transform, new: &Transform, size: f32) -> bool {
    old.translation.distance(new.translation) <= 1e-3 * size
        && angle_between(old.rotation, new.rotation) < 1e-3
        && old.scale.abs_diff_eq(new.scale, 1e-3 * old.scale.abs().max_element())
}

fn unit(metres: f32) -> String {
    let known = [(1.0, "metres"), (0.01, "centimetres"), (0.001, "millimetres"), (0.0254, "inches"), (0.3048, "feet")];
    let found = known.into_iter().find(|(size, _)| (metres / size - 1.0).abs() < 1e-4);
    found.map_or_else(|| format!("units of {}", text::distance(metres)), |(_, name)| name.into())
}
