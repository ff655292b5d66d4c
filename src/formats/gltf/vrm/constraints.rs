//! `VRMC_node_constraint`.

use glam::Vec3;
use gltf::json::Root;
use serde_json::Value;

use super::{node, number};
use crate::animation::Skeleton;
use crate::formats::Reading;
use crate::formats::gltf::extensions::node_extension;
use crate::model::avatar::{Constraint, Following};

/// A frame takes their square.
const MAX_CONSTRAINTS: usize = 512;

pub fn read(root: &Root, skeleton: &Skeleton, reading: &mut Reading) -> Vec<Constraint> {
    let (mut all, mut skipped) = (Vec::new(), Vec::new());
    for own in 0..skeleton.len() {
        let Some(extension) = node_extension(&root.nodes[skeleton.file_index(own)], "VRMC_node_constraint") else {
            continue;
        };
        match constraint(own, &extension["constraint"], skeleton).filter(|_| all.len() < MAX_CONSTRAINTS) {
            Some(constraint) => all.push(constraint),
            None => skipped.push(own),
        }
    }
    let [ordered, circular] = Constraint::in_order(&all, skeleton);
    let skipped = skipped.into_iter().chain(circular.iter().map(|constraint| constraint.node));
    let what = format!("the constraints that are broken, circular or past the first {MAX_CONSTRAINTS}, of");
    reading.warn_of_skipped(&what, skipped.map(|node| skeleton.name(node)));
    ordered
}

fn constraint(own: usize, kinds: &Value, skeleton: &Skeleton) -> Option<Constraint> {
    let axis = |name: &Value| {
        let name = name.as_str()?;
        let axis = Vec3::AXES[["X", "Y", "Z"].iter().position(|letter| name.ends_with(letter))?];
        Some(if name.starts_with("Negative") { -axis } else { axis })
    };
    let (settings, following) = match (kinds.get("roll"), kinds.get("aim")) {
        (Some(roll), _) => (roll, Following::Roll(axis(&roll["rollAxis"])?)),
        (_, Some(aim)) => (aim, Following::Aim(axis(&aim["aimAxis"])?)),
        _ => (kinds.get("rotation")?, Following::Rotation),
    };
    let weight = number(&settings["weight"], 1.0).clamp(0.0, 1.0);
    Some(Constraint { node: own, source: node(&settings["source"], skeleton)?, following, weight })
}
