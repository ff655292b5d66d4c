//! Helpers for the messages that people read.

use crate::error::{Error, error};

/// "no clip named "Wlak"; did you mean "Walk"?"
pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let wanted: String = name.to_lowercase().chars().take(200).collect();
    let distance = |known: &&str| {
        let known: String = known.to_lowercase().chars().take(200).collect();
        let edits = strsim::damerau_levenshtein(&wanted, &known);
        (edits > 1 && !known.contains(&wanted), edits)
    };
    match known.into_iter().min_by_key(distance) {
        Some(nearest) => error!("no {kind} named {name:?}; did you mean {nearest:?}?"),
        None => error!("no {kind} named {name:?}; there are no {kind}s"),
    }
}

/// Where `name` is among the `known`, or else [`unknown`].
pub fn position<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Result<usize, Error> {
    known.clone().position(|known| known == name).ok_or_else(|| unknown(kind, name, known))
}

/// `Hips` of `mixamorig:Hips` or `Armature|Hips`.
pub fn without_namespace(name: &str) -> &str {
    name.rsplit([':', '|']).next().unwrap_or(name)
}

/// With `_` for each space, as formats and engines that allow none spell a name.
pub fn one_word(name: &str) -> String {
    name.replace(|letter: char| letter.is_whitespace() || letter.is_control(), "_")
}

/// With no more digits than single precision has, so that files stay readable.
pub fn decimal(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(0.0)
}

/// To four places and never −0, for a number that people will read.
pub fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}

/// To a millionth, for a time that has to stay on its frame.
pub fn finely_rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

/// The first few names, and how many more there are.
pub fn list<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    first_of(12, names)
}

pub fn short_list<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    first_of(3, names)
}

fn first_of<T: AsRef<str>>(most: usize, names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(most).map(|name| name.as_ref().to_owned()).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `name`, or the first of "name 2", "name 3" and so on that is not taken.
pub fn unused_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names = [name.to_owned()].into_iter().chain((2..).map(|number| format!("{name} {number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

/// The same names, with a number after each that an earlier one has.
pub fn distinct(names: impl IntoIterator<Item = String>) -> Vec<String> {
    let names: Vec<String> = names.into_iter().collect();
    let mut taken: std::collections::HashSet<String> = names.iter().cloned().collect();
    let mut next_numbers = std::collections::HashMap::new();
    let numbered = |name: String| {
        let number = next_numbers.entry(name.clone()).and_modify(|number| *number += 1).or_insert(1_usize);
        while *number > 1 && !taken.insert(format!("{name}_{number}")) {
            *number += 1;
        }
        if *number == 1 { name } else { format!("{name}_{number}") }
    };
    names.into_iter().map(numbered).collect()
}

/// Whether a name fits a pattern in which `*` stands for any text.
pub fn fits(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    between.and_then(|left| middle.split('*').try_fold(left, |left, part| Some(left.split_once(part)?.1))).is_some()
}

/// "1 clip", "2 clips", "2 batches"
pub fn count(number: usize, noun: &str) -> String {
    match (number, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "vertex") => format!("{number} vertices"),
        _ if noun.ends_with("ch") || noun.ends_with("sh") => format!("{number} {noun}es"),
        _ => format!("{number} {noun}s"),
    }
}

pub fn bytes(size: usize) -> String {
    match size {
        0..1000 => format!("{size} B"),
        1000..1_000_000 => format!("{:.1} KB", size as f64 / 1e3),
        _ => format!("{:.1} MB", size as f64 / 1e6),
    }
}

/// Metres, in the unit that reads best.
pub fn distance(metres: f32) -> String {
    match metres {
        ..0.01 => format!("{:.2} mm", metres * 1e3),
        0.01..1.0 => format!("{:.1} cm", metres * 1e2),
        _ => format!("{metres:.2} m"),
    }
}

/// Spells out control characters, so that a name from a file cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        let reorders = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
        if (letter.is_control() && letter != '\n') || reorders {
            safe.extend(letter.escape_default())
        } else {
            safe.push(letter)
        }
    }
    safe
}

/// The line, counted from 1, of a byte offset.
pub fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}
