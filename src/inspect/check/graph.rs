//! Faults that can be read off a machine's graph, with nothing played.

use std::collections::BTreeSet;

use super::{Finding, Severity, Subject};
use crate::animation::Looping;
use crate::animation::machine::{Condition, Machine, Transition};
use crate::scene::file;

/// Transitions that the search for loops may follow. A dense graph has more ways round than anyone would read of.
const PATIENCE: usize = 100_000;
const MAX_LOOPS: usize = 16;

pub struct Reader<'a> {
    pub index: usize,
    pub machine: &'a Machine,
    pub spec: &'a file::Machine,
}

impl Reader<'_> {
    pub fn findings(&self) -> Vec<Finding> {
        let (machine, mut findings) = (self.machine, Vec::new());
        let reached = machine.first_steps(0);
        for (state, play) in machine.states.iter().enumerate() {
            let name = self.name(state);
            let of_it = |severity, code, message| Finding {
                state: Some(name.into()),
                subject: Some(Subject::State { machine: self.index, state }),
                ..Finding::new(severity, code, message)
            };
            if state > 0 && reached[state].is_none() {
                findings.push(of_it(
                    Severity::Warning,
                    "unreachable-state",
                    format!("no transition leads from {} to {name}", self.name(0)),
                ));
            }
            if play.timing.looping == Looping::Once && machine.exits[state].is_empty() {
                findings.push(of_it(
                    Severity::Note,
                    "dead-end",
                    format!("{name} plays once, and no transition leads out of it"),
                ));
            }
        }
        for index in 0..machine.transitions.len() {
            if let Some(reason) = self.why_impossible(index) {
                let message = format!("{} is never taken: {reason}", self.title(index));
                findings
                    .push(self.of_transition(index, Finding::new(Severity::Warning, "impossible-transition", message)));
            }
        }
        for round in self.instant_loops() {
            let states = [round[round.len() - 1]].into_iter().chain(round.iter().copied());
            let names: Vec<&str> = states.map(|index| self.name(machine.transitions[index].to)).collect();
            let message = format!(
                "{} can go round with no time passing; give one of these an exit or a condition",
                names.join(" → ")
            );
            findings.push(self.of_transition(round[0], Finding::new(Severity::Warning, "instant-loop", message)));
        }
        findings
    }

    pub fn name(&self, state: usize) -> &str {
        &self.spec.states[state].name
    }

    fn title(&self, index: usize) -> String {
        let transition = &self.spec.transitions[index];
        let from = if transition.is_from_any() { "any state".into() } else { transition.from.join(" or ") };
        format!("the transition from {from} to {}", transition.to)
    }

    fn of_transition(&self, transition: usize, finding: Finding) -> Finding {
        let subject = Some(Subject::Transition { machine: self.index, transition });
        Finding { state: Some(self.spec.transitions[transition].to.clone()), subject, ..finding }
    }

    /// The states that a transition leads out of.
    pub fn sources(&self, index: usize) -> impl Iterator<Item = usize> {
        (0..self.machine.states.len()).filter(move |&state| self.machine.exits[state].contains(&index))
    }

    pub fn why_impossible(&self, index: usize) -> Option<String> {
        if self.machine.transitions[index].during.is_some_and(|[opens, _]| opens.is_infinite()) {
            return Some("it waits for an end that never comes".into());
        }
        let transition = Some(&self.machine.transitions[index]).filter(|transition| transition.is_automatic)?;
        if transition.needs & transition.forbids != 0 || !can_hold(&transition.conditions) {
            return Some("its conditions contradict each other".into());
        }
        if let Some((exit, [opens, closes])) = transition.exit.zip(transition.during) {
            let first = if exit > 1.0 { exit } else { exit + (opens - exit).ceil().max(0.0) };
            if !(opens..=closes).contains(&first) {
                return Some("its exit never comes within `during`".into());
            }
        }
        let winners: Vec<usize> =
            self.sources(index).map(|state| self.winner_over(index, state)).collect::<Option<_>>()?;
        Some(format!("{} always comes first", self.title(*winners.first()?)))
    }

    /// Another transition out of this state that is always taken in its place.
    fn winner_over(&self, index: usize, state: usize) -> Option<usize> {
        let (transitions, exits) = (&self.machine.transitions, &self.machine.exits[state]);
        let (own, place) = (&transitions[index], exits.iter().position(|&known| known == index)?);
        // A late start or a fade that must end may let a state miss an exit.
        let is_plain = |entry: &Transition| entry.is_interruptible && entry_laps(entry) == 0.0 && !entry.play.is_synced;
        let starts_at_0 = transitions.iter().filter(|entry| entry.to == state).all(is_plain);
        let wins = |&(order, &other): &(usize, &usize)| {
            let other = &transitions[other];
            let is_unconditional = other.conditions.is_empty() && other.needs | other.forbids == 0;
            let is_sooner = is_unconditional && starts_at_0 && opening(other) < opening(own);
            other.is_automatic && (is_sooner || (order < place && holds_whenever(other, own)))
        };
        exits.iter().enumerate().find(wins).map(|(_, &other)| other)
    }

    /// Each as its transitions.
    fn instant_loops(&self) -> Vec<Vec<usize>> {
        let (mut loops, mut seen, mut patience) = (Vec::new(), BTreeSet::new(), 0..PATIENCE);
        let transitions = &self.machine.transitions;
        let is_usable: Vec<bool> = (0..transitions.len())
            .map(|index| {
                transitions[index].is_automatic && transitions[index].needs == 0 && self.why_impossible(index).is_none()
            })
            .collect();
        let mut ways: Vec<Vec<usize>> =
            (0..transitions.len()).rev().filter(|&index| is_usable[index]).map(|index| vec![index]).collect();
        while let Some(way) = ways.pop().filter(|_| patience.next().is_some() && loops.len() < MAX_LOOPS) {
            let last = &transitions[way[way.len() - 1]];
            for &next in self.machine.exits[last.to]
                .iter()
                .filter(|&&next| is_usable[next] && follows_at_once(last, &transitions[next]))
            {
                let conditions = || {
                    way.iter()
                        .chain([&next])
                        .flat_map(|&index| transitions[index].conditions.iter().copied())
                        .collect::<Vec<_>>()
                };
                if next == way[0]
                    && seen.insert(way.iter().map(|&index| transitions[index].to).collect::<BTreeSet<_>>())
                {
                    loops.push(way.clone());
                } else if next > way[0]
                    && way.iter().all(|&index| transitions[index].to != transitions[next].to)
                    && can_hold(&conditions())
                {
                    ways.push([&way[..], &[next]].concat());
                }
            }
        }
        loops
    }
}

fn can_hold(conditions: &[Condition]) -> bool {
    conditions.iter().all(|condition| {
        let alike = || conditions.iter().filter(|other| other.parameter == condition.parameter);
        Condition::telling_values(alike()).into_iter().any(|value| alike().all(|other| other.holds_for(value)))
    })
}

/// The first laps at which it can be taken.
fn opening(transition: &Transition) -> f64 {
    transition.exit.unwrap_or(0.0).max(transition.during.map_or(0.0, |[opens, _]| opens))
}

/// The laps at which it starts its state.
fn entry_laps(transition: &Transition) -> f64 {
    let timing = transition.play.timing;
    let share = transition.play.phase + if timing.length > 0.0 { timing.start / timing.lap() } else { 0.0 };
    if timing.speed < 0.0 { 1.0 - share } else { share }
}

fn follows_at_once(entry: &Transition, next: &Transition) -> bool {
    let laps = entry_laps(entry);
    let is_free = entry.is_interruptible || entry.play.easing() == 0.0 || next.from.is_none();
    is_free
        && next.exit.is_none_or(|exit| exit == laps)
        && next.during.is_none_or(|[opens, closes]| (opens..=closes).contains(&laps))
}

fn holds_whenever(wider: &Transition, narrower: &Transition) -> bool {
    let [opens, closes] = narrower.during.unwrap_or([opening(narrower), f64::INFINITY]);
    let is_open = wider.during.is_none_or(|[from, to]| from <= opens && closes <= to);
    let is_implied = |condition: &Condition| {
        let given = || narrower.conditions.iter().filter(|other| other.parameter == condition.parameter);
        let values = Condition::telling_values(given().chain([condition])).into_iter();
        values.filter(|&value| given().all(|other| other.holds_for(value))).all(|value| condition.holds_for(value))
    };
    is_open
        && (wider.exit.is_none() || wider.exit == narrower.exit)
        && wider.needs & !narrower.needs == 0
        && wider.forbids & !narrower.forbids == 0
        && wider.conditions.iter().all(is_implied)
}
