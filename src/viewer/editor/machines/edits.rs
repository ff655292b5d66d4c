//! Changes to the machine on the selected layer, each from the present scene to a new spec.

use super::Part;
use crate::animation::Looping;
use crate::scene::Cue;
use crate::scene::file::{ANY, Machine, SceneSpec, State, Transition};
use crate::text;
use crate::viewer::editor::focus::Focus;

/// Of a new transition, in seconds.
const FADE: f64 = 0.2;

pub fn machine_of<'a>(focus: Focus<'a>) -> Option<&'a Machine> {
    focus.actor_spec().machines.get(focus.machine()?)
}

/// Whether the layer's machine is a controller's, and so cannot be edited.
pub fn is_lent(focus: Focus) -> bool {
    focus.machine().zip(focus.actor_spec().lent.as_ref()).is_some_and(|(machine, lent)| machine < lent.machines.len())
}

/// The scene as it is if the layer has no machine.
pub fn with(focus: Focus, edit: impl FnOnce(&mut Machine)) -> SceneSpec {
    let mut spec = focus.scene.spec.clone();
    if let Some(machine) = focus.machine() {
        edit(&mut spec.actors[focus.actor_index].machines[machine]);
    }
    spec
}

/// Gives the layer a machine in place of its cues, which would suspend it.
pub fn add_machine(focus: Focus, spec: &mut SceneSpec, machine: Machine) {
    let is_its = |index: usize| {
        let cue = focus.scene.full_cue(index);
        let layer = cue.layer.as_ref().map_or(Ok(0), |name| focus.actor().find_layer(name));
        focus.scene.spec.actor_of(&cue) == Some(focus.actor_index)
            && !cue.only_steers()
            && layer.is_ok_and(|layer| layer == focus.layer)
    };
    let mut indices = 0..;
    spec.cues.retain(|_| !indices.next().is_some_and(is_its));
    spec.actors[focus.actor_index].machines.push(Machine { layer: focus.layer_name(), ..machine });
}

/// A clip that is named like a jump or an attack plays once. `places` are those of all the states.
pub fn with_state(focus: Focus, source: String, places: &[[f32; 2]]) -> SceneSpec {
    let mut machine = machine_of(focus).cloned().unwrap_or_default();
    let short =
        source.rsplit(['|', '/']).next().filter(|short| !short.trim().is_empty() && *short != ANY).unwrap_or("State");
    let name = text::unused_name(short, |name| machine.state_names().any(|known| known == name));
    let plays_once = !focus.actor_spec().has_space(&source) && super::roles::plays_once(&source);
    let play = (name != source).then_some(source);
    machine.states.push(State { play, looping: plays_once.then_some(Looping::Once), ..State::new(name) });
    machine.states.iter_mut().zip(places).for_each(|(state, place)| state.position = Some(*place));
    if focus.machine().is_some() {
        return with(focus, |own| *own = machine);
    }
    let mut spec = focus.scene.spec.clone();
    add_machine(focus, &mut spec, machine);
    spec
}

/// It waits for the end of a lap, as one with no condition would be taken at once.
pub fn with_transition(focus: Focus, from: Option<usize>, to: usize) -> SceneSpec {
    with(focus, |machine| {
        let source = from.and_then(|from| machine.states.get(from));
        let exit = if source.is_some_and(|state| state.looping == Some(Looping::Once)) { 0.9 } else { 1.0 };
        let from = source.map_or(ANY, |state| &state.name);
        let new = machine.states.get(to).map(|to| Transition::new(from, &to.name).exit(exit).fade(FADE));
        machine.transitions.extend(new);
    })
}

pub fn renamed(focus: Focus, state: usize, name: &str) -> SceneSpec {
    let Some(old) = machine_of(focus).and_then(|machine| machine.states.get(state)) else {
        return focus.scene.spec.clone();
    };
    let mut spec = with(focus, |machine| {
        machine.states[state] =
            State { name: name.into(), play: old.source().filter(|source| *source != name).cloned(), ..old.clone() };
        let uses = machine
            .transitions
            .iter_mut()
            .flat_map(|transition| transition.from.iter_mut().chain([&mut transition.to]));
        uses.filter(|used| **used == old.name).for_each(|used| *used = name.into());
    });
    let means_it = |cue: &&mut Cue| {
        let first_with_it = || {
            focus.actor().machines.iter().position(|machine| machine.spec.state_names().any(|known| known == old.name))
        };
        let machine = cue
            .layer
            .as_ref()
            .map_or_else(first_with_it, |layer| focus.actor().machine_on(focus.actor().find_layer(layer).ok()?));
        cue.goto.as_ref() == Some(&old.name) && machine == focus.machine()
    };
    let cues = spec.cues.iter_mut().filter(|cue| focus.scene.spec.actor_of(cue) == Some(focus.actor_index));
    cues.chain(&mut spec.actors[focus.actor_index].actions)
        .filter(means_it)
        .for_each(|cue| cue.goto = Some(name.into()));
    spec
}

pub fn make_first(machine: &mut Machine, state: usize) {
    if let Some(states) = machine.states.get_mut(..=state) {
        states.rotate_right(1);
    }
}

/// The nearest earlier transition that may be taken in its place.
pub fn rival_above(machine: &Machine, index: usize) -> Option<usize> {
    let own = machine.transitions.get(index)?;
    machine.transitions[..index].iter().rposition(|other| other.from.iter().any(|state| own.from.contains(state)))
}

/// A state takes its transitions with it, and the last one the machine. A transition from several states loses one.
pub fn without(focus: Focus, part: Option<Part>) -> SceneSpec {
    let is_the_last =
        matches!(part, Some(Part::State(_))) && machine_of(focus).is_some_and(|machine| machine.states.len() == 1);
    if is_the_last {
        return without_machine(focus);
    }
    let mut spec = with(focus, |machine| {
        match part {
            Some(Part::State(state)) if state < machine.states.len() => {
                let name = machine.states.remove(state).name;
                machine.transitions.retain(|transition| transition.to != name);
                machine.transitions.iter_mut().for_each(|transition| transition.from.retain(|from| *from != name));
            }
            Some(Part::Transition(index, from)) => {
                let name = from.and_then(|from| machine.states.get(from)).map(|state| &state.name);
                if let Some(transition) = machine.transitions.get_mut(index) {
                    transition.from.retain(|from| from != ANY && name.is_some_and(|name| name != from));
                }
            }
            _ => {}
        }
        machine.transitions.retain(|transition| !transition.from.is_empty());
    });
    spec.forget_unused_names(focus.actor_index);
    spec
}

/// The layer goes on with what its first state played.
pub fn without_machine(focus: Focus) -> SceneSpec {
    let mut spec = focus.scene.spec.clone();
    let Some(machine) = focus.machine() else { return spec };
    let first = spec.actors[focus.actor_index].machines.remove(machine).states.swap_remove(0);
    spec.forget_unused_names(focus.actor_index);
    if focus.actor().layers[focus.layer].plays().iter().all(|play| play.cue.is_none() || play.at > 0.0) {
        spec.cues.insert(0, Cue { at: Some(0.0), actor: focus.actor_name(), layer: focus.layer_name(), ..first.cue() });
    }
    spec
}
