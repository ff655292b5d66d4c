//! Changes the scene, as steps that can be undone.

use super::document::Document;
use super::jobs::{self, Done, Job, Kind};
use super::{Editor, focus};
use crate::scene::file::SceneSpec;
use crate::scene::{Cue, Models};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum History {
    Undo,
    Redo,
    /// The pointer is up: the next edit is a new step to undo.
    EndGesture,
}

impl Editor {
    pub(super) fn go_through(&mut self, history: History) {
        match history {
            History::Undo => self.step(true, "Undone", "Nothing to undo"),
            History::Redo => self.step(false, "Redone", "Nothing to redo"),
            History::EndGesture => self.document.end_gesture(),
        }
    }

    fn step(&mut self, back: bool, done: &str, nothing: &str) {
        let step = self.document.step(back);
        self.notices.say(if step.is_some() { done } else { nothing });
        if let Some(spec) = step {
            self.show(spec);
        }
    }

    /// Makes `spec` the scene, as one step to undo; with `is_gesture`, one for the whole drag.
    pub(crate) fn change(&mut self, spec: SceneSpec, is_gesture: bool) {
        if spec != self.scene().spec {
            self.document.remember(is_gesture);
            self.show(spec);
        }
    }

    /// Builds `spec` at once, or on a thread if files have to be read for it.
    fn show(&mut self, spec: SceneSpec) {
        if !Models::of(self.scene()).suffice_for(&spec, &self.scene().folder) {
            self.jobs.push(rebuild(spec));
            return;
        }
        if let Some(cue) = self.scene().one_more_cue_in(&spec).filter(|_| self.graph.audition.is_none()) {
            return self.append(cue.clone());
        }
        match self.scene().rebuilt(spec) {
            Ok(scene) => self.replace_scene(|document| document.replace(scene)),
            Err(error) => {
                self.document.drop_idle_step();
                self.notices.fail(error);
            }
        }
    }

    /// However long the take is, this costs what its first cue did.
    pub(crate) fn append(&mut self, cue: Cue) {
        let mut appended = Ok(());
        self.replace_scene(|document| appended = document.append(cue));
        appended.unwrap_or_else(|error| self.notices.fail(error));
    }

    pub(crate) fn replace_scene(&mut self, replace: impl FnOnce(&mut Document)) {
        let old = self.selected().model.figure.clone();
        replace(&mut self.document);
        self.keep_auditioning();
        self.selection.carry_over(&old, &self.document.scene);
        self.stage.show(focus(&self.document, &self.selection, &self.clock), &mut self.notices);
        self.keep_the_review_true();
        self.comparison.take_if(|comparison| comparison.is_outdated_by(&self.document.scene));
        if let Some(Err(error)) = self.comparison.as_mut().map(|comparison| comparison.follow(&self.document.scene)) {
            self.notices.fail(format!("the old export cannot play this: {error}"));
        }
        self.pose_the_old_side();
    }
}

/// For settings that need the files again, such as baking.
fn rebuild(spec: SceneSpec) -> Job {
    Job::new(Kind::Rebuilding, move |base, progress| {
        let scene = jobs::build(spec, &base.scene.folder, &mut Models::of(&base.scene).reporting(progress))?;
        Ok(Done::then(|editor| editor.replace_scene(|document| document.replace(scene))))
    })
}
