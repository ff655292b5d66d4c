//! The tree of data objects. Templates are passed over: the standard ones are known, and the others unused.

use glam::{Mat4, Vec3};

use super::mszip;
use super::tokens::{Binary, Place, Text, Token, Tokens};
use crate::error::{Error, Locate, Result, bail, ensure, error};
use crate::formats::files;
use crate::formats::limits::{Budget, MAX_NESTING};

/// An object's members, in the order of its template.
pub struct Object {
    /// The template's name in lower case; empty for a reference to another object.
    pub kind: String,
    pub name: String,
    pub numbers: Vec<f64>,
    pub texts: Vec<String>,
    pub children: Vec<Object>,
    pub place: Place,
}

/// The file as one object that holds all the others.
pub fn parse(bytes: &[u8], budget: &mut Budget) -> Result<Object> {
    let encoding = bytes.get(8..12).filter(|_| bytes.starts_with(b"xof "));
    let has_doubles = bytes.get(12..16) == Some(b"0064");
    let body = bytes.get(16..).unwrap_or_default();
    match encoding {
        Some(b"bin ") => tree(Binary::new(body, has_doubles), budget),
        Some(b"bzip") => tree(Binary::new(&mszip::expand(bytes, budget)?, has_doubles), budget).at(|| "once expanded"),
        Some(b"tzip") => {
            tree(Text::new(&files::decode_text(&mszip::expand(bytes, budget)?)), budget).at(|| "once expanded")
        }
        _ => {
            let text = files::decode_text(bytes);
            let body = text.trim_start().split_at_checked(16).filter(|(header, _)| header.contains("txt"));
            let (_, body) = body.ok_or_else(|| error!("line 1: the header names none of txt, bin, tzip and bzip"))?;
            tree(Text::new(body), budget)
        }
    }
}

fn tree<'a>(mut tokens: impl Tokens<'a>, budget: &mut Budget) -> Result<Object> {
    let mut file = Object::new(String::new(), String::new(), tokens.place());
    let read = file.fill(&mut tokens, 0, budget);
    read.at(|| tokens.place()).map(|()| file)
}

/// The words up to a brace, which is returned too.
fn words<'a>(tokens: &mut impl Tokens<'a>, budget: &mut Budget) -> Result<(String, Token<'a>)> {
    let mut joined = String::new();
    loop {
        match tokens.next(None, budget)? {
            Token::Word(word) => joined.extend([if joined.is_empty() { "" } else { " " }, &word]),
            Token::Text(text) => joined += &text,
            Token::Numbers => {}
            Token::End => bail!("the file is cut off"),
            brace => return Ok((joined, brace)),
        }
    }
}

impl Object {
    fn new(kind: String, name: String, place: Place) -> Self {
        Self { kind, name, numbers: Vec::new(), texts: Vec::new(), children: Vec::new(), place }
    }

    fn fill<'a>(&mut self, tokens: &mut impl Tokens<'a>, depth: usize, budget: &mut Budget) -> Result<()> {
        ensure!(depth <= MAX_NESTING, "objects are nested deeper than the limit of {MAX_NESTING}");
        loop {
            let token = tokens.next(Some(&mut self.numbers), budget)?;
            let place = tokens.place();
            match token {
                Token::Numbers => continue,
                Token::Text(text) => self.texts.push(text),
                Token::Open => {
                    let (name, Token::Close) = words(tokens, budget)? else {
                        bail!("a reference has no closing brace")
                    };
                    self.children.push(Self::new(String::new(), name, place));
                }
                Token::Word(kind) => {
                    let (name, Token::Open) = words(tokens, budget)? else { bail!("{kind:.40} has no opening brace") };
                    let mut child = Self::new(kind.to_lowercase(), name, place);
                    if child.kind == "template" {
                        words(tokens, budget)?;
                        continue;
                    }
                    child.fill(tokens, depth + 1, budget)?;
                    self.children.push(child);
                }
                // Some exporters close once too often.
                Token::Close if depth == 0 => {}
                Token::End if depth > 0 => bail!("the file is cut off inside {} {}", self.kind, self.name),
                Token::Close | Token::End => return Ok(()),
            }
            budget.spend_bytes(2, size_of::<Self>() as u64)?;
        }
    }

    pub fn all(&self, kind: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.kind == kind)
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        error!("{}: {}: {message}", self.place, format!("{} {}", self.kind, self.name).trim())
    }

    pub fn members(&self) -> Members<'_> {
        Members { object: self, rest: &self.numbers }
    }
}

/// Reads an object's numbers one after another.
pub struct Members<'a> {
    object: &'a Object,
    rest: &'a [f64],
}

impl<'a> Members<'a> {
    pub fn take(&mut self, count: usize, each: usize) -> Result<&'a [f64]> {
        let (needed, left) = (count.saturating_mul(each), self.rest.len());
        let lack = || self.object.error(format!("it needs {needed} more numbers, and has {left}"));
        self.rest.split_off(..needed).ok_or_else(lack)
    }

    pub fn whole(&mut self) -> Result<usize> {
        let number = self.take(1, 1)?[0];
        let is_whole = number.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&number);
        if is_whole { Ok(number as usize) } else { Err(self.object.error(format!("{number} is no count or index"))) }
    }

    /// A count, and then that many items of `each` numbers.
    pub fn list(&mut self, each: usize) -> Result<&'a [f64]> {
        let count = self.whole()?;
        self.take(count, each)
    }

    pub fn matrix(&mut self) -> Result<Mat4> {
        Some(matrix(self.take(1, 16)?))
            .filter(Mat4::is_finite)
            .ok_or_else(|| self.object.error("a matrix is not finite"))
    }
}

/// The file is left-handed.
pub const MIRROR: Vec3 = Vec3::new(1.0, 1.0, -1.0);

/// From 16 numbers, to the right-handed world. Rows for row vectors read as columns for column vectors.
pub fn matrix(numbers: &[f64]) -> Mat4 {
    let mirror = Mat4::from_scale(MIRROR);
    mirror * glam::DMat4::from_cols_slice(numbers).as_mat4() * mirror
}

/// One that is past the end of every list, if it is no index at all.
pub fn index(number: f64) -> u32 {
    if number >= 0.0 { number as u32 } else { u32::MAX }
}
