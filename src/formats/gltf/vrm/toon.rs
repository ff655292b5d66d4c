//! MToon: an extension of each material in version 1, and Unity's properties in version 0.

use glam::{Vec3, Vec4};
use gltf::json::Index;
use serde_json::Value;

use super::{Extension, index, items, number, vector};
use crate::formats::gltf::materials::Reader;
use crate::formats::phong::from_srgb;
use crate::model::{Material, Texture, Toon};

impl Extension<'_> {
    /// Returns the names of the materials that have more than is shown.
    pub fn add_toon(self, materials: &mut [Material], textures: &mut Reader) -> Vec<String> {
        let (mut simplified, mut older) = (Vec::new(), items(&self.data["materialProperties"]));
        for (material, source) in materials.iter_mut().zip(&self.root.materials) {
            let current = source.extensions.as_ref().and_then(|all| all.others.get("VRMC_materials_mtoon"));
            let is_set = |value: &Value| !value.is_null() && value.as_f64() != Some(0.0);
            let has_more = match (older.next().filter(|old| old["shader"] == "VRM/MToon"), current) {
                (Some(old), _) => {
                    from_unity(old, material, textures);
                    let moves =
                        ["_UvAnimScrollX", "_UvAnimScrollY", "_UvAnimRotation"].map(|key| &old["floatProperties"][key]);
                    moves.into_iter().any(is_set) || !old["textureProperties"]["_RimTexture"].is_null()
                }
                (_, Some(current)) => {
                    material.toon = Some(from_extension(current, textures).into());
                    let is_unshown = |key: &str| {
                        key.starts_with("uvAnimation") || matches!(key, "rimMultiplyTexture" | "shadingShiftTexture")
                    };
                    current.as_object().into_iter().flatten().any(|(key, value)| is_unshown(key) && is_set(value))
                }
                _ => false,
            };
            simplified.extend(has_more.then(|| material.name.clone()));
        }
        simplified
    }
}

fn texture(textures: &mut Reader, number: &Value, info: &Value) -> Option<Texture> {
    let uv_set = index(&info["texCoord"]).map_or(0, |set| set.min(1) as u32);
    textures.texture_or_warning(Index::new(index(number)?.try_into().ok()?), uv_set, info["extensions"].as_object())
}

fn from_extension(source: &Value, textures: &mut Reader) -> Toon {
    let color = |key: &str, default: f32| vector(&source[key], Vec4::splat(default)).truncate();
    let mut map = |key: &str| texture(textures, &source[key]["index"], &source[key]);
    let mode = source["outlineWidthMode"].as_str().unwrap_or("none");
    Toon {
        shade: color("shadeColorFactor", 0.0),
        shift: number(&source["shadingShiftFactor"], 0.0),
        hardness: number(&source["shadingToonyFactor"], 0.9),
        matcap: color("matcapFactor", 1.0),
        rim: color("parametricRimColorFactor", 0.0),
        rim_power: number(&source["parametricRimFresnelPowerFactor"], 5.0),
        rim_lift: number(&source["parametricRimLiftFactor"], 0.0),
        outline: color("outlineColorFactor", 0.0),
        outline_width: if mode == "none" { 0.0 } else { number(&source["outlineWidthFactor"], 0.0) },
        outline_is_on_screen: mode == "screenCoordinates",
        outline_tint: number(&source["outlineLightingMixFactor"], 1.0),
        shade_texture: map("shadeMultiplyTexture"),
        matcap_texture: map("matcapTexture"),
        width_texture: map("outlineWidthMultiplyTexture"),
    }
}

/// The lit colour and its texture stay those of the glTF material.
fn from_unity(source: &Value, material: &mut Material, textures: &mut Reader) {
    let float = |key: &str, default: f32| number(&source["floatProperties"][key], default);
    let color = |key: &str, default: Vec3| from_srgb(vector(&source["vectorProperties"][key], default.extend(1.0)));
    let lit = material.textures[Material::BASE_COLOR];
    // All its textures move with the main one.
    let mut map = |key: &str| {
        let own = texture(textures, &source["textureProperties"][key], &Value::Null)?;
        Some(lit.map_or(own, |lit| Texture { offset: lit.offset, scale: lit.scale, ..own }))
    };
    let (shift, hardness) = (float("_ShadeShift", 0.0), float("_ShadeToony", 0.9));
    let hardness = hardness + (1.0 - hardness) * (0.5 + 0.5 * shift);
    let outline_mode = float("_OutlineWidthMode", 0.0);
    let toon = Toon {
        shade: color("_ShadeColor", Vec3::new(0.97, 0.81, 0.86)),
        shift: hardness - 1.0 - shift,
        hardness,
        matcap: Vec3::ONE,
        rim: color("_RimColor", Vec3::ZERO),
        rim_power: float("_RimFresnelPower", 1.0),
        rim_lift: float("_RimLift", 0.0),
        outline: color("_OutlineColor", Vec3::ZERO),
        outline_width: if outline_mode == 0.0 { 0.0 } else { float("_OutlineWidth", 0.0) / 100.0 },
        outline_is_on_screen: outline_mode == 2.0,
        outline_tint: float("_OutlineColorMode", 0.0) * float("_OutlineLightingMix", 1.0),
        shade_texture: map("_ShadeTexture"),
        matcap_texture: map("_SphereAdd"),
        width_texture: map("_OutlineWidthTexture"),
    };
    material.textures[Material::EMISSIVE] = map("_EmissionMap");
    material.emissive = color("_EmissionColor", Vec3::ZERO);
    material.toon = Some(toon.into());
}
