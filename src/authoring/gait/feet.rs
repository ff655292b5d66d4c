//! The points of a humanoid that touch the ground.

use glam::{Mat4, Vec3};

use crate::animation::root_motion::Ground;
use crate::animation::{Channel, Clip, Property, Skeleton, Transform, quat};
use crate::authoring::posture::Posture;
use crate::authoring::standing::Body;

/// The heel and the ball of one foot. Both are on the floor while the body stands.
pub type Sole = [Vec3; 2];

/// Where the hips and both soles are at one time.
#[derive(Clone, Copy)]
pub struct Stance {
    pub hips: Vec3,
    pub soles: [Sole; 2],
}

#[derive(Clone, Debug)]
pub struct Feet {
    pub ground: Ground,
    pub hips: usize,
    /// Left first.
    pub ankles: [usize; 2],
    /// In each ankle's own axes.
    soles: [Sole; 2],
    /// From hip to ankle.
    pub leg: f32,
    /// The height of the floor that it stands on.
    pub floor: f32,
    pub forward: Vec3,
}

impl Feet {
    /// `None` unless it is a humanoid.
    pub fn of(body: &Body) -> Option<Self> {
        let (bones, pose) = (body.bones.as_ref().ok()?, Posture::at_rest(&body.standing));
        let upwards = pose.positions[bones.head] - pose.middle(bones.legs(2));
        let ground = if upwards.z > upwards.y.abs() { Ground::ZUp } else { Ground::YUp };
        let (up, leg) = (ground.up(), pose.length(bones.sides[0].leg));
        let [left, right] = bones.legs(0);
        let forward = crate::authoring::posture::nearest_axis(pose.span(right, left).cross(up))?;
        let ankle_height = pose.middle(bones.legs(2)).dot(up);
        let floor = if (-0.01..0.45).contains(&(ankle_height / leg)) { 0.0 } else { ankle_height - 0.09 * leg };

        let world = body.standing.rest_world();
        let soles = bones.sides.each_ref().map(|side| {
            let ankle = pose.positions[side.leg[2]];
            let ball = side.toes.map_or(ankle + forward * 0.14 * leg, |toes| pose.positions[toes]);
            let on_the_floor = |point: Vec3| point + up * (floor - point.dot(up));
            [ankle, ball].map(|point| world[side.leg[2]].inverse().transform_point3(on_the_floor(point)))
        });
        let is_sound = leg.is_normal() && soles.as_flattened().iter().all(|point| point.is_finite());
        is_sound.then_some(Self { ground, hips: bones.hips, ankles: bones.legs(2), soles, leg, floor, forward })
    }

    /// `world` gives a node's matrix.
    pub fn soles(&self, world: impl Fn(usize) -> Mat4) -> [Sole; 2] {
        [0, 1].map(|foot| self.soles[foot].map(|point| world(self.ankles[foot]).transform_point3(point)))
    }

    pub fn height(&self, point: Vec3) -> f32 {
        point.dot(self.ground.up()) - self.floor
    }

    pub fn flat(&self, vector: Vec3) -> Vec3 {
        vector.reject_from_normalized(self.ground.up())
    }

    /// Samples the legs alone, which is a tenth of a body.
    pub fn in_clip(&self, skeleton: &Skeleton, clip: &Clip, times: &[f32]) -> Vec<Stance> {
        let ends = [self.hips, self.ankles[0], self.ankles[1]];
        let mut nodes: Vec<usize> = ends.iter().flat_map(|&end| skeleton.ancestors(end).chain([end])).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes.insert(0, skeleton.whole_model());
        let tracks = |&node: &usize| Property::TRANSFORM.map(|property| clip.track(Channel::new(node, property)));
        let tracks: Vec<_> = nodes.iter().map(tracks).collect();
        let mut world = vec![Mat4::IDENTITY; skeleton.len() + 1];
        let stance = |&time: &f32| {
            for (&node, tracks) in nodes.iter().zip(&tracks) {
                let rest = skeleton.nodes().get(node).map_or(Transform::IDENTITY, |node| node.rest);
                let [translation, rotation, scale] = [0, 1, 2].map(|part| {
                    tracks[part].as_ref().map_or(rest.value(Property::TRANSFORM[part]), |track| track.sample(time))
                });
                let local =
                    Mat4::from_scale_rotation_translation(scale.truncate(), quat(rotation), translation.truncate());
                let parent = skeleton.parent(node).unwrap_or(skeleton.whole_model());
                world[node] = if node == parent { local } else { world[parent] * local };
            }
            Stance { hips: world[self.hips].w_axis.truncate(), soles: self.soles(|node| world[node]) }
        };
        times.iter().map(stance).collect()
    }
}
