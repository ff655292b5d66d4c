//! FBX takes, baked to linear keys.

use glam::Vec4;

use super::{allocator, describe, meshes, quaternion, sorted_node, vector};
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, even_times};
use crate::error::{Locate, Result, ensure};
use crate::formats::reading::Reading;

pub fn read(scene: &ufbx::Scene, skeleton: &Skeleton, reading: &mut Reading) -> Result<Vec<Clip>> {
    // A multiple of the file's rate, so that every frame that the animator saw is a key.
    let frame_rate =
        Some(scene.settings.frames_per_second).filter(|rate| (1.0..=1000.0).contains(rate)).unwrap_or(30.0);
    let rate = frame_rate * (59.0 / frame_rate).ceil();
    let mut clips = Vec::new();
    for take in &scene.anim_stacks {
        clips.extend(bake(scene, take, rate, skeleton, reading).at(|| format!("take {:?}", &*take.element.name))?);
    }
    Ok(clips)
}

/// `None` for a take that animates nothing, which exporters add unasked.
fn bake(
    scene: &ufbx::Scene,
    take: &ufbx::AnimStack,
    rate: f64,
    skeleton: &Skeleton,
    reading: &mut Reading,
) -> Result<Option<Clip>> {
    let options = ufbx::BakeOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        resample_rate: rate,
        ..Default::default()
    };
    let baked = ufbx::bake_anim(scene, &take.anim, options).map_err(|error| describe(&error))?;
    let (start, end) = if take.time_end > take.time_begin {
        (take.time_begin, take.time_end)
    } else {
        (baked.key_time_min, baked.key_time_max)
    };
    let duration = (end - start).max(0.0) as f32;
    ensure!(start.is_finite() && duration.is_finite(), "its start or end is not finite");

    let mut tracks = Vec::new();
    for node in &baked.nodes {
        let vectors =
            |keys: &[ufbx::BakedVec3]| keys.iter().map(|key| (key.time, vector(key.value).extend(0.0))).collect();
        let rotations = node.rotation_keys.iter().map(|key| (key.time, quaternion(key.value))).collect();
        let channels: [Vec<(f64, Vec4)>; 3] = [vectors(&node.translation_keys), rotations, vectors(&node.scale_keys)];
        for (property, keys) in Property::TRANSFORM.into_iter().zip(channels).filter(|(_, keys)| !keys.is_empty()) {
            reading.budget.spend_keys(keys.len() as u64)?;
            let (times, values): (Vec<f32>, Vec<Vec4>) =
                keys.into_iter().map(|(time, value)| ((time - start) as f32, value)).unzip();
            ensure!(
                times.is_sorted() && values.iter().all(|value| value.is_finite()),
                "a key is out of order or not finite"
            );
            let channel = Channel::new(skeleton.by_file_index()[node.typed_id as usize], property);
            tracks.push(trimmed(Track::new(channel, Interpolation::Linear, times, values), duration));
        }
    }
    for node in &scene.nodes {
        let shapes: Vec<_> = node.mesh.iter().flat_map(|mesh| meshes::shapes(mesh)).collect();
        let is_keyed = |(channel, _): &(&ufbx::BlendChannel, usize)| {
            baked.elements.iter().any(|element| element.element_id == channel.element.element_id)
        };
        for (group, four) in shapes.chunks(4).enumerate().filter(|(_, four)| four.iter().any(is_keyed)) {
            reading.budget.spend_keys((f64::from(duration) * rate) as u64)?;
            let times = even_times(duration, rate as f32);
            let weight = |slot: usize, time: f32| {
                four.get(slot).map_or(0.0, |&(channel, shape)| {
                    shape_weight(
                        channel,
                        shape,
                        ufbx::evaluate_blend_weight(&take.anim, channel, start + f64::from(time)),
                    )
                })
            };
            let values = times.iter().map(|&time| [0, 1, 2, 3].map(|slot| weight(slot, time)).into()).collect();
            tracks.push(Track::new(
                Channel::new(sorted_node(skeleton, node), Property::Weights(group as u16)),
                Interpolation::Linear,
                times,
                values,
            ));
        }
    }
    Ok((!tracks.is_empty()).then(|| Clip::new(&*take.element.name, duration, tracks)))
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
