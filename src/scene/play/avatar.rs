//! Finishes a VRM's pose: its eyes, its constraints and its expressions.

use glam::{Mat4, Quat};

use super::Actor;
use super::pose::Placed;
use crate::animation::{Evaluator, Skeleton, SkinMatrix, Transform, to_skin_matrix};
use crate::model::avatar::Joints;

/// Turns become overrides, and the world palette is made again only when it is asked for.
struct Live<'a> {
    placed: &'a mut Placed,
    evaluator: &'a Evaluator,
    skeleton: &'a Skeleton,
    placement: &'a SkinMatrix,
    is_stale: bool,
}

impl Live<'_> {
    fn local(&self, node: usize) -> Transform {
        self.placed.local(node, self.evaluator.local(self.skeleton, node))
    }

    fn refresh(&mut self) {
        if std::mem::take(&mut self.is_stale) {
            self.evaluator.place(self.skeleton, self.placement, &self.placed.overrides, &mut self.placed.world);
        }
    }
}

impl Joints for Live<'_> {
    fn rotation(&self, node: usize) -> Quat {
        self.local(node).rotation
    }

    fn set_rotation(&mut self, node: usize, rotation: Quat) {
        let Transform { rotation: before, scale, .. } = self.local(node);
        let by =
            Mat4::from_scale(scale.recip()) * Mat4::from_quat(before.inverse() * rotation) * Mat4::from_scale(scale);
        if by.is_finite() {
            self.placed.overrides.push((node, to_skin_matrix(&by)));
            self.is_stale = true;
        }
    }

    fn world(&mut self, node: usize) -> Mat4 {
        self.refresh();
        self.placed.world.matrix(self.skeleton, node)
    }
}

impl Actor {
    #[inline(never)]
    pub(super) fn turn_avatar(&self, placed: &mut Placed, evaluator: &Evaluator, placement: &SkinMatrix) {
        let (skeleton, avatar) = (&self.model.figure.skeleton, &self.model.figure.avatar);
        let weight = |index: usize| {
            let set = self.expressions.iter().find(|(known, _)| *known == index);
            set.map_or(evaluator.morph_weights(skeleton)[index], |(_, weight)| *weight)
        };
        let gaze = avatar.face.as_ref().map(|face| face.gaze_angles(weight)).unwrap_or_default();
        let mut live = Live { placed, evaluator, skeleton, placement, is_stale: false };
        avatar.turn(skeleton, gaze, &mut live);
        live.refresh();
    }

    pub(super) fn express(&self, weights: &mut [f32]) {
        if let Some(face) = &self.model.figure.avatar.face {
            self.expressions.iter().for_each(|&(index, weight)| weights[index] = weight);
            face.express(weights);
        }
    }
}
