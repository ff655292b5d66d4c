//! What scenes, suites and settings share: a version, and errors with a line.

use serde::de::DeserializeOwned;
use toml_edit::{Document, Item, Table, Value};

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
    /// A transition's window may end at `inf`, and is checked with the transition.
    fn is_bounded<T>((key, _): &(&str, T)) -> bool {
        *key != "during"
    }
    fn in_value(value: &Value) -> Option<&Value> {
        match value {
            Value::Float(number) => (!(*number.value() as f32).is_finite()).then_some(value),
            Value::Array(array) => array.iter().find_map(in_value),
            Value::InlineTable(table) => table.iter().filter(is_bounded).find_map(|(_, value)| in_value(value)),
            _ => None,
        }
    }
    fn in_table(table: &Table) -> Option<&Value> {
        table.iter().filter(is_bounded).find_map(|(_, item)| first_not_finite(item))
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

pub fn to_text<T: serde::Serialize>(value: &T) -> Result<String> {
    toml::to_string(value).map_err(Error::new)
}
