//! Measures how far a change of keys moves a figure's vertices and nodes.

use glam::{Mat4, Vec3};

use crate::animation::{Clip, Property, Skeleton, Track, to_mat4};
use crate::model::{Bounds, Figure};

/// As a share of the skeleton's size.
const SOCKET_REACH: f32 = 0.05;

pub struct Gauge<'a> {
    skeleton: &'a Skeleton,
    probes: Probes,
    rest: Vec<Mat4>,
    reaches: Vec<f32>,
}

impl<'a> Gauge<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        let (probes, rest) = (Probes::new(figure), figure.skeleton.rest_world());
        Self { skeleton: &figure.skeleton, reaches: probes.reaches(figure, &rest), probes, rest }
    }

    /// How far a vertex moves in the world for each unit of a track's values.
    pub fn reach(&self, track: &Track) -> f32 {
        let node = track.channel.node();
        match track.channel.property {
            Property::Translation => self.skeleton.parent(node).map_or(1.0, |parent| self.rest[parent].x_axis.length()),
            Property::Rotation => self.reaches[node],
            Property::Scale => self.reaches[node] / track.key(0).truncate().abs().min_element(),
            // The probes cannot see morphs, so those keep every key that matters at all.
            Property::Weights(_) | Property::Visibility => f32::INFINITY,
        }
    }

    /// Every key of a clip, and half way between its keys.
    pub fn times(clip: &Clip) -> Vec<f32> {
        let keys = clip.key_times();
        let between = keys.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        [0.0].into_iter().chain(keys.iter().copied()).chain(between).collect()
    }

    /// The furthest move from one clip to the other; `None` as soon as that is past `allowed`.
    pub fn error(&self, old: &Clip, new: &Clip, times: &[f32], allowed: f32) -> Option<f32> {
        let at =
            |&time: &f32| self.probes.furthest_move(&old.world(self.skeleton, time), &new.world(self.skeleton, time));
        times.iter().map(at).try_fold(0.0_f32, |worst, error| (error <= allowed).then_some(worst.max(error)))
    }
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
