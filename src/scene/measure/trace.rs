//! The states and events of a whole scene, in order.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::scene::{Event, Scene};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    State,
    Event,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub time: f64,
    pub actor: String,
    pub layer: String,
    pub kind: Kind,
    pub name: String,
}

/// From 0 up to and including `end`, with a state before its events.
pub fn trace(scene: &Scene, end: f64) -> Result<Vec<Entry>> {
    /// Seconds, past what the search for an event allows for rounding.
    const INCLUDING: f64 = 1e-7;
    scene.require_reach(end)?;
    let (span, mut entries) = ([0.0, end + INCLUDING], Vec::new());
    for (actor, name) in scene.actors.iter().zip(scene.actor_names()) {
        let entry = |kind: Kind, event: Event| Entry {
            time: crate::text::finely_rounded(event.time),
            actor: name.into(),
            layer: event.layer.into(),
            kind,
            name: event.name.into(),
        };
        entries.extend(actor.entries(span).map(|state| entry(Kind::State, state)));
        entries.extend(actor.events(span)?.into_iter().map(|event| entry(Kind::Event, event)));
    }
    entries.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.kind.cmp(&b.kind)));
    Ok(entries)
}
