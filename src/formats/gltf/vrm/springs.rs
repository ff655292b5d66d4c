//! The spring bones of VRM 0.x and 1.0.

use glam::{Vec3, Vec4};
use serde_json::Value;

use super::{index, items, node, number, vector};
use crate::animation::Skeleton;
use crate::animation::springs::{Collider, Joint, Settings, Springs};
use crate::formats::{Reading, WarningKind};

/// Each joint tries each of its colliders in every step.
const MAX_COLLIDERS: usize = 512;
const MAX_CHAINS: usize = 2048;

/// `groups` has the indices of each group's colliders.
fn colliders_of(spring: &Value, groups: &[Vec<usize>]) -> Vec<usize> {
    let named = items(&spring["colliderGroups"]).filter_map(|group| groups.get(index(group)?));
    named.flatten().copied().take(MAX_COLLIDERS).collect()
}

fn drag(value: &Value) -> f32 {
    number(value, 0.5).clamp(0.0, 1.0)
}

fn warn(is_whole: bool, reading: &mut Reading) {
    if !is_whole {
        reading.warn(WarningKind::Skipped, "skipping spring bones or colliders that name no node, or are too many");
    }
}

/// VRMC_springBone.
pub fn current(data: &Value, skeleton: &Skeleton, reading: &mut Reading) -> Springs {
    let (rest, mut colliders, mut joints) = (skeleton.rest_world(), Vec::new(), Vec::new());
    let mut add = |entry: &Value| {
        let shape = entry["shape"].get("capsule").or(entry["shape"].get("sphere"))?;
        let offset = vector(&shape["offset"], Vec4::ZERO);
        let tail = vector(&shape["tail"], if shape.get("tail").is_some() { Vec4::ZERO } else { offset });
        let ends = [offset.truncate(), tail.truncate()];
        colliders.push(Collider { node: node(&entry["node"], skeleton)?, ends, radius: number(&shape["radius"], 0.0) });
        Some(colliders.len() - 1)
    };
    let indices: Vec<Option<usize>> = items(&data["colliders"]).take(MAX_COLLIDERS).map(&mut add).collect();
    let group = |group: &Value| items(&group["colliders"]).filter_map(|own| *indices.get(index(own)?)?).collect();
    let groups: Vec<Vec<usize>> = items(&data["colliderGroups"]).map(group).collect();
    let mut is_whole = colliders.len() == items(&data["colliders"]).count() && data["springs"][MAX_CHAINS].is_null();
    for spring in items(&data["springs"]).take(MAX_CHAINS) {
        for (entry, next) in items(&spring["joints"]).zip(items(&spring["joints"]).skip(1)).take(skeleton.len()) {
            let settings = Settings {
                stiffness: number(&entry["stiffness"], 1.0),
                drag: drag(&entry["dragForce"]),
                gravity: vector(&entry["gravityDir"], Vec4::NEG_Y).truncate() * number(&entry["gravityPower"], 0.0),
                radius: number(&entry["hitRadius"], 0.0),
                colliders: colliders_of(spring, &groups),
                center: node(&spring["center"], skeleton),
            };
            match [entry, next].map(|entry| node(&entry["node"], skeleton)) {
                [Some(own), aim @ Some(_)] => joints.push(Joint::new(skeleton, &rest, own, aim, settings)),
                _ => is_whole = false,
            }
        }
    }
    warn(is_whole, reading);
    if items(&data["colliders"]).any(|entry| entry["extensions"].get("VRMC_springBone_extended_collider").is_some()) {
        reading.warn(WarningKind::Skipped, "skipping planes and inside colliders, for their plain stand-ins");
    }
    Springs::new(skeleton, joints, colliders)
}

/// The `secondaryAnimation` of 0.x.
pub fn old(data: &Value, skeleton: &Skeleton, reading: &mut Reading) -> Springs {
    let xyz = |value: &Value| Vec3::from(["x", "y", "z"].map(|axis| number(&value[axis], 0.0)));
    let (rest, mut colliders, mut groups) = (skeleton.rest_world(), Vec::new(), Vec::new());
    let (mut joints, mut is_whole) = (vec![None; skeleton.len()], true);
    for group in items(&data["colliderGroups"]) {
        let first = colliders.len();
        for sphere in items(&group["colliders"]) {
            let (ends, radius) =
                ([xyz(&sphere["offset"]) * Vec3::new(1.0, 1.0, -1.0); 2], number(&sphere["radius"], 0.0));
            match node(&group["node"], skeleton).filter(|_| colliders.len() < MAX_COLLIDERS) {
                Some(node) => colliders.push(Collider { node, ends, radius }),
                None => is_whole = false,
            }
        }
        groups.push(Vec::from_iter(first..colliders.len()));
    }
    let mut roots = items(&data["boneGroups"]).flat_map(|group| items(&group["bones"]).map(move |root| (group, root)));
    for (group, root) in roots.by_ref().take(MAX_CHAINS) {
        let settings = Settings {
            // The format spells it so.
            stiffness: number(&group["stiffiness"], 1.0),
            drag: drag(&group["dragForce"]),
            gravity: group.get("gravityDir").map_or(Vec3::NEG_Y, xyz) * number(&group["gravityPower"], 0.0),
            radius: number(&group["hitRadius"], 0.0),
            colliders: colliders_of(group, &groups),
            center: node(&group["center"], skeleton),
        };
        is_whole &= node(root, skeleton).is_some();
        if let Some(root) = node(root, skeleton).filter(|&root| joints[root].is_none()) {
            for joint in Joint::all_from(skeleton, &rest, root, &settings) {
                joints[joint.node].get_or_insert(joint.clone());
            }
        }
    }
    warn(is_whole && roots.next().is_none(), reading);
    Springs::new(skeleton, joints.into_iter().flatten().collect(), colliders)
}
