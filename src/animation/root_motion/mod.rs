//! Finds the travel and the turn in a clip's keys, and names what may be done with them.

mod carrier;
mod climb;
mod ground;
mod turning;

use serde::{Deserialize, Serialize};

pub use carrier::{Carrier, body_size, with_loose_nodes};
pub use climb::climber;
pub(super) use ground::turned;
pub use ground::{Ground, Stride};
pub(super) use turning::Turning;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum RootMotion {
    /// As the clip has it: a loop jumps back to its start
    #[default]
    Authored,
    /// The character stays on its spot
    InPlace,
    /// The character travels on over loops and through fades
    Accumulate,
    /// The same, and it keeps the heading that a clip turns it to
    AccumulateTurns,
    /// The same, and a gait that was made in place moves it as fast as its feet say
    Drive,
    /// As accumulate-turns, and it keeps the height that a lap gains on stairs or a ladder
    Climb,
}

impl RootMotion {
    pub fn travels(self) -> bool {
        !matches!(self, Self::Authored | Self::InPlace)
    }

    pub fn turns(self) -> bool {
        matches!(self, Self::AccumulateTurns | Self::Drive | Self::Climb)
    }
}
