//! Work that reads files, and so runs off the window's thread. Each feature makes its own jobs.

use std::collections::VecDeque;
use std::path::Path;

use super::Editor;
use super::document::Document;
use super::origin::Origin;
use crate::error::Result;
use crate::library::{Model, Progress};
use crate::scene::file::SceneSpec;
use crate::scene::play::open::{Opened, Source};
use crate::scene::{Cue, Models, Scene};

/// What a job means for the commands and the jobs around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Nothing waits for it.
    Apart,
    /// It reads the clips that the first waiting command cues.
    Fetching,
    /// It adds files to whichever scene is open when its turn comes.
    Adding,
    /// It builds this scene again, with a change.
    Rebuilding,
    /// It opens the next model of a folder. Only the latest such job counts.
    Browsing,
}

impl Kind {
    fn builds_on_the_scene(self) -> bool {
        matches!(self, Self::Adding | Self::Rebuilding)
    }
}

type Work = dyn FnOnce(Base, Progress) -> Result<Done> + Send;

pub struct Job {
    kind: Kind,
    work: Box<Work>,
}

impl Job {
    pub fn new(kind: Kind, work: impl FnOnce(Base, Progress) -> Result<Done> + Send + 'static) -> Self {
        Self { kind, work: Box::new(work) }
    }

    pub fn run(self, base: Base, progress: Progress) -> Result<Done> {
        (self.work)(base, progress)
    }
}

/// The document as it is when a job starts, so that a job which had to wait builds on the one before.
pub struct Base {
    pub scene: Scene,
    pub source: Option<Source>,
    pub origin: Origin,
    pub is_built_in: bool,
    pub actor: usize,
}

impl Base {
    pub fn of(document: &Document, actor: usize) -> Self {
        Self {
            scene: document.scene.clone(),
            source: document.source.clone(),
            origin: document.origin.clone(),
            is_built_in: document.is_built_in(),
            actor,
        }
    }
}

/// What a job hands back to the window's thread.
pub enum Done {
    /// Another scene takes the place of this one.
    Opened(Box<Opened>, Box<Origin>),
    Then(Box<dyn FnOnce(&mut Editor) + Send>),
}

impl Done {
    pub fn opened(opened: Opened, origin: Origin) -> Self {
        Self::Opened(opened.into(), origin.into())
    }

    pub fn then(finish: impl FnOnce(&mut Editor) + Send + 'static) -> Self {
        Self::Then(Box::new(finish))
    }

    /// The scene with something added to it, as one step to undo.
    pub fn added(scene: Scene, said: String) -> Self {
        Self::then(|editor| editor.take_in(scene, said))
    }
}

/// One job runs at a time, in order.
#[derive(Default)]
pub struct Queue {
    waiting: VecDeque<Job>,
    running: Option<Kind>,
}

impl Queue {
    pub fn push(&mut self, job: Job) {
        // A held key must not queue a whole folder of models.
        self.waiting.retain(|other| job.kind != Kind::Browsing || other.kind != Kind::Browsing);
        self.waiting.push_back(job);
    }

    pub fn start_next(&mut self) -> Option<Job> {
        let job = self.waiting.pop_front()?;
        self.running = Some(job.kind);
        Some(job)
    }

    pub fn is_fetching(&self) -> bool {
        self.running == Some(Kind::Fetching)
    }

    /// Whether a job's result is going to replace the scene, and with it any change made meanwhile.
    pub fn is_building(&self) -> bool {
        self.running.into_iter().chain(self.waiting.iter().map(|job| job.kind)).any(Kind::builds_on_the_scene)
    }

    /// Drops the jobs that are about a scene which has been closed.
    pub fn forget_the_scene(&mut self) {
        self.waiting.retain(|job| !matches!(job.kind, Kind::Rebuilding | Kind::Fetching));
    }
}

impl Editor {
    /// Takes in the result of the running job.
    pub fn finish(&mut self, done: Result<Done>) {
        self.notices.note_a_load();
        let kind = self.jobs.running.take().unwrap_or(Kind::Apart);
        match done {
            Err(error) if kind == Kind::Fetching => {
                self.notices.fail(error);
                self.go_on(1);
            }
            Err(error) => {
                self.document.drop_idle_step();
                self.notices.fail(error);
            }
            Ok(Done::Opened(opened, origin)) => self.open(*opened, *origin),
            Ok(Done::Then(finish)) => finish(self),
        }
        if kind.builds_on_the_scene() {
            self.go_on(0);
        }
        self.stage.single_out(self.selection.actor(), self.selection.bone());
    }

    /// A new actor is selected, ready to be placed.
    fn take_in(&mut self, scene: Scene, said: String) {
        let actors_before = self.scene().actors.len();
        self.document.remember(false);
        self.replace_scene(|document| document.replace(scene));
        let scene = &self.document.scene;
        if scene.actors.len() > actors_before {
            self.selection.select_actor(scene.actors.len() - 1, scene);
            if self.selected().attached_to.is_none() {
                self.stage.navigation.frame_soon();
            } else {
                // Handles that move with a hand cannot be caught.
                self.clock.pause_at(self.clock.time());
            }
        }
        self.notices.say(said);
    }
}

pub fn build(spec: SceneSpec, folder: &Path, models: &mut Models) -> Result<Scene> {
    let scene = Scene::build(spec, folder, models)?;
    scene.list_clips();
    Ok(scene)
}

/// What a model that has had nothing to play starts on.
pub fn first_cue(model: &Model, actor: Option<String>) -> Option<Cue> {
    model.first_added_clip().map(|clip| Cue { actor, ..Cue::play(model.name_of(clip)).at(0.0) })
}
