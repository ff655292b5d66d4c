//! The body plan: a trunk with chains. A humanoid is one kind of it.

mod legs;
mod survey;
#[cfg(test)]
mod tests;
mod trunk;
mod zigzag;

use glam::{Quat, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::humanoid::{Humanoid, Side};
use super::posture::{Posture, nearest_axis};
use crate::animation::Skeleton;
use crate::animation::root_motion::Ground;
use crate::model::Figure;
use survey::Survey;
pub use zigzag::Zigzag;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Leg,
    Arm,
    Wing,
    Neck,
    Tail,
    /// The user's word for what was taken for a chain, and is none.
    None,
}

impl Kind {
    pub const ALL: [Self; 6] = [Self::Leg, Self::Arm, Self::Wing, Self::Neck, Self::Tail, Self::None];

    pub fn name(self) -> &'static str {
        ["leg", "arm", "wing", "neck", "tail", "none"][self as usize]
    }
}

/// An arm, a wing, a tail, or a neck with its head.
#[derive(Clone, Debug)]
pub struct Chain {
    pub kind: Kind,
    /// 0 is the left.
    pub side: Option<usize>,
    /// From the trunk outwards. Never empty.
    pub bones: Vec<usize>,
}

/// How a joint of a leg bends.
#[derive(Clone, Copy, Debug)]
pub struct Hinge {
    /// In the axes of the bone above it.
    pub axis: Vec3,
    /// The largest bend in the body's own clips, in radians.
    pub most: f32,
}

#[derive(Clone, Debug)]
pub struct Leg {
    pub side: Option<usize>,
    /// From the hip down to the last bone above the ankle. Never empty.
    pub bones: Vec<usize>,
    /// One between each two bones.
    pub hinges: Vec<Hinge>,
    /// The node at the ankle that hangs from the last bone.
    pub ankle: Option<usize>,
    /// A foot that hangs from the root, as an IK target does.
    pub loose: Option<usize>,
    /// The ankle in the last bone's axes.
    pub end: Vec3,
    /// The node that carries the sole.
    pub foot: usize,
    pub toes: Vec<usize>,
}

impl Leg {
    pub fn last_bone(&self) -> usize {
        self.bones[self.bones.len() - 1]
    }

    /// Where the bones end.
    pub fn end_in(&self, pose: &Posture) -> Vec3 {
        let last = self.last_bone();
        self.ankle.map_or_else(|| pose.positions[last] + pose.rotations[last] * self.end, |node| pose.positions[node])
    }

    /// Where the foot is, which for a loose one may be elsewhere.
    pub fn foot_in(&self, pose: &Posture) -> Vec3 {
        self.loose.map_or_else(|| self.end_in(pose), |node| pose.positions[node])
    }

    /// Each bone, from its joint to the next.
    pub fn spans(&self, pose: &Posture) -> Vec<Vec3> {
        let ends = self.bones[1..].iter().map(|&bone| pose.positions[bone]).chain([self.end_in(pose)]);
        self.bones.iter().zip(ends).map(|(&bone, end)| end - pose.positions[bone]).collect()
    }

    pub fn length(&self, pose: &Posture) -> f32 {
        self.spans(pose).iter().map(|span| span.length()).sum()
    }

    /// `bend` is the axis of the first joint, if neither the standing pose nor the motion tells.
    fn with_hinges(self, rest: &Posture, frames: &[Posture], bend: Vec3) -> Self {
        let seen: Vec<_> = frames.iter().chain([rest]).map(|pose| (pose, self.spans(pose))).collect();
        let hinge = |joint: usize| {
            let (above, mut sum, mut most) = (self.bones[joint], Vec3::ZERO, 0.0_f32);
            for (pose, spans) in &seen {
                let [upper, lower] = [spans[joint], spans[joint + 1]].map(Vec3::normalize_or_zero);
                sum += pose.rotations[above].inverse() * upper.cross(lower);
                most = most.max(upper.dot(lower).clamp(-1.0, 1.0).acos());
            }
            let usual = rest.rotations[above].inverse() * bend * if joint.is_multiple_of(2) { 1.0 } else { -1.0 };
            Hinge { axis: if sum.length() > 0.1 * seen.len() as f32 { sum.normalize() } else { usual }, most }
        };
        Self { hinges: (0..self.bones.len() - 1).map(hinge).collect(), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// The lowest node that holds the legs, the head and the tail.
    pub root: usize,
    /// The topmost bone that moves with the root.
    pub carrier: usize,
    /// From the root to the neck.
    pub trunk: Vec<usize>,
    /// At least two: from front to back, and the left of a pair first.
    pub legs: Vec<Leg>,
    pub chains: Vec<Chain>,
    /// Each bone of a tail, with its mean rotation in the body's own clips. A tail is often rigged straight out.
    pub carriage: Vec<(usize, Quat)>,
    pub ground: Ground,
    pub forward: Vec3,
    /// The height that it stands on.
    pub floor: f32,
    /// The length of a leg, which steps are measured by.
    pub size: f32,
    pub is_humanoid: bool,
}

impl Plan {
    /// `None` if it does not stand on two legs or more. `given` says what the chain through a node is.
    pub fn find(figure: &Figure, standing: &Skeleton, frames: &[Posture], given: &[(usize, Kind)]) -> Option<Self> {
        let mut survey = Survey::new(figure, standing, frames, given);
        let legs = survey.stand(legs::find)?;
        let (forward, legs) = legs::in_order(&survey, legs);
        let leg_size = |leg: &Leg| {
            let top = leg.bones.iter().map(|&bone| survey.height(bone)).fold(0.0, f32::max);
            leg.length(&survey.pose).min(1.2 * top)
        };
        let size = legs.iter().map(leg_size).sum::<f32>() / legs.len() as f32;
        let trunk::Trunk { root, carrier, trunk, chains } = trunk::find(&survey, &legs, forward)?;
        let tails = chains.iter().filter(|chain| chain.kind == Kind::Tail).flat_map(|chain| &chain.bones);
        let carriage = tails.map(|&bone| (bone, usual_rotation(&survey, root, bone))).collect();
        let Survey { ground, floor, .. } = survey;
        let plan =
            Self { root, carrier, trunk, legs, chains, carriage, ground, forward, floor, size, is_humanoid: false };
        size.is_normal().then_some(plan)
    }

    pub fn of_humanoid(standing: &Skeleton, body: &Humanoid, frames: &[Posture]) -> Option<Self> {
        let pose = Posture::at_rest(standing);
        let upwards = pose.positions[body.head] - pose.middle(body.legs(2));
        let ground = if upwards.z > upwards.y.abs() { Ground::ZUp } else { Ground::YUp };
        let (up, size) = (ground.up(), pose.length(body.sides[0].leg));
        let [left, right] = body.legs(0);
        let forward = nearest_axis(pose.span(right, left).cross(up))?;
        let ankle_height = pose.middle(body.legs(2)).dot(up);
        let floor = if (-0.01..0.45).contains(&(ankle_height / size)) { 0.0 } else { ankle_height - 0.09 * size };

        let leg = |side: usize| {
            legs::of_humanoid(standing, &pose, body, side, up).with_hinges(&pose, frames, up.cross(forward))
        };
        let arm =
            |(side, Side { arm, .. }): (usize, &Side)| Chain { kind: Kind::Arm, side: Some(side), bones: arm.into() };
        let neck = Chain { kind: Kind::Neck, side: None, bones: [&body.neck[..], &[body.head]].concat() };
        Some(Self {
            root: body.hips,
            carrier: body.hips,
            trunk: body.spine.clone(),
            legs: vec![leg(0), leg(1)],
            chains: body.sides.iter().enumerate().map(arm).chain([neck]).collect(),
            carriage: Vec::new(),
            ground,
            forward,
            floor,
            size,
            is_humanoid: true,
        })
    }

    pub fn left(&self) -> Vec3 {
        self.ground.up().cross(self.forward)
    }

    /// Whether the two have legs that pair up.
    pub fn stands_like(&self, other: &Self) -> bool {
        self.legs.iter().map(|leg| leg.side).eq(other.legs.iter().map(|leg| leg.side))
    }

    /// "left", "right hind" or "left 3".
    pub fn leg_name(&self, index: usize) -> String {
        let side = self.legs[index].side;
        let alike = |legs: &[Leg]| legs.iter().filter(|leg| leg.side == side).count();
        let name = side.map_or("middle", |side| ["left", "right"][side]);
        match (alike(&self.legs), alike(&self.legs[..index])) {
            (1, _) => name.to_owned(),
            (2, row) => format!("{name} {}", ["fore", "hind"][row]),
            (3, row) => format!("{name} {}", ["fore", "middle", "hind"][row]),
            (_, row) => format!("{name} {}", row + 1),
        }
    }

    /// Every chain with its name, its kind and its nodes, legs first.
    pub fn named_chains(&self) -> impl Iterator<Item = (String, Kind, Vec<usize>)> {
        let leg = |(index, leg): (usize, &Leg)| {
            let nodes = leg.bones.iter().copied().chain(leg.loose.or(leg.ankle));
            let name = self.leg_name(index);
            let name =
                if name.ends_with(char::is_numeric) { name.replace(' ', " leg ") } else { format!("{name} leg") };
            (name, Kind::Leg, nodes.collect())
        };
        let other = |chain: &Chain| {
            let side = chain.side.map_or("", |side| ["left ", "right "][side]);
            (format!("{side}{}", chain.kind.name()), chain.kind, chain.bones.clone())
        };
        self.legs.iter().enumerate().map(leg).chain(self.chains.iter().map(other))
    }

    /// Each left node with its right one.
    pub fn partners(&self) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        for kind in Kind::ALL {
            let on = |side: usize| {
                let legs = self.legs.iter().filter(move |leg| kind == Kind::Leg && leg.side == Some(side));
                let others = self.chains.iter().filter(move |chain| chain.kind == kind && chain.side == Some(side));
                let nodes = |leg: &Leg| [&leg.bones, leg.ankle.as_slice(), leg.loose.as_slice(), &leg.toes].concat();
                legs.map(nodes).chain(others.map(|chain| chain.bones.clone()))
            };
            for (left, right) in on(0).zip(on(1)).filter(|(left, right)| left.len() == right.len()) {
                pairs.extend(left.into_iter().zip(right).map(<[usize; 2]>::from));
            }
        }
        pairs
    }
}

/// In model space, with the root as it stands.
fn usual_rotation(Survey { pose, frames, .. }: &Survey, root: usize, bone: usize) -> Quat {
    let rest = Vec4::from(pose.rotations[bone]);
    let seen =
        |frame: &Posture| Vec4::from(pose.rotations[root] * frame.rotations[root].inverse() * frame.rotations[bone]);
    let sum: Vec4 = frames.iter().map(seen).map(|rotation| rotation * rotation.dot(rest).signum()).sum();
    Quat::from_vec4(sum.normalize_or(rest))
}
