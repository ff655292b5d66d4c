//! A blend space as a scene file and a game describe it.

use serde::{Deserialize, Serialize};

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
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SampleSpec {
    /// Or another space, if no clip has this name.
    pub clip: String,
    /// `None` is its ground velocity.
    pub at: Option<Vec<f64>>,
    pub speed: Option<f64>,
}

impl Space {
    /// With no parameters and no samples yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), parameters: Vec::new(), samples: Vec::new() }
    }

    /// Adds the first or the second parameter. Spaces that name the same one share it.
    pub fn parameter(mut self, name: impl Into<String>) -> Self {
        self.parameters.push(name.into());
        self
    }

    /// Adds a clip at its ground velocity: its speed, or with two parameters its X and Z.
    pub fn sample(mut self, clip: impl Into<String>) -> Self {
        self.samples.push(SampleSpec { clip: clip.into(), at: None, speed: None });
        self
    }

    /// Adds a clip, or a space that the character has already, at a point, which has one number for each parameter.
    pub fn sample_at(mut self, clip: impl Into<String>, at: &[f64]) -> Self {
        self.samples.push(SampleSpec { clip: clip.into(), at: Some(at.into()), speed: None });
        self
    }

    /// The speed of the sample that was added last. Below 0 it runs backwards.
    pub fn with_speed(mut self, speed: f64) -> Self {
        if let Some(sample) = self.samples.last_mut() {
            sample.speed = Some(speed);
        }
        self
    }
}
