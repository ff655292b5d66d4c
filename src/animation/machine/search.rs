//! Finds the first moment at which a transition can be taken.

use super::{Machine, Transition, Triggers, Turn};
use crate::animation::layer::{Lap, Laps};

/// Seconds that a transition waits if it would enter a state twice in one instant.
const BREATH: f64 = 1.0 / 60.0;
/// Laps that rounding may be off by.
const ROUNDING: f64 = 1e-9;

/// A stay in a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit {
    pub state: usize,
    pub since: f64,
    /// Seconds that it takes to come in.
    pub easing: f64,
    /// The state before it, and the transition from there unless it was a cut.
    pub previous: Option<usize>,
    pub transition: Option<usize>,
    /// Those that were still set when it began.
    pub(super) triggers: Triggers,
}

pub struct Search<'a> {
    pub machine: &'a Machine,
    pub visit: Visit,
    pub triggers: Triggers,
    pub laps: Laps<'a>,
    /// Where the laps are counted on from, for each transition anew.
    pub known: Lap,
}

impl Search<'_> {
    /// The transition that is taken first, from one time up to but not including another. `was_entered` tells whether a
    /// state was entered in the instant in which this visit began.
    pub fn first(&mut self, [from, mut before]: [f64; 2], was_entered: impl Fn(usize) -> bool) -> Option<(f64, usize)> {
        let (machine, since, mut first) = (self.machine, self.visit.since, None);
        for (index, is_a_rival) in candidates(machine, self.visit) {
            let transition = &machine.transitions[index];
            let must_wait = from <= since + BREATH && was_entered(transition.to) && self.held_at_once(transition);
            let moment = match transition.exit {
                // Its moment would otherwise be lost.
                Some(_) if must_wait => Some(since + BREATH),
                _ => {
                    let from = if must_wait { since + BREATH } else { from };
                    let span = match is_a_rival {
                        true => [from, before.min(since + self.visit.easing)],
                        false => [from.max(self.free_from(transition)), before],
                    };
                    self.moment(transition, self.triggers, span)
                }
            };
            if let Some(moment) = moment.filter(|moment| *moment < before) {
                before = moment;
                first = Some((moment, index));
            }
        }
        first
    }

    /// For a `goto`, which minds no conditions and does not miss a moment that has passed for good.
    pub fn moment_on_the_way(&mut self, transition: &Transition, [from, before]: [f64; 2]) -> Option<f64> {
        let opens = transition.during.map_or(0.0, |[opens, _]| opens);
        let (exit, opens) = match transition.exit {
            Some(exit) if exit > 1.0 => (None, exit.max(opens)),
            exit => (exit, opens),
        };
        let from = from.max(self.free_from(transition));
        self.laps.known = self.known;
        match transition.counts_laps() {
            true => self.moment_in_the_laps(exit, [opens, f64::INFINITY], [from, before]),
            false => Some(from).filter(|from| *from < before),
        }
    }

    fn held_at_once(&mut self, transition: &Transition) -> bool {
        let (since, known) = (self.visit.since, self.known);
        self.known = self.laps.first();
        let moment = self.moment(transition, self.visit.triggers, [self.free_from(transition), since.next_up()]);
        self.known = known;
        moment.is_some()
    }

    /// When the fade that began this visit lets it be taken.
    fn free_from(&self, transition: &Transition) -> f64 {
        let entry = self.visit.transition.map(|entry| &self.machine.transitions[entry]);
        let is_blocked = entry.is_some_and(|entry| !entry.is_interruptible && transition.from.is_some());
        self.visit.since + if is_blocked { self.visit.easing } else { 0.0 }
    }

    /// The seconds in a lap of the state, if this transition's fade is counted in those, and else 1.
    pub fn unit_of_fade(&mut self, transition: usize, time: f64) -> f64 {
        self.laps.known = self.known;
        if self.machine.transitions[transition].is_relative { self.laps.seconds_at(time) } else { 1.0 }
    }

    fn moment(&mut self, transition: &Transition, triggers: Triggers, [from, before]: [f64; 2]) -> Option<f64> {
        if triggers & transition.needs != transition.needs || triggers & transition.forbids != 0 {
            return None;
        }
        let parameters = &self.laps.rig.locomotion.parameters;
        let mut time = from;
        self.laps.known = self.known;
        while time < before {
            let (mut opens, mut closes, mut next) = (time, before, before);
            for condition in &transition.conditions {
                let course = parameters[condition.parameter].course(time);
                let holds = condition.times(&course);
                opens = opens.max(holds.start);
                closes = closes.min(holds.end);
                next = next.min(course.until);
            }
            if opens < closes && !transition.counts_laps() {
                return Some(opens);
            }
            let during = transition.during.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
            if let Some(moment) = self.moment_in_the_laps(transition.exit, during, [opens, closes]) {
                return Some(moment);
            }
            time = next;
        }
        None
    }

    fn moment_in_the_laps(&mut self, exit: Option<f64>, during: [f64; 2], [mut time, before]: [f64; 2]) -> Option<f64> {
        while time < before {
            let stretch = self.laps.stretch_at(time);
            let laps = self.laps.at(&stretch, time);
            let slack = ROUNDING * laps.abs().max(1.0);
            let moment = match next_laps(exit, during, laps, stretch.rate >= 0.0, slack) {
                Some(wanted) if (wanted - laps).abs() <= slack => Some(time),
                Some(wanted) => self.laps.time_of(&stretch, wanted),
                None => None,
            };
            if let Some(moment) = moment {
                return Some(moment.max(time)).filter(|moment| *moment < before);
            }
            time = stretch.end;
        }
        None
    }
}

/// The automatic transitions in the order in which they are tried, and whether each is a rival of the visit's own.
fn candidates(machine: &Machine, visit: Visit) -> impl Iterator<Item = (usize, bool)> {
    let way = |index: usize| &machine.transitions[index];
    let turn = visit.transition.and_then(|entry| way(entry).rivals);
    let rivals = move |wanted: Turn| {
        let exits = visit.previous.filter(|_| turn == Some(wanted)).map_or(&[][..], |state| &machine.exits[state]);
        let earlier = exits.iter().copied().take_while(move |index| Some(*index) != visit.transition);
        earlier.filter(move |&index| way(index).from.is_some() && !way(index).counts_laps()).map(|index| (index, true))
    };
    let own = move |is_from_any: bool| {
        let exits = machine.exits[visit.state].iter().copied();
        exits.filter(move |&index| way(index).from.is_none() == is_from_any).map(|index| (index, false))
    };
    let all = own(true).chain(rivals(Turn::First)).chain(own(false)).chain(rivals(Turn::Last));
    all.filter(move |(index, _)| way(*index).is_automatic)
}

/// The nearest number of laps, from `laps` on in one direction, that is at the exit and within the window.
fn next_laps(exit: Option<f64>, [opens, closes]: [f64; 2], laps: f64, is_forward: bool, slack: f64) -> Option<f64> {
    let nearest = if is_forward { laps.max(opens) } else { laps.min(closes) };
    let wanted = match exit {
        None => nearest,
        Some(exit) if exit > 1.0 => exit,
        Some(exit) if is_forward => exit + (nearest - slack - exit).ceil().max(0.0),
        Some(exit) => exit + (nearest + slack - exit).floor().max(0.0),
    };
    let is_ahead = if is_forward { wanted >= laps - slack } else { wanted <= laps + slack };
    (is_ahead && (opens - slack..=closes + slack).contains(&wanted)).then_some(wanted)
}
