//! Turns raw capture into a game's clip. Each step takes time in proportion to the clip's length.

#[cfg(feature = "app")]
mod condition;
mod holds;
mod locking;
mod loops;
mod placing;
mod series;
mod smoothing;
#[cfg(test)]
mod tests;
mod walker;

#[cfg(feature = "app")]
pub use condition::Condition;
pub use locking::{Level, with_locked_feet};
pub use loops::{Loop, best_loops};
#[cfg(feature = "app")]
pub use placing::hover;
pub use placing::{facing_forward, on_the_floor};
pub use smoothing::smoothed;
pub use walker::Walker;
