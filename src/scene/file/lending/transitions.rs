//! The transitions of an engine's graph, with their times in laps.

use crate::animation::Looping;
use crate::formats::graph::{self, AtEnd, FadeUnit};
use crate::scene::file::{ANY, State, Transition};

fn tidy(number: f64) -> f64 {
    (number * 1e6).round() / 1e6
}

/// Each state comes with the seconds in its lap.
pub fn transition(own: &graph::Transition, states: &[(State, f64)]) -> Transition {
    let (from, above_zero) = (own.from.map(|state| &states[state]), |number: f64| (number > 0.0).then_some(number));
    let lap = from.map_or(1.0, |(_, seconds)| *seconds);
    let (mut fade, mut exit, mut during) = (own.fade, own.exit, None);
    if let Some((AtEnd { breaks_loop, not_before, pace }, (state, _))) = own.at_end.zip(from) {
        let opens = if state.stop || lap <= 0.0 { 0.0 } else { tidy((lap - fade * pace).max(not_before * pace) / lap) };
        match state.looping {
            _ if state.stop => {}
            Some(Looping::Once) => during = Some([opens, f64::INFINITY]),
            _ if breaks_loop => exit = Some(opens),
            _ => during = Some([f64::INFINITY; 2]),
        }
        if not_before > 0.0 {
            fade = fade.min(lap / pace - not_before);
        }
    }
    if own.unit == FadeUnit::ClipSeconds && lap > 0.0 {
        fade /= lap;
    }
    Transition {
        when: own.when.clone(),
        exit,
        during,
        fade: above_zero(tidy(fade)),
        fade_in_laps: own.unit != FadeUnit::Seconds && fade > 0.0,
        phase: above_zero(own.phase),
        again: own.again,
        interruptible: own.is_interruptible,
        rivals: own.rivals,
        ends_fades: own.ends_fades,
        cost: own.cost,
        automatic: !own.is_never_taken,
        ..Transition::new(from.map_or(ANY, |(state, _)| &state.name), &states[own.to].0.name)
    }
}
