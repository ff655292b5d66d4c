//! The one function from a scene and a time to palettes.

use std::sync::Arc;

use glam::Mat4;

use super::pose::Placed;
use super::{Actor, Pose, Scene};
use crate::animation::Evaluator;

/// The poses of all the actors of a [`Scene`]. Keep one and pass it in again: it is the working memory.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub(crate) poses: Vec<Pose>,
}

impl Frame {
    /// One for each actor, in the order of the scene file.
    pub fn poses(&self) -> &[Pose] {
        &self.poses
    }
}

impl Scene {
    /// Fills `frame` with the pose at `time`. What was asked for before makes no difference.
    pub fn pose(&self, time: f64, frame: &mut Frame) {
        self.fill(frame, |pose, actor, placement| {
            Evaluator::with(|evaluator| {
                actor.swing(&mut pose.placed, evaluator, time, &|time, evaluator| {
                    self.placed_at(actor, time, evaluator)
                });
                pose.update(evaluator, actor.at(time), time, placement);
            });
        });
    }

    /// An actor's placement on its carrier, whose own springs play no part.
    fn placed_at(&self, actor: &Actor, time: f64, evaluator: &mut Evaluator) -> Mat4 {
        let Some((carrier, node)) = actor.attached_to else { return actor.placement };
        let (carrier, mut placed) = (&self.actors[carrier], Placed::default());
        let placement = self.placed_at(carrier, time, evaluator);
        placed.update(evaluator, carrier.at(time), time, &placement);
        placed.world.matrix(&carrier.model.figure.skeleton, node) * actor.placement
    }

    pub(crate) fn frame_at(&self, time: f64) -> Frame {
        let mut frame = Frame::default();
        self.pose(time, &mut frame);
        frame
    }

    pub(super) fn fill(&self, frame: &mut Frame, update: impl Fn(&mut Pose, &Actor, &Mat4)) {
        let fits = frame.poses.len() == self.actors.len()
            && frame.poses.iter().zip(&self.actors).all(|(pose, actor)| Arc::ptr_eq(&pose.figure, &actor.model.figure));
        if !fits {
            frame.poses = self.actors.iter().map(Pose::keeping_locals).collect();
        }
        for &index in &self.order {
            let actor = &self.actors[index];
            let carrier = actor.attached_to.map_or(Mat4::IDENTITY, |(carrier, node)| frame.poses[carrier].world(node));
            update(&mut frame.poses[index], actor, &(carrier * actor.placement));
        }
    }
}
