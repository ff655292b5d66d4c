//! Saves scene files.

use std::path::Path;

use super::spec::{ActorSpec, SceneSpec, respelled_light};
use super::{toml_file, toml_merge};
use crate::error::Result;
use crate::formats::files;

impl SceneSpec {
    /// Rewrites its paths, which are relative to `from`, for a file in `to`.
    pub fn rebase(&mut self, from: &Path, to: &Path) {
        if files::resolved(from) != files::resolved(to) {
            let rebased = |path: &str| files::relative(to, &files::find_or_join(from, path));
            self.actors.iter_mut().flat_map(ActorSpec::paths_mut).for_each(|path| *path = rebased(path));
            self.light = self.light.as_ref().map(|light| respelled_light(light, rebased));
        }
    }

    /// Writes the file whole or not at all. `old_text` is the scene that this one was edited from:
    /// its comments and layout are kept.
    pub fn save(&self, path: &Path, old_text: Option<&str>) -> Result<String> {
        let keeping_comments =
            old_text.and_then(|text| toml_merge::rewritten(text, &Self::parse(text).ok()?, self).ok());
        // The merged text is proved by reading it back; a plain file is better than a wrong one.
        let text = keeping_comments
            .filter(|text| Self::parse(text).is_ok_and(|read| read == *self))
            .map_or_else(|| toml_file::to_text(self), Ok)?;
        files::write(path, text.as_bytes())?;
        Ok(text)
    }
}
