//! Starts the editor on a scene: the first one, and each that is opened later.

use super::compare::{Against, Compare};
use super::cues::{Cueing, key_names};
use super::document::Document;
use super::driving::Driving;
use super::export::Exporting;
use super::files::{File, Filing};
use super::jobs::Queue;
use super::machines::Graph;
use super::notices::Notices;
use super::origin::{Gallery, Origin};
use super::selection::Selection;
use super::takes::Taking;
use super::timeline::Clock;
use super::view::{Overlays, Stage};
use super::{Command, Editor};
use crate::error::Result;
use crate::export::options::PictureOptions;
use crate::formats::files;
use crate::render::color;
use crate::scene::Scene;
use crate::scene::file::respelled_light;
use crate::scene::play::open::Opened;

/// What the window opens with.
#[derive(Clone)]
pub struct Start {
    pub origin: Origin,
    pub picture: PictureOptions,
    pub paused_at: Option<f64>,
    /// Is given the warnings of the first files.
    pub warn: fn(String),
    pub against: Option<Against>,
    /// If the first files fail, the built-in character shows with their error.
    pub opens_anyway: bool,
}

impl Start {
    pub fn new(origin: Origin, warn: fn(String)) -> Self {
        Self { origin, picture: PictureOptions::default(), paused_at: None, warn, against: None, opens_anyway: false }
    }
}

impl Editor {
    pub fn new(mut start: Start, mut opened: Opened) -> Result<Self> {
        // In the scene, so that the window can change and save them.
        let Scene { spec, folder, .. } = &mut opened.scene;
        let light = start
            .picture
            .light
            .take()
            .map(|light| respelled_light(&light, |file| files::relative(folder, file.as_ref())));
        spec.light = light.or(spec.light.take());
        spec.background = start.picture.background.take().map(color::spelled).or(spec.background.take());
        let clock = Clock::new(start.paused_at);
        let clip_chosen = !start.origin.playback.clip.is_empty();
        let stage = Stage::new(&opened.scene, clock.time(), start.picture, clip_chosen)?;
        let mut editor = Self {
            document: Document::new(opened, start.origin, 0),
            selection: stage.look().bone.map(|(actor, bone)| Selection::of_bone(actor, bone)).unwrap_or_default(),
            clock,
            stage,
            cueing: Cueing::default(),
            driving: Driving::default(),
            graph: Graph::default(),
            taking: Taking::default(),
            comparison: None,
            review: None,
            failures: Vec::new(),
            overlays: Overlays::default(),
            notices: Notices::default(),
            filing: Filing::default(),
            exporting: Exporting::default(),
            jobs: Queue::default(),
            waiting: Vec::new(),
        };
        editor.greet();
        match start.against {
            Some(Against::Export(old)) => editor.compare_with(old),
            Some(Against::Failures(failures)) => {
                editor.failures = failures;
                editor.apply(Command::File(File::ShowFailure(0)));
            }
            None => {}
        }
        Ok(editor)
    }

    pub(crate) fn open(&mut self, opened: Opened, origin: Origin) {
        self.driving = Driving::default();
        self.graph = Graph::default();
        self.taking = Taking::default();
        self.jobs.forget_the_scene();
        self.waiting.clear();
        self.compare(Compare::Close);
        self.review = None;
        self.clock.restart();
        self.selection = Selection::default();
        self.stage.open(&opened.scene, !origin.playback.clip.is_empty());
        self.replace_scene(|document| *document = Document::new(opened, origin, document.revision + 1));
        self.greet();
    }

    /// What a newly opened scene calls for.
    fn greet(&mut self) {
        let Origin { files, gallery, .. } = &self.document.origin;
        self.filing.remember(gallery.as_ref().map_or(files, |gallery| &gallery.given).clone());
        // Later steps may be on their way already.
        let listed = |gallery: &Option<Gallery>| gallery.as_ref().map(|gallery| gallery.models.as_ptr());
        if listed(gallery) != listed(&self.filing.gallery) {
            self.filing.gallery.clone_from(gallery);
        }
        if let Err(error) = key_names::check(&self.scene().spec) {
            self.notices.fail(error);
        }
        self.graph.is_shown = (self.document.source.is_some() || self.selected_spec().controller.is_some())
            && self.focus().machine().is_some();
        let stopping = self.selected().stopping_parameters(0.0).next().cloned();
        let actor = self.selected();
        let first = actor.machines.first().filter(|_| self.selected_spec().controller.is_some());
        let state = first.and_then(|machine| Some(&machine.spec.states[actor.visit(0, 0.0)?.state]));
        if let Some(name) = state.filter(|state| state.stop).map(|state| state.name.clone()) {
            self.notices
                .report(format!("Nothing plays in {name}. Go to a state in the graph; the Model tab has the warnings"));
        } else if let Some(name) = stopping {
            self.notices.report(format!(
                "{name} is 0, so states stand still. Press Enter to drive, or raise it beside the graph"
            ));
        }
        if self.selected_spec().root_motion.travels() {
            self.stage.navigation.follow(true);
        }
    }
}
