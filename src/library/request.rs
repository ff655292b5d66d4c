//! What to load.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::authoring::plan::Kind;
use crate::authoring::retarget::Contacts;
use crate::formats::Reading;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Moment {
    pub clip: String,
    #[serde(default)]
    pub time: f64,
}

/// Is told each file before it is read, from any thread.
pub type Progress<'a> = &'a (dyn Fn(&Path) + Sync);

/// Everything that decides what a loaded model holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// `None` is the built-in character.
    pub model: Option<PathBuf>,
    /// Files and folders.
    pub clips: Vec<PathBuf>,
    /// It brings the clip files that it names.
    pub controller: Option<PathBuf>,
    pub texture: Option<PathBuf>,
    /// Colour textures by the names of their materials.
    pub textures: Vec<(String, PathBuf)>,
    /// The model is a .x file whose own Z is up. Mirroring would leave it on its head.
    pub turns_over: bool,
    /// Each file is read as its Unity project has it.
    pub follows_project: bool,
    /// Frames a second of NumPy arrays, in place of their own.
    pub source_fps: Option<f64>,
    pub spline: bool,
    pub bake: Option<f64>,
    /// `None` decides by the skeletons.
    pub retarget: Option<bool>,
    /// The model's bone, then the clip's; an empty name for none.
    pub bone_map: Vec<(String, String)>,
    /// What the chain through each of these nodes is.
    pub chains: Vec<(String, Kind)>,
    pub contacts: Contacts,
    /// A moment of one of the model's own clips in which it stands.
    pub standing: Option<Moment>,
    /// The same for the skeleton of the clip files, in one of those.
    pub source_standing: Option<Moment>,
    /// Accepts a file with clips and no skeleton in the model's place, for listing and comparing.
    pub bare_clips: bool,
}

impl Request {
    /// For one of its files.
    pub(super) fn reading(&self, path: PathBuf) -> Reading {
        Reading { path, turns_over: self.turns_over, source_fps: self.source_fps, ..Reading::default() }
    }
}
