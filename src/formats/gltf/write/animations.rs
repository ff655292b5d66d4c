//! Writes clips as animations.

use serde_json::{Value, json};

use super::binary::Binary;
use crate::animation::{Channel, Clip, Interpolation, Property, Track};
use crate::model::Figure;

/// `wrapper` is the node that stands for the whole model.
pub fn write(
    figure: &Figure,
    clips: &[Clip],
    wrapper: usize,
    binary: &mut Binary,
    losses: &mut Vec<String>,
) -> Vec<Value> {
    let mut animations = Vec::new();
    for clip in clips {
        let (mut samplers, mut channels) = (Vec::new(), Vec::new());
        for (index, (channel, mut keys)) in channel_keys(figure, clip).into_iter().enumerate() {
            keys.fit(clip.duration, index == 0);
            let (path, width) = match channel.property {
                Property::Translation => ("translation", 3),
                Property::Rotation => ("rotation", 4),
                Property::Scale => ("scale", 3),
                Property::Weights(_) => ("weights", 1),
            };
            let interpolation = match keys.interpolation {
                Interpolation::Step if keys.times.len() > 1 => Some("STEP"),
                Interpolation::Cubic => Some("CUBICSPLINE"),
                _ => None,
            };
            let node = if channel.node() == figure.skeleton.whole_model() {
                wrapper
            } else {
                figure.skeleton.file_index(channel.node())
            };
            channels.push(json!({"sampler": index, "target": {"node": node, "path": path}}));
            samplers.push(json!({
                "input": binary.keys(&keys.times, 1, true),
                "output": binary.keys(&keys.numbers, width, false),
                "interpolation": interpolation,
            }));
        }
        if channels.is_empty() {
            losses.push(format!("glTF cannot hold a clip with no channels; left out {:?}", clip.name));
        } else {
            animations.push(json!({"name": clip.name, "channels": channels, "samplers": samplers}));
        }
    }
    animations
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
        if !matches!(track.channel.property, Property::Weights(_)) {
            all.push((
                track.channel,
                Keys::new(std::slice::from_ref(&track), if track.channel.is_rotation() { 4 } else { 3 }, clip.duration),
            ));
            continue;
        }
        let (first, count) = (Channel::new(node, Property::Weights(0)), figure.skeleton.weight_range(node).len());
        if all.last().is_none_or(|(last, _)| *last != first) && figure.parts.iter().any(|part| part.node == node) {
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
        keys.times = moving().flat_map(|track| track.times.iter().map(|time| time.clamp(0.0, duration))).collect();
        if moving().any(|track| track.interpolation == Interpolation::Cubic) {
            keys.times.extend(crate::animation::even_times(duration, (1e5 / duration).min(120.0)));
        }
        keys.times.push(0.0);
        keys.times.sort_by(f32::total_cmp);
        keys.times.dedup();
        keys.interpolation = if moving().all(|track| track.interpolation == Interpolation::Step) {
            Interpolation::Step
        } else {
            Interpolation::Linear
        };
        keys.numbers = keys
            .times
            .iter()
            .flat_map(|&time| tracks.iter().flat_map(move |track| track.sample(time).to_array()).take(width))
            .collect();
        keys
    }

    /// glTF's times strictly increase, and its clips end at their last key.
    fn fit(&mut self, duration: f32, must_reach_the_end: bool) {
        for key in 1..self.times.len() {
            self.times[key] = self.times[key].max(self.times[key - 1].next_up());
        }
        if must_reach_the_end && self.times[self.times.len() - 1] < duration {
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
