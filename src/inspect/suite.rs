//! The suite file, and where its baselines live.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::guard::{MODEL_EXTENSION, MOTION_EXTENSION};
use super::shot::Shot;
use crate::error::{Locate, Result, ensure, error};
use crate::formats::files;
use crate::scene::file::toml_file::{self, Under, require};
use crate::scene::file::toml_merge;

pub const DEFAULT_FILE: &str = "rigview.toml";
const VERSION: i64 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteSpec {
    version: i64,
    #[serde(default, rename = "shot")]
    shots: Vec<Shot>,
}

pub struct Suite {
    pub path: PathBuf,
    pub shots: Vec<Shot>,
}

impl Suite {
    pub fn read(path: &Path) -> Result<Self> {
        if !path.exists() {
            return Err(error!("there is no such suite; `rigview test --init FILES` writes one")).in_file(path);
        }
        Ok(Self { path: path.into(), shots: parse(&files::read_text(path)?).in_file(path)?.shots })
    }

    /// Adds a shot to a suite, which is made if need be, and numbers its name if that is taken.
    /// Returns the name.
    pub fn add(path: &Path, mut shot: Shot) -> Result<String> {
        let text = if path.exists() { files::read_text(path)? } else { format!("version = {VERSION}\n") };
        let old = parse(&text).in_file(path)?;
        shot.name = crate::text::unused_name(&shot.name, |name| old.shots.iter().any(|other| other.name == name));
        let (name, mut new) = (shot.name.clone(), old.clone());
        new.shots.push(shot);
        files::write(path, toml_merge::rewritten(&text, &old, &new)?.as_bytes())?;
        Ok(name)
    }

    pub fn folder(&self) -> &Path {
        files::folder_of(&self.path)
    }

    pub fn baseline_folder(&self) -> PathBuf {
        self.path.with_extension("baselines")
    }

    pub fn baseline_path(&self, shot: &str, clip: Option<&str>, moment: &str) -> PathBuf {
        self.stored_path([Some(shot), clip, Some(moment)], "png")
    }

    pub fn motion_path(&self, shot: &str, clip: Option<&str>) -> PathBuf {
        self.stored_path([Some(shot), clip, None], MOTION_EXTENSION)
    }

    pub fn model_path(&self, shot: &str) -> PathBuf {
        self.stored_path([Some(shot), None, None], MODEL_EXTENSION)
    }

    /// Only letters and digits of the names reach the path, so no name can lead out of the folder.
    /// The hash keeps names apart that differ in anything else, letter case included.
    fn stored_path(&self, names: [Option<&str>; 3], extension: &str) -> PathBuf {
        let parts = || names.into_iter().flatten();
        let slug = |part: &str| {
            part.chars()
                .take(40)
                .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
                .collect::<String>()
        };
        // FNV-1a, since the standard hasher may change between releases.
        let hash = parts()
            .flat_map(|part| part.bytes().chain([0]))
            .fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        self.baseline_folder()
            .join(format!("{}-{hash:08x}.{extension}", parts().map(slug).collect::<Vec<_>>().join("-")))
    }
}

fn parse(text: &str) -> Result<SuiteSpec> {
    ensure!(
        !text.lines().any(|line| line.trim() == "[[actor]]"),
        "this is a scene, not a suite; `rigview test --init` writes a suite for it"
    );
    let spec: SuiteSpec = toml_file::parse(text, VERSION)?;
    let mut names = HashSet::new();
    for (index, shot) in spec.shots.iter().enumerate() {
        let checked = shot
            .check()
            .and_then(|()| require(names.insert(&shot.name), "name", format!("two shots are named {:?}", shot.name)));
        checked.under(index).under("shot").map_err(|fault| fault.located(Some(text)))?;
    }
    Ok(spec)
}
