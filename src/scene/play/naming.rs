//! Keeps a clip's name meaning the same clip while files come and go.

use std::collections::BTreeMap;

use super::{Actor, Scene};
use crate::library::{ClipId, Model};
use crate::scene::file::{ActorSpec, SceneSpec};

impl Scene {
    /// The scene as it should be stored: each clip by its listed name, tied to its file.
    pub(crate) fn lasting_spec(&self) -> SceneSpec {
        let mut spec = self.spec.clone();
        for (index, actor) in self.actors.iter().enumerate() {
            let listed: BTreeMap<&str, String> =
                actor.clips_of_files().map(|(written, id)| (written, actor.model.name_of(id))).collect();
            let tie =
                |(written, id): (&str, ClipId)| Some((listed[written].clone(), actor.model.label_of(id)?.to_owned()));
            let respell =
                |name: &mut String| listed.get(name.as_str()).into_iter().for_each(|listed| name.clone_from(listed));
            spec.actors[index].clip_files = actor.clips_of_files().filter_map(tie).collect();
            spec.rename_clips(index, |name| listed.get(name).cloned());
            for entry in &mut spec.actors[index].clip_entries {
                respell(entry.from.as_mut().unwrap_or(&mut entry.name));
            }
        }
        spec
    }
}

impl Actor {
    /// Each name that the scene has for a clip of the files.
    pub fn clips_of_files(&self) -> impl Iterator<Item = (&str, ClipId)> {
        let edited = self.model.edits.all().map(|(spec, edited)| (spec.source().as_str(), edited.source));
        self.clips.named().map(|(name, found)| (name, found.id)).chain(edited).filter(|(_, id)| !id.is_derived())
    }

    /// Ties to its file each name that would mean something else in `model`, which is this actor's with other files.
    pub fn keep_meanings(&self, spec: &mut ActorSpec, model: &Model) {
        for (name, id) in self.clips_of_files() {
            let Some(label) = self.model.label_of(id) else { continue };
            if spec.file_of(name).is_none() && !model.means_only(name, label) {
                spec.clip_files.insert(name.to_owned(), label.to_owned());
            }
        }
    }
}
