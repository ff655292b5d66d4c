//! Animations, as clips.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::Vec4;
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Root, animation};

use super::accessor::declared_count;
use super::buffers::Data;
use super::item;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track};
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
        let name = source.name.clone().filter(|name| !name.is_empty()).unwrap_or_else(|| format!("clip_{index}"));
        clip(data, source, &name, skeleton).at(|| format!("animation {name:?}"))
    };
    data.root.animations.iter().enumerate().map(read).collect()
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
    let mut all = Vec::with_capacity(source.channels.len());
    for channel in &source.channels {
        let sampler = &source.samplers[channel.sampler.value()];
        let added = add_tracks(data, &channel.target, sampler, &times[&sampler.input.value()], skeleton, &mut all);
        added.at(|| format!("sampler {}", channel.sampler))?;
    }
    Ok(Clip::new(name, times.values().filter_map(|times| times.last()).copied().fold(0.0, f32::max), all))
}

fn add_tracks<'a>(
    data: &Data,
    target: &animation::Target,
    sampler: &animation::Sampler,
    times: &'a [f32],
    skeleton: &Skeleton,
    tracks: &mut Vec<Track<'a>>,
) -> Result<()> {
    item(&data.root.nodes, target.node, "node")?;
    let node = skeleton.by_file_index()[target.node.value()];
    let (property, accessor_width, width) = match target.path {
        Valid(animation::Property::Translation) => (Property::Translation, 3, 3),
        Valid(animation::Property::Rotation) => (Property::Rotation, 4, 4),
        Valid(animation::Property::Scale) => (Property::Scale, 3, 3),
        Valid(animation::Property::MorphTargetWeights) if !skeleton.weight_range(node).is_empty() => {
            (Property::Weights(0), 1, skeleton.weight_range(node).len())
        }
        _ => return Ok(()),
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
    for group in 0..width.div_ceil(4) {
        let four =
            |value: &[f32]| Vec4::from([0, 1, 2, 3].map(|slot| value.get(group * 4 + slot).copied().unwrap_or(0.0)));
        let property = if group == 0 { property } else { Property::Weights(group as u16) };
        tracks.push(Track::new(
            Channel::new(node, property),
            interpolation,
            times,
            numbers.chunks(width).take(needed).map(four).collect(),
        ));
    }
    Ok(())
}
