//! Key presses and clicks become cues, so the pose stays a function of the scene and the time.

mod commands;
pub mod key_names;
pub mod list;

use super::jobs::{Done, Job, Kind};
use super::{Command, Editor, focus};
use crate::scene::file::SceneSpec;
use crate::scene::{Cue, Models};

pub use commands::{CueChange, Cueing, LOOPINGS, SPEEDS, is_from_gait_to_gait};

impl Editor {
    pub(super) fn cue(&mut self, change: CueChange) {
        let focus = focus(&self.document, &self.selection, &self.clock);
        let Some(cued) = self.cueing.apply(change.clone(), focus, &mut self.notices) else { return };
        if !Models::of(self.scene()).suffice_for(&cued.spec, &self.scene().folder) {
            self.jobs.push(fetch(cued.spec));
            return self.waiting.push(Command::Cue(change));
        }
        if cued.resumes {
            self.clock.resume();
        }
        // A gesture changes a cue that is there.
        if cued.is_gesture { self.change(cued.spec, true) } else { self.change_cues(cued.spec, self.driving.is_on()) }
    }

    /// On the selected layer, with no fade.
    pub(crate) fn play_now(&mut self, cue: Cue) {
        let (focus, mut spec) = (self.focus(), self.scene().spec.clone());
        list::insert(focus, &mut spec, vec![(focus.actor_index, Cue { layer: focus.layer_name(), ..cue })], false);
        self.change_cues(spec, false);
    }
}

/// Reads the clips that a cue is waiting for.
fn fetch(spec: SceneSpec) -> Job {
    Job::new(Kind::Fetching, move |base, _| {
        let scene = base.scene.rebuilt(spec)?;
        Ok(Done::then(move |editor| {
            editor.go_on(0);
            // It has kept the clips in memory until they were cued.
            drop(scene);
        }))
    })
}
