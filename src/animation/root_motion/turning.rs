//! Finds the turn in a clip, and takes it out of the clip's poses.
//!
//! That is done before poses are mixed: a mix of two headings goes by the shorter arc, and would jump with each lap.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Mat4, Quat, Vec3, Vec4};

use super::carrier::{is_above, trunk, with_loose_nodes};
use super::{Carrier, Ground};
use crate::animation::lanes::Row;
use crate::animation::{Channel, Interpolation, Keys, Property, Skeleton, Track, even_times, quat};

/// In radians. A turn between these two counts if it is more than the clip sways.
const LEAST_TURN: [f32; 2] = [0.008, 0.17];
const MAX_SAMPLES: f32 = 20_000.0;

#[derive(Clone, Debug)]
pub struct Turning {
    /// The clip's own, or else the node that turns.
    pub carrier: Carrier,
    ground: Ground,
    /// Radians from the start of the clip, in X.
    headings: Track<'static>,
    followers: Vec<Follower>,
}

/// The node that turns, or one that moves beside it, such as an IK target.
#[derive(Clone, Debug)]
struct Follower {
    node: usize,
    to_parent: Mat4,
    /// Up, in the parent's axes.
    axis: Vec3,
    /// Whether its parent goes along with the carrier.
    is_carried: bool,
}

impl Turning {
    /// `None` if the clip ends facing as it began, but for sway.
    pub fn find(skeleton: &Skeleton, clip: &Keys, carrier: Option<Carrier>, ground: Ground) -> Option<Self> {
        let world = clip.world(skeleton, 0.0);
        let follower = |node: usize| {
            let to_parent = skeleton.parent(node).map_or(Mat4::IDENTITY, |parent| world[parent].inverse());
            let axis = to_parent.transform_vector3(ground.up()).try_normalize()? * to_parent.determinant().signum();
            let is_carried = carrier.is_some_and(|carrier| is_above(skeleton, carrier.channel.node(), node));
            Some(Follower { node, to_parent, axis, is_carried })
        };
        // Past the hips, a turn is a twist of the spine.
        let forks =
            |node: usize| skeleton.children(node).filter(|&child| skeleton.subtree(child).len() > 2).count() > 1;
        let is_hips = |node: usize| forks(node) && clip.track(Channel::new(node, Property::Rotation)).is_some();
        let hips = trunk(skeleton).find(|&node| is_hips(node) && world[node].w_axis.truncate() != Vec3::ZERO);
        let candidates = trunk(skeleton).filter(|&node| hips.is_none_or(|hips| skeleton.subtree(node).contains(&hips)));
        let (node, headings) = [skeleton.whole_model()].into_iter().chain(candidates.take(16)).find_map(|node| {
            let track = clip.track(Channel::new(node, Property::Rotation)).filter(|track| track.times.len() > 1)?;
            Some((node, headings(&track, clip.duration, follower(node)?.axis)?))
        })?;

        Some(Self {
            carrier: carrier.unwrap_or_else(|| Carrier::at(skeleton, node, &world, ground)),
            ground,
            headings,
            followers: with_loose_nodes(skeleton, clip, node).into_iter().filter_map(follower).collect(),
        })
    }

    pub fn node(&self) -> Option<usize> {
        Some(self.followers.first()?.node)
    }

    pub fn heading(&self, time: f64) -> f64 {
        self.headings.sample(time as f32).x.into()
    }

    /// Turns a sampled pose back about its carrier.
    pub fn take_out(&self, clip: &Keys, skeleton: &Skeleton, time: f64, pose: &mut [Row]) {
        let heading = self.heading(time) as f32;
        for follower in &self.followers {
            let cells = |property: Property| skeleton.layout.cells(Channel::new(follower.node, property));
            let Some((rotation, translation)) = cells(Property::Rotation).zip(cells(Property::Translation)) else {
                continue;
            };
            let spot = self.carrier.home + self.carrier.offset(clip, if follower.is_carried { 0.0 } else { time });
            let pivot = follower.to_parent.transform_point3(self.ground.lift(spot));
            let back = Quat::from_axis_angle(follower.axis, -heading);
            rotation.write(pose, (back * quat(rotation.read(pose))).into());
            translation.write(pose, (pivot + back * (translation.read(pose).truncate() - pivot)).extend(0.0));
        }
    }
}

/// How far a rotation has turned about `axis` since its start, if it ends upright and turned.
fn headings(track: &Track, duration: f32, axis: Vec3) -> Option<Track<'static>> {
    let since_start = |time: f32| quat(track.sample(time)) * quat(track.sample(0.0)).inverse();
    if duration <= 0.0 || (since_start(duration) * axis).dot(axis) < 0.7 {
        return None;
    }
    let times = even_times(duration, (MAX_SAMPLES / duration).min(60.0));
    let mut heading = 0.0;
    let unwound = |&time: &f32| {
        let turn = since_start(time);
        heading += (2.0 * turn.xyz().dot(axis).atan2(turn.w) - heading + PI).rem_euclid(TAU) - PI;
        heading
    };
    let headings: Vec<f32> = times.iter().map(unwound).collect();
    // Whole turns are a spin or a somersault, and stay in the pose.
    let spin = ((heading.abs() + FRAC_PI_2) / TAU).floor().copysign(heading) * TAU;
    let less = |turn: f32| headings.iter().zip(&times).map(move |(heading, time)| heading - turn * time / duration);
    let sway = (less(heading).fold(0.0, f32::max) - less(heading).fold(0.0, f32::min)) / 2.0;
    let values = less(spin).map(|heading| Vec4::X * heading).collect();
    ((heading - spin).abs() > sway.clamp(LEAST_TURN[0], LEAST_TURN[1]))
        .then(|| Track::new(Channel::new(0, Property::Translation), Interpolation::Linear, times.clone(), values))
}
