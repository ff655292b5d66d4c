//! The XML form of an AnimationSequence (.Animation).

use glam::{Vec3, Vec4};

use super::sequence::{BoneKeys, CHANNELS, Sequence, width};
use super::xml::Element;
use crate::animation::{Clip, Skeleton};
use crate::error::Result;

pub fn read(root: Element) -> Result<Sequence> {
    let bones: Vec<BoneKeys> = root.child("KeyFrameSequences")?.children().map(read_bone).collect::<Result<_>>()?;
    if let Some(count) = root.optional("KeyFrameSequenceCount")
        && count.value::<usize>("a count")? > bones.len()
    {
        return Err(count.error(format!(
            "KeyFrameSequenceCount is {}, but the file has only {}",
            count.text().trim(),
            bones.len()
        )));
    }
    Ok(Sequence { duration: root.child("Duration")?.array::<1>()?[0], bones })
}

fn read_bone(element: Element) -> Result<BoneKeys> {
    let flag = |name: &str| {
        element.optional(name).map_or(Ok(false), |flag| match flag.text().trim().to_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            other => Err(flag.error(format!("{name} is {other:?}, not true or false"))),
        })
    };
    let items = |name: &str| element.optional(name).into_iter().flat_map(Element::children);
    let mut bone = BoneKeys {
        place: element.line(),
        name: element.child("BoneName")?.text().to_owned(),
        key_count: element.child("KeyCount")?.value("a count")?,
        key_interval: element.optional("KeyInterval").map_or(Ok([0.0]), Element::array)?[0],
        has_time: flag("HasTime")?,
        times: element.optional("Time").map_or(Ok(Vec::new()), Element::numbers)?,
        ..BoneKeys::default()
    };
    for (index, name) in CHANNELS.into_iter().enumerate() {
        (bone.has[index], bone.fixed[index]) = (flag(&format!("Has{name}"))?, flag(&format!("Fixed{name}"))?);
        let value = |item: Element| {
            if width(index) == 4 { item.array().map(Vec4::from) } else { Ok(Vec3::from(item.array()?).extend(0.0)) }
        };
        bone.values[index] = items(name).map(value).collect::<Result<_>>()?;
    }
    Ok(bone)
}

/// Also returns what the format could not hold.
pub fn write(clip: &Clip, skeleton: &Skeleton) -> (Vec<u8>, Vec<String>) {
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
