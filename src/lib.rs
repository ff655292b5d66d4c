//! Character animation as a game mixes it: cross-fades, masked layers and additive motion, from
//! glTF, FBX, COLLADA, BVH, NumPy and XNA files to a skin palette.
//!
//! This is the library under the `rigview` viewer, and gives exactly the poses that the viewer
//! shows. With `default-features = false` it has no GPU or window code.
//!
//! ```
//! use rigview::{Character, Cue, Model};
//!
//! let mut hero = Character::new(Model::built_in()?); // or Model::load("hero.glb")?
//! hero.cue(&Cue::play("Walk"))?;
//! hero.cue(&Cue::play("Run").at(1.0).fade(0.3))?;
//!
//! let joints = hero.model().joint_names().count();
//! assert_eq!(hero.pose(1.15).skin_palette().len(), joints);
//! # Ok::<(), rigview::Error>(())
//! ```
//!
//! Y is up, units are metres and times are seconds. Matrices act on column vectors.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Without `app` only whole modules are left out, so some items lose their callers. The default build finds dead code.
#![cfg_attr(not(feature = "app"), allow(dead_code, unused_imports))]

mod animation;
mod authoring;
#[cfg(feature = "app")]
mod cli;
mod error;
#[cfg(feature = "app")]
mod export;
mod formats;
#[cfg(all(test, feature = "app"))]
mod fuzz;
#[cfg(feature = "app")]
mod inspect;
mod library;
mod locking;
mod model;
#[cfg(feature = "app")]
mod render;
mod scene;
#[cfg(test)]
mod testing;
mod text;
#[cfg(feature = "app")]
mod viewer;

pub use animation::{Looping, SkinMatrix};
#[cfg(feature = "app")]
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use error::Error;
pub use library::{Gait, Mesh, Model, NodeId};
pub use scene::file::{Layer, Machine, Space, State, Transition};
#[doc(hidden)]
pub use scene::play::stages::Stages;
pub use scene::{Character, Cue, Event, Frame, Pose, Scene, Transform, pose_all};
