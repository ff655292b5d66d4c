//! What a model's clips do with their feet.

use super::{Found, Model};
use crate::animation::root_motion::Ground;
use crate::authoring::gait::{self, Feet};
use crate::error::Result;

/// How a clip moves over the ground.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gait {
    /// Seconds at which a foot comes down: left, right, left, right, in playing order and wrapping past the clip's
    /// end. With more than two legs they are those of the left hind foot. Empty for an idle, and for a model with no legs.
    pub footfalls: Vec<f64>,
    /// Metres a second in model space: the root's, or for a clip that was made in place, as fast as its feet say.
    pub velocity: [f32; 3],
}

impl Model {
    /// Measures a clip.
    ///
    /// # Errors
    /// If there is no such clip, or its file cannot be read.
    pub fn gait(&self, clip: &str) -> Result<Gait> {
        let found = self.find_clip(clip, None)?;
        let gait = self.gait_of(&found, Ground::YUp);
        Ok(Gait { footfalls: gait.markers.clone(), velocity: gait.velocity.into() })
    }

    pub(crate) fn body(&self) -> &crate::authoring::standing::Body {
        self.pack.body()
    }

    /// `None` unless it stands on legs.
    pub(crate) fn feet(&self) -> Option<&Feet> {
        self.pack.feet()
    }

    /// The same.
    pub(crate) fn walker(&self) -> Option<crate::authoring::cleanup::Walker<'_>> {
        self.pack.walker()
    }

    /// It is measured at the first call.
    pub(crate) fn gait_of<'a>(&self, found: &'a Found, ground: Ground) -> &'a gait::Gait {
        let by = |feet: Option<&Feet>| gait::Gait::measure(&self.figure.skeleton, feet, found.clip(), ground);
        let measure = || match self.pack.upright_feet() {
            Some(upright) => by(self.feet()).with_default_markers(by(Some(upright)).markers),
            None => by(self.feet()),
        };
        found.gaits()[ground as usize].get_or_init(measure)
    }
}
