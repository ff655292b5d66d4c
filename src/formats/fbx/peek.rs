//! Finds the names of the takes without parsing the rest, which ufbx cannot do.

use std::io::{Read, Seek, SeekFrom};

pub const FIRST_RECORD: u64 = 27;
/// More records than a list of takes, or the top of a file, has.
const MOST_RECORDS: usize = 10_000;

/// Steps from record to record. `head` is the start of the file.
pub fn binary(file: &mut (impl Read + Seek), head: &[u8; 32]) -> Option<Vec<String>> {
    let mut records = Records { file, word: word_size(head)? };
    let takes = records.list(FIRST_RECORD, u64::MAX).into_iter().find(|record| record.name == b"Takes")?;
    let inside = records.list(takes.children, takes.end);
    let names: Option<Vec<String>> =
        inside.into_iter().filter(|record| record.name == b"Take").map(|record| record.text).collect();
    names.filter(|names| !names.is_empty())
}

pub fn text(text: &str) -> Option<Vec<String>> {
    let named = |start: &str| -> Vec<String> {
        let lines = text.lines().filter_map(|line| line.trim_start().strip_prefix(start));
        let names = lines.filter_map(|line| line.split('"').nth(1));
        names.map(|name| name.strip_prefix("AnimStack::").unwrap_or(name).to_owned()).collect()
    };
    let stacks = named("AnimationStack:");
    let names = if stacks.is_empty() { named("Take:") } else { stacks };
    // An escaped name is left to the parser.
    Some(names).filter(|names| !names.is_empty() && names.iter().all(|name| !name.contains('&')))
}

/// The bytes in an offset, which depend on the version.
pub fn word_size(head: &[u8]) -> Option<usize> {
    Some(if little_endian(head.get(23..27)?) >= 7500 { 8 } else { 4 })
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

struct Record {
    name: Vec<u8>,
    /// Its first value, if that is text.
    text: Option<String>,
    children: u64,
    end: u64,
}

struct Records<'a, F> {
    file: &'a mut F,
    word: usize,
}

impl<F: Read + Seek> Records<'_, F> {
    fn list(&mut self, start: u64, end: u64) -> Vec<Record> {
        let first = self.at(start);
        let next = |record: &Record| if record.end < end { self.at(record.end) } else { None };
        std::iter::successors(first, next).take(MOST_RECORDS).collect()
    }

    /// `None` at the empty record that ends a list.
    fn at(&mut self, offset: u64) -> Option<Record> {
        let mut buffer = [0; 512];
        self.file.seek(SeekFrom::Start(offset)).ok()?;
        let length = self.file.read(&mut buffer).ok()?;
        let (words, rest) = buffer[..length].split_at_checked(3 * self.word)?;
        let (end, value_bytes) = (little_endian(&words[..self.word]), little_endian(&words[2 * self.word..]));
        let (name, values) = rest.get(1..)?.split_at_checked(rest[0].into())?;
        let text = values.strip_prefix(b"S").and_then(|rest| rest.get(4..)?.get(..little_endian(&rest[..4]) as usize));
        let header = (3 * self.word + 1 + name.len()) as u64;
        (end > offset).then(|| Record {
            name: name.into(),
            text: text.and_then(|text| String::from_utf8(text.into()).ok()),
            children: offset.saturating_add(header).saturating_add(value_bytes),
            end,
        })
    }
}
