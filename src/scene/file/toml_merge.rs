//! Saves into a hand-written TOML file, and keeps its comments and layout.

use std::collections::{HashMap, HashSet, VecDeque};

use serde::Serialize;
use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, TableLike};

use super::toml_file::to_text;
use crate::error::{Error, Result};

/// `new` as text, with the comments, order and spelling of `old_text` wherever it equals `old`,
/// which is what that text was read as.
pub fn rewritten<T: Serialize>(old_text: &str, old: &T, new: &T) -> Result<String> {
    let document = |text: &str| text.parse::<DocumentMut>().map_err(Error::new);
    let mut written = document(old_text)?;
    merge(written.as_table_mut(), document(&to_text(old)?)?.as_table(), document(&to_text(new)?)?.as_table());
    let text = written.to_string();
    Ok(if old_text.contains("\r\n") { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text })
}

/// Applies to `written` the change from `old` to `new`, which are both in the serialiser's spelling.
fn merge(written: &mut dyn TableLike, old: &Table, new: &Table) {
    for (key, _) in old.iter().filter(|(key, _)| !new.contains_key(key)) {
        written.remove(key);
    }
    for (key, item) in new.iter().filter(|(key, item)| old.get(key).is_none_or(|old| plain(old) != plain(item))) {
        let no_tables = ArrayOfTables::new();
        match (written.get_mut(key), old.get(key), item) {
            (Some(Item::ArrayOfTables(tables)), old, Item::ArrayOfTables(new)) => {
                merge_tables(tables, old.and_then(Item::as_array_of_tables).unwrap_or(&no_tables), new)
            }
            (Some(present), Some(Item::Table(old)), Item::Table(new)) if present.is_table_like() => {
                present.as_table_like_mut().into_iter().for_each(|table| merge(table, old, new));
            }
            (Some(Item::Value(present)), _, _) => {
                let decor = present.decor().clone();
                *present = item.clone().into_value().unwrap_or_else(|_| present.clone());
                *present.decor_mut() = decor;
            }
            _ => drop(written.insert(key, unplaced(item.clone()))),
        }
    }
}

fn merge_tables(written: &mut ArrayOfTables, old: &ArrayOfTables, new: &ArrayOfTables) {
    let spelled = |table: &Table| plain(&Item::Table(table.clone()));
    let identity = |table: &Table| {
        let keys: &[&str] = if table.contains_key("name") { &["name"] } else { &["node", "at", "actor", "layer"] };
        keys.iter().map(|key| table.get(key).map(plain).unwrap_or_default()).collect::<Vec<_>>().join("\n")
    };
    // Each new table takes over the text of an equal old one, or else of one that it was edited from.
    let mut origins: Vec<Option<usize>> = vec![None; new.len()];
    for key in [&spelled as &dyn Fn(&Table) -> String, &identity] {
        let taken: HashSet<usize> = origins.iter().flatten().copied().collect();
        let mut free: HashMap<String, VecDeque<usize>> = Default::default();
        old.iter()
            .enumerate()
            .filter(|(index, _)| !taken.contains(index))
            .for_each(|(index, table)| free.entry(key(table)).or_default().push_back(index));
        for (origin, table) in origins.iter_mut().zip(new).filter(|(origin, _)| origin.is_none()) {
            *origin = free.get_mut(&key(table)).and_then(|indices| indices.pop_front());
        }
    }
    let reordered = !origins.iter().flatten().is_sorted();
    let merged = new.iter().zip(origins).map(|(table, origin)| {
        match origin.and_then(|index| written.get(index).zip(old.get(index))) {
            Some((present, old)) => {
                let mut present = present.clone();
                merge(&mut present, old, table);
                present
            }
            None => unplaced(Item::Table(table.clone())).into_table().unwrap_or_default(),
        }
    });
    let mut merged: ArrayOfTables = merged.collect();
    merged.iter_mut().filter(|_| reordered).for_each(unplace);
    *written = merged;
}

/// A table remembers its place in the document that it came from; with none it follows its neighbour.
fn unplaced(mut item: Item) -> Item {
    for table in tables_of(&mut item) {
        unplace(table);
        table.decor_mut().set_prefix("\n");
    }
    item
}

fn unplace(table: &mut Table) {
    table.set_position(None);
    table.iter_mut().flat_map(|(_, item)| tables_of(item)).for_each(unplace);
}

fn tables_of(item: &mut Item) -> Vec<&mut Table> {
    match item {
        Item::Table(table) => vec![table],
        Item::ArrayOfTables(tables) => tables.iter_mut().collect(),
        _ => Vec::new(),
    }
}

/// An item on one line, to compare by.
fn plain(item: &Item) -> String {
    item.clone().into_value().map(|value| value.to_string().trim().to_owned()).unwrap_or_default()
}
