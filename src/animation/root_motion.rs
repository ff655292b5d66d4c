//! Takes a clip's travel over the ground out of the pose, or carries it on over laps and fades.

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
struct Carrier {
    channel: Channel,
    to_ground: Mat4,
    /// Where the node stands over the ground at rest.
    home: Vec3,
}

impl Carrier {
    /// The topmost node that holds most of the skeleton and strays far.
    fn find(skeleton: &Skeleton, clip: &Clip, up: Vec3, size: f32) -> Option<Self> {
        let flatten = Mat4::from_diagonal((Vec3::ONE - up.abs()).extend(1.0));
        let (world, whole_model) = (clip.world(skeleton, 0.0), skeleton.whole_model());
        let is_trunk = |&node: &usize| skeleton.subtree(node).len() * 3 >= skeleton.len();
        [whole_model].into_iter().chain((0..whole_model).filter(is_trunk)).find_map(|node| {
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

/// The travel of one actor's layers, in model space. A function of time alone.
#[derive(Clone, Debug, Default)]
pub struct Travel {
    /// One for each clip; `None` if it is not played or stays in place.
    carriers: Vec<Option<Carrier>>,
    /// For each layer, the distance covered by each time at which a fade starts or ends.
    milestones: Vec<Vec<(f64, DVec3)>>,
}

impl Travel {
    /// `up` is the model's own up axis.
    pub fn new(rig: &Rig, layers: &[Layer], up: Vec3) -> Self {
        let joints: Vec<Vec3> = rig.skeleton.rest_world().iter().map(|matrix| matrix.w_axis.truncate()).collect();
        let (low, high) =
            joints.iter().fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(low, high), &at| (low.min(at), high.max(at)));
        let mut played = vec![false; rig.clips.len()];
        layers.iter().flat_map(Layer::plays).filter_map(|play| play.clip).for_each(|clip| played[clip] = true);
        let find = |(clip, played): (&std::sync::Arc<Clip>, bool)| {
            played.then(|| Carrier::find(rig.skeleton, clip, up, (high - low).max_element()))?
        };
        let mut travel = Self { carriers: rig.clips.iter().zip(played).map(find).collect(), milestones: Vec::new() };

        let mut showing = Vec::new();
        for layer in layers {
            let mut times: Vec<f64> = layer.plays().iter().flat_map(|play| [play.at, play.at + play.fade]).collect();
            times.sort_by(f64::total_cmp);
            times.dedup();
            let mut milestones: Vec<(f64, DVec3)> = Vec::with_capacity(times.len());
            for time in times {
                let covered = milestones
                    .last()
                    .map(|&(since, covered)| covered + travel.between(rig, layer, since, time, &mut showing));
                milestones.push((time, covered.unwrap_or_default()));
            }
            travel.milestones.push(milestones);
        }
        travel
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

    /// Stacks the layers' values as the mixer stacks their translations.
    fn over_layers(
        &self,
        rig: &Rig,
        layers: &[Layer],
        time: f64,
        showing: &mut Vec<usize>,
        value: impl Fn(usize, &Layer, &mut Vec<usize>) -> DVec3,
    ) -> Vec3 {
        let Some(root) = self.carriers.iter().flatten().next().map(|carrier| carrier.channel) else {
            return Vec3::ZERO;
        };
        let drives = |clip: usize| self.carriers[clip].is_some() || rig.clips[clip].track(root).is_some();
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
        let Some(root) = self.carriers.iter().flatten().next() else { return DVec3::ZERO };
        layer.showing(time, showing);
        let drives = |clip: usize| self.carriers[clip].is_some() || rig.clips[clip].track(root.channel).is_some();
        let weighted = layer.shares(time, showing, drives).filter_map(|(index, share)| {
            let play = &layer.plays()[index];
            let carrier = self.carriers[play.clip?].as_ref()?;
            Some(value(carrier, &rig.clips[play.clip?].track(carrier.channel)?, play) * f64::from(share))
        });
        weighted.sum()
    }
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
