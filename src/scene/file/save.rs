//! Saves scene files.

use std::path::Path;

use super::{ActorSpec, SceneSpec, is_a_file, toml_file, toml_merge};
use crate::error::Result;
use crate::formats::files;

impl SceneSpec {
    /// Rewrites its paths, which are relative to `from`, for a file in `to`.
    pub fn rebase(&mut self, from: &Path, to: &Path) {
        if files::resolved(from) != files::resolved(to) {
            self.paths_mut().for_each(|path| *path = files::relative(to, &files::find_or_join(from, path)));
        }
    }

    /// Spells its paths so that a file in `folder` works on any machine, but for those that `old_text` has.
    pub fn make_portable(&mut self, folder: &Path, old_text: Option<&str>) {
        let mut old = old_text.and_then(|text| Self::parse(text).ok());
        let written: Vec<_> = old.iter_mut().flat_map(Self::paths_mut).collect();
        for path in self.paths_mut().filter(|path| !written.contains(path)) {
            *path = files::relative(folder, &files::find_or_join(folder, path));
        }
    }

    fn paths_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let light = self.light.as_mut().filter(|light| is_a_file(light));
        self.actors.iter_mut().flat_map(ActorSpec::paths_mut).chain(light)
    }

    /// Writes the file whole or not at all. `old_text` is the scene that this one was edited from:
    /// its comments and layout are kept.
    pub fn save(&self, path: &Path, old_text: Option<&str>) -> Result<String> {
        let mut own = self.clone();
        own.actors.iter_mut().for_each(ActorSpec::give_back);
        own.write(path, old_text)
    }

    fn write(&self, path: &Path, old_text: Option<&str>) -> Result<String> {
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
