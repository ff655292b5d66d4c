//! VRM 0.x, VRM 1.0 and VRM Animation. A part that leads nowhere is left out with a warning: the glTF is still whole.

mod clips;
mod constraints;
mod expressions;
mod gaze;
mod springs;
mod terms;
mod toon;

use glam::Vec4;
use gltf::json::Root;
use serde_json::Value;

use crate::animation::{Node, Skeleton};
use crate::error::Result;
use crate::formats::Reading;
use crate::model::avatar::{Avatar, Face, Gaze, Vrm};
pub use expressions::PRESETS;

use super::extensions::VRM_ANIMATION;

#[derive(Clone, Copy)]
pub struct Extension<'a> {
    root: &'a Root,
    version: Vrm,
    data: &'a Value,
}

impl<'a> Extension<'a> {
    pub fn of(root: &'a Root) -> Option<Self> {
        let versions = [("VRMC_vrm", Vrm::Current), (VRM_ANIMATION, Vrm::Animation), ("VRM", Vrm::Old)];
        let all = &root.extensions.as_ref()?.others;
        versions.into_iter().find_map(|(name, version)| Some(Self { root, version, data: all.get(name)? }))
    }

    /// Gives the nodes, in the file's order, their roles, and one of them the weights of the face.
    pub fn mark(self, nodes: &mut [Node]) {
        for (role, node) in self.human_bones() {
            if let Some(node) = index(node).and_then(|node| nodes.get_mut(node)) {
                node.role = role;
            }
        }
        let expressions = self.expression_entries().into_iter().map(|(name, _)| name);
        let names: Vec<String> =
            expressions.chain(Gaze::NAMES.into_iter().filter(|_| self.has_gaze()).map(Into::into)).collect();
        // On the head, so that a layer's mask takes the face along with it.
        let free = nodes.iter_mut().filter(|node| node.morph_weights.is_empty() && !names.is_empty());
        if let Some(holder) = free.min_by_key(|node| node.role != "head") {
            holder.morph_weights = vec![0.0; names.len()];
            holder.morph_names = names;
            holder.holds_expressions = true;
        }
    }

    /// Version 0 lists the roles, and version 1 keys by them and starts the thumb a bone earlier.
    fn human_bones(self) -> Vec<(String, &'a Value)> {
        let renamed =
            |role: &str| role.replace("ThumbProximal", "ThumbMetacarpal").replace("ThumbIntermediate", "ThumbProximal");
        match &self.data["humanoid"]["humanBones"] {
            Value::Object(bones) => bones.iter().map(|(role, bone)| (role.clone(), &bone["node"])).collect(),
            bones => items(bones).filter_map(|bone| Some((renamed(bone["bone"].as_str()?), &bone["node"]))).collect(),
        }
    }

    pub fn avatar(self, skeleton: &Skeleton, reading: &mut Reading) -> Result<Avatar> {
        let mut avatar = Avatar { vrm: Some(self.version), ..Avatar::default() };
        if reading.clips_only {
            return Ok(avatar);
        }
        if let Some(holder) = skeleton.face() {
            let expressions = self.expressions(skeleton, reading)?;
            let gaze = self.has_gaze().then(|| self.gaze(skeleton, &expressions, avatar.front()));
            avatar.face = Some(Face { weights: skeleton.weight_range(holder), expressions, gaze });
        }
        avatar.constraints = constraints::read(self.root, skeleton, reading);
        let springs = self.root.extensions.as_ref().and_then(|all| all.others.get("VRMC_springBone"));
        avatar.springs = match springs {
            Some(data) => springs::current(data, skeleton, reading).into(),
            None => springs::old(&self.data["secondaryAnimation"], skeleton, reading).into(),
        };
        Ok(avatar)
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

/// The skeleton's node for an index of the file.
fn node(value: &Value, skeleton: &Skeleton) -> Option<usize> {
    skeleton.by_file_index().get(index(value)?).copied()
}

fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map_or(default, |number| number.clamp(-1e6, 1e6) as f32)
}

fn vector(list: &Value, default: Vec4) -> Vec4 {
    Vec4::from([0, 1, 2, 3].map(|slot| number(&list[slot], default[slot])))
}
