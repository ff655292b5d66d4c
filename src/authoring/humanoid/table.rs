//! A body map from a VRM humanoid table.

use std::collections::HashMap;

use super::{Evidence, Humanoid, Side};
use crate::animation::Skeleton;

/// `None` unless it has every bone that VRM requires, each below the hips.
pub fn read(skeleton: &Skeleton) -> Option<Humanoid> {
    let with_roles = skeleton.nodes().iter().enumerate().filter(|(_, node)| !node.role.is_empty());
    let mut roles: HashMap<&str, usize> = with_roles.map(|(index, node)| (node.role.as_str(), index)).collect();
    let hips = *roles.get("hips")?;
    roles.retain(|_, node| skeleton.subtree(hips).contains(node));
    let side = |side: &str| {
        let bone = |role: &str| roles.get(format!("{side}{role}").as_str()).copied();
        // A thumb starts at the metacarpal, and has no intermediate bone.
        let finger = |finger: &str| {
            ["Metacarpal", "Proximal", "Intermediate", "Distal"]
                .iter()
                .filter_map(|part| bone(&format!("{finger}{part}")))
                .collect()
        };
        Some(Side {
            shoulder: bone("Shoulder"),
            arm: [bone("UpperArm")?, bone("LowerArm")?, bone("Hand")?],
            leg: [bone("UpperLeg")?, bone("LowerLeg")?, bone("Foot")?],
            toes: bone("Toes"),
            fingers: ["Thumb", "Index", "Middle", "Ring", "Little"].map(finger),
        })
    };
    let chain = |names: &[&str]| names.iter().filter_map(|role| roles.get(role).copied()).collect();
    Some(Humanoid {
        hips,
        spine: chain(&["spine", "chest", "upperChest"]),
        neck: chain(&["neck"]),
        head: *roles.get("head")?,
        sides: [side("left")?, side("right")?],
        evidence: Evidence::Table(crate::model::RoleSource::Vrm),
    })
}
