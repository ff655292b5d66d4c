//! The clips that a scene makes out of a model's own. They are made again whenever the files are read again.

mod spec;
mod springs;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::clip_file::{ClipId, Found};
use crate::animation::Event;
use crate::animation::root_motion::Ground;
use crate::animation::springs::Springs;
use crate::error::Error;
pub use spec::{ClipSpec, Markers, RootEdit};
pub use springs::{ColliderSpec, SpringFault, SpringSpec, resolved as resolved_springs};

/// Everything that decides what the edits give.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct EditRequest {
    pub specs: Vec<ClipSpec>,
    /// The file that each name meant when it was stored.
    pub files: BTreeMap<String, String>,
    pub ground: Ground,
    /// The figure's with the scene's; `None` if the scene has none.
    pub springs: Option<Arc<Springs>>,
    /// Springs are baked with a gait that was made in place moving at its ground velocity.
    pub bakes_driven: bool,
}

impl EditRequest {
    pub fn springs_of<'a>(&'a self, figure: &'a crate::model::Figure) -> &'a Arc<Springs> {
        self.springs.as_ref().unwrap_or(&figure.avatar.springs)
    }
}

/// What is wrong with an entry, and at which of its keys.
pub struct EditFault {
    pub entry: usize,
    pub key: &'static str,
    pub error: Error,
}

/// What one entry has come to.
#[derive(Clone, Debug)]
pub struct Edited {
    /// Of the clip that the entry's name means.
    pub id: ClipId,
    pub source: ClipId,
    /// The source, which is held so that the next edit need not read it again, and the result.
    /// `None` if the entry only annotates.
    pub(super) made: Option<[Found; 2]>,
    /// The part of the source that `find_loop` has kept.
    pub found_loop: Option<[f64; 2]>,
    /// Its own, or those that it has from its source.
    pub markers: Option<Markers>,
    /// The same; `None` if they are those of the clip itself.
    pub events: Option<Vec<Event>>,
}

impl Edited {
    /// The clip that it was made from.
    pub fn unedited(&self) -> Option<&crate::animation::Clip> {
        self.made.as_ref().map(|[source, _]| &**source.clip())
    }
}

#[derive(Debug, Default)]
pub struct Edits {
    pub(super) request: EditRequest,
    /// One for each spec.
    pub(super) entries: Vec<Edited>,
}

impl Edits {
    pub fn is_for(&self, request: &EditRequest) -> bool {
        self.request == *request
            || (self.entries.is_empty() && request.specs.is_empty() && self.request.springs == request.springs)
    }

    pub fn all(&self) -> impl Iterator<Item = (&ClipSpec, &Edited)> {
        self.request.specs.iter().zip(&self.entries)
    }

    pub fn of(&self, id: ClipId) -> Option<(&ClipSpec, &Edited)> {
        self.all().find(|(_, edited)| edited.id == id)
    }

    /// The entry of the clip with this name, and those of the new clips that it is made from.
    pub fn lineage<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a ClipSpec> + use<'a> {
        let specs = &self.request.specs;
        std::iter::successors(specs.iter().find(|spec| spec.name == name), |spec| {
            specs.iter().find(|source| source.from.is_some() && Some(&source.name) == spec.from.as_ref())
        })
    }

    /// The new clip of this name.
    pub fn named(&self, name: &str) -> Option<ClipId> {
        self.all().find(|(spec, _)| spec.from.is_some() && spec.name == name).map(|(_, edited)| edited.id)
    }

    /// What takes the place of a file's clip, or a new clip.
    pub fn clip(&self, id: ClipId) -> Option<&Found> {
        self.of(id)?.1.made.as_ref().map(|[_, result]| result)
    }

    pub fn is_replaced(&self, id: ClipId) -> bool {
        self.all().any(|(spec, edited)| spec.replace && edited.source == id)
    }
}
