//! KHR_animation_pointer: turns each pointer at a node into a channel that the `gltf` crate can hold.

use std::collections::HashMap;

use gltf::json::animation::Target;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub const EXTENSION: &str = "KHR_animation_pointer";
const VISIBLE: &str = "extensions/KHR_node_visibility/visible";

/// What a pointer can drive and a plain channel cannot. It travels in the target's `extras`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Special {
    Weight(usize),
    Visibility,
}

impl Special {
    pub fn of(target: &Target) -> Option<Self> {
        // A plain channel's extras are its author's.
        let is_plain = matches!(target.path, gltf::json::validation::Checked::Valid(_));
        serde_json::from_str(target.extras.as_ref().filter(|_| !is_plain)?.get()).ok()
    }
}

pub fn to_visibility_of(node: usize) -> Value {
    json!({"path": "pointer", "extensions": {EXTENSION: {"pointer": format!("/nodes/{node}/{VISIBLE}")}}})
}

/// For each mesh, the nodes that take their morph weights from it.
pub fn mesh_users(document: &Value) -> HashMap<u64, Vec<u64>> {
    let mut users: HashMap<u64, Vec<u64>> = HashMap::new();
    for (index, node) in (0..).zip(document["nodes"].as_array().into_iter().flatten()) {
        if let Some(mesh) = node["mesh"].as_u64().filter(|_| node.get("weights").is_none()) {
            users.entry(mesh).or_default().push(index);
        }
    }
    users
}

/// The channel once for each node that it drives. A pointer at anything else is added to `skipped`.
pub fn aimed_at_nodes(channel: Value, mesh_users: &HashMap<u64, Vec<u64>>, skipped: &mut Vec<String>) -> Vec<Value> {
    let Some(pointer) = channel["target"]["extensions"][EXTENSION]["pointer"].as_str() else {
        return if channel["target"].get("node").is_some() { vec![channel] } else { Vec::new() };
    };
    let Some(targets) = targets(pointer, mesh_users) else {
        skipped.push(pointer.to_owned());
        return Vec::new();
    };
    targets.into_iter().map(|target| json!({"sampler": channel["sampler"], "target": target})).collect()
}

fn targets(pointer: &str, mesh_users: &HashMap<u64, Vec<u64>>) -> Option<Vec<Value>> {
    let (list, rest) = pointer.strip_prefix('/')?.split_once('/')?;
    let (index, path) = rest.split_once('/')?;
    let index: u64 = index.parse().ok()?;
    let nodes = match list {
        "nodes" => vec![index],
        "meshes" if path.starts_with("weights") => mesh_users.get(&index).cloned().unwrap_or_default(),
        _ => return None,
    };
    let (path, special) = match path {
        "translation" | "rotation" | "scale" | "weights" => (path, None),
        VISIBLE => ("pointer", Some(Special::Visibility)),
        _ => ("pointer", Some(Special::Weight(path.strip_prefix("weights/")?.parse().ok()?))),
    };
    Some(nodes.into_iter().map(|node| json!({"node": node, "path": path, "extras": special})).collect())
}
