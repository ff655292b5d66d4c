//! Opens and saves scene files.

use std::path::Path;

use super::spec::{ActorSpec, SceneSpec, VERSION};
use super::{Models, Scene, toml_file, toml_merge};
use crate::error::{Locate, Result, ensure};
use crate::formats::files;

const BUILT_IN_SCENE: &str = include_str!("../../assets/character.toml");

impl SceneSpec {
    pub fn parse(text: &str) -> Result<Self> {
        ensure!(
            !text.lines().any(|line| line.trim() == "[[shot]]"),
            "this is a test suite, not a scene; run it with `rigview test`"
        );
        let mut spec: Self = toml_file::parse(text, VERSION)?;
        spec.actors
            .iter_mut()
            .filter(|actor| actor.name.is_empty())
            .for_each(|actor| actor.name = ActorSpec::name_for(&actor.model));
        Ok(spec)
    }

    /// The built-in character with layers, keys and a slider to try.
    pub fn built_in() -> Result<Self> {
        Self::parse(BUILT_IN_SCENE)
    }

    /// Rewrites its paths, which are relative to `from`, for a file in `to`.
    pub fn rebase(&mut self, from: &Path, to: &Path) {
        if files::resolved(from) != files::resolved(to) {
            for path in self.actors.iter_mut().flat_map(ActorSpec::paths_mut) {
                *path = files::relative(to, &files::find_or_join(from, path));
            }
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

impl Scene {
    /// Loads a scene file with its models and clips.
    ///
    /// # Errors
    /// A mistake in the file is reported with its line and the nearest valid name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = files::read_text(path)?;
        let build = |spec: SceneSpec| {
            Self::build(spec, files::folder_of(path), &mut Models::default())
                .map_err(|fault| fault.located(Some(&text)))
        };
        SceneSpec::parse(&text).and_then(build).in_file(path)
    }
}
