//! Which extensions are used, which are handed on, which are skipped, and which refuse a file.

use gltf::json::{self, Root};
use serde_json::Value;

use crate::error::{Result, bail};
use crate::formats::Reading;

pub const VISIBILITY: &str = "KHR_node_visibility";
pub const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub const VRM_ANIMATION: &str = "VRMC_vrm_animation";

const SUPPORTED: [&str; 19] = [
    "KHR_mesh_quantization",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "KHR_draco_mesh_compression",
    "EXT_texture_webp",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_materials_unlit",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    super::pointers::EXTENSION,
    VISIBILITY,
    INSTANCING,
    "VRM",
    "VRMC_vrm",
    VRM_ANIMATION,
    "VRMC_materials_mtoon",
    "VRMC_node_constraint",
    // It has a warning of its own.
    "VRMC_springBone",
];

/// Parts of the names of extensions that no viewer of animation is missed for ignoring.
const UNSEEN: [&str; 10] = [
    "_lights_",
    "_xmp",
    "_audio",
    "_collision",
    "_implicit_shapes",
    "_node_hoverability",
    "_node_selectability",
    "_mesh_features",
    "_structural_metadata",
    "MSFT_lod",
];
/// The same for those that would show, but cannot change a pose or a mesh as the file keys it.
const COSMETIC: [&str; 7] = ["_materials_", "_texture_", "_techniques_", "_blend", "_physics", "_interactivity", "VRM"];

pub fn node_extension<'a>(node: &'a json::Node, name: &str) -> Option<&'a Value> {
    node.extensions.as_ref()?.others.get(name)
}

pub fn is_supported(name: &str) -> bool {
    SUPPORTED.contains(&name)
}

/// Whether `convert` copies it as it is.
pub fn is_handed_on(name: &str) -> bool {
    name.starts_with("VRM") || name.starts_with("KHR_xmp")
}

pub fn check(root: &Root, reading: &mut Reading) -> Result<()> {
    let is_among = |name: &str, parts: &[&str]| parts.iter().any(|part| name.contains(part));
    let required = || root.extensions_required.iter().filter(|name| !is_supported(name));
    if let Some(name) = required().find(|name| !is_among(name, &UNSEEN) && !is_among(name, &COSMETIC)) {
        bail!("it requires the extension {name}, which rigview does not support; export it without that");
    }
    if reading.clips_only {
        return Ok(());
    }
    let used = root.extensions_used.iter().filter(|name| !is_supported(name) && !is_among(name, &UNSEEN));
    reading.warn_of_skipped("the extensions", used.chain(required()));
    Ok(())
}
