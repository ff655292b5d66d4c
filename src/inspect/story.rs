//! Finds where a scene's states and events leave those that a baseline holds.

use crate::scene::Scene;
use crate::scene::measure::trace::{Entry, Kind, trace};

/// Seconds. An export may round a clip's length by this much.
const SAME_TIME: f64 = 2e-3;
/// A baseline keeps the first so many.
const MAX_ENTRIES: usize = 4096;

/// What a baseline keeps of a scene up to a time; `None` if too much happens to follow.
pub fn story(scene: &Scene, end: f64) -> Option<Vec<Entry>> {
    let mut entries = trace(scene, end).ok()?;
    entries.truncate(MAX_ENTRIES);
    Some(entries)
}

/// The first difference up to `end`, in words, with its time.
pub fn difference(old: &[Entry], scene: &Scene, end: f64) -> Option<(String, f64)> {
    let new = story(scene, end)?;
    let end =
        [old, &new].iter().filter_map(|entries| entries.get(MAX_ENTRIES - 1)).fold(end, |end, last| end.min(last.time));
    let mut threads: Vec<_> = old.iter().chain(&new).map(|entry| (&entry.actor, &entry.layer, entry.kind)).collect();
    threads.sort();
    threads.dedup();
    let has_many_layers = scene.actors.len() > 1 || scene.actors[0].machines.len() > 1;
    let of_thread = |(actor, layer, kind): (&String, &String, Kind)| {
        // An actor's name follows its file, which is no change.
        let is_its = |entry: &&Entry| {
            (scene.actors.len() == 1 || entry.actor == *actor) && entry.layer == *layer && entry.kind == kind
        };
        let [old, new] = [old, &new].map(|entries| entries.iter().filter(is_its).collect::<Vec<_>>());
        let (cause, time) =
            first_difference(&old, &new, kind).filter(|(_, time)| *time < end - SAME_TIME || *time == 0.0)?;
        Some((if has_many_layers { format!("{actor}/{layer}: {cause}") } else { cause }, time, kind))
    };
    let first = threads.into_iter().filter_map(of_thread).min_by(|a, b| a.1.total_cmp(&b.1).then(a.2.cmp(&b.2)));
    first.map(|(cause, time, _)| (cause, time))
}

/// Of one layer's states, or of its events.
fn first_difference(old: &[&Entry], new: &[&Entry], kind: Kind) -> Option<(String, f64)> {
    let is_same = |(old, new): &(&&Entry, &&Entry)| old.name == new.name && (old.time - new.time).abs() <= SAME_TIME;
    let same = old.iter().zip(new).take_while(is_same).count();
    let time = old.get(same).into_iter().chain(new.get(same)).map(|entry| entry.time).reduce(f64::min)?;
    let [was, now] = [old, new].map(|entries| entries.get(same).filter(|entry| entry.time <= time + SAME_TIME));
    let before = same.checked_sub(1).map_or("no state", |last| &old[last].name);
    let seconds = (time * 1e3).round() / 1e3;
    let cause = match (kind, was, now) {
        (Kind::State, ..) => {
            let [was, now] = [was, now].map(|entry| entry.map_or(before, |entry| &entry.name));
            if was == now {
                format!("{now} starts over at other times from {seconds} s on")
            } else {
                format!("in {now} at {seconds} s, and was in {was}")
            }
        }
        (_, Some(was), Some(now)) => format!("the event {} fires at {seconds} s, where {} did", now.name, was.name),
        (_, Some(was), None) => format!("the event {} no longer fires at {seconds} s", was.name),
        (_, None, now) => format!("the event {} fires at {seconds} s, and did not", now?.name),
    };
    Some((cause, time))
}
