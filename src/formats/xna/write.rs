//! Writes an AnimationSequence, as XML or compiled.

use std::collections::HashSet;

use glam::Vec4;

use super::sequence::{BoneKeys, CHANNELS, Sequence, width};
use super::xnb::{READER, SIZE_OFFSET};
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track};
use crate::text;

/// For XNA 4 on Windows. Also returns what the format could not hold.
pub fn xnb(clip: &Clip, skeleton: &Skeleton) -> (Vec<u8>, Vec<String>) {
    let (sequence, losses) = Sequence::from_clip(clip, skeleton);
    let count = |count: usize| (count as u32).to_le_bytes();
    let mut out = b"XNBw\x05\0\0\0\0\0\x01".to_vec();
    write_string(&mut out, &format!("{READER}, RobotGameData"));
    // The reader's version, no shared resources, and an object of the first reader's type.
    out.extend([0, 0, 0, 0, 0, 1]);
    out.extend([count(sequence.bones.len()), sequence.duration.to_le_bytes()].as_flattened());
    for bone in &sequence.bones {
        write_string(&mut out, &bone.name);
        out.extend(
            [count(bone.key_count), sequence.duration.to_le_bytes(), bone.key_interval.to_le_bytes()].as_flattened(),
        );
        out.extend(bone.has.into_iter().chain([bone.has_time]).chain(bone.fixed).map(u8::from));
        for (index, values) in bone.values.iter().enumerate() {
            out.extend(count(values.len()));
            out.extend(
                values
                    .iter()
                    .flat_map(|value| value.to_array().into_iter().take(width(index)))
                    .flat_map(f32::to_le_bytes),
            );
        }
        out.extend(count(bone.times.len()));
        out.extend(bone.times.iter().flat_map(|time| time.to_le_bytes()));
    }
    let size = count(out.len());
    out[SIZE_OFFSET..][..4].copy_from_slice(&size);
    (out, losses)
}

fn write_string(out: &mut Vec<u8>, text: &str) {
    let mut length = text.len();
    while length >= 0x80 {
        out.push(length as u8 | 0x80);
        length >>= 7;
    }
    out.push(length as u8);
    out.extend(text.as_bytes());
}

/// Also returns what the format could not hold.
pub fn xml(clip: &Clip, skeleton: &Skeleton) -> (Vec<u8>, Vec<String>) {
    let (sequence, losses) = Sequence::from_clip(clip, skeleton);
    let bones = sequence.bones.iter().flat_map(|bone| block("KeyFrameSequence", bone_lines(bone, sequence.duration)));
    let head = [tag("KeyFrameSequenceCount", sequence.bones.len()), tag("Duration", sequence.duration)];
    let lines = block("AnimationSequence", head.into_iter().chain(block("KeyFrameSequences", bones)));
    (format!("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{}\n", lines.join("\n")).into_bytes(), losses)
}

/// In the order that .NET's serialiser expects.
fn bone_lines(bone: &BoneKeys, duration: f32) -> Vec<String> {
    let flags = |prefix: &str, flags: [bool; 3]| {
        [0, 1, 2].map(|index| tag(&format!("{prefix}{}", CHANNELS[index]), flags[index]))
    };
    let mut lines = vec![
        tag("BoneName", quick_xml::escape::escape(&bone.name)),
        tag("KeyCount", bone.key_count),
        tag("Duration", duration),
        tag("KeyInterval", bone.key_interval),
    ];
    lines.extend(
        flags("Has", bone.has).into_iter().chain([tag("HasTime", bone.has_time)]).chain(flags("Fixed", bone.fixed)),
    );
    for index in (0..3).filter(|&index| bone.has[index]) {
        let components = |value: &Vec4| {
            (0..width(index)).map(|axis| tag(["X", "Y", "Z", "W"][axis], value[axis])).collect::<String>()
        };
        let item = |value: &Vec4| tag(if width(index) == 4 { "Quaternion" } else { "Vector3" }, components(value));
        lines.extend(block(CHANNELS[index], bone.values[index].iter().map(item)));
    }
    lines.extend(block("Time", bone.times.iter().map(|time| tag("float", time))));
    lines
}

fn tag(name: &str, content: impl std::fmt::Display) -> String {
    format!("<{name}>{content}</{name}>")
}

fn block(name: &str, lines: impl IntoIterator<Item = String>) -> Vec<String> {
    [format!("<{name}>")]
        .into_iter()
        .chain(lines.into_iter().map(|line| format!("  {line}")))
        .chain([format!("</{name}>")])
        .collect()
}

impl Sequence {
    /// Also returns what the format could not hold.
    fn from_clip(clip: &Clip, skeleton: &Skeleton) -> (Self, Vec<String>) {
        let keys_of = |node: usize| {
            BoneKeys::from_tracks(
                skeleton.name(node),
                Property::TRANSFORM.map(|property| clip.track(Channel::new(node, property))),
            )
        };
        let bones: Vec<BoneKeys> = (0..skeleton.len()).map(keys_of).filter(|bone| bone.has.contains(&true)).collect();

        let mut losses = Vec::new();
        let mut lose = |what: &str, lost: &dyn Fn(&Track) -> bool| {
            let nodes = clip.nodes_with(skeleton, lost);
            losses.extend((!nodes.is_empty()).then(|| format!("an AnimationSequence {what}: {}", text::list(nodes))));
        };
        lose("cannot hold morph weights; left out", &|track| track.channel.is_weights());
        lose("cannot hide nodes; left out", &|track| track.channel.property == Property::Visibility);
        lose("cannot move the whole model; left out", &|track| track.channel.node() == skeleton.whole_model());
        lose("has no cubic curves; resampled", &|track| track.interpolation == Interpolation::Cubic);
        let mut seen = HashSet::new();
        let shared: HashSet<&str> = skeleton.names().filter(|name| !seen.insert(*name)).collect();
        lose("tells bones apart by name, and these names are shared", &|track| {
            shared.contains(skeleton.name(track.channel.node()))
        });
        (Self { duration: clip.duration, bones }, losses)
    }
}

impl BoneKeys {
    /// The channels share one list of times. A jump is two keys at the same time.
    fn from_tracks(name: &str, tracks: [Option<Track>; 3]) -> Self {
        let moving: Vec<&Track> = tracks.iter().flatten().filter(|track| !track.is_constant()).collect();
        let moving = || moving.iter();
        let mut moments: Vec<f32> = moving().flat_map(|track| track.curve_times()).collect();
        moments.sort_by(f32::total_cmp);
        moments.dedup();
        let jumps_at = |time: f32| {
            moving().any(|track| {
                let first = track.times.partition_point(|&key| key < time);
                let keys_here = track.times[first..].partition_point(|&key| key == time);
                keys_here > 1 || (keys_here == 1 && first > 0 && track.interpolation == Interpolation::Step)
            })
        };
        // Each key's time, and the time at which to take its value.
        let mut keys: Vec<(f32, f32)> = Vec::new();
        for time in moments {
            keys.extend(jumps_at(time).then(|| (time, time.next_down())));
            keys.push((time, time));
        }
        if keys.is_empty() {
            keys.push((0.0, 0.0));
        }
        let values = |track: &Track| {
            keys.iter()
                .take(if track.is_constant() { 1 } else { keys.len() })
                .map(|(_, at)| track.sample(*at))
                .collect()
        };
        Self {
            name: name.to_owned(),
            key_count: keys.len(),
            has: tracks.each_ref().map(Option::is_some),
            fixed: tracks.each_ref().map(|track| track.as_ref().is_some_and(Track::is_constant)),
            values: tracks.each_ref().map(|track| track.as_ref().map_or(Vec::new(), values)),
            has_time: true,
            times: keys.iter().map(|(time, _)| *time).collect(),
            ..Self::default()
        }
    }
}

/// A line that may follow a sequence.
pub fn xml_comment(text: &str) -> String {
    let plain = text.replace(char::is_control, " ").replace("--", "- -").replace("--", "- -");
    format!("<!-- {plain} -->\n")
}
