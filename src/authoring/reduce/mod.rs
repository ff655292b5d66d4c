//! Drops keys for as long as no vertex and no node moves further than a given distance.

mod track;

use glam::{Mat4, Vec3};

use crate::animation::{Clip, Property, Track, to_mat4};
use crate::model::{Bounds, Figure};
use track::simplify;

/// As a share of the skeleton's size.
const SOCKET_REACH: f32 = 0.05;

pub struct Reduced {
    pub clip: Clip,
    /// The furthest that a node or a vertex can have moved, in world units.
    pub error: f32,
}

/// Points that ride on nodes, and enclose every vertex: no vertex moves further than they do.
struct Probes(Vec<(usize, Vec3)>);

impl Probes {
    fn new(figure: &Figure) -> Self {
        let mut probes: Vec<_> = (0..figure.skeleton.len()).map(|node| (node, Vec3::ZERO)).collect();
        for (binding, bounds) in
            figure.bindings().iter().zip(figure.binding_bounds()).filter(|(_, bounds)| !bounds.is_empty())
        {
            probes.extend(
                bounds.corners().map(|corner| (binding.node, to_mat4(&binding.inverse_bind).transform_point3(corner))),
            );
        }
        // An end that moves no vertex may be a socket, whose turns move what a game puts in it.
        let (skeleton, rest) = (&figure.skeleton, figure.skeleton.rest_world());
        let mut carries: Vec<bool> = (0..skeleton.len()).map(|node| skeleton.subtree(node).len() > 1).collect();
        probes[skeleton.len()..].iter().for_each(|&(node, _)| carries[node] = true);
        let lever = SOCKET_REACH * rest.iter().map(|matrix| matrix.w_axis.truncate()).collect::<Bounds>().size();
        for node in (0..skeleton.len()).filter(|&node| !carries[node]) {
            let points = Vec3::AXES.map(|axis| axis * lever / rest[node].transform_vector3(axis).length());
            probes.extend(points.into_iter().filter(|point| point.is_finite()).map(|point| (node, point)));
        }
        Self(probes)
    }

    fn furthest_move(&self, before: &[Mat4], after: &[Mat4]) -> f32 {
        let moved = |&(node, point): &(usize, Vec3)| {
            before[node].transform_point3(point).distance(after[node].transform_point3(point))
        };
        self.0.iter().map(moved).fold(0.0, f32::max)
    }

    /// How far from each node, and from the whole model, the furthest point that it carries can be.
    fn reaches(&self, figure: &Figure, rest: &[Mat4]) -> Vec<f32> {
        let whole_model = figure.skeleton.whole_model();
        let mut reaches = vec![0.0_f32; whole_model + 1];
        for &(node, point) in &self.0 {
            reaches[node] = reaches[node].max(rest[node].transform_vector3(point).length());
        }
        for (index, node) in figure.skeleton.nodes().iter().enumerate().rev() {
            let origin = node.parent.map_or(Mat4::IDENTITY, |parent| rest[parent]).w_axis;
            let parent = node.parent.unwrap_or(whole_model);
            reaches[parent] = reaches[parent].max(reaches[index] + rest[index].w_axis.distance(origin));
        }
        reaches
    }
}

/// The error is measured at every key of `clip` and half way between its keys.
pub fn reduce(figure: &Figure, clip: &Clip, allowed_error: f32) -> Reduced {
    let (skeleton, probes) = (&figure.skeleton, Probes::new(figure));
    let rest = skeleton.rest_world();
    let reaches = probes.reaches(figure, &rest);
    let world_units_per_unit = |track: &Track| match track.channel.property {
        Property::Translation => {
            skeleton.parent(track.channel.node()).map_or(1.0, |parent| rest[parent].x_axis.length())
        }
        Property::Rotation => reaches[track.channel.node()],
        Property::Scale => reaches[track.channel.node()] / track.key(0).truncate().abs().min_element(),
        // The probes cannot see morphs, so those keep every key that matters at all.
        Property::Weights(_) | Property::Visibility => f32::INFINITY,
    };
    let keys = clip.key_times();
    let times: Vec<f32> = keys.iter().copied().chain(keys.windows(2).map(|pair| pair[0].midpoint(pair[1]))).collect();

    // Errors add up along a chain, but seldom all at once: start loose and tighten until it holds.
    for attempt in 0..16 {
        let share = allowed_error * 0.6_f32.powi(attempt);
        let reduced =
            clip.with_tracks(clip.tracks().map(|track| simplify(&track, share / world_units_per_unit(&track))));
        let mut errors =
            times.iter().map(|&time| probes.furthest_move(&clip.world(skeleton, time), &reduced.world(skeleton, time)));
        if let Some(error) =
            errors.try_fold(0.0_f32, |worst, error| (error <= allowed_error).then_some(worst.max(error)))
        {
            return Reduced { clip: reduced, error };
        }
    }
    Reduced { clip: clip.clone(), error: 0.0 }
}
