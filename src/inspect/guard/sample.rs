//! Every node of a scene at one time, as plain values.

use glam::Mat4;

use crate::animation::Transform;
use crate::inspect::changes::Local;
use crate::inspect::pose::PLACEMENT;
use crate::scene::{Frame, Scene};

pub struct NodeSample<'a> {
    pub local: Local<'a>,
    pub is_hidden: bool,
    pub parent_world: Mat4,
}

/// An actor's placement, then each of its nodes.
pub fn names(scene: &Scene, actor: usize) -> impl Iterator<Item = &str> + Clone {
    [PLACEMENT].into_iter().chain(scene.actors[actor].model.figure.skeleton.names())
}

/// In the same order.
pub fn nodes<'a>(scene: &Scene, frame: &'a Frame, actor: usize) -> Vec<NodeSample<'a>> {
    let pose = &frame.poses[actor];
    let skeleton = &pose.figure.skeleton;
    let sample = |transform: Transform, morph_weights: &'a [f32], parent_world: Mat4| NodeSample {
        local: Local { transform, morph_weights },
        is_hidden: false,
        parent_world,
    };
    let node = |node: usize| {
        let parent = skeleton.parent(node).unwrap_or(skeleton.whole_model());
        sample(pose.local_transform(node), &pose.morph_weights[skeleton.weight_range(node)], pose.world(parent))
    };
    let placement = sample(scene.placement(frame, actor), &[], Mat4::IDENTITY);
    let mut all: Vec<NodeSample> = [placement].into_iter().chain((0..skeleton.len()).map(node)).collect();
    pose.figure.parts.iter().zip(&pose.hidden).for_each(|(part, &is_hidden)| all[part.node + 1].is_hidden |= is_hidden);
    all
}
