//! Tells a file's format by its content.

use std::path::Path;

use super::{files, godot, numpy, unity};
use crate::error::{Locate, Result, bail, ensure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gltf,
    Fbx,
    Bvh,
    Arrays,
    DirectX,
    Collada,
    XnaXml,
    Xnb,
    UnityClip,
    Controller,
    GodotScene,
    Scene,
}

impl Format {
    pub fn has_skeleton(self) -> bool {
        matches!(self, Self::Gltf | Self::Fbx | Self::Bvh | Self::Arrays | Self::DirectX | Self::Collada)
    }
}

/// Unity's number for that class.
const ANIMATION_CLIP: u32 = 74;
const HEAD_BYTES: usize = 16 << 10;

pub fn sniff(path: &Path) -> Result<Format> {
    detect(&files::read_start(path, HEAD_BYTES as u64)?, path).in_file(path)
}

pub fn detect(bytes: &[u8], path: &Path) -> Result<Format> {
    let bytes = &bytes[..bytes.len().min(HEAD_BYTES)];
    let text = files::decode_text(bytes);
    let text = text.trim_start();
    ensure!(!text.is_empty(), "the file is empty");
    let has_line = |start: &str| text.lines().any(|line| line.trim_start().starts_with(start));
    let is_toml_line = |line: &str| {
        line.starts_with("[[") || line.strip_prefix("version").is_some_and(|rest| rest.trim_start().starts_with('='))
    };
    Ok(match bytes {
        [b'g', b'l', b'T', b'F', ..] => Format::Gltf,
        _ if numpy::is_one(bytes) => Format::Arrays,
        [b'X', b'N', b'B', ..] => Format::Xnb,
        _ if bytes.starts_with(b"Kaydara FBX Binary")
            || text.starts_with("; FBX")
            || has_line("FBXHeaderExtension") =>
        {
            Format::Fbx
        }
        _ if text.starts_with("[gd_scene") => Format::GodotScene,
        _ if text.starts_with("[gd_resource") => bail!("this is a resource of Godot's; open the scene that uses it"),
        _ if godot::is_binary(bytes) => bail!("{}", godot::BINARY),
        _ if text.starts_with("xof ") => Format::DirectX,
        _ if text.starts_with('<') && text.contains("<COLLADA") => Format::Collada,
        _ if text.starts_with('{') => Format::Gltf,
        _ if text.get(..9).is_some_and(|word| word.eq_ignore_ascii_case("HIERARCHY")) => Format::Bvh,
        _ if text.starts_with('<') && (text.contains("<AnimationSequence") || text.contains("<XnaContent")) => {
            Format::XnaXml
        }
        _ if !text.starts_with("version https") && unity::controller::is_one(text, path) => Format::Controller,
        _ if unity::first_class(text) == Some(ANIMATION_CLIP) => Format::UnityClip,
        _ if text.lines().map(str::trim_start).any(is_toml_line) => Format::Scene,
        _ if text.starts_with("version https://git-lfs") => {
            bail!("this is a Git LFS pointer, not the file itself; run `git lfs pull`")
        }
        _ if ["pkl", "pt", "pth"].contains(&&*files::extension(path)) => bail!(
            "this is a Python pickle, which can run any code and is never loaded; save its arrays with numpy.savez"
        ),
        [b'P', b'K', 3, 4, ..] if files::extension(path) != "usdz" => {
            bail!("this is a zip archive; unpack it and open the model inside")
        }
        _ => match other_format(bytes, text, &files::extension(path)) {
            Some(name) => bail!(
                "this is {name}, which rigview does not read; export it as glTF (.glb) or FBX, for instance from Blender"
            ),
            None if unity::first_class(text).is_some() => {
                bail!("this Unity asset is neither a clip nor an Animator Controller")
            }
            None if files::extension(path) == "anim" && bytes.contains(&0) => bail!("{}", unity::BINARY),
            None if files::extension(path) == "toml" => Format::Scene,
            None if image::guess_format(bytes).is_ok() => {
                bail!("this is an image; to dress a model with it, give it to --texture")
            }
            None if text.starts_with('<') => {
                bail!("this is XML or HTML, but neither COLLADA, an XNA AnimationSequence nor XnaContent")
            }
            None => bail!(
                "not a format that rigview reads: glTF, GLB, VRM, FBX, COLLADA, .x, BVH, NumPy arrays, Unity .anim, XNA .Animation or .xnb, or a scene in TOML"
            ),
        },
    })
}

fn other_format(bytes: &[u8], text: &str, extension: &str) -> Option<&'static str> {
    let is_obj = || text.lines().filter(|line| line.starts_with("v ") || line.starts_with("mtllib ")).nth(1).is_some();
    Some(match extension {
        _ if extension == "blend" || bytes.starts_with(b"BLENDER") => "a Blender file (.blend)",
        _ if extension.starts_with("usd") || bytes.starts_with(b"PXR-USDC") || text.starts_with("#usda") => {
            "a USD file"
        }
        _ if extension == "obj" || is_obj() => "a Wavefront file (.obj)",
        "ma" | "mb" => "a Maya scene",
        "max" => "a 3ds Max scene",
        _ => return None,
    })
}
