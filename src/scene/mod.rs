//! Actors and cues, the scene file, and the function from a scene and a time to a frame of palettes.

mod actor;
mod avatar;
mod character;
pub mod crowd;
mod cue;
mod cueing;
mod file;
pub mod footing;
mod frame;
mod goal;
mod hiding;
mod locomotion;
mod naming;
mod open;
mod parallel;
mod pose;
pub mod record;
mod repertoire;
mod resolve;
mod save;
pub mod spec;
pub mod stages;
mod still;
mod survey;
#[cfg(all(test, feature = "app"))]
mod tests;
pub mod toml_file;
pub mod toml_merge;
mod travel;

use std::path::PathBuf;
use std::sync::Arc;

use crate::library::Model;
use crate::library::Request;
pub use actor::Actor;
pub use character::{Character, Transform};
pub use cue::Cue;
pub use cue::Keeping;
pub use frame::Frame;
pub use open::{Opened, Playback, Source};
pub use parallel::pose_all;
pub use pose::Pose;
pub use resolve::Models;
use spec::SceneSpec;

/// Several actors and their cues, as a scene file describes them.
///
/// Use it to play back what was set up in the viewer. To drive one model from code, use [`Character`].
///
/// ```no_run
/// let scene = rigview::Scene::load("fight.toml")?;
/// let mut frame = rigview::Frame::default();
/// scene.pose(0.4, &mut frame);
/// for (name, pose) in scene.actor_names().zip(frame.poses()) {
///     println!("{name}: {} matrices", pose.skin_palette().len());
/// }
/// # Ok::<(), rigview::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) spec: SceneSpec,
    /// What the paths in `spec` are relative to.
    pub(crate) folder: PathBuf,
    pub(crate) actors: Vec<Actor>,
    /// Each actor after the one that it is attached to.
    order: Vec<usize>,
    requests: Vec<Request>,
    /// The time of the last cue.
    pub(crate) latest_cue: f64,
}

impl Scene {
    /// In the order of the file, which is that of [`Frame::poses`].
    pub fn actor_names(&self) -> impl Iterator<Item = &str> {
        self.spec.actors.iter().map(|actor| actor.name.as_str())
    }

    /// The model of the actor with this name.
    pub fn model(&self, actor: &str) -> Option<&Arc<Model>> {
        Some(&self.actors[self.actor_names().position(|name| name == actor)?].model)
    }

    /// Seconds until every play has faded in and run once through its range, and every parameter has settled.
    pub fn duration(&self) -> f64 {
        self.actors.iter().map(Actor::duration).fold(0.0, f64::max)
    }
}
