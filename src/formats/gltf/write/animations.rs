//! Writes clips as animations.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::binary::Binary;
use crate::animation::{Channel, Clip, Interpolation, Property, Track};
use crate::authoring::reduce::Steps;
use crate::formats::gltf::pointers;
use crate::model::Figure;
use crate::text;

/// `mesh_nodes` gives the nodes that hold a node's meshes. With `steps`, one for each clip, the keys are packed.
pub fn write(
    figure: &Figure,
    clips: &[&Clip],
    steps: Option<&[&Steps]>,
    mesh_nodes: &HashMap<usize, Vec<usize>>,
    binary: &mut Binary,
    losses: &mut Vec<String>,
) -> Vec<Value> {
    let empty: Vec<&&Clip> = clips.iter().filter(|clip| !has_channels(figure, clip)).collect();
    if !empty.is_empty() {
        let names = text::list(empty.iter().map(|clip| format!("{:?}", clip.name)));
        losses.push(format!("glTF cannot hold a clip with no channels; left out {names}"));
    }
    let mut animations = Vec::new();
    for (number, clip) in clips.iter().enumerate().filter(|(_, clip)| has_channels(figure, clip)) {
        let (mut samplers, mut channels, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let mut all = channel_keys(figure, clip);
        // The one that ends last takes the clip to its end.
        let longest = (0..all.len()).rev().max_by(|&a, &b| all[a].1.end().total_cmp(&all[b].1.end()));
        for (index, (channel, keys)) in all.iter_mut().enumerate() {
            keys.fit(clip.duration, Some(index) == longest);
            let node = figure.skeleton.file_index(channel.node());
            let (path, width) = match channel.property {
                Property::Translation => ("translation", 3),
                Property::Rotation => ("rotation", 4),
                Property::Scale => ("scale", 3),
                Property::Weights(_) => ("weights", 1),
                Property::Visibility => ("pointer", 1),
            };
            let plain = |&node: &usize| json!({"node": node, "path": path});
            let targets = match channel.property {
                Property::Weights(_) => mesh_nodes[&channel.node()].iter().map(plain).collect(),
                Property::Visibility => vec![pointers::to_visibility_of(node)],
                _ => vec![plain(&node)],
            };
            let is_switch = channel.property == Property::Visibility;
            let interpolation = match keys.interpolation {
                _ if is_switch => Some("STEP"),
                Interpolation::Step if keys.times.len() > 1 => Some("STEP"),
                Interpolation::Cubic => Some("CUBICSPLINE"),
                _ => None,
            };
            let step = steps.map(|steps| steps[number].get(channel).copied().unwrap_or(0.0));
            let input =
                if step.is_some() { binary.packed_floats(&keys.times, 1) } else { binary.keys(&keys.times, 1, true) };
            let output = match step {
                _ if is_switch => binary.switches(&keys.numbers),
                Some(step) => binary.packed_keys(path, &keys.numbers, width, step),
                None => binary.keys(&keys.numbers, width, false),
            };
            let sampler = *known.entry((input, output, interpolation)).or_insert_with(|| {
                samplers.push(json!({"input": input, "output": output, "interpolation": interpolation}));
                samplers.len() - 1
            });
            channels.extend(targets.into_iter().map(|target| json!({"sampler": sampler, "target": target})));
        }
        animations.push(json!({"name": clip.name, "channels": channels, "samplers": samplers}));
    }
    animations
}

pub fn has_channels(figure: &Figure, clip: &Clip) -> bool {
    clip.tracks().any(|track| !track.channel.is_weights() || is_drawn(figure, track.channel.node()))
}

/// Whether the node's weights are those of a mesh that is written.
fn is_drawn(figure: &Figure, node: usize) -> bool {
    let mut primitives =
        figure.parts.iter().filter(|part| part.node == node).flat_map(|part| &figure.meshes[part.mesh].primitives);
    !figure.skeleton.nodes()[node].holds_expressions && primitives.any(|primitive| !primitive.indices.is_empty())
}

struct Keys {
    interpolation: Interpolation,
    times: Vec<f32>,
    numbers: Vec<f32>,
    /// Numbers in one value.
    width: usize,
}

fn channel_keys(figure: &Figure, clip: &Clip) -> Vec<(Channel, Keys)> {
    let mut all: Vec<(Channel, Keys)> = Vec::new();
    for track in clip.tracks() {
        let node = track.channel.node();
        if track.channel.property == Property::Visibility {
            all.push((
                track.channel,
                Keys::new(&[track.resampled(&track.times, Interpolation::Step)], 1, clip.duration),
            ));
            continue;
        }
        if !track.channel.is_weights() {
            all.push((
                track.channel,
                Keys::new(std::slice::from_ref(&track), if track.channel.is_rotation() { 4 } else { 3 }, clip.duration),
            ));
            continue;
        }
        let (first, count) = (Channel::new(node, Property::Weights(0)), figure.skeleton.weight_range(node).len());
        if all.last().is_none_or(|(last, _)| *last != first) && is_drawn(figure, node) {
            let group = |group: usize| {
                let channel = Channel::new(node, Property::Weights(group as u16));
                clip.track(channel).unwrap_or_else(|| Track::constant(channel, figure.skeleton.rest_value(channel)))
            };
            all.push((first, Keys::new(&(0..count.div_ceil(4)).map(group).collect::<Vec<_>>(), count, clip.duration)));
        }
    }
    all
}

impl Keys {
    /// Joins tracks side by side into values of `width` numbers. They are resampled if their keys
    /// differ, or lie outside the clip, where glTF cannot have them.
    fn new(tracks: &[Track], width: usize, duration: f32) -> Self {
        let moving = || tracks.iter().filter(|track| !track.is_constant());
        let lead = moving().next().unwrap_or(&tracks[0]);
        let alike = moving().all(|track| track.times == lead.times && track.interpolation == lead.interpolation);
        let mut keys =
            Self { interpolation: lead.interpolation, times: lead.times.to_vec(), numbers: Vec::new(), width };
        if alike && lead.times.iter().all(|time| (0.0..=duration).contains(time)) {
            let is_tangent = |index: usize| lead.interpolation == Interpolation::Cubic && index % 3 != 1;
            for index in 0..lead.values.len() {
                let value = |track: &Track| match (track.values.len(), is_tangent(index)) {
                    (1, true) => [0.0; 4],
                    (1, false) => track.values[0].to_array(),
                    _ if track.channel.is_rotation() && !is_tangent(index) => {
                        crate::animation::quat(track.values[index]).to_array()
                    }
                    _ => track.values[index].to_array(),
                };
                keys.numbers.extend(tracks.iter().flat_map(value).take(width));
            }
            return keys;
        }
        let are_steps = moving().all(|track| track.interpolation == Interpolation::Step);
        keys.interpolation = if are_steps { Interpolation::Step } else { Interpolation::Linear };
        let times = |track: &Track| if are_steps { track.times.to_vec() } else { track.linear_times(0.0).collect() };
        keys.times = moving().flat_map(times).map(|time| time.clamp(0.0, duration)).chain([0.0]).collect();
        keys.times.sort_by(f32::total_cmp);
        keys.times.dedup();
        keys.numbers = keys
            .times
            .iter()
            .flat_map(|&time| tracks.iter().flat_map(move |track| track.sample(time).to_array()).take(width))
            .collect();
        keys
    }

    fn end(&self) -> f32 {
        self.times[self.times.len() - 1]
    }

    /// glTF's times strictly increase, and its clips end at their last key.
    fn fit(&mut self, duration: f32, must_reach_the_end: bool) {
        for key in 1..self.times.len() {
            self.times[key] = self.times[key].max(self.times[key - 1].next_up());
        }
        if must_reach_the_end && self.end() < duration {
            let end = self.numbers.len();
            if self.interpolation == Interpolation::Cubic {
                self.numbers[end - self.width..].fill(0.0);
                self.numbers.extend_from_within(end - self.width..);
                self.numbers.extend_from_within(end - 2 * self.width..end);
            } else {
                self.numbers.extend_from_within(end - self.width..);
            }
            self.times.push(duration);
        }
    }
}
