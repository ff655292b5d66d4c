//! The nodes of a tree, with Godot's many kinds brought down to a few.

use super::conditions::Condition;
use crate::animation::locomotion::Pause;
use crate::formats::graph::Motion;

pub struct Node {
    /// From the root, as in the names of its parameters.
    pub path: String,
    pub kind: Kind,
}

pub enum Kind {
    /// With its speed.
    Clip(Motion, f64),
    Scale {
        parameter: String,
        inner: Box<Node>,
    },
    Space(Space),
    Mix(Box<Mix>),
    Machine(Machine),
}

pub struct Space {
    pub parameters: Vec<String>,
    pub points: Vec<(Vec<f64>, Node)>,
    pub triangles: Vec<[usize; 3]>,
    pub pause: Option<Pause>,
}

/// One input over another.
pub struct Mix {
    pub under: Node,
    pub over: Node,
    pub amount: Amount,
    pub adds: bool,
    /// The names of nodes and bones.
    pub filter: Option<Vec<String>>,
    /// An input with no weight stands still.
    pub pauses: bool,
}

pub enum Amount {
    Parameter { name: String, is_below_zero: bool },
    Shot(Shot),
}

pub struct Shot {
    pub trigger: String,
    pub fade_in: f64,
    pub fade_out: f64,
    /// What a `TimeScale` between it and its clip is saved as.
    pub pace: f64,
    pub breaks_loop: bool,
}

/// A state machine, or a `Transition` node.
#[derive(Default)]
pub struct Machine {
    pub states: Vec<State>,
    pub first: usize,
    pub end: Option<usize>,
    /// In the order in which they are tried.
    pub ways: Vec<Way>,
    /// A state with no way out ends it, for a machine that it lies in.
    pub ends_anywhere: bool,
}

pub struct State {
    pub name: String,
    pub position: Option<[f32; 2]>,
    pub node: Node,
}

#[derive(Clone, Default)]
pub struct Way {
    /// `None` is a request to a `Transition` node, which comes in any state.
    pub from: Option<usize>,
    pub to: usize,
    pub when: Vec<Condition>,
    pub is_automatic: bool,
    pub is_at_end: bool,
    pub breaks_loop: bool,
    pub fade: f64,
    pub priority: f64,
}

impl Node {
    pub fn nothing(path: &str) -> Self {
        Self { path: path.to_owned(), kind: Kind::Clip(Motion::Nothing(1.0), 1.0) }
    }

    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().filter(|name| !name.is_empty()).unwrap_or("Root")
    }

    /// How warnings name it.
    pub fn title(&self) -> &str {
        if self.path.is_empty() { "the root" } else { &self.path }
    }

    pub fn is_nothing(&self) -> bool {
        matches!(self.kind, Kind::Clip(Motion::Nothing(_), _))
    }

    /// Whether one clip or one space can play all of it.
    pub fn is_a_motion(&self) -> bool {
        match &self.kind {
            Kind::Clip(..) | Kind::Space(_) => true,
            Kind::Scale { inner, .. } => inner.is_a_motion(),
            Kind::Mix(mix) => mix.is_a_cross_fade() && mix.under.is_a_motion() && mix.over.is_a_motion(),
            Kind::Machine(_) => false,
        }
    }
}

impl Mix {
    pub fn is_a_cross_fade(&self) -> bool {
        let is_plain = !self.adds && self.filter.is_none() && !self.under.is_nothing() && !self.over.is_nothing();
        is_plain && matches!(self.amount, Amount::Parameter { is_below_zero: false, .. })
    }
}
