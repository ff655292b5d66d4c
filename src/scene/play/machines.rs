//! Runs an actor's machines as far as a time calls for.
//!
//! A machine may go round for ever, so an actor holds its plays only up to a horizon. Whoever owns the actor moves that
//! on in place. Whoever only reads it is given a copy that has gone further, which is made once and kept.

use std::sync::Arc;

use super::Actor;
use super::actor::{Running, rig};
use crate::animation::machine::{Input, Run, Start, Visit};
use crate::animation::{Evaluator, PROBE, Play};
use crate::error::{Result, ensure, error};
use crate::scene::file::toml_file::{Fault, Under, require};
use crate::scene::file::{Cue, Machine};
use crate::text;

/// That a machine keeps in memory: over an hour of one that goes round in no time.
const MAX_STEPS: usize = 1 << 19;
/// An inertial offset takes the memory of about this many steps.
const STEPS_AN_INERTIA: usize = 16;

impl Actor {
    /// Call [`Self::plan`] afterwards.
    pub fn add_machine(&mut self, spec: &Machine) -> Result<(), Fault> {
        let layer = spec.layer.as_ref().map_or(Ok(0), |name| self.find_layer(name)).under("layer")?;
        let name = &self.layer_names[layer];
        require(self.machine_on(layer).is_none(), "layer", format_args!("the layer {name:?} has a machine already"))?;
        let is_free = self.layers[layer].plays().is_empty();
        require(is_free, "layer", format_args!("the layer {name:?} has been cued; add its machine first"))?;
        let leader = spec.follows.as_ref().map(|name| self.leader_for(spec, name)).transpose().under("follows")?;
        let graph = self.graph_of(spec)?;
        self.clips.pin();
        self.machines.push(Running {
            layer,
            spec: Arc::new(spec.clone()),
            run: Run::new(graph.into()),
            leader,
            is_exhausted: false,
        });
        Ok(())
    }

    fn leader_for(&self, spec: &Machine, layer: &str) -> Result<usize> {
        let leader = self.machine_on(self.find_layer(layer)?).filter(|&leader| self.machines[leader].leader.is_none());
        let leader = leader.ok_or_else(|| error!("the layer {layer:?} has no earlier machine that runs by itself"))?;
        let is_alike = spec.state_names().eq(self.machines[leader].spec.state_names()) && spec.transitions.is_empty();
        ensure!(is_alike, "a machine has the states of the one that it follows, in their order, and no transitions");
        Ok(leader)
    }

    pub fn machine_on(&self, layer: usize) -> Option<usize> {
        self.machines.iter().position(|machine| machine.layer == layer)
    }

    /// `None` before the machine starts, and while it is suspended.
    pub fn visit(&self, machine: usize, time: f64) -> Option<Visit> {
        self.at(time).machines[machine].run.visit(time)
    }

    pub fn state_name(&self, machine: usize, time: f64) -> Option<&str> {
        Some(&self.machines[machine].spec.states[self.visit(machine, time)?.state].name)
    }

    /// Those that set the speed of a state, and are 0 at this time.
    pub fn stopping_parameters(&self, time: f64) -> impl Iterator<Item = &String> {
        let paces = self.machines.iter().flat_map(|machine| &machine.spec.states).flat_map(|state| &state.speed_by);
        paces.filter(move |name| self.is_zero(name, time))
    }

    pub fn is_zero(&self, parameter: &str, time: f64) -> bool {
        self.find_parameter(parameter).is_ok_and(|index| self.locomotion.parameters[index].value(time) == 0.0)
    }

    /// The machine and the state that a cue's `goto` means.
    pub(super) fn goal_of(&self, cue: &Cue) -> Result<Option<(usize, usize)>, Fault> {
        let Some(name) = &cue.goto else { return Ok(None) };
        let layer = cue.layer.as_ref().map(|name| self.find_layer(name)).transpose().under("layer")?;
        let machines =
            self.machines.iter().enumerate().filter(|(_, machine)| layer.is_none_or(|layer| layer == machine.layer));
        let find =
            |(index, machine): (usize, &Running)| Some((machine.leader.unwrap_or(index), machine.spec.goal(name)?));
        let is_exact = |(_, machine): &(usize, &Running)| machine.spec.state_names().any(|known| known == name);
        let unknown =
            || text::unknown("state", name, machines.clone().flat_map(|(_, machine)| machine.spec.state_names()));
        machines
            .clone()
            .filter(is_exact)
            .chain(machines.clone())
            .find_map(find)
            .map(Some)
            .ok_or_else(unknown)
            .under("goto")
    }

    pub(super) fn check_trigger(&self, name: &str) -> Result<usize> {
        text::position(
            "trigger",
            name,
            self.machines.iter().flat_map(|machine| &machine.spec.triggers).map(String::as_str),
        )
    }

    /// Brings every machine to just before `time`, whether from earlier or from later, for a cue at that time.
    pub(super) fn rewind_machines(&mut self, time: f64) -> Result<()> {
        for machine in 0..self.machines.len() {
            self.run_while(machine, |due| due < time);
            self.require_room(machine, time)?;
        }
        for machine in 0..self.machines.len() {
            let Running { layer, run, is_exhausted, .. } = &mut self.machines[machine];
            *is_exhausted = false;
            if let Some(from) = run.rewind(time) {
                self.layers[*layer].take_back_from(from);
                self.unplanned_from = self.unplanned_from.min(from);
            }
            let (rig, layer) =
                (rig(&self.model, &self.clips, &self.locomotion, self.unturned), &mut self.layers[*layer]);
            Evaluator::with(|evaluator| {
                layer.plan(&rig, evaluator.showing());
                run.mark(&rig, layer, evaluator.showing());
            });
        }
        Ok(())
    }

    pub(super) fn fire(&mut self, name: &str, time: f64) {
        for machine in &mut self.machines {
            if let Some(trigger) = machine.spec.triggers.iter().position(|known| known == name) {
                machine.run.send(time, Input::Fire(trigger));
            }
        }
    }

    /// When a machine takes its next step.
    fn due(&mut self, machine: usize) -> f64 {
        let Running { layer, run, leader: None, .. } = &mut self.machines[machine] else { return f64::INFINITY };
        let (rig, layer) = (rig(&self.model, &self.clips, &self.locomotion, self.unturned), &mut self.layers[*layer]);
        Evaluator::with(|evaluator| {
            layer.plan(&rig, evaluator.showing());
            run.due(&rig, layer, evaluator.showing())
        })
    }

    fn run_while(&mut self, machine: usize, mut goes_on: impl FnMut(f64) -> bool) {
        loop {
            let due = self.due(machine);
            let Running { layer, run, is_exhausted, .. } = &mut self.machines[machine];
            *is_exhausted = run.step_count() + STEPS_AN_INERTIA * self.layers[*layer].inertia_count() >= MAX_STEPS;
            if *is_exhausted || !due.is_finite() || !goes_on(due) {
                return;
            }
            if let Some(start) = run.step() {
                self.start_for(machine, start);
            }
        }
    }

    pub(super) fn start_for(&mut self, machine: usize, Start { play, waits }: Start) {
        let Some(at) = self.start(self.machines[machine].layer, play, waits) else { return };
        self.machines[machine].run.started_at(at);
        let state = self.machines[machine].run.visit(f64::INFINITY).map(|visit| visit.state);
        for follower in machine + 1..self.machines.len() {
            if self.machines[follower].leader == Some(machine) {
                let start = self.machines[follower].run.follow(state, &Play { at, ..play });
                self.start_for(follower, start);
            }
        }
    }

    /// Catches up with the cues from a time on. A layer that pauses those below it has to be known for good before
    /// they go on, so its machine is run until it rests, from the top down.
    pub(super) fn wind_clocks(&mut self, from: f64) -> Result<(), Fault> {
        self.locomotion.wind_clocks(&self.layers, from);
        for layer in (0..self.layers.len()).rev() {
            let Some(machine) = self.machine_on(layer).filter(|_| self.layers[layer].pauses_below) else { continue };
            let Running { spec, leader, .. } = &self.machines[machine];
            require(leader.is_none(), "", "a layer that follows another cannot pause those below it")?;
            let may_uncover = spec.states.iter().any(|state| state.stop);
            let rests = self.run_a_round(machine);
            require(rests || !may_uncover, "", "pause_below needs a machine that comes to rest, or has no stop")?;
            self.locomotion.wind_clocks(&self.layers, from);
        }
        Ok(())
    }

    /// Until it rests, or has been round once since the last cue. Returns whether it rests.
    fn run_a_round(&mut self, machine: usize) -> bool {
        let Running { run, spec, .. } = &self.machines[machine];
        let settles = self.locomotion.parameters.iter().map(|parameter| parameter.settles_at());
        let (quiet, mut left) = (settles.fold(run.last_input(), f64::max), 0..spec.states.len());
        self.run_while(machine, |due| due <= quiet || left.next().is_some());
        self.due(machine).is_infinite()
    }

    /// An inertial offset looks a moment ahead, at the layers below it.
    fn foresight(&self) -> f64 {
        if self.layers.len() > 1 { PROBE } else { 0.0 }
    }

    /// Catches up with the cues, and runs the machines until they rest or have been round once.
    pub fn plan(&mut self) {
        (0..self.machines.len()).for_each(|machine| _ = self.run_a_round(machine));
        self.finish_planning();
    }

    /// The same, but no further than a pose at `time` needs.
    pub(super) fn plan_through(&mut self, time: f64) {
        let through = time + self.foresight();
        (0..self.machines.len()).for_each(|machine| self.run_while(machine, |due| due <= through));
        self.finish_planning();
    }

    /// Call before a pose at `time`, to spare [`Self::at`] its copy.
    #[inline(always)]
    pub(super) fn reach(&mut self, time: f64) {
        if time >= self.horizon {
            self.plan_through(time);
        }
    }

    fn finish_planning(&mut self) {
        self.later.clear();
        self.horizon = f64::INFINITY;
        for machine in 0..self.machines.len() {
            if !self.machines[machine].is_exhausted {
                self.horizon = self.horizon.min(self.due(machine) - self.foresight());
            }
        }
        self.plan_motion();
    }

    /// This actor with every play that has started by `time`.
    #[inline(always)]
    pub fn at(&self, time: f64) -> &Self {
        if time < self.horizon { self } else { self.beyond(time) }
    }

    #[cold]
    fn beyond(&self, time: f64) -> &Self {
        let mut actor = self;
        while actor.horizon <= time && actor.horizon.is_finite() {
            actor = actor.later.get_or_init(|| actor.run_on());
        }
        actor
    }

    /// A copy that has taken some times as many steps, so that all the copies together cost little more than the last.
    fn run_on(&self) -> Self {
        let mut later = self.clone();
        for machine in 0..later.machines.len() {
            let mut left = 0..64 + 3 * later.machines[machine].run.step_count();
            if later.due(machine) - later.foresight() <= self.horizon {
                later.run_while(machine, |_| left.next().is_some());
            }
        }
        later.finish_planning();
        later
    }

    /// Fails if a machine has run out of room before `time`, and so stands still there.
    pub fn require_reach(&self, time: f64) -> Result<()> {
        (0..self.machines.len()).try_for_each(|machine| self.at(time).require_room(machine, time))
    }

    fn require_room(&self, machine: usize, time: f64) -> Result<()> {
        let Running { layer, run, is_exhausted, .. } = &self.machines[machine];
        let last = run.visit(f64::INFINITY).map_or(0.0, |visit| visit.since);
        let (layer, limit) = (&self.layer_names[*layer], MAX_STEPS);
        ensure!(
            !is_exhausted || time <= last,
            "the machine on {layer:?} is past the limit of {limit} transitions at {last:.0} s; `rigview check` finds states that go round in no time"
        );
        Ok(())
    }

    /// Drops the cues that no pose from `time` on depends on.
    pub(super) fn forget_before(&mut self, mut time: f64) {
        if let Some(swinging) = &self.swinging {
            // The springs go on from their last step before it.
            time -= 2.0 / crate::animation::springs::RATE;
            crate::locking::lock(&swinging.history).forget_before(time);
        }
        self.reach(time);
        self.later.clear();
        // A later cue of this instant takes back its transitions, and one within a probe changes an inertial offset.
        if !self.machines.is_empty() || self.layers.iter().any(|layer| layer.has_inertia()) {
            time -= 2.0 * PROBE;
        }
        let needed = self.machines.iter_mut().map(|machine| machine.run.forget_before(time)).fold(time, f64::min);
        Evaluator::with(|evaluator| {
            self.layers.iter_mut().for_each(|layer| layer.forget_before(time, evaluator.showing()))
        });
        self.clips.keep_those_in(&mut self.layers, &mut self.locomotion.spaces);
        self.locomotion.forget_before(needed);
    }
}
