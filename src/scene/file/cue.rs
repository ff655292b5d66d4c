//! A request to start or stop a play, or to set parameters.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::defaults::{is_default, numbers_or_flags};
use crate::animation::Looping;

/// Starts a clip or a space on a layer at a time, stops the layer, sets parameters, or tells a [`crate::Machine`].
///
/// A cue for what the layer is already looping is ignored, so a game may send `Cue::play("Run")`
/// in every frame in which the player runs.
///
/// ```
/// use rigview::{Cue, Looping};
///
/// let punch = Cue::play("Punch").at(2.0).layer("arms").fade(0.1).looping(Looping::Once);
/// let then_back_to_the_run = Cue::stop().at(2.0).layer("arms").fade(0.3).wait();
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Cue {
    // An action is a cue with a name and a key in place of a time and an actor.
    pub(crate) name: Option<String>,
    pub(crate) key: Option<String>,
    /// Of a gamepad.
    pub(crate) button: Option<String>,
    pub(crate) at: Option<f64>,
    pub(crate) actor: Option<String>,
    pub(crate) layer: Option<String>,
    pub(crate) action: Option<String>,
    pub(crate) play: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) stop: bool,
    #[serde(default, deserialize_with = "numbers_or_flags", skip_serializing_if = "is_default")]
    pub(crate) set: BTreeMap<String, f64>,
    /// Degrees about the up axis.
    pub(crate) heading: Option<f64>,
    pub(crate) fire: Option<String>,
    pub(crate) goto: Option<String>,
    /// Metres.
    pub(crate) jump: Option<f64>,
    pub(crate) fade: Option<f64>,
    pub(crate) inertial: Option<bool>,
    pub(crate) sync: Option<bool>,
    pub(crate) speed: Option<f64>,
    #[serde(default, rename = "loop", with = "looping", skip_serializing_if = "Option::is_none")]
    pub(crate) looping: Option<Looping>,
    pub(crate) start: Option<f64>,
    pub(crate) phase: Option<f64>,
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) hold: Option<f64>,
    pub(crate) wait: Option<bool>,
    #[serde(skip)]
    pub(crate) keeping: Keeping,
}

/// What the window means to do with a cue. Every cue of a file is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keeping {
    #[default]
    Kept,
    /// A click while nothing was being recorded.
    Tried,
    /// Kept, but silent while something is tried in its place.
    Shelved,
}

impl Cue {
    /// Loops the clip or the space on the first layer from time 0, with no fade.
    pub fn play(clip: impl Into<String>) -> Self {
        Self { play: Some(clip.into()), ..Self::default() }
    }

    /// Lets the layers below show again.
    pub fn stop() -> Self {
        Self { stop: true, ..Self::default() }
    }

    /// Ramps a parameter from the value that it has then, over the cue's fade.
    pub fn set(parameter: impl Into<String>, value: f64) -> Self {
        Self::default().and_set(parameter, value)
    }

    /// Sets a trigger in each machine that has it.
    pub fn fire(trigger: impl Into<String>) -> Self {
        Self { fire: Some(trigger.into()), ..Self::default() }
    }

    /// Has a machine go to a state over the fewest transitions, whatever their conditions. With no way there, it goes
    /// at once, over this cue's fade.
    pub fn goto(state: impl Into<String>) -> Self {
        Self { goto: Some(state.into()), ..Self::default() }
    }

    /// Also sets this parameter.
    pub fn and_set(mut self, parameter: impl Into<String>, value: f64) -> Self {
        self.set.insert(parameter.into(), value);
        self
    }

    /// Starts on the step that the layer's previous play is on, and keeps the two in step through the fade.
    pub fn sync(self) -> Self {
        Self { sync: Some(true), ..self }
    }

    /// When it takes effect, on the clock that poses are asked for with.
    pub fn at(self, seconds: f64) -> Self {
        Self { at: Some(seconds), ..self }
    }

    /// The layer that it is for.
    pub fn layer(self, name: impl Into<String>) -> Self {
        Self { layer: Some(name.into()), ..self }
    }

    /// How long the cross-fade takes; 0 cuts.
    pub fn fade(self, seconds: f64) -> Self {
        Self { fade: Some(seconds), ..self }
    }

    /// In place of a cross-fade, the new play shows at once, with an offset to the old pose that dies away over the fade.
    pub fn inertial(self) -> Self {
        Self { inertial: Some(true), ..self }
    }

    /// Where to begin, as a fraction of a lap.
    pub fn phase(self, fraction: f64) -> Self {
        Self { phase: Some(fraction), ..self }
    }

    /// 1 is as authored, 0 holds the pose, and a negative speed plays backwards from the end.
    pub fn speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// What happens at the end of the range.
    pub fn looping(self, looping: Looping) -> Self {
        Self { looping: Some(looping), ..self }
    }

    /// Where to begin, counted from the start of the range.
    pub fn start(self, seconds: f64) -> Self {
        Self { start: Some(seconds), ..self }
    }

    /// Plays only this part of the clip, in seconds.
    pub fn range(self, from: f64, to: f64) -> Self {
        Self { range: Some([from, to]), ..self }
    }

    /// Holds the pose at a fraction of the range, from 0 to 1, as a joystick drives a lean.
    pub fn hold(self, fraction: f64) -> Self {
        Self { hold: Some(fraction), ..self }
    }

    /// Waits until the layer's previous play ends, or ends its lap if it loops.
    pub fn wait(self) -> Self {
        Self { wait: Some(true), ..self }
    }

    /// Whether it moves a parameter or the heading, or is a deed.
    pub(crate) fn steers(&self) -> bool {
        !self.set.is_empty() || self.heading.is_some() || self.is_a_deed()
    }

    /// Whether it fires, goes to a state or jumps: no later cue can stand in for that.
    pub(crate) fn is_a_deed(&self) -> bool {
        self.fire.is_some() || self.goto.is_some() || self.jump.is_some()
    }

    /// Only what it plays, and when.
    pub(crate) fn without_steering(self) -> Self {
        Self {
            name: None,
            key: None,
            button: None,
            set: BTreeMap::new(),
            heading: None,
            fire: None,
            goto: None,
            jump: None,
            ..self
        }
    }

    /// Whether it leaves every layer as it is. An action has to be filled in first.
    pub(crate) fn only_steers(&self) -> bool {
        self.steers() && self.play.is_none() && !self.stop && self.action.is_none()
    }

    /// The action's settings, wherever this cue gives none of its own.
    pub(crate) fn with_action(&self, action: &Self) -> Self {
        Self {
            action: None,
            play: action.play.clone(),
            stop: action.stop,
            layer: self.layer.clone().or_else(|| action.layer.clone()),
            set: action.set.clone().into_iter().chain(self.set.clone()).collect(),
            heading: self.heading.or(action.heading),
            fire: self.fire.clone().or_else(|| action.fire.clone()),
            goto: self.goto.clone().or_else(|| action.goto.clone()),
            jump: self.jump.or(action.jump),
            fade: self.fade.or(action.fade),
            inertial: self.inertial.or(action.inertial),
            phase: self.phase.or(action.phase),
            sync: self.sync.or(action.sync),
            speed: self.speed.or(action.speed),
            looping: self.looping.or(action.looping),
            start: self.start.or(action.start),
            range: self.range.or(action.range),
            hold: self.hold.or(action.hold),
            wait: self.wait.or(action.wait),
            ..self.clone()
        }
    }
}

/// `loop` is `true`, `false` or `"ping-pong"`.
pub(super) mod looping {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::animation::Looping;

    pub fn serialize<S: Serializer>(looping: &Option<Looping>, serializer: S) -> Result<S::Ok, S::Error> {
        match looping {
            Some(Looping::PingPong) => serializer.serialize_str("ping-pong"),
            _ => serializer.serialize_bool(*looping != Some(Looping::Once)),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Looping>, D::Error> {
        match toml::Value::deserialize(deserializer)? {
            toml::Value::Boolean(loops) => Ok(Some(if loops { Looping::Loop } else { Looping::Once })),
            toml::Value::String(word) if word == "ping-pong" => Ok(Some(Looping::PingPong)),
            other => Err(D::Error::custom(format!("loop is {other}; write true, false or \"ping-pong\""))),
        }
    }
}
