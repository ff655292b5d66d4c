//! Changes to actors and layers, and undoing them.

use super::command::Edit;
use super::state::State;
use crate::animation::retarget::Humanoid;
use crate::animation::root_motion::RootMotion;
use crate::model::skinning::Skinning;
use crate::scene::spec::{Layer, SceneSpec};

impl State {
    pub fn edit(&mut self, edit: Edit) {
        let mut spec = self.scene().spec.clone();
        let is_gesture = matches!(edit, Edit::SetActor(_));
        match edit {
            Edit::SetActor(actor) => {
                if actor.root_motion != spec.actors[self.actor].root_motion {
                    self.navigation.following = actor.root_motion == RootMotion::Accumulate;
                }
                self.navigation.wants_framing |= actor.up != spec.actors[self.actor].up;
                spec.actors[self.actor] = *actor;
            }
            Edit::RemoveActor if spec.actors.len() > 1 => {
                spec.cues.retain(|cue| self.scene().spec.actor_of(cue) != Some(self.actor));
                let removed = spec.actors.remove(self.actor);
                spec.actors
                    .iter_mut()
                    .for_each(|actor| drop(actor.attach.take_if(|attach| attach.actor == removed.name)));
            }
            Edit::AddLayer => return self.add_layer(spec),
            Edit::RemoveLayer(layer) if layer > 0 && layer < self.selected().layers.len() => {
                let actor = &mut spec.actors[self.actor];
                let name = Some(actor.layers.remove(layer).name);
                let (gone, kept): (Vec<_>, Vec<_>) = actor.actions.drain(..).partition(|action| action.layer == name);
                actor.actions = kept;
                spec.cues.retain(|cue| {
                    self.scene().spec.actor_of(cue) != Some(self.actor)
                        || (cue.layer != name && gone.iter().all(|action| action.name != cue.action))
                });
            }
            Edit::RemoveActor | Edit::RemoveLayer(_) => {}
            Edit::SetSkinning(skinning) => spec.skinning = skinning,
            Edit::ToggleSkinning => {
                spec.skinning =
                    if spec.skinning == Skinning::Linear { Skinning::DualQuaternion } else { Skinning::Linear };
                self.say(if spec.skinning == Skinning::Linear {
                    "Linear skinning"
                } else {
                    "Dual quaternion skinning"
                });
            }
            Edit::EndGesture => return self.document.end_gesture(),
            Edit::Undo | Edit::Redo => {
                let (done, nothing) =
                    if edit == Edit::Undo { ("Undone", "Nothing to undo") } else { ("Redone", "Nothing to redo") };
                let step = self.document.step(edit == Edit::Undo);
                self.say(if step.is_some() { done } else { nothing });
                return step.into_iter().for_each(|spec| self.show(spec));
            }
        }
        self.change(spec, is_gesture);
    }

    /// On a humanoid the first new layer is the upper body, which is what people try first.
    fn add_layer(&mut self, mut spec: SceneSpec) {
        let (skeleton, actor) = (&self.selected().model.skeleton, &mut spec.actors[self.actor]);
        actor.layers = actor.layers_or_base();
        let chest = Humanoid::find(skeleton)
            .ok()
            .and_then(|body| body.spine.get(body.spine.len().saturating_sub(1) / 2).copied());
        let chest = chest.filter(|_| actor.layers.iter().all(|layer| layer.mask.is_empty()));
        let mut names = chest
            .map(|_| "upper body".to_owned())
            .into_iter()
            .chain((actor.layers.len() + 1..).map(|number| format!("layer {number}")));
        let name = names.find(|name| actor.layers.iter().all(|layer| layer.name != *name)).unwrap_or_default();
        actor.layers.push(Layer {
            mask: chest.iter().map(|&node| skeleton.name(node).to_owned()).collect(),
            ..Layer::new(&name)
        });
        self.change(spec, false);
        self.layer = self.selected().layers.len() - 1;
        self.say(format!("Added “{name}”: click a clip to play it there"));
    }
}
