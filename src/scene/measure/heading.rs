//! Which way an actor faces, and how far it has come.

use glam::Vec3;

use crate::animation::Transform;
use crate::scene::{Actor, Frame, Scene};

impl Actor {
    /// How far a camera that follows goes up with a jump: enough to keep it in view, and little enough to show it.
    pub fn followed_rise(&self, time: f64) -> Vec3 {
        Vec3::Y * 0.6 * self.locomotion.flight(time).map_or(0.0, |flight| flight.height(time) as f32)
    }

    /// The way that the model faces, in its own axes.
    pub fn forward(&self) -> Vec3 {
        self.model.feet().map_or_else(|| self.up.rotation().inverse() * Vec3::Z, |feet| feet.forward)
    }

    /// Where a direction of the model points in the world, once root motion and steering have turned it.
    pub fn turned(&self, direction: Vec3, time: f64) -> Vec3 {
        let place = self.place(time, &mut Vec::new());
        (self.placement * place.matrix(self.up.ground())).transform_vector3(direction)
    }
}

impl Scene {
    /// From +Z to where the first actor's format says its front is.
    pub fn front(&self) -> glam::Quat {
        self.actors[0].model.figure.avatar.front()
    }

    /// Where an actor stands on its carrier or in the world, with its travel.
    pub(crate) fn placement(&self, frame: &Frame, index: usize) -> Transform {
        let actor = &self.actors[index];
        let world = frame.poses[index].world(actor.model.figure.skeleton.whole_model());
        let placement =
            actor.attached_to.map_or(world, |(carrier, node)| frame.poses[carrier].world(node).inverse() * world);
        // A carrier scaled to nothing has no inverse, and hides what it carries anyway.
        Transform::from_matrix(if placement.is_finite() { placement } else { actor.placement })
    }

    /// How far root motion has taken the first actor from its spot.
    pub(crate) fn wandered(&self, time: f64) -> Vec3 {
        let actor = &self.actors[0];
        let shift = actor.place(time, &mut Vec::new()).offset(actor.up.ground());
        Some(actor.placement.transform_vector3(shift) + actor.followed_rise(time))
            .filter(|shift| shift.is_finite())
            .unwrap_or_default()
    }
}
