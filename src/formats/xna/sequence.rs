//! An AnimationSequence as both its XML and XNB forms hold it, to and from a clip.

use std::collections::HashSet;

use glam::Vec4;

use super::Clips;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, even_times};
use crate::error::{Locate, Result, ensure};
use crate::formats::{files, reading::Reading};
use crate::text;

/// The names of the three channels, in the order of [`Property::TRANSFORM`].
pub const CHANNELS: [&str; 3] = ["Translation", "Rotation", "Scale"];
/// Keys a second that stand in for a cubic curve.
const CUBIC_RATE: f32 = 120.0;
const MAX_CUBIC_KEYS: f32 = 1e5;

pub struct Sequence {
    pub duration: f32,
    pub bones: Vec<BoneKeys>,
}

#[derive(Default)]
pub struct BoneKeys {
    /// Where it stands in its file, for messages.
    pub place: String,
    pub name: String,
    pub key_count: usize,
    pub key_interval: f32,
    pub has: [bool; 3],
    pub fixed: [bool; 3],
    pub values: [Vec<Vec4>; 3],
    pub has_time: bool,
    pub times: Vec<f32>,
}

impl Sequence {
    pub fn into_clips(self, reading: &mut Reading) -> Result<Clips> {
        ensure!(
            self.duration >= 0.0 && self.duration.is_finite(),
            "Duration is {}, not a length of time",
            self.duration
        );
        ensure!(self.bones.len() <= Skeleton::MAX_NODES, "more tracks than the limit of 65,535 nodes");
        let (mut names, mut tracks) = (Vec::new(), Vec::new());
        for (node, bone) in self.bones.into_iter().enumerate() {
            reading.budget.spend_keys(bone.values.iter().map(|values| values.len() as u64).sum())?;
            tracks.extend(bone.tracks(node).at(|| format!("{}: bone {:?}", bone.place, bone.name))?);
            names.push(bone.name);
        }
        Ok(Clips::Named { bones: names, clip: Clip::new(files::stem(&reading.path), self.duration, tracks) })
    }

    /// Also returns what the format could not hold.
    pub fn from_clip(clip: &Clip, skeleton: &Skeleton) -> (Self, Vec<String>) {
        let keys_of = |node: usize| {
            BoneKeys::from_tracks(
                skeleton.name(node),
                Property::TRANSFORM.map(|property| clip.track(Channel::new(node, property))),
            )
        };
        let bones: Vec<BoneKeys> = (0..skeleton.len()).map(keys_of).filter(|bone| bone.has.contains(&true)).collect();

        let mut losses = Vec::new();
        let mut lose = |what: &str, lost: &dyn Fn(&Track) -> bool| {
            let mut nodes: Vec<&str> =
                clip.tracks().filter(lost).map(|track| skeleton.name(track.channel.node())).collect();
            nodes.dedup();
            losses.extend((!nodes.is_empty()).then(|| format!("an AnimationSequence {what}: {}", text::list(nodes))));
        };
        lose("cannot hold morph weights; left out", &|track| matches!(track.channel.property, Property::Weights(_)));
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
    fn tracks(&self, node: usize) -> Result<Vec<Track<'static>>> {
        let mut tracks = Vec::new();
        for index in (0..3).filter(|&index| self.has[index]) {
            let (channel, values) = (Channel::new(node, Property::TRANSFORM[index]), &self.values[index]);
            let needed = if self.fixed[index] { 1 } else { self.key_count.max(1) };
            ensure!(values.len() >= needed, "{} has {} values for {needed} keys", CHANNELS[index], values.len());
            ensure!(
                values.iter().all(|value| value.is_finite()),
                "{} has a number that is not finite",
                CHANNELS[index]
            );
            tracks.push(match needed {
                1 => Track::constant(channel, values[0]),
                _ => Track::new(channel, Interpolation::Linear, self.key_times()?, values[..needed].to_vec()),
            });
        }
        Ok(tracks)
    }

    fn key_times(&self) -> Result<Vec<f32>> {
        ensure!(
            !self.has_time || self.times.len() >= self.key_count,
            "Time has {} values for {} keys",
            self.times.len(),
            self.key_count
        );
        let times: Vec<f32> = (0..self.key_count)
            .map(|key| if self.has_time { self.times[key] } else { key as f32 * self.key_interval })
            .collect();
        ensure!(times.iter().all(|time| time.is_finite()), "a key time is not finite");
        ensure!(times.is_sorted(), "the key times go backwards");
        Ok(times)
    }

    /// The channels share one list of times. A jump is two keys at the same time.
    fn from_tracks(name: &str, tracks: [Option<Track>; 3]) -> Self {
        let moving = || tracks.iter().flatten().filter(|track| !track.is_constant());
        let mut moments: Vec<f32> = moving().flat_map(|track| track.times.iter().copied()).collect();
        for end in moving()
            .filter(|track| track.interpolation == Interpolation::Cubic)
            .map(|track| track.times[track.times.len() - 1])
        {
            moments.extend(even_times(end, CUBIC_RATE.min(MAX_CUBIC_KEYS / end)));
        }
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

/// How many numbers a value of the `index`th channel has.
pub fn width(index: usize) -> usize {
    if Property::TRANSFORM[index] == Property::Rotation { 4 } else { 3 }
}
