//! What a controller lends to an actor. It stands in the actor's spec while it plays, and is never saved, so that a scene
//! follows its project.

use std::path::Path;

use super::actor::{ActorSpec, Lent};
use super::toml_file::{Fault, require};
use crate::formats::{files, godot};
use crate::library::Model;

/// The lent ones first, each giving way to one of the actor's own that has its name.
fn merged<T: Clone, K: PartialEq>(own: &mut Vec<T>, lent: &[T], name: impl Fn(&T) -> &K) {
    let mut rest = std::mem::take(own);
    for item in lent {
        let rival = rest.iter().position(|own| name(own) == name(item));
        own.push(rival.map_or_else(|| item.clone(), |rival| rest.remove(rival)));
    }
    own.append(&mut rest);
}

impl ActorSpec {
    /// Takes this in place of what it was lent before.
    pub fn borrow(&mut self, lent: Lent) -> Result<(), Fault> {
        let is_intact = self
            .lent
            .as_ref()
            .is_none_or(|old| self.machines.starts_with(&old.machines) && self.spaces.starts_with(&old.spaces));
        let advice =
            "change it in the engine, or make a scene of your own with `rigview convert MODEL CONTROLLER -o hero.toml`";
        require(is_intact, "controller", format_args!("this graph is the controller's; {advice}"))?;
        self.give_back();
        merged(&mut self.layers, &lent.layers, |layer| &layer.name);
        merged(&mut self.clip_entries, &lent.clip_entries, |entry| &entry.name);
        merged(&mut self.actions, &lent.actions, |action| &action.name);
        self.spaces.splice(0..0, lent.spaces.iter().cloned());
        self.machines.splice(0..0, lent.machines.iter().cloned());
        self.parameters = lent.parameters.clone().into_iter().chain(std::mem::take(&mut self.parameters)).collect();
        self.lent = Some(lent.into());
        Ok(())
    }

    /// Leaves only what is its own.
    pub fn give_back(&mut self) {
        let Some(lent) = self.lent.take() else { return };
        self.layers.retain(|layer| !lent.layers.contains(layer));
        self.spaces.retain(|space| !lent.spaces.contains(space));
        self.machines.retain(|machine| !lent.machines.contains(machine));
        self.clip_entries.retain(|entry| !lent.clip_entries.contains(entry));
        self.actions.retain(|action| !lent.actions.contains(action));
        self.parameters.retain(|name, value| lent.parameters.get(name) != Some(value));
    }

    /// Drops the way in which it played, for that of a controller.
    pub fn hand_over_to(&mut self, controller: String) {
        self.give_back();
        self.controller = Some(controller);
        (self.layers, self.spaces, self.machines, self.actions) = Default::default();
        (self.parameters, self.drive) = Default::default();
    }

    /// Makes it all its own, and follows the controller no more. Its paths are relative to `folder`.
    pub fn keep_what_is_lent(&mut self, model: &Model, folder: &Path) -> Result<(), Fault> {
        let controller = self.controller.take();
        self.project |= controller.is_some();
        // A Godot scene goes on giving its clips.
        if let Some(scene) = controller.filter(|path| godot::is_a_scene(path.as_ref())) {
            let own = model.controller().and_then(|controller| controller.graph.model.as_deref()).map(files::resolved);
            let is_own = self.model == scene || own == Some(files::resolved(&files::find_or_join(folder, &self.model)));
            require(is_own, "model", "a Godot scene is converted only with the model that it instances")?;
            self.model = scene;
        }
        self.lent = None;
        self.clips.extend(model.controller_files().map(|file| files::relative(folder, file)));
        Ok(())
    }
}
