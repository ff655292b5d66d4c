//! When the newest play of a layer passes the events of its clips.

use std::ops::ControlFlow;

use super::laps::{first_time, middle};
use super::{Layer, Voice};
use crate::animation::locomotion::NextStop;
use crate::animation::{Event, Looping, Play, Rig, Timing};

/// Seconds of a clip that rounding may be off by. Both ends of a span give way by it, so that no event fires twice.
const ROUNDING: f64 = 1e-9;
/// An event that is this little past the end of a range is on it, as a clip's length is seldom written in full.
const PAST_THE_END: f64 = 1e-3;

impl Layer {
    /// Visits each event that fires from `from` up to but not including `to`, with its time. They come in no order.
    pub fn each_event<'a>(
        &self,
        rig: &Rig,
        [from, to]: [f64; 2],
        events_of: impl Fn(usize) -> &'a [Event],
        showing: &mut Vec<usize>,
        mut visit: impl FnMut(f64, &'a Event) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for index in self.started(from).len().saturating_sub(1)..self.started(to).len() {
            let play = &self.plays[index];
            if rig.clips_of(play.source).all(|clip| events_of(clip).is_empty()) {
                continue;
            }
            let end = self.plays.get(index + 1).map_or(to, |next| next.at.min(to));
            let mut time = from.max(play.at);
            while time < end {
                let mut stop = NextStop::after(time);
                self.showing(time, showing);
                if play.beat.is_some() || play.speed_by.is_some() {
                    self.mind_changes(rig, time, showing, &mut stop);
                }
                let span = [time, stop.time.min(end)];
                if let Some(voice) = rig.lead_voice(play, middle(time, span[1])) {
                    let unwrapped = |at: f64| voice.unwrapped(rig, self.moment_as_of(rig, showing, play, span[0], at));
                    for event in events_of(voice.clip) {
                        each_passing(play, &voice, event.time, span, unwrapped, |time| visit(time, event))?;
                    }
                }
                time = span[1];
            }
        }
        ControlFlow::Continue(())
    }
}

/// Visits each time in `span` at which a voice is at `clip_time`. It runs one way throughout.
fn each_passing(
    play: &Play,
    voice: &Voice,
    clip_time: f64,
    span: [f64; 2],
    unwrapped: impl Fn(f64) -> f64,
    mut visit: impl FnMut(f64) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let [before, after] = span.map(&unwrapped);
    let way = (after - before).signum();
    let is_within = |place: f64| (place - before) * way >= -ROUNDING && (place - after) * way < -ROUNDING;
    for first in places_in_a_lap(&voice.timing, clip_time).into_iter().flatten() {
        let lap = voice.timing.lap();
        let laps = match voice.timing.looping {
            Looping::Once => 0..=0,
            _ => ((before.min(after) - first) / lap).floor() as i64..=((before.max(after) - first) / lap).ceil() as i64,
        };
        for place in laps.map(|laps| first + laps as f64 * lap).filter(|place| is_within(*place)) {
            // A loop's end is also its start, but a play that starts there has not passed the end.
            let is_behind = first == if way > 0.0 { lap } else { 0.0 } && voice.timing.looping == Looping::Loop;
            if !(is_behind && span[0] == play.at && (place - before).abs() <= ROUNDING) {
                visit(first_time(span[0], span[1], |time| (unwrapped(time) - place) * way >= -ROUNDING))?;
            }
        }
    }
    ControlFlow::Continue(())
}

/// Counted from the start of the range. A ping-pong passes twice.
fn places_in_a_lap(timing: &Timing, clip_time: f64) -> [Option<f64>; 2] {
    let place = clip_time - timing.from;
    let is_in_range = timing.length > 0.0 && (-ROUNDING..=timing.length + PAST_THE_END).contains(&place);
    let place = is_in_range.then(|| place.clamp(0.0, timing.length));
    let returns = |place: &f64| timing.looping == Looping::PingPong && 0.0 < *place && *place < timing.length;
    [place, place.filter(returns).map(|place| timing.lap() - place)]
}
