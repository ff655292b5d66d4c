//! Finds elements by their ids, and reads the arrays behind sources.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use glam::Mat4;

use crate::error::{Locate, Result};
use crate::formats::polygons::Column;
use crate::formats::xml::Element;

pub struct Library<'a> {
    pub root: Element<'a>,
    /// Exporters give one id to things of several kinds, so the kind is part of the key.
    by_id: HashMap<(&'a str, &'a str), Element<'a>>,
    arrays: RefCell<HashMap<usize, Rc<[f32]>>>,
}

impl<'a> Library<'a> {
    pub fn new(root: Element<'a>) -> Self {
        let mut by_id = HashMap::new();
        for element in root.subtree() {
            if let Some(id) = element.attribute("id") {
                by_id.entry((element.name(), id)).or_insert(element);
            }
        }
        Self { root, by_id, arrays: RefCell::default() }
    }

    /// `link` is an id, with or without a `#`.
    pub fn find(&self, kind: &str, link: &str) -> Option<Element<'a>> {
        let id = link.trim().trim_start_matches('#');
        let find = |id: &str| self.by_id.get(&(kind, id)).copied();
        find(id).or_else(|| find(&percent_encoding::percent_decode_str(id).decode_utf8_lossy()))
    }

    /// The element of this kind that an attribute points at.
    pub fn follow(&self, from: Element, attribute: &str, kind: &str) -> Result<Element<'a>> {
        let link = from.attribute(attribute).unwrap_or_default();
        let advice = if link.contains(".dae#") { "; other files are not followed" } else { "" };
        self.find(kind, link).ok_or_else(|| from.error(format!("the file has no {kind} {link:?}{advice}")))
    }

    /// The source behind one of an element's inputs.
    pub fn input(&self, of: Element, semantic: &str) -> Result<Option<Element<'a>>> {
        let input = of.all("input").find(|input| input.attribute("semantic") == Some(semantic));
        input.map(|input| self.follow(input, "source", "source")).transpose()
    }

    pub fn needed_input(&self, of: Element, semantic: &str) -> Result<Element<'a>> {
        self.input(of, semantic)?.ok_or_else(|| of.error(format!("{} has no {semantic} input", of.name())))
    }

    pub fn column(&self, source: Element<'a>) -> Result<Column> {
        let accessor = source.below("accessor");
        let linked = |kind: &str| self.find(kind, accessor?.attribute("source")?);
        let array =
            ["float_array", "int_array"].into_iter().find_map(|kind| source.optional(kind).or_else(|| linked(kind)));
        let array = array.ok_or_else(|| source.error("a source has no numbers"))?;
        let known = self.arrays.borrow().get(&array.index()).cloned();
        let numbers = known.map_or_else(|| floats(array).map(Rc::from), Ok)?;
        self.arrays.borrow_mut().insert(array.index(), numbers.clone());
        let setting = |name: &str| accessor.map_or(Ok(None), |accessor| accessor.number::<usize>(name));
        let (first, stride) = (setting("offset")?.unwrap_or(0), setting("stride")?.unwrap_or(1).max(1));
        // Some exporters count the numbers, and not the items.
        let count = setting("count")?.filter(|count| *count != numbers.len());
        let count = count.unwrap_or(numbers.len().saturating_sub(first) / stride);
        let column = Column::new(numbers, first, stride, stride, count).at(|| source.line())?;
        Ok(match accessor.and_then(|accessor| named_slots(accessor, stride)) {
            Some(slots) => {
                Column::packed(column.items().flat_map(|item| slots.iter().map(|&slot| item[slot])), slots.len())
            }
            None => column,
        })
    }
}

/// A param with no name is a number to pass over. `None` if all have names, or none has, as some exporters write them.
fn named_slots(accessor: Element, stride: usize) -> Option<Vec<usize>> {
    let (mut slots, mut next, mut skips) = (Vec::new(), 0, false);
    for param in accessor.all("param") {
        let shape = param.attribute("type").unwrap_or_default().bytes().filter(u8::is_ascii_digit).take(2);
        let end = (next + shape.map(|digit| usize::from(digit - b'0')).product::<usize>()).min(stride);
        match param.attribute("name") {
            Some(_) => slots.extend(next..end),
            None => skips = true,
        }
        next = end;
    }
    (skips && !slots.is_empty()).then_some(slots)
}

pub fn name_array(source: Element) -> Option<Element> {
    source.children().find(|child| matches!(child.name(), "Name_array" | "IDREF_array" | "SIDREF_array"))
}

/// The words of a source of names or of ids.
pub fn names<'a>(source: Element<'a>) -> Vec<&'a str> {
    name_array(source).map(|array| array.text().split_whitespace().collect()).unwrap_or_default()
}

/// Also takes a decimal comma, and Microsoft's spellings of what is not finite.
pub fn floats(element: Element) -> Result<Vec<f32>> {
    let number = |word: &str| match word.parse().or_else(|_| word.replace(',', ".").parse()) {
        Ok(number) => Ok(number),
        Err(_) if word.contains(".#") || word.starts_with("-nan") => Ok(f32::NAN),
        Err(_) => Err(element.error(format!("{word:.40} in {} is not a number", element.name()))),
    };
    element.text().split_ascii_whitespace().map(number).collect()
}

/// −1 becomes the largest index.
pub fn indices(element: Element) -> Result<Vec<u32>> {
    let index = |word: &str| match word.parse() {
        Ok(index) => Ok(index),
        Err(_) if word == "-1" => Ok(u32::MAX),
        Err(_) => Err(element.error(format!("{word:.40} in {} is no index", element.name()))),
    };
    element.text().split_ascii_whitespace().map(index).collect()
}

/// From 16 numbers, row by row.
pub fn matrix(numbers: &[f32]) -> Option<Mat4> {
    numbers.first_chunk().map(|numbers| Mat4::from_cols_array(numbers).transpose()).filter(Mat4::is_finite)
}

/// What to call it: its name, or else an id.
pub fn title<'a>(element: Element<'a>) -> Option<&'a str> {
    ["name", "id", "sid"].into_iter().find_map(|attribute| element.attribute(attribute))
}
