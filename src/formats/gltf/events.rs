//! A clip's events, which a glTF file holds as `extras.events` of the animation.

use serde_json::{Map, Value, json};

use crate::animation::{Clip, Event};

/// Entries of another form are their author's own, and no events.
pub fn read(extras: &str) -> Vec<Event> {
    let extras: Value = serde_json::from_str(extras).unwrap_or_default();
    extras["events"].as_array().into_iter().flatten().filter_map(event).collect()
}

fn event(entry: &Value) -> Option<Event> {
    Some(Event { name: entry["name"].as_str()?.into(), time: entry["time"].as_f64().filter(|time| *time >= 0.0)? })
}

/// The clip's extras with its events as they are now. An event keeps whatever else its author gave it.
pub fn extras_of(clip: &Clip) -> Option<Value> {
    let extras = serde_json::from_str::<Value>(&clip.extras).ok();
    if read(&clip.extras) == clip.events {
        return extras;
    }
    let mut extras: Map<String, Value> =
        extras.and_then(|extras| serde_json::from_value(extras).ok()).unwrap_or_default();
    let mut old: Vec<Value> =
        extras.remove("events").and_then(|old| serde_json::from_value(old).ok()).unwrap_or_default();
    let mut entries = Vec::new();
    for Event { name, time } in &clip.events {
        let place = old.iter().position(|entry| event(entry).is_some_and(|known| known.name == *name));
        let mut entry = place.map_or_else(|| json!({"name": name}), |place| old.remove(place));
        entry["time"] = json!(time);
        entries.push(entry);
    }
    entries.extend(old.into_iter().filter(|entry| event(entry).is_none()));
    extras.insert("events".into(), entries.into());
    Some(extras.into())
}
