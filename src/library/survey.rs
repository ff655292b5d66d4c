//! What the window and the commands ask of a model's clips as a whole.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::clip_file::{ClipId, Found, Loaded, Role, Summary};
use super::{Model, Progress};
use crate::error::{Locate, Result, ensure, error};
use crate::formats::WarningKind;
use crate::text;

impl Model {
    /// The name that finds a clip and no other.
    pub(crate) fn name_of(&self, id: ClipId) -> String {
        // A clip that has been replaced is listed no more, but is still what its entry starts from.
        let in_an_entry = self.edits.all().find_map(|(spec, edited)| match id {
            _ if id.is_derived() => (edited.id == id).then_some(&spec.name),
            _ => (spec.replace && edited.source == id).then_some(spec.source()),
        });
        if let Some(name) = in_an_entry {
            return name.clone();
        }
        let file = &self.pack.files[id.file];
        let take = file.takes().get(id.take).map_or("", String::as_str);
        // The model's own clips spare a large pack from being listed.
        if file.is_model() && file.plain_name(take, file.takes().len() == 1) == take {
            return take.to_owned();
        }
        // A file that was given twice is listed where it came first.
        let first = (file.role == Role::Repeat)
            .then(|| self.pack.listed().find(|(_, other)| other.name() == file.name()))
            .flatten();
        let id = ClipId { file: first.map_or(id.file, |(index, _)| index), ..id };
        self.listing().name_of(id).unwrap_or(take).to_owned()
    }

    /// Whether the list has this name, and for a clip of this file.
    pub(crate) fn means_only(&self, name: &str, label: &str) -> bool {
        self.listing().entries.iter().any(|entry| entry.name == name && self.label_of(entry.id) == Some(label))
    }

    /// The clip that a baseline of this name was made from, if it is still there. It warns of nothing.
    pub(crate) fn former_owner(&self, name: &str, label: Option<&str>) -> Option<ClipId> {
        match label {
            Some(label) => self.pack.answering_in_file(name, label).ok()?.pop(),
            None => self.pack.as_first_released(name).or_else(|| self.pack.take_named(0, name).ok()?),
        }
    }

    /// The path of a clip's file below the folder that was given; `None` for the model's own clips.
    pub(crate) fn label_of(&self, id: ClipId) -> Option<&str> {
        (id.file > 0).then(|| self.pack.files[id.file].label.as_str())
    }

    pub(crate) fn file_name_of(&self, id: ClipId) -> &str {
        self.pack.files[id.file].name()
    }

    /// `None` until its file has been read.
    pub(crate) fn duration_of(&self, id: ClipId) -> Option<f32> {
        let in_its_file = || self.pack.files[id.file].summary.get()?.as_ref().ok()?.durations.get(id.take).copied();
        self.edits.clip(id).map(|edited| edited.clip().duration).or_else(in_its_file)
    }

    pub(crate) fn first_clip(&self) -> Option<ClipId> {
        self.pack.nth(0, 0)
    }

    /// The first clip of the files after the model, which is why they were given; else the model's first.
    pub(crate) fn first_added_clip(&self) -> Option<ClipId> {
        self.pack.nth(1, 0).or_else(|| self.first_clip())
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

    /// Visits every clip on all cores, holding few at a time. Returns each one's name with its result.
    pub(crate) fn map_clips<T: Send>(
        &self,
        progress: Progress,
        visit: impl Fn(&Found) -> T + Sync,
    ) -> Vec<(String, T)> {
        let files: Vec<usize> = self.pack.listed().map(|(file, _)| file).collect();
        let results = self.pack.visit(&files, progress, |file, loaded| {
            let ids = (0..loaded.clips.len()).map(|take| ClipId { file, take });
            let derived = self.edits.all().map(|(_, edited)| edited.id).filter(|id| id.is_derived() && id.file == file);
            let found = |id: ClipId| self.edits.clip(id).cloned().unwrap_or_else(|| Found { id, file: loaded.clone() });
            ids.chain(derived)
                .filter(|&id| !self.edits.is_replaced(id))
                .map(|id| (id, visit(&found(id))))
                .collect::<Vec<_>>()
        });
        let listing = self.listing();
        let placed = |(id, result): (ClipId, T)| Some((listing.position(id)?, result));
        let mut results: Vec<(usize, T)> = results.into_iter().flatten().filter_map(placed).collect();
        results.sort_by_key(|(place, _)| *place);
        results.into_iter().map(|(place, result)| (listing.entries[place].name.clone(), result)).collect()
    }

    /// The clips that some patterns choose, in the order of the list. `*` stands for any text, and passes over the
    /// clips that are left out of the export.
    pub(crate) fn matching(&self, patterns: &[String], progress: Progress) -> Result<Vec<ClipId>> {
        if patterns.iter().any(|pattern| pattern.contains('*')) {
            self.read_all(progress);
        }
        let (listing, mut chosen) = (self.listing(), BTreeSet::new());
        for pattern in patterns {
            if !pattern.contains('*') || listing.entries.iter().any(|entry| entry.name == *pattern) {
                chosen.insert(self.look_up(pattern, None).at(|| "--clips matches nothing")?);
                continue;
            }
            let fitting = || listing.entries.iter().filter(|entry| text::fits(pattern, &entry.name));
            let exported: Vec<ClipId> = fitting().map(|entry| entry.id).filter(|&id| self.is_exported(id)).collect();
            ensure!(
                fitting().next().is_none() || !exported.is_empty(),
                "{pattern:?} matches only clips with export = false"
            );
            let names = || text::list(listing.entries.iter().map(|entry| &entry.name));
            ensure!(!exported.is_empty(), "the pattern {pattern:?} matches no clip; there are {}", names());
            chosen.extend(exported);
        }
        let mut chosen: Vec<ClipId> = chosen.into_iter().collect();
        chosen.sort_by_key(|&id| self.listing().position(id));
        Ok(chosen)
    }

    pub(crate) fn is_exported(&self, id: ClipId) -> bool {
        self.edits.of(id).is_none_or(|(spec, _)| spec.export != Some(false))
    }

    /// Every clip, or of a large pack those of some files from all over it.
    pub(crate) fn sample_of_clips(&self) -> Vec<Found> {
        const FILES: usize = 48;
        let step = if self.pack.is_modest() { 1 } else { self.pack.files.len() / FILES };
        let files: Vec<usize> = self.pack.listed().map(|(file, _)| file).step_by(step).collect();
        let clips = self.pack.visit(&files, &|_| {}, |file, loaded| {
            (0..loaded.clips.len()).filter_map(|take| self.clip(ClipId { file, take }).ok()).collect::<Vec<_>>()
        });
        clips.into_iter().flatten().collect()
    }

    /// Fails if the file with this label is there, but of no use.
    pub(crate) fn require_file(&self, label: &str) -> Result<()> {
        self.pack
            .listed()
            .filter(|(_, file)| file.label == label)
            .try_for_each(|(file, _)| self.pack.summary(file).map(drop))
    }

    /// Fails if a file or folder has turned out to be of no use: for commands that answer for the whole pack.
    pub(crate) fn require_every_file(&self) -> Result<()> {
        let mut unusable = self.pack.warnings();
        unusable.retain(|warning| warning.kind == WarningKind::Unusable);
        match &unusable[..] {
            [] => Ok(()),
            [only] => Err(error!("{}", only.text)).in_file(&only.file),
            [first, others @ ..] => {
                let names = text::list(others.iter().map(|other| other.file.display().to_string()));
                let count = text::count(others.len(), "more file");
                Err(error!("{}\n{count} cannot be used: {names}", first.text)).in_file(&first.file)
            }
        }
    }

    /// Of the model and of the clip files that have been read, each once.
    pub(crate) fn copyrights(&self) -> Vec<&str> {
        let of_clips = self.summaries().filter_map(|summary| summary.copyright.as_deref());
        let mut seen = BTreeSet::new();
        self.figure
            .metadata
            .copyright
            .as_deref()
            .into_iter()
            .chain(of_clips)
            .filter(|text| seen.insert(*text))
            .collect()
    }

    #[cfg(test)]
    pub(crate) fn every_clip(&self) -> Vec<Arc<crate::animation::Clip>> {
        self.map_clips(&|_| {}, |found| found.clip().clone()).into_iter().map(|(_, clip)| clip).collect()
    }

    /// The files and folders that were given, and the files that those refer to.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &PathBuf> {
        self.summaries().flat_map(|summary| &summary.files)
    }

    /// The same, with every clip file in those folders.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.sources().chain(self.pack.files[1..].iter().map(|file| &file.path))
    }

    fn summaries(&self) -> impl Iterator<Item = &Summary> {
        self.pack.files.iter().filter_map(|file| file.summary.get()?.as_ref().ok())
    }
}
