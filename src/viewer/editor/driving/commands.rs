//! Starts and stops a drive, and records what the driver does.

use super::{Driving, Stick};
use crate::scene::{Cue, Keeping};
use crate::viewer::editor::cues::list;
use crate::viewer::editor::{Editor, focus};

/// Steers the selected actor through the parameters of a space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drive {
    Toggle,
    Steer(Stick),
    /// Which gait the keys give without Shift, counted from the slowest.
    SetCruise(usize),
    /// Puts a space's parameters at a point.
    Point {
        space: usize,
        point: [f64; 2],
    },
}

impl Editor {
    pub(crate) fn drive(&mut self, drive: Drive) {
        match drive {
            Drive::Toggle if self.driving.is_on() => {
                self.stop_driving();
                self.notices.say("Driving off");
            }
            Drive::Toggle => self.start_driving(),
            Drive::Steer(stick) => self.steer(stick),
            Drive::SetCruise(cruise) => self.driving.set_cruise(cruise),
            Drive::Point { space, point } => self.driving.hold_point(space, point),
        }
    }

    fn start_driving(&mut self) {
        if !Driving::can_start(self.focus()) {
            return self.notices.say("Driving needs a blend space: Ctrl+click an idle and some gaits in the list");
        }
        if self.notices.is_a_report() {
            self.notices.clear_error();
        }
        self.document.end_gesture();
        // A drive is nothing but its timing, so it is always a take.
        if !self.taking.is_recording() {
            self.start_recording(true);
        }
        let Some(spec) = self.driving.start(focus(&self.document, &self.selection, &self.clock)) else { return };
        self.change(spec, true);
        self.clock.resume();
        let focus = focus(&self.document, &self.selection, &self.clock);
        let strafes = self.driving.gaits(focus).is_some_and(|gaits| gaits.is_planar);
        self.stage.chase(focus, strafes);
    }

    /// The character comes to a stand, or it would run on for the rest of the take.
    pub(crate) fn stop_driving(&mut self) {
        if self.driving.is_on() {
            self.steer(Stick::default());
            self.run_errands();
            self.driving.stop();
            self.taking.stop();
            self.document.end_gesture();
            self.stage.navigation.stop_chasing();
        }
    }

    /// Once a frame.
    pub(crate) fn keep_driving(&mut self) {
        if self.driving.gaits(self.focus()).is_none() || self.stage.navigation.is_flying() {
            self.stop_driving();
        }
        let focus = focus(&self.document, &self.selection, &self.clock);
        if let Some(cue) = self.driving.release_point(focus, self.clock.is_paused()) {
            self.record(cue, false);
        }
        self.run_errands();
    }

    fn run_errands(&mut self) {
        for cue in self.driving.errands(focus(&self.document, &self.selection, &self.clock)) {
            self.record(cue, true);
        }
    }

    fn steer(&mut self, stick: Stick) {
        if !self.driving.minds(stick) {
            return;
        }
        if self.driving.is_news(stick) {
            self.clock.resume();
        }
        let focus = focus(&self.document, &self.selection, &self.clock);
        for cue in self.driving.steer(stick, focus, &self.stage.look().camera) {
            self.record(cue, true);
        }
    }

    /// Adds a cue at the present time. A whole drive or drag is one step to undo.
    pub(crate) fn record(&mut self, cue: Cue, is_driven: bool) {
        let cue = list::timed(self.focus(), cue);
        let (at, latest) = (cue.at.unwrap_or(0.0), self.scene().latest_cue);
        if at > latest || (at == latest && !self.clock.is_paused()) {
            self.document.remember(true);
            let keeping = if self.taking.is_recording() { Keeping::Kept } else { Keeping::Tried };
            return self.append(Cue { keeping, ..cue });
        }
        let mut spec = list::cleared_for(self.focus(), &cue, is_driven);
        spec.cues.push(cue);
        self.change_cues(spec, true);
    }
}
