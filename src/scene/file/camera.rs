//! The camera as a scene file describes it.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::vector;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CameraSpec {
    pub eye: [f64; 3],
    pub target: [f64; 3],
    /// Vertical, in degrees.
    #[serde(default = "CameraSpec::default_fov")]
    pub fov: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub orthographic: bool,
    /// It goes along with the first actor's root motion.
    #[serde(default, skip_serializing_if = "is_default")]
    pub follow: bool,
}

impl CameraSpec {
    pub const DEFAULT_FOV: f64 = 30.0;

    fn default_fov() -> f64 {
        Self::DEFAULT_FOV
    }

    /// What is wrong with it, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        let distance = vector(self.eye).distance(vector(self.target));
        if !distance.is_normal() {
            return Some("the camera's eye and target must be finite and apart");
        }
        (!(0.1..=179.0).contains(&self.fov)).then_some("the field of view must be from 0.1 to 179 degrees")
    }
}
