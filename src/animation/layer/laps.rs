//! How many laps the newest play of a layer has run, and when it reaches a given number.

use super::Layer;
use crate::animation::locomotion::NextStop;
use crate::animation::{Play, Rig, Source};

/// Seconds in the lap of what has no length: a stop, or a single pose.
const EMPTY_LAP: f64 = 1.0;

/// A number of laps at a time.
#[derive(Clone, Copy, Debug)]
pub struct Lap {
    pub time: f64,
    pub laps: f64,
}

/// A time in which the laps go on evenly, or nearly so.
pub struct Stretch {
    start: Lap,
    pub end: f64,
    /// Laps a second.
    pub rate: f64,
}

/// Goes forward through a play. A space's laps are an integral, so they start from a known number.
pub struct Laps<'a> {
    pub rig: &'a Rig<'a>,
    pub layer: &'a Layer,
    pub play: &'a Play,
    pub known: Lap,
    /// Working memory.
    pub showing: &'a mut Vec<usize>,
}

impl Laps<'_> {
    /// Where it starts.
    pub fn first(&mut self) -> Lap {
        let (play, time) = (self.play, self.play.at);
        if play.source.space().is_none() {
            return Lap { time, laps: self.of_a_clip(time) };
        }
        self.layer.showing(time, self.showing);
        let steps = self.rig.steps_in_a_lap(play) as f64;
        let laps = match self.layer.moment(self.rig, self.showing, play, time).count {
            Some(count) if play.is_synced && steps > 0.0 => (count / steps).rem_euclid(1.0),
            _ if play.timing.speed < 0.0 => (1.0 - play.phase).rem_euclid(1.0),
            _ => play.phase + play.timing.start / self.lap_of_the_space(time),
        };
        Lap { time, laps }
    }

    /// The stretch that `time` lies in. No earlier time may be asked for afterwards.
    pub fn stretch_at(&mut self, time: f64) -> Stretch {
        let play = self.play;
        if play.source.space().is_some() {
            loop {
                let end = self.next_stop(self.known.time);
                let middle = middle(self.known.time, end);
                let rate = self.speed(middle) / self.lap_of_the_space(middle);
                if time < end {
                    return Stretch { start: self.known, end, rate };
                }
                self.known = Lap { time: end, laps: self.known.laps + rate * (end - self.known.time) };
            }
        }
        let is_steady = play.beat.is_none() && play.speed_by.is_none();
        let (from, end) = if is_steady { (play.at, f64::INFINITY) } else { (time, self.next_stop(time)) };
        let start = Lap { time: from, laps: self.of_a_clip(from) };
        let rate = match end.is_finite() {
            true => (self.of_a_clip(end) - start.laps) / (end - from),
            false => self.speed(time) / self.lap_of_the_clip(),
        };
        Stretch { start, end, rate }
    }

    /// How long a lap lasts at the pace that it has at `time`.
    pub fn seconds_at(&mut self, time: f64) -> f64 {
        Some(self.stretch_at(time).rate.abs().recip()).filter(|seconds| seconds.is_normal()).unwrap_or(EMPTY_LAP)
    }

    pub fn at(&mut self, stretch: &Stretch, time: f64) -> f64 {
        match self.play.source {
            Source::Space(_) => stretch.start.laps + stretch.rate * (time - stretch.start.time),
            _ => self.of_a_clip(time),
        }
    }

    /// When it has run this many, if that is within the stretch.
    pub fn time_of(&mut self, stretch: &Stretch, laps: f64) -> Option<f64> {
        let evenly = stretch.start.time + (laps - stretch.start.laps) / stretch.rate;
        if !(evenly.is_finite() && evenly < stretch.end) {
            return None;
        }
        if self.play.source.space().is_some() || stretch.end.is_infinite() {
            return Some(evenly);
        }
        Some(first_time(stretch.start.time, stretch.end, |time| (self.of_a_clip(time) - laps) * stretch.rate >= 0.0))
    }

    fn next_stop(&mut self, time: f64) -> f64 {
        let mut stop = NextStop::after(time);
        self.layer.showing(time, self.showing);
        self.layer.mind_changes(self.rig, time, self.showing, &mut stop);
        stop.time
    }

    /// A play that runs backwards counts its laps from the end of its range.
    fn speed(&self, time: f64) -> f64 {
        self.rig.speed(self.play, time) * self.play.timing.speed.signum()
    }

    fn lap_of_the_clip(&self) -> f64 {
        if self.play.timing.length > 0.0 { self.play.timing.lap() } else { EMPTY_LAP }
    }

    fn lap_of_the_space(&self, time: f64) -> f64 {
        let mut seconds = 0.0;
        self.rig.each_voice(self.play, time, |voice| {
            seconds += f64::from(voice.weight) * voice.timing.length / voice.speed.abs()
        });
        if seconds > 0.0 { seconds } else { EMPTY_LAP }
    }

    fn of_a_clip(&mut self, time: f64) -> f64 {
        let (play, timing) = (self.play, self.play.timing);
        let unwrapped = match play.source {
            Source::Clip(clip) if play.beat.is_some() => {
                self.layer.showing(time, self.showing);
                play.voice(clip).unwrapped(self.rig, self.layer.moment(self.rig, self.showing, play, time))
            }
            _ => timing.unwrapped(self.rig.elapsed(play, time)),
        };
        (if timing.speed < 0.0 { timing.length - unwrapped } else { unwrapped }) / self.lap_of_the_clip()
    }
}

/// Where a stretch's weights and speed are taken. One with no end does not change.
pub fn middle(from: f64, to: f64) -> f64 {
    if to.is_finite() { from.midpoint(to) } else { from }
}

/// The first time from `early` to `late` at which something holds that then goes on holding.
pub(super) fn first_time(mut early: f64, mut late: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    if holds(early) {
        return early;
    }
    loop {
        let middle = early.midpoint(late);
        if late - early < 1e-12 || middle <= early || middle >= late {
            return late;
        }
        *if holds(middle) { &mut late } else { &mut early } = middle;
    }
}
