//! The scene's clock: pausing, stepping and scrubbing.

use super::focus::Focus;
use super::notices::Notices;
use crate::animation::{Looping, Play};

/// Moves the clock, and leaves the scene as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transport {
    TogglePause,
    Step(i32),
    Rewind,
    Scrub(f64),
    /// To a time in the selected layer's clip.
    ScrubClip(f64),
    /// Slow motion for watching; it is not saved.
    SetRate(f64),
}

pub struct Clock {
    time: f64,
    paused: bool,
    rate: f64,
}

impl Clock {
    pub fn new(paused_at: Option<f64>) -> Self {
        Self { time: paused_at.unwrap_or(0.0), paused: paused_at.is_some(), rate: 1.0 }
    }

    pub fn time(&self) -> f64 {
        self.time
    }

    pub fn is_paused(&self) -> bool {
        self.paused
    }

    pub fn rate(&self) -> f64 {
        self.rate
    }

    pub fn advance(&mut self, seconds: f64) {
        if !self.paused {
            self.time += seconds * self.rate;
        }
    }

    pub fn resume(&mut self) {
        self.paused = false;
    }

    pub fn jump(&mut self, time: f64) {
        self.time = time;
    }

    pub fn restart(&mut self) {
        self.time = 0.0;
        self.resume();
    }

    pub fn apply(&mut self, transport: Transport, focus: Focus, notices: &mut Notices) {
        match transport {
            Transport::TogglePause => {
                self.paused = !self.paused;
                notices.say(if self.paused { "Paused" } else { "Playing" });
            }
            Transport::Step(frames) => self.step(frames, focus, notices),
            Transport::Rewind => {
                self.time = 0.0;
                notices.say("Back to the start");
            }
            Transport::Scrub(time) => self.pause_at(time.max(0.0)),
            Transport::ScrubClip(clip_time) => {
                self.pause_at(match focus.playing() {
                    Some((_, play)) if play.beat.is_some() => time_showing_in_step(focus, &play, clip_time),
                    Some((_, play)) => time_showing(&play, self.time, clip_time),
                    None => self.time,
                });
            }
            Transport::SetRate(rate) => self.rate = rate,
        }
    }

    pub fn pause_at(&mut self, time: f64) {
        self.time = time;
        self.paused = true;
    }

    /// Counted from the play's start and at its speed, so that each step lands on a frame of the clip.
    fn step(&mut self, frames: i32, focus: Focus, notices: &mut Notices) {
        let playing = focus.playing();
        let rate = f64::from(playing.map_or(30.0, |(clip, _)| focus.actor().clips[clip].frame_rate()));
        let running = playing.map(|(_, play)| play).filter(|play| play.timing.speed != 0.0);
        let origin = running.map_or(0.0, |play| play.at - (play.timing.from + play.timing.start) / play.timing.speed);
        let per_second = rate * running.map_or(1.0, |play| play.timing.speed.abs());
        let frame = ((self.time - origin) * per_second).round() + f64::from(frames);
        self.pause_at((origin + frame / per_second + 1e-7).max(0.0));

        let stepped = Focus { time: self.time, ..focus };
        notices.say(match stepped.clip_time() {
            Some(clip_time) => format!("Frame {:.0}", clip_time * rate),
            None => format!("{:.2} s", self.time),
        });
    }
}

/// The time in the present lap at which a play shows `clip_time`.
fn time_showing(play: &Play, now: f64, clip_time: f64) -> f64 {
    let timing = &play.timing;
    if timing.speed == 0.0 || timing.length <= 0.0 {
        return now;
    }
    // The very end of a loop is its start.
    let within = (clip_time - timing.from).min(timing.length - 1e-5).max(1e-6);
    let passes =
        if timing.looping == Looping::Once { 0.0 } else { (timing.unwrapped(now - play.at) / timing.length).floor() };
    let is_returning = timing.looping == Looping::PingPong && passes.rem_euclid(2.0) == 1.0;
    let elapsed = (passes * timing.length + if is_returning { timing.length - within } else { within } - timing.start)
        / timing.speed;
    play.at
        + if elapsed < 0.0 && timing.looping != Looping::Once {
            elapsed + timing.lap() / timing.speed.abs()
        } else {
            elapsed.max(0.0)
        }
}

/// The same for a play that keeps in step, whose time has to be searched for.
fn time_showing_in_step(focus: Focus, play: &Play, clip_time: f64) -> f64 {
    let (rig, layer, timing) = (focus.actor().rig(), &focus.actor().layers[focus.layer], &play.timing);
    let voice = rig.lead_voice(play, focus.time).filter(|_| timing.speed != 0.0 && timing.length > 0.0);
    let (Some(voice), Some(beat)) = (voice, play.beat) else { return focus.time };
    if focus.time < beat.since || voice.steps.is_none() {
        return time_showing(play, focus.time, clip_time);
    }
    let mut showing = Vec::new();
    let mut unwrapped = |time: f64| {
        layer.showing(time, &mut showing);
        voice.unwrapped(&rig, layer.moment(&rig, &showing, play, time))
    };
    let within = (clip_time - timing.from).min(timing.length - 1e-5).max(1e-6);
    let goal = (unwrapped(focus.time) / timing.length).floor() * timing.length + within;
    let mut is_before = |time: f64, goal: f64| (goal - unwrapped(time)) * timing.speed > 0.0;
    let reach = 8.0 * timing.length / timing.speed.abs();
    let (mut early, mut late) = ((focus.time - reach).max(beat.since), focus.time + reach);
    let goal = if is_before(early, goal) { goal } else { goal + timing.length.copysign(timing.speed) };
    if is_before(late, goal) {
        return focus.time;
    }
    for _ in 0..40 {
        let middle = early.midpoint(late);
        *if is_before(middle, goal) { &mut early } else { &mut late } = middle;
    }
    late
}
