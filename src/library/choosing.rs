//! Chooses among all the clips of a model: the first, those that match, a sample or every one.

use std::collections::BTreeSet;

use super::clip_file::{ClipId, Found};
use super::{Model, Progress};
use crate::error::{Locate, Result, ensure};
use crate::text;

impl Model {
    pub(crate) fn first_clip(&self) -> Option<ClipId> {
        self.pack.nth(0, 0)
    }

    /// The first clip of the files after the model, which is why they were given; else the model's first.
    pub(crate) fn first_added_clip(&self) -> Option<ClipId> {
        self.pack.nth(1, 0).or_else(|| self.first_clip())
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

    #[cfg(test)]
    pub(crate) fn every_clip(&self) -> Vec<std::sync::Arc<crate::animation::Clip>> {
        self.map_clips(&|_| {}, |found| found.clip().clone()).into_iter().map(|(_, clip)| clip).collect()
    }
}
