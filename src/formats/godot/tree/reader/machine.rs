//! Reads a state machine, and a `Transition` node, which is one whose every input can be asked for at any time.

use super::{Reader, below, seconds};
use crate::error::{Result, ensure, error};
use crate::formats::godot::resources::Resource;
use crate::formats::godot::text::Value;
use crate::formats::godot::tree::conditions::{self, Choices, Condition};
use crate::formats::godot::tree::node::{Machine, Node, State, Way};

pub const CURVES: &str = "the curves of fades, for straight ones, in";
const NO_RESET: &str = "Reset off, so the clip starts anew, in";
const START: usize = 0;
const END: usize = 1;

pub fn of_states(reader: &mut Reader, source: &Resource, path: &str) -> Result<Machine> {
    let position = |name: &str, default: [f64; 2]| {
        let place = source[&format!("states/{name}/position")].pair().unwrap_or(default);
        Some(place.map(|number| number.clamp(-1e5, 1e5) as f32))
    };
    let end = |name: &str, x: f64| State {
        name: name.into(),
        position: position(name, [x, 100.0]),
        node: Node::nothing(name),
    };
    let mut states = vec![end("Start", 200.0), end("End", 900.0)];
    for (name, _) in source.between("states/", "/node").filter(|(name, _)| !["Start", "End"].contains(name)) {
        let node = reader.node_at(source, &format!("states/{name}/node"), &below(path, name))?;
        states.push(State { name: name.to_owned(), position: position(name, [0.0; 2]), node });
    }
    let mut ways = Vec::new();
    for listed in source["transitions"].items().chunks_exact(3) {
        let find = |name: &Value| {
            let place = states.iter().position(|state| state.name == name.text());
            place.ok_or_else(|| error!("a transition names the state {:?}, which is not there", name.text()))
        };
        let (transition, title) = (reader.follow(source, &listed[2])?, below(path, listed[0].text()));
        let (from, to) = (find(&listed[0])?, find(&listed[1])?);
        // Unless the ends are reset, a fade from Start shows the new state at once, and one to End holds the old.
        let is_a_cut = (from == START || to == END) && !source["reset_ends"].flag(false);
        let way = Way {
            from: Some(from),
            to,
            is_at_end: transition["switch_mode"].number() == Some(2.0) && from != START,
            breaks_loop: transition["break_loop_at_end"].flag(false),
            fade: if is_a_cut { 0.0 } else { seconds(&transition["xfade_time"]) },
            priority: transition["priority"].number().unwrap_or(1.0).clamp(0.0, 1e6),
            ..Way::default()
        };
        reader.omissions.note_if(transition["xfade_curve"].is_there(), CURVES, &title);
        reader.omissions.note_if(!transition["reset"].flag(true), NO_RESET, &below(path, listed[1].text()));
        if transition["advance_mode"].number() != Some(0.0) {
            ways.push((way, choices(reader, &transition, path)));
        }
    }
    reader.omissions.note_if(source["allow_transition_to_self"].flag(false), "a travel to the present state, in", path);
    let ends_anywhere = source["state_machine_type"].number() == Some(1.0);
    let mut machine =
        Machine { states, first: START, end: Some(END), ways: in_order(reader, ways, path), ends_anywhere };
    let way_in = machine.ways.iter().find(|way| way.from == Some(START) && way.is_automatic);
    match way_in.map(|way| way.when.is_empty().then_some(way.to)) {
        Some(Some(first)) => machine.first = first,
        Some(None) => {}
        None => reader.omissions.note("what a script does, so it waits in Start until you go to a state, in", path),
    }
    Ok(without_unused_ends(machine))
}

/// When it is taken by itself; never, if there is no choice.
fn choices(reader: &mut Reader, transition: &Resource, path: &str) -> Choices {
    let (flag, expression) = (transition["advance_condition"].text(), transition["advance_expression"].text().trim());
    let flag = (!flag.is_empty()).then(|| {
        let name = format!("conditions/{flag}");
        Condition::is_on(&reader.parameter(&below(path, &name), reader.saved(path, &name).number().unwrap_or(0.0)))
    });
    if transition["advance_mode"].number() != Some(2.0) {
        return Vec::new();
    }
    let mut choices = if expression.is_empty() { vec![Vec::new()] } else { conditions::of(expression) };
    for Condition { name, .. } in choices.iter().flatten() {
        reader.parameter(name, 0.0);
        reader.omissions.note("the script, so these are parameters that start at 0", name);
    }
    choices.iter_mut().for_each(|choice| choice.extend(flag.clone()));
    choices
}

/// Godot picks the lowest priority whose conditions hold, and of equals the last. If that one waits for the end, so do
/// all the others.
fn in_order(reader: &mut Reader, mut listed: Vec<(Way, Choices)>, path: &str) -> Vec<Way> {
    listed.reverse();
    listed.sort_by(|(a, _), (b, _)| a.priority.total_cmp(&b.priority));
    let mut ways = Vec::new();
    for (index, (way, choices)) in listed.iter().enumerate() {
        let mut choices = choices.clone();
        let waiting = listed[..index].iter().filter(|(other, _)| other.from == way.from && other.is_at_end);
        for choice in waiting.flat_map(|(_, choices)| choices) {
            let unless = choice.iter().map(|condition| vec![condition.opposite()]).collect();
            match conditions::both(&choices, &unless) {
                Some(both) => choices = both,
                None => reader.omissions.note("that a transition at the end holds back the others, in", path),
            }
        }
        ways.extend(choices.is_empty().then(|| way.clone()));
        ways.extend(choices.into_iter().map(|when| Way { when, is_automatic: true, ..way.clone() }));
    }
    ways
}

fn without_unused_ends(mut machine: Machine) -> Machine {
    for end in [END, START] {
        if machine.first != end && machine.ways.iter().all(|way| way.to != end) {
            let moved = |state: usize| state - usize::from(state > end);
            machine.states.remove(end);
            machine.ways.retain(|way| way.from != Some(end));
            machine.ways.iter_mut().for_each(|way| (way.from, way.to) = (way.from.map(moved), moved(way.to)));
            machine.first = moved(machine.first);
            machine.end = machine.end.filter(|state| *state != end).map(moved);
        }
    }
    machine
}

pub fn of_inputs(reader: &mut Reader, source: &Resource, path: &str, inputs: Vec<Node>) -> Result<Machine> {
    ensure!(!inputs.is_empty(), "the Transition node has no inputs");
    let (count, fade) = (inputs.len(), seconds(&source["xfade_time"]));
    let mut machine = Machine { ends_anywhere: true, ..Machine::default() };
    for (index, node) in inputs.into_iter().enumerate() {
        let key = |key: &str| &source[&format!("input_{index}/{key}")];
        let way = Way { to: index, fade, priority: 1.0, ..Way::default() };
        reader.omissions.note_if(!key("reset").flag(true), NO_RESET, &below(path, key("name").text()));
        machine.ways.extend(key("auto_advance").flag(false).then(|| Way {
            from: Some(index),
            to: (index + 1) % count,
            is_automatic: true,
            is_at_end: true,
            breaks_loop: key("break_loop_at_end").flag(false),
            ..way.clone()
        }));
        machine.ways.push(way);
        machine.states.push(State { name: key("name").text().to_owned(), position: None, node });
    }
    reader.omissions.note_if(source["allow_transition_to_self"].flag(false), "a travel to the present state, in", path);
    let saved = reader.saved(path, "current_index").number().filter(|index| (0.0..count as f64).contains(index));
    Ok(Machine { first: saved.map_or(0, |index| index as usize), ..machine })
}
