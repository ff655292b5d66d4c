//! Gives every clip of a pack the shortest name that finds it and no other.

use std::collections::{HashMap, HashSet};

use super::clip_file::{ClipFile, ClipId};
use super::edits::Edits;
use super::names::without_numbers;
use super::pack::Pack;

#[derive(Debug)]
pub struct Entry {
    pub id: ClipId,
    pub name: String,
}

/// In the order of the files. For a file that has not been read yet, it has what a glance showed.
#[derive(Debug)]
pub struct Listing {
    pub entries: Vec<Entry>,
    /// Empty unless edits have put the entries out of the order of their ids.
    places: HashMap<ClipId, usize>,
}

impl Listing {
    pub fn new(pack: &Pack) -> Self {
        pack.glance();
        let claims = Claims::new(pack);
        let mut entries = Vec::new();
        for (index, file) in pack.listed() {
            let takes = file.likely_takes();
            for (take, name) in takes.iter().enumerate() {
                let name = claims.name_for(file, name, file.plain_name(name, takes.len() == 1));
                entries.push(Entry { id: ClipId { file: index, take }, name });
            }
        }
        Self { entries, places: HashMap::new() }
    }

    /// With each new clip after its source, and without those that one replaces.
    pub fn with_edits(self, edits: &Edits) -> Self {
        let mut made_from: HashMap<ClipId, Vec<Entry>> = HashMap::new();
        for (spec, edited) in edits.all().filter(|(spec, _)| spec.from.is_some()) {
            let (siblings, entry) =
                (made_from.entry(edited.source).or_default(), Entry { id: edited.id, name: spec.name.clone() });
            siblings.insert(if spec.replace { 0 } else { siblings.len() }, entry);
        }
        if made_from.is_empty() {
            return self;
        }
        let (mut entries, mut pending) = (Vec::new(), self.entries);
        pending.reverse();
        while let Some(entry) = pending.pop() {
            let made = made_from.remove(&entry.id).unwrap_or_default();
            entries.extend((made.is_empty() || !edits.is_replaced(entry.id)).then_some(entry));
            pending.extend(made.into_iter().rev());
        }
        Self { places: entries.iter().enumerate().map(|(place, entry)| (entry.id, place)).collect(), entries }
    }

    pub fn position(&self, id: ClipId) -> Option<usize> {
        if !self.places.is_empty() {
            return self.places.get(&id).copied();
        }
        self.entries.binary_search_by_key(&id, |entry| entry.id).ok()
    }

    pub fn name_of(&self, id: ClipId) -> Option<&str> {
        Some(&self.entries[self.position(id)?].name)
    }
}

struct Claims {
    /// How many clips answer to each name.
    counts: HashMap<String, usize>,
    /// Names to which release 0.1.0 added numbers, so that "Run (2)" may mean another clip.
    numbered: HashSet<String>,
}

impl Claims {
    fn new(pack: &Pack) -> Self {
        let (mut counts, mut numbered, mut takes) = (HashMap::new(), HashSet::new(), HashSet::new());
        for file in &pack.files {
            for take in file.takes().iter().filter(|take| !takes.insert(take.as_str())) {
                numbered.insert(without_numbers(take).to_owned());
            }
        }
        for (_, file) in pack.listed() {
            // Of an unread file's takes at most one is its only clip, so together they claim its name once.
            let plain: HashSet<&str> = file.takes().iter().flat_map(|take| file.possible_names(take)).collect();
            let spelled = plain.into_iter().flat_map(|plain| file.spellings(plain));
            for name in spelled.chain(file.takes().iter().cloned()).collect::<HashSet<String>>() {
                *counts.entry(name).or_default() += 1;
            }
        }
        Self { counts, numbered }
    }

    fn name_for(&self, file: &ClipFile, take: &str, plain: &str) -> String {
        let is_free = |name: &String| {
            let bare = without_numbers(name);
            self.counts.get(name).is_none_or(|&count| count == 1) && (bare == name || !self.numbered.contains(bare))
        };
        // The model's own takes win every name that they have.
        let last_resort = || if file.is_model() { None } else { file.spellings(plain).last() };
        file.spellings(plain).find(is_free).or_else(last_resort).unwrap_or_else(|| take.to_owned())
    }
}
