//! Stacks a tree's nodes up as layers: what a node lays over its main input is a layer over those of that input.

use super::flatten::{Inlay, flatten};
use super::motion::{scaled, state_of};
use super::node::{Amount, Kind, Mix, Node, Shot};
use crate::error::Result;
use crate::formats::graph::{Layer, Mask, Motion, State, Transition};
use crate::formats::omissions::Omissions;
use crate::text;

/// `fills_gaps` is whether a missing track counts as the rest pose.
pub fn layers(root: &Node, fills_gaps: bool, omissions: &mut Omissions) -> Result<Vec<Layer>> {
    let mut stack = Stack { layers: Vec::new(), fills_gaps, omissions };
    stack.add(root, &Layer { name: "base".into(), weight: 1.0, is_from_rest: true, ..Layer::default() }, None)?;
    Ok(stack.layers)
}

struct Stack<'a> {
    layers: Vec<Layer>,
    fills_gaps: bool,
    omissions: &'a mut Omissions,
}

impl Stack<'_> {
    /// `setting` is a layer with no states, which says how the node is mixed in.
    fn add(&mut self, node: &Node, setting: &Layer, speed_by: Option<&str>) -> Result<()> {
        match &node.kind {
            Kind::Scale { parameter, inner } if !node.is_a_motion() => {
                let speed_by = scaled(speed_by, parameter, node, self.omissions);
                self.add(inner, setting, speed_by)
            }
            Kind::Mix(mix) if !node.is_a_motion() => {
                let mut above = self.above(setting, node, mix);
                if mix.under.is_nothing() && self.layers.is_empty() {
                    above.name.clone_from(&setting.name);
                } else {
                    self.add(&mix.under, setting, speed_by)?;
                }
                let has_fades = self.layers.iter().flat_map(|layer| &layer.transitions).any(|way| way.fade > 0.0);
                let what = "that fades stand still while they lie under";
                self.omissions.note_if(above.pauses_below && has_fades, what, node.title());
                match &mix.amount {
                    Amount::Parameter { .. } => self.add(&mix.over, &above, speed_by),
                    Amount::Shot(shot) => self.add_machine(&mix.over, Some(shot), &above, speed_by),
                }
            }
            _ => self.add_machine(node, None, setting, speed_by),
        }
    }

    fn add_machine(&mut self, node: &Node, shot: Option<&Shot>, setting: &Layer, speed_by: Option<&str>) -> Result<()> {
        let (Layer { states, transitions, groups, goes_by_position, .. }, inlays) =
            flatten(node, shot, speed_by, self.omissions)?;
        // Only what is known to end can be played ahead, as the layers below it have to be.
        let is_plain = if shot.is_some() {
            node.is_a_motion()
        } else {
            states.iter().all(|state| !state.motion.links().is_empty())
        };
        let what = "that the main input stands still under";
        self.omissions.note_if(setting.pauses_below && !is_plain, what, &setting.name);
        let has_fades = transitions.iter().any(|way| way.fade > 0.0);
        self.omissions.note_if(
            setting.pauses && has_fades,
            "that fades stand still while they have no weight, in",
            &setting.name,
        );
        let (leader, pauses_below) = (self.layers.len(), setting.pauses_below && is_plain);
        self.push(Layer { states, transitions, groups, goes_by_position, pauses_below, ..setting.clone() });
        inlays.iter().try_for_each(|inlay| self.add_inlay(inlay, leader, setting))
    }

    fn push(&mut self, mut layer: Layer) {
        layer.name = text::unused_name(&layer.name, |name| self.layers.iter().any(|other| other.name == name));
        self.layers.push(layer);
    }

    /// How a mix's second input is mixed in, if the mix itself is by `setting`.
    fn above(&mut self, setting: &Layer, node: &Node, mix: &Mix) -> Layer {
        let replaces = |is_so: bool| !mix.adds && is_so;
        self.omissions.note_if(
            replaces(setting.is_additive),
            "that these nodes replace, as they are themselves added",
            node.title(),
        );
        let what = "the exact mix, while the node above has only part of its weight, of";
        self.omissions.note_if(replaces(!setting.weight_by.is_empty()), what, node.title());
        let outer = setting.mask.as_ref().and_then(|mask| mask.paths.as_ref());
        let within = |own: &Vec<String>| {
            own.iter().filter(|name| outer.is_none_or(|outer| outer.contains(name))).cloned().collect()
        };
        let paths: Option<Vec<String>> = mix.filter.as_ref().map(within).or(outer.cloned());
        let is_additive = setting.is_additive || mix.adds;
        let mut layer = Layer {
            name: node.path.clone(),
            is_additive,
            fills_gaps: self.fills_gaps && !is_additive,
            pauses_below: mix.pauses && !is_additive && paths.is_none(),
            mask: paths.map(|paths| Mask { paths: Some(paths), left_out: Vec::new() }),
            ..setting.clone()
        };
        if let Amount::Parameter { name, is_below_zero } = &mix.amount {
            layer.name += if *is_below_zero { " below 0" } else { "" };
            layer.weight_by.push(name.clone());
            layer.is_below_zero ^= is_below_zero;
            layer.pauses |= mix.pauses;
        }
        layer
    }

    /// A layer that follows the machine, and plays only in the states that have the mix.
    fn add_inlay(
        &mut self,
        &Inlay { node, mix, states: ref own, speed_by }: &Inlay,
        leader: usize,
        setting: &Layer,
    ) -> Result<()> {
        let setting = Layer { pauses_below: false, ..self.above(setting, node, mix) };
        if let Amount::Shot(shot) = &mix.amount {
            self.omissions.note("that these one-shots show only in their own state", node.title());
            return self.add_machine(&mix.over, Some(shot), &setting, speed_by);
        }
        let replaces = !mix.adds && !mix.under.is_nothing();
        self.omissions.note_if(replaces, "the exact mix, while its state fades in or out, of", node.title());
        let is_left = |way: &Transition| way.at_end.is_some() && way.from.is_some_and(|from| own.contains(&from));
        let what = "that a state ends with its second input, while that has most of the weight, in";
        self.omissions.note_if(replaces && self.layers[leader].transitions.iter().any(is_left), what, node.title());
        // In a state with no other motion, adding it to the rest pose fades as the state does.
        let setting = match mix.under.is_nothing() && leader == 0 {
            true => Layer { is_additive: true, fills_gaps: false, ..setting },
            false => setting,
        };
        let (over, leader) = (state_of(&mix.over, speed_by, self.omissions), &self.layers[leader]);
        let nothing = State { motion: Motion::Nothing(1.0), speed: 1.0, speed_by: None, ..over.clone() };
        let state = |(index, led): (usize, &State)| State {
            name: led.name.clone(),
            position: led.position,
            ..if own.contains(&index) { &over } else { &nothing }.clone()
        };
        let states = leader.states.iter().enumerate().map(state).collect();
        self.push(Layer { follows: Some(leader.name.clone()), states, groups: leader.groups.clone(), ..setting });
        Ok(())
    }
}
