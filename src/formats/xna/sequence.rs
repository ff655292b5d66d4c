//! An AnimationSequence as both its XML and XNB forms hold it, and the clip that it makes.

use glam::Vec4;

use super::Clips;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track};
use crate::error::{Locate, Result, ensure};
use crate::formats::{files, reading::Reading};

/// The names of the three channels, in the order of [`Property::TRANSFORM`].
pub const CHANNELS: [&str; 3] = ["Translation", "Rotation", "Scale"];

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
        Ok(Clips::Named { bones: names, clip: Clip::new(files::stem(&reading.path), self.duration, tracks).into() })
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
}

/// How many numbers a value of the `index`th channel has.
pub fn width(index: usize) -> usize {
    if Property::TRANSFORM[index] == Property::Rotation { 4 } else { 3 }
}
