//! Expressions, which version 0 calls blend shape groups.

use std::collections::{BTreeSet, HashSet};

use glam::{Vec2, Vec4, Vec4Swizzles};
use serde_json::Value;

use super::{Extension, index, items, node, number, vector};
use crate::animation::Skeleton;
use crate::error::Result;
use crate::formats::Reading;
use crate::formats::phong::from_srgb;
use crate::model::avatar::{ColorSlot, Expression, MaterialChange, Suppression, Vrm};

const MAX_EXPRESSIONS: usize = 4096;
/// Each preset's name in version 1, and in version 0.
pub const PRESETS: [[&str; 2]; 18] = [
    ["happy", "joy"],
    ["angry", "angry"],
    ["sad", "sorrow"],
    ["relaxed", "fun"],
    ["surprised", "surprised"],
    ["aa", "a"],
    ["ih", "i"],
    ["ou", "u"],
    ["ee", "e"],
    ["oh", "o"],
    ["blink", "blink"],
    ["blinkLeft", "blink_l"],
    ["blinkRight", "blink_r"],
    ["lookUp", "lookup"],
    ["lookDown", "lookdown"],
    ["lookLeft", "lookleft"],
    ["lookRight", "lookright"],
    ["neutral", "neutral"],
];
/// Likewise.
const COLORS: [(&str, &str, ColorSlot); 6] = [
    ("color", "_Color", ColorSlot::Lit),
    ("emissionColor", "_EmissionColor", ColorSlot::Emissive),
    ("shadeColor", "_ShadeColor", ColorSlot::Shade),
    ("matcapColor", "_MatcapColor", ColorSlot::Matcap),
    ("rimColor", "_RimColor", ColorSlot::Rim),
    ("outlineColor", "_OutlineColor", ColorSlot::Outline),
];

impl<'a> Extension<'a> {
    /// By their names in version 1; the presets first.
    pub(super) fn expression_entries(self) -> Vec<(String, &'a Value)> {
        let of_group = |group: &'a Value| {
            let preset = PRESETS.iter().find(|[_, old]| group["presetName"] == *old).map(|[name, _]| *name);
            Some((preset.or(group["name"].as_str())?.to_owned(), group))
        };
        let keyed = ["preset", "custom"].into_iter().filter_map(|kind| self.data["expressions"][kind].as_object());
        let keyed = keyed.flatten().map(|(name, entry)| (name.clone(), entry));
        let (listed, mut seen) = (items(&self.data["blendShapeMaster"]["blendShapeGroups"]), HashSet::new());
        let all = keyed.chain(listed.filter_map(of_group)).filter(|(name, _)| seen.insert(name.clone()));
        let mut all: Vec<(String, &Value)> = all.take(MAX_EXPRESSIONS).collect();
        all.sort_by_key(|(name, _)| PRESETS.iter().position(|[preset, _]| preset == name).unwrap_or(PRESETS.len()));
        all
    }

    pub(super) fn expressions(self, skeleton: &Skeleton, reading: &mut Reading) -> Result<Vec<Expression>> {
        let (mut all, mut incomplete) = (Vec::new(), BTreeSet::new());
        for (name, entry) in self.expression_entries() {
            let mut morphs = Vec::new();
            for bind in items(&entry["morphTargetBinds"]).chain(items(&entry["binds"])) {
                // Version 0 names a mesh, which is searched for among all the nodes.
                reading.budget.spend_bytes(if self.version == Vrm::Old { skeleton.len() as u64 } else { 1 }, 16)?;
                let found = self.morph_bind(bind, skeleton);
                incomplete.extend(found.is_empty().then(|| name.clone()));
                morphs.extend(found);
            }
            let binds = ["materialColorBinds", "textureTransformBinds", "materialValues"].into_iter();
            let binds: Vec<_> =
                binds.flat_map(|kind| items(&entry[kind])).map(|bind| self.material_bind(bind)).collect();
            incomplete.extend(binds.iter().any(Option::is_none).then(|| name.clone()));
            let suppresses =
                ["overrideBlink", "overrideLookAt", "overrideMouth"].map(|key| match entry[key].as_str() {
                    Some("block") => Suppression::Block,
                    Some("blend") => Suppression::Blend,
                    _ => Suppression::None,
                });
            let (materials, is_binary) = (binds.into_iter().flatten().collect(), entry["isBinary"] == true);
            all.push(Expression { name, morphs, materials, is_binary, suppresses });
        }
        reading.warn_of_skipped("the unknown targets of the expressions", incomplete);
        Ok(all)
    }

    fn morph_bind(self, bind: &Value, skeleton: &Skeleton) -> Vec<(usize, f32)> {
        let shows_the_mesh = |node: &usize| {
            self.root.nodes[skeleton.file_index(*node)]
                .mesh
                .is_some_and(|mesh| Some(mesh.value()) == index(&bind["mesh"]))
        };
        let (nodes, weight): (Vec<usize>, f32) = match self.version {
            Vrm::Old => ((0..skeleton.len()).filter(shows_the_mesh).collect(), number(&bind["weight"], 0.0) / 100.0),
            _ => (node(&bind["node"], skeleton).into_iter().collect(), number(&bind["weight"], 0.0)),
        };
        let meshes = nodes.into_iter().filter(|&node| !skeleton.nodes()[node].holds_expressions);
        meshes.filter_map(|node| Some((skeleton.weight_range(node).nth(index(&bind["index"])?)?, weight))).collect()
    }

    fn material_bind(self, bind: &Value) -> Option<(usize, MaterialChange)> {
        let target = vector(&bind["targetValue"], Vec4::W);
        if self.version == Vrm::Old {
            let name = bind["materialName"].as_str();
            let material = self.root.materials.iter().position(|material| material.name.as_deref() == name)?;
            // Unity counts V from the bottom, and keeps colours as they show.
            let change = match bind["propertyName"].as_str()? {
                "_MainTex_ST" => {
                    MaterialChange::Uvs { scale: target.xy(), offset: Vec2::new(target.z, 1.0 - target.w - target.y) }
                }
                name => MaterialChange::Color(
                    COLORS.iter().find(|(_, old, _)| *old == name)?.2,
                    from_srgb(target).extend(target.w),
                ),
            };
            return Some((material, change));
        }
        let change = match bind["type"].as_str() {
            Some(kind) => MaterialChange::Color(COLORS.iter().find(|(name, ..)| *name == kind)?.2, target),
            None => MaterialChange::Uvs {
                offset: vector(&bind["offset"], Vec4::ZERO).xy(),
                scale: vector(&bind["scale"], Vec4::ONE).xy(),
            },
        };
        Some((index(&bind["material"])?, change))
    }
}
