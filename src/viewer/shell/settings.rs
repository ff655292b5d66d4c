//! What the window remembers between runs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::export::convert::Target;
use crate::formats::files;
use crate::scene::file::toml_file;

const VERSION: i64 = 1;
const MAX_RECENT: usize = 10;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    version: i64,
    /// In logical pixels.
    pub window: [u32; 2],
    /// Newest first; each is a scene, or a model and its clips.
    pub recent: Vec<Vec<PathBuf>>,
    /// What the last export was for.
    pub export_for: Option<Target>,
    #[serde(skip)]
    path: Option<PathBuf>,
    #[serde(skip)]
    is_left_alone: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: VERSION,
            window: [1280, 720],
            recent: Vec::new(),
            export_for: None,
            path: None,
            is_left_alone: false,
        }
    }
}

impl Settings {
    /// A file that is broken or from a later release is neither used nor overwritten.
    pub fn load() -> Self {
        let path =
            directories::ProjectDirs::from("", "", "rigview").map(|folders| folders.config_dir().join("settings.toml"));
        match path
            .as_ref()
            .filter(|path| path.exists())
            .map(|path| toml_file::parse::<Self>(&files::read_text(path)?, VERSION))
        {
            Some(Ok(read)) => Self { path, ..read },
            Some(Err(_)) => Self { path, is_left_alone: true, ..Self::default() },
            None => Self { path, ..Self::default() },
        }
    }

    pub fn add_recent(&mut self, given: &[PathBuf]) {
        if given.first().is_some_and(|first| first.exists()) {
            let opened: Vec<PathBuf> = given.iter().map(|path| files::resolved(path)).collect();
            self.recent.retain(|known| *known != opened);
            self.recent.insert(0, opened);
            self.recent.truncate(MAX_RECENT);
        }
    }

    /// Has `save` write a scene beside the settings, and puts that first among the recent files.
    pub fn rescue<T>(&mut self, save: impl FnOnce(&Path) -> Result<T>) {
        let Some(folder) = self.path.as_deref().map(files::folder_of) else { return };
        let path = files::unused(folder, "unsaved", "toml");
        if save(&path).is_ok() {
            self.add_recent(&[path]);
        }
    }

    /// A home that cannot be written to is no reason to trouble anyone.
    pub fn save(&self) {
        if let Some((path, text)) =
            self.path.as_ref().filter(|_| !self.is_left_alone).zip(toml_file::to_text(self).ok())
        {
            _ = files::write(path, text.as_bytes());
        }
    }
}
