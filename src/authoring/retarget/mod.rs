//! Turns a clip for one skeleton into an ordinary clip for another.
//!
//! Each mapped bone takes on the turn that its source bone has made from standing, in model space, so
//! bone axes do not matter. Limbs are first aimed as the standing source has them, which makes T and A
//! poses meet.

mod contacts;
mod fit;
mod legs;
mod map;
mod review;
pub mod t_pose;
#[cfg(test)]
mod tests;

use glam::{Mat3, Mat4, Quat, Vec3};

use super::humanoid::{Humanoid, Side};
use super::plan::Plan;
use super::posture::{Chain, Posture, nearest_axis};
use super::standing::Body;
use crate::animation::ik::swing;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, Transform, even_times};
pub use fit::{same_build, same_rig};
use legs::Follower;
pub use map::Link;

/// What scales and places a body's travel.
#[derive(Clone, Debug)]
struct Stance {
    /// Turns +X to the body's left and +Y to its up, by quarter turns.
    facing: Quat,
    /// The point amid these nodes is what travels: the hip joints.
    pivots: Vec<usize>,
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
            pivots: vec![left[0], right[0]],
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
            Self { pivots: vec![body.hips], standing: Vec3::Y * height, leg_length: height, ..plain }
        } else {
            plain
        }
    }

    /// For legs of any build, which are measured from hip to ankle as they stand.
    fn of_plan(rest: &Posture, plan: &Plan) -> Self {
        let (up, count) = (plan.ground.up(), plan.legs.len() as f32);
        let pivots: Vec<usize> = plan.legs.iter().map(|leg| leg.bones[0]).collect();
        let reach: f32 = plan.legs.iter().map(|leg| leg.end_in(rest).distance(rest.positions[leg.bones[0]])).sum();
        // Motion capture rests with its hips at the origin.
        let lift = if plan.is_humanoid { -plan.floor } else { 0.0 };
        Self {
            facing: Quat::from_mat3(&Mat3::from_cols(plan.left(), up, plan.forward)),
            standing: pivots.iter().map(|&hip| rest.positions[hip]).sum::<Vec3>() / count + up * lift,
            pivots,
            leg_length: reach / count,
        }
    }

    /// For bodies that only a bone map pairs: the topmost mapped bone travels, in proportion to the body's size.
    fn of_creature(rest: &Posture, bones: &[usize]) -> Self {
        let leg_length = bones.iter().map(|&bone| rest.span(bones[0], bone).length()).sum();
        Self { facing: Quat::IDENTITY, pivots: vec![bones[0]], standing: rest.positions[bones[0]], leg_length }
    }

    fn pivot(&self, pose: &Posture) -> Vec3 {
        self.pivots.iter().map(|&node| pose.positions[node]).sum::<Vec3>() / self.pivots.len() as f32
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
    /// The legs that go by their feet, and not by their angles.
    followers: Vec<Follower>,
    /// The source's root, with its rotation when it stands in the target's space.
    source_root: (usize, Quat),
}

/// The plans of two bodies whose legs pair up, but cannot share their angles: creatures, and humanoids of which one
/// has a third bone in its leg.
pub fn paired_plans<'a>(source: &'a Body, target: &'a Body) -> Option<[&'a Plan; 2]> {
    let plans = [source.plan.as_ref()?, target.plan.as_ref()?];
    let fit = match plans.map(|plan| plan.is_humanoid) {
        [true, true] => plans.iter().flat_map(|plan| &plan.legs).any(|leg| leg.bones.len() > 2),
        [false, false] => plans[0].stands_like(plans[1]),
        _ => false,
    };
    fit.then_some(plans)
}

impl Retargeter {
    /// `by_hand` pairs target bones with source bones, or with none, and wins over the guess.
    /// Between creatures it is the whole map if it has most of the legs, or if theirs do not pair up. `None` if no bone is mapped.
    pub fn new(source: &Body, target: &Body, by_hand: &[(usize, Option<usize>)]) -> Option<Self> {
        let bodies = source.bones.as_ref().ok().zip(target.bones.as_ref().ok());
        let is_by_roles = (source.is_vrma || target.is_vrma) && source.has_vrm_table() && target.has_vrm_table();
        let plays_a_vrma = is_by_roles && source.is_vrma;
        let is_by_hand = |bone: usize| by_hand.iter().any(|(own, _)| *own == bone);
        let is_whole_map = |plan: &Plan| {
            let mapped = plan.legs.iter().filter(|leg| leg.bones.iter().any(|&bone| is_by_hand(bone)));
            mapped.count() * 2 > plan.legs.len()
        };
        let plans = paired_plans(source, target).filter(|[_, to]| !is_by_roles && !is_whole_map(to));
        let loose_feet = target.plan.iter().filter(|_| plans.is_some() || bodies.is_some()).flat_map(|plan| &plan.legs);
        let loose_feet: Vec<[usize; 2]> = loose_feet.filter_map(|leg| Some([leg.last_bone(), leg.loose?])).collect();
        let (source, target) = (&source.standing, &target.standing);
        let (mut source_rest, mut target_rest) = (Posture::at_rest(source), Posture::at_rest(target));
        for (plan, rest) in plans.into_iter().flatten().zip([&mut source_rest, &mut target_rest]) {
            plan.carriage.iter().for_each(|&(bone, usual)| rest.rotations[bone] = usual);
        }
        let mut guessed = match bodies {
            Some(_) if is_by_roles => map::by_roles(source, target),
            Some((from, to)) => map::guess(from, to),
            None => plans.map_or_else(Vec::new, map::by_chains),
        };
        if let Some(plans) = plans {
            guessed = map::with_legs(guessed, plans);
        }
        // A second foot beside a humanoid's own turns with that.
        for &[_, foot] in &loose_feet {
            let at_the_ankle = |link: &&Link| {
                link.level
                    && target_rest.span(link.target, foot).length()
                        < 0.1 * target_rest.span(target.parent(link.target).unwrap_or(foot), foot).length()
            };
            let twin = guessed.iter().find(at_the_ankle).filter(|_| guessed.iter().all(|link| link.target != foot));
            guessed.extend(twin.map(|link| Link { target: foot, ..*link }));
        }
        let links = map::corrected(guessed, by_hand, target);
        links.first()?;
        let (source_stance, target_stance) = match &bodies {
            _ if let Some([from, to]) = plans => {
                (Stance::of_plan(&source_rest, from), Stance::of_plan(&target_rest, to))
            }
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
            .filter(|_| plans.is_none())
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
        let mut loose_ends: Vec<[usize; 2]> = bodies.iter().flat_map(|(_, body)| body.loose_ends(target)).collect();
        loose_ends.extend(loose_feet);
        loose_ends.sort_unstable();
        loose_ends.dedup();
        let source_root = plans.map_or(links[0].source, |[from, _]| from.root);
        let mut retargeter = Self {
            offsets: links.iter().map(offset).collect(),
            soles: bodies.iter().flat_map(|(_, body)| &body.sides).map(sole).collect(),
            standing: [source.rest_world(), target.rest_world()],
            root: hips.or(plans.map(|[_, to]| to.carrier)).unwrap_or(links[0].target),
            loose_ends: loose_ends.into_iter().map(|ends| (ends, within(ends))).collect(),
            followers: Vec::new(),
            source_root: (source_root, turn * source_rest.rotations[source_root]),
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
        };
        if let Some([from, to]) = plans {
            let Stance { standing, .. } = retargeter.source_stance;
            let lift = Mat4::from_translation(standing - retargeter.source_stance.pivot(&source_rest));
            let placement = Transform::from_matrix(retargeter.source_to_target() * lift);
            let placed = Posture::posed(source, placement, &source.rest_locals());
            let pairs =
                from.legs.iter().zip(&to.legs).filter(|(_, leg)| !leg.bones.iter().any(|&bone| is_by_hand(bone)));
            retargeter.followers = pairs.map(|(from, to)| Follower::new([from, to], [&placed, &target_rest])).collect();
        }
        Some(retargeter)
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
        self.turn_bones(&mut locals, source, target, &[]);
        let world = target.world(Mat4::IDENTITY, &locals);
        let pivots = &self.target_stance.pivots;
        let pivot = pivots.iter().map(|&node| world[node].w_axis.truncate()).sum::<Vec3>() / pivots.len() as f32;
        let to_parent = target.parent(self.root).map_or(Mat4::IDENTITY, |parent| world[parent].inverse());
        let shift = |locals: &mut [Transform], by: Vec3| {
            locals[self.root].translation +=
                Some(to_parent.transform_vector3(by)).filter(|by| by.is_finite()).unwrap_or_default();
        };
        shift(&mut locals, self.source_stance.pivot(source) - pivot);
        if !self.followers.is_empty() {
            let (sink, solved) = self.follow_feet(source, &Posture::posed(target, Transform::IDENTITY, &locals));
            shift(&mut locals, sink);
            self.turn_bones(&mut locals, source, target, &solved);
        }
        self.join_loose_ends(&mut locals, target);
        locals
    }

    /// Each linked bone turns as its source has, unless `solved` has its rotation in model space.
    fn turn_bones(&self, locals: &mut [Transform], source: &Posture, target: &Skeleton, solved: &[(usize, Quat)]) {
        let mut chain = Chain::new(Transform::IDENTITY);
        let mut next_link = self.links.iter().zip(&self.offsets).zip(&self.loose_aims).peekable();
        for (node, local) in locals.iter_mut().enumerate() {
            if let Some(((link, offset), loose_aim)) = next_link.next_if(|((link, _), _)| link.target == node) {
                let mut rotation = source.rotations[link.source] * *offset;
                if let Some((own, (end, _))) = loose_aim.zip(link.aim) {
                    rotation = swing(rotation * own, source.span(link.source, end)) * rotation;
                }
                let own = solved.iter().find(|(bone, rotation)| *bone == node && rotation.is_finite());
                local.rotation = chain.local(target.parent(node), own.map_or(rotation, |(_, own)| *own));
            }
            chain.push(target.parent(node), local);
        }
    }

    /// How far the body sinks for its feet to reach, and the rotations of its legs.
    fn follow_feet(&self, source: &Posture, target: &Posture) -> (Vec3, Vec<(usize, Quat)>) {
        let ((root, standing), stance) = (self.source_root, &self.target_stance);
        let turn = source.rotations[root] * standing.inverse();
        let trunk = legs::Trunk { turn, up: stance.facing * Vec3::Y, leg_length: stance.leg_length };
        let goals: Vec<_> = self.followers.iter().map(|leg| (leg, leg.goal(source, target, trunk))).collect();
        let sink = -trunk.up * goals.iter().map(|(leg, goal)| leg.crouch(target, *goal, trunk)).fold(0.0, f32::max);
        let solved = goals
            .iter()
            .flat_map(|(leg, (goal, _))| leg.solve(*goal - target.positions[leg.target.bones[0]] - sink, trunk.turn));
        (sink, solved.collect())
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
