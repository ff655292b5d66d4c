//! State machines: building one, working its controls, looping a transition, and checking it.

mod audition;
mod character;
mod commands;
mod edits;
mod inputs;
mod roles;

pub use commands::MachineCommand;
pub use edits::{is_lent, machine_of, rival_above};
pub use inputs::{Binding, InputKind, action_of, inputs};
pub use roles::Roles;

use crate::inspect::check::Finding;
use crate::scene::file::ActorSpec;

/// Of the machine on the selected layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    State(usize),
    /// With the state at the tail of the arrow that was clicked; `None` for any state.
    Transition(usize, Option<usize>),
}

#[derive(Default)]
pub struct Graph {
    pub is_shown: bool,
    pub selected: Option<Part>,
    pub audition: Option<audition::Audition>,
    /// With the actor's settings that they are of.
    findings: Option<(ActorSpec, Vec<Finding>)>,
}

impl Graph {
    /// Of the last check, and whether the actor has been changed since.
    pub fn findings(&self, actor: &ActorSpec) -> Option<(&[Finding], bool)> {
        let (checked, findings) = self.findings.as_ref().filter(|(checked, _)| checked.name == actor.name)?;
        Some((findings, checked != actor))
    }
}
