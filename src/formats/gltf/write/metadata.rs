//! Puts extras and VRM data back, with their indices renumbered.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Value, json};

use crate::model::Metadata;

/// Stands for an index to something that was not written.
const GONE: &str = "\0gone";

/// `indices` has the written index for each of the references, and `meshes` that for each of the figure's meshes.
pub fn attach(document: &mut Value, metadata: &Metadata, indices: &[Option<usize>], meshes: &HashMap<usize, usize>) {
    let mut used: BTreeSet<String> = serde_json::from_value(document["extensionsUsed"].clone()).unwrap_or_default();
    for (place, members) in &metadata.attached {
        let place = match place.strip_prefix("/meshes/").and_then(|mesh| mesh.parse().ok()) {
            Some(mesh) => meshes.get(&mesh).map(|written| format!("/meshes/{written}")),
            None => Some(place.clone()),
        };
        if let Some(object) = place.and_then(|place| document.pointer_mut(&place)) {
            merge(object, members);
            used.extend(members["extensions"].as_object().into_iter().flat_map(|all| all.keys().cloned()));
        }
    }
    for ((pointer, _), index) in metadata.references.iter().zip(indices) {
        if let Some(value) = document.pointer_mut(pointer) {
            *value = index.map_or(json!(GONE), |index| json!(index));
        }
    }
    if indices.contains(&None) {
        prune(document);
    }
    if !used.is_empty() {
        document["extensionsUsed"] = json!(used);
    }
}

/// VRM 1.0 names a mesh by its node, which stays when the mesh is left out.
pub fn unbind_missing_meshes(document: &mut Value) {
    let nodes = document["nodes"].as_array().into_iter().flatten();
    let has_a_mesh: Vec<bool> = nodes.map(|node| node.get("mesh").is_some()).collect();
    let keep_bound = |binds: Option<&mut Value>| {
        let is_bound =
            |bind: &Value| bind["node"].as_u64().is_some_and(|node| has_a_mesh.get(node as usize) == Some(&true));
        let Some(binds) = binds.and_then(Value::as_array_mut) else { return false };
        binds.retain(is_bound);
        binds.is_empty()
    };
    // The schema allows no empty list.
    let unbind = |owner: &mut Value, list: &str| {
        if keep_bound(owner.get_mut(list)) {
            owner.as_object_mut().map(|owner| owner.remove(list));
        }
    };
    let Some(vrm) = document.pointer_mut("/extensions/VRMC_vrm") else { return };
    if let Some(first_person) = vrm.get_mut("firstPerson") {
        unbind(first_person, "meshAnnotations");
    }
    let groups = vrm.get_mut("expressions").and_then(Value::as_object_mut).into_iter().flat_map(|all| all.values_mut());
    for expression in groups.filter_map(Value::as_object_mut).flat_map(|group| group.values_mut()) {
        unbind(expression, "morphTargetBinds");
    }
}

/// What is there already wins, as the names of morph targets do.
pub fn merge(into: &mut Value, members: &Value) {
    let (Some(into), Some(members)) = (into.as_object_mut(), members.as_object()) else { return };
    for (name, member) in members {
        match into.get_mut(name) {
            Some(present) => merge(present, member),
            None => _ = into.insert(name.clone(), member.clone()),
        }
    }
}

/// Removes each lost index, and with it any object that is only about what it pointed at.
fn prune(value: &mut Value) {
    let is_lost = |value: &Value| *value == GONE || value["index"] == GONE || value["mesh"] == GONE;
    match value {
        Value::Object(object) => {
            object.retain(|_, member| !is_lost(member));
            object.values_mut().for_each(prune);
        }
        Value::Array(items) => {
            items.retain(|item| !is_lost(item));
            items.iter_mut().for_each(prune);
        }
        _ => {}
    }
}
