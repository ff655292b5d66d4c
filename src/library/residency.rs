//! Which of a model's clips are in memory, and reading ahead.

use std::sync::Arc;

use super::clip_file::{ClipId, Found, Loaded};
use super::{Model, Progress};

impl Model {
    /// `None` until its file has been read.
    pub(crate) fn duration_of(&self, id: ClipId) -> Option<f32> {
        let in_its_file = || self.pack.files[id.file].summary.get()?.as_ref().ok()?.durations.get(id.take).copied();
        self.edits.clip(id).map(|edited| edited.clip().duration).or_else(in_its_file)
    }

    /// Whether [`Self::find_clip`] would answer without reading a file.
    pub(crate) fn has_at_hand(&self, name: &str, tied_to: Option<&str>) -> bool {
        let is_read = |id: ClipId| self.pack.at_hand(id.file).is_some();
        self.edits.named(name).is_some() || self.pack.already_looked_up(name, tied_to).is_some_and(is_read)
    }

    pub(crate) fn clip_at_hand(&self, id: ClipId) -> Option<Found> {
        let in_its_file =
            || self.pack.at_hand(id.file).filter(|file| id.take < file.clips.len()).map(|file| Found { id, file });
        self.edits.clip(id).cloned().or_else(in_its_file)
    }

    /// The files whose clips are in memory.
    pub(crate) fn at_hand(&self) -> Vec<Arc<Loaded>> {
        self.pack.listed().filter_map(|(file, _)| self.pack.at_hand(file)).collect()
    }

    /// Changes whenever a file has been read.
    pub(crate) fn news(&self) -> usize {
        self.pack.news()
    }

    pub(crate) fn file_count(&self) -> usize {
        self.pack.listed().count()
    }

    /// Makes a clip ready to be cued by its name at once.
    pub(crate) fn read_ahead(&self, id: ClipId) {
        if self.clip(id).is_ok() {
            _ = self.look_up(&self.name_of(id), None);
        }
    }

    /// Reads one more file of a pack that is small enough to be read whole. Returns whether there was one.
    pub(crate) fn read_on(&self) -> bool {
        let unread = self.pack.listed().find(|(_, file)| self.pack.is_modest() && file.summary.get().is_none());
        unread.map(|(file, _)| self.pack.load(file)).is_some()
    }

    pub(crate) fn read_all(&self, progress: Progress) {
        self.pack.read_all(0..self.pack.files.len(), progress);
    }
}
