//! What each clip of a model is called, and which file it is from.

use super::Model;
use super::clip_file::{ClipId, Role};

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
}
