//! Writes one clip as a .npz. It has no scale, which goes into the translations.

use std::io::Write;

use glam::{Quat, Vec3};

use super::array::MAGIC;
use crate::animation::{Clip, Property, Skeleton, Transform};
use crate::authoring::gait::{Feet, Gait};
use crate::authoring::posture::Posture;
use crate::error::{Error, Result};
use crate::formats::limits::Budget;
use crate::formats::standard_rate;

/// Local transforms, by pose and then by node.
#[derive(Default)]
struct Locals {
    rotations: Vec<[f32; 4]>,
    translations: Vec<Vec3>,
}

impl Locals {
    fn push(&mut self, skeleton: &Skeleton, pose: &Posture) {
        for node in 0..skeleton.len() {
            let placed = |node: usize| (pose.positions[node], pose.rotations[node]);
            let (origin, above) = skeleton.parent(node).map_or((Vec3::ZERO, Quat::IDENTITY), placed);
            let rotation = above.inverse() * pose.rotations[node];
            // On the shorter arc from the frame before.
            let before =
                self.rotations.len().checked_sub(skeleton.len()).map(|place| Quat::from_array(self.rotations[place]));
            self.rotations
                .push(if rotation.dot(before.unwrap_or_default()) < 0.0 { -rotation } else { rotation }.into());
            self.translations.push(above.inverse() * (pose.positions[node] - origin));
        }
    }
}

/// `upright` turns the model to Y up. Also returns what the format could not hold.
pub fn write(skeleton: &Skeleton, feet: Option<&Feet>, clip: &Clip, upright: Quat) -> Result<(Vec<u8>, Vec<String>)> {
    let (duration, nodes) = (f64::from(clip.duration), skeleton.len());
    let steps = (duration * f64::from(clip.frame_rate())).round().max(f64::from(duration > 0.0));
    Budget::default().spend_keys(((steps + 1.0) * 3.0 * nodes as f64) as u64)?;
    let rate = if steps > 0.0 { steps / duration } else { clip.frame_rate().into() };
    let times: Vec<f64> = (0..=steps as usize).map(|frame| frame as f64 / rate).collect();

    let placement = Transform { rotation: upright, ..Transform::IDENTITY };
    let (mut rest, mut locals, mut positions) = (Locals::default(), Locals::default(), Vec::new());
    rest.push(skeleton, &Posture::posed(skeleton, placement, &skeleton.rest_locals()));
    for &time in &times {
        let pose = Posture::in_clip(skeleton, placement, clip, time as f32);
        locals.push(skeleton, &pose);
        positions.extend(pose.positions);
    }
    let (gait, ankles) =
        (Gait::measure(skeleton, feet, clip, Default::default()), feet.map_or(&[][..], |feet| &feet.ankles));
    let contacts = times.iter().flat_map(|&time| (0..ankles.len()).map(move |foot| (foot, time)));
    let contacts = contacts.map(|(foot, time)| u8::from(gait.is_planted(foot, time)));

    let (frames, rate) = (times.len(), standard_rate(rate).unwrap_or(rate));
    let file = zipped(&[
        ("names", texts(skeleton.names())),
        ("parents", indices((0..nodes).map(|node| skeleton.parent(node)))),
        ("fps", encoded("<f8", &[], rate.to_le_bytes().into_iter())),
        ("positions", floats(&[frames, nodes, 3], &positions)),
        ("rotations", floats(&[frames, nodes, 4], &locals.rotations)),
        ("translations", floats(&[frames, nodes, 3], &locals.translations)),
        ("contacts", encoded("|b1", &[frames, ankles.len()], contacts)),
        ("feet", indices(ankles.iter().copied().map(Some))),
        ("roles", texts(skeleton.nodes().iter().map(|node| node.role.as_str()))),
        ("rest_rotations", floats(&[nodes, 4], &rest.rotations)),
        ("rest_translations", floats(&[nodes, 3], &rest.translations)),
    ])?;
    Ok((file, losses(skeleton, clip)))
}

fn floats<T: bytemuck::Pod>(shape: &[usize], values: &[T]) -> Vec<u8> {
    encoded("<f4", shape, bytemuck::cast_slice(values).iter().copied().flat_map(f32::to_le_bytes))
}

/// -1 stands for none.
fn indices(nodes: impl ExactSizeIterator<Item = Option<usize>>) -> Vec<u8> {
    encoded("<i4", &[nodes.len()], nodes.flat_map(|node| node.map_or(-1, |node| node as i32).to_le_bytes()))
}

fn texts<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> Vec<u8> {
    let width = texts.clone().map(|text| text.chars().count()).fold(1, usize::max);
    let padded = |text: &'a str| text.chars().map(u32::from).chain(std::iter::repeat(0)).take(width);
    encoded(&format!("<U{width}"), &[texts.clone().count()], texts.flat_map(padded).flat_map(u32::to_le_bytes))
}

fn losses(skeleton: &Skeleton, clip: &Clip) -> Vec<String> {
    let lost = |what: &str, is_it: fn(Property) -> bool| {
        let nodes = clip.nodes_with(skeleton, |track| is_it(track.channel.property) && track.times.len() > 1);
        (!nodes.is_empty()).then(|| format!("the arrays hold no {what}; left out on {}", crate::text::list(nodes)))
    };
    let losses = [
        lost("scale", |property| property == Property::Scale),
        lost("morph weights", |property| matches!(property, Property::Weights(_))),
        lost("visibility", |property| property == Property::Visibility),
    ];
    losses.into_iter().flatten().collect()
}

/// A whole .npy file. `kind` is as in `<f4`.
pub fn encoded(kind: &str, shape: &[usize], values: impl Iterator<Item = u8>) -> Vec<u8> {
    const ALIGNMENT: usize = 64;
    let sizes: String = shape.iter().map(|size| format!("{size},")).collect();
    let text = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({sizes}), }}");
    let length = (10 + text.len() + 1).next_multiple_of(ALIGNMENT) - 10;
    let text = format!("{text:width$}\n", width = length - 1);
    let mut file = [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), text.as_bytes()].concat();
    file.extend(values);
    file
}

/// A .npz of these .npy files, with no compression, as `numpy.savez` writes it.
pub fn zipped(arrays: &[(&str, Vec<u8>)]) -> Result<Vec<u8>> {
    let mut zip = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, file) in arrays {
        let name = format!("{name}.npy");
        let (mut entry, config) = zip.new_file(name.as_str()).start().map_err(Error::new)?;
        let mut writer = config.wrap(&mut entry);
        writer.write_all(file).map_err(Error::new)?;
        let (_, descriptor) = writer.finish().map_err(Error::new)?;
        entry.finish(descriptor).map_err(Error::new)?;
    }
    zip.finish().map_err(Error::new)
}
