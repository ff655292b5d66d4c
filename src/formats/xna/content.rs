//! XNA AnimationData: hand-written clips whose keys are relative to the rest pose.

use std::collections::BTreeMap;

use glam::{Mat4, Vec3, Vec4};

use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, Transform, euler_zxy, quat};
use crate::error::{Locate, Result};
use crate::formats::reading::Reading;
use crate::formats::xml::Element;

/// Lerped angles become quaternion keys this many radians apart, which slerp follows within 0.003°.
const EULER_STEP: f32 = 0.02;

#[derive(Clone, Copy)]
struct Key {
    time: f32,
    transform: Transform,
    angles: Option<Vec3>,
    /// A baked sample, held until the next key.
    held: bool,
}

pub fn read(root: Element, skeleton: &Skeleton, reading: &mut Reading) -> Result<Vec<Clip>> {
    // A name in both the bone and the root dictionary is one clip.
    let mut clips: Vec<(&str, f32, Vec<Track>)> = Vec::new();
    let mut by_name = BTreeMap::new();
    for dictionary in root.child("Asset")?.children() {
        let moves_whole_model = match dictionary.name() {
            "AnimationClips" | "ModelAnimationClips" => false,
            "RootAnimationClips" => true,
            _ => continue,
        };
        for entry in dictionary.children() {
            let (name, value) = (entry.child("Key")?.text().trim(), entry.child("Value")?);
            let index = *by_name.entry(name).or_insert(clips.len());
            if index == clips.len() {
                clips.push((name, 0.0, Vec::new()));
            }
            clips[index].1 = clips[index].1.max(seconds(value.child("Duration")?)?);
            for (node, keys) in keys_by_node(value.child("Keyframes")?, moves_whole_model, skeleton)? {
                clips[index]
                    .2
                    .extend(tracks(node, &keys, skeleton, reading).at(|| format!("{}: clip {name:?}", entry.line()))?);
            }
        }
    }
    Ok(clips.into_iter().map(|(name, duration, tracks)| Clip::new(name, duration, tracks)).collect())
}

fn keys_by_node(keyframes: Element, moves_whole_model: bool, skeleton: &Skeleton) -> Result<BTreeMap<usize, Vec<Key>>> {
    let mut by_node: BTreeMap<usize, Vec<Key>> = BTreeMap::new();
    for element in keyframes.children() {
        let node = if moves_whole_model {
            skeleton.whole_model()
        } else {
            let index: usize =
                element.optional("Bone").map_or_else(|| element.child("BoneIndex"), Ok)?.value("a node's index")?;
            let missing = || {
                element.error(format!(
                    "BoneIndex is {index}, but the model has {} nodes (`rigview info` lists them)",
                    skeleton.len()
                ))
            };
            *skeleton.by_file_index().get(index).ok_or_else(missing)?
        };
        by_node.entry(node).or_default().push(read_key(element)?);
    }
    by_node.values_mut().for_each(|keys| keys.sort_by(|a, b| a.time.total_cmp(&b.time)));
    Ok(by_node)
}

fn read_key(element: Element) -> Result<Key> {
    let mut key =
        Key { time: seconds(element.child("Time")?)?, transform: Transform::IDENTITY, angles: None, held: false };
    if let Some(matrix) = element.optional("Transform") {
        return Ok(Key {
            transform: Transform::from_matrix(Mat4::from_cols_array(&matrix.array()?)),
            held: true,
            ..key
        });
    }
    key.transform.translation = element.optional("Position").map_or(Ok([0.0; 3]), Element::array)?.into();
    key.transform.scale = element.optional("Scale").map_or(Ok([1.0; 3]), Element::array)?.into();
    if let Some(rotation) = element.optional("Rotation") {
        (key.transform.rotation, key.angles) = match *rotation.numbers()? {
            [x, y, z] => (euler_zxy(Vec3::new(x, y, z)), Some(Vec3::new(x, y, z))),
            [x, y, z, w] => (quat(Vec4::new(x, y, z, w)), None),
            _ => return Err(rotation.error("Rotation needs three angles or the four numbers of a quaternion")),
        };
    }
    Ok(key)
}

fn tracks(node: usize, keys: &[Key], skeleton: &Skeleton, reading: &mut Reading) -> Result<[Track<'static>; 3]> {
    let all_held = keys.iter().all(|key| key.held);
    let (mut plain, mut turns) = (Vec::new(), Vec::new());
    for (index, key) in keys.iter().enumerate() {
        reading.budget.spend_keys(3)?;
        plain.push((key.time, key.transform));
        turns.push((key.time, key.transform));
        let Some(next) = keys.get(index + 1) else { break };
        if key.held && !all_held {
            plain.push((next.time, key.transform));
            turns.push((next.time, key.transform));
        } else if let Some((from, to)) = key.angles.zip(next.angles) {
            let steps = ((to - from).abs().element_sum() / EULER_STEP).ceil() as u64;
            reading.budget.spend_keys(steps)?;
            reading.budget.spend_bytes(steps, size_of::<(f32, Transform)>() as u64)?;
            turns.extend((1..steps).map(|step| step as f32 / steps as f32).map(|t| {
                let time = (key.time + (next.time - key.time) * t).min(next.time);
                (time, Transform { rotation: euler_zxy(from.lerp(to, t)), ..key.transform })
            }));
        }
    }
    let rest = skeleton.nodes().get(node).map_or(Transform::IDENTITY, |node| node.rest);
    Ok(Property::TRANSFORM.map(|property| {
        let keys = if property == Property::Rotation { &turns } else { &plain };
        let (times, values): (Vec<f32>, Vec<Vec4>) =
            keys.iter().map(|(time, key)| (*time, rest.compose(key).value(property))).unzip();
        Track::new(
            Channel::new(node, property),
            if all_held { Interpolation::Step } else { Interpolation::Linear },
            times,
            values,
        )
    }))
}

/// An ISO 8601 duration such as `PT1M0.5S`.
fn seconds(element: Element) -> Result<f32> {
    let text = element.text().trim();
    let sum = |mut rest: &str, units: &[(char, f64)]| {
        let mut total = 0.0;
        for &(letter, seconds) in units {
            if let Some((number, after)) = rest.split_once(letter) {
                (total, rest) = (total + number.parse::<f64>().ok().filter(|number| *number >= 0.0)? * seconds, after);
            }
        }
        rest.is_empty().then_some(total)
    };
    let parse = || {
        let rest = text.strip_prefix('P')?;
        let (days, time) = rest.split_once('T').unwrap_or((rest, ""));
        Some((sum(days, &[('D', 86_400.0)])? + sum(time, &[('H', 3600.0), ('M', 60.0), ('S', 1.0)])?) as f32)
            .filter(|total| total.is_finite())
    };
    parse().ok_or_else(|| element.error(format!("{} is {text:?}, not a duration such as PT1.5S", element.name())))
}
