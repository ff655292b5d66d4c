//! Makes one machine of a machine and those within it.

use std::ops::Range;

use super::motion::{scaled, state_of};
use super::node::{Kind, Machine, Mix, Node, Way};
use crate::error::{Result, ensure};
use crate::formats::graph::{AtEnd, FadeUnit, Layer, State, Transition};
use crate::formats::omissions::Omissions;
use crate::text;

const MAX_TRANSITIONS: usize = 100_000;

/// A mix that lies within a state, or over the states of an inner machine.
pub struct Inlay<'a> {
    pub node: &'a Node,
    pub mix: &'a Mix,
    pub states: Range<usize>,
    pub speed_by: Option<&'a str>,
}

/// The states that one node has come to.
#[derive(Clone)]
struct Part {
    states: Range<usize>,
    first: usize,
    end: Option<usize>,
    /// Those whose clip's end is the part's.
    last: Vec<usize>,
}

struct Flattener<'a, 'b> {
    layer: Layer,
    inlays: Vec<Inlay<'a>>,
    omissions: &'b mut Omissions,
}

/// A layer that has only its states, transitions and groups.
pub fn flatten<'a>(
    node: &'a Node,
    speed_by: Option<&'a str>,
    omissions: &mut Omissions,
) -> Result<(Layer, Vec<Inlay<'a>>)> {
    let mut flattener = Flattener { layer: Layer::default(), inlays: Vec::new(), omissions };
    flattener.add(node, None, None, speed_by)?;
    let Flattener { mut layer, inlays, .. } = flattener;
    let names = text::distinct(layer.states.iter().map(|state| state.name.clone()));
    layer.states.iter_mut().zip(names).for_each(|(state, name)| state.name = name);
    layer.goes_by_position = true;
    Ok((layer, inlays))
}

impl<'a> Flattener<'a, '_> {
    /// `name` is `None` at the top.
    fn add(
        &mut self,
        node: &'a Node,
        name: Option<&str>,
        position: Option<[f32; 2]>,
        speed_by: Option<&'a str>,
    ) -> Result<Part> {
        match &node.kind {
            Kind::Scale { parameter, inner } if !node.is_a_motion() => {
                let speed_by = scaled(speed_by, parameter, node, self.omissions);
                self.add(inner, name, position, speed_by)
            }
            Kind::Mix(mix) if !node.is_a_motion() => {
                let part = self.add(&mix.under, name, position, speed_by)?;
                self.inlays.push(Inlay { node, mix, states: part.states.clone(), speed_by });
                Ok(part)
            }
            Kind::Machine(machine) => {
                if let Some(name) = name {
                    let what = "that an inner machine fades and travels apart from the outer one, in";
                    self.omissions.note(what, node.title());
                    let below_the_others = [0.0, -56.0 * (self.layer.groups.len() + 1) as f32];
                    self.layer.groups.push((name.to_owned(), position.unwrap_or(below_the_others)));
                }
                self.add_machine(machine, name, speed_by)
            }
            _ => {
                let (state, place) = (state_of(node, speed_by, self.omissions), self.layer.states.len());
                self.layer.states.push(State {
                    name: name.map_or(state.name.clone(), str::to_owned),
                    position,
                    ..state
                });
                Ok(Part { states: place..place + 1, first: place, end: None, last: vec![place] })
            }
        }
    }

    fn add_machine(&mut self, machine: &'a Machine, group: Option<&str>, speed_by: Option<&'a str>) -> Result<Part> {
        let (start, mut parts) = (self.layer.states.len(), vec![None; machine.states.len()]);
        // Its first state comes first, so that a travel to the group finds it.
        for index in [machine.first].into_iter().chain((0..parts.len()).filter(|index| *index != machine.first)) {
            let state = &machine.states[index];
            let own = Some(state.name.trim()).filter(|name| !["", "*"].contains(name)).unwrap_or("State");
            let name = group.map_or(own.to_owned(), |group| format!("{group}/{own}"));
            parts[index] = Some(self.add(&state.node, Some(&name), state.position, speed_by)?);
        }
        let (parts, states): (Vec<Part>, _) = (parts.into_iter().flatten().collect(), start..self.layer.states.len());
        let mut outer = Vec::new();
        for way in &machine.ways {
            let transition = transition(way, parts[way.to].first, speed_by.is_some());
            let from = |state: usize| Transition { from: Some(state), ..transition.clone() };
            match way.from.map(|from| &parts[from]) {
                None if group.is_none() => outer.push(transition),
                None => outer.extend(states.clone().filter(|state| !parts[way.to].states.contains(state)).map(from)),
                Some(part) if way.is_at_end => outer.extend(self.at_the_end(part, &transition)),
                Some(part) => outer.extend(part.states.clone().map(from)),
            }
            let count = outer.len() + self.layer.transitions.len();
            ensure!(count <= MAX_TRANSITIONS, "the tree is past the limit of {MAX_TRANSITIONS} transitions");
        }
        self.layer.transitions.splice(0..0, outer);
        let has_no_way_out = |state: &usize| machine.ways.iter().all(|way| way.from != Some(*state));
        let last = (0..parts.len())
            .filter(|state| machine.ends_anywhere && Some(*state) != machine.end)
            .filter(has_no_way_out);
        let last = last.flat_map(|state| parts[state].last.clone()).collect();
        Ok(Part { states, first: start, end: machine.end.map(|end| parts[end].first), last })
    }

    /// An inner machine ends as it goes to End, so the way out takes the place of each way there.
    fn at_the_end(&self, part: &Part, onward: &Transition) -> Vec<Transition> {
        let to_the_end = self.layer.transitions.iter().filter(|inner| Some(inner.to) == part.end);
        let joined = to_the_end.map(|inner| Transition {
            from: inner.from,
            when: [&inner.when[..], &onward.when].concat(),
            at_end: inner.at_end,
            is_never_taken: inner.is_never_taken || onward.is_never_taken,
            ..onward.clone()
        });
        let from_the_end = part.end.map(|end| Transition { from: Some(end), at_end: None, ..onward.clone() });
        let from_the_last = part.last.iter().map(|&state| Transition { from: Some(state), ..onward.clone() });
        joined.chain(from_the_end).chain(from_the_last).collect()
    }
}

/// Under a `TimeScale`, a fade runs at the pace of the clips.
fn transition(way: &Way, to: usize, is_scaled: bool) -> Transition {
    Transition {
        to,
        when: way.when.iter().map(ToString::to_string).collect(),
        at_end: way.is_at_end.then_some(AtEnd { breaks_loop: way.breaks_loop, not_before: 0.0 }),
        fade: way.fade,
        unit: if is_scaled && way.from.is_some() { FadeUnit::ClipSeconds } else { FadeUnit::Seconds },
        ends_fades: way.from.is_none(),
        cost: (way.priority != 1.0).then_some(way.priority as f32),
        is_never_taken: !way.is_automatic,
        ..Transition::default()
    }
}
