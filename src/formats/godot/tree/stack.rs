//! Stacks a tree's nodes up as layers: what a node lays over its main input is a layer over those of that input.

use super::flatten::{Inlay, flatten};
use super::motion::{scaled, state_of};
use super::node::{Amount, Kind, Mix, Node};
use crate::error::Result;
use crate::formats::graph::{AtEnd, FadeUnit, Layer, Mask, Motion, State, Transition};
use crate::formats::omissions::Omissions;
use crate::text;

/// `fills_gaps` is whether a missing track counts as the rest pose.
pub fn layers(root: &Node, fills_gaps: bool, omissions: &mut Omissions) -> Result<Vec<Layer>> {
    let mut stack = Stack { layers: Vec::new(), fills_gaps, omissions };
    stack.add(root, &Layer { name: "base".into(), weight: 1.0, ..Layer::default() }, None)?;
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
                self.add(&mix.under, setting, speed_by)?;
                let above = self.above(setting, node, mix);
                let has_fades = self.layers.iter().flat_map(|layer| &layer.transitions).any(|way| way.fade > 0.0);
                self.omissions.note_if(
                    above.pauses_below && has_fades,
                    "that fades stand still while they lie under",
                    node.title(),
                );
                match mix.amount {
                    Amount::Parameter { .. } => self.add(&mix.over, &above, speed_by)?,
                    Amount::Shot { .. } => self.add_shot(mix, above, speed_by),
                }
                Ok(())
            }
            _ => {
                let (Layer { states, transitions, groups, goes_by_position, .. }, inlays) =
                    flatten(node, speed_by, self.omissions)?;
                let leader = self.layers.len();
                self.push(Layer { states, transitions, groups, goes_by_position, ..setting.clone() });
                inlays.iter().for_each(|inlay| self.add_inlay(inlay, leader, setting));
                Ok(())
            }
        }
    }

    fn push(&mut self, mut layer: Layer) {
        layer.name = text::unused_name(&layer.name, |name| self.layers.iter().any(|other| other.name == name));
        self.layers.push(layer);
    }

    /// How a mix's second input is mixed in, if the mix itself is by `setting`.
    fn above(&mut self, setting: &Layer, node: &Node, mix: &Mix) -> Layer {
        let is_inexact = !mix.adds && (setting.is_additive || !setting.weight_by.is_empty());
        self.omissions.note_if(
            is_inexact,
            "the exact mix, while the node above has only part of its weight, of",
            node.title(),
        );
        let outer = setting.mask.as_ref().and_then(|mask| mask.paths.as_ref());
        let within = |own: &Vec<String>| {
            own.iter().filter(|name| outer.is_none_or(|outer| outer.contains(name))).cloned().collect()
        };
        let paths: Option<Vec<String>> = mix.filter.as_ref().map(within).or(outer.cloned());
        let is_additive = setting.is_additive || mix.adds;
        let mut layer = Layer {
            name: node.path.clone(),
            is_additive,
            adds_to_rest: is_additive,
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

    fn add_shot(&mut self, mix: &Mix, setting: Layer, speed_by: Option<&str>) {
        let Amount::Shot { ref trigger, fade_in, fade_out, breaks_loop } = mix.amount else { return };
        let shot = state_of(&mix.over, speed_by, self.omissions);
        // Its fades run at the pace of its clip.
        let unit = if shot.speed_by.is_some() { FadeUnit::ClipSeconds } else { FadeUnit::Seconds };
        let off = State { name: "Off".into(), motion: Motion::Nothing(1.0), speed: 1.0, ..shot.clone() };
        let shot = State { name: text::unused_name(&shot.name, |name| name == off.name), ..shot };
        let way = |from: usize, to: usize, fade: f64| Transition {
            from: Some(from),
            to,
            fade,
            unit,
            is_interruptible: true,
            ..Transition::default()
        };
        let fired = |way: Transition| Transition { when: vec![trigger.clone()], ends_fades: true, ..way };
        let over = Transition { at_end: Some(AtEnd { breaks_loop, not_before: fade_in }), ..way(1, 0, fade_out) };
        let transitions = vec![fired(way(0, 1, fade_in)), fired(way(1, 1, 0.0)), over];
        self.push(Layer { states: vec![off, shot], transitions, ..setting });
    }

    /// A layer that follows the machine, and plays only in the states that have the mix.
    fn add_inlay(&mut self, &Inlay { node, mix, states: ref own, speed_by }: &Inlay, leader: usize, setting: &Layer) {
        let setting = Layer { pauses_below: false, ..self.above(setting, node, mix) };
        if matches!(mix.amount, Amount::Shot { .. }) {
            self.omissions.note("that these one-shots show only in their own state", node.title());
            return self.add_shot(mix, setting, speed_by);
        }
        self.omissions.note_if(!mix.adds, "the exact mix, while its state fades in or out, of", node.title());
        let (over, leader) = (state_of(&mix.over, speed_by, self.omissions), &self.layers[leader]);
        let nothing = State { motion: Motion::Nothing(1.0), speed: 1.0, speed_by: None, ..over.clone() };
        let state = |(index, led): (usize, &State)| State {
            name: led.name.clone(),
            position: led.position,
            ..if own.contains(&index) { &over } else { &nothing }.clone()
        };
        let states = leader.states.iter().enumerate().map(state).collect();
        self.push(Layer { follows: Some(leader.name.clone()), states, groups: leader.groups.clone(), ..setting });
    }
}
