//! Hands the commands of a comparison to the parts that they concern.

use super::command::Compare;
use super::comparison::{Comparison, Old};
use super::jobs::Job;
use super::{Editor, focus};
use crate::scene::Cue;

impl Editor {
    pub(super) fn compare(&mut self, compare: Compare) {
        match compare {
            Compare::SetLayout(layout) => self.comparison.iter_mut().for_each(|comparison| comparison.layout = layout),
            Compare::ShowDifference(row) => {
                let shown =
                    self.comparison.as_ref().and_then(|comparison| comparison.differences.get(row)?.moment.clone());
                let Some((clip, time)) = shown else { return };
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

    /// A comparison that is only brought up to date keeps its layout and its moment.
    pub(super) fn start_comparing(&mut self, mut comparison: Comparison) {
        let is_renewed = |known: &&Comparison| known.titles == comparison.titles;
        let layout = self.comparison.as_ref().filter(is_renewed).map(|known| known.layout);
        comparison.layout = layout.unwrap_or(comparison.layout);
        let first_to_play = comparison.differences.iter().position(|difference| difference.moment.is_some());
        self.comparison = Some(comparison);
        self.replace_scene(|document| document.revision += 1);
        if let Some(row) = first_to_play.filter(|_| layout.is_none()) {
            self.compare(Compare::ShowDifference(row));
        }
    }

    /// After the files have been read again.
    pub(super) fn compare_again(&mut self) {
        if let Some(Comparison { old: Old::Export { given, .. }, .. }) = &self.comparison {
            self.filing.queue(Job::Compare(given.clone()));
        }
    }

    /// After the scene has been posed.
    pub(super) fn pose_the_old_side(&mut self) {
        let (focus, stage) = (focus(&self.document, &self.selection, &self.clock), &mut self.stage);
        if let Some(comparison) = &mut self.comparison {
            comparison.pose(focus, &stage.frame().poses[focus.actor_index], stage.look());
        }
        stage.mark(self.comparison.as_ref().map(|comparison| comparison.marks(1)).unwrap_or_default());
    }
}
