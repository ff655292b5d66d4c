//! Makes one machine of a machine and those within it.

use std::ops::Range;

use super::motion::{scaled, state_of};
use super::node::{Amount, Kind, Machine, Mix, Node, Shot, Way};
use crate::error::{Result, ensure};
use crate::formats::graph::{AtEnd, FadeUnit, Layer, Motion, State, Transition};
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
    /// The transitions out of its first state, if that is only a Start.
    ways_in: Vec<Transition>,
    /// Those whose clip's end is the part's.
    last: Vec<usize>,
}

struct Flattener<'a, 'b> {
    layer: Layer,
    inlays: Vec<Inlay<'a>>,
    omissions: &'b mut Omissions,
}

/// A layer that has only its states, transitions and groups. With a shot, it is off until that is fired.
pub fn flatten<'a>(
    node: &'a Node,
    shot: Option<&Shot>,
    speed_by: Option<&'a str>,
    omissions: &mut Omissions,
) -> Result<(Layer, Vec<Inlay<'a>>)> {
    let mut flattener = Flattener { layer: Layer::default(), inlays: Vec::new(), omissions };
    let off = State {
        name: "Off".into(),
        motion: Motion::Nothing(1.0),
        speed: 1.0,
        speed_by: speed_by.map(str::to_owned),
        position: None,
    };
    flattener.layer.states.extend(shot.map(|_| off));
    let part = flattener.add(node, None, None, speed_by)?;
    if let Some(shot) = shot {
        flattener.add_shot(shot, &Part::of_one(0), &part)?;
    }
    let Flattener { mut layer, inlays, .. } = flattener;
    let names = text::distinct(layer.states.iter().map(|state| state.name.clone()));
    layer.states.iter_mut().zip(names).for_each(|(state, name)| state.name = name);
    layer.goes_by_position = true;
    Ok((layer, inlays))
}

impl Part {
    fn of_one(state: usize) -> Self {
        Self { states: state..state + 1, first: state, end: None, ways_in: Vec::new(), last: vec![state] }
    }

    /// A transition that is taken by itself goes on from Start at once, and keeps its own fade.
    fn entered_by(&self, way: Transition) -> Vec<Transition> {
        let onward = self.ways_in.iter().filter(|onward| !onward.is_never_taken && !way.is_never_taken);
        let joined = onward.map(|onward| Transition {
            to: onward.to,
            when: [&way.when[..], &onward.when].concat(),
            ..way.clone()
        });
        joined.chain([Transition { to: self.first, ..way.clone() }]).collect()
    }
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
                let (Amount::Shot(shot), false, None) = (&mix.amount, mix.adds, &mix.filter) else {
                    self.inlays.push(Inlay { node, mix, states: part.states.clone(), speed_by });
                    return Ok(part);
                };
                self.omissions
                    .note("that the main input goes on where it was, as it lies in a state, after", node.title());
                let name = name.map_or(node.name().to_owned(), |state| format!("{state}/{}", node.name()));
                let over = self.add(&mix.over, Some(&name), position.map(|[x, y]| [x, y + 40.0]), speed_by)?;
                self.add_shot(shot, &part, &over)?;
                Ok(Part { states: part.states.start..over.states.end, ..part })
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
                Ok(Part::of_one(place))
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
        let entering = |way: &'a Way| {
            parts[way.to].entered_by(transition(way, speed_by.is_some())).into_iter().map(move |own| (way, own))
        };
        for (way, transition) in machine.ways.iter().flat_map(entering) {
            let from = |state: usize| Transition { from: Some(state), ..transition.clone() };
            match way.from.map(|from| &parts[from]) {
                None if group.is_none() => outer.push(transition),
                None => outer.extend(states.clone().filter(|state| !parts[way.to].states.contains(state)).map(from)),
                Some(part) if way.is_at_end => outer.extend(self.at_the_end(part, &transition)),
                Some(part) => outer.extend(part.states.clone().map(from)),
            }
            if outer.len() > MAX_TRANSITIONS {
                break;
            }
        }
        let is_a_start = machine.states[machine.first].node.is_nothing();
        let ways_in = outer.iter().filter(|way| is_a_start && way.from == Some(start)).cloned().collect();
        self.put_first(outer.into_iter())?;
        let has_no_way_out = |state: &usize| machine.ways.iter().all(|way| way.from != Some(*state));
        let last = (0..parts.len())
            .filter(|state| machine.ends_anywhere && Some(*state) != machine.end)
            .filter(has_no_way_out);
        let last = last.flat_map(|state| parts[state].last.clone()).collect();
        Ok(Part { states, first: start, end: machine.end.map(|end| parts[end].first), ways_in, last })
    }

    /// Firing it again starts it over with no fade, and under a `TimeScale` its fades run at that pace.
    fn add_shot(
        &mut self,
        &Shot { ref trigger, fade_in, fade_out, pace, breaks_loop }: &Shot,
        main: &Part,
        part: &Part,
    ) -> Result<()> {
        let is_off = self.layer.states[main.first].motion.links().is_empty();
        let is_scaled = is_off && self.layer.states[main.first].speed_by.is_some();
        let unit = if is_scaled { FadeUnit::ClipSeconds } else { FadeUnit::Seconds };
        let way = Transition { unit, is_interruptible: true, ..Transition::default() };
        let fired = |from: usize| {
            let fade = if main.states.contains(&from) { fade_in } else { 0.0 };
            part.entered_by(Transition {
                from: Some(from),
                when: vec![trigger.clone()],
                fade,
                ends_fades: is_off,
                ..way.clone()
            })
        };
        let at_end = Some(AtEnd { breaks_loop, not_before: fade_in, pace });
        let over = self.at_the_end(part, &Transition { to: main.first, at_end, fade: fade_out, ..way.clone() });
        self.put_first((main.states.start..part.states.end).flat_map(fired).chain(over))
    }

    fn put_first(&mut self, transitions: impl Iterator<Item = Transition>) -> Result<()> {
        self.layer.transitions.splice(0..0, transitions.take(MAX_TRANSITIONS + 1));
        ensure!(
            self.layer.transitions.len() <= MAX_TRANSITIONS,
            "the tree is past the limit of {MAX_TRANSITIONS} transitions"
        );
        Ok(())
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
fn transition(way: &Way, is_scaled: bool) -> Transition {
    Transition {
        when: way.when.iter().map(ToString::to_string).collect(),
        at_end: way.is_at_end.then_some(AtEnd { breaks_loop: way.breaks_loop, not_before: 0.0, pace: 1.0 }),
        fade: way.fade,
        unit: if is_scaled && way.from.is_some() { FadeUnit::ClipSeconds } else { FadeUnit::Seconds },
        ends_fades: way.from.is_none(),
        is_interruptible: way.from.is_none(),
        cost: (way.priority != 1.0).then_some(way.priority as f32),
        is_never_taken: !way.is_automatic,
        ..Transition::default()
    }
}
