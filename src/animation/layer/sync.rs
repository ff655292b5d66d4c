//! Keeps plays in step.
//!
//! A group's count of steps is an integral over its changing weights. It is worked out when a cue arrives and kept at
//! knots, so that a frame goes on from the last knot, whatever the time and the number of cues.

use super::Layer;
use crate::animation::locomotion::{NextStop, Pace, STEP};
use crate::animation::play::Beat;
use crate::animation::timeline::started;
use crate::animation::{Looping, Play, Rig, Source};

/// A lap that has not ended after this many seconds is taken to stand still.
const LONGEST_LAP: f64 = 4096.0;

#[derive(Clone, Copy, Debug)]
struct Knot {
    time: f64,
    count: f64,
    group: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// By time. Each group that shows at a knot's time has one there.
    knots: Vec<Knot>,
    groups: u32,
    /// A cue has changed what comes after this time.
    outdated_from: Option<f64>,
}

impl Counts {
    #[inline]
    fn up_to(&self, time: f64) -> &[Knot] {
        // Within the latest fade knots are evenly spaced, which spares most frames the search.
        let last = self.knots.last().map_or(time, |knot| knot.time);
        let guess = self.knots.len().saturating_sub(((last - time) / STEP) as usize).saturating_sub(1);
        let brackets = |count: &usize| matches!(self.knots.get(count.wrapping_sub(1)..count + 1), Some([before, after]) if before.time <= time && time < after.time);
        let count = [guess, guess.saturating_sub(1)].into_iter().find(brackets);
        &self.knots[..count.unwrap_or_else(|| started(&self.knots, time, |knot| knot.time))]
    }

    /// Those that count from one time to another.
    pub fn excerpt(&self, [from, to]: [f64; 2]) -> Self {
        let needed = self.up_to(from).last().map_or(f64::NEG_INFINITY, |knot| knot.time);
        let knots = self.up_to(to);
        Self { knots: knots[knots.partition_point(|knot| knot.time < needed)..].into(), ..*self }
    }

    pub fn forget_before(&mut self, time: f64) {
        let needed = self.up_to(time).last().map_or(f64::NEG_INFINITY, |knot| knot.time);
        self.knots.drain(..self.knots.partition_point(|knot| knot.time < needed));
    }
}

impl Layer {
    /// Call when a parameter has been set at this time.
    pub fn outdate(&mut self, time: f64) {
        if let Some(counts) = &mut self.counts {
            counts.outdated_from = Some(counts.outdated_from.map_or(time, |earlier| earlier.min(time)));
        }
    }

    /// The play that a synced one falls in step with.
    pub fn leader_of(&self, rig: &Rig, index: usize) -> Option<usize> {
        self.displaced_by(rig, self.plays[index].source, index).filter(|_| self.plays[index].is_synced)
    }

    pub fn set_steps(&mut self, index: usize, steps: Option<u32>) {
        self.plays[index].steps = steps;
    }

    /// A group's count of steps. `showing` is for `time`, or for just before it.
    pub(super) fn count(&self, rig: &Rig, showing: &[usize], group: u32, time: f64) -> f64 {
        let knots = self.counts.as_ref().map_or(&[][..], |counts| counts.up_to(time));
        let Some(knot) = knots.iter().rfind(|knot| knot.group == group) else { return 0.0 };
        if knot.time == time {
            return knot.count;
        }
        let (middle, mut pace, mut left) = (knot.time.midpoint(time), Pace::new(&rig.locomotion.steps), 1.0);
        for play in showing.iter().rev().map(|&index| &self.plays[index]) {
            let Some(beat) = play.beat.filter(|beat| beat.group == group && beat.since <= knot.time) else { continue };
            let share = left * play.weight(middle);
            left -= share;
            rig.each_voice(play, middle, |voice| {
                if let Some(steps) = voice.steps {
                    // A faster clip has shorter steps, which is as if it weighed less in their length.
                    let own = voice.speed.abs();
                    pace.add(steps, beat.offset, share * voice.weight / own as f32, rig.speed(play, middle) * own);
                }
            });
        }
        pace.advance(knot.count, time - knot.time)
    }

    /// Catches up with the cues. Its cost is that of the time from the earliest of them on. `showing` is working memory.
    pub fn plan(&mut self, rig: &Rig, showing: &mut Vec<usize>) {
        let Some(counts) = &mut self.counts else { return };
        let Some(mut time) = counts.outdated_from.take() else { return };
        counts.knots.truncate(counts.up_to(time).len());
        self.showing(time.next_down(), showing);
        for index in showing.iter().copied().chain(self.started(time.next_down()).len()..self.plays.len()) {
            self.plays[index].beat.take_if(|beat| beat.since > time);
        }
        while time.is_finite() {
            for &index in &*showing {
                if let Some(beat) = self.plays[index].beat {
                    self.tie(beat.group, time, self.count(rig, showing, beat.group, time));
                }
            }
            for index in self.started(time.next_down()).len()..self.started(time).len() {
                if self.plays[index].needs_a_beat() && self.plays[index].beat.is_none() {
                    self.join(rig, index, showing);
                }
            }
            self.showing(time, showing);
            let mut stop = NextStop::after(time);
            self.mind_changes(rig, time, showing, &mut stop);
            time = stop.time;
        }
    }

    fn tie(&mut self, group: u32, time: f64, count: f64) {
        let knots = &mut self.counts.get_or_insert_default().knots;
        if !knots.iter().rev().take_while(|knot| knot.time == time).any(|knot| knot.group == group) {
            knots.push(Knot { time, count, group });
        }
    }

    fn found_group(&mut self, time: f64, count: f64) -> Beat {
        let counts = self.counts.get_or_insert_default();
        counts.groups = counts.groups.wrapping_add(1);
        let group = counts.groups;
        self.tie(group, time, count);
        Beat { since: time, group, laps: 0, offset: 0.0 }
    }

    /// Starts a play at the count that its leader has within its lap, or else at 0.
    fn join(&mut self, rig: &Rig, index: usize, showing: &[usize]) {
        let play = self.plays[index];
        let steps_of = |play: &Play| play.steps.map(|steps| &rig.locomotion.steps[steps as usize]);
        let leader = self.leader_of(rig, index);
        if let Some(leader) = leader.filter(|&leader| self.plays[leader].beat.is_none()) {
            let timing = self.plays[leader].timing;
            if let Some(steps) = steps_of(&self.plays[leader]) {
                let count = steps.count_at(timing.clip_time(rig.elapsed(&self.plays[leader], play.at)) - timing.from);
                self.plays[leader].beat = Some(self.found_group(play.at, count));
            }
        }
        let led = leader.and_then(|leader| Some((self.plays[leader].beat?, rig.steps_in_a_lap(&self.plays[leader]))));
        let first_count = play.phase * rig.steps_in_a_lap(&play) as f64;
        let (mut beat, lap) = led.unwrap_or_else(|| (self.found_group(play.at, first_count), 0));
        let count = self.count(rig, showing, beat.group, play.at);
        if lap > 0 {
            beat.offset -= ((count + beat.offset) / lap as f64).floor() * lap as f64;
        }
        let laps = steps_of(&play).map_or(0.0, |steps| (steps.time(count + beat.offset) / play.timing.length).floor());
        self.plays[index].beat = Some(Beat { since: play.at, laps: laps as i32, ..beat });
    }

    /// When a play ends, or ends the lap that it is in at `time`, as far as the cues so far tell.
    pub fn end_of(&self, rig: &Rig, play: &Play, time: f64) -> f64 {
        let on_its_own_clock = play.at + play.timing.end_after(time - play.at);
        if play.beat.is_none() || rig.steps_in_a_lap(play) == 0 {
            return on_its_own_clock;
        }
        let mut showing = Vec::new();
        let mut laps = |time: f64| {
            self.showing(time, &mut showing);
            let moment = self.moment(rig, &showing, play, time);
            let laps = match play.source {
                Source::Clip(clip) => play.voice(clip).unwrapped(rig, moment) / play.timing.length,
                _ => moment.count.unwrap_or(0.0) / rig.steps_in_a_lap(play) as f64,
            };
            if play.timing.speed < 0.0 { 1.0 - laps } else { laps }
        };
        let mut early = time.max(play.at);
        let goal = if play.timing.looping == Looping::Once { 1.0 } else { laps(early).floor() + 1.0 };
        let mut late = early + LONGEST_LAP;
        if laps(late) < goal {
            return on_its_own_clock;
        }
        for _ in 0..52 {
            let middle = early.midpoint(late);
            *if laps(middle) < goal { &mut early } else { &mut late } = middle;
        }
        late
    }
}
