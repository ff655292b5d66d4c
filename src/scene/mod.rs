//! Actors and cues, the scene file, and the function from a scene and a time to a frame of palettes.

mod actor;
pub mod bake;
mod character;
pub mod crowd;
mod cue;
mod file;
mod frame;
mod open;
mod resolve;
pub mod spec;
pub mod stages;
#[cfg(test)]
mod tests;
pub mod toml_file;
pub mod toml_merge;

use std::path::PathBuf;
use std::sync::Arc;

use crate::formats::Request;
use crate::model::Model;
pub use actor::Actor;
pub use character::Character;
pub use cue::Cue;
pub use frame::{Frame, Pose};
pub use open::{Opened, Playback, Source};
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

    /// Seconds until every play has faded in and run once through its range.
    pub fn duration(&self) -> f64 {
        let plays = self.actors.iter().flat_map(|actor| &actor.layers).flat_map(|layer| layer.plays());
        plays.map(|play| play.at + play.fade.max(play.timing.end_after(0.0))).fold(0.0, f64::max)
    }

    /// The warnings of all its models.
    pub(crate) fn warnings(&self) -> Vec<&str> {
        self.models().flat_map(Model::warnings).collect()
    }

    /// Each model once, however many actors show it.
    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> {
        let mut seen = std::collections::HashSet::new();
        self.actors.iter().map(|actor| &*actor.model).filter(move |model| seen.insert(std::ptr::from_ref(*model)))
    }

    /// The times that a still picture frames: the whole scene, or a run of it that holds `time`.
    pub(crate) fn span_around(&self, time: f64) -> [f64; 2] {
        let duration = self.duration();
        let start = if duration > 0.0 { (time / duration).floor() * duration } else { time };
        [start, start + duration]
    }

    /// Every file and folder that the models were read from.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.actors.iter().flat_map(|actor| &actor.model.files)
    }
}
