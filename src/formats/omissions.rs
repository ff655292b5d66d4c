//! Gathers what a reader leaves out, so that each kind of thing gets one warning.

use std::collections::BTreeMap;

use super::Reading;

/// Each thing that is skipped, with the parts that have it.
#[derive(Default)]
pub struct Omissions(BTreeMap<&'static str, Vec<String>>);

impl Omissions {
    /// An owner with no name is the root.
    pub fn note(&mut self, what: &'static str, owner: &str) {
        self.0.entry(what).or_default().push(if owner.is_empty() { "the root" } else { owner }.to_owned());
    }

    pub fn note_if(&mut self, is_there: bool, what: &'static str, owner: &str) {
        if is_there {
            self.note(what, owner);
        }
    }

    pub fn warn(&mut self, reading: &mut Reading) {
        for (what, owners) in std::mem::take(&mut self.0) {
            reading.warn_of_skipped(what, owners);
        }
    }
}
