//! A scene's pose as baselines store it: by names, so that it can be put on a later export.

use glam::{Mat4, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::changes::{self, Change, Local, Pairing, Tolerance};
use crate::animation::{Channel, Clip, Property, Track, Transform, quat};
use crate::scene::{Frame, Pose, Scene};

/// What stands for an actor's placement among its nodes.
pub const PLACEMENT: &str = "the whole model";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ActorRecord {
    pub name: String,
    /// The placement, then each node.
    pub nodes: Vec<NodeRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NodeRecord {
    pub name: String,
    translation: [f32; 3],
    rotation: [f32; 4],
    scale: [f32; 3],
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    morph_weights: Vec<f32>,
    /// Only stored motion knows it.
    #[serde(skip)]
    is_hidden: bool,
}

impl NodeRecord {
    pub fn new(name: &str, local: Transform, morph_weights: &[f32]) -> Self {
        Self {
            name: name.into(),
            translation: local.translation.into(),
            rotation: local.rotation.into(),
            scale: local.scale.into(),
            morph_weights: morph_weights.into(),
            is_hidden: false,
        }
    }

    pub fn hidden(self, is_hidden: bool) -> Self {
        Self { is_hidden, ..self }
    }

    pub fn local(&self) -> Local<'_> {
        let transform = Transform {
            translation: Vec3::from(self.translation),
            rotation: quat(Vec4::from(self.rotation)),
            scale: Vec3::from(self.scale),
        };
        Local { transform, morph_weights: &self.morph_weights }
    }
}

pub fn record_actors(scene: &Scene, frame: &Frame) -> Vec<ActorRecord> {
    let record = |(index, pose): (usize, &Pose)| {
        let skeleton = &pose.figure.skeleton;
        let node = |node: usize| {
            NodeRecord::new(
                skeleton.name(node),
                pose.local_transform(node),
                &pose.morph_weights[skeleton.weight_range(node)],
            )
        };
        let placement = NodeRecord::new(PLACEMENT, scene.placement(frame, index), &[]);
        ActorRecord {
            name: scene.spec.actors[index].name.clone(),
            nodes: [placement].into_iter().chain((0..skeleton.len()).map(node)).collect(),
        }
    };
    frame.poses.iter().enumerate().map(record).collect()
}

/// The scene's models in a recorded pose. A node that it lacks is at rest.
pub fn staged(actors: &[ActorRecord], scene: &Scene) -> Scene {
    scene.holding(actors.iter().zip(&scene.actors).filter_map(|(record, actor)| {
        let (placement, nodes) = record.nodes.split_first()?;
        let skeleton = &actor.model.figure.skeleton;
        let mut tracks = Vec::new();
        for (old, node) in Pairing::new(nodes.iter().map(|node| &*node.name), skeleton.names()).pairs {
            let Local { transform, morph_weights } = nodes[old].local();
            let parts = Property::TRANSFORM.map(|property| (property, transform.value(property)));
            // The meshes' weights have the expressions in them already.
            let fours = morph_weights.chunks(4).zip(0..).filter(|_| !skeleton.nodes()[node].holds_expressions);
            let padded = |four: &[f32]| Vec4::from([0, 1, 2, 3].map(|slot| four.get(slot).copied().unwrap_or(0.0)));
            let weights = fours.map(|(four, group)| (Property::Weights(group), padded(four)));
            tracks.extend(
                parts
                    .into_iter()
                    .chain(weights)
                    .chain(nodes[old].is_hidden.then_some((Property::Visibility, Vec4::ZERO)))
                    .map(|(property, value)| Track::constant(Channel::new(node, property), value)),
            );
        }
        Some((placement.local().transform, Clip::new("baseline", 0.0, tracks)))
    }))
}

impl ActorRecord {
    /// The topmost node that differs. `pose` is what `new` was made from.
    pub fn change(&self, new: &Self, pose: &Pose, tolerance: Tolerance) -> Option<String> {
        let pairing = Pairing::new(self.nodes.iter().map(|node| &*node.name), new.nodes.iter().map(|node| &*node.name));
        if let Some(listed) = pairing.in_words("nodes") {
            return Some(listed);
        }
        let (skeleton, depths) = (&pose.figure.skeleton, pose.figure.skeleton.depths());
        let changed = |&(old, index): &(usize, usize)| {
            let node = index.checked_sub(1);
            let parent =
                node.map_or(Mat4::IDENTITY, |node| pose.world(skeleton.parent(node).unwrap_or(skeleton.whole_model())));
            let (change, _) = Change::between(self.nodes[old].local(), new.nodes[index].local(), &parent, tolerance)?;
            Some((node.map(|node| depths[node]), &new.nodes[index].name, change))
        };
        let changes: Vec<_> = pairing.pairs.iter().filter_map(changed).collect();
        let (_, name, change) = changes.iter().min_by_key(|(depth, ..)| *depth)?;
        Some(changes::of_nodes(name, &change.to_string(), changes.len() - 1))
    }
}
