//! One transition of a machine by itself, for `check` to measure and the window to loop.

use glam::{Mat4, Vec3};

use super::Actor;
use super::pose::Placed;
use crate::animation::locomotion::Parameter;
use crate::animation::machine::{Condition, Transition};
use crate::animation::{Dial, Evaluator, Lap, Laps, Looping};

/// A looping state plays at least this many seconds before the transition.
const RUN_UP: f64 = 0.7;
const PHASES: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trial {
    pub machine: usize,
    pub transition: usize,
    /// The state that it is taken from, and after how many of that state's laps.
    pub from: usize,
    pub phase: f64,
}

impl Transition {
    /// The laps at which it can start, or an even choice of them.
    pub fn phases(&self) -> Vec<f64> {
        let [opens, closes] = self.during.unwrap_or([0.0, f64::INFINITY]);
        let spread = |phase: u32| opens + (closes - opens).min(1.0) * f64::from(phase) / f64::from(PHASES);
        self.exit.map_or_else(|| (0..PHASES).map(spread).collect(), |exit| vec![exit])
    }
}

impl Actor {
    /// With no cues, in the trial's first state from time 0, and with the parameters that it has at `time`, as far as
    /// the transition allows them. Also returns when the transition is due.
    pub fn before(&self, trial: Trial, time: f64) -> (Self, f64) {
        let (graph, mut actor) = (&self.machines[trial.machine].run.machine, self.clone());
        let transition = &graph.transitions[trial.transition];
        actor.clear_cues();
        for (index, parameter) in actor.locomotion.parameters.iter_mut().enumerate() {
            let scales =
                |state: usize| graph.states[state].speed_by.is_some_and(|by| by.dial == Dial::Parameter(index));
            let value = self.locomotion.parameters[index].value(time);
            let value = if value == 0.0 && (scales(trial.from) || scales(transition.to)) { 1.0 } else { value };
            *parameter = Parameter::new(self.allowed(index, value, &transition.conditions));
        }
        actor.locomotion.heading = Parameter::new(self.locomotion.heading.value(time));
        actor.restart_travel();
        let start = actor.machines[trial.machine].run.cut(trial.from, 0.0, 0.0);
        actor.start_for(trial.machine, start);
        actor.machines[trial.machine].run.halt();
        actor.plan();

        let lap = actor.lap_of(trial);
        let laps_before =
            if start.play.timing.looping == Looping::Once { 0.0 } else { (RUN_UP / lap - trial.phase).ceil().max(0.0) };
        let at = (laps_before + trial.phase) * lap;
        (actor, at)
    }

    /// The seconds in a lap of the trial's first state.
    fn lap_of(&self, trial: Trial) -> f64 {
        let (rig, layer, showing) = (self.rig(), &self.layers[self.machines[trial.machine].layer], &mut Vec::new());
        let known = Lap { time: 0.0, laps: 0.0 };
        layer.plays().last().map_or(1.0, |play| Laps { rig: &rig, layer, play, known, showing }.seconds_at(0.0))
    }

    /// Takes the trial's transition, on an actor from [`Self::before`]. Returns the seconds of its fade.
    pub fn take(&mut self, trial: Trial, at: f64, is_a_cut: bool) -> f64 {
        let is_relative = self.machines[trial.machine].run.machine.transitions[trial.transition].is_relative;
        let unit = if is_relative { self.lap_of(trial) } else { 1.0 };
        let start = self.machines[trial.machine].run.take(trial.transition, at, if is_a_cut { 0.0 } else { unit });
        self.start_for(trial.machine, start);
        self.machines[trial.machine].run.halt();
        self.plan();
        start.play.easing()
    }

    /// The nearest value for which the conditions hold: that of a space's sample, if one serves.
    fn allowed(&self, parameter: usize, value: f64, conditions: &[Condition]) -> f64 {
        let own = || conditions.iter().filter(|condition| condition.parameter == parameter);
        let nearest = |values: Vec<f64>| {
            let allowed = values.into_iter().filter(|value| own().all(|condition| condition.holds_for(*value)));
            allowed.min_by(|a, b| (a - value).abs().total_cmp(&(b - value).abs()))
        };
        let spaces = self.locomotion.spaces.iter().filter(|space| space.parameters == [parameter]);
        let samples = spaces.flat_map(|space| &space.samples).map(|sample| sample.at[0]);
        nearest(samples.chain([value]).collect()).or_else(|| nearest(Condition::telling_values(own()))).unwrap_or(value)
    }

    /// Where each node is, as it stands in its scene.
    pub fn places(&self, time: f64) -> Vec<Vec3> {
        let (skeleton, mut placed) = (&self.model.figure.skeleton, Placed::default());
        Evaluator::with(|evaluator| placed.update(evaluator, self.at(time), time, &self.placement));
        let place = |matrix: Mat4| matrix.w_axis.truncate();
        (0..skeleton.len()).map(|node| place(placed.world.matrix(skeleton, node))).collect()
    }
}
