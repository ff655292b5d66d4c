//! What a file says of a figure that rigview does not use, but hands on when it writes one.

use serde_json::Value;

use super::Texture;

#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub struct Metadata {
    pub copyright: Option<String>,
    /// Each object's place, as a JSON pointer into a glTF document, with its `extras` and VRM `extensions`.
    /// Nodes go by their file index, and meshes, skins and materials by the figure's.
    pub attached: Vec<(String, Value)>,
    /// Indices within those, each by its JSON pointer. Writing numbers these things anew.
    pub references: Vec<(String, Reference)>,
    /// What the file had beyond that, in words.
    pub left_out: Vec<String>,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub enum Reference {
    Mesh(usize),
    Image(usize),
    Texture(Texture),
    /// To something that could not be read.
    Broken,
}
