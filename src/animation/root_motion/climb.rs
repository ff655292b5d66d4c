//! Finds the height that a clip gains, as on stairs or a ladder.

use super::Ground;
use super::carrier::{Carrier, body_size, trunk, with_loose_nodes};
use crate::animation::{Channel, Keys, Property, Skeleton};

/// Of the skeleton's size. Less is the bob of a step.
const LEAST_GAIN: f32 = 0.05;

/// The node that takes the whole body up or down. A clip that only stands up or sits down has none.
pub fn climber(skeleton: &Skeleton, clip: &Keys, ground: Ground) -> Option<Carrier> {
    let [first, last] = [0.0, clip.duration].map(|time| clip.world(skeleton, time));
    let rise = |node: usize| (last[node].w_axis - first[node].w_axis).truncate().dot(ground.up());
    let least = LEAST_GAIN * body_size(skeleton);
    let is_keyed = |&node: &usize| clip.track(Channel::new(node, Property::Translation)).is_some();
    let node = trunk(skeleton).filter(is_keyed).find(|&node| rise(node).abs() > least)?;
    let loose = with_loose_nodes(skeleton, clip, node);
    let rise_together =
        loose.into_iter().flat_map(|top| skeleton.subtree(top)).all(|below| rise(below) / rise(node) > 0.5);
    rise_together.then(|| Carrier::at(skeleton, node, &first, ground))
}
