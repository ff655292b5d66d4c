//! Says an engine's graph in a scene's words, for one model.

use std::collections::BTreeSet;

use super::actor::Lent;
use super::condition::When;
use super::pairing::{self, Role};
use super::{ANY, ActorSpec, Cue, Group, Layer, Machine, SampleSpec, Space, State, Transition};
use crate::animation::Looping;
use crate::animation::root_motion::{Ground, RootMotion};
use crate::animation::travel::mean_velocity;
use crate::formats::graph::{self, Graph, Mask, Motion, Tree};
use crate::formats::{WarningKind, files};
use crate::library::{ClipSpec, Listing, Model};
use crate::text;

/// Metres for each of the model's size.
const JUMP: f64 = 0.5;
/// The same: a clip that goes less far stays in place.
const LEAST_TRAVEL: f32 = 0.05;

/// `None` if the model has no controller. What does not play as in the engine becomes a warning of the model's.
pub fn lent_to(actor: &ActorSpec, model: &Model) -> Option<Lent> {
    let graph = &model.controller()?.graph;
    let mut lender = Lender {
        model,
        clips: model.listing_of_files(),
        lent: Lent { parameters: graph.parameters.iter().cloned().collect(), ..Lent::default() },
        travelling: BTreeSet::new(),
    };
    graph.layers.iter().for_each(|layer| lender.add_layer(layer, graph));
    if actor.root_motion == RootMotion::Authored && !lender.travelling.is_empty() {
        let clips = text::list(&lender.travelling);
        let advice = "--root-motion accumulate-turns moves the character by it, and in-place drops it";
        lender.warn("", format!("the engine takes the travel out of {clips}, and here it stays in the pose; {advice}"));
    }
    let mut lent = lender.lent;
    let is_used = |trigger: &&String| lent.machines.iter().any(|machine| machine.triggers.contains(trigger));
    let unused: Vec<String> = graph.triggers.iter().filter(|trigger| !is_used(trigger)).cloned().collect();
    match lent.machines.first_mut() {
        Some(machine) => machine.triggers.extend(unused),
        None => lent.parameters.clear(),
    }
    lent.actions.extend(jump(actor, graph, model).filter(|_| !lent.machines.is_empty()));
    Some(lent)
}

/// An action that throws it into the air, if the graph would notice.
fn jump(actor: &ActorSpec, graph: &Graph, model: &Model) -> Option<Cue> {
    let pairs =
        |role: Role| pairing::paired(role, &actor.drive, graph.parameters.iter().map(|(name, _)| name)).is_some();
    let fire = pairing::paired(Role::Jump, &actor.drive, graph.triggers.iter()).cloned();
    let is_taken =
        actor.actions.iter().any(|own| own.key.as_deref() == Some("Space") && own.name.as_deref() != Some("jump"));
    (!is_taken && (fire.is_some() || pairs(Role::Jump) || pairs(Role::Grounded))).then(|| Cue {
        name: Some("jump".into()),
        key: Some("Space".into()),
        button: Some("South".into()),
        jump: Some(text::rounded(JUMP * f64::from(model.figure.rest_size())).clamp(0.01, 100.0)),
        fire,
        ..Cue::default()
    })
}

/// What a motion has come to.
struct Playing {
    source: String,
    loops: bool,
    has_length: bool,
}

struct Lender<'a> {
    model: &'a Model,
    clips: Listing,
    lent: Lent,
    /// The clips whose travel the engine takes out of their pose.
    travelling: BTreeSet<String>,
}

impl Lender<'_> {
    fn warn(&self, subject: &str, text: String) {
        self.model.warn_of_controller(WarningKind::Skipped, subject, text);
    }

    fn add_layer(&mut self, layer: &graph::Layer, graph: &Graph) {
        let nodes = layer.mask.as_ref().and_then(|mask| self.masked(mask, &layer.name));
        let weight = if nodes.as_ref().is_some_and(Vec::is_empty) { 0.0 } else { layer.weight };
        if layer.weight == 0.0 && !layer.states.is_empty() {
            self.warn(
                &layer.name,
                format!(
                    "the layer {:?} does not show until you raise its weight, as a script does in the game",
                    layer.name
                ),
            );
        }
        self.lent.layers.push(Layer {
            weight,
            additive: layer.is_additive,
            nodes: nodes.unwrap_or_default(),
            ..Layer::new(&layer.name)
        });
        if layer.states.is_empty() {
            return;
        }
        let states: Vec<State> = layer.states.iter().map(|state| self.state(state)).collect();
        let transitions: Vec<Transition> = layer.transitions.iter().map(|own| transition(own, &states)).collect();
        let tested =
            || transitions.iter().flat_map(|transition| &transition.when).filter_map(|text| When::parse(text).ok());
        let triggers =
            graph.triggers.iter().filter(|trigger| tested().any(|when| when.name == *trigger)).cloned().collect();
        let groups = layer.groups.iter().cloned().map(|(name, position)| Group { name, position }).collect();
        self.lent.machines.push(Machine { layer: Some(layer.name.clone()), triggers, states, transitions, groups });
    }

    /// `None` if it leaves out no node.
    fn masked(&self, mask: &Mask, layer: &str) -> Option<Vec<String>> {
        let figure = &self.model.figure;
        let nodes = figure.skeleton.nodes();
        if !mask.left_out.is_empty() && nodes.iter().all(|node| node.role.is_empty()) {
            self.warn(layer, format!("the mask of {layer:?} leaves out body parts, but the model's .meta has no humanoid table to find them by"));
        }
        let is_in = |&node: &usize| match &nodes[figure.owner(node)] {
            node if !node.role.is_empty() => !mask.left_out.contains(&node.role),
            node => {
                mask.paths.as_ref().is_none_or(|paths| paths.iter().any(|path| files::bare_name(path) == node.name))
            }
        };
        let kept: Vec<String> = (0..nodes.len()).filter(is_in).map(|node| nodes[node].name.clone()).collect();
        (kept.len() < nodes.len()).then_some(kept)
    }

    fn state(&mut self, own: &graph::State) -> State {
        if let Some(name) = own.speed_by.as_ref().filter(|name| self.lent.parameters.get(*name) == Some(&0.0)) {
            let advice = format!("drive it, or use --set {name}=1");
            self.warn(name, format!("{name:?} starts at 0, so the states whose speed it sets stand still until a script sets it; {advice}"));
        }
        let state = State { speed_by: own.speed_by.clone(), position: own.position, ..State::new(&own.name) };
        let speed = |speed: f64| (speed != 1.0).then_some(speed);
        match self.playing(&own.motion, &own.name, &own.name) {
            Some(Playing { source, loops, .. }) => {
                let (play, looping) = ((source != own.name).then_some(source), (!loops).then_some(Looping::Once));
                State { play, looping, speed: speed(own.speed), ..state }
            }
            None => {
                let seconds = if let Motion::Nothing(seconds @ 1e-3..) = own.motion { seconds } else { 1.0 };
                State { speed: speed(own.speed / seconds), ..state.stop() }
            }
        }
    }

    /// `name` is for its space, if it is a tree.
    fn playing(&mut self, motion: &Motion, state: &str, name: &str) -> Option<Playing> {
        let link = match motion {
            Motion::Nothing(_) => return None,
            Motion::Tree(tree) => return self.space(tree, state, name),
            Motion::Clip(link) => link,
        };
        let lacks = |why| {
            self.model.warn_of_controller(
                WarningKind::MissingClip,
                state,
                format!("the state {state:?} lacks a clip: {why}"),
            )
        };
        let found = self.model.linked_clip(link).map_err(lacks).ok()?;
        let (clip, source) = (found.clip(), self.clips.name_of(found.id)?.to_owned());
        let figure = &self.model.figure;
        let travel = || mean_velocity(&figure.skeleton, clip, Ground::YUp).length() * clip.duration;
        if link.has_root_motion && travel() > LEAST_TRAVEL * figure.rest_size() {
            self.travelling.insert(source.clone());
        }
        Some(Playing { source, loops: clip.loops != Some(false), has_length: clip.duration > 0.0 })
    }

    fn space(&mut self, tree: &Tree, state: &str, name: &str) -> Option<Playing> {
        let (mut samples, mut loops) = (Vec::<SampleSpec>::new(), false);
        for child in &tree.children {
            let is_near =
                |at: &Vec<f64>| at.iter().zip(&child.at).all(|(a, b)| (a - b).abs() < 1e-4 * a.abs().max(1.0));
            if samples.iter().flat_map(|sample| &sample.at).any(is_near) {
                self.warn(
                    state,
                    format!("the blend tree of {state:?} has two children at one point, and only the first plays"),
                );
                continue;
            }
            let inner = if let Motion::Tree(inner) = &child.motion { &inner.name } else { "" };
            let Some(playing) = self.playing(&child.motion, state, &format!("{name}/{inner}")) else { continue };
            let is_listed = self.lent.clip_entries.iter().any(|entry| entry.name == playing.source);
            if matches!(child.motion, Motion::Clip(_)) && playing.has_length && !is_listed {
                self.lent.clip_entries.push(ClipSpec {
                    name: playing.source.clone(),
                    markers: Some(vec![0.0]),
                    ..ClipSpec::default()
                });
            }
            let speed = child.speed.abs().clamp(1e-3, 1e3);
            loops |= playing.loops;
            let speed = Some(speed.copysign(child.speed)).filter(|speed| *speed != 1.0);
            samples.push(SampleSpec { clip: playing.source, at: Some(child.at.clone()), speed });
        }
        let is_taken = |name: &str| {
            self.clips.entries.iter().any(|clip| clip.name == name)
                || self.lent.spaces.iter().any(|space| space.name == name)
        };
        let source = samples.first().map(|_| text::unused_name(name, is_taken))?;
        self.lent.spaces.push(Space { name: source.clone(), parameters: tree.parameters.clone(), samples });
        Some(Playing { source, loops, has_length: true })
    }
}

fn transition(own: &graph::Transition, states: &[State]) -> Transition {
    let above_zero = |number: f64| (number > 0.0).then_some(number);
    Transition {
        when: own.when.clone(),
        exit: own.exit,
        fade: above_zero(own.fade),
        fade_in_laps: own.is_relative && own.fade > 0.0,
        phase: above_zero(own.phase),
        again: own.again,
        interruptible: own.is_interruptible,
        rivals: own.rivals,
        automatic: !own.is_never_taken,
        ..Transition::new(own.from.map_or(ANY, |state| &states[state].name), &states[own.to].name)
    }
}
