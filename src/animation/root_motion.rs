//! Takes a clip's travel over the ground out of the pose, or carries it on over laps and fades.

use std::ops::Range;

use glam::{DVec3, Mat4, Vec3};
use serde::{Deserialize, Serialize};

use super::{Channel, Clip, Layer, Looping, Play, Property, Rig, Skeleton, Track};

/// A clip travels if its root strays further than this share of the skeleton's size. Less is sway.
const TRAVEL_SHARE: f32 = 0.15;
/// Seconds a step, where changing weights have to be integrated.
const FADE_STEP: f64 = 1.0 / 120.0;
const MAX_FADE_STEPS: f64 = 240.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum RootMotion {
    /// As the clip has it: a loop jumps back to its start
    #[default]
    Authored,
    /// The character stays on its spot
    InPlace,
    /// The character travels on over loops and through fades
    Accumulate,
}

/// The node that carries a clip's travel, and how its translation maps to the ground.
#[derive(Clone, Copy, Debug)]
pub(super) struct Carrier {
    channel: Channel,
    to_ground: Mat4,
    /// Where the node stands over the ground at rest.
    home: Vec3,
}

impl Carrier {
    /// With Y up, and with Z up.
    pub fn find_both(skeleton: &Skeleton, clip: &Clip) -> [Option<Self>; 2] {
        let (world, size) = (clip.world(skeleton, 0.0), body_size(skeleton));
        [Vec3::Y, Vec3::Z].map(|up| Self::find(skeleton, clip, &world, up, size))
    }

    /// The topmost node that holds most of the skeleton and strays far.
    fn find(skeleton: &Skeleton, clip: &Clip, world: &[Mat4], up: Vec3, size: f32) -> Option<Self> {
        let flatten = Mat4::from_diagonal((Vec3::ONE - up.abs()).extend(1.0));
        [skeleton.whole_model()].into_iter().chain(trunk(skeleton)).find_map(|node| {
            let channel = Channel::new(node, Property::Translation);
            let to_ground = flatten * skeleton.parent(node).map_or(Mat4::IDENTITY, |parent| world[parent]);
            let carrier =
                Self { channel, to_ground, home: to_ground.transform_point3(skeleton.rest_value(channel).truncate()) };
            let track = clip.track(channel)?;
            let strays = |key: usize| {
                to_ground.transform_vector3((track.key(key) - track.key(0)).truncate()).length() > TRAVEL_SHARE * size
            };
            (0..track.times.len()).any(strays).then_some(carrier)
        })
    }

    fn offset(&self, track: &Track, time: f64) -> DVec3 {
        (self.to_ground.transform_point3(track.sample(time as f32).truncate()) - self.home).as_dvec3()
    }
}

/// The hips, and the nodes that hold much of the skeleton.
fn trunk(skeleton: &Skeleton) -> impl Iterator<Item = usize> {
    let hips = skeleton.nodes().iter().position(|node| node.role == "hips");
    (0..skeleton.len()).filter(move |&node| skeleton.subtree(node).len() * 3 >= skeleton.len() || hips == Some(node))
}

/// The skeleton's size at rest. Lamps and cameras far from the body do not count: beside them any walk is sway.
fn body_size(skeleton: &Skeleton) -> f32 {
    let rest = skeleton.rest_world();
    let size_of = |nodes: Range<usize>| {
        let joints = rest[nodes].iter().map(|matrix| matrix.w_axis.truncate());
        let (low, high) =
            joints.fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(low, high), at| (low.min(at), high.max(at)));
        (high - low).max_element()
    };
    let whole = size_of(0..rest.len());
    // A trunk node below another adds nothing to its size.
    let mut measured_to = 0;
    let topmost = trunk(skeleton).map(|node| skeleton.subtree(node)).filter(|nodes| {
        let is_new = nodes.start >= measured_to;
        measured_to = measured_to.max(nodes.end);
        is_new
    });
    let body = topmost.map(size_of).fold(0.0, f32::max);
    if body > 0.0 && whole > 2.0 * body { body } else { whole }
}

/// The travel of one actor's layers, in model space. A function of time alone.
#[derive(Clone, Debug, Default)]
pub struct Travel {
    is_z_up: bool,
    /// What carries the first clip that travels.
    root: Option<Channel>,
    /// For each layer, the distance covered by each time at which a fade starts or ends.
    milestones: Vec<Vec<(f64, DVec3)>>,
}

impl Travel {
    pub fn new(is_z_up: bool) -> Self {
        Self { is_z_up, ..Self::default() }
    }

    fn carrier<'a>(&self, rig: &Rig<'a>, clip: usize) -> Option<&'a Carrier> {
        rig.clips[clip].playable(rig.skeleton).carriers[usize::from(self.is_z_up)].as_ref()
    }

    /// Call for each clip that is cued.
    pub fn note(&mut self, rig: &Rig, clip: usize) {
        self.root = self.root.or_else(|| Some(self.carrier(rig, clip)?.channel));
    }

    /// Works out what [`Self::covered`] needs. Call it after the last cue.
    pub fn plan(&mut self, rig: &Rig, layers: &[Layer]) {
        self.milestones.clear();
        let mut showing = Vec::new();
        for layer in layers {
            let mut times: Vec<f64> = layer.plays().iter().flat_map(|play| [play.at, play.at + play.fade]).collect();
            times.sort_by(f64::total_cmp);
            times.dedup();
            let mut milestones: Vec<(f64, DVec3)> = Vec::with_capacity(times.len());
            for time in times {
                let covered = milestones
                    .last()
                    .map(|&(since, covered)| covered + self.between(rig, layer, since, time, &mut showing));
                milestones.push((time, covered.unwrap_or_default()));
            }
            self.milestones.push(milestones);
        }
    }

    /// How far from its spot the mixed pose stands: take it away to play in place.
    pub fn in_pose(&self, rig: &Rig, layers: &[Layer], time: f64, showing: &mut Vec<usize>) -> Vec3 {
        self.over_layers(rig, layers, time, showing, |_, layer, showing| {
            self.mixed(rig, layer, time, showing, |carrier, track, play| {
                let zero = if layer.additive { carrier.offset(track, play.timing.from) } else { DVec3::ZERO };
                carrier.offset(track, play.timing.clip_time(time - play.at)) - zero
            })
        })
    }

    /// All the ground covered up to `time`.
    pub fn covered(&self, rig: &Rig, layers: &[Layer], time: f64, showing: &mut Vec<usize>) -> Vec3 {
        self.over_layers(rig, layers, time, showing, |index, layer, showing| {
            let milestones = &self.milestones[index];
            let passed = milestones[..milestones.partition_point(|(at, _)| *at <= time)].last();
            passed.map_or(DVec3::ZERO, |&(since, covered)| covered + self.between(rig, layer, since, time, showing))
        })
    }

    /// The ground covered from one time to a later one. Unlike [`Self::covered`], it needs no earlier plays.
    pub fn covered_between(
        &self,
        rig: &Rig,
        layers: &[Layer],
        [mut from, to]: [f64; 2],
        showing: &mut Vec<usize>,
    ) -> Vec3 {
        let mut total = Vec3::ZERO;
        while from < to {
            let until = layers.iter().map(|layer| next_milestone(layer, from, showing)).fold(to, f64::min);
            let own = |_, layer: &Layer, showing: &mut Vec<usize>| self.between(rig, layer, from, until, showing);
            total += self.over_layers(rig, layers, from.midpoint(until), showing, own);
            from = until;
        }
        total
    }

    /// Stacks the layers' values as the mixer stacks their translations.
    fn over_layers(
        &self,
        rig: &Rig,
        layers: &[Layer],
        time: f64,
        showing: &mut Vec<usize>,
        value: impl Fn(usize, &Layer, &mut Vec<usize>) -> DVec3,
    ) -> Vec3 {
        let Some(root) = self.root else { return Vec3::ZERO };
        let drives = |clip: usize| self.carrier(rig, clip).is_some() || rig.clips[clip].track(root).is_some();
        let mut total = DVec3::ZERO;
        for (index, layer) in layers.iter().enumerate().filter(|(_, layer)| layer.moves(root.node())) {
            let own = value(index, layer, showing);
            layer.showing(time, showing);
            let replacing = layer
                .shares(time, showing, drives)
                .filter(|(play, _)| !layer.additive && layer.plays()[*play].clip.is_some_and(drives));
            let replaced: f32 = replacing.map(|(_, share)| share).sum();
            total = total * f64::from(1.0 - replaced * layer.weight) + own * f64::from(layer.weight);
        }
        total.as_vec3()
    }

    /// The ground covered between two times with no milestone between them.
    fn between(&self, rig: &Rig, layer: &Layer, from: f64, to: f64, showing: &mut Vec<usize>) -> DVec3 {
        layer.showing(from, showing);
        let fading = showing.iter().any(|&play| layer.plays()[play].weight(from.midpoint(to)) < 1.0);
        let steps = if fading { ((to - from) / FADE_STEP).ceil().clamp(1.0, MAX_FADE_STEPS) } else { 1.0 };
        let step = (to - from) / steps;
        let stride = |start: f64| {
            self.mixed(rig, layer, start + step / 2.0, showing, |carrier, track, play| {
                unwrapped_offset(carrier, track, play, start + step) - unwrapped_offset(carrier, track, play, start)
            })
        };
        (0..steps as usize).map(|index| from + index as f64 * step).map(stride).sum()
    }

    /// The sum of `value` over the travelling plays, each by its share at `time`.
    fn mixed(
        &self,
        rig: &Rig,
        layer: &Layer,
        time: f64,
        showing: &mut Vec<usize>,
        value: impl Fn(&Carrier, &Track, &Play) -> DVec3,
    ) -> DVec3 {
        let Some(root) = self.root else { return DVec3::ZERO };
        layer.showing(time, showing);
        let drives = |clip: usize| self.carrier(rig, clip).is_some() || rig.clips[clip].track(root).is_some();
        let weighted = layer.shares(time, showing, drives).filter_map(|(index, share)| {
            let play = &layer.plays()[index];
            let carrier = self.carrier(rig, play.clip?)?;
            Some(value(carrier, &rig.clips[play.clip?].track(carrier.channel)?, play) * f64::from(share))
        });
        weighted.sum()
    }
}

/// The next time at which a fade starts or ends.
fn next_milestone(layer: &Layer, time: f64, showing: &mut Vec<usize>) -> f64 {
    layer.showing(time, showing);
    let ends = showing.iter().map(|&play| layer.plays()[play].at + layer.plays()[play].fade);
    let start = layer.plays().get(layer.started(time).len()).map(|play| play.at);
    ends.chain(start).filter(|milestone| *milestone > time).fold(f64::INFINITY, f64::min)
}

/// The offset as if each lap began where the last one ended.
fn unwrapped_offset(carrier: &Carrier, track: &Track, play: &Play, time: f64) -> DVec3 {
    let timing = &play.timing;
    let offset = carrier.offset(track, timing.clip_time(time - play.at));
    if timing.looping != Looping::Loop || timing.length <= 0.0 {
        return offset;
    }
    let lap = carrier.offset(track, timing.from + timing.length) - carrier.offset(track, timing.from);
    offset + lap * (timing.unwrapped(time - play.at) / timing.length).floor()
}
