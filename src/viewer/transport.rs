//! Pausing, stepping and scrubbing.

use super::command::Transport;
use super::state::State;
use crate::animation::{Looping, Play};

impl State {
    pub fn transport(&mut self, transport: Transport) {
        let playing = self.play_on(self.layer);
        match transport {
            Transport::TogglePause => {
                self.paused = !self.paused;
                self.say(if self.paused { "Paused" } else { "Playing" });
            }
            Transport::Step(frames) => {
                let rate = playing.map_or(30.0, |(clip, _)| self.selected().model.clips[clip].frame_rate());
                // Counted from the play's start and at its speed, so that each step lands on a frame of the clip.
                let timing = playing.map(|(_, play)| play).filter(|play| play.timing.speed != 0.0);
                let (origin, speed) = timing.map_or((0.0, 1.0), |play| {
                    (play.at - (play.timing.from + play.timing.start) / play.timing.speed, play.timing.speed.abs())
                });
                let per_second = f64::from(rate) * speed;
                (self.time, self.paused) = (
                    (origin + (((self.time - origin) * per_second).round() + f64::from(frames)) / per_second + 1e-7)
                        .max(0.0),
                    true,
                );
                self.say(self.play_on(self.layer).map_or(format!("{:.2} s", self.time), |(_, play)| {
                    format!("Frame {:.0}", play.timing.clip_time(self.time - play.at) * f64::from(rate))
                }));
            }
            Transport::Rewind => {
                self.time = 0.0;
                self.say("Back to the start");
            }
            Transport::Scrub(time) => (self.time, self.paused) = (time.max(0.0), true),
            Transport::ScrubClip(clip_time) => {
                self.time = playing.map_or(self.time, |(_, play)| time_showing(&play, self.time, clip_time));
                self.paused = true;
            }
            Transport::SetRate(rate) => self.rate = rate,
        }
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
