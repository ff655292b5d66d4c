//! One take for each clip.

use glam::{DVec3, Vec3, Vec4};

use super::curves::Curves;
use super::document::{Document, Id, time_property};
use super::nodes::Nodes;
use super::space::Space;
use super::transforms::{self, Parts, Scaling};
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, Transform};
use crate::authoring::handover::{frame_count, frame_time};
use crate::error::Result;
use crate::formats::limits::Budget;
use crate::model::{FbxNode, Figure, Inheritance};

/// Degrees by which a straight line through Euler angles may leave the rotation on a frame.
const ANGLE_SLACK: f64 = 0.02;
/// The same for other values, as a share of the largest.
const SLACK: f64 = 1e-5;

pub struct Targets<'a> {
    pub figure: &'a Figure,
    pub space: &'a Space,
    pub nodes: &'a Nodes,
    /// For each part, the blend channel of each morph target.
    pub channels: &'a [Vec<Id>],
    pub rate: f64,
}

struct Take<'a> {
    targets: &'a Targets<'a>,
    clip: &'a Clip,
    last_frame: usize,
    /// Every node's, for each frame or once for all.
    scalings: Vec<Vec<Scaling>>,
}

pub fn write(clip: &Clip, targets: &Targets, document: &mut Document) -> Result<()> {
    let (take, rate) = (Take::new(clip, targets)?, targets.rate);
    let last = take.last_frame;
    let spans = [("LocalStart", 0), ("LocalStop", last), ("ReferenceStart", 0), ("ReferenceStop", last)];
    let stack = document.add(["AnimationStack", "AnimStack", ""], &clip.name, |stack| {
        stack.properties(spans.map(|(name, frame)| time_property(name, frame, rate)))
    });
    let layer = document.add(["AnimationLayer", "AnimLayer", ""], &clip.name, |layer| layer);
    document.connect(layer, stack);
    let figure = targets.figure;
    for node in (0..figure.skeleton.len()).filter(|&node| figure.owner(node) == node) {
        if let Some(target) = targets.nodes.of_node[node] {
            take.placing(node).iter().for_each(|curves| curves.write([layer, target], last, rate, document));
        }
    }
    for (target, curves) in take.weights().into_iter().chain(take.visibility()) {
        curves.write([layer, target], last, rate, document);
    }
    Ok(())
}

impl<'a> Take<'a> {
    fn new(clip: &'a Clip, targets: &'a Targets) -> Result<Self> {
        let (figure, last_frame) = (targets.figure, frame_count(clip.duration, targets.rate));
        let is_scale = |track: &Track| track.channel.property == Property::Scale;
        let scales_vary = clip.tracks().any(|track| is_scale(&track) && track.times.len() > 1);
        let rows = clip.tracks().len() + if scales_vary { figure.skeleton.len() } else { 0 };
        Budget::default().spend_keys((last_frame as u64).saturating_mul(rows as u64))?;
        let at_frame = |frame: usize| {
            let mut scales: Vec<Vec3> = figure.skeleton.nodes().iter().map(|node| node.rest.scale).collect();
            for track in clip.tracks().filter(is_scale) {
                if let Some(scale) = scales.get_mut(track.channel.node()) {
                    *scale = track.sample(frame_time(frame, targets.rate)).truncate();
                }
            }
            transforms::scalings(figure, targets.space.node, &scales)
        };
        let scalings = (0..=if scales_vary { last_frame } else { 0 }).map(at_frame).collect();
        Ok(Self { targets, clip, last_frame, scalings })
    }

    fn curves(&self, property: Property, track: Option<&Track>, values: Vec<DVec3>) -> Curves {
        let frame_of = |&time: &f32| (f64::from(time) * self.targets.rate).round() as usize;
        let largest = values.iter().map(|value| value.abs().max_element()).fold(0.0, f64::max);
        Curves {
            property,
            keyed: track.iter().flat_map(|track| track.times.iter().map(frame_of)).collect(),
            is_held: track.is_some_and(|track| track.interpolation == Interpolation::Step && track.times.len() > 1),
            slack: if property == Property::Rotation { ANGLE_SLACK } else { SLACK * largest },
            values,
        }
    }

    /// The properties that the clip keys, and those that have to move with them.
    fn placing(&self, node: usize) -> Vec<Curves> {
        let (figure, plain) = (self.targets.figure, FbxNode::default());
        let stated = figure.fbx_node(node).unwrap_or(&plain);
        let tracks = Property::TRANSFORM.map(|property| self.clip.track(Channel::new(node, property)));
        let has_a_helper = figure.skeleton.children(node).any(|child| figure.owner(child) == node);
        if tracks.iter().all(Option::is_none) && !has_a_helper && stated.inheritance == Inheritance::Whole {
            return Vec::new();
        }
        let rescales = self.scalings.iter().any(|all| all[node] != self.scalings[0][node]);
        let varies = rescales || tracks.iter().flatten().any(|track| track.times.len() > 1);
        let (parts, rest) = (Parts::of(stated), self.targets.nodes.rest[node]);
        let mut frames: Vec<[DVec3; 3]> = Vec::new();
        for frame in 0..=if varies { self.last_frame } else { 0 } {
            let keyed = |local: Transform, track: &Track| {
                local.with(track.channel.property, track.sample(frame_time(frame, self.targets.rate)))
            };
            let local = tracks.iter().flatten().fold(figure.skeleton.nodes()[node].rest, keyed);
            let scaling = self.scalings[frame.min(self.scalings.len() - 1)][node];
            frames.push(parts.values(&local, scaling, frames.last().unwrap_or(&rest)[1]));
        }
        let of_part = |part: usize| {
            let values = frames.iter().map(|values| values[part]).collect();
            let curves = self.curves(Property::TRANSFORM[part], tracks[part].as_ref(), values);
            // What a pivot adds to a translation is known only to single precision.
            let noise = 1e-6 * (stated.rotation_pivot.length() + stated.scaling_pivot.length()) + 1e-9;
            let leaves_rest = |value: &DVec3| !value.abs_diff_eq(rest[part], curves.slack + noise);
            (tracks[part].is_some() || curves.values.iter().any(leaves_rest)).then_some(curves)
        };
        (0..3).filter_map(of_part).collect()
    }

    fn numbers(&self, track: &Track, number: impl Fn(Vec4) -> f32) -> Curves {
        let frames = 0..=if track.times.len() > 1 { self.last_frame } else { 0 };
        let at = |frame: usize| DVec3::X * f64::from(number(track.sample(frame_time(frame, self.targets.rate))));
        self.curves(track.channel.property, Some(track), frames.map(at).collect())
    }

    fn parts_at(&self, node: usize) -> impl Iterator<Item = usize> {
        let parts = self.targets.figure.parts.iter().enumerate();
        parts.filter(move |(_, part)| part.node == node).map(|(index, _)| index)
    }

    fn weights(&self) -> Vec<(Id, Curves)> {
        let mut all = Vec::new();
        for track in self.clip.tracks() {
            let Property::Weights(group) = track.channel.property else { continue };
            for part in self.parts_at(track.channel.node()) {
                let four = self.targets.channels[part].iter().skip(usize::from(group) * 4).take(4).enumerate();
                all.extend(
                    four.map(|(slot, &channel)| (channel, self.numbers(&track, |weights| weights[slot] * 100.0))),
                );
            }
        }
        all
    }

    fn visibility(&self) -> Vec<(Id, Curves)> {
        let (Targets { figure, nodes, .. }, mut all) = (self.targets, Vec::new());
        for track in handed_down_visibility(&figure.skeleton, self.clip) {
            let node = track.channel.node();
            let own = nodes.of_node[node];
            let meshes = self.parts_at(node).map(|part| nodes.of_part[part]).filter(|&mesh| Some(mesh) != own);
            let targets = own.filter(|_| figure.owner(node) == node).into_iter().chain(meshes);
            all.extend(targets.map(|target| (target, self.numbers(&track, |shown| shown.x))));
        }
        all
    }
}

/// A track for every node that the clip shows or hides, if only by one above it. Importers differ in whether that
/// is inherited, and a skinned mesh is written outside the hierarchy.
fn handed_down_visibility(skeleton: &Skeleton, clip: &Clip) -> Vec<Track<'static>> {
    let mut all: Vec<(bool, Track)> = Vec::new();
    for (index, node) in skeleton.nodes().iter().enumerate().filter(|_| clip.keys_visibility) {
        let channel = Channel::new(index, Property::Visibility);
        let keyed = clip.track(channel);
        let above = node.parent.filter(|_| node.inherits_visibility).map(|parent| &all[parent]);
        let is_keyed = keyed.is_some() || above.is_some_and(|(is_keyed, _)| *is_keyed);
        let own = keyed.unwrap_or_else(|| Track::constant(channel, Vec4::X * f32::from(node.visible)));
        let both = || [&own].into_iter().chain(above.map(|(_, track)| track));
        let mut times: Vec<f32> = both().flat_map(|track| track.times.iter().copied()).collect();
        times.sort_by(f32::total_cmp);
        times.dedup();
        let shown = |&time: &f32| Vec4::X * f32::from(both().all(|track| track.sample(time).x >= 0.5));
        let values = times.iter().map(shown).collect();
        all.push((is_keyed, Track::new(channel, Interpolation::Step, times, values)));
    }
    all.into_iter().filter_map(|(is_keyed, track)| is_keyed.then_some(track)).collect()
}
