//! A small XML tree whose elements know their line.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Locate, Result, bail, ensure, error};
use crate::formats::limits::{Budget, MAX_NESTING};

struct Entry {
    name: String,
    attributes: Vec<[String; 2]>,
    text: String,
    line: usize,
    /// The index after its last descendant.
    end: usize,
}

pub struct Document(Vec<Entry>);

impl Document {
    pub fn parse(text: &str, budget: &mut Budget) -> Result<Self> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let (mut document, mut open, mut line, mut counted) = (Self(Vec::new()), Vec::new(), 1, 0);
        loop {
            let event = reader.read_event();
            let position = (reader.buffer_position() as usize).clamp(counted, text.len());
            line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
            counted = position;
            if event
                .map_err(Error::new)
                .and_then(|event| document.take(event, &mut open, line, budget))
                .at(|| format!("line {line}"))?
            {
                return Ok(document);
            }
        }
    }

    /// Returns whether the root element is complete.
    fn take(&mut self, event: Event, open: &mut Vec<usize>, line: usize, budget: &mut Budget) -> Result<bool> {
        let count = self.0.len();
        match (event, open.last().map(|&index| &mut self.0[index])) {
            (Event::Start(tag), _) => {
                ensure!(open.len() < MAX_NESTING, "XML nested deeper than the limit of {MAX_NESTING}");
                open.push(count);
                let attributes = attributes(&tag)?;
                budget.spend_bytes(1 + attributes.len() as u64, size_of::<Entry>() as u64)?;
                self.0.push(Entry {
                    name: tag.local_name().into_inner().to_owned(),
                    attributes,
                    text: String::new(),
                    line,
                    end: 0,
                });
            }
            (Event::End(_), Some(entry)) => {
                entry.end = count;
                open.pop();
                return Ok(open.is_empty());
            }
            (Event::Text(text), Some(entry))
                if !entry.text.is_empty() || !text.contains('\n') || !text.trim().is_empty() =>
            {
                entry.text += &text
            }
            (Event::CData(text), Some(entry)) => entry.text += &text,
            (Event::GeneralRef(name), Some(entry)) => {
                entry.text += &quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(Error::new)?
            }
            (Event::DocType(text), _) if text.contains("<!ENTITY") => bail!("XML entity definitions are refused"),
            (Event::Eof, Some(entry)) => bail!("the file is cut off inside {}", entry.name),
            (Event::Eof, None) => bail!("the file has no XML element"),
            _ => {}
        }
        Ok(false)
    }

    pub fn root(&self) -> Element<'_> {
        Element { entries: &self.0, index: 0 }
    }
}

/// An ampersand that escapes nothing stays, as some exporters write it in names.
fn attributes(tag: &BytesStart) -> Result<Vec<[String; 2]>> {
    let mut all = Vec::new();
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(Error::new)?;
        let value = quick_xml::escape::unescape(&attribute.value).unwrap_or_else(|_| attribute.value.clone());
        all.push([attribute.key.local_name().into_inner().to_owned(), value.into_owned()]);
    }
    Ok(all)
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    entries: &'a [Entry],
    index: usize,
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        &self.entries[self.index].name
    }

    pub fn text(self) -> &'a str {
        &self.entries[self.index].text
    }

    /// Its place in the document, which tells it from every other.
    pub fn index(self) -> usize {
        self.index
    }

    /// `None` if it is absent or empty.
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        let mut attributes = self.entries[self.index].attributes.iter();
        attributes.find(|[known, _]| known == name).map(|[_, value]| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn number<T: std::str::FromStr>(self, attribute: &str) -> Result<Option<T>> {
        let wrong = |text: &str| self.error(format!("the {attribute} of {} cannot be {text:?}", self.name()));
        self.attribute(attribute).map(|text| text.replace(',', ".").parse().map_err(|_| wrong(text))).transpose()
    }

    pub fn line(self) -> String {
        format!("line {}", self.entries[self.index].line)
    }

    pub fn error(self, message: impl std::fmt::Display) -> Error {
        error!("{}: {message}", self.line())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let at = move |index: usize| (index < self.entries[self.index].end).then_some(Self { index, ..self });
        std::iter::successors(at(self.index + 1), move |child| at(self.entries[child.index].end))
    }

    pub fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    /// Itself and all below it.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        (self.index..self.entries[self.index].end).map(move |index| Self { index, ..self })
    }

    /// The first with this name, at any depth.
    pub fn below(self, name: &str) -> Option<Self> {
        self.subtree().find(|element| element.name() == name)
    }

    pub fn optional(self, name: &str) -> Option<Self> {
        self.all(name).next()
    }

    pub fn child(self, name: &str) -> Result<Self> {
        self.optional(name).ok_or_else(|| self.error(format!("{} has no {name}", self.name())))
    }

    pub fn value<T: std::str::FromStr>(self, kind: &str) -> Result<T> {
        self.text()
            .trim()
            .parse()
            .map_err(|_| self.error(format!("{} is {:?}, not {kind}", self.name(), self.text().trim())))
    }

    /// The numbers in its text or, with no text, in its children, as in `<X>1</X><Y>2</Y>`.
    pub fn numbers(self) -> Result<Vec<f32>> {
        let mut children: Vec<Self> = self.children().collect();
        if children.iter().all(|child| matches!(child.name(), "X" | "Y" | "Z" | "W")) {
            children.sort_by_key(|child| (child.name() == "W", child.name()));
        }
        let words = [self]
            .into_iter()
            .chain(children)
            .flat_map(|element| element.text().split_whitespace().map(move |word| (element, word)));
        let number = |(element, word): (Self, &str)| {
            let number = word.parse().ok().filter(|number: &f32| number.is_finite());
            number.ok_or_else(|| element.error(format!("{word:?} in {} is not a finite number", element.name())))
        };
        words.map(number).collect()
    }

    pub fn array<const N: usize>(self) -> Result<[f32; N]> {
        let wrong_count = |found: Vec<f32>| self.error(format!("{} has {} numbers, not {N}", self.name(), found.len()));
        self.numbers()?.try_into().map_err(wrong_count)
    }
}
