//! An engine's animation graph as plain data: layers, each with one flat machine.

use std::path::PathBuf;

use crate::animation::Looping;
use crate::animation::locomotion::Pause;
use crate::animation::machine::Turn;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// With what each starts at.
    pub parameters: Vec<(String, f64)>,
    pub triggers: Vec<String>,
    pub layers: Vec<Layer>,
    /// That which its file names, if it names one.
    pub model: Option<PathBuf>,
}

#[derive(Clone, Debug, Default)]
pub struct Layer {
    pub name: String,
    pub weight: f64,
    /// These five are as a scene's layer has them.
    pub weight_by: Vec<String>,
    pub is_below_zero: bool,
    pub pauses: bool,
    pub pauses_below: bool,
    pub fills_gaps: bool,
    /// Its poses are mixed, and added, by their way from the rest pose.
    pub is_from_rest: bool,
    pub is_additive: bool,
    /// The layer whose machine it goes along with.
    pub follows: Option<String>,
    pub goes_by_position: bool,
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

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ClipLink {
    /// Empty for a clip of the model's own.
    pub file: PathBuf,
    /// `None` if only `id` tells it.
    pub name: Option<String>,
    pub id: i64,
    /// If no name fits and the file has one clip, it is that.
    pub may_be_the_only: bool,
    /// The engine takes its travel out of the pose.
    pub has_root_motion: bool,
    /// `None` is as the clip says.
    pub looping: Option<Looping>,
    /// The seconds that it is stretched to.
    pub lasts: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    pub name: String,
    pub parameters: Vec<String>,
    pub children: Vec<Child>,
    /// Each child has its own clock. Otherwise they share one normalised time.
    pub is_free: bool,
    pub pause: Option<Pause>,
    pub triangles: Vec<[usize; 3]>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Child {
    pub motion: Motion,
    pub at: Vec<f64>,
    pub speed: f64,
    pub speed_by: Option<String>,
}

/// A transition holds from one fade before the end of its state's clip, which never comes for a loop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AtEnd {
    /// It comes in each lap of a loop.
    pub breaks_loop: bool,
    /// Seconds into the clip.
    pub not_before: f64,
    /// The seconds of the clip in one of the fade.
    pub pace: f64,
}

/// The last two are of the state that a transition leaves, at its pace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FadeUnit {
    #[default]
    Seconds,
    Laps,
    ClipSeconds,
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
    pub unit: FadeUnit,
    pub at_end: Option<AtEnd>,
    pub ends_fades: bool,
    pub cost: Option<f32>,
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
        links
            .map(|link| &link.file)
            .filter(|file| !file.as_os_str().is_empty() && seen.insert(*file))
            .cloned()
            .collect()
    }
}

/// A name that a condition can hold.
pub fn parameter_name(name: &str) -> String {
    let name = name.trim().replace(['<', '>', '=', '!'], "_");
    name.strip_prefix("not ").map_or(name.clone(), |rest| format!("not_{rest}"))
}
