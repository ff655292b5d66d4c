//! Chains of bones that swing, by the rules of VRMC_springBone.

mod history;
mod step;

use glam::{Affine3A, Vec3};

use super::Skeleton;
pub use history::Swinging;
pub use step::Scratch;

/// Steps in a second.
pub const RATE: f64 = 60.0;
/// Metres from a last bone to the tail that it aims at.
const LAST_TAIL: f32 = 0.07;

/// The animated pose that springs hang on.
pub trait Carrier {
    fn pose(&mut self, time: f64);
    fn world(&self, node: usize) -> Affine3A;
}

/// A capsule, which is a sphere if its ends are one point. They are in its node's axes, and its radius in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Collider {
    pub node: usize,
    pub ends: [Vec3; 2],
    pub radius: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub stiffness: f32,
    pub drag: f32,
    pub gravity: Vec3,
    pub radius: f32,
    /// Indices into the colliders, in the order in which they push.
    pub colliders: Vec<usize>,
    /// The node in whose space it has its inertia, in place of the world.
    pub center: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Joint {
    pub node: usize,
    /// What it aims at, in its own axes.
    pub tail: Vec3,
    pub settings: Settings,
}

impl Joint {
    /// One that aims at a node below it, or else goes on as it comes from its parent. `rest` is the rest pose.
    pub fn new(skeleton: &Skeleton, rest: &[glam::Mat4], node: usize, aim: Option<usize>, settings: Settings) -> Self {
        let place = |node: usize| rest[node].w_axis.truncate();
        let onward = || (place(node) - skeleton.parent(node).map_or(Vec3::ZERO, place)).normalize_or_zero() * LAST_TAIL;
        let tail = rest[node].inverse().transform_vector3(aim.map_or_else(onward, |aim| place(aim) - place(node)));
        Self { node, tail: if tail.is_finite() { tail } else { Vec3::ZERO }, settings }
    }

    /// `root` and all below it. A fork aims at its first child.
    pub fn all_from(skeleton: &Skeleton, rest: &[glam::Mat4], root: usize, settings: &Settings) -> Vec<Self> {
        let joint = |node: usize| Self::new(skeleton, rest, node, skeleton.children(node).next(), settings.clone());
        skeleton.subtree(root).map(joint).collect()
    }
}

/// What a joint hangs from.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Hold {
    /// The nearest joint above it.
    above: Option<usize>,
    anchor: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Springs {
    /// Parents first.
    joints: Vec<Joint>,
    holds: Vec<Hold>,
    colliders: Vec<Collider>,
    /// Each node that carries a chain, with the chain's center.
    anchors: Vec<(usize, Option<usize>)>,
    /// The model's, in its own units, which a jump is measured by.
    size: f32,
    whole_model: usize,
}

impl Springs {
    /// Of two joints on one node, the later wins.
    pub fn new(skeleton: &Skeleton, mut joints: Vec<Joint>, colliders: Vec<Collider>) -> Self {
        joints.reverse();
        joints.sort_by_key(|joint| joint.node);
        joints.dedup_by_key(|joint| joint.node);
        let (mut holds, mut anchors) = (Vec::<Hold>::new(), Vec::new());
        // For each node, the nearest joint at it or above it.
        let mut nearest: Vec<Option<usize>> = Vec::with_capacity(skeleton.len());
        for node in 0..skeleton.len() {
            let above = skeleton.parent(node).and_then(|parent| nearest[parent]);
            let own = joints.get(holds.len()).filter(|joint| joint.node == node);
            nearest.push(own.map(|_| holds.len()).or(above));
            let Some(joint) = own else { continue };
            let parent = skeleton.parent(node).unwrap_or(skeleton.whole_model());
            let carrier =
                above.map_or(parent, |above| anchors.get(holds[above].anchor).map_or(parent, |(node, _)| *node));
            let key = (carrier, joint.settings.center);
            let anchor = anchors.iter().position(|known| *known == key).unwrap_or_else(|| {
                anchors.push(key);
                anchors.len() - 1
            });
            holds.push(Hold { above, anchor });
        }
        let size = super::root_motion::body_size(skeleton);
        Self { joints, holds, colliders, anchors, size, whole_model: skeleton.whole_model() }
    }

    pub fn joints(&self) -> &[Joint] {
        &self.joints
    }

    pub fn colliders(&self) -> &[Collider] {
        &self.colliders
    }

    pub fn is_empty(&self) -> bool {
        self.joints.is_empty()
    }

    pub fn has(&self, node: usize) -> bool {
        self.joints.binary_search_by_key(&node, |joint| joint.node).is_ok()
    }
}
