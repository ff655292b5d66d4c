//! Turns a clip for one skeleton into an ordinary clip for another.
//!
//! Each mapped bone takes on the turn that its source bone has made from rest, in model space, so
//! bone axes do not matter. Limbs are first aimed as the source's rest has them, which makes T and A
//! poses meet.

mod map;
mod planting;
#[cfg(test)]
mod tests;

use glam::{Mat3, Mat4, Quat, Vec3};

use super::humanoid::Humanoid;
use crate::animation::ik::swing;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, Transform, angle_between, even_times};
pub use map::Link;

/// A skeleton at rest, in model space.
struct Rest {
    positions: Vec<Vec3>,
    rotations: Vec<Quat>,
}

impl Rest {
    fn new(skeleton: &Skeleton) -> Self {
        Self::posed(skeleton, Transform::IDENTITY, &skeleton.rest_locals())
    }

    fn posed(skeleton: &Skeleton, placement: Transform, locals: &[Transform]) -> Self {
        let mut rotations: Vec<Quat> = Vec::with_capacity(skeleton.len());
        for (node, local) in skeleton.nodes().iter().zip(locals) {
            rotations.push(
                (node.parent.map_or(placement.rotation, |parent| rotations[parent]) * local.rotation).normalize(),
            );
        }
        Self {
            positions: skeleton
                .world(placement.matrix(), locals)
                .iter()
                .map(|matrix| matrix.w_axis.truncate())
                .collect(),
            rotations,
        }
    }

    fn span(&self, from: usize, to: usize) -> Vec3 {
        self.positions[to] - self.positions[from]
    }
}

/// What scales and places a body's travel.
#[derive(Clone, Debug)]
struct Stance {
    /// Turns +X to the body's left and +Y to its up, by quarter turns.
    facing: Quat,
    /// The point half way between these two nodes is what travels: the hip joints.
    pivots: [usize; 2],
    /// Where that point is when the body stands on the ground.
    standing: Vec3,
    leg_length: f32,
}

impl Stance {
    fn of_humanoid(rest: &Rest, body: &Humanoid) -> Self {
        let [left, right] = [body.sides[0].leg, body.sides[1].leg];
        let up = nearest_axis(rest.span(left[2], body.head) + rest.span(right[2], body.head)).unwrap_or(Vec3::Y);
        let across = nearest_axis(rest.span(right[0], left[0]).reject_from_normalized(up))
            .unwrap_or(up.any_orthonormal_vector());
        let leg_length = rest.span(left[0], left[1]).length() + rest.span(left[1], left[2]).length();
        let mut standing = rest.positions[left[0]].midpoint(rest.positions[right[0]]);
        // Motion capture rests with its hips at the origin, and lifts them in every frame.
        if standing.dot(up) < leg_length * 0.5 {
            let toes = body.sides[0].toes.map_or(0.0, |toes| rest.span(toes, left[2]).dot(up).max(0.0));
            standing += up * (leg_length + toes - standing.dot(up));
        }
        Self {
            facing: Quat::from_mat3(&Mat3::from_cols(across, up, across.cross(up))),
            pivots: [left[0], right[0]],
            standing,
            leg_length,
        }
    }

    /// For other creatures: the topmost mapped bone travels, in proportion to the body's size.
    fn of_creature(rest: &Rest, bones: &[usize]) -> Self {
        let leg_length = bones.iter().map(|&bone| rest.span(bones[0], bone).length()).sum();
        Self { facing: Quat::IDENTITY, pivots: [bones[0]; 2], standing: rest.positions[bones[0]], leg_length }
    }

    fn pivot(&self, pose: &Rest) -> Vec3 {
        pose.positions[self.pivots[0]].midpoint(pose.positions[self.pivots[1]])
    }
}

fn nearest_axis(direction: Vec3) -> Option<Vec3> {
    let axis = direction.try_normalize()?.abs().max_position();
    Some(Vec3::AXES[axis] * direction[axis].signum())
}

/// A bone map between two skeletons, ready to carry clips over.
#[derive(Clone, Debug)]
pub struct Retargeter {
    /// Sorted by target, so parents come first. Never empty.
    links: Vec<Link>,
    /// For each link, the target's rotation in the frame of its source bone.
    offsets: Vec<Quat>,
    source_stance: Stance,
    target_stance: Stance,
    /// The source's and the target's legs, for planting feet.
    legs: Vec<[[usize; 3]; 2]>,
}

impl Retargeter {
    /// `by_hand` pairs target bones with source bones, or with none, and wins over the guess.
    /// Without two humanoids it is the whole map. `None` if no bone is mapped.
    pub fn new(source: &Skeleton, target: &Skeleton, by_hand: &[(usize, Option<usize>)]) -> Option<Self> {
        let (source_rest, target_rest) = (Rest::new(source), Rest::new(target));
        let bodies = Humanoid::find(source).ok().zip(Humanoid::find(target).ok());
        let guessed = bodies.as_ref().map_or_else(Vec::new, |(source, target)| map::guess(source, target));
        let links = map::corrected(guessed, by_hand, target);
        links.first()?;
        let (source_stance, target_stance) = match &bodies {
            Some((from, to)) => (Stance::of_humanoid(&source_rest, from), Stance::of_humanoid(&target_rest, to)),
            None => {
                let (from, to): (Vec<usize>, Vec<usize>) = links.iter().map(|link| (link.source, link.target)).unzip();
                (Stance::of_creature(&source_rest, &from), Stance::of_creature(&target_rest, &to))
            }
        };
        let turn = target_stance.facing * source_stance.facing.inverse();

        // The turn that brings each target bone from its own rest to the source's.
        let mut matched = vec![Quat::IDENTITY; target.len()];
        let mut next_link = links.iter().peekable();
        for node in 0..target.len() {
            matched[node] = target.parent(node).map_or(Quat::IDENTITY, |parent| matched[parent]);
            let Some(link) = next_link.next_if(|link| link.target == node) else { continue };
            if link.level {
                matched[node] = Quat::IDENTITY;
            } else if let Some((source_end, target_end)) = link.aim {
                let own = matched[node] * target_rest.span(node, target_end);
                matched[node] = swing(own, turn * source_rest.span(link.source, source_end)) * matched[node];
            }
        }
        let offset = |link: &Link| {
            (turn * source_rest.rotations[link.source]).inverse()
                * matched[link.target]
                * target_rest.rotations[link.target]
        };
        let legs = bodies
            .iter()
            .flat_map(|(from, to)| [0, 1].map(|side| [from.sides[side].leg, to.sides[side].leg]))
            .collect();
        Some(Self { offsets: links.iter().map(offset).collect(), links, source_stance, target_stance, legs })
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// From the source's model space to the target's: turned, scaled and standing in its place.
    pub fn source_to_target(&self) -> Mat4 {
        let scale =
            Some(self.target_stance.leg_length / self.source_stance.leg_length).filter(|scale| scale.is_normal());
        Mat4::from_scale_rotation_translation(
            Vec3::splat(scale.unwrap_or(1.0)),
            self.turn(),
            self.target_stance.standing,
        ) * Mat4::from_translation(-self.source_stance.standing)
    }

    fn turn(&self) -> Quat {
        self.target_stance.facing * self.source_stance.facing.inverse()
    }

    /// The times at which [`Self::retarget`] makes keys: the clip's own frames, and 30 a second at least.
    pub fn key_times(clip: &Clip) -> Vec<f32> {
        const MAX_KEYS: f32 = 1e6;
        let rate = clip.frame_rate() * (29.0 / clip.frame_rate()).ceil();
        even_times(clip.duration, rate.min(MAX_KEYS / clip.duration))
    }

    pub fn retarget(&self, clip: &Clip, source: &Skeleton, target: &Skeleton, plant_feet: bool) -> Clip {
        let (times, placement) = (Self::key_times(clip), Transform::from_matrix(self.source_to_target()));
        let source_pose = |time: f32| {
            let locals = clip.locals(source, time);
            Rest::posed(source, placement.compose(&locals[source.whole_model()]), &locals)
        };
        let mut frames: Vec<Vec<Transform>> = times.iter().map(|&time| self.pose(&source_pose(time), target)).collect();
        for &[source_leg, target_leg] in self.legs.iter().filter(|_| plant_feet) {
            let ankles: Vec<Vec3> = times.iter().map(|&time| source_pose(time).positions[source_leg[2]]).collect();
            planting::plant(&mut frames, &times, &ankles, target, target_leg, &self.target_stance);
        }

        let track = |node: usize, property: Property| {
            Track::new(
                Channel::new(node, property),
                Interpolation::Linear,
                &times,
                frames.iter().map(|frame| frame[node].value(property)).collect(),
            )
        };
        let rotations = self.links.iter().map(|link| track(link.target, Property::Rotation));
        clip.with_tracks(rotations.chain([track(self.links[0].target, Property::Translation)]))
    }

    /// The target's local transforms for a source pose that is already in the target's space.
    fn pose(&self, source: &Rest, target: &Skeleton) -> Vec<Transform> {
        let mut locals = target.rest_locals();
        let mut rotations: Vec<Quat> = Vec::with_capacity(target.len());
        let mut next_link = self.links.iter().zip(&self.offsets).peekable();
        for (node, local) in locals.iter_mut().enumerate() {
            let above = target.parent(node).map_or(Quat::IDENTITY, |parent| rotations[parent]);
            if let Some((link, offset)) = next_link.next_if(|(link, _)| link.target == node) {
                local.rotation = (above.inverse() * source.rotations[link.source] * *offset).normalize();
            }
            rotations.push(above * local.rotation);
        }
        let (world, root) = (target.world(Mat4::IDENTITY, &locals), self.links[0].target);
        let [left, right] = self.target_stance.pivots.map(|node| world[node].w_axis.truncate());
        let to_parent = target.parent(root).map_or(Mat4::IDENTITY, |parent| world[parent].inverse());
        let shift = to_parent.transform_vector3(self.source_stance.pivot(source) - left.midpoint(right));
        locals[root].translation += if shift.is_finite() { shift } else { Vec3::ZERO };
        locals
    }
}

/// Whether clips fit as they are: the same proportions and bone axes on all the paired bones.
/// Either skeleton may rest in any pose. `pairs` gives the target node of each source node.
pub fn same_rig(
    source: &Skeleton,
    source_body: &Humanoid,
    target: &Skeleton,
    target_body: &Humanoid,
    pairs: &[Option<usize>],
) -> bool {
    if !source_body.main_bones().zip(target_body.main_bones()).all(|(from, to)| pairs[from] == Some(to)) {
        return false;
    }
    let (from, to) = (Rest::new(source), Rest::new(target));
    let (from_stance, to_stance) = (Stance::of_humanoid(&from, source_body), Stance::of_humanoid(&to, target_body));
    let turn = to_stance.facing * from_stance.facing.inverse();
    let (mut same_pose, mut same_axes) = (true, true);
    for (bone, target_bone) in source_body.main_bones().zip(target_body.main_bones()).skip(1) {
        let (Some(parent), Some(target_parent)) = (source.parent(bone), target.parent(target_bone)) else {
            return false;
        };
        let (span, target_span) = (
            from.span(parent, bone) / from_stance.leg_length,
            to.span(target_parent, target_bone) / to_stance.leg_length,
        );
        if (from.rotations[parent].inverse() * span).distance(to.rotations[target_parent].inverse() * target_span)
            > 0.02
        {
            return false;
        }
        same_pose &= (turn * span).distance(target_span) < 0.02;
        same_axes &= angle_between(turn * from.rotations[bone], to.rotations[target_bone]) < 0.5;
    }
    // A bone rolled about its length shows only when both stand alike.
    same_axes || !same_pose
}
