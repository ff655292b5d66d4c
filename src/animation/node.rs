//! One node of a skeleton.

use super::Transform;

#[derive(Clone, Debug)]
pub struct Node {
    pub name: String,
    pub parent: Option<usize>,
    pub rest: Transform,
    /// The rest weight of each morph target of the node's mesh.
    pub morph_weights: Vec<f32>,
    /// Their names, for binding; empty if the file gives none.
    pub morph_names: Vec<String>,
    /// Its weights are no mesh's, but those of a VRM's expressions.
    pub holds_expressions: bool,
    /// Its name in a VRM's or Unity's humanoid table, in VRM's words, such as "leftUpperArm"; empty if it has none.
    pub role: String,
    pub visible: bool,
    /// Whether a hidden parent hides it too.
    pub inherits_visibility: bool,
}

impl Node {
    pub fn new(name: impl Into<String>, parent: Option<usize>, rest: Transform) -> Self {
        Self {
            name: name.into(),
            parent,
            rest,
            morph_weights: Vec::new(),
            morph_names: Vec::new(),
            holds_expressions: false,
            role: String::new(),
            visible: true,
            inherits_visibility: true,
        }
    }
}
