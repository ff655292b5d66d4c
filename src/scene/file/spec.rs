//! A scene as its file spells it: plain data, with names and not indices.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::{ActorSpec, CameraSpec, Cue, toml_file};
use crate::error::{Result, ensure};
use crate::model::skinning::Skinning;

pub const VERSION: i64 = 1;
/// The lights that need no file.
pub const STUDIO: &str = "studio";
pub const SUN: &str = "sun";

pub fn is_a_file(light: &str) -> bool {
    ![STUDIO, SUN].contains(&light)
}

/// A light's name with its path, if it has one, put another way.
pub fn respelled_light(name: &str, respell: impl FnOnce(&str) -> String) -> String {
    if is_a_file(name) { respell(name) } else { name.to_owned() }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SceneSpec {
    pub version: i64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub skinning: Skinning,
    /// [`STUDIO`], [`SUN`] or a file.
    pub light: Option<String>,
    pub background: Option<String>,
    pub camera: Option<CameraSpec>,
    #[serde(default, rename = "actor")]
    pub actors: Vec<ActorSpec>,
    #[serde(default, rename = "cue", skip_serializing_if = "Vec::is_empty")]
    pub cues: Vec<Cue>,
}

impl SceneSpec {
    pub fn of(actor: ActorSpec) -> Self {
        Self {
            version: VERSION,
            skinning: Skinning::Linear,
            light: None,
            background: None,
            camera: None,
            actors: vec![actor],
            cues: Vec::new(),
        }
    }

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

    /// The keyboard keys of all actions and overrides.
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.actors
            .iter()
            .flat_map(|actor| {
                actor.actions.iter().map(|action| &action.key).chain(actor.overrides.iter().map(|item| &item.key))
            })
            .flatten()
    }

    /// The actor that a cue is for, if it exists.
    pub fn actor_of(&self, cue: &Cue) -> Option<usize> {
        self.actors.iter().position(|actor| cue.actor.as_ref().is_none_or(|name| actor.name == *name))
    }
}
