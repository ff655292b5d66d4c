//! The files that a model was read from: their paths, their faults and their credits.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::Model;
use super::clip_file::Summary;
use crate::error::{Locate, Result, error};
use crate::formats::WarningKind;
use crate::text;

impl Model {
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
