//! The rows of the clip list: folders and files as a tree, with the clips that a search leaves.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::abbreviation::Vocabulary;
use crate::library::{Entry, Listing, Model};
use crate::viewer::panels::widgets;

/// A pack with more clips than this starts with its folders shut.
const MOST_UNFOLDED: usize = 60;

#[derive(Clone, PartialEq)]
pub enum Row {
    /// Also a file with several clips. `clips` are the places in the listing of those below it.
    Folder {
        path: String,
        clips: Vec<usize>,
        is_open: bool,
    },
    Clip(usize),
    /// What the clip above was made from, and how.
    History(usize),
}

/// The folders that the user has opened or shut, by their paths.
pub type Folds = HashMap<String, bool>;

pub struct ClipTree {
    pub listing: Arc<Listing>,
    pub search: String,
    /// By the path of the folder whose clips they are of.
    vocabularies: HashMap<String, Vocabulary>,
    /// The folders with only one clip, which get no row.
    lonely: HashSet<String>,
    /// Each with its depth.
    pub rows: Vec<(usize, Row)>,
    /// The places that match the search, shut away or not.
    matches: Vec<usize>,
}

impl ClipTree {
    pub fn new(model: &Model, search: &str, folds: &Folds) -> Self {
        let listing = model.listing();
        let entries = &listing.entries;
        let fits = |&place: &usize| {
            let Entry { id, name, .. } = &entries[place];
            widgets::matches(search, &format!("{name} {}", model.label_of(*id).unwrap_or(model.file_name_of(*id))))
        };
        let matches: Vec<usize> = (0..entries.len()).filter(fits).collect();
        let is_open =
            |path: &str| !search.trim().is_empty() || *folds.get(path).unwrap_or(&(entries.len() <= MOST_UNFOLDED));
        let mut counts = HashMap::<&str, usize>::new();
        entries.iter().flat_map(|entry| folders(model, entry)).for_each(|path| *counts.entry(path).or_default() += 1);
        let lonely: HashSet<String> =
            counts.into_iter().filter(|(_, clips)| *clips == 1).map(|(path, _)| path.into()).collect();
        // The folders around the latest clip, outermost first and down to a shut one, with their rows.
        let (mut rows, mut around) = (Vec::new(), Vec::<(&str, usize)>::new());
        for &place in &matches {
            let mut is_shown = true;
            let mut depth = 0;
            for path in folders(model, &entries[place]).filter(|path| !lonely.contains(*path)) {
                if around.get(depth).is_none_or(|(known, _)| *known != path) {
                    around.truncate(depth);
                    around.push((path, rows.len()));
                    rows.push((depth, Row::Folder { path: path.into(), clips: Vec::new(), is_open: is_open(path) }));
                }
                if let Row::Folder { clips, is_open, .. } = &mut rows[around[depth].1].1 {
                    clips.push(place);
                    is_shown = *is_open;
                }
                depth += 1;
                if !is_shown {
                    break;
                }
            }
            around.truncate(depth);
            if is_shown {
                rows.push((depth, Row::Clip(place)));
                rows.extend(model.edits.clip(entries[place].id).map(|_| (depth, Row::History(place))));
            }
        }
        let mut vocabularies = HashMap::<String, Vocabulary>::new();
        for (folder, name) in entries.iter().map(|entry| place_and_name(model, &lonely, entry)) {
            vocabularies.entry(folder.into()).or_default().add(name);
        }
        Self { listing, search: search.into(), vocabularies, lonely, rows, matches }
    }

    /// A clip's name without the folders that the tree shows, then ever shorter forms of it.
    pub fn names(&self, model: &Model, place: usize) -> Vec<String> {
        let entries = &self.listing.entries;
        let (folder, name) = place_and_name(model, &self.lonely, &entries[place]);
        let beside = [place.wrapping_sub(1), place + 1]
            .map(|place| Some(place_and_name(model, &self.lonely, entries.get(place)?)));
        let neighbours = beside.into_iter().flatten().filter(|(other, _)| *other == folder).map(|(_, name)| name);
        self.vocabularies.get(folder).map_or_else(|| vec![name.into()], |words| words.forms(name, neighbours))
    }

    /// The clip with exactly this name, or else the first.
    pub fn best(&self) -> Option<&Entry> {
        self.clips().find(|entry| entry.name.eq_ignore_ascii_case(self.search.trim())).or_else(|| self.clips().next())
    }

    pub fn clips(&self) -> impl Iterator<Item = &Entry> {
        self.matches.iter().map(|&place| &self.listing.entries[place])
    }

    /// The names from one to the other, as they are listed.
    pub fn between(&self, from: Option<&String>, to: &str) -> Vec<&String> {
        let names: Vec<&String> = self.clips().map(|entry| &entry.name).collect();
        let row = |name: &str| names.iter().position(|known| *known == name);
        let Some(to) = row(to) else { return Vec::new() };
        let from = from.and_then(|name| row(name)).unwrap_or(to);
        names[from.min(to)..=from.max(to)].into()
    }
}

/// The path of the innermost folder, and the name within it.
fn place_and_name<'a>(model: &'a Model, lonely: &HashSet<String>, entry: &'a Entry) -> (&'a str, &'a str) {
    let folder = folders(model, entry).filter(|path| !lonely.contains(*path)).last().unwrap_or_default();
    let within = entry.name.rsplit_once('/').filter(|(prefix, _)| folder.contains(prefix));
    (folder, within.map_or(&entry.name, |(_, name)| name))
}

/// Their paths, outermost first. A clip that is named after its file is in the file's folder; any other in the file.
pub fn folders<'a>(model: &'a Model, entry: &Entry) -> impl Iterator<Item = &'a str> + use<'a> {
    let file = model.file_name_of(entry.id);
    let label = model.label_of(entry.id).unwrap_or(file);
    // A new clip goes where its source does.
    let (mut name, mut id) = (&entry.name, entry.id);
    while let Some((spec, edited)) = model.edits.of(id).filter(|_| id.is_derived()) {
        (name, id) = (spec.source(), edited.source);
    }
    let name = name.rsplit('/').next().unwrap_or_default();
    let is_named_after_it = file.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.rfind('.') == Some(0));
    label.match_indices('/').map(|(end, _)| &label[..end]).chain((!is_named_after_it).then_some(label))
}
