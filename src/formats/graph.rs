//! An engine's animation graph as plain data: layers, each with one flat machine.

use std::path::PathBuf;

use crate::animation::machine::Turn;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// With what each starts at.
    pub parameters: Vec<(String, f64)>,
    pub triggers: Vec<String>,
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, Default)]
pub struct Layer {
    pub name: String,
    pub weight: f64,
    pub is_additive: bool,
    pub mask: Option<Mask>,
    /// It starts in the first.
    pub states: Vec<State>,
    /// In the order of their priority.
    pub transitions: Vec<Transition>,
    /// The machines inside its own, each with the place of its box. Their states are named `GROUP/STATE`.
    pub groups: Vec<(String, [f32; 2])>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mask {
    /// The paths of single nodes; `None` is all.
    pub paths: Option<Vec<String>>,
    /// The roles in a humanoid that it leaves out. A bone with any other role is in, whatever its path.
    pub left_out: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct State {
    pub name: String,
    pub motion: Motion,
    pub speed: f64,
    pub speed_by: Option<String>,
    /// For boxes of 100 by 28.
    pub position: Option<[f32; 2]>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Motion {
    /// The layers below show, in laps of this many seconds.
    Nothing(f64),
    Clip(ClipLink),
    Tree(Tree),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClipLink {
    pub file: PathBuf,
    /// `None` if only `id` tells it.
    pub name: Option<String>,
    pub id: i64,
    /// If no name fits and the file has one clip, it is that.
    pub may_be_the_only: bool,
    /// The engine takes its travel out of the pose.
    pub has_root_motion: bool,
}

/// Its children share one normalised time.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub name: String,
    pub parameters: Vec<String>,
    pub children: Vec<Child>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Child {
    pub motion: Motion,
    pub at: Vec<f64>,
    pub speed: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Transition {
    /// `None` is any state.
    pub from: Option<usize>,
    pub to: usize,
    /// As a scene spells them.
    pub when: Vec<String>,
    pub exit: Option<f64>,
    pub fade: f64,
    /// `fade` is then in laps of the state that it leaves.
    pub is_relative: bool,
    pub phase: f64,
    pub again: bool,
    pub is_interruptible: bool,
    pub rivals: Option<Turn>,
    pub is_never_taken: bool,
}

impl Motion {
    pub fn links(&self) -> Vec<&ClipLink> {
        match self {
            Self::Nothing(_) => Vec::new(),
            Self::Clip(link) => vec![link],
            Self::Tree(tree) => tree.children.iter().flat_map(|child| child.motion.links()).collect(),
        }
    }
}

impl Graph {
    /// Each once, in the order of their first use.
    pub fn clip_files(&self) -> Vec<PathBuf> {
        let links = self.layers.iter().flat_map(|layer| &layer.states).flat_map(|state| state.motion.links());
        let mut seen = std::collections::HashSet::new();
        links.map(|link| &link.file).filter(|file| seen.insert(*file)).cloned().collect()
    }
}
