//! How a vertex blends its bones.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Skinning {
    /// Blends matrices, as most games do
    #[default]
    Linear,
    /// Keeps the volume of twisted joints
    DualQuaternion,
}
