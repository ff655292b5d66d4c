//! The XML form of an AnimationSequence (.Animation).

use glam::{Vec3, Vec4};

use super::sequence::{BoneKeys, CHANNELS, Sequence, width};
use crate::error::Result;
use crate::formats::xml::Element;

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
