//! How a body stands, which scales and places its travel.

use glam::{Mat3, Quat, Vec3};

use crate::authoring::humanoid::Humanoid;
use crate::authoring::plan::Plan;
use crate::authoring::posture::{Posture, nearest_axis};

#[derive(Clone, Debug)]
pub struct Stance {
    /// Turns +X to the body's left and +Y to its up, by quarter turns.
    pub facing: Quat,
    /// The point amid these nodes is what travels: the hip joints.
    pub pivots: Vec<usize>,
    /// Where that point is when the body stands on the ground.
    pub standing: Vec3,
    pub leg_length: f32,
}

impl Stance {
    pub fn of_humanoid(rest: &Posture, body: &Humanoid) -> Self {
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
    pub fn of_avatar(rest: &Posture, body: &Humanoid) -> Self {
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
    pub fn of_plan(rest: &Posture, plan: &Plan) -> Self {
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
    pub fn of_creature(rest: &Posture, bones: &[usize]) -> Self {
        let leg_length = bones.iter().map(|&bone| rest.span(bones[0], bone).length()).sum();
        Self { facing: Quat::IDENTITY, pivots: vec![bones[0]], standing: rest.positions[bones[0]], leg_length }
    }

    pub fn pivot(&self, pose: &Posture) -> Vec3 {
        self.pivots.iter().map(|&node| pose.positions[node]).sum::<Vec3>() / self.pivots.len() as f32
    }
}
