//! From a name to a clip, reading only the files that may answer to it.

use super::clip_file::{ClipFile, ClipId};
use super::listing::Listing;
use super::names::{Numbering, without_numbers};
use super::pack::Pack;
use crate::error::{Error, Result, bail};
use crate::formats::{Warning, WarningKind};
use crate::locking::lock;
use crate::text;

impl Pack {
    /// `tied_to` is the label of the file that the name meant when it was stored.
    pub fn look_up(&self, name: &str, tied_to: Option<&str>) -> Result<ClipId> {
        if let Some(id) = self.already_looked_up(name, tied_to) {
            return Ok(id);
        }
        let id = match tied_to {
            Some(label) => self.in_file(name, label)?,
            None => self.anywhere(name)?,
        };
        lock(&self.known_names).insert((name.to_owned(), tied_to.map(str::to_owned)), id);
        Ok(id)
    }

    /// Reads nothing.
    pub fn already_looked_up(&self, name: &str, tied_to: Option<&str>) -> Option<ClipId> {
        let own = self.files[0].takes().iter().position(|take| take == name).filter(|_| tied_to.is_none());
        let known = || lock(&self.known_names).get(&(name.to_owned(), tied_to.map(str::to_owned))).copied();
        own.map(|take| ClipId { file: 0, take }).or_else(known)
    }

    pub fn answering_in_file(&self, name: &str, label: &str) -> Result<Vec<ClipId>> {
        let mut answering = Vec::new();
        for (file, _) in self.listed().filter(|(_, file)| file.label == label) {
            answering.extend(self.take_named(file, name)?);
        }
        Ok(answering)
    }

    fn in_file(&self, name: &str, label: &str) -> Result<ClipId> {
        let answering = self.answering_in_file(name, label)?;
        if let [id] = answering[..] {
            return Ok(id);
        }
        let id = self.look_up(name, None)?;
        if answering.is_empty() {
            self.warn_of_name(id, name, format!("{name:?} was a clip of {label}, and now plays this file's"));
        }
        Ok(id)
    }

    fn anywhere(&self, name: &str) -> Result<ClipId> {
        self.glance();
        let (mut answering, mut failure) = (Vec::new(), None::<Error>);
        for (file, _) in self.listed().filter(|(_, file)| may_answer(file, name)) {
            match self.take_named(file, name) {
                Ok(id) => answering.extend(id),
                Err(error) => failure = failure.or(Some(error)),
            }
            if answering.len() > 1 {
                break;
            }
        }
        match (self.as_first_released(name), &answering[..]) {
            (Some(id), _) => {
                if answering != [id] {
                    let meaning = "depends on the order of the files, and now plays this one";
                    self.warn_of_name(
                        id,
                        name,
                        format!("the clip name {name:?} {meaning}; `rigview info` lists names that last"),
                    );
                }
                Ok(id)
            }
            (None, &[id]) => Ok(id),
            (None, []) => failure.or_else(|| self.failure_of(name)).map_or_else(|| self.by_index(name), Err),
            (None, several) => {
                let listing = Listing::new(self);
                let names: Vec<String> =
                    several.iter().filter_map(|&id| Some(format!("{:?}", listing.name_of(id)?))).collect();
                bail!("several files have a clip {name:?}; say which, as in {}", names.join(" or "))
            }
        }
    }

    /// Reads the file.
    pub fn take_named(&self, index: usize, name: &str) -> Result<Option<ClipId>> {
        let (file, takes) = (&self.files[index], &self.summary(index)?.takes);
        let answers = |take: &String| take == name || file.is_spelled(file.plain_name(take, takes.len() == 1), name);
        Ok(takes.iter().position(answers).map(|take| ClipId { file: index, take }))
    }

    /// Why the file of this name gives no clip.
    fn failure_of(&self, name: &str) -> Option<Error> {
        let mut named = self.files.iter().filter(|file| file.is_spelled(file.stem(), name));
        named.find_map(|file| file.summary.get()?.as_ref().err().cloned())
    }

    /// The clip that release 0.1.0 gave this name: it kept each take's own, and numbered those that were taken.
    pub fn as_first_released(&self, name: &str) -> Option<ClipId> {
        let (bare, mut numbering) = (without_numbers(name), Numbering::default());
        for (index, file) in self.files.iter().enumerate() {
            if !file.takes().iter().any(|take| without_numbers(take) == bare) {
                continue;
            }
            let Ok(summary) = self.summary(index) else { continue };
            let numbered = numbering.add_file(summary.takes.iter().cloned(), name.len());
            if let Some(take) = numbered.iter().position(|known| known == name) {
                return Some(ClipId { file: index, take });
            }
        }
        None
    }

    fn by_index(&self, name: &str) -> Result<ClipId> {
        name.parse().ok().and_then(|index| self.nth(0, index)).ok_or_else(|| {
            text::unknown("clip", name, Listing::new(self).entries.iter().map(|entry| entry.name.as_str()))
        })
    }

    /// Counts the clips from `first_file` on, and so has to read the files before the one that it finds.
    pub fn nth(&self, first_file: usize, mut index: usize) -> Option<ClipId> {
        let files: Vec<usize> = self.listed().map(|(file, _)| file).filter(|&file| file >= first_file).collect();
        if index > 1 {
            self.read_all(files.iter().copied().take(index), &|_| {});
        }
        for file in files {
            let count = self.summary(file).map_or(0, |summary| summary.takes.len());
            if index < count {
                return Some(ClipId { file, take: index });
            }
            index -= count;
        }
        None
    }

    fn warn_of_name(&self, id: ClipId, name: &str, text: String) {
        let file = self.files[id.file].path.clone();
        self.note(Warning { kind: WarningKind::ClipName, file, text, subject: format!("{name:?}") });
    }
}

fn may_answer(file: &ClipFile, name: &str) -> bool {
    // The test of the ending spares thousands of files the rest.
    let is_close = |take: &String| [take, file.stem(), file.name()].iter().any(|ending| name.ends_with(ending));
    let answers = |take: &String| take == name || file.possible_names(take).any(|plain| file.is_spelled(plain, name));
    file.takes().iter().any(|take| is_close(take) && answers(take))
}
