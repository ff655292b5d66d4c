//! What happens in a span of time: the states that are entered, and the events that fire.

use std::ops::ControlFlow;

use super::{Actor, Scene};
use crate::animation::Evaluator;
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
        let events_of = |clip: usize| actor.model.events_of(actor.clips.found(clip));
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
        self.at(span[1]).machines.iter().flat_map(move |machine| {
            let layer = &self.layer_names[machine.layer];
            machine.run.visits(span).map(|visit| Event {
                name: &machine.spec.states[visit.state].name,
                time: visit.since,
                layer,
            })
        })
    }

    /// Of one of the scene's clip entries.
    pub(super) fn check_events(&self, entry: usize) -> Result<()> {
        let Some((spec, edited)) = self.model.edits.all().nth(entry).filter(|(spec, _)| spec.events.is_some()) else {
            return Ok(());
        };
        let duration = f64::from(self.model.clip(edited.id)?.clip().duration);
        for event in spec.events.iter().flatten() {
            let (name, time) = (&event.name, event.time);
            ensure!(!name.trim().is_empty(), "an event needs a name");
            ensure!(
                (0.0..=duration + ROUNDING).contains(&time),
                "the event {name:?} is at {time} s, and {:?} lasts {duration:.3} s",
                spec.name
            );
        }
        Ok(())
    }
}

impl Scene {
    /// Fails if a machine goes round too often to be followed up to `time`.
    pub(crate) fn require_reach(&self, time: f64) -> Result<()> {
        self.actors.iter().try_for_each(|actor| actor.require_reach(time))
    }
}
