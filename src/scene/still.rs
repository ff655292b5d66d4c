//! A scene that holds given poses.

use super::{Actor, Scene};
use crate::animation::{Clip, Play, Transform};
use crate::library::Found;

impl Scene {
    /// Each actor at a placement, in the first pose of a clip, with no layers, overrides or travel.
    pub(crate) fn holding(&self, poses: impl IntoIterator<Item = (Transform, Clip)>) -> Self {
        let mut scene = self.clone();
        for (actor, (placement, clip)) in scene.actors.iter_mut().zip(poses) {
            let Actor { attached_to, visible, hiding, up, .. } = actor.clone();
            *actor = Actor {
                placement: placement.matrix(),
                attached_to,
                visible,
                hiding,
                up,
                ..Actor::at_rest(actor.model.clone())
            };
            let clip = actor.clips.add(Found::of_no_file(clip), &actor.model);
            actor.start(0, Play::looped(clip, 0.0), false);
            actor.plan();
        }
        scene
    }
}
