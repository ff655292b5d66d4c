//! An `Animation` resource, as a clip on the model's nodes.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Quat, Vec4};

use super::names;
use super::resources::Resource;
use super::text::Value;
use crate::animation::{Channel, Clip, Event, Interpolation, Looping, Property, Track};
use crate::error::{Locate, Result, ensure};
use crate::formats::omissions::Omissions;
use crate::formats::{Reading, WarningKind, frame_rate};
use crate::model::Figure;
use crate::text;

/// Each kind of track that is played, with the numbers in a value.
const KINDS: [(&str, Property, usize); 4] = [
    ("position_3d", Property::Translation, 3),
    ("rotation_3d", Property::Rotation, 4),
    ("scale_3d", Property::Scale, 3),
    ("blend_shape", Property::Weights(0), 1),
];

#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub figure: &'a Figure,
    /// What the import has multiplied positions by.
    pub scale: f32,
}

pub fn looping(mode: &Value) -> Looping {
    match mode.number() {
        Some(1.0) => Looping::Loop,
        Some(2.0) => Looping::PingPong,
        _ => Looping::Once,
    }
}

pub fn moves_anything(clip: &Resource) -> bool {
    clip.between("tracks/", "/type").any(|(_, kind)| KINDS.iter().any(|(known, ..)| *known == kind.text()))
}

pub fn has_events(clip: &Resource) -> bool {
    clip.between("tracks/", "/type").any(|(_, kind)| kind.text() == "method")
}

/// The properties of each track that is switched on.
fn tracks_of(clip: &Resource) -> Vec<BTreeMap<&str, &Value>> {
    let mut tracks: BTreeMap<&str, BTreeMap<&str, &Value>> = BTreeMap::new();
    for (key, value) in clip.between("tracks/", "") {
        let (number, key) = key.split_once('/').unwrap_or_default();
        tracks.entry(number).or_default().insert(key, value);
    }
    tracks.into_values().filter(|track| track.get("enabled").is_none_or(|enabled| enabled.flag(true))).collect()
}

pub fn read(
    source: &Resource,
    name: &str,
    target: Target,
    omissions: &mut Omissions,
    reading: &mut Reading,
) -> Result<Clip> {
    let length = source["length"].number().unwrap_or(1.0).max(0.0) as f32;
    let (mut tracks, mut events, mut unbound) = (BTreeMap::new(), Vec::new(), BTreeSet::new());
    let mut shapes: BTreeMap<Channel, [Option<Track>; 4]> = BTreeMap::new();
    for track in tracks_of(source) {
        let get = |key: &str| track.get(key).copied().unwrap_or(&Value::Nothing);
        let (kind, path) = (get("type").text(), get("path").text());
        let Some(&(_, property, width)) = KINDS.iter().find(|(known, ..)| *known == kind) else {
            events.extend(if kind == "method" { events_of(get("keys"), length) } else { Vec::new() });
            let is_seen = ["value", "bezier", "animation"].contains(&kind) && name != "RESET";
            omissions.note_if(is_seen, "the tracks of properties in", name);
            continue;
        };
        omissions.note_if(get("compressed_track").is_there(), "the compressed tracks of", name);
        let numbers = get("keys").numbers();
        reading.budget.spend_keys((numbers.len() / (width + 2)) as u64 + 2)?;
        let is_curved = get("interp").number().is_some_and(|kind| kind == 2.0 || kind == 4.0)
            || numbers.chunks_exact(width + 2).any(|key| key[1] != 1.0);
        omissions.note_if(is_curved, "cubic curves and easing, for straight lines, in", name);
        let Some((channel, slot)) = target.channel(path, property) else {
            let (node, part) = names::target_of(path);
            unbound.insert(part.unwrap_or(node));
            continue;
        };
        let interpolation =
            if get("interp").number() == Some(0.0) { Interpolation::Step } else { Interpolation::Linear };
        let Some(mut keys) =
            keys(numbers, width, channel, interpolation, length).at(|| format!("the track {path:?}"))?
        else {
            continue;
        };
        if looping(&source["loop_mode"]) == Looping::Loop && get("loop_wrap").flag(true) {
            keys = wrapped(keys, length);
        }
        match slot {
            Some(slot) => shapes.entry(channel).or_default()[slot] = Some(keys),
            None => _ = tracks.insert(channel, target.in_own_units(keys)),
        }
    }
    if !unbound.is_empty() {
        reading.warn_about(
            name,
            WarningKind::UnboundTracks,
            format!("the model has nothing for these tracks of {name}: {}", text::list(unbound)),
        );
    }
    let weights =
        shapes.iter().map(|(channel, four)| joined(*channel, four, target.figure.skeleton.rest_value(*channel)));
    let mut clip = Clip::new(name, length, tracks.into_values().chain(weights));
    events.sort_by(|a, b| a.time.total_cmp(&b.time));
    (clip.events, clip.loops) = (events, Some(looping(&source["loop_mode"]) != Looping::Once));
    clip.authored_rate = frame_rate::of_keys(&clip);
    Ok(clip)
}

/// A key is its time, its easing and its value. `None` if there is none.
fn keys(
    numbers: &[f32],
    width: usize,
    channel: Channel,
    kind: Interpolation,
    length: f32,
) -> Result<Option<Track<'static>>> {
    ensure!(numbers.len().is_multiple_of(width + 2), "its last key is cut short");
    ensure!(numbers.iter().all(|number| number.abs() < 1e18), "a key is not finite");
    let all = numbers.chunks(width + 2);
    // Godot never looks at those past the end.
    let within = all.enumerate().filter(|(index, key)| *index == 0 || key[0] <= length + 1e-4).map(|(_, key)| key);
    let value = |key: &[f32]| {
        let value = Vec4::from_array(std::array::from_fn(|lane| key.get(2 + lane).copied().unwrap_or(0.0)));
        if channel.is_rotation() { value.normalize_or(Vec4::W) } else { value }
    };
    let (times, values): (Vec<f32>, Vec<Vec4>) = within.map(|key| (key[0].clamp(0.0, length), value(key))).unzip();
    ensure!(times.is_sorted(), "a key is out of order");
    Ok((!times.is_empty()).then(|| Track::new(channel, kind, times, values)))
}

/// A loop goes from its last key on to its first.
fn wrapped(track: Track<'static>, length: f32) -> Track<'static> {
    let last = track.times.len() - 1;
    let (lead, tail) = (track.times[0], length - track.times[last]);
    if last == 0 || lead + tail < 1e-4 {
        return track;
    }
    let over_the_seam =
        Track::new(track.channel, track.interpolation, vec![-tail, lead], vec![track.key(last), track.key(0)]);
    let seam = |time: f32, gap: f32| (gap > 0.0).then(|| (time, over_the_seam.sample(0.0)));
    let own = track.times.iter().copied().zip(track.values.iter().copied());
    let (times, values): (Vec<f32>, Vec<Vec4>) =
        seam(0.0, lead).into_iter().chain(own).chain(seam(length, tail)).unzip();
    Track::new(track.channel, track.interpolation, times, values)
}

/// Four shapes share a track here.
fn joined(channel: Channel, four: &[Option<Track>; 4], rest: Vec4) -> Track<'static> {
    let all = || four.iter().flatten();
    let steps = all().filter(|track| track.interpolation == Interpolation::Step).flat_map(|track| track.times.iter());
    let just_before = steps.map(|time| (time - 1e-4).max(0.0));
    let mut times: Vec<f32> = all().flat_map(|track| track.times.iter().copied()).chain(just_before).collect();
    times.sort_by(f32::total_cmp);
    times.dedup();
    let weight = |slot: usize, time: f32| four[slot].as_ref().map_or(rest[slot], |track| track.sample(time).x);
    let values = times.iter().map(|&time| [0, 1, 2, 3].map(|slot| weight(slot, time)).into()).collect();
    Track::new(channel, Interpolation::Linear, times, values)
}

/// A call that only emits a signal is named after that.
fn events_of(keys: &Value, length: f32) -> Vec<Event> {
    let event = |(time, call): (&f32, &Value)| {
        let signal = call["args"].items().first().filter(|_| call["method"].text() == "emit_signal");
        let name = signal.unwrap_or(&call["method"]).text().to_owned();
        ((0.0..=length).contains(time) && !name.is_empty()).then(|| Event { name, time: text::decimal(*time) })
    };
    keys["times"].numbers().iter().zip(keys["values"].items()).filter_map(event).collect()
}

impl Target<'_> {
    /// With its place among the four, for a shape.
    fn channel(&self, path: &str, property: Property) -> Option<(Channel, Option<usize>)> {
        let (skeleton, (node, part)) = (&self.figure.skeleton, names::target_of(path));
        let named = |name: &str| {
            // Godot numbers a name that is taken.
            let spellings = [name, name.trim_end_matches(|letter: char| letter.is_ascii_digit()).trim_end_matches('_')];
            let all = |name: &str| {
                (0..skeleton.len()).filter(|&own| names::means(name, skeleton.name(own))).collect::<Vec<_>>()
            };
            spellings.into_iter().map(all).find(|nodes| !nodes.is_empty()).unwrap_or_default()
        };
        if !matches!(property, Property::Weights(_)) {
            let has_a_mesh = |node: &usize| self.figure.parts.iter().any(|part| part.node == *node);
            let found =
                named(part.unwrap_or(node)).into_iter().min_by_key(|node| has_a_mesh(node) == part.is_some())?;
            return Some((Channel::new(found, property), None));
        }
        named(node).into_iter().flat_map(|mesh| skeleton.subtree(mesh)).find_map(|holder| {
            let shape =
                skeleton.nodes()[holder].morph_names.iter().position(|own| names::means(part.unwrap_or(""), own))?;
            Some((Channel::new(holder, Property::Weights((shape / 4) as u16)), Some(shape % 4)))
        })
    }

    /// Godot has an FBX file in metres, with the turn of its axes in its topmost nodes.
    fn in_own_units(&self, track: Track) -> Track<'static> {
        let (unturn, metres) = self.figure.engine_space(track.channel.node());
        let property = track.channel.property;
        let convert = |value: Vec4| match property {
            Property::Translation => (unturn * value.truncate() / (metres * self.scale)).extend(0.0),
            Property::Rotation => (unturn * Quat::from_vec4(value)).into(),
            _ => value,
        };
        track.mapped(convert).into_owned()
    }
}
