//! Answers for any time with what a run from the start would give, from the states that it has kept.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use glam::Quat;

use super::step::{Scratch, State};
use super::{Carrier, RATE, Springs};

/// Steps between two checkpoints.
const SPACING: u64 = 120;
/// So that no time takes long to reach, the springs start afresh every quarter of an hour, ten seconds ahead of
/// being seen.
const ERA: u64 = 54_000;
const RUN_IN: u64 = 600;
/// The two steps around the time, and one for a cue that takes those back.
const RECENT: usize = 3;

/// Springs with what they have done so far. A clone starts over, as it is about to be changed.
#[derive(Debug)]
pub struct Swinging {
    pub springs: Arc<Springs>,
    pub history: Mutex<History>,
}

impl Swinging {
    pub fn new(springs: Arc<Springs>) -> Self {
        Self { springs, history: Mutex::default() }
    }
}

impl Clone for Swinging {
    fn clone(&self) -> Self {
        Self::new(self.springs.clone())
    }
}

#[derive(Debug, Default)]
pub struct History {
    checkpoints: BTreeMap<u64, State>,
    /// Each step is at its own remainder, with the start of the era that it was run for.
    recent: [(Option<[u64; 2]>, State); RECENT],
    /// No earlier step will be asked for.
    earliest: u64,
    scratch: Scratch,
}

fn time_of(step: u64) -> f64 {
    step as f64 / RATE
}

fn step_at(time: f64) -> u64 {
    // A time that is meant to be on a step may be a rounding short of it.
    (time * RATE + 1e-6).clamp(0.0, 1e15) as u64
}

impl History {
    /// Each joint's turn at a time.
    pub fn turns<C: Carrier>(
        &mut self,
        springs: &Springs,
        carrier: &mut C,
        time: f64,
    ) -> impl Iterator<Item = Quat> + use<'_, C> {
        let step = step_at(time).max(self.earliest);
        let (era, share) = (step - step % ERA, (time * RATE - step as f64).clamp(0.0, 1.0) as f32);
        let next = step + u64::from(share > 1e-4);
        self.reach(springs, carrier, step, era);
        self.reach(springs, carrier, next, era);
        let [before, after] = [step, next].map(|step| &self.recent[slot(step)].1.turns);
        before.iter().zip(after).map(move |(before, after)| before.lerp(*after, share))
    }

    fn holds(&self, step: u64, era: u64) -> bool {
        self.recent[slot(step)].0 == Some([step, era])
    }

    fn reach(&mut self, springs: &Springs, carrier: &mut impl Carrier, goal: u64, era: u64) {
        if self.holds(goal, era) {
            return;
        }
        let recent = self.recent.iter().filter_map(|(key, _)| *key).filter(|&[step, own]| own == era && step < goal);
        let recent = recent.map(|[step, _]| step).max();
        let kept = self.checkpoints.range(era..=goal.min(era + ERA - 1)).next_back();
        let from = match (recent, kept) {
            (Some(step), _) if kept.is_none_or(|(kept, _)| *kept <= step) => step,
            (_, Some((&step, state))) => {
                self.recent[slot(step)].1.copy_from(state);
                step
            }
            _ => {
                let step = era.saturating_sub(RUN_IN).max(self.earliest).min(goal);
                self.recent[slot(step)].1 = springs.start(carrier, time_of(step));
                step
            }
        };
        self.recent[slot(from)].0 = Some([from, era]);
        for step in from + 1..=goal {
            let Ok([(_, before), (key, state)]) = self.recent.get_disjoint_mut([slot(step - 1), slot(step)]) else {
                return;
            };
            state.copy_from(before);
            springs.step(state, carrier, [time_of(step - 1), time_of(step)], &mut self.scratch);
            *key = Some([step, era]);
            if step.is_multiple_of(SPACING) && (era..era + ERA).contains(&step) {
                self.checkpoints.entry(step).or_insert_with(|| state.clone());
            }
        }
    }

    /// Forgets what a change of the motion from this time on makes wrong.
    pub fn outdate(&mut self, time: f64) {
        self.checkpoints.split_off(&step_at(time));
        self.recent.iter_mut().for_each(|(key, _)| *key = key.filter(|[step, _]| time_of(*step) < time - 1e-9));
    }

    /// Drops what no pose from this time on needs.
    pub fn forget_before(&mut self, time: f64) {
        self.earliest = self.earliest.max(step_at(time));
        while self.checkpoints.range(..=self.earliest).nth(1).is_some() {
            self.checkpoints.pop_first();
        }
    }

    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        self.checkpoints.values().map(State::bytes).sum()
    }
}

fn slot(step: u64) -> usize {
    (step % RECENT as u64) as usize
}
