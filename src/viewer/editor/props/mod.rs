//! Props: models that another one carries on a bone.

mod job;
mod placing;

use std::path::PathBuf;

use super::Editor;
use super::jobs::{Job, Kind};
use super::selection::picking::Picked;
use crate::scene::Models;

pub use placing::{carrier, degrees, reattached, tidy};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prop {
    /// The next bone that is picked will carry the selected actor.
    AwaitBone,
    Detach,
}

impl Editor {
    pub(super) fn edit_prop(&mut self, prop: Prop) {
        match prop {
            Prop::AwaitBone => self.selection.awaits_a_bone ^= true,
            Prop::Detach => self.change(reattached(self.focus(), self.stage.frame(), None), false),
        }
    }

    /// On the selected bone.
    pub(super) fn add_prop(&mut self, path: PathBuf) {
        let bone = self.selection.bone();
        self.jobs.push(Job::new(Kind::Adding, move |base, progress| {
            job::add(&base.scene, base.actor, bone, &path, &mut Models::of(&base.scene).reporting(progress))
        }));
    }

    pub(super) fn attach(&mut self, picked: Option<Picked>) {
        let Some(Picked { actor, node, .. }) = picked.filter(|picked| picked.actor != self.selection.actor()) else {
            return self.notices.say("Click the model that is to carry it; Escape cancels");
        };
        self.selection.awaits_a_bone = false;
        self.notices.say(format!("Attached to {}", self.scene().actors[actor].model.figure.skeleton.name(node)));
        self.change(reattached(self.focus(), self.stage.frame(), Some((actor, node))), false);
    }
}
