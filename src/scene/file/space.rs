//! A blend space as a scene file and a game describe it.

use serde::{Deserialize, Serialize};

use super::cue::looping;
use super::defaults::is_default;
use crate::animation::Looping;
use crate::animation::locomotion::Pause;

/// Clips laid out along one or two parameters. A cue plays it as it plays a clip, with the clips in step.
///
/// ```
/// use rigview::{Character, Cue, Model, Space};
///
/// let mut hero = Character::new(Model::built_in()?);
/// hero.add_space(&Space::new("move").parameter("speed").sample("Idle").sample("Walk").sample("Run"))?;
/// hero.cue(&Cue::play("move"))?;
/// hero.cue(&Cue::set("speed", 2.0).at(1.0).fade(0.5))?;
/// assert_eq!(hero.parameter("speed", 1.25)?, 1.0);
/// # Ok::<(), rigview::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Space {
    pub(crate) name: String,
    pub(crate) parameters: Vec<String>,
    #[serde(default)]
    pub(crate) samples: Vec<SampleSpec>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) triangles: Vec<[usize; 3]>,
    pub(crate) pause: Option<Pause>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SampleSpec {
    /// Or another space, if no clip has this name.
    pub clip: String,
    /// `None` is its ground velocity.
    pub at: Option<Vec<f64>>,
    pub speed: Option<f64>,
    pub speed_by: Option<String>,
    #[serde(default, rename = "loop", with = "looping", skip_serializing_if = "Option::is_none")]
    pub looping: Option<Looping>,
}

impl Space {
    /// With no parameters and no samples yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), parameters: Vec::new(), samples: Vec::new(), triangles: Vec::new(), pause: None }
    }

    /// Adds the first or the second parameter. Spaces that name the same one share it.
    pub fn parameter(mut self, name: impl Into<String>) -> Self {
        self.parameters.push(name.into());
        self
    }

    /// Adds a clip at its ground velocity: its speed, or with two parameters its X and Z.
    pub fn sample(mut self, clip: impl Into<String>) -> Self {
        self.samples.push(SampleSpec { clip: clip.into(), ..SampleSpec::default() });
        self
    }

    /// Adds a clip, or a space that the character has already, at a point, which has one number for each parameter.
    pub fn sample_at(mut self, clip: impl Into<String>, at: &[f64]) -> Self {
        self.samples.push(SampleSpec { clip: clip.into(), at: Some(at.into()), ..SampleSpec::default() });
        self
    }

    /// Its triangles go with any sample, as they count them.
    pub(crate) fn keep_samples(&mut self, stays: impl Fn(&SampleSpec) -> bool) {
        if !self.samples.iter().all(&stays) {
            self.samples.retain(stays);
            self.triangles.clear();
        }
    }

    /// The speed of the sample that was added last. Below 0 it runs backwards.
    pub fn with_speed(mut self, speed: f64) -> Self {
        if let Some(sample) = self.samples.last_mut() {
            sample.speed = Some(speed);
        }
        self
    }
}
