//! A machine's states and transitions, with every name resolved.

use std::collections::VecDeque;

use glam::Vec2;
use serde::{Deserialize, Serialize};

use super::Condition;
use crate::animation::Play;

/// A bit for each trigger of a machine.
pub type Triggers = u128;
pub const MAX_TRIGGERS: usize = Triggers::BITS as usize;

/// Whether the old state's transitions are tried before those of the new state, or after them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Turn {
    First,
    Last,
}

#[derive(Clone, Debug)]
pub struct Transition {
    /// `None` is any state.
    pub from: Option<Vec<usize>>,
    pub to: usize,
    pub conditions: Vec<Condition>,
    /// The triggers that must be set, which it then clears, and those that must not be.
    pub needs: Triggers,
    pub forbids: Triggers,
    pub exit: Option<f64>,
    pub during: Option<[f64; 2]>,
    pub again: bool,
    pub is_interruptible: bool,
    /// During its fade, the transitions that come before it out of the old state may still be taken.
    pub rivals: Option<Turn>,
    pub is_automatic: bool,
    /// It multiplies its length on a way between places.
    pub cost: f32,
    /// Its fade is in laps of the state that it leaves.
    pub is_relative: bool,
    /// The state that it leads to, with this transition's fade and start.
    pub play: Play,
}

impl Transition {
    pub fn counts_laps(&self) -> bool {
        self.exit.is_some() || self.during.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Machine {
    /// What each plays when it is entered by no transition.
    pub states: Vec<Play>,
    pub transitions: Vec<Transition>,
    /// For each state, the transitions that lead out of it, in the order in which they are tried.
    pub exits: Vec<Vec<usize>>,
    /// One for each state if a `goto` takes the shortest way between them, and else none.
    pub places: Vec<Vec2>,
}

impl Machine {
    pub fn new(states: Vec<Play>, transitions: Vec<Transition>) -> Self {
        let mut exits = vec![Vec::new(); states.len()];
        for (index, transition) in transitions.iter().enumerate().filter(|(_, transition)| transition.from.is_none()) {
            let leaves = |(state, _): &(usize, _)| transition.again || *state != transition.to;
            exits.iter_mut().enumerate().filter(leaves).for_each(|(_, exits)| exits.push(index));
        }
        for (index, transition) in transitions.iter().enumerate() {
            for &state in transition.from.iter().flatten() {
                if exits[state].last() != Some(&index) {
                    exits[state].push(index);
                }
            }
        }
        Self { states, transitions, exits, places: Vec::new() }
    }

    /// The transition that a `goto` takes next.
    pub fn first_step(&self, from: usize, goal: usize) -> Option<usize> {
        if self.places.is_empty() { self.first_steps(from)[goal] } else { self.first_step_by_places(from, goal) }
    }

    /// It goes on from the state that promises the shortest way, and takes the first way that arrives.
    fn first_step_by_places(&self, from: usize, goal: usize) -> Option<usize> {
        let apart = |one: usize, other: usize| self.places[one].distance(self.places[other]);
        // For each state that has been reached, the length of the way there and its first step.
        let mut ways: Vec<Option<(f32, Option<usize>)>> = vec![None; self.states.len()];
        ways[from] = Some((0.0, None));
        let mut open = vec![from];
        loop {
            let promise = |state: usize| ways[state].map_or(f32::INFINITY, |(length, _)| length) + apart(state, goal);
            let best = (0..open.len()).min_by(|&a, &b| promise(open[a]).total_cmp(&promise(open[b])))?;
            let state = open.remove(best);
            let (length, first) = ways[state]?;
            for &index in &self.exits[state] {
                let Transition { to, cost, .. } = self.transitions[index];
                let way = (length + cost * apart(state, to), first.or(Some(index)));
                match ways[to] {
                    None if to == goal => return way.1,
                    None => open.push(to),
                    Some((known, _)) if known <= way.0 => continue,
                    Some(_) => {}
                }
                ways[to] = Some(way);
            }
        }
    }

    /// For each state, the transition out of `from` that starts the way to it over the fewest.
    pub fn first_steps(&self, from: usize) -> Vec<Option<usize>> {
        let mut first_steps = vec![None; self.states.len()];
        let mut reached = VecDeque::from([from]);
        while let Some(state) = reached.pop_front() {
            for &transition in &self.exits[state] {
                let to = self.transitions[transition].to;
                if to != from && first_steps[to].is_none() {
                    first_steps[to] = first_steps[state].or(Some(transition));
                    reached.push_back(to);
                }
            }
        }
        first_steps
    }
}
