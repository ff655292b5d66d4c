//! What is known of a body before its chains are: where its joints and its skin lie, and what they are called.

use glam::Vec3;

use super::Kind;
use crate::animation::root_motion::Ground;
use crate::animation::{Skeleton, to_mat4};
use crate::authoring::humanoid::Words;
use crate::authoring::posture::Posture;
use crate::model::Figure;

const LEG_WORDS: [&str; 11] =
    ["leg", "foot", "paw", "hoof", "thigh", "shin", "calf", "knee", "ankle", "femur", "tibia"];

pub struct Survey<'a> {
    pub skeleton: &'a Skeleton,
    pub pose: Posture,
    pub frames: &'a [Posture],
    pub given: &'a [(usize, Kind)],
    pub words: Vec<Words>,
    /// Bones, and the nodes that mark their ends.
    pub counts: Vec<bool>,
    /// The far end of the skin that each node carries.
    pub skin_ends: Vec<Option<Vec3>>,
    /// For each node, the child that leads furthest, and how far the chain goes on.
    onward: Vec<(Option<usize>, f32)>,
    pub ground: Ground,
    pub floor: f32,
    /// Of the highest joint, over the floor.
    pub tall: f32,
}

impl<'a> Survey<'a> {
    pub fn new(figure: &Figure, skeleton: &'a Skeleton, frames: &'a [Posture], given: &'a [(usize, Kind)]) -> Self {
        let (bones, pose) = (figure.bones(), Posture::at_rest(skeleton));
        let words: Vec<Words> = skeleton.names().map(Words::new).collect();
        let counts = |node: usize| {
            let marks_an_end = skeleton.subtree(node).len() == 1
                && skeleton.parent(node).is_some_and(|parent| bones[parent] && skeleton.subtree(parent).len() == 2);
            (bones[node] || marks_an_end) && !words[node].has(&["pole", "camera", "light"])
        };
        let counts: Vec<bool> = (0..skeleton.len()).map(counts).collect();
        let mut onward = vec![(None, 0.0); skeleton.len()];
        for node in (0..skeleton.len()).rev().filter(|&node| counts[node]) {
            let Some(parent) = skeleton.parent(node) else { continue };
            let length = onward[node].1 + pose.span(parent, node).length();
            if length >= onward[parent].1 {
                onward[parent] = (Some(node), length);
            }
        }
        let skin_ends = skin_ends(figure, skeleton);
        let ground = Ground::YUp;
        Self { skeleton, pose, frames, given, words, counts, skin_ends, onward, ground, floor: 0.0, tall: 0.0 }
    }

    /// Tries each floor that a file may have, until `legs` finds something on one.
    pub fn stand<T>(&mut self, legs: impl Fn(&Self) -> Option<T>) -> Option<T> {
        let floors = [true, false].into_iter().flat_map(|is_zero| Ground::BOTH.map(|ground| (ground, is_zero)));
        for (ground, is_zero) in floors {
            let places = || self.nodes().map(|node| self.pose.positions[node]);
            let low = places().fold(Vec3::INFINITY, Vec3::min);
            let high = places().fold(Vec3::NEG_INFINITY, Vec3::max);
            let (lowest, highest) = (low.dot(ground.up()), high.dot(ground.up()));
            (self.ground, self.floor) = (ground, if is_zero { 0.0 } else { lowest });
            self.tall = highest - self.floor;
            let is_likely = lowest - self.floor > -0.1 * self.tall && self.tall > 0.08 * (high - low).max_element();
            if let Some(found) = is_likely.then(|| legs(self)).flatten() {
                return Some(found);
            }
        }
        None
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.skeleton.len()).filter(|&node| self.counts[node])
    }

    pub fn height_of(&self, point: Vec3) -> f32 {
        point.dot(self.ground.up()) - self.floor
    }

    pub fn height(&self, node: usize) -> f32 {
        self.height_of(self.pose.positions[node])
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        self.onward[node].0.is_none()
    }

    /// The longest chain that starts at a node.
    pub fn chain_from(&self, node: usize) -> Vec<usize> {
        std::iter::successors(Some(node), |&node| self.onward[node].0).collect()
    }

    pub fn length_from(&self, node: usize) -> f32 {
        self.onward[node].1
    }

    pub fn any_is_called(&self, nodes: &[usize], names: &[&str]) -> bool {
        nodes.iter().any(|&node| self.words[node].has(names))
    }

    pub fn is_called_a_leg(&self, nodes: &[usize]) -> bool {
        self.any_is_called(nodes, &LEG_WORDS)
    }

    /// What the user has said of any of these nodes.
    pub fn given_kind(&self, nodes: &[usize]) -> Option<Kind> {
        self.given.iter().find(|(node, _)| nodes.contains(node)).map(|(_, kind)| *kind)
    }
}

/// As far beyond the middle of each node's vertices as its joint is before it.
fn skin_ends(figure: &Figure, skeleton: &Skeleton) -> Vec<Option<Vec3>> {
    let world = skeleton.rest_world();
    let mut bounds = vec![(Vec3::INFINITY, Vec3::NEG_INFINITY); skeleton.len()];
    for (part, primitive) in figure.primitives() {
        let bindings = &figure.bindings()[figure.part_bindings(part)];
        let matrices: Vec<_> = bindings.iter().map(|own| world[own.node] * to_mat4(&own.inverse_bind)).collect();
        for (vertex, position) in primitive.positions.iter().enumerate() {
            let joint = primitive.joints.get(vertex).map_or(0, |joints| usize::from(joints[0]));
            let Some(matrix) = matrices.get(joint) else { continue };
            let (place, (low, high)) = (matrix.transform_point3(*position), &mut bounds[bindings[joint].node]);
            (*low, *high) = (low.min(place), high.max(place));
        }
    }
    let end = |((low, high), joint): ((Vec3, Vec3), &glam::Mat4)| low + high - joint.w_axis.truncate();
    bounds.into_iter().zip(&world).map(end).map(|end| end.is_finite().then_some(end)).collect()
}
