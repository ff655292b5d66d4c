//! A transition of a state machine as a scene file and a game describe it.

use serde::{Deserialize, Serialize};

use super::Cue;
use super::defaults::{is_default, is_true, one_or_many, yes};
use crate::animation::machine::Turn;

/// Stands for every state in `from`.
pub const ANY: &str = "*";

/// A way from one state of a [`crate::Machine`] to another. It is taken at the first moment at which all its conditions hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Transition {
    #[serde(with = "one_or_many")]
    pub(crate) from: Vec<String>,
    pub(crate) to: String,
    #[serde(default, deserialize_with = "one_or_many::deserialize", skip_serializing_if = "is_default")]
    pub(crate) when: Vec<String>,
    pub(crate) exit: Option<f64>,
    pub(crate) during: Option<[f64; 2]>,
    pub(crate) fade: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) fade_in_laps: bool,
    pub(crate) start: Option<f64>,
    pub(crate) phase: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) sync: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) inertial: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) again: bool,
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub(crate) interruptible: bool,
    pub(crate) rivals: Option<Turn>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) ends_fades: bool,
    pub(crate) cost: Option<f32>,
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub(crate) automatic: bool,
}

impl Transition {
    /// A cut with no conditions. `from` may be `"*"`, for any state but `to`.
    pub fn new(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self {
            from: vec![from.into()],
            to: to.into(),
            when: Vec::new(),
            exit: None,
            during: None,
            fade: None,
            fade_in_laps: false,
            start: None,
            phase: None,
            sync: false,
            inertial: false,
            again: false,
            interruptible: true,
            rivals: None,
            ends_fades: false,
            cost: None,
            automatic: true,
        }
    }

    /// It also leads out of this state.
    pub fn or_from(mut self, state: impl Into<String>) -> Self {
        self.from.push(state.into());
        self
    }

    /// Adds a condition: `"jump"`, `"not grounded"`, or a parameter with `>`, `<`, `>=`, `<=`, `==` or `!=` and a number.
    pub fn when(mut self, condition: impl Into<String>) -> Self {
        self.when.push(condition.into());
        self
    }

    /// It is taken only at the moment of this many laps, and up to 1 also at that point of each later lap.
    pub fn exit(self, laps: f64) -> Self {
        Self { exit: Some(laps), ..self }
    }

    /// It is taken only from one number of laps to another, which may be infinite.
    pub fn during(self, from: f64, to: f64) -> Self {
        Self { during: Some([from, to]), ..self }
    }

    /// As [`Cue::fade`].
    pub fn fade(self, seconds: f64) -> Self {
        Self { fade: Some(seconds), ..self }
    }

    /// As [`Cue::start`].
    pub fn start(self, seconds: f64) -> Self {
        Self { start: Some(seconds), ..self }
    }

    /// As [`Cue::phase`].
    pub fn phase(self, fraction: f64) -> Self {
        Self { phase: Some(fraction), ..self }
    }

    /// As [`Cue::sync`].
    pub fn sync(self) -> Self {
        Self { sync: true, ..self }
    }

    /// As [`Cue::inertial`].
    pub fn inertial(self) -> Self {
        Self { inertial: true, ..self }
    }

    /// One from `"*"` also restarts the state that it leads to.
    pub fn again(self) -> Self {
        Self { again: true, ..self }
    }

    /// Until its fade ends, only the transitions from `"*"` are taken.
    pub fn uninterruptible(self) -> Self {
        Self { interruptible: false, ..self }
    }

    /// It is taken only on the way of a [`Cue::goto`].
    pub fn only_by_goto(self) -> Self {
        Self { automatic: false, ..self }
    }

    pub(crate) fn is_from_any(&self) -> bool {
        self.from.iter().any(|state| state == ANY)
    }

    /// A state's cue with this transition's keys.
    pub(crate) fn cue(&self, state: Cue) -> Cue {
        Cue {
            fade: self.fade,
            start: self.start,
            phase: self.phase,
            sync: self.sync.then_some(true),
            inertial: self.inertial.then_some(true),
            ..state
        }
    }
}
