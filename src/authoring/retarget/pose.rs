//! Carries one pose over.

use glam::{Mat4, Quat, Vec3};

use super::{Retargeter, legs};
use crate::animation::ik::swing;
use crate::animation::{Skeleton, Transform};
use crate::authoring::posture::{Chain, Posture};

impl Retargeter {
    /// The target's local transforms for a source pose that is already in the target's space.
    pub(super) fn pose(&self, source: &Posture, target: &Skeleton) -> Vec<Transform> {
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

    pub(super) fn join_loose_ends(&self, locals: &mut [Transform], target: &Skeleton) {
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
