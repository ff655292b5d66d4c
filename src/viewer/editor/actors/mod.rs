//! An actor's settings and layers.

pub mod edits;
pub mod springs;

use super::Editor;
use crate::scene::file::ActorSpec;

#[derive(Clone, Debug, PartialEq)]
pub enum ActorEdit {
    /// All the settings of the selected actor.
    Set(Box<ActorSpec>),
    Remove,
    AddLayer,
    RemoveLayer(usize),
}

impl Editor {
    pub(super) fn edit_actor(&mut self, edit: ActorEdit) {
        match edit {
            ActorEdit::Set(actor) => self.set_actor(*actor),
            ActorEdit::Remove => self.change(edits::without_actor(self.focus(), self.stage.frame()), false),
            ActorEdit::AddLayer => {
                let (spec, name) = edits::with_new_layer(self.focus());
                self.change(spec, false);
                self.selection.select_layer(usize::MAX, &self.document.scene);
                self.notices.say(format!("Added “{name}”: click a clip to play it there"));
            }
            ActorEdit::RemoveLayer(layer) => self.change(edits::without_layer(self.focus().on_layer(layer)), false),
        }
    }

    fn set_actor(&mut self, actor: ActorSpec) {
        let mut spec = self.scene().spec.clone();
        let old = &mut spec.actors[self.selection.actor()];
        if actor.root_motion != old.root_motion {
            self.stage.navigation.follow(actor.root_motion.travels());
        }
        if actor.up != old.up {
            self.stage.navigation.frame_soon();
        }
        *old = actor;
        self.change(spec, true);
    }
}
