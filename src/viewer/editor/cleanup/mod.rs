//! Cleans clips up, and lists a clip's faults or its loops.

mod job;
mod report;
mod review;

use super::Editor;
use super::clips::ClipEdit;
use crate::scene::Cue;
pub use review::{Review, Row, Topic};

#[derive(Clone, Debug, PartialEq)]
pub enum Cleanup {
    /// Gives each clip the edits that it needs.
    All(Vec<String>),
    List(Topic, Vec<String>),
    /// Plays a clip's part over and over.
    Preview(String, [f64; 2]),
    /// Pauses a clip at a time.
    Show(String, f64),
    CloseList,
}

impl Editor {
    pub(super) fn work_cleanup(&mut self, cleanup: Cleanup) {
        match cleanup {
            Cleanup::All(clips) => self.clean(&clips, None),
            Cleanup::List(topic, clips) => self.jobs.push(review::job(topic, clips)),
            Cleanup::Preview(clip, part) => {
                self.play_now(Cue { range: Some(part), ..Cue::play(clip) });
                self.clock.resume();
            }
            Cleanup::Show(clip, time) => {
                self.play_now(Cue { start: Some(time), ..Cue::play(clip) });
                self.clock.pause_at(self.clock.time());
            }
            Cleanup::CloseList => self.review = None,
        }
    }

    /// With no edit, those that each clip needs. A long take takes seconds, so it is a job.
    pub(super) fn clean(&mut self, clips: &[String], edit: Option<ClipEdit>) {
        self.jobs.push(job::cleaning(clips.into(), edit));
    }

    /// Call when the scene has been replaced. Findings are looked for again, and loops go with the clip that they are of.
    pub(super) fn keep_the_review_true(&mut self) {
        let (actor, model) = (self.selection.actor(), self.selected().model.clone());
        let Some(review) = self.review.as_mut().filter(|review| !review.is_of(actor, &model)) else { return };
        let is_listed = |clip: &String| model.listing().entries.iter().any(|entry| entry.name == *clip);
        if review.topic == Topic::Faults && review.clips.iter().all(is_listed) {
            self.jobs.push(review::job(review.topic, review.clips.clone()));
        }
        self.review = None;
    }
}
