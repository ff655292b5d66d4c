//! What an actor plays at a time.

use glam::Vec3;

use crate::animation::{Play, Source};
use crate::library::{Found, Retargeted};
use crate::scene::Actor;

impl Actor {
    /// The newest play of the first layer, if its clip was retargeted, with the clip's index in its source and the time in it.
    pub fn retargeted_play(&self, time: f64) -> Option<(&Retargeted, usize, f64)> {
        let (clip, clip_time) = self.lead(0, self.at(time).layers.first()?.started(time).last()?, time)?;
        let found = self.clips.found(clip);
        Some((found.file.retargeted.as_ref()?, found.id.take, clip_time))
    }

    /// The heaviest clip of a layer's play, with the time in it; `None` for a stop.
    pub fn lead(&self, layer: usize, play: &Play, time: f64) -> Option<(usize, f64)> {
        let mut showing = Vec::new();
        let layer = &self.at(time).layers[layer];
        layer.showing(time, &mut showing);
        layer.lead(&self.rig(), &showing, play, time)
    }

    /// Whether a clip has been given markers, or takes steps that get it somewhere.
    pub fn is_a_gait(&self, found: &Found) -> bool {
        let by_its_feet = || {
            let gait = self.model.gait_of(found, self.up.ground());
            !gait.markers.is_empty() && gait.velocity != Vec3::ZERO
        };
        self.given_markers(found.id).map_or_else(by_its_feet, |markers| !markers.is_empty())
    }

    /// `None` for a stop.
    pub fn name_of(&self, source: Source) -> Option<&str> {
        match source {
            Source::Stop => None,
            Source::Clip(clip) => Some(&self.clips[clip].name),
            Source::Space(space) => Some(&self.space_names()[space]),
        }
    }
}
