//! What scene, suite and baseline files share: a version, errors with a line, and saves that keep comments.

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml_edit::{ArrayOfTables, Document, DocumentMut, Item, Table, TableLike, Value};

use crate::error::{Error, Result, error};
use crate::text;

/// A mistake, with the dotted path of the key that holds it, such as `actor.0.layer.1.mask`.
#[derive(Debug)]
pub struct Fault {
    path: String,
    error: Error,
}

impl Fault {
    pub fn new(key: &str, message: impl std::fmt::Display) -> Self {
        Self { path: key.to_owned(), error: Error::new(message) }
    }

    /// The error with its line, if `text` is the file that the key was read from.
    pub fn located(self, text: Option<&str>) -> Error {
        match text.and_then(|text| line_of(text, &self.path)) {
            Some(line) => error!("line {line}: {}", self.error),
            None => self.error,
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { path: String::new(), error }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        fault.error
    }
}

pub trait Under<T> {
    /// Puts a key in front of the fault's path.
    fn under(self, key: impl std::fmt::Display) -> Result<T, Fault>;
}

impl<T, E: Into<Fault>> Under<T> for Result<T, E> {
    fn under(self, key: impl std::fmt::Display) -> Result<T, Fault> {
        self.map_err(Into::into).map_err(|fault| Fault { path: format!("{key}.{}", fault.path), ..fault })
    }
}

/// Fails at `key` unless the condition holds.
pub fn require(holds: bool, key: &str, message: impl std::fmt::Display) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::new(key, message)) }
}

fn line_of(text: &str, path: &str) -> Option<usize> {
    let document = Document::parse(text).ok()?;
    let mut steps = path.split('.');
    let items = std::iter::successors(Some(document.as_item()), |item| {
        let step = steps.next()?;
        step.parse::<usize>().map_or_else(|_| item.get(step), |index| item.get(index))
    });
    // A key that the file leaves out is reported at the nearest table that it has.
    let offset = items.filter_map(Item::span).last()?.start;
    Some(text::line_of(text, offset))
}

/// Reads a file whose `version` must be from 1 to `newest`.
pub fn parse<T: DeserializeOwned>(text: &str, newest: i64) -> Result<T> {
    let describe = |message: &str, span: Option<std::ops::Range<usize>>| {
        error!("line {}: {}", text::line_of(text, span.map_or(0, |span| span.start)), explained(message))
    };
    let document = Document::parse(text).map_err(|error| describe(error.message(), error.span()))?;
    let version = document
        .get("version")
        .ok_or_else(|| error!("line 1: the file has no version; start it with `version = {newest}`"))?;
    match version.as_integer() {
        Some(known) if (1..=newest).contains(&known) => {}
        Some(later) if later > newest => {
            return Err(describe(
                &format!("version {later} is from a later rigview; this one reads up to version {newest}"),
                version.span(),
            ));
        }
        _ => return Err(describe(&format!("the version is not valid; write `version = {newest}`"), version.span())),
    }
    if let Some(number) = first_not_finite(document.as_item()) {
        return Err(describe("a number is not finite, or is too large", number.span()));
    }
    toml::from_str(text).map_err(|error| describe(error.message(), error.span()))
}

/// The parser has limited the depth.
fn first_not_finite(item: &Item) -> Option<&Value> {
    fn in_value(value: &Value) -> Option<&Value> {
        match value {
            Value::Float(number) => (!(*number.value() as f32).is_finite()).then_some(value),
            Value::Array(array) => array.iter().find_map(in_value),
            Value::InlineTable(table) => table.iter().find_map(|(_, value)| in_value(value)),
            _ => None,
        }
    }
    fn in_table(table: &Table) -> Option<&Value> {
        table.iter().find_map(|(_, item)| first_not_finite(item))
    }
    match item {
        Item::Value(value) => in_value(value),
        Item::Table(table) => in_table(table),
        Item::ArrayOfTables(tables) => tables.iter().find_map(in_table),
        Item::None => None,
    }
}

/// Turns serde's list of every valid name into the nearest one, and adds advice where it is known.
fn explained(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match (message.split(" `").next(), quoted.next()) {
        (Some("unknown field"), Some(name)) => text::unknown("key", name, quoted).to_string(),
        (Some("unknown variant"), Some(name)) => text::unknown("setting", name, quoted).to_string(),
        (Some("missing field"), Some(name)) => format!("the key {name:?} is missing"),
        _ if message.contains("escape") || message.contains("unicode") => {
            format!("{message}; in a path, write / for \\ or use 'single quotes'")
        }
        _ if message.contains("recurs") => "TOML nested deeper than the limit".to_owned(),
        _ => message.trim().to_owned(),
    }
}

pub fn to_text<T: Serialize>(value: &T) -> Result<String> {
    toml::to_string(value).map_err(Error::new)
}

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
        let taken: std::collections::HashSet<usize> = origins.iter().flatten().copied().collect();
        let mut free: std::collections::HashMap<String, std::collections::VecDeque<usize>> = Default::default();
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
