//! From a machine's spec, with its names and its numbers checked, to its graph.

use super::Actor;
use crate::animation::machine::{self, Condition, MAX_TRIGGERS, Operator};
use crate::animation::{Dial, Play, SpeedBy};
use crate::error::{Result, bail};
use crate::scene::file::condition::{Test, When};
use crate::scene::file::toml_file::{Fault, Under, require};
use crate::scene::file::{ANY, Cue, Machine, State, Transition};
use crate::text;

impl Actor {
    pub(super) fn graph_of(&mut self, spec: &Machine) -> Result<machine::Machine, Fault> {
        require(!spec.states.is_empty(), "state", "a machine needs a [[actor.machine.state]]")?;
        require(
            spec.triggers.len() <= MAX_TRIGGERS,
            "triggers",
            format_args!("a machine has at most {MAX_TRIGGERS} triggers"),
        )?;
        for (index, name) in spec.triggers.iter().enumerate() {
            let is_taken = spec.triggers[..index].contains(name) || self.parameter_names().contains(name);
            require(
                !is_taken,
                "triggers",
                format_args!("the name {name:?} is taken by another trigger or a parameter"),
            )?;
            require(When::can_name(name), "triggers", format_args!("a condition could not name the trigger {name:?}"))?;
        }
        let mut states = Vec::new();
        for (index, state) in spec.states.iter().enumerate() {
            let play =
                check_name(&state.name, &spec.states[..index]).and_then(|()| self.play_of_state(state, state.cue()));
            states.push(play.under(index).under("state")?);
        }
        let mut transitions = Vec::new();
        for (index, transition) in spec.transitions.iter().enumerate() {
            transitions.push(self.transition_of(transition, spec).under(index).under("transition")?);
        }
        let mut graph = machine::Machine::new(states, transitions);
        if spec.goto_by_position {
            graph.places = spec.states.iter().map(|state| state.position.unwrap_or_default().into()).collect();
        }
        Ok(graph)
    }

    fn play_of_state(&mut self, state: &State, cue: Cue) -> Result<Play, Fault> {
        require(!(state.stop && state.play.is_some()), "stop", "a state has play or stop, not both")?;
        let parameter = state.speed_by.as_ref().map(|name| self.find_parameter(name)).transpose().under("speed_by")?;
        let speed_by = parameter.map(|parameter| SpeedBy { dial: Dial::Parameter(parameter), origin: 0.0 });
        Ok(Play { speed_by, cue: None, ..self.play_of(&cue)? })
    }

    fn transition_of(&mut self, spec: &Transition, machine: &Machine) -> Result<machine::Transition, Fault> {
        let find = |name: &String| text::position("state", name, machine.state_names());
        require(!spec.from.is_empty(), "from", "from needs a state, or \"*\" for any")?;
        let named = spec.from.iter().filter(|name| *name != ANY).map(find).collect::<Result<_>>().under("from")?;
        let to = find(&spec.to).under("to")?;
        let is_sound = spec.exit.is_none_or(|exit| exit >= 0.0 && exit.is_finite());
        require(is_sound, "exit", "exit is a number of laps, 0 or more")?;
        let is_sound = spec.during.is_none_or(|[from, to]| 0.0 <= from && from <= to);
        require(is_sound, "during", "during is [from, to] in laps, with 0 ≤ from ≤ to; either may be inf")?;
        require(spec.cost.is_none_or(|cost| (0.0..=1e6).contains(&cost)), "cost", "cost is a number, 0 or more")?;
        let play = self.play_of_state(&machine.states[to], spec.cue(machine.states[to].cue()))?;
        let mut transition = machine::Transition {
            from: (!spec.is_from_any()).then_some(named),
            to,
            conditions: Vec::new(),
            needs: 0,
            forbids: 0,
            exit: spec.exit,
            during: spec.during,
            again: spec.again,
            is_interruptible: spec.interruptible,
            rivals: spec.rivals,
            is_automatic: spec.automatic,
            is_relative: spec.fade_in_laps,
            cost: spec.cost.unwrap_or(1.0),
            play: Play { ends_fades: spec.ends_fades, ..play },
        };
        for (index, text) in spec.when.iter().enumerate() {
            self.add_condition(text, &machine.triggers, &mut transition).under(index).under("when")?;
        }
        Ok(transition)
    }

    fn add_condition(&self, text: &str, triggers: &[String], transition: &mut machine::Transition) -> Result<()> {
        let When { name, test } = When::parse(text)?;
        if let Some(trigger) = triggers.iter().position(|known| known == name) {
            match test {
                Test::Is => transition.needs |= 1 << trigger,
                Test::Not => transition.forbids |= 1 << trigger,
                Test::Compare(..) => bail!("{name:?} is a trigger, so it cannot be compared with a number"),
            }
            return Ok(());
        }
        let known = self.parameter_names().iter().chain(triggers).map(String::as_str);
        let Ok(parameter) = self.find_parameter(name) else {
            let unknown = text::unknown("parameter or trigger", name, known);
            bail!("{unknown} (parameters are listed under [actor.parameters], and triggers in the machine)");
        };
        let (operator, number) = match test {
            Test::Is => (Operator::Unequal, 0.0),
            Test::Not => (Operator::Equal, 0.0),
            Test::Compare(operator, number) => (operator, number),
        };
        transition.conditions.push(Condition { parameter, operator, number });
        Ok(())
    }
}

fn check_name(name: &str, earlier: &[State]) -> Result<(), Fault> {
    require(!name.trim().is_empty() && name != ANY, "name", "a state needs a name, other than \"*\"")?;
    require(earlier.iter().all(|other| other.name != name), "name", format_args!("two states are named {name:?}"))
}
