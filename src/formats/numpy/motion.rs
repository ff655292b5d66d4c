//! What every layout of arrays is read into.

use glam::{Quat, Vec3};

use crate::animation::{Channel, Clip, Interpolation, Node, Property, Skeleton, Track};
use crate::error::{Error, Result};
use crate::formats::Contents;
use crate::model::{Figure, RoleSource};

/// Each list goes by node and then by frame. A node past its end stays at rest.
pub struct Take {
    pub rotations: Vec<Vec<Quat>>,
    pub translations: Vec<Vec<Vec3>>,
}

pub struct Motion {
    pub nodes: Vec<Node>,
    pub takes: Vec<Take>,
    /// Frames a second, if the layout has one by custom.
    pub usual_rate: Option<f64>,
}

impl Motion {
    pub fn into_contents(self, name: &str, rate: f64) -> Result<Contents> {
        let (mut figure, count) = (Figure::bare(Skeleton::new(self.nodes).map_err(Error::new)?), self.takes.len());
        figure.metadata.role_source = RoleSource::Layout;
        let clip = |(number, take): (usize, Take)| {
            let frames = take.rotations.first().map_or(0, Vec::len);
            let times: Vec<f32> = (0..frames).map(|frame| (frame as f64 / rate) as f32).collect();
            let track = |node: usize, property: Property, values| {
                Track::new(Channel::new(node, property), Interpolation::Linear, &times, values)
            };
            let nodes = figure.skeleton.by_file_index().iter().copied();
            let rotations = (nodes.clone().zip(take.rotations))
                .map(|(node, keys)| track(node, Property::Rotation, keys.into_iter().map(Into::into).collect()));
            let translations = (nodes.zip(take.translations)).map(|(node, keys)| {
                track(node, Property::Translation, keys.iter().map(|key| key.extend(0.0)).collect())
            });
            let name = if count == 1 { name.to_owned() } else { format!("{name} {number}") };
            let mut clip = Clip::of_tracks(name, rotations.chain(translations).collect());
            clip.authored_rate = Some(rate);
            clip
        };
        Ok(Contents { clips: (1..).zip(self.takes).map(clip).collect(), figure })
    }
}

/// Values that go by frame and then by node, as one list for each node.
pub fn by_node<T: Copy>(values: &[T], nodes: usize) -> Vec<Vec<T>> {
    (0..nodes).map(|node| values.iter().skip(node).step_by(nodes).copied().collect()).collect()
}

/// Of nodes that rest unturned, with their parents first.
pub fn rest_positions(nodes: &[Node]) -> Vec<Vec3> {
    let mut places: Vec<Vec3> = Vec::new();
    nodes
        .iter()
        .for_each(|node| places.push(node.parent.map_or(Vec3::ZERO, |parent| places[parent]) + node.rest.translation));
    places
}

/// Moves the first node, which is the root, so that the lowest joint rests just above the floor.
pub fn stand_on_the_floor(nodes: &mut [Node]) {
    const SOLE: f32 = 0.02;
    nodes[0].rest.translation = Vec3::ZERO;
    let depth = -rest_positions(nodes).iter().map(|place| place.y).fold(0.0, f32::min);
    nodes[0].rest.translation = Vec3::Y * depth * (1.0 + SOLE);
}
