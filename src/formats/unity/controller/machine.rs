//! Flattens a layer's machine and those inside it. A way through entries and exits becomes one transition for each end
//! that it may have, with the conditions of all its steps and the timing of its first.

use std::collections::HashMap;

use super::motions;
use super::source::{Source, decimal, parameter_name};
use crate::animation::machine::Turn;
use crate::error::{Locate, Result, ensure};
use crate::formats::graph::{FadeUnit, Graph, Layer, State, Transition};
use crate::formats::limits::MAX_NESTING;
use crate::formats::unity::yaml::Value;
use crate::text;

const MAX_STEPS: usize = 100_000;
/// From the boxes of Unity's graph to ours.
const SHRINK: f32 = 0.55;
/// Unity 4's condition that is an exit time.
const EXIT_TIME: &str = "5";

/// A layer that has only its states, transitions and groups.
pub fn read(root: &Value, graph: &Graph, source: &mut Source) -> Result<Layer> {
    let mut reader = Reader {
        source,
        graph,
        machines: Vec::new(),
        states: Vec::new(),
        groups: Vec::new(),
        homes: Vec::new(),
        places: HashMap::new(),
        steps: 0,
    };
    reader.collect((root, root), None, "", 0)?;
    if reader.states.is_empty() {
        return Ok(Default::default());
    }
    let mut transitions = reader.transitions()?;
    let ways_in = reader.enter(0, &[], 0)?;
    let Reader { mut states, groups, .. } = reader;
    let first = if let [_, _, ..] = ways_in[..] {
        // Which state it starts in depends on the parameters.
        let entry = Some(states.len());
        let way_in =
            |(to, when): End| Transition { from: entry, to, when, is_interruptible: true, ..Transition::default() };
        transitions.extend(ways_in.into_iter().map(way_in));
        states.push(State {
            name: "Entry".into(),
            motion: motions::NOTHING,
            speed: 1.0,
            speed_by: None,
            position: None,
        });
        states.len() - 1
    } else {
        ways_in.first().map_or(0, |(state, _)| *state)
    };
    states.swap(0, first);
    let swapped = |state: usize| {
        if state == first {
            0
        } else if state == 0 {
            first
        } else {
            state
        }
    };
    for transition in &mut transitions {
        (transition.from, transition.to) = (transition.from.map(swapped), swapped(transition.to));
    }
    let names = text::distinct(states.iter().map(|state| state.name.clone()));
    states.iter_mut().zip(names).for_each(|(state, name)| state.name = name);
    Ok(Layer { states, transitions, groups, ..Layer::default() })
}

/// A state that a way leads to, with the conditions on the way.
type End = (usize, Vec<String>);

#[derive(Clone, Copy)]
enum Place {
    State(usize),
    Machine(usize),
}

#[derive(Clone, Copy)]
struct Machine<'a> {
    id: &'a str,
    object: &'a Value<'a>,
    parent: Option<usize>,
}

struct Reader<'a, 'b> {
    source: &'b mut Source<'a>,
    graph: &'b Graph,
    machines: Vec<Machine<'a>>,
    states: Vec<State>,
    groups: Vec<(String, [f32; 2])>,
    /// For each state, its object and its machine.
    homes: Vec<(&'a Value<'a>, usize)>,
    /// By the id of their object.
    places: HashMap<&'a str, Place>,
    steps: usize,
}

/// Today's lists wrap each reference in an entry with its position, and Unity 4's do not.
fn children<'a>(
    machine: &'a Value<'a>,
    [list, key, old_list]: [&'a str; 3],
) -> impl Iterator<Item = (&'a Value<'a>, &'a Value<'a>)> {
    let wrapped = machine[list].items().iter().map(move |entry| (&entry[key], entry));
    wrapped.chain(machine[old_list].items().iter().map(|reference| (reference, reference)))
}

/// The list that a dictionary has for the object with this id.
fn listed_for<'a>(dictionary: &'a Value<'a>, id: &str) -> &'a [Value<'a>] {
    let mut entries = dictionary.entries().iter().map(|(_, entry)| entry).chain(dictionary.items());
    entries.find(|entry| entry["first"]["fileID"].text() == id).map_or(&[], |entry| entry["second"].items())
}

impl<'a> Reader<'a, '_> {
    fn collect(
        &mut self,
        (reference, entry): (&Value, &Value),
        parent: Option<usize>,
        outer: &str,
        depth: usize,
    ) -> Result<()> {
        let Some((id, object)) = self.source.objects.with_id(reference) else { return Ok(()) };
        let machine = self.machines.len();
        ensure!(
            self.places.insert(id, Place::Machine(machine)).is_none(),
            "a state machine is listed twice, or inside itself"
        );
        ensure!(depth < MAX_NESTING, "state machines are nested past the limit of {MAX_NESTING} levels");
        self.machines.push(Machine { id, object, parent });
        let prefix = if parent.is_some() { format!("{outer}{}/", object["m_Name"].text()) } else { String::new() };
        let place = position(entry).or_else(|| position(object)).unwrap_or_default();
        self.groups.extend(prefix.strip_suffix('/').map(|name| (name.to_owned(), place)));
        for (reference, entry) in children(object, ["m_ChildStates", "m_State", "m_States"]) {
            let Some((id, state)) = self.source.objects.with_id(reference) else { continue };
            ensure!(self.places.insert(id, Place::State(self.states.len())).is_none(), "a state is listed twice");
            let own = Some(state["m_Name"].text()).filter(|name| !["", "*"].contains(&name.trim())).unwrap_or("State");
            let name = format!("{prefix}{own}");
            let read = self.state(state, entry, &name).at(|| format!("state {name:?}"))?;
            self.states.push(read);
            self.homes.push((state, machine));
        }
        let mut inner = children(object, ["m_ChildStateMachines", "m_StateMachine", "m_ChildStateMachine"]);
        inner.try_for_each(|child| self.collect(child, Some(machine), &prefix, depth + 1))
    }

    fn state(&mut self, state: &Value, entry: &Value, name: &str) -> Result<State> {
        for (is_there, what) in [
            (state["m_Mirror"].is_on() || state["m_MirrorParameterActive"].is_on(), "Mirror in"),
            (
                decimal(&state["m_CycleOffset"], 0.0) != 0.0 || state["m_CycleOffsetParameterActive"].is_on(),
                "the Cycle Offset in",
            ),
            (state["m_TimeParameterActive"].is_on(), "the Motion Time of"),
            (state["m_WriteDefaultValues"].text() == "0", "the switch Write Defaults, which is off in"),
            (state["m_IKOnFeet"].is_on(), "Foot IK in"),
            (!state["m_StateMachineBehaviours"].items().is_empty(), "the scripts of"),
        ] {
            self.source.omissions.note_if(is_there, what, name);
        }
        let speed_by = state["m_SpeedParameterActive"].is_on().then(|| parameter_name(&state["m_SpeedParameter"]));
        Ok(State {
            name: name.to_owned(),
            motion: motions::read(state["m_Motions"].items().first().unwrap_or(&state["m_Motion"]), name, self.source)?,
            speed: decimal(&state["m_Speed"], 1.0),
            speed_by: speed_by.filter(|name| self.graph.parameters.iter().any(|(known, _)| known == name)),
            position: position(entry).or_else(|| position(state)),
        })
    }

    fn transitions(&mut self) -> Result<Vec<Transition>> {
        let mut all = Vec::new();
        let machines = self.machines.clone();
        let ordered = |id: &'a str| {
            machines.iter().flat_map(move |machine| listed_for(&machine.object["m_OrderedTransitions"], id))
        };
        let from_any = machines.iter().flat_map(|machine| machine.object["m_AnyStateTransitions"].items());
        for transition in self.unmuted(from_any.chain(ordered("0"))) {
            all.extend(self.flattened(transition, None, 0)?);
        }
        let mut ids: Vec<(usize, &str)> = self
            .places
            .iter()
            .filter_map(|(id, place)| if let Place::State(state) = place { Some((*state, *id)) } else { None })
            .collect();
        ids.sort_unstable();
        for (state, id) in ids {
            let (object, machine) = self.homes[state];
            let first = all.len();
            for transition in self.unmuted(object["m_Transitions"].items().iter().chain(ordered(id))) {
                all.extend(self.flattened(transition, Some(state), machine)?);
            }
            let is_timed =
                all[first..].iter().skip_while(|way| way.exit.is_none()).skip(1).any(|way| way.rivals.is_some());
            self.source.omissions.note_if(is_timed, "interruption at an exit time of", &self.states[state].name);
        }
        Ok(all)
    }

    fn unmuted(&self, references: impl IntoIterator<Item = &'a Value<'a>>) -> Vec<&'a Value<'a>> {
        let objects = self.source.objects;
        let mut all: Vec<&Value> =
            references.into_iter().filter_map(|reference| Some(objects.get(reference)?.1)).collect();
        let has_a_solo = all.iter().any(|transition| transition["m_Solo"].is_on());
        all.retain(|transition| !transition["m_Mute"].is_on() && (!has_a_solo || transition["m_Solo"].is_on()));
        all
    }

    fn flattened(&mut self, transition: &Value, from: Option<usize>, machine: usize) -> Result<Vec<Transition>> {
        let owner = from.map_or("Any State", |state| &self.states[state].name).to_owned();
        let conditions = transition["m_Conditions"].items();
        let old_exit = conditions.iter().find(|condition| condition["m_ConditionMode"].text() == EXIT_TIME);
        let exit = old_exit.or(Some(transition).filter(|_| transition["m_HasExitTime"].is_on()));
        // An exit time of 0 first comes a lap later.
        let exit = exit.map(|exit| decimal(&exit["m_ExitTime"], 1.0)).map(|laps| if laps > 0.0 { laps } else { 1.0 });
        let interruption = transition["m_InterruptionSource"].text();
        let rivals = match interruption {
            "1" | "3" => Some(Turn::First),
            "4" => Some(Turn::Last),
            _ => None,
        };
        let rivals = rivals.filter(|_| from.is_some());
        let is_unordered = transition["m_OrderedInterruption"].text() == "0";
        self.source.omissions.note_if(rivals.is_some() && is_unordered, "interruption in any order, out of", &owner);
        let timing = Transition {
            from,
            exit,
            fade: decimal(&transition["m_TransitionDuration"], 0.0).clamp(0.0, 1e6),
            unit: if transition["m_HasFixedDuration"].is_on() { FadeUnit::Seconds } else { FadeUnit::Laps },
            phase: decimal(&transition["m_TransitionOffset"], 0.0).clamp(0.0, 1.0),
            again: from.is_none() && transition["m_CanTransitionToSelf"].text() != "0",
            is_interruptible: ["2", "3", "4"].contains(&interruption) || transition["m_Atomic"].text() == "0",
            rivals,
            is_never_taken: exit.is_none() && conditions.is_empty(),
            ..Transition::default()
        };
        let ends = self.follow(transition, machine, &[], 0)?;
        self.source.omissions.note_if(
            ends.is_empty(),
            "a transition to no state, or on a parameter that is gone, out of",
            &owner,
        );
        Ok(ends.into_iter().map(|(to, when)| Transition { to, when, ..timing.clone() }).collect())
    }

    /// `before` has the conditions of the way so far.
    fn follow(&mut self, transition: &Value, machine: usize, before: &[String], depth: usize) -> Result<Vec<End>> {
        self.steps += 1;
        ensure!(self.steps <= MAX_STEPS, "its ways between states are past the limit of {MAX_STEPS} transitions");
        ensure!(depth < MAX_NESTING, "its entry and exit transitions go round in a circle");
        let own = transition["m_Conditions"]
            .items()
            .iter()
            .filter(|condition| condition["m_ConditionMode"].text() != EXIT_TIME);
        let when: Option<Vec<String>> =
            before.iter().cloned().map(Some).chain(own.map(|condition| self.condition(condition))).collect();
        let Some(when) = when else { return Ok(Vec::new()) };
        let place = ["m_DstState", "m_DstStateMachine"]
            .into_iter()
            .find_map(|key| self.places.get(transition[key]["fileID"].text()));
        match place.copied() {
            Some(Place::State(state)) => Ok(vec![(state, when)]),
            Some(Place::Machine(inner)) => self.enter(inner, &when, depth + 1),
            None if transition["m_IsExit"].is_on() => self.leave(machine, &when, depth + 1),
            None => Ok(Vec::new()),
        }
    }

    /// The ends of a list of transitions that have no timing, and whether one of them always holds.
    fn branch(
        &mut self,
        list: &'a [Value<'a>],
        machine: usize,
        before: &[String],
        depth: usize,
    ) -> Result<(Vec<End>, bool)> {
        let mut ends = Vec::new();
        for transition in self.unmuted(list) {
            ends.extend(self.follow(transition, machine, before, depth)?);
            if transition["m_Conditions"].items().is_empty() {
                return Ok((ends, true));
            }
        }
        Ok((ends, false))
    }

    fn enter(&mut self, machine: usize, before: &[String], depth: usize) -> Result<Vec<End>> {
        let object = self.machines[machine].object;
        let (mut ends, is_settled) = self.branch(object["m_EntryTransitions"].items(), machine, before, depth)?;
        if let (Some(Place::State(state)), false) =
            (self.places.get(object["m_DefaultState"]["fileID"].text()), is_settled)
        {
            ends.push((*state, before.to_vec()));
        }
        Ok(ends)
    }

    fn leave(&mut self, machine: usize, before: &[String], depth: usize) -> Result<Vec<End>> {
        let Machine { id, parent: Some(parent), .. } = self.machines[machine] else {
            return self.enter(machine, before, depth);
        };
        let onward = listed_for(&self.machines[parent].object["m_StateMachineTransitions"], id);
        let (mut ends, is_settled) = self.branch(onward, parent, before, depth)?;
        if !is_settled {
            ends.extend(self.enter(parent, before, depth)?);
        }
        Ok(ends)
    }

    /// `None` if its parameter is gone, or has another type now.
    fn condition(&self, condition: &Value) -> Option<String> {
        let name = parameter_name(&condition["m_ConditionEvent"]);
        let is_a_parameter = self.graph.parameters.iter().any(|(known, _)| *known == name);
        let compared = |sign: &str| {
            is_a_parameter.then(|| format!("{name} {sign} {}", decimal(&condition["m_EventTreshold"], 0.0)))
        };
        match condition["m_ConditionMode"].text() {
            _ if !is_a_parameter && !self.graph.triggers.contains(&name) => None,
            "1" => Some(name),
            "2" => Some(format!("not {name}")),
            "3" => compared(">"),
            "4" => compared("<"),
            "6" => compared("=="),
            "7" => compared("!="),
            _ => None,
        }
    }
}

fn position(owner: &Value) -> Option<[f32; 2]> {
    let at = [owner["m_Position"]["x"].number()?, owner["m_Position"]["y"].number()?];
    Some(at.map(|number| (number.clamp(-1e5, 1e5) * SHRINK).round()))
}
