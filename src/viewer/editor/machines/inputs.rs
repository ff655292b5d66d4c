//! A machine's parameters and triggers, and the keys and buttons that work them. A binding is an action.

use super::edits;
use crate::error::{Result, ensure};
use crate::scene::Cue;
use crate::scene::file::condition::{Test, When};
use crate::scene::file::pairing::Role;
use crate::scene::file::{ActorSpec, SceneSpec};
use crate::text;
use crate::viewer::editor::focus::Focus;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    Trigger,
    Flag,
    Number,
}

/// `None` takes it away.
#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    Key(Option<String>),
    Button(Option<String>),
}

/// The triggers of the selected layer's machine, or of a whole controller, and all the actor's parameters.
pub fn inputs<'a>(focus: Focus<'a>) -> Vec<(&'a str, InputKind)> {
    let machines = focus.actor_spec().machines.iter().enumerate();
    let shown = machines.filter(|(index, _)| edits::is_lent(focus) || focus.machine() == Some(*index));
    let mut seen = std::collections::HashSet::new();
    let triggers = shown.flat_map(|(_, machine)| &machine.triggers).filter(|name| seen.insert(*name));
    let parameters =
        focus.actor().parameter_names().iter().map(|name| (name.as_str(), kind_of(focus.actor_spec(), name)));
    triggers.map(|name| (name.as_str(), InputKind::Trigger)).chain(parameters).collect()
}

/// A scene file does not say. A flag is what conditions only test for being on.
fn kind_of(actor: &ActorSpec, name: &str) -> InputKind {
    let mut tests = tests_of(actor, name).peekable();
    let is_tested = tests.peek().is_some();
    if is_tested && !is_played_by(actor, name) && tests.all(|test| !matches!(test, Test::Compare(..))) {
        InputKind::Flag
    } else {
        InputKind::Number
    }
}

fn tests_of(actor: &ActorSpec, name: &str) -> impl Iterator<Item = Test> {
    let conditions =
        actor.machines.iter().flat_map(|machine| &machine.transitions).flat_map(|transition| &transition.when);
    conditions.filter_map(|text| When::parse(text).ok()).filter(move |when| when.name == name).map(|when| when.test)
}

/// Whether a space or a state's speed goes by it.
fn is_played_by(actor: &ActorSpec, name: &str) -> bool {
    let speeds = actor.machines.iter().flat_map(|machine| &machine.states).flat_map(|state| &state.speed_by);
    actor.mixing_parameters().chain(speeds).any(|known| known == name)
}

fn works(action: &Cue, name: &str) -> bool {
    action.fire.as_deref() == Some(name) || (action.name.as_deref() == Some(name) && action.set.contains_key(name))
}

pub fn action_of<'a>(actor: &'a ActorSpec, name: &str) -> Option<&'a Cue> {
    actor.actions.iter().find(|action| works(action, name))
}

pub fn with_input(focus: Focus, name: &str, kind: InputKind) -> Result<SceneSpec> {
    ensure!(When::can_name(name), "A name cannot be empty, start with “not”, or hold <, >, = or !");
    ensure!(inputs(focus).iter().all(|(known, _)| *known != name), "The name “{name}” is taken");
    let mut spec =
        edits::with(focus, |machine| machine.triggers.extend((kind == InputKind::Trigger).then(|| name.into())));
    if kind != InputKind::Trigger {
        spec.actors[focus.actor_index].parameters.insert(name.into(), 0.0);
    }
    Ok(spec)
}

pub fn without_input(focus: Focus, name: &str) -> Result<SceneSpec> {
    let actor = focus.actor_spec();
    ensure!(tests_of(actor, name).next().is_none(), "A transition's condition names “{name}”; change that first");
    ensure!(!is_played_by(actor, name), "A blend space or a state's speed goes by “{name}”; change that first");
    let mut spec = edits::with(focus, |machine| machine.triggers.retain(|known| known != name));
    spec.actors[focus.actor_index].parameters.remove(name);
    spec.forget_unused_names(focus.actor_index);
    Ok(spec)
}

/// A parameter's key switches between its first value and the one that it has now, or else the next whole number.
pub fn with_binding(focus: Focus, name: &str, binding: Binding) -> SceneSpec {
    let mut spec = focus.scene.spec.clone();
    let first = focus.actor_spec().parameters.get(name).copied().unwrap_or(0.0);
    let actions = &mut spec.actors[focus.actor_index].actions;
    let place = actions.iter().position(|action| works(action, name)).unwrap_or_else(|| {
        let cue = focus.actor().find_parameter(name).map_or(Cue::fire(name), |parameter| {
            let now = focus.actor().locomotion.parameters[parameter].value(focus.time);
            Cue::set(
                name,
                if now != first {
                    text::rounded(now)
                } else if first == 1.0 {
                    0.0
                } else {
                    first + 1.0
                },
            )
        });
        let own = text::unused_name(name, |name| actions.iter().any(|action| action.name.as_deref() == Some(name)));
        actions.push(Cue { name: Some(own), ..cue });
        actions.len() - 1
    });
    match binding {
        Binding::Key(key) => actions[place].key = key,
        Binding::Button(button) => {
            actions.iter_mut().for_each(|action| _ = action.button.take_if(|known| Some(&*known) == button.as_ref()));
            actions[place].button = button;
        }
    }
    spec
}

/// A parameter has one role.
pub fn with_pair(focus: Focus, role: Role, name: String) -> SceneSpec {
    let mut spec = focus.scene.spec.clone();
    let pairs = &mut spec.actors[focus.actor_index].drive;
    pairs.retain(|_, paired| paired.is_empty() || *paired != name);
    pairs.insert(role, name);
    spec
}
