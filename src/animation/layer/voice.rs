//! The clips that a play shows, and the time in each.

use super::Layer;
use crate::animation::locomotion::Leaf;
use crate::animation::{Dial, Looping, Play, Rig, Source, SpeedBy, Timing};

/// One clip of a play.
#[derive(Clone, Copy, Debug)]
pub struct Voice {
    pub clip: usize,
    /// Among the voices of its play.
    pub weight: f32,
    pub timing: Timing,
    pub steps: Option<u32>,
    /// Its own within a space; `timing` has it already.
    pub speed: f64,
    /// `None` if it runs on the clock of its play.
    clock: Option<SpeedBy>,
}

/// How far a play has come.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    time: f64,
    elapsed: f64,
    /// Its own count of steps, while it keeps in step.
    pub count: Option<f64>,
    laps: f64,
}

impl Voice {
    /// The time within the range before it is wrapped or clamped.
    #[inline(always)]
    pub fn unwrapped(&self, rig: &Rig, moment: Moment) -> f64 {
        match self.steps.zip(moment.count) {
            Some((steps, count)) if self.speed < 0.0 => {
                rig.locomotion.steps[steps as usize].time(-count) + self.timing.length
            }
            Some((steps, count)) => rig.locomotion.steps[steps as usize].time(count) - moment.laps * self.timing.length,
            None => {
                let own = |clock: SpeedBy| rig.locomotion.dial(clock.dial).integral(moment.time) - clock.origin;
                self.timing.unwrapped(self.clock.map_or(moment.elapsed, own))
            }
        }
    }

    #[inline(always)]
    pub fn clip_time(&self, rig: &Rig, moment: Moment) -> f64 {
        self.timing.wrapped(self.unwrapped(rig, moment))
    }
}

impl Play {
    #[inline(always)]
    pub fn voice(&self, clip: usize) -> Voice {
        Voice { clip, weight: 1.0, timing: self.timing, steps: self.steps, speed: 1.0, clock: None }
    }
}

impl Rig<'_> {
    /// A space's leaf, as a play of that space has it.
    #[inline(always)]
    pub fn voice_of(&self, play: &Play, space: usize, leaf: usize, weight: f32) -> Voice {
        let Leaf { clip, speed, looping, steps, whole, .. } = self.locomotion.spaces[space].leaves[leaf];
        let length = f64::from(self.clips[clip].duration);
        let start = play.timing.start + play.phase * length;
        let timing = Timing {
            length,
            start: if speed < 0.0 { length - start } else { start },
            speed: play.timing.speed * speed,
            looping: looping.unwrap_or(play.timing.looping),
            ..play.timing
        };
        let dial = play.leaf_clocks.map(|first| Dial::Clock(first as usize + leaf));
        let clock = dial.map(|dial| SpeedBy { dial, origin: self.locomotion.dial(dial).integral(play.at) });
        let steps = if timing.looping == Looping::Once { whole } else { steps };
        Voice { clip, weight, timing, steps, speed, clock }
    }

    /// Visits those that have any weight at `time`.
    #[inline(always)]
    pub fn each_voice(&self, play: &Play, time: f64, mut visit: impl FnMut(Voice)) {
        match play.source {
            Source::Stop => {}
            Source::Clip(clip) => visit(play.voice(clip)),
            Source::Space(space) => {
                let weights = self.locomotion.weights(space, time);
                for sample in (0..self.locomotion.spaces[space].leaves.len()).filter(|&sample| weights[sample] > 0.0) {
                    visit(self.voice_of(play, space, sample, weights[sample]));
                }
            }
        }
    }

    /// The voice with the most weight; `None` for a stop.
    pub fn lead_voice(&self, play: &Play, time: f64) -> Option<Voice> {
        let mut lead: Option<Voice> = None;
        self.each_voice(play, time, |voice| lead = lead.filter(|lead| lead.weight >= voice.weight).or(Some(voice)));
        lead
    }

    /// 0 if it is free.
    pub(super) fn steps_in_a_lap(&self, play: &Play) -> usize {
        match play.source {
            Source::Space(space) if play.timing.looping == Looping::Once => {
                self.locomotion.spaces[space].leaves.iter().any(|leaf| leaf.whole.is_some()).into()
            }
            Source::Space(space) => self.locomotion.spaces[space].lap,
            _ => play.steps.map_or(0, |steps| self.locomotion.steps[steps as usize].count()),
        }
    }
}

impl Layer {
    /// `showing` is for `time`, or for just before it.
    #[inline(always)]
    pub fn moment(&self, rig: &Rig, showing: &[usize], play: &Play, time: f64) -> Moment {
        self.moment_as_of(rig, showing, play, time, time)
    }

    /// The same on the clock that the play is on at `as_of`. Across a change of clocks, laps are not counted alike.
    #[inline(always)]
    pub fn moment_as_of(&self, rig: &Rig, showing: &[usize], play: &Play, as_of: f64, time: f64) -> Moment {
        let beat = play.beat.filter(|beat| beat.since <= as_of);
        Moment {
            time,
            elapsed: rig.elapsed(play, time),
            count: beat.map(|beat| self.count(rig, showing, beat.group, time) + beat.offset),
            laps: beat.map_or(0.0, |beat| beat.laps.into()),
        }
    }

    /// A play's heaviest clip with its time; `None` for a stop. `showing` is for `time`.
    pub fn lead(&self, rig: &Rig, showing: &[usize], play: &Play, time: f64) -> Option<(usize, f64)> {
        let voice = rig.lead_voice(play, time)?;
        Some((voice.clip, voice.clip_time(rig, self.moment(rig, showing, play, time))))
    }
}
