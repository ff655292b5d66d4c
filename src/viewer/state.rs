//! All that the window shows, as plain data that commands change.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Instant;

use super::Start;
use super::command::{Command, File, Purpose, View};
use super::document::Document;
use super::jobs::Job;
use super::navigation::Navigation;
use super::picking::Picked;
use crate::animation::Play;
use crate::error::{Error, Result};
use crate::inspect::picture::PictureOptions;
use crate::render::{Look, Palette, PaletteMode, Show};
use crate::scene::crowd::Crowd;
use crate::scene::spec::{ActorSpec, SceneSpec};
use crate::scene::{Actor, Frame, Models, Scene};

/// Work that needs the window.
pub enum Effect {
    Dialog(Purpose),
    Screenshot,
    /// These files were opened or saved, and belong among the recent ones.
    Remember(Vec<PathBuf>),
    Quit,
}

/// A question that blocks the rest of the window.
#[derive(Clone, Debug, PartialEq)]
pub enum Prompt {
    /// Whether to save before doing this.
    Unsaved(File),
    Path(Purpose),
}

pub struct State {
    pub document: Document,
    pub frame: Frame,
    pub time: f64,
    pub paused: bool,
    pub rate: f64,
    pub blending: bool,
    pub fade: f64,
    pub actor: usize,
    pub layer: usize,
    pub picked: Option<Picked>,
    pub look: Look,
    pub navigation: Navigation,
    pub crowd: Option<Crowd>,
    pub options: PictureOptions,
    pub statistics: bool,
    pub help: bool,
    pub wants_search: bool,
    pub prompt: Option<Prompt>,
    pub notice: Option<(String, Instant)>,
    pub error: Option<String>,
    pub effects: Vec<Effect>,
    /// Waiting for a thread: one runs at a time, in order.
    pub jobs: VecDeque<Job>,
}

impl State {
    pub fn new(start: Start) -> Result<Self> {
        let (scene, time) = (&start.opened.scene, start.paused_at.unwrap_or(0.0));
        let crowd = start.picture.crowd(scene, !start.origin.playback.clip.is_empty())?;
        // `--size` is the window's; the picture takes what the panels leave.
        let look = PictureOptions { size: None, ..start.picture.clone() }.look(
            scene,
            crowd.as_ref(),
            scene.span_around(time),
            [800, 600],
        )?;
        let mut state = Self {
            frame: scene.frame_at(time),
            navigation: Navigation::new(start.picture.camera.is_none() && scene.spec.camera.is_none()),
            effects: vec![Effect::Remember(start.origin.files.clone())],
            document: Document::new(start.opened, start.origin, 0),
            time,
            paused: start.paused_at.is_some(),
            rate: 1.0,
            blending: true,
            fade: 0.3,
            actor: look.bone.map_or(0, |(actor, _)| actor),
            layer: 0,
            picked: None,
            look,
            crowd,
            options: start.picture,
            statistics: false,
            help: false,
            wants_search: false,
            prompt: None,
            notice: None,
            error: None,
            jobs: VecDeque::new(),
        };
        state.greet();
        Ok(state)
    }

    pub fn scene(&self) -> &Scene {
        &self.document.scene
    }

    pub fn selected(&self) -> &Actor {
        &self.scene().actors[self.actor]
    }

    pub fn selected_spec(&self) -> &ActorSpec {
        &self.scene().spec.actors[self.actor]
    }

    pub fn bone(&self) -> Option<usize> {
        self.look.bone.map(|(_, node)| node)
    }

    /// The newest play of one of the selected actor's layers, unless that is a stop.
    pub fn play_on(&self, layer: usize) -> Option<(usize, Play)> {
        let play = *self.selected().layers[layer].started(self.time).last()?;
        Some((play.clip?, play))
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), Instant::now()));
    }

    pub fn say_switched(&mut self, what: &str, on: bool) {
        self.say(format!("{what} {}", if on { "on" } else { "off" }));
    }

    pub fn fail(&mut self, error: &Error) {
        self.error = Some(error.to_string());
    }

    /// Moves the clock on, and poses the scene.
    pub fn tick(&mut self, seconds: f64) {
        if !self.paused {
            self.time += seconds * self.rate;
        }
        self.look.pose(&self.document.scene, self.time, &mut self.frame);
        self.keep_camera_up();
    }

    pub fn apply(&mut self, command: Command) {
        match command {
            Command::Transport(transport) => self.transport(transport),
            Command::Cue(change) => self.change_cues(change),
            Command::Edit(edit) => self.edit(edit),
            Command::View(view) => self.view(view),
            Command::File(file) => self.file(file),
            Command::SelectActor(actor) => self.select_actor(actor),
            Command::NextActor => {
                self.select_actor((self.actor + 1) % self.scene().actors.len());
                self.say(format!("Actor: {}", self.selected_spec().name));
            }
            Command::SelectLayer(layer) => self.layer = layer.min(self.selected().layers.len() - 1),
            Command::SelectBone(node) => self.look.bone = node.map(|node| (self.actor, node)),
            Command::Pick(picked) => {
                picked.iter().for_each(|picked| self.select_actor(picked.actor));
                (self.look.bone, self.picked) = (picked.as_ref().map(|picked| (picked.actor, picked.node)), picked);
            }
            Command::Dismiss => {
                if self.prompt.take().is_none() && !std::mem::take(&mut self.help) && self.error.take().is_none() {
                    (self.look.bone, self.picked) = (None, None);
                    self.say("Nothing selected");
                }
            }
        }
    }

    pub fn select_actor(&mut self, actor: usize) {
        if actor != self.actor && actor < self.scene().actors.len() {
            (self.actor, self.layer, self.look.bone, self.picked) = (actor, 0, None, None);
            self.navigation.followed = None;
        }
    }

    /// Makes `spec` the scene, as one step to undo; with `is_gesture`, one for the whole drag.
    pub fn change(&mut self, spec: SceneSpec, is_gesture: bool) {
        if spec != self.scene().spec {
            self.document.remember(is_gesture);
            self.show(spec);
        }
    }

    /// Builds `spec` at once, or on a thread if files have to be read for it.
    pub fn show(&mut self, spec: SceneSpec) {
        if !Models::of(self.scene()).suffice_for(&spec, &self.scene().folder) {
            return self.run(Job::Rebuild { base: self.scene().clone(), spec });
        }
        match self.scene().rebuilt(spec) {
            Ok(scene) => self.replace_scene(|document| document.replace(scene)),
            Err(error) => self.fail(&error),
        }
    }

    /// Carries the selection over by name, as a reloaded model may number its nodes anew.
    pub fn replace_scene(&mut self, replace: impl FnOnce(&mut Document)) {
        let (old, bone) = (self.selected().model.clone(), self.bone());
        replace(&mut self.document);
        self.actor = self.actor.min(self.scene().actors.len() - 1);
        self.layer = self.layer.min(self.selected().layers.len() - 1);
        if !std::sync::Arc::ptr_eq(&old, &self.selected().model) {
            self.look.bone = bone
                .and_then(|node| self.selected().model.skeleton.find(old.skeleton.name(node)))
                .map(|node| (self.actor, node));
            self.picked = None;
        }
        self.look.bone = self.look.bone.map(|(_, node)| (self.actor, node));
        self.picked = self.picked.take().filter(|picked| picked.actor == self.actor);
        self.gather_crowd();
        self.look.pose(&self.document.scene, self.time, &mut self.frame);
    }

    fn gather_crowd(&mut self) {
        let clip_chosen =
            !self.document.origin.playback.clip.is_empty() || self.scene().actors[0].layers[0].plays().len() > 1;
        self.crowd = self
            .options
            .crowd(self.scene(), clip_chosen)
            .inspect_err(|error| self.error = Some(error.to_string()))
            .unwrap_or_default();
    }

    pub fn run(&mut self, job: Job) {
        self.jobs.push_back(job);
    }

    fn view(&mut self, view: View) {
        match view {
            View::Toggle(show) => self.toggle(show),
            View::ToggleGround => {
                self.look.ground ^= true;
                self.say_switched("Ground", self.look.ground);
            }
            View::ToggleStatistics => {
                self.statistics ^= true;
                self.say_switched("Statistics", self.statistics);
            }
            View::ToggleHelp => self.help ^= true,
            View::SetPalette(palette) => self.look.palette = palette,
            View::SetCrowd(count) => {
                if count.is_some() != self.options.crowd.is_some() {
                    self.look.palette =
                        Palette::of(if count.is_some() { PaletteMode::Storage } else { PaletteMode::Uniform });
                }
                self.options.crowd = count;
                self.gather_crowd();
                self.navigation.wants_framing = true;
            }
            View::SearchClips => self.wants_search = true,
            camera => self.navigate(camera),
        }
    }

    fn toggle(&mut self, show: Show) {
        const COLOURINGS: [Show; 3] = [Show::Weights, Show::Batches, Show::Normals];
        let on = !self.look.shows.remove(&show);
        if on {
            self.look.shows.retain(|other| !(COLOURINGS.contains(&show) && COLOURINGS.contains(other)));
            self.look.shows.insert(show);
        }
        match show {
            _ if on && show.needs_a_bone() && self.bone().is_none() => {
                self.say(format!("{} on: click the character to pick a bone", show.title()))
            }
            Show::Source if on && self.selected().retargeted_play(self.time).is_none() => {
                self.say("Source skeleton on: it shows while a retargeted clip plays")
            }
            _ => self.say_switched(show.title(), on),
        }
    }
}
