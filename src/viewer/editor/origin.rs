//! What a document was opened from: files, or a folder of models.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::formats::{self, Format};
use crate::library::{self, Model};
use crate::scene::Models;
use crate::scene::play::open::{Opened, Playback};

/// The files and flags that a document was opened with, for opening it again.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub files: Vec<PathBuf>,
    pub playback: Playback,
    /// Set if the first file is one of a folder of models.
    pub gallery: Option<Gallery>,
}

impl Origin {
    pub fn of(files: Vec<PathBuf>) -> Self {
        Self { files, ..Self::default() }
    }

    /// Also lists the clips, which the window's own thread must not wait for.
    pub fn open(&self, models: &mut Models) -> Result<Opened> {
        let project = self.playback.project || self.files.first().is_some_and(|model| library::has_settings(model));
        let mut opened = Playback { project, ..self.playback.clone() }.open_starting_on(
            Model::first_added_clip,
            &self.files,
            models,
        )?;
        if opened.source.is_none() && !opened.scene.actors[0].model.springs().is_empty() {
            let mut spec = opened.scene.spec.clone();
            spec.actors[0].springs = true;
            opened.scene = opened.scene.rebuilt(spec)?;
        }
        opened.scene.list_clips();
        Ok(opened)
    }
}

/// A folder of models, shown one at a time.
#[derive(Clone, Debug)]
pub struct Gallery {
    /// The folder, and then the clips that every model gets.
    pub given: Vec<PathBuf>,
    playback: Playback,
    pub models: Arc<[PathBuf]>,
    pub shown: usize,
}

impl Gallery {
    /// `None` unless the first file is a folder.
    pub fn of(origin: &Origin) -> Result<Option<Self>> {
        let Some(folder) = origin.files.first().filter(|first| first.is_dir()) else { return Ok(None) };
        let (given, playback) = (origin.files.clone(), origin.playback.clone());
        Ok(Some(Self { given, playback, models: library::models_in(folder)?.into(), shown: 0 }))
    }

    /// From the last it goes round to the first.
    pub fn step(&mut self, by: i32) {
        self.shown = (self.shown as i64 + i64::from(by)).rem_euclid(self.models.len() as i64) as usize;
    }

    pub fn origin(&self) -> Origin {
        let files = [&self.models[self.shown]].into_iter().chain(&self.given[1..]).cloned().collect();
        Origin { files, playback: self.playback.clone(), gallery: Some(self.clone()) }
    }
}

pub fn is_scene(path: &Path) -> bool {
    matches!(formats::sniff(path), Ok(Format::Scene | Format::GodotScene))
}

/// Whether a path can only join a model, and not be opened by itself.
pub fn only_joins(path: &Path) -> bool {
    path.is_dir()
        || matches!(formats::sniff(path), Ok(Format::XnaXml | Format::Xnb | Format::UnityClip | Format::Controller))
}
