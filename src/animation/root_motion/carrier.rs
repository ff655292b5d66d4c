//! Finds the node that carries a clip's travel.

use std::ops::Range;

use glam::{DVec2, Mat4, Vec3};

use super::Ground;
use crate::animation::{Channel, Keys, Property, Skeleton};

/// A clip travels if its root strays further than this share of the skeleton's size. Less is sway.
const TRAVEL_SHARE: f32 = 0.15;

/// The node that carries a clip's travel, and how its translation maps to the ground.
#[derive(Clone, Copy, Debug)]
pub struct Carrier {
    pub channel: Channel,
    ground: Ground,
    parent: Mat4,
    /// Where the node stands over the ground at rest.
    pub home: DVec2,
}

impl Carrier {
    /// For each of [`Ground::BOTH`].
    pub fn find_both(skeleton: &Skeleton, clip: &Keys) -> [Option<Self>; 2] {
        let (world, size) = (clip.world(skeleton, 0.0), body_size(skeleton));
        Ground::BOTH.map(|ground| Self::find(skeleton, clip, &world, ground, size))
    }

    /// `world` is the clip's first pose.
    pub fn at(skeleton: &Skeleton, node: usize, world: &[Mat4], ground: Ground) -> Self {
        let channel = Channel::new(node, Property::Translation);
        let parent = skeleton.parent(node).map_or(Mat4::IDENTITY, |parent| world[parent]);
        let home = ground.flatten(parent.transform_point3(skeleton.rest_value(channel).truncate()));
        Self { channel, ground, parent, home }
    }

    /// The topmost node that holds most of the skeleton and strays far.
    fn find(skeleton: &Skeleton, clip: &Keys, world: &[Mat4], ground: Ground, size: f32) -> Option<Self> {
        [skeleton.whole_model()].into_iter().chain(trunk(skeleton)).find_map(|node| {
            let carrier = Self::at(skeleton, node, world, ground);
            let track = clip.track(carrier.channel)?;
            let strays = |key: usize| {
                let moved = carrier.parent.transform_vector3((track.key(key) - track.key(0)).truncate());
                ground.flatten(moved).length() > f64::from(TRAVEL_SHARE * size)
            };
            (0..track.times.len()).any(strays).then_some(carrier)
        })
    }

    /// The height that it gains from one time to another.
    pub fn rise(&self, clip: &Keys, [from, to]: [f64; 2]) -> f64 {
        let Some(track) = clip.track(self.channel) else { return 0.0 };
        let moved = (track.sample(to as f32) - track.sample(from as f32)).truncate();
        self.parent.transform_vector3(moved).dot(self.ground.up()).into()
    }

    /// From its home.
    pub fn offset(&self, clip: &Keys, time: f64) -> DVec2 {
        let Some(track) = clip.track(self.channel) else { return DVec2::ZERO };
        self.ground.flatten(self.parent.transform_point3(track.sample(time as f32).truncate())) - self.home
    }
}

pub fn is_above(skeleton: &Skeleton, upper: usize, lower: usize) -> bool {
    upper != lower && (upper == skeleton.whole_model() || skeleton.subtree(upper).contains(&lower))
}

/// `node`, and each topmost one that the clip moves beside it, such as an IK target.
pub fn with_loose_nodes(skeleton: &Skeleton, clip: &Keys, node: usize) -> Vec<usize> {
    let mut nodes = vec![node];
    for track in clip.tracks().filter(|track| track.channel.property == Property::Translation && track.times.len() > 1)
    {
        let other = track.channel.node();
        let is_related =
            |known: usize| known == other || is_above(skeleton, known, other) || is_above(skeleton, other, known);
        // Tracks come parents first, so only the latest can be above this one.
        if !is_related(node) && !is_related(nodes[nodes.len() - 1]) {
            nodes.push(other);
        }
    }
    nodes
}

/// The hips, and the nodes that hold much of the skeleton.
pub fn trunk(skeleton: &Skeleton) -> impl Iterator<Item = usize> {
    let hips = skeleton.nodes().iter().position(|node| node.role == "hips");
    (0..skeleton.len()).filter(move |&node| skeleton.subtree(node).len() * 3 >= skeleton.len() || hips == Some(node))
}

/// The skeleton's size at rest. Lamps and cameras far from the body do not count: beside them any walk is sway.
pub fn body_size(skeleton: &Skeleton) -> f32 {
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
