//! The tracks of a clip, as they were keyed.

use std::collections::HashMap;

use glam::Vec4;

use super::timeline::Timeline;
use super::{Channel, Interpolation, Property, Skeleton, Track, Transform, quat};

#[derive(Clone, Copy, Debug)]
struct StoredTrack {
    channel: Channel,
    interpolation: Interpolation,
    /// `None` if it is constant.
    timeline: Option<u32>,
    first_value: u32,
}

#[derive(Clone, Debug)]
pub struct Keys {
    pub duration: f32,
    /// The frame rate of the clip that it was cut from, which its own keys may no longer tell.
    pub inherited_rate: Option<f32>,
    /// Whether it shows or hides any node.
    pub keys_visibility: bool,
    tracks: Vec<StoredTrack>,
    timelines: Vec<Timeline>,
    values: Vec<Vec4>,
}

impl Keys {
    /// Of two tracks for one channel the later wins. A constant track is stored as one key.
    pub fn new<'a>(duration: f32, tracks: impl IntoIterator<Item = Track<'a>>) -> Self {
        let mut tracks: Vec<Track> = tracks.into_iter().filter(|track| !track.times.is_empty()).collect();
        tracks.reverse();
        tracks.sort_by_key(|track| track.channel);
        tracks.dedup_by_key(|track| track.channel);

        let (mut stored, mut timelines, mut values) = (Vec::with_capacity(tracks.len()), Vec::new(), Vec::new());
        let mut known_times: HashMap<&[u32], u32> = HashMap::new();
        for track in &tracks {
            let (channel, first_value) = (track.channel, values.len() as u32);
            if track.is_constant() {
                values.push(track.sample(0.0));
                stored.push(StoredTrack { channel, interpolation: Interpolation::Step, timeline: None, first_value });
                continue;
            }
            store_values(track, &mut values);
            let timeline = *known_times.entry(bytemuck::cast_slice(&track.times)).or_insert_with(|| {
                timelines.push(Timeline::new(&track.times));
                timelines.len() as u32 - 1
            });
            stored.push(StoredTrack {
                channel,
                interpolation: track.interpolation,
                timeline: Some(timeline),
                first_value,
            });
        }
        values.shrink_to_fit();
        Self {
            keys_visibility: stored.iter().any(|track| track.channel.property == Property::Visibility),
            duration,
            inherited_rate: None,
            tracks: stored,
            timelines,
            values,
        }
    }

    /// In the order of their channels, so parents come first.
    pub fn tracks(&self) -> impl ExactSizeIterator<Item = Track<'_>> {
        self.tracks.iter().map(|stored| self.unpack(stored))
    }

    pub(super) fn nth_track(&self, index: usize) -> Track<'_> {
        self.unpack(&self.tracks[index])
    }

    pub fn track(&self, channel: Channel) -> Option<Track<'_>> {
        let index = self.tracks.binary_search_by_key(&channel, |track| track.channel).ok()?;
        Some(self.unpack(&self.tracks[index]))
    }

    /// The names of the nodes that have such a track.
    pub fn nodes_with<'a>(&self, skeleton: &'a Skeleton, is_such: impl Fn(&Track) -> bool) -> Vec<&'a str> {
        let mut names: Vec<&str> =
            self.tracks().filter(is_such).map(|track| skeleton.name(track.channel.node())).collect();
        names.dedup();
        names
    }

    pub fn shares_a_channel(&self, other: &Self) -> bool {
        self.tracks.iter().any(|track| other.track(track.channel).is_some())
    }

    /// Every time at which some moving track has a key, in order.
    pub fn key_times(&self) -> Vec<f32> {
        let mut times: Vec<f32> = self.timelines.iter().flat_map(|timeline| timeline.times.iter().copied()).collect();
        times.sort_by(f32::total_cmp);
        times.dedup_by(|a, b| *a - *b < 1e-5);
        times
    }

    /// The rate at which the clip was keyed, or 30 where its keys are too few or too uneven to tell.
    pub fn frame_rate(&self) -> f32 {
        if let Some(rate) = self.inherited_rate {
            return rate;
        }
        let densest = self.timelines.iter().max_by_key(|timeline| timeline.times.len());
        let rate = densest.and_then(|timeline| timeline.rate).filter(|rate| (10.0..=240.5).contains(rate));
        rate.map_or(30.0, |rate| (rate * 100.0).round() / 100.0)
    }

    pub fn key_count(&self) -> usize {
        self.tracks().map(|track| track.times.len()).sum()
    }

    pub fn memory_bytes(&self) -> usize {
        let times: usize =
            self.timelines.iter().map(|timeline| size_of_val(timeline) + size_of_val(&*timeline.times)).sum();
        times + size_of_val(&*self.tracks) + size_of_val(&*self.values)
    }

    /// Each node's local transform, then the whole model's. Scalar, for work at load time.
    pub fn locals(&self, skeleton: &Skeleton, time: f32) -> Vec<Transform> {
        let mut locals = skeleton.rest_locals();
        locals.push(Transform::IDENTITY);
        for track in self.tracks().filter(|track| Property::TRANSFORM.contains(&track.channel.property)) {
            if let Some(local) = locals.get_mut(track.channel.node()) {
                *local = local.with(track.channel.property, track.sample(time));
            }
        }
        locals
    }

    /// Each node's matrix in model space. Scalar, for work at load time.
    pub fn world(&self, skeleton: &Skeleton, time: f32) -> Vec<glam::Mat4> {
        skeleton.model_space(&self.locals(skeleton, time))
    }

    fn unpack(&self, stored: &StoredTrack) -> Track<'_> {
        let times: &[f32] = stored.timeline.map_or(&[0.0], |timeline| &self.timelines[timeline as usize].times);
        let per_key = if stored.interpolation == Interpolation::Cubic { 3 } else { 1 };
        let values = &self.values[stored.first_value as usize..][..times.len() * per_key];
        Track {
            channel: stored.channel,
            interpolation: stored.interpolation,
            times: times.into(),
            values: values.into(),
        }
    }
}

/// Appends the values, with rotations made unit and each on the shorter arc from the one before.
fn store_values(track: &Track, values: &mut Vec<Vec4>) {
    let first = values.len();
    values.extend_from_slice(&track.values);
    if track.channel.is_rotation() && track.interpolation != Interpolation::Cubic {
        let mut previous: Vec4 = quat(values[first]).into();
        for value in &mut values[first..] {
            let unit: Vec4 = quat(*value).into();
            *value = if unit.dot(previous) < 0.0 { -unit } else { unit };
            previous = *value;
        }
    }
}
