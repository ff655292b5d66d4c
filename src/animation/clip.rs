//! A clip, packed for sampling.

use std::collections::HashMap;
use std::sync::OnceLock;

use glam::Vec4;

use super::{Channel, Interpolation, Property, Skeleton, Track, Transform, quat};

/// Between keys this close, nlerp is within 0.003° of slerp.
const NLERP_MIN_COSINE: f32 = 0.994;

/// How the sampler gets from one key to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Curve {
    Constant,
    Step,
    Lerp,
    Nlerp,
    Slerp,
    Cubic,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct PackedTrack {
    pub channel: Channel,
    pub curve: Curve,
    pub timeline: u32,
    pub first_value: u32,
}

/// Key times, shared by all the tracks that have the same ones, so they are searched once a frame.
#[derive(Clone, Debug)]
pub(super) struct Timeline {
    pub times: Box<[f32]>,
    /// Keys a second, if they are even enough to index directly.
    pub rate: Option<f32>,
}

impl Timeline {
    fn new(times: &[f32]) -> Self {
        let rate = (times.len() - 1) as f32 / (times[times.len() - 1] - times[0]);
        let even = times.iter().enumerate().all(|(key, time)| ((time - times[0]) * rate - key as f32).abs() < 0.25);
        Self { times: times.into(), rate: even.then_some(rate) }
    }
}

/// The tracks of one animation, bound to one skeleton.
#[derive(Clone, Debug)]
pub struct Clip {
    pub name: String,
    /// The name of the file that it came from.
    pub source: String,
    /// JSON that its author attached to it, such as events; empty if there is none.
    pub extras: String,
    pub duration: f32,
    /// Whether it shows or hides any node.
    pub keys_visibility: bool,
    tracks: Vec<PackedTrack>,
    timelines: Vec<Timeline>,
    values: Vec<Vec4>,
    /// The track of each pose slot. Made when it is first cued, as most clips of a file are never played.
    by_slot: OnceLock<Box<[u32]>>,
}

impl Clip {
    /// Of two tracks for one channel the later wins. A constant track is stored as one key.
    pub fn new<'a>(name: impl Into<String>, duration: f32, tracks: impl IntoIterator<Item = Track<'a>>) -> Self {
        let mut tracks: Vec<Track> = tracks.into_iter().filter(|track| !track.times.is_empty()).collect();
        tracks.reverse();
        tracks.sort_by_key(|track| track.channel);
        tracks.dedup_by_key(|track| track.channel);

        let (mut packed, mut timelines, mut values) = (Vec::with_capacity(tracks.len()), Vec::new(), Vec::new());
        let mut known_times: HashMap<&[u32], u32> = HashMap::new();
        for track in &tracks {
            let (first_value, mut timeline) = (values.len(), 0);
            let curve = pack_values(track, &mut values);
            if curve != Curve::Constant {
                timeline = *known_times.entry(bytemuck::cast_slice(&track.times)).or_insert_with(|| {
                    timelines.push(Timeline::new(&track.times));
                    timelines.len() as u32 - 1
                });
            }
            packed.push(PackedTrack { channel: track.channel, curve, timeline, first_value: first_value as u32 });
        }
        values.shrink_to_fit();
        Self {
            name: name.into(),
            source: String::new(),
            extras: String::new(),
            keys_visibility: packed.iter().any(|track| track.channel.property == Property::Visibility),
            duration,
            tracks: packed,
            timelines,
            values,
            by_slot: OnceLock::new(),
        }
    }

    /// The same clip with other tracks.
    pub fn with_tracks<'a>(&self, tracks: impl IntoIterator<Item = Track<'a>>) -> Self {
        Self {
            source: self.source.clone(),
            extras: self.extras.clone(),
            ..Self::new(self.name.clone(), self.duration, tracks)
        }
    }

    /// In the order of their channels, so parents come first.
    pub fn tracks(&self) -> impl ExactSizeIterator<Item = Track<'_>> {
        self.tracks.iter().map(|packed| self.unpack(packed))
    }

    pub fn track(&self, channel: Channel) -> Option<Track<'_>> {
        let index = self.tracks.binary_search_by_key(&channel, |track| track.channel).ok()?;
        Some(self.unpack(&self.tracks[index]))
    }

    pub fn shares_a_channel(&self, other: &Self) -> bool {
        self.tracks.iter().any(|track| other.track(track.channel).is_some())
    }

    /// Every time at which some moving track has a key, in order.
    #[cfg(feature = "app")]
    pub fn key_times(&self) -> Vec<f32> {
        let mut times: Vec<f32> = self.timelines.iter().flat_map(|timeline| timeline.times.iter().copied()).collect();
        times.sort_by(f32::total_cmp);
        times.dedup_by(|a, b| *a - *b < 1e-5);
        times
    }

    /// The rate at which the clip was keyed, or 30 where its keys are too few or too uneven to tell.
    pub fn frame_rate(&self) -> f32 {
        let densest = self.timelines.iter().max_by_key(|timeline| timeline.times.len());
        let rate = densest.and_then(|timeline| timeline.rate).filter(|rate| (10.0..=240.5).contains(rate));
        rate.map_or(30.0, |rate| (rate * 100.0).round() / 100.0)
    }

    #[cfg(feature = "app")]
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
        for track in self.tracks() {
            let Some(local) = locals.get_mut(track.channel.node()) else { continue };
            match track.channel.property {
                Property::Translation => local.translation = track.sample(time).truncate(),
                Property::Rotation => local.rotation = quat(track.sample(time)),
                Property::Scale => local.scale = track.sample(time).truncate(),
                Property::Weights(_) | Property::Visibility => {}
            }
        }
        locals
    }

    /// Each node's matrix in model space. Scalar, for work at load time.
    pub fn world(&self, skeleton: &Skeleton, time: f32) -> Vec<glam::Mat4> {
        skeleton.model_space(&self.locals(skeleton, time))
    }

    /// Builds the table that playing needs, so that no frame has to.
    pub fn prepare(&self, skeleton: &Skeleton) {
        self.by_slot.get_or_init(|| {
            let mut by_slot = vec![u32::MAX; skeleton.rest_slots().len()];
            for (index, track) in self.tracks.iter().enumerate() {
                if let Some(slot) = skeleton.slot(track.channel) {
                    by_slot[slot] = index as u32;
                }
            }
            by_slot.into()
        });
    }

    /// Finds nothing until [`Self::prepare`] has run.
    #[inline(always)]
    pub(super) fn track_of_slot(&self, slot: usize) -> Option<&PackedTrack> {
        self.tracks.get(*self.by_slot.get()?.get(slot)? as usize)
    }

    pub(super) fn timelines(&self) -> &[Timeline] {
        &self.timelines
    }

    #[inline(always)]
    pub(super) fn values_from(&self, track: &PackedTrack) -> &[Vec4] {
        &self.values[track.first_value as usize..]
    }

    pub(super) fn unpack(&self, packed: &PackedTrack) -> Track<'_> {
        let times: &[f32] =
            if packed.curve == Curve::Constant { &[0.0] } else { &self.timelines[packed.timeline as usize].times };
        let (interpolation, per_key) = match packed.curve {
            Curve::Constant | Curve::Step => (Interpolation::Step, 1),
            Curve::Lerp | Curve::Nlerp | Curve::Slerp => (Interpolation::Linear, 1),
            Curve::Cubic => (Interpolation::Cubic, 3),
        };
        let values = &self.values_from(packed)[..times.len() * per_key];
        Track { channel: packed.channel, interpolation, times: times.into(), values: values.into() }
    }
}

/// Appends the values, with rotations made unit and each on the shorter arc from the one before.
fn pack_values(track: &Track, values: &mut Vec<Vec4>) -> Curve {
    if track.is_constant() {
        values.push(track.sample(0.0));
        return Curve::Constant;
    }
    let first = values.len();
    values.extend_from_slice(&track.values);
    let mut least_cosine = 1.0_f32;
    if track.channel.is_rotation() && track.interpolation != Interpolation::Cubic {
        let mut previous: Vec4 = quat(values[first]).into();
        for value in &mut values[first..] {
            let unit: Vec4 = quat(*value).into();
            *value = if unit.dot(previous) < 0.0 { -unit } else { unit };
            least_cosine = least_cosine.min(value.dot(previous));
            previous = *value;
        }
    }
    match track.interpolation {
        Interpolation::Step => Curve::Step,
        Interpolation::Cubic => Curve::Cubic,
        Interpolation::Linear if !track.channel.is_rotation() => Curve::Lerp,
        Interpolation::Linear if least_cosine >= NLERP_MIN_COSINE => Curve::Nlerp,
        Interpolation::Linear => Curve::Slerp,
    }
}
