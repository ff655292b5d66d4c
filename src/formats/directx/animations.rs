//! Animation sets, as clips.

use std::collections::{BTreeSet, HashMap};

use glam::{DVec3, DVec4, Vec4};

use super::objects::{self, MIRROR, Object};
use crate::animation::{Channel, Clip, Interpolation, Property, Track};
use crate::error::{Locate, Result};
use crate::formats::matrices::{self, Splitter};
use crate::formats::{Reading, WarningKind, files};
use crate::text;

const DEFAULT_TICKS: f64 = 4800.0;

/// The file itself is one, for the animations outside any set.
fn sets(file: &Object) -> impl Iterator<Item = &Object> {
    file.all("animationset").chain([file])
}

fn target(animation: &Object) -> &str {
    animation.all("").next().map_or("", |reference| &reference.name)
}

/// The names of the frames that have keys.
pub fn targets(file: &Object) -> impl Iterator<Item = &str> {
    let mut seen = BTreeSet::new();
    sets(file).flat_map(|set| set.all("animation")).map(target).filter(move |name| seen.insert(*name))
}

pub fn read(
    file: &Object,
    nodes: &HashMap<&str, usize>,
    splitter: &mut Splitter,
    reading: &mut Reading,
) -> Result<Vec<Clip>> {
    // A rate holds for the sets after it, and the first for those before it too.
    let mut ticks = file.all("animtickspersecond").next().map_or(Ok(DEFAULT_TICKS), ticks_a_second)?;
    let (mut clips, mut unbound) = (Vec::new(), BTreeSet::new());
    for set in file.children.iter().chain([file]) {
        if set.kind == "animtickspersecond" {
            ticks = ticks_a_second(set)?;
        }
        if set.kind != "animationset" && !std::ptr::eq(set, file) {
            continue;
        }
        let mut tracks = Vec::new();
        for animation in set.all("animation") {
            let name = target(animation);
            let Some(&node) = nodes.get(name) else {
                unbound.insert(name);
                continue;
            };
            for keys in animation.all("animationkey") {
                tracks.extend(tracks_of(keys, (node, name), ticks, splitter, reading)?);
            }
        }
        let name = if set.name.is_empty() { files::stem(&reading.path) } else { set.name.clone() };
        clips.extend(Some(Clip::of_tracks(name, tracks)).filter(|clip| clip.tracks().len() > 0));
    }
    let is_a_flash = |clip: &Clip| clip.duration < 0.1 && clip.tracks().any(|track| track.times.len() > 10);
    if file.all("animtickspersecond").next().is_none() && clips.iter().any(is_a_flash) {
        let message = "with no AnimTicksPerSecond a second has 4,800 ticks; if the keys count frames, play it with --speed 0.00625 for 30 a second";
        reading.warn(WarningKind::Skipped, message);
    }
    if !unbound.is_empty() {
        reading
            .warn(WarningKind::UnboundTracks, format!("the file has no frame for these keys: {}", text::list(unbound)));
    }
    Ok(clips)
}

fn ticks_a_second(rate: &Object) -> Result<f64> {
    let ticks = rate.members().take(1, 1)?[0];
    Some(ticks)
        .filter(|ticks| (1e-3..1e12).contains(ticks))
        .ok_or_else(|| rate.error(format!("a second cannot have {ticks} ticks")))
}

fn tracks_of(
    keys: &Object,
    (node, name): (usize, &str),
    ticks: f64,
    splitter: &mut Splitter,
    reading: &mut Reading,
) -> Result<Vec<Track<'static>>> {
    let mut members = keys.members();
    let (property, width) = match members.whole()? {
        0 => (Some(Property::Rotation), 4),
        1 => (Some(Property::Scale), 3),
        2 => (Some(Property::Translation), 3),
        // The specification says 3, and the SDK writes 4.
        3 | 4 => (None, 16),
        other => return Err(keys.error(format!("{other} is no kind of key"))),
    };
    let list = members.list(2 + width)?.chunks(2 + width);
    reading.budget.spend_keys(list.len() as u64 * width as u64 / 3).at(|| keys.place)?;
    let is_sound = |key: &[f64]| key[1] == width as f64 && key.iter().all(|number| (*number as f32).is_finite());
    if let Some(key) = list.clone().position(|key| !is_sound(key)) {
        return Err(keys.error(format!("key {key} is not a time and {width} finite numbers")));
    }
    let mut list: Vec<&[f64]> = list.collect();
    if !list.is_sorted_by_key(|key| key[0]) {
        list.sort_by(|a, b| a[0].total_cmp(&b[0]));
        reading.warn_about(
            name,
            WarningKind::Skipped,
            format!("the keys of {name} are out of order; playing them by their times"),
        );
    }
    let (times, list): (Vec<f32>, _) = (list.iter().map(|key| (key[0] / ticks) as f32).collect(), list.into_iter());
    if times.iter().any(|time| !time.is_finite()) {
        return Err(keys.error("a time is not finite"));
    }
    let Some(property) = property else {
        let split =
            splitter.split_keys(&list.map(|key| (objects::matrix(&key[2..]), None)).collect::<Vec<_>>(), None, name);
        return Ok(matrices::tracks(node, &times, &split.at(|| keys.place)?).into());
    };
    let value = |key: &[f64]| -> Vec4 {
        match property {
            // W comes first, and the turn is the inverse of the frame's.
            Property::Rotation => DVec4::new(key[3], key[4], -key[5], key[2]).as_vec4(),
            Property::Translation => (DVec3::from_slice(&key[2..]).as_vec3() * MIRROR).extend(0.0),
            _ => DVec3::from_slice(&key[2..]).as_vec3().extend(0.0),
        }
    };
    Ok(vec![Track::new(Channel::new(node, property), Interpolation::Linear, times, list.map(value).collect())])
}
