//! A folder of models, shown one at a time.

use std::path::PathBuf;
use std::sync::Arc;

use super::Origin;
use crate::error::Result;
use crate::library;
use crate::scene::Playback;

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
