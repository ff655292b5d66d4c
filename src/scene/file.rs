//! Opens scene files.

use std::path::Path;

use super::spec::{ActorSpec, SceneSpec, VERSION};
use super::{Models, Scene, toml_file};
use crate::error::{Locate, Result, ensure};
use crate::formats::files;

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
