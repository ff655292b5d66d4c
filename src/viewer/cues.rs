//! Key presses and clicks become cues, so the pose stays a function of the scene and the time.

use super::command::CueChange;
use super::keys;
use super::state::State;
use crate::animation::{Fades, Looping, Play};
use crate::scene::Cue;
use crate::scene::spec::SceneSpec;

pub const SPEEDS: [f64; 10] = [0.1, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 4.0];
const FADES: [f64; 11] = [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0];
pub const LOOPINGS: [(Looping, &str); 3] =
    [(Looping::Loop, "Loop"), (Looping::Once, "Once"), (Looping::PingPong, "Ping-pong")];

/// The next step up or down from a value that need not be one.
fn nudged(steps: &[f64], value: f64, direction: i32) -> f64 {
    let next = if direction > 0 {
        steps.iter().find(|&&step| step > value)
    } else {
        steps.iter().rfind(|&&step| step < value)
    };
    next.copied().unwrap_or(value)
}

/// To a ten-thousandth of a second, so that a saved scene reads well; down, so that it has started.
fn tidy(seconds: f64) -> f64 {
    (seconds * 1e4 + 1e-6).floor() / 1e4
}

impl State {
    pub fn change_cues(&mut self, change: CueChange) {
        let playing = self.play_on(self.layer);
        let (speed, looping) =
            playing.map_or((1.0, Looping::Loop), |(_, play)| (play.timing.speed, play.timing.looping));
        match change {
            CueChange::Play(clip) => self.play(clip),
            CueChange::PlayNeighbour(step) => {
                let count = self.selected().model.clips.len().max(1) as i64;
                self.play(playing.map_or(0, |(clip, _)| (clip as i64 + i64::from(step)).rem_euclid(count) as usize));
            }
            CueChange::Stop => self.add_cues(
                vec![(self.actor, Cue { fade: self.chosen_fade(), ..self.addressed(Cue::stop(), self.layer) })],
                false,
            ),
            CueChange::SceneKey(key) => self.press_scene_key(&key),
            CueChange::Action(name) => {
                self.add_cues(vec![(self.actor, Cue { action: Some(name.clone()), ..Cue::default() })], false);
                self.paused = false;
                self.say(name);
            }
            CueChange::ToggleBlending => {
                self.blending ^= true;
                self.say_switched("Blending", self.blending);
            }
            CueChange::SetFade(fade) => self.fade = fade,
            CueChange::NudgeFade(direction) => {
                self.fade = nudged(&FADES, self.fade, direction);
                self.say(format!("Fade {:.2} s{}", self.fade, if self.blending { "" } else { " (blending is off)" }));
            }
            CueChange::SetSpeed(size) => self.set_speed(size.copysign(speed)),
            CueChange::NudgeSpeed(direction) => self.set_speed(nudged(&SPEEDS, speed.abs(), direction).copysign(speed)),
            CueChange::ToggleDoubleSpeed => {
                self.set_speed(if speed.abs() == 2.0 { 1.0_f64 } else { 2.0 }.copysign(speed))
            }
            CueChange::Reverse => self.recue(if speed > 0.0 { "Reverse" } else { "Forward" }.into(), |cue| {
                cue.speed = Some(-cue.speed.unwrap_or(1.0))
            }),
            CueChange::SetLooping(looping) => {
                let title = LOOPINGS.iter().find(|(known, _)| *known == looping).map_or("", |(_, title)| title);
                self.recue(title.into(), |cue| cue.looping = Some(looping));
            }
            CueChange::NextLooping => {
                let next = LOOPINGS.iter().cycle().skip_while(|(known, _)| *known != looping).nth(1);
                next.into_iter().for_each(|(looping, _)| self.change_cues(CueChange::SetLooping(*looping)));
            }
            CueChange::SetRange(range) => self.edit_playing_cue(self.layer, |cue| {
                (cue.range, cue.start) = (range.map(|range| range.map(tidy)), None)
            }),
            CueChange::SetHold { layer, hold } => self.edit_playing_cue(layer, |cue| cue.hold = hold.map(tidy)),
        }
    }

    fn chosen_fade(&self) -> Option<f64> {
        (self.blending && self.fade > 0.0).then_some(self.fade)
    }

    fn addressed(&self, cue: Cue, layer: usize) -> Cue {
        Cue { layer: (layer > 0).then(|| self.selected().layer_names[layer].clone()), ..cue }
    }

    /// The clip takes over the speed and loop mode of what the layer was playing.
    fn play(&mut self, clip: usize) {
        let Some(name) = self.selected().model.clips.get(clip).map(|clip| clip.name.clone()) else {
            return self.say(format!("There is no clip {}", clip + 1));
        };
        let before =
            self.play_on(self.layer).map(|(_, play)| self.scene().spec.cues[play.cue].clone()).unwrap_or_default();
        let cue = Cue {
            fade: self.chosen_fade(),
            speed: before.speed,
            looping: before.looping,
            hold: before.hold,
            ..Cue::play(&name)
        };
        self.add_cues(vec![(self.actor, self.addressed(cue, self.layer))], false);
        // While paused, a fade would show nothing of the new clip.
        self.paused &= self.chosen_fade().is_none();
        self.say(if self.layer > 0 { format!("{name} on {}", self.selected().layer_names[self.layer]) } else { name });
    }

    fn press_scene_key(&mut self, key: &str) {
        let is_bound =
            |name: &Option<String>| name.as_deref().and_then(keys::named) == keys::named(key) && name.is_some();
        let (mut spec, mut cues, mut said) = (self.scene().spec.clone(), Vec::new(), Vec::new());
        for (index, actor) in spec.actors.iter_mut().enumerate() {
            for action in actor.actions.iter().filter(|action| is_bound(&action.key)) {
                cues.push((
                    index,
                    Cue { action: action.name.clone(), fade: (!self.blending).then_some(0.0), ..Cue::default() },
                ));
                said.extend(action.name.clone().filter(|_| action.wait != Some(true)));
            }
            for item in actor.overrides.iter_mut().filter(|item| is_bound(&item.key)) {
                item.enabled ^= true;
                said.push(format!("{} override {}", item.node, if item.enabled { "on" } else { "off" }));
            }
        }
        self.paused &= cues.is_empty();
        self.insert_cues(&mut spec, cues, false);
        self.change(spec, false);
        self.say(if said.is_empty() { "Queued".to_owned() } else { said.join(", ") });
    }

    fn set_speed(&mut self, speed: f64) {
        self.recue(format!("Speed {}×", speed.abs()), |cue| cue.speed = Some(speed));
    }

    /// Cues what the selected layer shows again, from where it has got to, with one setting changed.
    fn recue(&mut self, said: String, change: impl Fn(&mut Cue)) {
        let (actor, now) = (self.selected(), tidy(self.time));
        let again = |play: &Play| {
            let (timing, elapsed) = (&play.timing, now - play.at);
            let mut cue = Cue { name: None, key: None, wait: None, actor: None, ..self.scene().full_cue(play.cue) };
            // What is left of its own fade, so that nothing pops.
            cue.fade = Some(tidy(play.fade - elapsed)).filter(|left| *left > 0.0);
            change(&mut cue);
            let stays_ping_pong =
                timing.looping == Looping::PingPong && cue.looping == Some(Looping::PingPong) && timing.length > 0.0;
            let start = if stays_ping_pong {
                timing.unwrapped(elapsed).rem_euclid(timing.lap())
            } else {
                timing.clip_time(elapsed) - timing.from
            };
            cue.start = Some((start * 1e6).round() / 1e6)
                .filter(|start| *start != 0.0 || cue.speed.is_some_and(|speed| speed < 0.0));
            (cue.speed, cue.looping) =
                (cue.speed.filter(|speed| *speed != 1.0), cue.looping.filter(|looping| *looping != Looping::Loop));
            (self.actor, cue)
        };
        let mut cues: Vec<(usize, Cue)> = self
            .visible_plays(self.layer)
            .iter()
            .filter(|play| self.scene().full_cue(play.cue).hold.is_none())
            .map(again)
            .collect();
        if cues.is_empty() {
            return self.say("No clip is running on this layer");
        }
        // What was waiting for the old play now waits for the new one.
        let waiting = actor.layers[self.layer]
            .plays()
            .iter()
            .filter(|play| play.at > self.time)
            .map(|play| &self.scene().spec.cues[play.cue]);
        cues.extend(waiting.filter(|cue| cue.at.unwrap_or(0.0) <= self.time).map(|cue| (self.actor, cue.clone())));
        self.add_cues(cues, true);
        self.say(said);
    }

    /// The newest play, and on a per-bone layer the older ones that still drive some channel. Oldest first.
    pub fn visible_plays(&self, layer: usize) -> Vec<Play> {
        let (layer, clips) = (&self.selected().layers[layer], &self.selected().model.clips);
        let (mut showing, mut visible, mut driven) = (Vec::new(), Vec::new(), std::collections::HashSet::new());
        layer.showing(self.time, &mut showing);
        for play in showing.iter().rev().map(|&index| layer.plays()[index]).take(if layer.fades == Fades::PerBone {
            usize::MAX
        } else {
            1
        }) {
            let Some(clip) = play.clip else { break };
            if clips[clip].tracks().filter(|track| driven.insert(track.channel)).count() > 0 || visible.is_empty() {
                visible.insert(0, play);
            }
        }
        visible
    }

    fn edit_playing_cue(&mut self, layer: usize, edit: impl FnOnce(&mut Cue)) {
        if let Some((_, play)) = self.play_on(layer) {
            let mut spec = self.scene().spec.clone();
            edit(&mut spec.cues[play.cue]);
            self.change(spec, true);
        }
    }

    fn add_cues(&mut self, cues: Vec<(usize, Cue)>, replace_all_at_now: bool) {
        let mut spec = self.scene().spec.clone();
        self.insert_cues(&mut spec, cues, replace_all_at_now);
        self.change(spec, false);
    }

    /// Adds each actor's cue at the present time, in place of the later cues on its layer.
    fn insert_cues(&self, spec: &mut SceneSpec, cues: Vec<(usize, Cue)>, replace_all_at_now: bool) {
        let (scene, now) = (self.scene(), tidy(self.time));
        let layer_of = |actor: usize, cue: &Cue| {
            let action = scene.spec.actors[actor]
                .actions
                .iter()
                .find(|action| cue.action.is_some() && action.name == cue.action);
            cue.layer
                .as_ref()
                .or(action.and_then(|action| action.layer.as_ref()))
                .and_then(|name| scene.actors[actor].find_layer(name).ok())
                .unwrap_or(0)
        };
        let mut kept = vec![true; spec.cues.len()];
        for (actor, cue) in &cues {
            let index = layer_of(*actor, cue);
            let layer = &scene.actors[*actor].layers[index];
            // On a per-bone layer, clips cued at one moment run together.
            let is_replaced = |at: f64| at > now || (at == now && (replace_all_at_now || layer.fades == Fades::Pose));
            layer.plays().iter().filter(|play| is_replaced(play.at)).for_each(|play| kept[play.cue] = false);
            // Cues that were ignored as repeats have no play, and would come alive after the new one.
            for (kept, old) in kept.iter_mut().zip(&spec.cues).filter(|(_, old)| is_replaced(old.at.unwrap_or(0.0))) {
                *kept &= scene.spec.actor_of(old) != Some(*actor) || layer_of(*actor, old) != index;
            }
        }
        let mut kept = kept.into_iter();
        spec.cues.retain(|_| kept.next().unwrap_or(true));
        for (actor, cue) in cues {
            spec.cues.push(Cue {
                at: Some(now),
                actor: (actor > 0).then(|| scene.spec.actors[actor].name.clone()),
                ..cue
            });
        }
    }
}
