//! A figure with all the clips that were given for it.

use std::sync::{Arc, Mutex, OnceLock};

use super::clip_file::{ClipId, Found};
use super::edits::Edits;
use super::listing::Listing;
use super::pack::Pack;
use crate::animation::Event;
use crate::error::Result;
use crate::formats::{self, Warning};
use crate::locking::lock;
use crate::model::Figure;
use crate::text;

/// A character or prop: its nodes, meshes and clips.
///
/// Load it once and share it: every [`crate::Character`] takes it in an [`Arc`].
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) figure: Arc<Figure>,
    pub(super) pack: Arc<Pack>,
    pub(crate) edits: Arc<Edits>,
    views: Arc<Views>,
}

/// What has been worked out from the pack.
#[derive(Debug, Default)]
struct Views {
    listing: Memo<Listing>,
    warnings: Memo<Vec<Warning>>,
    /// Once every file has been read, and nothing can change any more.
    whole: OnceLock<Whole>,
}

#[derive(Debug)]
struct Whole {
    listing: Arc<Listing>,
    warnings: Vec<String>,
}

/// A value, and the count of changes that it was made at.
#[derive(Debug)]
struct Memo<T>(Mutex<Option<(usize, Arc<T>)>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Memo<T> {
    fn get(&self, changes: usize, make: impl FnOnce() -> T) -> Arc<T> {
        let known = lock(&self.0).clone().filter(|(made_at, _)| *made_at == changes);
        known.map(|(_, value)| value).unwrap_or_else(|| {
            let value = Arc::new(make());
            *lock(&self.0) = Some((changes, value.clone()));
            value
        })
    }
}

impl Model {
    pub(super) fn new(figure: Arc<Figure>, pack: Pack) -> Self {
        Self { figure, pack: Arc::new(pack), edits: Arc::default(), views: Arc::default() }
    }

    pub(super) fn with_edits(&self, edits: Edits) -> Self {
        Self { figure: self.figure.clone(), pack: self.pack.clone(), edits: edits.into(), views: Arc::default() }
    }

    /// The names of the clips, in the order of their files. It reads any file that has not been read yet.
    pub fn clip_names(&self) -> impl Iterator<Item = &str> {
        self.whole().listing.entries.iter().map(|entry| entry.name.as_str())
    }

    /// A clip's length in seconds.
    pub fn clip_duration(&self, name: &str) -> Option<f32> {
        let id = self.look_up(name, None).ok()?;
        if let Some(edited) = self.edits.clip(id) {
            return Some(edited.clip().duration);
        }
        let summary = self.pack.summary(id.file).ok()?;
        // A cue takes an index in place of a name, but this does not.
        let is_index = name.parse::<usize>().is_ok() && self.listing().name_of(id) != Some(name);
        (!is_index || summary.takes[id.take] == name).then(|| summary.durations[id.take])
    }

    /// The name of the node behind each entry of a skin palette: the joints of each skin in the
    /// file's order, then the node of each mesh that has no skin.
    pub fn joint_names(&self) -> impl Iterator<Item = &str> {
        self.figure.bindings().iter().map(|binding| self.figure.skeleton.name(binding.node))
    }

    /// What was wrong with the files but did not stop the model from loading, with like warnings in one line.
    /// It reads any file that has not been read yet.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.whole().warnings.iter().map(String::as_str)
    }

    fn whole(&self) -> &Whole {
        self.views.whole.get().unwrap_or_else(|| {
            self.pack.read_all(0..self.pack.files.len(), &|_| {});
            let warnings = self.warnings_so_far().iter().map(Warning::to_string).collect();
            let whole = Whole { listing: self.listing(), warnings };
            self.views.whole.get_or_init(|| whole)
        })
    }

    /// By name, or failing that by index. `tied_to` is the file that the name meant when it was stored.
    pub(crate) fn find_clip(&self, name: &str, tied_to: Option<&str>) -> Result<Found> {
        self.clip(self.look_up(name, tied_to)?)
    }

    /// As [`Self::find_clip`], without keeping the clip.
    pub(crate) fn look_up(&self, name: &str, tied_to: Option<&str>) -> Result<ClipId> {
        if !self.edits.all().any(|(spec, _)| spec.from.is_some()) {
            return self.pack.look_up(name, tied_to);
        }
        // The files know neither the new names nor the places that they take.
        let by_index = || {
            let (index, entries) = (name.parse::<usize>().ok()?, &self.whole().listing.entries);
            Some(entries.iter().find(|entry| entry.name == name).or(entries.get(index))?.id)
        };
        self.edits.named(name).or_else(by_index).map_or_else(|| self.pack.look_up(name, tied_to), Ok).map_err(|error| {
            let (listing, is_unknown) = (self.listing(), error.cause().starts_with("no clip named"));
            if is_unknown {
                text::unknown("clip", name, listing.entries.iter().map(|entry| &*entry.name))
            } else {
                error
            }
        })
    }

    pub(crate) fn clip(&self, id: ClipId) -> Result<Found> {
        self.edits.clip(id).cloned().map_or_else(|| self.pack.found(id), Ok)
    }

    pub(crate) fn events_of<'a>(&'a self, found: &'a Found) -> &'a [Event] {
        self.edits.of(found.id).and_then(|(_, edited)| edited.events.as_deref()).unwrap_or(&found.clip().events)
    }

    /// The clips as far as they are known without reading every file.
    pub(crate) fn listing(&self) -> Arc<Listing> {
        self.views.listing.get(self.pack.surprises(), || Listing::new(&self.pack).with_edits(&self.edits))
    }

    /// Of the files that have been read, grouped.
    pub(crate) fn warnings_so_far(&self) -> Arc<Vec<Warning>> {
        self.views.warnings.get(self.pack.news(), || formats::grouped(self.pack.warnings()))
    }
}
