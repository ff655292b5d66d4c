//! The cues that each command calls for.

use super::{key_names, list};
use crate::animation::{Looping, Play, Source};
use crate::scene::Cue;
use crate::scene::file::SceneSpec;
use crate::viewer::editor::clips::follow_footfalls;
use crate::viewer::editor::focus::{Focus, tidy};
use crate::viewer::editor::notices::Notices;

/// Adds or changes cues: on the selected actor, or for a scene's key on all that have it.
#[derive(Clone, Debug, PartialEq)]
pub enum CueChange {
    /// On the selected layer, by its place in the list.
    Play(usize),
    PlayNamed(String),
    PlayNeighbour(i32),
    Stop,
    /// Every action and override that is bound to this key.
    SceneKey(String),
    /// An action that has no key.
    Action(String),
    /// By its place in [`key_names::BUTTONS`]. One that no action names stands for the actor's action of that number, with
    /// those that share a key counted as one.
    Button(usize),
    ToggleBlending,
    ToggleSync,
    SetFade(f64),
    NudgeFade(i32),
    SetSpeed(f64),
    NudgeSpeed(i32),
    ToggleDoubleSpeed,
    Reverse,
    SetLooping(Looping),
    NextLooping,
    SetRange(Option<[f64; 2]>),
    /// Drives a layer's clip by a slider, or with `None` by time again.
    SetHold {
        layer: usize,
        hold: Option<f64>,
    },
}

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

/// How the next clip comes in.
pub struct Cueing {
    blending: bool,
    syncing: bool,
    fade: f64,
}

/// The scene with its new cues.
pub struct Cued {
    pub spec: SceneSpec,
    /// Part of a drag, which is undone as a whole.
    pub is_gesture: bool,
    /// While paused, a fade or an action would show nothing.
    pub resumes: bool,
}

impl Cued {
    fn new(spec: SceneSpec) -> Self {
        Self { spec, is_gesture: false, resumes: false }
    }

    /// With cues added for the selected actor.
    fn adding(focus: Focus, cues: impl IntoIterator<Item = Cue>, replace_all_at_now: bool) -> Self {
        let mut spec = focus.scene.spec.clone();
        let cues = cues.into_iter().map(|cue| (focus.actor_index, cue)).collect();
        list::insert(focus, &mut spec, cues, replace_all_at_now);
        Self::new(spec)
    }
}

impl Default for Cueing {
    fn default() -> Self {
        Self { blending: true, syncing: true, fade: 0.3 }
    }
}

impl Cueing {
    pub fn is_blending(&self) -> bool {
        self.blending
    }

    pub fn is_syncing(&self) -> bool {
        self.syncing
    }

    pub fn fade(&self) -> f64 {
        self.fade
    }

    /// `None` if the scene stays as it is.
    pub fn apply(&mut self, change: CueChange, focus: Focus, notices: &mut Notices) -> Option<Cued> {
        let playing = focus.playing();
        let speed = playing.map_or(1.0, |(_, play)| play.timing.speed);
        let looping = playing.map_or(Looping::Loop, |(_, play)| play.timing.looping);
        match change {
            CueChange::SetLooping(_) | CueChange::NextLooping if focus.playing_space().is_some() => {
                notices.say("A blend space always loops");
                None
            }
            CueChange::Play(place) => self.play_listed(place, focus, notices),
            CueChange::PlayNamed(name) => Some(self.play(&name, focus, notices)),
            CueChange::PlayNeighbour(step) => {
                let count = focus.actor().model.listing().entries.len().max(1) as i64;
                let place = focus.place_in_list().map_or(0, |place| (place as i64 + i64::from(step)).rem_euclid(count));
                self.play_listed(place as usize, focus, notices)
            }
            CueChange::Stop => Some(Cued::adding(focus, [self.addressed(Cue::stop(), focus)], false)),
            CueChange::SceneKey(key) => Some(self.press_scene_key(&key, focus, notices)),
            CueChange::Action(name) => {
                notices.say(&name);
                let action = focus.actor_spec().actions.iter().find(|action| action.name.as_ref() == Some(&name))?;
                Some(Cued { resumes: true, ..Cued::adding(focus, [cue_for(action, focus)], false) })
            }
            CueChange::Button(number) => {
                let (mut keys, name) = (std::collections::HashSet::new(), key_names::BUTTONS.get(number)?);
                let actions = || focus.actor_spec().actions.iter();
                let named = actions()
                    .find(|action| action.button.as_ref().is_some_and(|button| button.eq_ignore_ascii_case(name)));
                let mut unnamed = actions()
                    .filter(|action| action.button.is_none() && (action.key.is_none() || keys.insert(&action.key)));
                let action = named.or_else(|| unnamed.nth(number).filter(|_| number < key_names::FACE_BUTTONS))?;
                let change =
                    action.key.clone().map(CueChange::SceneKey).or(action.name.clone().map(CueChange::Action))?;
                self.apply(change, focus, notices)
            }
            CueChange::ToggleBlending => {
                self.blending ^= true;
                notices.say_switched("Blending", self.blending);
                None
            }
            CueChange::ToggleSync => {
                self.syncing ^= true;
                notices.say_switched("Sync", self.syncing);
                None
            }
            CueChange::SetFade(fade) => {
                self.fade = fade;
                None
            }
            CueChange::NudgeFade(direction) => {
                self.fade = nudged(&FADES, self.fade, direction);
                let caveat = if self.blending { "" } else { " (blending is off)" };
                notices.say(format!("Fade {:.2} s{caveat}", self.fade));
                None
            }
            CueChange::SetSpeed(size) => set_speed(size.copysign(speed), focus, notices),
            CueChange::NudgeSpeed(direction) => {
                set_speed(nudged(&SPEEDS, speed.abs(), direction).copysign(speed), focus, notices)
            }
            CueChange::ToggleDoubleSpeed => {
                set_speed(if speed.abs() == 2.0 { 1.0_f64 } else { 2.0 }.copysign(speed), focus, notices)
            }
            CueChange::Reverse => {
                let said = if speed > 0.0 { "Reverse" } else { "Forward" };
                recue(said, focus, notices, |cue| cue.speed = Some(-cue.speed.unwrap_or(1.0)))
            }
            CueChange::SetLooping(looping) => set_looping(looping, 0, focus, notices),
            CueChange::NextLooping => set_looping(looping, 1, focus, notices),
            CueChange::SetRange(range) => edit_playing_cue(focus, |cue| {
                cue.range = range.map(|range| range.map(tidy));
                cue.start = None;
            }),
            CueChange::SetHold { layer, hold } => {
                edit_playing_cue(focus.on_layer(layer), |cue| cue.hold = hold.map(tidy))
            }
        }
    }

    /// For the selected layer, with the chosen fade.
    fn addressed(&self, cue: Cue, focus: Focus) -> Cue {
        Cue { layer: focus.layer_name(), fade: (self.blending && self.fade > 0.0).then_some(self.fade), ..cue }
    }

    fn play_listed(&self, place: usize, focus: Focus, notices: &mut Notices) -> Option<Cued> {
        let listing = focus.actor().model.listing();
        let Some(entry) = listing.entries.get(place) else {
            notices.say(format!("There is no clip {}", place + 1));
            return None;
        };
        Some(self.play(&entry.name, focus, notices))
    }

    /// The clip takes over the speed and loop mode of what the layer was playing.
    fn play(&self, name: &str, focus: Focus, notices: &mut Notices) -> Cued {
        let before =
            focus.playing().and_then(|(_, play)| Some(focus.scene.spec.cues[play.cue?].clone())).unwrap_or_default();
        let mut cue = self.addressed(Cue { speed: before.speed, ..Cue::play(name) }, focus);
        if !focus.actor_spec().has_space(name) {
            cue.looping = before.looping;
            cue.hold = before.hold;
        }
        cue.sync = (self.syncing && cue.fade.is_some() && is_from_gait_to_gait(focus, name)).then_some(true);
        notices.say(cue.layer.as_ref().map_or_else(|| name.to_owned(), |layer| format!("{name} on {layer}")));
        let (is_synced, actor) = (cue.sync.is_some(), focus.actor());
        let mut cued = Cued { resumes: cue.fade.is_some(), ..Cued::adding(focus, [cue], false) };
        let old = focus.playing().map(|(clip, _)| actor.model.name_of(actor.clips.found(clip).id));
        let clips = [name].into_iter().chain(old.as_deref()).filter(|_| is_synced);
        follow_footfalls(&actor.model, &mut cued.spec.actors[focus.actor_index], clips);
        cued
    }

    fn press_scene_key(&self, key: &str, focus: Focus, notices: &mut Notices) -> Cued {
        let is_bound =
            |name: &Option<String>| name.as_deref().is_some_and(|name| key_names::named(name) == key_names::named(key));
        let (mut spec, mut cues, mut said) = (focus.scene.spec.clone(), Vec::new(), Vec::new());
        for (index, actor) in spec.actors.iter_mut().enumerate() {
            for action in actor.actions.iter().filter(|action| is_bound(&action.key)) {
                let fade = (!self.blending).then_some(0.0);
                cues.push((index, Cue { fade, ..cue_for(action, Focus { actor_index: index, ..focus }) }));
                said.extend(action.name.clone().filter(|_| action.wait != Some(true)));
            }
            for item in actor.overrides.iter_mut().filter(|item| is_bound(&item.key)) {
                item.enabled ^= true;
                said.push(format!("{} override {}", item.node, if item.enabled { "on" } else { "off" }));
            }
        }
        notices.say(if said.is_empty() { "Queued".to_owned() } else { said.join(", ") });
        let resumes = !cues.is_empty();
        list::insert(focus, &mut spec, cues, false);
        Cued { resumes, ..Cued::new(spec) }
    }
}

/// False while the clip is unread.
pub fn is_from_gait_to_gait(focus: Focus, name: &str) -> bool {
    let (actor, file) = (focus.actor(), focus.actor_spec().file_of(name));
    let keeps_step = |space: usize| actor.locomotion.spaces[space].lap > 0;
    let was_a_gait = focus.playing().is_some_and(|(clip, play)| {
        let runs = play.timing.looping == Looping::Loop && play.timing.speed != 0.0;
        runs && play.source.space().map_or_else(|| actor.is_a_gait(actor.clips.found(clip)), keeps_step)
    });
    let is_a_gait = || match actor.space_names().iter().position(|space| space == name) {
        Some(space) => keeps_step(space),
        None => {
            actor.model.has_at_hand(name, file)
                && actor.model.find_clip(name, file).is_ok_and(|found| actor.is_a_gait(&found))
        }
    };
    was_a_gait && is_a_gait()
}

fn set_speed(speed: f64, focus: Focus, notices: &mut Notices) -> Option<Cued> {
    recue(&format!("Speed {}×", speed.abs()), focus, notices, |cue| cue.speed = Some(speed))
}

/// To the mode that comes `steps` after `looping`.
fn set_looping(looping: Looping, steps: usize, focus: Focus, notices: &mut Notices) -> Option<Cued> {
    let index = LOOPINGS.iter().position(|(known, _)| *known == looping)?;
    let (looping, title) = LOOPINGS[(index + steps) % LOOPINGS.len()];
    recue(title, focus, notices, |cue| cue.looping = Some(looping))
}

/// Cues what the selected layer shows again, from where it has got to, with one setting changed.
fn recue(said: &str, focus: Focus, notices: &mut Notices, change: impl Fn(&mut Cue)) -> Option<Cued> {
    let running = focus.visible_plays().into_iter().filter(|play| focus.cue_of(play).hold.is_none());
    let mut cues: Vec<Cue> = running.map(|play| going_on(&play, focus, &change)).collect();
    if cues.is_empty() {
        notices.say("No clip is running on this layer");
        return None;
    }
    // What was waiting for the old play now waits for the new one.
    let later = focus.actor().layers[focus.layer].plays().iter().filter(|play| play.at > focus.time);
    let waiting = later
        .filter_map(|play| Some(&focus.scene.spec.cues[play.cue?]))
        .filter(|cue| cue.at.unwrap_or(0.0) <= focus.time);
    cues.extend(waiting.cloned());
    notices.say(said);
    Some(Cued::adding(focus, cues, true))
}

/// A cue that takes up a play where it is now.
fn going_on(play: &Play, focus: Focus, change: impl Fn(&mut Cue)) -> Cue {
    let (timing, elapsed) = (&play.timing, tidy(focus.time) - play.at);
    let mut cue = Cue { wait: None, actor: None, phase: None, ..focus.cue_of(play).without_steering() };
    // What is left of its own fade, so that nothing pops.
    cue.fade = Some(tidy(play.easing() - elapsed)).filter(|left| *left > 0.0);
    change(&mut cue);
    let stays_ping_pong =
        timing.looping == Looping::PingPong && cue.looping == Some(Looping::PingPong) && timing.length > 0.0;
    let start = match play.source {
        Source::Space(_) => timing.unwrapped(elapsed),
        _ if stays_ping_pong => timing.unwrapped(elapsed).rem_euclid(timing.lap()),
        _ => focus.actor().lead(focus.layer, play, tidy(focus.time)).map_or(0.0, |(_, time)| time - timing.from),
    };
    cue.sync = (play.source.space().is_some() || (play.is_synced && cue.fade.is_some())).then_some(true);
    let runs_backwards = cue.speed.is_some_and(|speed| speed < 0.0);
    cue.start = Some(crate::text::finely_rounded(start)).filter(|start| *start != 0.0 || runs_backwards);
    cue.speed = cue.speed.filter(|speed| *speed != 1.0);
    cue.looping = cue.looping.filter(|looping| *looping != Looping::Loop);
    cue
}

/// A machine's play has no cue, so one of its own takes over.
fn edit_playing_cue(focus: Focus, edit: impl Fn(&mut Cue)) -> Option<Cued> {
    let (_, play) = focus.playing()?;
    let Some(cue) = play.cue else {
        return Some(Cued { is_gesture: true, ..Cued::adding(focus, [going_on(&play, focus, edit)], true) });
    };
    let mut spec = focus.scene.spec.clone();
    edit(&mut spec.cues[cue]);
    Some(Cued { is_gesture: true, ..Cued::new(spec) })
}

/// An action that is named after the parameter that it sets is a switch: a second press takes the value back.
fn cue_for(action: &Cue, focus: Focus) -> Cue {
    let mut cue = Cue { action: action.name.clone(), ..Cue::default() };
    let switched = action
        .name
        .as_ref()
        .and_then(|name| Some((name, *action.set.get(name)?, focus.actor().find_parameter(name).ok()?)));
    if let Some((name, value, parameter)) = switched
        && focus.actor().locomotion.parameters[parameter].value(f64::MAX) == value
    {
        cue.set.insert(name.clone(), focus.actor_spec().parameters.get(name).copied().unwrap_or(0.0));
    }
    cue
}
