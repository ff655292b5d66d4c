//! The part of YAML that Unity writes. It repeats keys, and has GUIDs that look like numbers, which YAML libraries lose.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::error::{Locate, Result, bail, ensure, error};
use crate::formats::limits::{Budget, MAX_NESTING};

pub const BINARY: &str =
    "this Unity asset is binary; in Unity's Project Settings, under Editor, set Asset Serialization to Force Text";
const DOCUMENT: &str = "--- !u!";

/// What is not there is empty text, so that a lookup goes on through it.
#[derive(Debug, PartialEq)]
pub enum Value<'a> {
    Text(Cow<'a, str>),
    List(Vec<Value<'a>>),
    Map(Vec<(&'a str, Value<'a>)>),
}

static NOTHING: Value = Value::Text(Cow::Borrowed(""));

impl<'a> std::ops::Index<&str> for Value<'a> {
    type Output = Self;

    fn index(&self, key: &str) -> &Self {
        self.entries().iter().find(|(known, _)| *known == key).map_or(&NOTHING, |(_, value)| value)
    }
}

impl<'a> Value<'a> {
    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { &[] }
    }

    pub fn entries(&self) -> &[(&'a str, Self)] {
        if let Self::Map(entries) = self { entries } else { &[] }
    }

    /// `None` unless it is finite.
    pub fn number(&self) -> Option<f32> {
        self.text().parse().ok().filter(|number: &f32| number.is_finite())
    }

    pub fn is_on(&self) -> bool {
        self.text() == "1"
    }

    /// A dictionary, in any of the three ways in which Unity has written them.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &Self)> {
        let repeated = self.entries().iter().map(|(_, entry)| entry);
        repeated.chain(self.items()).filter_map(|entry| match entry.entries() {
            [(key, value)] => Some((*key, value)),
            [("first", first), ("second", second)] => Some((first["name"].text(), second)),
            _ => None,
        })
    }
}

/// The class of the first object, if the text is a Unity asset.
pub fn first_class(text: &str) -> Option<u32> {
    let header = text.strip_prefix("%YAML")?.lines().find_map(|line| line.strip_prefix(DOCUMENT))?;
    header.split(' ').next()?.parse().ok()
}

/// The objects of an asset, each under its kind, such as `Material`.
pub fn asset<'a>(text: &'a str, budget: &mut Budget) -> Result<Value<'a>> {
    ensure!(text.starts_with("%YAML"), "{BINARY}");
    parse(text, budget)
}

/// The objects of an asset that refer to one another.
pub struct Objects<'a> {
    kinds: Value<'a>,
    by_id: HashMap<&'a str, usize>,
}

impl<'a> Objects<'a> {
    pub fn read(text: &'a str, budget: &mut Budget) -> Result<Self> {
        let kinds = asset(text, budget)?;
        let headers = text.lines().filter_map(|line| line.strip_prefix(DOCUMENT));
        let ids = headers
            .map(|header| header.split_once('&').and_then(|(_, id)| id.split_whitespace().next()).unwrap_or_default());
        let ids: Vec<&str> = ids.collect();
        ensure!(ids.len() == kinds.entries().len(), "each object must follow one line that starts with {DOCUMENT}");
        Ok(Self { kinds, by_id: ids.into_iter().zip(0..).collect() })
    }

    pub fn of_kind(&self, kind: &str) -> Option<&Value<'a>> {
        Some(&self.kinds[kind]).filter(|object| !object.entries().is_empty())
    }

    fn find(&self, reference: &Value) -> Option<(&'a str, &(&'a str, Value<'a>))> {
        let (id, index) = self.by_id.get_key_value(reference["fileID"].text())?;
        reference["guid"].text().is_empty().then(|| (*id, &self.kinds.entries()[*index]))
    }

    /// With its kind. `None` unless the reference is to an object of this asset.
    pub fn get(&self, reference: &Value) -> Option<(&'a str, &Value<'a>)> {
        self.find(reference).map(|(_, (kind, object))| (*kind, object))
    }

    pub fn with_id(&self, reference: &Value) -> Option<(&'a str, &Value<'a>)> {
        self.find(reference).map(|(id, (_, object))| (id, object))
    }
}

/// All documents come out as one map.
pub fn parse<'a>(text: &'a str, budget: &mut Budget) -> Result<Value<'a>> {
    let mut parser = Parser { text, at: 0, line_start: 0, budget };
    let value = parser.map(0, 0).and_then(|value| {
        ensure!(parser.next_column().is_none(), "this is neither a key nor a part of what comes before it");
        Ok(value)
    });
    value.at(|| format!("line {}", crate::text::line_of(text, parser.at)))
}

struct Parser<'a, 'b> {
    text: &'a str,
    at: usize,
    line_start: usize,
    budget: &'b mut Budget,
}

impl<'a> Parser<'a, '_> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn rest_of_line(&self) -> &'a str {
        self.rest().split('\n').next().unwrap_or_default()
    }

    fn advance(&mut self, bytes: usize) {
        if let Some(newline) = self.rest()[..bytes].rfind('\n') {
            self.line_start = self.at + newline + 1;
        }
        self.at += bytes;
    }

    /// Goes to the next thing that holds data. `None` at the end.
    fn next_column(&mut self) -> Option<usize> {
        loop {
            self.advance(self.rest().len() - self.rest().trim_ascii_start().len());
            let (rest, column) = (self.rest(), self.at - self.line_start);
            if !rest.starts_with('#') && !(column == 0 && (rest.starts_with('%') || rest.starts_with("---"))) {
                return (!rest.is_empty()).then_some(column);
            }
            self.advance(self.rest_of_line().len());
        }
    }

    fn is_at_an_item(&self) -> bool {
        self.rest()
            .strip_prefix('-')
            .is_some_and(|rest| rest.bytes().next().is_none_or(|byte| byte.is_ascii_whitespace()))
    }

    fn key(&self) -> Option<&'a str> {
        if self.rest().starts_with(['{', '[', '"', '\'']) {
            return None;
        }
        let line = self.rest_of_line().trim_ascii_end();
        line.split_once(": ").map(|(key, _)| key).or_else(|| line.strip_suffix(':'))
    }

    fn enter(&mut self, depth: usize) -> Result<()> {
        ensure!(depth < MAX_NESTING, "it is nested past the limit of {MAX_NESTING} levels");
        self.budget.spend_bytes(1, 2 * size_of::<(&str, Value)>() as u64)
    }

    fn map(&mut self, column: usize, depth: usize) -> Result<Value<'a>> {
        let mut entries = Vec::new();
        while self.next_column() == Some(column) && !self.is_at_an_item() {
            let key = self.key().ok_or_else(|| error!("a key and a colon are missing"))?;
            self.advance(key.len() + 1);
            let line = self.line_start;
            entries.push((
                key,
                match self.next_column() {
                    Some(_) if self.line_start == line => self.on_the_line(column, depth + 1)?,
                    // A list stands no deeper than its key.
                    Some(next) if next > column || (next == column && self.is_at_an_item()) => {
                        self.block(column, depth + 1)?
                    }
                    _ => self.nothing(depth)?,
                },
            ));
        }
        Ok(Value::Map(entries))
    }

    fn nothing(&mut self, depth: usize) -> Result<Value<'a>> {
        self.enter(depth).map(|()| Value::Text("".into()))
    }

    /// `outer` is the column of the key or the dash that it belongs to.
    fn block(&mut self, outer: usize, depth: usize) -> Result<Value<'a>> {
        self.enter(depth)?;
        let column = self.at - self.line_start;
        if !self.is_at_an_item() {
            return if self.key().is_some() { self.map(column, depth) } else { self.on_the_line(outer, depth) };
        }
        let mut items = Vec::new();
        while self.next_column() == Some(column) && self.is_at_an_item() {
            self.advance(1);
            let has_content = self.next_column().is_some_and(|next| next > column);
            items.push(if has_content { self.block(column, depth + 1)? } else { self.nothing(depth)? });
        }
        Ok(Value::List(items))
    }

    fn on_the_line(&mut self, outer: usize, depth: usize) -> Result<Value<'a>> {
        if self.rest().starts_with(['{', '[', '"', '\'', '*', '&']) {
            return self.flow(depth);
        }
        self.enter(depth)?;
        let mut text = Cow::Borrowed(self.take_line());
        // Long text wraps onto deeper lines.
        while self.next_column().is_some_and(|next| next > outer) {
            ensure!(self.key().is_none(), "this key is indented too far");
            text.to_mut().push(' ');
            text.to_mut().push_str(self.take_line());
        }
        Ok(Value::Text(text))
    }

    fn take_line(&mut self) -> &'a str {
        let line = self.rest_of_line();
        self.at += line.len();
        line.trim_ascii_end()
    }

    fn take_until(&mut self, ends: &[char]) -> Result<&'a str> {
        let rest = self.rest();
        let length = rest.find(ends).ok_or_else(|| error!("the file is cut off"))?;
        self.advance(length);
        Ok(&rest[..length])
    }

    fn takes(&mut self, sign: char) -> bool {
        let is_there = self.next_column().is_some() && self.rest().starts_with(sign);
        self.at += usize::from(is_there);
        is_there
    }

    fn flow(&mut self, depth: usize) -> Result<Value<'a>> {
        self.enter(depth)?;
        if self.takes('{') {
            let entry = |parser: &mut Self| {
                let key = parser.take_until(&[':', ',', '}'])?.trim_ascii();
                ensure!(parser.takes(':'), "a colon is missing after a key");
                Ok((key, parser.flow(depth + 1)?))
            };
            return self.separated('}', entry).map(Value::Map);
        }
        if self.takes('[') {
            return self.separated(']', |parser| parser.flow(depth + 1)).map(Value::List);
        }
        ensure!(!self.rest().starts_with(['*', '&']), "Unity writes no YAML anchors or aliases, and they are not read");
        match ['"', '\''].into_iter().find(|&quote| self.takes(quote)) {
            Some(quote) => Ok(Value::Text(self.quoted(quote)?.into())),
            None => Ok(Value::Text(self.take_until(&[',', '}', ']'])?.trim_ascii().into())),
        }
    }

    fn separated<T>(&mut self, end: char, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.takes(end) {
            ensure!(items.is_empty() || self.takes(','), "a comma or {end} is missing");
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn quoted(&mut self, quote: char) -> Result<String> {
        let (mut units, escape) = (Vec::new(), if quote == '"' { '\\' } else { quote });
        loop {
            let part = self.take_until(&[quote, escape, '\n'])?;
            let (sign, after) = self.rest().split_at(1);
            units.extend(if sign == "\n" { part.trim_ascii_end() } else { part }.encode_utf16());
            let (unit, length) = match sign {
                "\n" => (b' '.into(), after.len() - after.trim_ascii_start().len()),
                "\\" => escaped(after)?,
                "'" if after.starts_with('\'') => (b'\''.into(), 1),
                _ => break,
            };
            units.push(unit);
            self.advance(1 + length);
        }
        self.advance(1);
        Ok(String::from_utf16_lossy(&units))
    }
}

/// The UTF-16 unit that follows a backslash, and the bytes that spell it.
fn escaped(text: &str) -> Result<(u16, usize)> {
    let length = match text.bytes().next() {
        Some(b'x') => 3,
        Some(b'u') => 5,
        Some(b'U') => 9,
        Some(b'n' | b'r' | b't') => return Ok((b' '.into(), 1)),
        Some(byte) if byte.is_ascii() => return Ok((byte.into(), 1)),
        _ => bail!("a backslash escapes nothing"),
    };
    let code = text.get(1..length).and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let code = code.ok_or_else(|| error!("an escaped character lacks its digits"))?;
    Ok((u16::try_from(code).unwrap_or(char::REPLACEMENT_CHARACTER as u16), length))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Value<'_> {
        parse(text, &mut Budget::default()).unwrap()
    }

    fn fault(text: &str) -> String {
        parse(text, &mut Budget::default()).unwrap_err().to_string()
    }

    #[test]
    fn ids_and_guids_keep_every_digit_across_a_wrapped_line() {
        let file = read(
            "%YAML 1.1\r\n--- !u!74 &-7\r\nA:\r\n  m: {fileID: -203655887218126122, guid: 0012e4,\r\n    type: 3}\r\n  x: -.5\r\n",
        );
        let link = &file["A"]["m"];
        assert_eq!(
            [&link["fileID"], &link["guid"], &link["type"]].map(Value::text),
            ["-203655887218126122", "0012e4", "3"]
        );
        assert_eq!(file["A"]["x"].number(), Some(-0.5));
    }

    #[test]
    fn the_three_layouts_of_a_dictionary_read_alike() {
        for text in [
            "d:\n- a: 1\n- b: 2\n",
            "d:\n- first:\n    name: a\n  second: 1\n- first:\n    name: b\n  second: 2\n",
            "d:\n  data:\n    first:\n      name: a\n    second: 1\n  data:\n    first:\n      name: b\n    second: 2\n",
        ] {
            let file = read(text);
            let pairs: Vec<_> = file["d"].pairs().map(|(key, value)| (key, value.text())).collect();
            assert_eq!(pairs, [("a", "1"), ("b", "2")]);
        }
    }

    #[test]
    fn names_come_quoted_escaped_wrapped_or_not_at_all() {
        let file = read(
            "a: \"\\u8D70\\u308B \\\"x\\\"\"\nb: 'it''s:\n  on'\nc: one\n  two\nd: \ne: mixamorig:Hips\nf:\n- \n- [1, 2]\n",
        );
        assert_eq!(
            ["a", "b", "c", "d", "e"].map(|key| file[key].text()),
            ["走る \"x\"", "it's: on", "one two", "", "mixamorig:Hips"]
        );
        assert_eq!(file["f"].items()[1].items()[1].text(), "2");
    }

    #[test]
    fn faults_have_their_line() {
        assert!(fault("a: 1\nb: *a\n").starts_with("line 2: Unity writes no YAML anchors"));
        assert!(fault("a: 1\nb: {x: 1").starts_with("line 2: the file is cut off"));
        assert!(fault("a: 1\n  b: 2\n").starts_with("line 2: this key is indented too far"));
        assert!(fault(&format!("a: {}", "[".repeat(100_000))).contains("128 levels"));
        assert!(fault(&format!("a:\n{}x", "- ".repeat(100_000))).contains("128 levels"));
    }
}
