//! What a file says of a figure that rigview does not use, but hands on when it writes one.

use serde_json::Value;

use super::{Stated, Texture};

/// What gave the nodes their roles in a humanoid. Only a VRM promises a T pose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RoleSource {
    #[default]
    Vrm,
    Unity,
    /// The order of the joints in an array.
    Layout,
}

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub role_source: RoleSource,
    /// With a VRM's authors and terms.
    pub copyright: Option<String>,
    pub forbids_modification: bool,
    /// Meshes have been left out, so nodes with none need not be bones.
    pub had_meshes: bool,
    /// By file index. Nodes past its end are plain.
    pub stated: Vec<Stated>,
    /// Each object's place, as a JSON pointer into a glTF document, with its `extras` and VRM `extensions`.
    /// Nodes go by their file index, and meshes, skins and materials by the figure's.
    pub attached: Vec<(String, Value)>,
    /// Indices within those, each by its JSON pointer. Writing numbers these things anew.
    pub references: Vec<(String, Reference)>,
    /// What the file had beyond that, in words.
    pub left_out: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Reference {
    Mesh(usize),
    Image(usize),
    Texture(Texture),
    /// To something that could not be read.
    Broken,
}
