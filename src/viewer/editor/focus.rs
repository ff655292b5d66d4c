//! What commands act on: one layer of one actor, at one time.

use std::collections::HashSet;

use crate::animation::{Fades, Play};
use crate::scene::file::ActorSpec;
use crate::scene::{Actor, Cue, Scene};

#[derive(Clone, Copy)]
pub struct Focus<'a> {
    pub scene: &'a Scene,
    pub actor_index: usize,
    pub layer: usize,
    pub time: f64,
}

impl<'a> Focus<'a> {
    pub fn actor(self) -> &'a Actor {
        self.scene.actors[self.actor_index].at(self.time)
    }

    pub fn actor_spec(self) -> &'a ActorSpec {
        &self.scene.spec.actors[self.actor_index]
    }

    pub fn on_layer(self, layer: usize) -> Self {
        Self { layer, ..self }
    }

    /// As a cue spells it: the first layer goes without saying.
    pub fn layer_name(self) -> Option<String> {
        (self.layer > 0).then(|| self.actor().layer_names[self.layer].clone())
    }

    /// As a cue names the actor: the first needs no name.
    pub fn actor_name(self) -> Option<String> {
        (self.actor_index > 0).then(|| self.actor_spec().name.clone())
    }

    /// The layer's newest play with its clip, unless that is a stop. A space goes by its heaviest clip and its timing.
    pub fn playing(self) -> Option<(usize, Play)> {
        let play = *self.actor().layers[self.layer].started(self.time).last()?;
        let voice = self.actor().rig().lead_voice(&play, self.time)?;
        Some((voice.clip, Play { timing: voice.timing, ..play }))
    }

    /// The cue that started a play of this layer, with its action's settings. A machine's is that of its state.
    pub fn cue_of(self, play: &Play) -> Cue {
        let of_the_state = || {
            let machine = self.machine()?;
            let state = &self.actor().machines[machine].spec.states[self.actor().visit(machine, play.at)?.state];
            Some(Cue { layer: self.layer_name(), ..state.cue() })
        };
        play.cue.map(|cue| self.scene.full_cue(cue)).or_else(of_the_state).unwrap_or_default()
    }

    /// The one on this layer, by its place among the actor's.
    pub fn machine(self) -> Option<usize> {
        self.actor().machine_on(self.layer)
    }

    /// The time in that clip.
    pub fn clip_time(self) -> Option<f64> {
        Some(self.actor().lead(self.layer, &self.playing()?.1, self.time)?.1)
    }

    pub fn playing_space(self) -> Option<usize> {
        self.playing()?.1.source.space()
    }

    /// The place in the model's list of the clip that is playing.
    pub fn place_in_list(self) -> Option<usize> {
        self.actor().model.listing().position(self.actor().clips.found(self.playing()?.0).id)
    }

    /// The name that it has there.
    pub fn listed_name(self) -> Option<String> {
        Some(self.actor().model.listing().entries[self.place_in_list()?].name.clone())
    }

    /// The newest play, and on a per-bone layer the older ones that still drive some channel. Oldest first.
    pub fn visible_plays(self) -> Vec<Play> {
        let (layer, clips) = (&self.actor().layers[self.layer], &self.actor().clips);
        let (mut showing, mut visible, mut driven) = (Vec::new(), Vec::new(), HashSet::new());
        layer.showing(self.time, &mut showing);
        let most = if layer.fades == Fades::PerBone { usize::MAX } else { 1 };
        for play in showing.iter().rev().map(|&index| layer.plays()[index]).take(most) {
            if play.is_stop() {
                break;
            }
            let driven_before = driven.len();
            let tracks = self.actor().rig().clips_of(play.source).flat_map(|clip| clips[clip].tracks());
            driven.extend(tracks.map(|track| track.channel));
            if driven.len() > driven_before || visible.is_empty() {
                visible.insert(0, play);
            }
        }
        visible
    }
}

/// To a ten-thousandth of a second, so that a saved scene reads well; down, so that it has started.
pub fn tidy(seconds: f64) -> f64 {
    (seconds * 1e4 + 1e-6).floor() / 1e4
}
