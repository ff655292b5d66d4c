//! Turns a clip for one skeleton into an ordinary clip for another.
//!
//! Each mapped bone takes on the turn that its source bone has made from standing, in model space, so
//! bone axes do not matter. Limbs are first aimed as the standing source has them, which makes T and A
//! poses meet.

mod contacts;
mod map;
mod review;
pub mod t_pose;
#[cfg(test)]
mod tests;

use glam::{Mat3, Mat4, Quat, Vec3};

use super::humanoid::{Humanoid, Side};
use super::posture::{Chain, Posture, nearest_axis};
use super::standing::Body;
use crate::animation::ik::swing;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, Transform, angle_between, even_times};
pub use map::Link;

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
    fn of_humanoid(rest: &Posture, body: &Humanoid) -> Self {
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

    /// VRM players scale the hips' position by their height.
    fn of_avatar(rest: &Posture, body: &Humanoid) -> Self {
        let (plain, mut height) = (Self::of_humanoid(rest, body), rest.positions[body.hips].y);
        // Hips that rest at the origin have the height that the legs give them.
        if height <= plain.leg_length * 0.5 {
            height += plain.standing.y - plain.pivot(rest).y;
        }
        let is_upright = (plain.facing * Vec3::Y).y > 0.9 && height > plain.leg_length * 0.5;
        if is_upright {
            Self { pivots: [body.hips; 2], standing: Vec3::Y * height, leg_length: height, ..plain }
        } else {
            plain
        }
    }

    /// For other creatures: the topmost mapped bone travels, in proportion to the body's size.
    fn of_creature(rest: &Posture, bones: &[usize]) -> Self {
        let leg_length = bones.iter().map(|&bone| rest.span(bones[0], bone).length()).sum();
        Self { facing: Quat::IDENTITY, pivots: [bones[0]; 2], standing: rest.positions[bones[0]], leg_length }
    }

    fn pivot(&self, pose: &Posture) -> Vec3 {
        pose.positions[self.pivots[0]].midpoint(pose.positions[self.pivots[1]])
    }
}

/// What to hold on to by inverse kinematics.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contacts {
    pub feet: bool,
    pub hands: bool,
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
    arms: Vec<[[usize; 3]; 2]>,
    /// For each of the target's legs, its ankle and its toes with their standing heights.
    soles: Vec<Vec<(usize, f32)>>,
    /// The source's and the target's nodes in their standing poses.
    pub standing: [Vec<Mat4>; 2],
    /// The target's node that carries the travel.
    root: usize,
    /// On a VRM.
    plays_a_vrma: bool,
    /// Each hand or foot of the target that hangs apart from its limb, with its lower bone and its place in that bone's axes.
    loose_ends: Vec<([usize; 2], Vec3)>,
    /// For each link whose source bone does not carry the joint that it points at, the way there in the target bone's axes.
    loose_aims: Vec<Option<Vec3>>,
}

impl Retargeter {
    /// `by_hand` pairs target bones with source bones, or with none, and wins over the guess.
    /// Without two humanoids it is the whole map. `None` if no bone is mapped.
    pub fn new(source: &Body, target: &Body, by_hand: &[(usize, Option<usize>)]) -> Option<Self> {
        let bodies = source.bones.as_ref().ok().zip(target.bones.as_ref().ok());
        let is_by_roles = (source.is_vrma || target.is_vrma) && source.has_vrm_table() && target.has_vrm_table();
        let plays_a_vrma = is_by_roles && source.is_vrma;
        let (source, target) = (&source.standing, &target.standing);
        let (source_rest, target_rest) = (Posture::at_rest(source), Posture::at_rest(target));
        let guessed = match bodies {
            Some(_) if is_by_roles => map::by_roles(source, target),
            Some((from, to)) => map::guess(from, to),
            None => Vec::new(),
        };
        let links = map::corrected(guessed, by_hand, target);
        links.first()?;
        let (source_stance, target_stance) = match &bodies {
            Some((from, to)) if is_by_roles => {
                (Stance::of_avatar(&source_rest, from), Stance::of_avatar(&target_rest, to))
            }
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
        let within = |[from, to]: [usize; 2]| target_rest.rotations[from].inverse() * target_rest.span(from, to);
        let loose_aim = |link: &Link| {
            let (_, end) =
                link.aim.filter(|(end, _)| bodies.is_some() && !source.subtree(link.source).contains(end))?;
            Some(within([link.target, end]))
        };
        let (up, lift) = (target_stance.facing * Vec3::Y, target_stance.standing - target_stance.pivot(&target_rest));
        let sole = |side: &Side| {
            [side.leg[2]]
                .into_iter()
                .chain(side.toes)
                .map(|node| (node, (target_rest.positions[node] + lift).dot(up)))
                .collect()
        };
        let hips = bodies.map(|(_, body)| body.hips).filter(|&hips| links.iter().any(|link| link.target == hips));
        Some(Self {
            offsets: links.iter().map(offset).collect(),
            soles: bodies.iter().flat_map(|(_, body)| &body.sides).map(sole).collect(),
            standing: [source.rest_world(), target.rest_world()],
            root: hips.unwrap_or(links[0].target),
            loose_ends: bodies
                .iter()
                .flat_map(|(_, body)| body.loose_ends(target))
                .map(|ends| (ends, within(ends)))
                .collect(),
            loose_aims: links.iter().map(loose_aim).collect(),
            arms: bodies
                .iter()
                .flat_map(|(from, to)| [0, 1].map(|side| [from.sides[side].arm, to.sides[side].arm]))
                .collect(),
            plays_a_vrma,
            links,
            source_stance,
            target_stance,
            legs,
        })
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

    pub fn retarget(&self, clip: &Clip, source: &Skeleton, target: &Skeleton, keep: Contacts) -> Clip {
        let (times, placement) = (Self::key_times(clip), Transform::from_matrix(self.source_to_target()));
        let source_pose = |time: f32| Posture::in_clip(source, placement, clip, time);
        let mut frames: Vec<Vec<Transform>> = times.iter().map(|&time| self.pose(&source_pose(time), target)).collect();
        for &[source_leg, target_leg] in self.legs.iter().filter(|_| keep.feet) {
            let ankles: Vec<Vec3> = times.iter().map(|&time| source_pose(time).positions[source_leg[2]]).collect();
            contacts::plant(&mut frames, &times, &ankles, target, target_leg, &self.target_stance);
        }
        for (frame, &time) in frames.iter_mut().zip(&times).filter(|_| keep.feet || keep.hands) {
            self.join_loose_ends(frame, target);
            for ([_, leg], soles) in self.legs.iter().zip(&self.soles).filter(|_| keep.feet) {
                contacts::keep_above_the_floor(frame, target, *leg, soles, &self.target_stance);
            }
            if keep.hands
                && let [left, right] = self.arms[..]
            {
                let apart = source_pose(time).span(right[0][2], left[0][2]);
                contacts::join_hands(frame, target, [left[1], right[1]], apart, &self.target_stance);
            }
            self.join_loose_ends(frame, target);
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
        // In a .vrma that does not move its hips, each avatar keeps its own.
        let moves_the_root = |link: &Link| {
            link.target == self.root && clip.track(Channel::new(link.source, Property::Translation)).is_some()
        };
        let stays = self.plays_a_vrma && !self.links.iter().any(moves_the_root);
        let moved = (!stays).then_some(self.root).into_iter().chain(self.loose_ends.iter().map(|([_, end], _)| *end));
        clip.with_tracks(rotations.chain(moved.map(|node| track(node, Property::Translation))))
    }

    /// The target's local transforms for a source pose that is already in the target's space.
    fn pose(&self, source: &Posture, target: &Skeleton) -> Vec<Transform> {
        let mut locals = target.rest_locals();
        let mut chain = Chain::new(Transform::IDENTITY);
        let mut next_link = self.links.iter().zip(&self.offsets).zip(&self.loose_aims).peekable();
        for (node, local) in locals.iter_mut().enumerate() {
            if let Some(((link, offset), loose_aim)) = next_link.next_if(|((link, _), _)| link.target == node) {
                let mut rotation = source.rotations[link.source] * *offset;
                if let Some((own, (end, _))) = loose_aim.zip(link.aim) {
                    rotation = swing(rotation * own, source.span(link.source, end)) * rotation;
                }
                local.rotation = chain.local(target.parent(node), rotation);
            }
            chain.push(target.parent(node), local);
        }
        let (world, root) = (target.world(Mat4::IDENTITY, &locals), self.root);
        let [left, right] = self.target_stance.pivots.map(|node| world[node].w_axis.truncate());
        let to_parent = target.parent(root).map_or(Mat4::IDENTITY, |parent| world[parent].inverse());
        let shift = to_parent.transform_vector3(self.source_stance.pivot(source) - left.midpoint(right));
        locals[root].translation += if shift.is_finite() { shift } else { Vec3::ZERO };
        self.join_loose_ends(&mut locals, target);
        locals
    }

    fn join_loose_ends(&self, locals: &mut [Transform], target: &Skeleton) {
        if self.loose_ends.is_empty() {
            return;
        }
        let (pose, world) = (Posture::posed(target, Transform::IDENTITY, locals), target.world(Mat4::IDENTITY, locals));
        for &([lower, end], offset) in &self.loose_ends {
            let place = pose.positions[lower] + pose.rotations[lower] * offset;
            let local = target.parent(end).map_or(place, |parent| world[parent].inverse().transform_point3(place));
            locals[end].translation = if local.is_finite() { local } else { locals[end].translation };
        }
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
    let (from, to) = (Posture::at_rest(source), Posture::at_rest(target));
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
