//! Gives every clip of a pack the shortest name that finds it and no other.

use std::collections::{HashMap, HashSet};

use super::clip_file::{ClipFile, ClipId};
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
        Self { entries }
    }

    pub fn position(&self, id: ClipId) -> Option<usize> {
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
