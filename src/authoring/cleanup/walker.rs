//! The body that a clip is cleaned for.

use glam::{Mat4, Vec3};

use crate::animation::root_motion::with_loose_nodes;
use crate::animation::{Clip, Skeleton};
use crate::authoring::gait::faults::Print;
use crate::authoring::gait::{Feet, Gait};
use crate::authoring::plan::Plan;
use crate::authoring::standing::Body;

/// A body that stands on legs.
#[derive(Clone, Copy)]
pub struct Walker<'a> {
    pub skeleton: &'a Skeleton,
    pub standing: &'a Skeleton,
    pub plan: &'a Plan,
    pub feet: &'a Feet,
}

impl<'a> Walker<'a> {
    pub fn of(skeleton: &'a Skeleton, body: &'a Body, feet: Option<&'a Feet>) -> Option<Self> {
        Some(Self { skeleton, standing: &body.standing, plan: body.plan.as_ref()?, feet: feet? })
    }

    pub fn up(self) -> Vec3 {
        self.feet.ground.up()
    }

    pub fn gait(self, clip: &Clip) -> Gait {
        Gait::measure(self.skeleton, Some(self.feet), clip, self.feet.ground)
    }

    pub fn prints(self, clip: &Clip, gait: &Gait) -> Vec<Print> {
        self.feet.prints_of(self.skeleton, clip, gait)
    }

    /// The furthest that a planted foot slides, as `check` measures it.
    pub fn slide(self, clip: &Clip, gait: &Gait) -> f32 {
        self.feet.worst_slide(&self.prints(clip, gait)).map_or(0.0, |fault| fault.distance)
    }

    /// The joints that tell one pose from another.
    pub fn joints(self) -> Vec<usize> {
        let legs = self
            .plan
            .legs
            .iter()
            .flat_map(|leg| [leg.last_bone(), leg.foot].into_iter().chain(leg.toes.last().copied()));
        let chains = self.plan.chains.iter().flat_map(|chain| chain.bones.iter().rev().take(2).copied());
        legs.chain(chains).collect()
    }

    /// What has to move for the whole body to: `top`, and what hangs beside it, such as IK targets. Parents first.
    pub fn beside(self, clip: &Clip, top: usize) -> Vec<usize> {
        if top == self.skeleton.whole_model() {
            return vec![top];
        }
        let mut nodes = with_loose_nodes(self.skeleton, clip, top);
        nodes.extend(self.plan.legs.iter().flat_map(|leg| [leg.bones[0], leg.foot].into_iter().chain(leg.loose)));
        nodes.extend(self.plan.chains.iter().flat_map(|chain| &chain.bones));
        nodes.sort_unstable();
        nodes.dedup_by(|later, kept| self.skeleton.subtree(*kept).contains(later));
        nodes
    }

    /// Gives the way that the hips face over the ground, from their matrix. It is shorter as they roll.
    pub fn heading(self) -> impl Fn(Mat4) -> Vec3 {
        let left = self.standing.rest_world()[self.feet.hips].inverse().transform_vector3(self.plan.left());
        move |hips| hips.transform_vector3(left).normalize_or_zero().cross(self.up())
    }
}
