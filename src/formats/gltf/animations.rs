//! Animations, as clips.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use glam::Vec4;
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Root, animation};

use super::accessor::declared_count;
use super::buffers::Data;
use super::item;
use super::pointers::Special;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track};
use crate::authoring::weights::{self, Weight};
use crate::error::{Locate, Result, bail, ensure};
use crate::formats::limits::Budget;

/// Puts the declared key counts through the budget.
pub fn spend(root: &Root, budget: &mut Budget) -> Result<()> {
    for animation in &root.animations {
        for sampler in animation.channels.iter().filter_map(|channel| animation.samplers.get(channel.sampler.value())) {
            budget.spend_keys(declared_count(root, sampler.input).max(declared_count(root, sampler.output)))?;
        }
    }
    Ok(())
}

pub fn read(data: &Data, skeleton: &Skeleton) -> Result<Vec<Clip>> {
    let read = |(index, source): (usize, &json::Animation)| {
        let name = name_or_number(source.name.clone(), index);
        clip(data, source, &name, skeleton).at(|| format!("animation {name:?}"))
    };
    data.root.animations.iter().enumerate().map(read).collect()
}

/// The names of the animations in a document, without building the rest of it.
pub fn peek(json: &[u8]) -> Option<Vec<String>> {
    #[derive(serde::Deserialize)]
    struct Named {
        name: Option<String>,
    }
    #[derive(serde::Deserialize)]
    struct Document {
        animations: Vec<Named>,
    }
    let document: Document = serde_json::from_slice(json).ok()?;
    Some((0..).zip(document.animations).map(|(index, animation)| name_or_number(animation.name, index)).collect())
}

fn name_or_number(name: Option<String>, index: usize) -> String {
    name.filter(|name| !name.is_empty()).unwrap_or_else(|| format!("clip_{index}"))
}

fn clip(data: &Data, source: &json::Animation, name: &str, skeleton: &Skeleton) -> Result<Clip> {
    let mut times: HashMap<usize, Vec<f32>> = HashMap::new();
    for channel in &source.channels {
        let input = item(&source.samplers, channel.sampler, "sampler")?.input;
        if let Entry::Vacant(entry) = times.entry(input.value()) {
            let keys =
                data.finite_numbers(input, &[1]).at(|| format!("the key times of sampler {}", channel.sampler))?;
            ensure!(keys.is_sorted(), "the key times of sampler {} go backwards", channel.sampler);
            entry.insert(keys);
        }
    }
    let (mut all, mut single_weights) = (Vec::with_capacity(source.channels.len()), BTreeMap::new());
    for channel in &source.channels {
        let sampler = &source.samplers[channel.sampler.value()];
        let read = tracks(data, &channel.target, sampler, &times[&sampler.input.value()], skeleton);
        for track in read.at(|| format!("sampler {}", channel.sampler))? {
            let (node, special) = (track.channel.node(), Special::of(&channel.target));
            match (track.channel.property, special) {
                (Property::Weights(_), Some(Special::Weight(index))) if !track.times.is_empty() => {
                    let weights =
                        single_weights.entry(node).or_insert_with(|| vec![None; skeleton.weight_range(node).len()]);
                    weights[index] = Some(Weight { track, slot: 0 });
                }
                _ => all.push(track),
            }
        }
    }
    for (node, weights) in single_weights {
        all.extend(weights::tracks(node, &weights, &skeleton.nodes()[node].morph_weights));
    }
    let mut clip = Clip::new(name, times.values().filter_map(|times| times.last()).copied().fold(0.0, f32::max), all);
    clip.extras = source.extras.as_ref().map(|extras| extras.get().to_owned()).unwrap_or_default();
    clip.events = super::events::read(&clip.extras);
    Ok(clip)
}

/// One track, or one for every four morph weights. None for what the node does not have.
fn tracks<'a>(
    data: &Data,
    target: &animation::Target,
    sampler: &animation::Sampler,
    times: &'a [f32],
    skeleton: &Skeleton,
) -> Result<Vec<Track<'a>>> {
    item(&data.root.nodes, target.node, "node")?;
    let node = skeleton.by_file_index()[target.node.value()];
    let weight_count = skeleton.weight_range(node).len();
    let (property, accessor_width, width) = match (target.path, Special::of(target)) {
        (Valid(animation::Property::Translation), _) => (Property::Translation, 3, 3),
        (Valid(animation::Property::Rotation), _) => (Property::Rotation, 4, 4),
        (Valid(animation::Property::Scale), _) => (Property::Scale, 3, 3),
        (Valid(animation::Property::MorphTargetWeights), _) if weight_count > 0 => {
            (Property::Weights(0), 1, weight_count)
        }
        (_, Some(Special::Weight(index))) => {
            ensure!(
                index < weight_count,
                "it points at morph weight {index} of node {}, which has {weight_count}",
                target.node
            );
            (Property::Weights(0), 1, 1)
        }
        (_, Some(Special::Visibility)) => (Property::Visibility, 1, 1),
        _ => return Ok(Vec::new()),
    };
    let (interpolation, per_key) = match sampler.interpolation {
        Valid(animation::Interpolation::Step) => (Interpolation::Step, 1),
        Valid(animation::Interpolation::Linear) => (Interpolation::Linear, 1),
        Valid(animation::Interpolation::CubicSpline) => (Interpolation::Cubic, 3),
        _ => bail!("its interpolation is unknown"),
    };
    let numbers = data.finite_numbers(sampler.output, &[accessor_width])?;
    let needed = times.len() * per_key;
    ensure!(numbers.len() >= needed * width, "it has {} values for {} keys", numbers.len() / width, times.len());
    let track = |group: usize| {
        let four =
            |value: &[f32]| Vec4::from([0, 1, 2, 3].map(|slot| value.get(group * 4 + slot).copied().unwrap_or(0.0)));
        let property = if group == 0 { property } else { Property::Weights(group as u16) };
        let values = numbers.chunks(width).take(needed).map(four).collect();
        let track = Track::new(Channel::new(node, property), interpolation, times, values);
        // Any number but 0 is true.
        if property == Property::Visibility { track.mapped(|value| Vec4::X * f32::from(value.x != 0.0)) } else { track }
    };
    Ok((0..width.div_ceil(4)).map(track).collect())
}
