//! Keeps a clip's name meaning the same clip while files come and go.

use std::collections::BTreeMap;

use super::spec::{ActorSpec, SceneSpec};
use super::{Actor, Scene};
use crate::library::Model;

impl Scene {
    /// The scene as it should be stored: each clip by its listed name, tied to its file.
    pub(crate) fn lasting_spec(&self) -> SceneSpec {
        let mut spec = self.spec.clone();
        for (index, actor) in self.actors.iter().enumerate() {
            let listed: BTreeMap<&str, String> =
                actor.clips.named().map(|(written, found)| (written, actor.model.name_of(found.id))).collect();
            let tie = |(written, found): (&str, &crate::library::Found)| {
                Some((listed[written].clone(), actor.model.label_of(found.id)?.to_owned()))
            };
            spec.actors[index].clip_files = actor.clips.named().filter_map(tie).collect();
            let cues = spec.cues.iter_mut().filter(|cue| self.spec.actor_of(cue) == Some(index));
            let ActorSpec { actions, spaces, clip_notes, .. } = &mut spec.actors[index];
            let played = cues.chain(actions).filter_map(|cue| cue.play.as_mut());
            let sampled = spaces.iter_mut().flat_map(|space| &mut space.samples).map(|sample| &mut sample.clip);
            let played = played.filter(|name| !self.spec.actors[index].has_space(name));
            for name in played.chain(sampled).chain(clip_notes.iter_mut().map(|clip| &mut clip.name)) {
                if let Some(listed) = listed.get(name.as_str()) {
                    name.clone_from(listed);
                }
            }
        }
        spec
    }
}

impl Actor {
    /// Ties to its file each name that would mean something else in `model`, which is this actor's with other files.
    pub fn keep_meanings(&self, spec: &mut ActorSpec, model: &Model) {
        for (name, found) in self.clips.named() {
            let Some(label) = self.model.label_of(found.id) else { continue };
            if spec.file_of(name).is_none() && !model.means_only(name, label) {
                spec.clip_files.insert(name.to_owned(), label.to_owned());
            }
        }
    }
}
