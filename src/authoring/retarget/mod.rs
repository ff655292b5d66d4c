//! Turns a clip for one skeleton into an ordinary clip for another.
//!
//! Each mapped bone takes on the turn that its source bone has made from standing, in model space, so
//! bone axes do not matter. Limbs are first aimed as the standing source has them, which makes T and A
//! poses meet.

mod contacts;
mod fit;
mod legs;
mod map;
mod pose;
mod review;
mod stance;
pub mod t_pose;
#[cfg(test)]
mod tests;

use glam::{Mat4, Quat, Vec3};

use super::humanoid::Side;
use super::plan::Plan;
use super::posture::Posture;
use super::standing::Body;
use crate::animation::ik::swing;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, Transform, even_times};
pub use fit::{same_build, same_rig};
use legs::Follower;
pub use map::Link;
use stance::Stance;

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
}
