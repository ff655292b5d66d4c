//! A scene with its names resolved.

use std::path::PathBuf;
use std::sync::Arc;

use super::Actor;
use crate::library::{Model, Request};
use crate::scene::file::SceneSpec;

/// Several actors and their cues, as a scene file describes them.
///
/// Use it to play back what was set up in the viewer. To drive one model from code, use [`crate::Character`].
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
    pub(super) order: Vec<usize>,
    pub(super) requests: Vec<Request>,
    /// The time of the last cue.
    pub(crate) latest_cue: f64,
}

impl Scene {
    /// In the order of the file, which is that of [`crate::Frame::poses`].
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
