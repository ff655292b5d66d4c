//! What happens in a span of time: the states that are entered, and the events that fire.

use std::ops::ControlFlow;

use super::{Actor, Scene};
use crate::animation::{self, Evaluator};
use crate::error::{Result, ensure};

const MAX_EVENTS: usize = 1 << 20;
/// Seconds by which a clip's length may be rounded down past an event at its end.
const ROUNDING: f64 = 1e-3;

/// An event of a clip, as it fires.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event<'a> {
    /// As the clip names it.
    pub name: &'a str,
    /// On the clock that poses are asked for with.
    pub time: f64,
    /// The name of the layer that played it.
    pub layer: &'a str,
}

impl Actor {
    /// In order, from one time up to but not including another.
    pub fn events(&self, span: [f64; 2]) -> Result<Vec<Event<'_>>> {
        let (actor, mut events) = (self.at(span[1]), Vec::new());
        let events_of = |clip: usize| actor.events_of(clip);
        for (layer, name) in actor.layers.iter().zip(&actor.layer_names) {
            let flow = Evaluator::with(|evaluator| {
                layer.each_event(&actor.rig(), span, events_of, evaluator.showing(), |time, event| {
                    events.push(Event { name: &event.name, time, layer: name });
                    if events.len() > MAX_EVENTS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                })
            });
            ensure!(flow.is_continue(), "more than {MAX_EVENTS} events fire in that time; ask for a shorter one");
        }
        events.sort_by(|a, b| a.time.total_cmp(&b.time));
        Ok(events)
    }

    /// The same for the states that are entered, one machine after another.
    pub fn entries(&self, span: [f64; 2]) -> impl Iterator<Item = Event<'_>> {
        self.at(span[1]).machines.iter().filter(|machine| machine.leader.is_none()).flat_map(move |machine| {
            let layer = &self.layer_names[machine.layer];
            machine.run.visits(span).map(|visit| Event {
                name: &machine.spec.states[visit.state].name,
                time: visit.since,
                layer,
            })
        })
    }

    pub fn events_of(&self, clip: usize) -> &[animation::Event] {
        let found = self.clips.found(clip);
        let given = self.names.iter().flat_map(|names| &names.events).find(|(id, _)| *id == found.id);
        given.map_or_else(|| self.model.events_of(found), |(_, events)| events)
    }

    pub(super) fn set_events(&mut self, clip: &str, events: Vec<animation::Event>) -> Result<()> {
        let found = self.model.find_clip(clip, None)?;
        check(&events, clip, found.clip().duration)?;
        let known = &mut self.names.get_or_insert_default().events;
        known.retain(|(id, _)| *id != found.id);
        known.push((found.id, events));
        Ok(())
    }

    /// Of one of the scene's clip entries.
    pub(super) fn check_events(&self, entry: usize) -> Result<()> {
        let Some((spec, edited)) = self.model.edits.all().nth(entry) else { return Ok(()) };
        spec.events
            .as_ref()
            .map_or(Ok(()), |events| check(events, &spec.name, self.model.clip(edited.id)?.clip().duration))
    }
}

fn check(events: &[animation::Event], clip: &str, duration: f32) -> Result<()> {
    for animation::Event { name, time } in events {
        ensure!(!name.trim().is_empty(), "an event needs a name");
        let is_within = (0.0..=f64::from(duration) + ROUNDING).contains(time);
        ensure!(is_within, "the event {name:?} is at {time} s, and {clip:?} lasts {duration:.3} s");
    }
    Ok(())
}

impl Scene {
    /// Fails if a machine goes round too often to be followed up to `time`.
    pub(crate) fn require_reach(&self, time: f64) -> Result<()> {
        self.actors.iter().try_for_each(|actor| actor.require_reach(time))
    }
}
