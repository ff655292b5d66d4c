//! Starts a comparison, keeps it up to date, and goes to its differences.

use std::path::PathBuf;

use super::{Comparison, Failure, Layout, Old, job};
use crate::scene::play::open::Opened;
use crate::scene::{Cue, Scene};
use crate::viewer::editor::jobs::{Done, Job, Kind};
use crate::viewer::editor::{Editor, focus};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compare {
    SetLayout(Layout),
    ShowDifference(usize),
    Close,
}

impl Editor {
    pub(crate) fn compare(&mut self, compare: Compare) {
        match compare {
            Compare::SetLayout(layout) => self.comparison.iter_mut().for_each(|comparison| comparison.layout = layout),
            Compare::ShowDifference(row) => {
                let shown =
                    self.comparison.as_ref().and_then(|comparison| comparison.differences.get(row)?.moment.clone());
                let Some((clip, time)) = shown else { return };
                if let Some(Comparison { old: Old::Entries { .. }, .. }) = self.comparison {
                    return self.play_now(Cue::play(clip));
                }
                let mut spec = self.scene().spec.clone();
                spec.cues.retain(|cue| self.scene().spec.actor_of(cue) != Some(0));
                spec.cues.push(Cue::play(clip).at(0.0));
                self.taking.stop();
                let was_untouched = self.document.is_untouched();
                self.change_cues(spec, false);
                if was_untouched {
                    self.document.forget_history();
                }
                self.clock.pause_at(time);
                self.stage.navigation.frame_soon();
            }
            Compare::Close => {
                self.comparison = None;
                self.failures.clear();
            }
        }
    }

    /// Takes in a scene whose clips have been cleaned up, as one step to undo.
    pub(crate) fn show_cleaned(&mut self, scene: Scene, comparison: Comparison, said: String) {
        let first = comparison.differences.first().map(|difference| difference.title.clone());
        let playing = self.focus().listed_name();
        let is_seen = comparison.differences.iter().any(|difference| Some(&difference.title) == playing.as_ref());
        // One with files was asked for, and stays.
        match self.comparison.as_ref().map(|known| (&known.old, known.layout)) {
            None => self.comparison = Some(comparison),
            Some((Old::Entries { .. }, layout)) => self.comparison = Some(Comparison { layout, ..comparison }),
            Some(_) => {}
        }
        self.notices.clear_error();
        self.document.remember(false);
        self.replace_scene(|document| document.replace(scene));
        if let Some(clip) = first.filter(|_| !is_seen) {
            self.play_now(Cue::play(clip));
        }
        self.stage.navigation.frame_soon();
        self.notices.say(said);
    }

    /// With an earlier export.
    pub(crate) fn compare_with(&mut self, old: PathBuf) {
        self.jobs.push(Job::new(Kind::Apart, move |base, progress| {
            let comparison = job::with_export(&base.scene, &old, progress)?;
            Ok(Done::then(|editor| editor.start_comparing(comparison)))
        }));
    }

    /// Opens one of the failed tests.
    pub(crate) fn show_failure(&mut self, row: usize) {
        let Some(failure) = self.failures.get(row).cloned() else { return };
        self.jobs.push(Job::new(Kind::Apart, move |_, progress| {
            let (opened, comparison) = job::with_baseline(&failure, progress)?;
            Ok(Done::then(|editor| editor.open_at(failure, opened, comparison)))
        }));
    }

    fn open_at(&mut self, failure: Failure, opened: Opened, comparison: Comparison) {
        let layout = self.comparison.take().map(|known| known.layout);
        let layout = layout.filter(|layout| *layout != Layout::Stored || comparison.has_a_picture());
        let failures = std::mem::take(&mut self.failures);
        self.open(opened, failure.origin);
        self.clock.pause_at(failure.time);
        self.comparison = Some(Comparison { layout: layout.unwrap_or(comparison.layout), ..comparison });
        self.failures = failures;
        self.stage.navigation.frame_soon();
    }

    /// A comparison that is only brought up to date keeps its layout and its moment.
    fn start_comparing(&mut self, mut comparison: Comparison) {
        let is_renewed = |known: &&Comparison| known.titles == comparison.titles;
        let layout = self.comparison.as_ref().filter(is_renewed).map(|known| known.layout);
        comparison.layout = layout.unwrap_or(comparison.layout);
        let first_to_play = comparison.differences.iter().position(|difference| difference.moment.is_some());
        self.comparison = Some(comparison);
        self.end_audition();
        self.replace_scene(|document| document.revision += 1);
        if let Some(row) = first_to_play.filter(|_| layout.is_none()) {
            self.compare(Compare::ShowDifference(row));
        }
    }

    /// After the files have been read again.
    pub(crate) fn compare_again(&mut self) {
        self.comparison.take_if(|comparison| matches!(comparison.old, Old::Entries { .. }));
        if let Some(Comparison { old: Old::Export { given, .. }, .. }) = &self.comparison {
            self.compare_with(given.clone());
        }
    }

    /// After the scene has been posed.
    pub(crate) fn pose_the_old_side(&mut self) {
        let (focus, stage) = (focus(&self.document, &self.selection, &self.clock), &mut self.stage);
        if let Some(comparison) = &mut self.comparison {
            comparison.pose(focus, &stage.frame().poses[focus.actor_index], stage.look());
        }
        stage.mark(self.comparison.as_ref().map(|comparison| comparison.marks(1)).unwrap_or_default());
    }
}
