//! A scene, in three parts that each use only those before it.
//!
//! `file` is the scene as plain data. `play` turns that and a time into a frame of palettes. `measure` answers the
//! window's and the commands' questions about what plays.

pub mod file;
#[cfg(feature = "app")]
pub mod measure;
pub mod play;
#[cfg(all(test, feature = "app"))]
mod tests;

pub use file::{Cue, Keeping, Models};
pub use play::{Actor, Character, Event, Frame, Pose, Scene, Transform, pose_all};
