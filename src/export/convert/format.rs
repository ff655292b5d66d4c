//! The files that `convert` writes, and the programs that they may be meant for.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Locate, Result, error};
use crate::formats::files;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Glb,
    Vrm,
    Vrma,
    Fbx,
    Bvh,
    Npz,
    Sequence,
    Xnb,
}

impl Format {
    pub fn of(output: &Path) -> Result<Self> {
        match &*files::extension(output) {
            "glb" => Ok(Self::Glb),
            "vrm" => Ok(Self::Vrm),
            "vrma" => Ok(Self::Vrma),
            "fbx" => Ok(Self::Fbx),
            "bvh" => Ok(Self::Bvh),
            "npz" => Ok(Self::Npz),
            "animation" => Ok(Self::Sequence),
            "xnb" => Ok(Self::Xnb),
            _ => Err(error!("convert writes .glb, .vrm, .fbx, .vrma, .bvh, .npz, .Animation and .xnb")).in_file(output),
        }
    }

    pub fn holds_one_clip(self) -> bool {
        !matches!(self, Self::Glb | Self::Vrm | Self::Fbx)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Target {
    /// FBX, in centimetres unless the model is an FBX file
    Unity,
    /// The same
    Unreal,
    /// GLB in metres with no scale on the skeleton, and _loop after the names of looping clips
    Godot,
    /// A small GLB: reduced, quantised and compressed with meshopt
    Web,
}

impl Target {
    /// As `--for` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unity => "unity",
            Self::Unreal => "unreal",
            Self::Godot => "godot",
            Self::Web => "web",
        }
    }

    pub fn extension(self) -> &'static str {
        if matches!(self, Self::Unity | Self::Unreal) { "fbx" } else { "glb" }
    }
}
