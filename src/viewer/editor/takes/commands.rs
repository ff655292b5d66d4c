//! Recording a take, and editing its plays.

use super::{plays, tries};
use crate::animation::Play;
use crate::scene::file::SceneSpec;
use crate::viewer::editor::Editor;

/// Records a take, or edits the selected play.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Take {
    ToggleRecording,
    /// Back to the take, from what was tried over it.
    DropTries,
    /// What the timeline shows becomes the take.
    KeepTries,
    Discard,
    /// A play, by its cue.
    Select(Option<usize>),
    Move(f64),
    SetFade(f64),
    Delete,
    ToggleLoop,
}

/// Seconds before and after a fade that its loop shows.
const LEAD: f64 = 0.7;

#[derive(Default)]
pub struct Taking {
    is_recording: bool,
    /// The cue of the selected play, and how many cues there were when it was selected.
    selected: Option<(usize, usize)>,
    loops: bool,
}

impl Taking {
    pub fn is_recording(&self) -> bool {
        self.is_recording
    }

    pub fn stop(&mut self) {
        self.is_recording = false;
    }

    pub fn loops(&self) -> bool {
        self.loops
    }

    /// Cues are renumbered when one comes or goes.
    pub fn selected(&self, spec: &SceneSpec) -> Option<usize> {
        self.selected.filter(|(_, cues)| *cues == spec.cues.len()).map(|(cue, _)| cue)
    }
}

impl Editor {
    /// With its layer.
    pub fn selected_play(&self) -> Option<(usize, Play)> {
        plays::play_of(self.focus(), self.taking.selected(&self.scene().spec)?)
    }

    /// The seconds that the clock goes round in.
    pub fn looped_span(&self) -> Option<[f64; 2]> {
        if let Some(audition) = &self.graph.audition {
            return Some([(audition.at - LEAD).max(0.0), audition.at + audition.fade + LEAD]);
        }
        let (_, play) = self.taking.loops.then(|| self.selected_play())??;
        Some([(play.at - LEAD).max(0.0), play.at + play.easing() + LEAD])
    }

    pub(crate) fn take(&mut self, take: Take) {
        let (scene, time) = (self.scene(), self.clock.time());
        let selected = self.taking.selected(&scene.spec);
        match take {
            Take::ToggleRecording if self.taking.is_recording => {
                self.stop_driving();
                self.taking.stop();
                let is_empty = !tries::is_a_take(&self.scene().spec);
                self.notices.say(if is_empty {
                    "Nothing was recorded"
                } else {
                    "Take recorded: drag its bars to edit it, Ctrl+S saves it"
                });
            }
            Take::ToggleRecording => {
                let said =
                    if tries::is_a_take(&scene.spec) { "Recording over the take, from here" } else { "Recording" };
                self.start_recording(false);
                self.notices.say(said);
            }
            Take::DropTries => self.change(tries::without_tries(&scene.spec), false),
            Take::KeepTries => self.change(tries::as_shown(&scene.spec), false),
            Take::Discard => {
                self.change(tries::without_the_take(scene, time), false);
                self.taking.stop();
                self.clock.jump(0.0);
                self.notices.say("Take discarded; Ctrl+Z brings it back");
            }
            Take::Select(cue) => {
                self.taking.selected = cue.map(|cue| (cue, scene.spec.cues.len()));
                self.taking.loops &= cue.is_some() && selected.is_some();
            }
            Take::Move(at) => {
                if let Some(spec) = selected.and_then(|cue| plays::moved(self.focus(), cue, at)) {
                    self.change(spec, true);
                }
            }
            Take::SetFade(fade) => {
                let mut spec = scene.spec.clone();
                selected.into_iter().for_each(|cue| spec.cues[cue].fade = Some(fade));
                self.change(spec, true);
            }
            Take::Delete => match selected.filter(|_| self.selected_play().is_some()) {
                Some(cue) => {
                    self.change(plays::without_play(scene, cue), false);
                    self.take(Take::Select(None));
                    self.notices.say("Deleted the play");
                }
                None => self.notices.say("Click a play's bar in the timeline to select it"),
            },
            Take::ToggleLoop => {
                self.taking.loops ^= true;
                self.clock.resume();
            }
        }
    }

    /// A new take starts at 0 with what plays now. One that is there is recorded over from the playhead.
    pub(crate) fn start_recording(&mut self, is_gesture: bool) {
        let is_new = !tries::is_a_take(&self.scene().spec);
        self.change(tries::kept(self.scene(), self.clock.time()), is_gesture);
        self.taking = Taking { is_recording: true, ..Taking::default() };
        if is_new {
            self.clock.jump(0.0);
        }
        self.clock.resume();
    }

    /// Makes `spec` the scene. It has cues added, and others taken out for them.
    pub(crate) fn change_cues(&mut self, mut spec: SceneSpec, is_gesture: bool) {
        if !self.taking.is_recording {
            tries::mark_as_tried(&self.scene().spec, &mut spec);
        }
        self.change(spec, is_gesture);
    }
}
