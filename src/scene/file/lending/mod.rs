//! Says an engine's graph in a scene's words, for one model.

mod motions;
mod transitions;

use std::collections::BTreeSet;

use super::actor::Lent;
use super::condition::When;
use super::layer::{RelativeTo, Rest};
use super::pairing::{self, Role};
use super::{ActorSpec, Cue, Group, Layer, Machine, State, Transition};
use crate::animation::root_motion::RootMotion;
use crate::formats::graph::{self, Graph, Mask};
use crate::formats::{WarningKind, files, godot};
use crate::library::{Listing, Model};
use crate::text;

/// Metres for each of the model's size.
const JUMP: f64 = 0.5;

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
    let travelled = graph.layers.iter().filter(|layer| layer.goes_by_position).flat_map(|layer| &layer.states);
    let has_a_state =
        travelled.map(|state| state.name.to_lowercase()).any(|name| name.contains("jump") || name.contains("air"));
    (!is_taken && (has_a_state || fire.is_some() || pairs(Role::Jump) || pairs(Role::Grounded))).then(|| Cue {
        name: Some("jump".into()),
        key: Some("Space".into()),
        button: Some("South".into()),
        jump: Some(text::rounded(JUMP * f64::from(model.figure.rest_size())).clamp(0.01, 100.0)),
        fire,
        ..Cue::default()
    })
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
            weight_by: layer.weight_by.clone(),
            below_zero: layer.is_below_zero,
            pause: layer.pauses,
            pause_below: layer.pauses_below,
            fill_gaps: layer.fills_gaps,
            add_before: layer.is_below_zero,
            mix_from_rest: layer.is_from_rest,
            additive: layer.is_additive,
            relative_to: (layer.is_from_rest && layer.is_additive).then_some(RelativeTo::Rest(Rest::Rest)),
            nodes: nodes.unwrap_or_default(),
            ..Layer::new(&layer.name)
        });
        if layer.states.is_empty() {
            return;
        }
        let states: Vec<(State, f64)> = layer.states.iter().map(|state| self.state(state)).collect();
        let transitions: Vec<Transition> =
            layer.transitions.iter().map(|own| transitions::transition(own, &states)).collect();
        let tested =
            || transitions.iter().flat_map(|transition| &transition.when).filter_map(|text| When::parse(text).ok());
        let triggers =
            graph.triggers.iter().filter(|trigger| tested().any(|when| when.name == *trigger)).cloned().collect();
        let groups = layer.groups.iter().cloned().map(|(name, position)| Group { name, position }).collect();
        self.lent.machines.push(Machine {
            layer: Some(layer.name.clone()),
            follows: layer.follows.clone(),
            goto_by_position: layer.goes_by_position,
            triggers,
            states: states.into_iter().map(|(state, _)| state).collect(),
            transitions,
            groups,
        });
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
            node => mask
                .paths
                .as_ref()
                .is_none_or(|paths| paths.iter().any(|path| godot::means(files::bare_name(path), &node.name))),
        };
        let kept: Vec<String> = (0..nodes.len()).filter(is_in).map(|node| nodes[node].name.clone()).collect();
        (kept.len() < nodes.len()).then_some(kept)
    }
}
