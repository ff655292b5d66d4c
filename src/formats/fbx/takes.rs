//! FBX takes, baked to linear keys.

use std::collections::hash_map::{Entry, HashMap};

use glam::Vec4;

use super::curves::{Key, Window};
use super::{allocator, describe, meshes, quaternion, sorted_node, vector, visibility};
use crate::animation::{Channel, Clip, Event, Interpolation, Property, Skeleton, Track};
use crate::error::{Locate, Result, ensure};
use crate::formats::limits::Budget;
use crate::formats::reading::Reading;
use crate::formats::{Split, frame_rate};
use crate::text;

const WEIGHT: &str = "DeformPercent";

pub fn read(
    scene: &ufbx::Scene,
    skeleton: &Skeleton,
    switched_off: &[bool],
    reading: &mut Reading,
) -> Result<Vec<Clip>> {
    let declared = Some(scene.settings.frames_per_second).filter(|rate| (1.0..=1000.0).contains(rate)).unwrap_or(30.0);
    // A multiple of the file's rate, so that every frame that the animator saw is a key.
    let cutter = Cutter {
        scene,
        skeleton,
        switched_off: (!reading.shows_everything).then_some(switched_off),
        rate: declared * (59.0 / declared).ceil(),
    };
    if let Some(splits) = reading.splits.take() {
        return cutter.splits(&splits, declared, reading);
    }
    let mut clips = Vec::new();
    for take in &scene.anim_stacks {
        let clip = cutter.whole(take, &mut reading.budget).at(|| format!("take {:?}", &*take.element.name))?;
        // Exporters add a take that animates nothing, unasked.
        clips.extend(Some(clip).filter(|clip| clip.tracks().len() > 0));
    }
    Ok(clips)
}

struct Cutter<'a> {
    scene: &'a ufbx::Scene,
    skeleton: &'a Skeleton,
    /// `None` if visibility is not read.
    switched_off: Option<&'a [bool]>,
    rate: f64,
}

impl Cutter<'_> {
    fn bake(&self, take: &ufbx::AnimStack) -> Result<ufbx::BakedAnimRoot> {
        let options = ufbx::BakeOpts {
            temp_allocator: allocator(),
            result_allocator: allocator(),
            resample_rate: self.rate,
            ..Default::default()
        };
        ufbx::bake_anim(self.scene, &take.anim, options).map_err(|error| describe(&error))
    }

    fn whole(&self, take: &ufbx::AnimStack, budget: &mut Budget) -> Result<Clip> {
        let baked = self.bake(take)?;
        let is_stated = take.time_end > take.time_begin;
        let span = if is_stated { [take.time_begin, take.time_end] } else { [baked.key_time_min, baked.key_time_max] };
        self.cut(take, &baked, span, budget)
    }

    /// A split that names no take with keys is cut from the first that has some.
    fn splits(&self, splits: &[Split], frame_rate: f64, reading: &mut Reading) -> Result<Vec<Clip>> {
        let has_keys = |take: &&ufbx::AnimStack| take.anim.layers.iter().any(|layer| !layer.anim_props.is_empty());
        let takes: Vec<&ufbx::AnimStack> = self.scene.anim_stacks.iter().map(AsRef::as_ref).filter(has_keys).collect();
        if takes.is_empty() {
            reading
                .warn_of_skipped("the clips of its .meta, as it has no keys", splits.iter().map(|split| &split.name));
            return Ok(Vec::new());
        }
        let (mut clips, mut baked) = (Vec::new(), HashMap::new());
        for split in splits {
            let take = takes.iter().position(|take| *take.element.name == *split.take).unwrap_or(0);
            let baked = match baked.entry(take) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(free) => free.insert(self.bake(takes[take])?),
            };
            let span = split.frames.map(|frame| frame / frame_rate);
            let mut clip =
                self.cut(takes[take], baked, span, &mut reading.budget).at(|| format!("clip {:?}", split.name))?;
            let duration = f64::from(clip.duration);
            let timed =
                |event: &Event| Event { time: text::rounded(event.time * duration).min(duration), ..event.clone() };
            clip.events = split.events.iter().map(timed).collect();
            clip.name.clone_from(&split.name);
            clip.loops = Some(split.loops);
            clips.push(clip);
        }
        Ok(clips)
    }

    fn cut(
        &self,
        take: &ufbx::AnimStack,
        baked: &ufbx::BakedAnim,
        [start, end]: [f64; 2],
        budget: &mut Budget,
    ) -> Result<Clip> {
        let &Self { scene, skeleton, switched_off, rate } = self;
        let duration = (end - start).max(0.0) as f32;
        ensure!(start.is_finite() && duration.is_finite(), "its start or end is not finite");

        let window = Window::new(take, start, duration, rate);
        let mut tracks = transforms(scene, baked, &window, skeleton, budget)?;
        tracks.extend(weights(scene, &window, skeleton, budget)?);
        if let Some(switched_off) = switched_off {
            tracks.extend(visibility::tracks(scene, &window, skeleton, switched_off, budget)?);
        }
        let mut clip = Clip::new(&*take.element.name, duration, tracks);
        clip.authored_rate = authored_rate(scene, take, start);
        Ok(clip)
    }
}

/// The file's rate, unless the take's keys lie on another's frames.
fn authored_rate(scene: &ufbx::Scene, take: &ufbx::AnimStack, start: f64) -> Option<f64> {
    let declared = scene.settings.frames_per_second;
    let values = take.anim.layers.iter().flat_map(|layer| &layer.anim_values);
    let densest = values.flat_map(|value| value.curves.iter().flatten()).max_by_key(|curve| curve.keyframes.len());
    let times = densest.into_iter().flat_map(|curve| &curve.keyframes).map(|key| key.time - start);
    // A thousand a second is how some exporters say that they count in milliseconds.
    let declared = Some(declared).filter(|rate| (1.0..=240.0).contains(rate));
    frame_rate::fitting(declared, times).or(declared.and_then(frame_rate::standard))
}

fn transforms(
    scene: &ufbx::Scene,
    baked: &ufbx::BakedAnim,
    window: &Window,
    skeleton: &Skeleton,
    budget: &mut Budget,
) -> Result<Vec<Track<'static>>> {
    let key = |time: f64, value: Vec4, flags: ufbx::BakedKeyFlags| Key {
        time: (time - window.start) as f32,
        value,
        is_authored: flags.has_any(ufbx::BakedKeyFlags::KEYFRAME),
    };
    // A scale helper's keys reach into the nodes around it.
    let helpers = scene.nodes.iter().filter(|node| node.is_scale_helper);
    let helpers_rate = helpers.filter_map(|helper| window.rate_for(helper)).reduce(f64::max);
    let mut tracks = Vec::new();
    for baked in &baked.nodes {
        let node = &scene.nodes[baked.typed_id as usize];
        let vectors = |keys: &[ufbx::BakedVec3]| {
            keys.iter().map(|at| key(at.time, vector(at.value).extend(0.0), at.flags)).collect()
        };
        let rotations = baked.rotation_keys.iter().map(|at| key(at.time, quaternion(at.value), at.flags)).collect();
        let channels: [Vec<Key>; 3] = [vectors(&baked.translation_keys), rotations, vectors(&baked.scale_keys)];
        let rate = window.rate_for(node).or(helpers_rate);
        for (property, keys) in Property::TRANSFORM.into_iter().zip(channels).filter(|(_, keys)| !keys.is_empty()) {
            budget.spend_keys(keys.len() as u64)?;
            let (times, values): (Vec<f32>, Vec<Vec4>) = keys.iter().map(|key| (key.time, key.value)).unzip();
            ensure!(times.is_sorted(), "a key is out of order or not finite");
            let whole =
                Track::new(Channel::new(sorted_node(skeleton, node), property), Interpolation::Linear, times, values);
            let refined = rate.map_or(Ok(None), |rate| window.refined(node, &whole, &keys, rate, budget))?;
            let is_finite = |track: &Track| track.values.iter().all(|value| value.is_finite());
            ensure!(is_finite(&whole) && refined.as_ref().is_none_or(is_finite), "a key is out of order or not finite");
            tracks.push(refined.unwrap_or_else(|| trimmed(whole, window.duration)));
        }
    }
    Ok(tracks)
}

fn weights(
    scene: &ufbx::Scene,
    window: &Window,
    skeleton: &Skeleton,
    budget: &mut Budget,
) -> Result<Vec<Track<'static>>> {
    let mut tracks = Vec::new();
    for (node, mesh) in scene.nodes.iter().filter_map(|node| Some((node, node.mesh.as_ref()?))) {
        // Up to version 7.1 the keys are on a property of the mesh, or of its node, that has the channel's name.
        let curves_of = |(channel, _): &(&ufbx::BlendChannel, usize)| {
            let sources = channel.element.connections_dst.iter().filter(|link| link.dst_prop == WEIGHT);
            let linked = sources.flat_map(|link| window.curves(&link.src, &link.src_prop));
            window.curves(&channel.element, WEIGHT).into_iter().chain(linked).collect::<Vec<_>>()
        };
        let shapes: Vec<_> = meshes::shapes(mesh).collect();
        for (group, four) in shapes.chunks(4).enumerate() {
            let curves: Vec<&ufbx::AnimCurve> = four.iter().flat_map(curves_of).collect();
            if curves.is_empty() && !four.iter().any(|(channel, _)| window.is_keyed(&channel.element)) {
                continue;
            }
            let times = window.times_for(&curves, budget)?;
            let weight = |slot: usize, time: f32| {
                let Some(&(channel, shape)) = four.get(slot) else { return 0.0 };
                shape_weight(channel, shape, channel.evaluate_blend_weight(&window.take.anim, window.scene_time(time)))
            };
            let values = times.iter().map(|&time| [0, 1, 2, 3].map(|slot| weight(slot, time)).into()).collect();
            let channel = Channel::new(sorted_node(skeleton, node), Property::Weights(group as u16));
            tracks.push(Track::new(channel, Interpolation::Linear, times, values));
        }
    }
    Ok(tracks)
}

/// A take is often a window on longer curves: drops the keys outside it.
fn trimmed(track: Track<'static>, duration: f32) -> Track<'static> {
    const SLACK: f32 = 1e-5;
    let inside = track
        .times
        .iter()
        .zip(&*track.values)
        .filter(|(time, _)| (SLACK..duration - SLACK).contains(time))
        .map(|(time, value)| (*time, *value));
    let (times, values): (Vec<f32>, Vec<Vec4>) =
        [(0.0, track.sample(0.0))].into_iter().chain(inside).chain([(duration, track.sample(duration))]).unzip();
    Track::new(track.channel, Interpolation::Linear, times, values)
}

/// A channel's value passes from the base mesh through its in-between shapes to the full one.
fn shape_weight(channel: &ufbx::BlendChannel, shape: usize, value: f64) -> f32 {
    let mut stops: Vec<(f64, Option<usize>)> =
        channel.keyframes.iter().enumerate().map(|(index, key)| (key.target_weight, Some(index))).collect();
    stops.push((0.0, None));
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let next = stops.partition_point(|stop| stop.0 < value).clamp(1, stops.len() - 1);
    let t = ((value - stops[next - 1].0) / (stops[next].0 - stops[next - 1].0)) as f32;
    let weight = [(stops[next - 1].1, 1.0 - t), (stops[next].1, t)].into_iter().find(|(stop, _)| *stop == Some(shape));
    weight.map(|(_, weight)| weight).filter(|weight| weight.is_finite()).unwrap_or(0.0)
}
