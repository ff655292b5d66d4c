//! The points of a body that touch the ground.

use glam::{Mat4, Vec3};

use crate::animation::root_motion::Ground;
use crate::animation::{Clip, Skeleton};
use crate::authoring::branches::{Branches, position};
use crate::authoring::plan::{Leg, Plan};
use crate::authoring::posture::Posture;
use crate::authoring::standing::Body;

/// The heel and the ball of one foot, which are on the floor while the body stands, and then its ankle.
pub type Sole = [Vec3; 3];

/// Where the hips and the soles are at one time.
#[derive(Clone)]
pub struct Stance {
    pub hips: Vec3,
    pub soles: Vec<Sole>,
}

#[derive(Clone, Debug)]
pub struct Feet {
    pub ground: Ground,
    pub hips: usize,
    /// In the order of the plan's legs.
    pub ankles: Vec<usize>,
    /// In each ankle's own axes.
    soles: Vec<Sole>,
    /// From hip to ankle.
    pub leg: f32,
    /// The height of the floor that it stands on.
    pub floor: f32,
    pub forward: Vec3,
    /// What a creature turns about: the point between its feet. `None` for a humanoid, which turns about its hips.
    pub middle: Option<Vec3>,
    /// With more than two legs, the one that a stride is counted by: the last on the left.
    pub leader: Option<usize>,
}

impl Feet {
    /// `None` unless it stands on legs.
    pub fn of(body: &Body) -> Option<Self> {
        let (plan, pose) = (body.plan.as_ref()?, Posture::at_rest(&body.standing));
        let (&Plan { ground, forward, floor, size: leg, .. }, world) = (plan, body.standing.rest_world());
        let ankle_of = |own: &Leg| if plan.is_humanoid { pose.positions[own.foot] } else { own.foot_in(&pose) };
        let sole = |own: &Leg| {
            let (ankle, up) = (ankle_of(own), ground.up());
            let toeless = if plan.is_humanoid { ankle + forward * 0.14 * leg } else { ankle };
            let ball = own.toes.last().map_or(toeless, |&toes| pose.positions[toes]);
            let on_the_floor = |point: Vec3| point + up * (floor - point.dot(up));
            [on_the_floor(ankle), on_the_floor(ball), ankle]
                .map(|point| world[own.foot].inverse().transform_point3(point))
        };
        let soles: Vec<Sole> = plan.legs.iter().map(sole).collect();
        let is_sound = leg.is_normal() && soles.as_flattened().iter().all(|point| point.is_finite());
        let count = plan.legs.len();
        is_sound.then(|| Self {
            ground,
            hips: plan.root,
            ankles: plan.legs.iter().map(|leg| leg.foot).collect(),
            soles,
            leg,
            floor,
            forward,
            middle: (!plan.is_humanoid).then(|| plan.legs.iter().map(ankle_of).sum::<Vec3>() / count as f32),
            leader: (count > 2).then(|| plan.legs.iter().rposition(|leg| leg.side == Some(0)).unwrap_or(0)),
        })
    }

    pub fn each(&self) -> std::ops::Range<usize> {
        0..self.ankles.len()
    }

    /// `world` gives a node's matrix.
    pub fn soles(&self, world: impl Fn(usize) -> Mat4) -> Vec<Sole> {
        let placed = |(sole, &ankle): (&Sole, &usize)| sole.map(|point| world(ankle).transform_point3(point));
        self.soles.iter().zip(&self.ankles).map(placed).collect()
    }

    pub fn height(&self, point: Vec3) -> f32 {
        point.dot(self.ground.up()) - self.floor
    }

    pub fn flat(&self, vector: Vec3) -> Vec3 {
        vector.reject_from_normalized(self.ground.up())
    }

    /// Of the point that it stands on. The bone of a paw often reaches through the floor, so a creature goes by its heel.
    pub fn sole_height(&self, [heel, ball, _]: Sole) -> f32 {
        if self.middle.is_some() { self.height(heel) } else { self.height(heel).min(self.height(ball)) }
    }

    /// Those that a stance goes by.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.ankles.iter().copied().chain([self.hips])
    }

    pub fn stance(&self, world: &[Mat4]) -> Stance {
        Stance { hips: position(world[self.hips]), soles: self.soles(|node| world[node]) }
    }

    pub fn in_clip(&self, skeleton: &Skeleton, clip: &Clip, times: &[f32]) -> Vec<Stance> {
        let mut legs = Branches::new(skeleton, clip, self.nodes());
        times.iter().map(|&time| self.stance(legs.at(time))).collect()
    }
}
