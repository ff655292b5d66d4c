//! A state machine as a scene file and a game describe it.

use serde::{Deserialize, Serialize};

use super::cue::looping;
use super::defaults::is_default;
use super::{Cue, Transition};
use crate::animation::Looping;

/// States that each play a clip or a space on one layer, and the transitions between them.
///
/// It is a function of the cues and the time, as a pose is. It starts in its first state at time 0.
///
/// ```
/// use rigview::{Character, Cue, Looping, Machine, Model, State, Transition};
///
/// let machine = Machine::new()
///     .trigger("jump")
///     .state(State::new("Idle"))
///     .state(State::new("Jump").looping(Looping::Once))
///     .transition(Transition::new("Idle", "Jump").when("jump").fade(0.1))
///     .transition(Transition::new("Jump", "Idle").exit(0.9).fade(0.2));
/// let mut hero = Character::new(Model::built_in()?);
/// hero.add_machine(&machine)?;
/// hero.cue(&Cue::fire("jump").at(1.0))?;
/// assert_eq!(hero.state("base", 1.5)?, Some("Jump"));
/// assert_eq!(hero.state("base", 3.0)?, Some("Idle"));
/// # Ok::<(), rigview::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Machine {
    pub(crate) layer: Option<String>,
    /// The layer whose machine it goes along with, state for state.
    pub(crate) follows: Option<String>,
    /// A `goto` takes the shortest way between the states' positions.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) goto_by_position: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) triggers: Vec<String>,
    #[serde(default, rename = "state")]
    pub(crate) states: Vec<State>,
    #[serde(default, rename = "transition", skip_serializing_if = "Vec::is_empty")]
    pub(crate) transitions: Vec<Transition>,
    #[serde(default, rename = "group", skip_serializing_if = "Vec::is_empty")]
    pub(crate) groups: Vec<Group>,
}

/// In the window's graph, the states that are named `NAME/…` have a page of their own, behind a box at this place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub name: String,
    pub position: [f32; 2],
}

impl Machine {
    /// On the first layer, with no states yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The layer that it plays on. A layer has at most one machine.
    pub fn layer(self, name: impl Into<String>) -> Self {
        Self { layer: Some(name.into()), ..self }
    }

    /// Adds a trigger, which [`Cue::fire`] sets until a transition that names it is taken.
    pub fn trigger(mut self, name: impl Into<String>) -> Self {
        self.triggers.push(name.into());
        self
    }

    /// Adds a state.
    pub fn state(mut self, state: State) -> Self {
        self.states.push(state);
        self
    }

    /// Adds a transition. Those from any state are tried first, and then the others in this order.
    pub fn transition(mut self, transition: Transition) -> Self {
        self.transitions.push(transition);
        self
    }

    pub(crate) fn state_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.states.iter().map(|state| state.name.as_str())
    }

    /// The state that a `goto` means: that of this name, the first of this group, or one of this name in a group.
    pub(crate) fn goal(&self, name: &str) -> Option<usize> {
        let (group, within) = (format!("{name}/"), format!("/{name}"));
        let in_a_group =
            |state: &str| !self.groups.is_empty() && (state.starts_with(&group) || state.ends_with(&within));
        self.state_names().position(|state| state == name).or_else(|| self.state_names().position(in_a_group))
    }
}

/// What a [`Machine`] plays while it is in this state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct State {
    pub(crate) name: String,
    /// `None` is its name.
    pub(crate) play: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) stop: bool,
    #[serde(default, rename = "loop", with = "looping", skip_serializing_if = "Option::is_none")]
    pub(crate) looping: Option<Looping>,
    pub(crate) speed: Option<f64>,
    pub(crate) speed_by: Option<String>,
    pub(crate) range: Option<[f64; 2]>,
    /// In the window's graph.
    pub(crate) position: Option<[f32; 2]>,
}

impl State {
    /// It loops the clip or the space of the same name.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            play: None,
            stop: false,
            looping: None,
            speed: None,
            speed_by: None,
            range: None,
            position: None,
        }
    }

    /// It plays this clip or space.
    pub fn play(self, name: impl Into<String>) -> Self {
        Self { play: Some(name.into()), ..self }
    }

    /// It plays nothing, so that the layers below show. Its lap lasts a second.
    pub fn stop(self) -> Self {
        Self { stop: true, play: None, ..self }
    }

    /// As [`Cue::looping`].
    pub fn looping(self, looping: Looping) -> Self {
        Self { looping: Some(looping), ..self }
    }

    /// As [`Cue::speed`].
    pub fn speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// Its speed is multiplied by this parameter.
    pub fn speed_by(self, parameter: impl Into<String>) -> Self {
        Self { speed_by: Some(parameter.into()), ..self }
    }

    /// As [`Cue::range`].
    pub fn range(self, from: f64, to: f64) -> Self {
        Self { range: Some([from, to]), ..self }
    }

    /// The name of its clip or space; `None` if it stops.
    pub(crate) fn source(&self) -> Option<&String> {
        self.play.as_ref().or((!self.stop).then_some(&self.name))
    }

    /// Entering it is this cue.
    pub(crate) fn cue(&self) -> Cue {
        Cue {
            play: self.source().cloned(),
            stop: self.stop,
            looping: self.looping,
            speed: self.speed,
            range: self.range,
            ..Cue::default()
        }
    }
}
