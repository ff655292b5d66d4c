//! The models and files of a scene, with their warnings and credits.

use std::path::PathBuf;

use crate::library::Model;
use crate::scene::Scene;

impl Scene {
    /// Of the files that its models have read.
    pub(crate) fn warnings(&self) -> Vec<String> {
        self.models()
            .flat_map(|model| model.warnings_so_far().iter().map(ToString::to_string).collect::<Vec<_>>())
            .collect()
    }

    /// Glances at every clip file, so that no later use of a list has to.
    pub(crate) fn list_clips(&self) {
        self.models().for_each(|model| drop(model.listing()));
    }

    /// Each model once, however many actors show it.
    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> {
        let mut seen = std::collections::HashSet::new();
        self.actors.iter().map(|actor| &*actor.model).filter(move |model| seen.insert(std::ptr::from_ref(*model)))
    }

    /// The notices of the first actors' files, each once. Whatever is made of those files carries it.
    pub(crate) fn credit_for(&self, actors: usize) -> Option<String> {
        let mut seen = std::collections::HashSet::new();
        let all = self.actors.iter().take(actors).flat_map(|actor| actor.model.copyrights());
        let notices: Vec<&str> = all.filter(|notice| seen.insert(*notice)).collect();
        (!notices.is_empty()).then(|| notices.join("; "))
    }

    pub(crate) fn credit(&self) -> Option<String> {
        self.credit_for(self.actors.len())
    }

    /// Every file and folder that the models were read from.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.models().flat_map(Model::files)
    }
}
