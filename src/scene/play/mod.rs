//! Actors and their cues, from a scene and a time to a frame of palettes.

mod actor;
mod avatar;
mod build;
mod character;
#[cfg(feature = "app")]
pub mod crowd;
mod frame;
mod goal;
mod graph;
mod hiding;
mod locomotion;
mod machines;
mod naming;
#[cfg(feature = "app")]
pub mod open;
mod parallel;
mod plays;
mod pose;
mod repertoire;
mod scene;
mod spaces;
mod springs;
pub mod stages;
mod trace;
mod travel;
mod trial;
mod variants;

pub use actor::{Actor, Running};
pub use character::{Character, Transform};
pub use frame::Frame;
pub use parallel::pose_all;
pub use pose::Pose;
pub use scene::Scene;
pub use trace::Event;
pub use trial::Trial;
