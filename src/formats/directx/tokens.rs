//! The tokens of both encodings. Separators are dropped, as no two exporters agree on them.

use std::borrow::Cow;

use crate::error::{Result, bail, error};
use crate::formats::files;
use crate::formats::limits::Budget;

pub enum Token<'a> {
    Open,
    Close,
    Word(Cow<'a, str>),
    Text(String),
    /// Numbers were added to the list that was given.
    Numbers,
    End,
}

#[derive(Clone, Copy)]
pub enum Place {
    Line(usize),
    Offset(usize),
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Line(line) => write!(formatter, "line {line}"),
            Self::Offset(offset) => write!(formatter, "offset {offset}"),
        }
    }
}

pub trait Tokens<'a> {
    /// With no list for them, numbers are words: a frame may be called 1.
    fn next(&mut self, numbers: Option<&mut Vec<f64>>, budget: &mut Budget) -> Result<Token<'a>>;
    fn place(&self) -> Place;
}

pub struct Text<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    /// Up to the first byte for which `ends` holds, which is ASCII.
    fn take(&mut self, ends: impl Fn(u8) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.bytes().position(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// What stands between the next byte and `end`.
    fn enclosed(&mut self, end: char) -> Result<&'a str> {
        let (inside, rest) =
            self.rest[1..].split_once(end).ok_or_else(|| error!("the file is cut off before a {end}"))?;
        self.line += inside.matches('\n').count();
        self.rest = rest;
        Ok(inside)
    }
}

fn is_separator(byte: u8) -> bool {
    byte <= b' ' || matches!(byte, b',' | b';')
}

/// Also Microsoft's spellings of what is not finite, such as `-1.#IND00`.
fn number(word: &str) -> Result<f64> {
    match word.parse() {
        Ok(number) => Ok(number),
        Err(_) if word.contains(".#") || word.starts_with("-nan") => Ok(f64::NAN),
        Err(_) => bail!("{word:.40} is not a number"),
    }
}

impl<'a> Tokens<'a> for Text<'a> {
    fn next(&mut self, mut numbers: Option<&mut Vec<f64>>, budget: &mut Budget) -> Result<Token<'a>> {
        while let Some(first) = self.rest.bytes().next() {
            match first {
                b'{' | b'}' => {
                    self.rest = &self.rest[1..];
                    return Ok(if first == b'{' { Token::Open } else { Token::Close });
                }
                b'"' => return Ok(Token::Text(self.enclosed('"')?.into())),
                b'<' => _ = self.enclosed('>')?,
                _ if first == b'#' || self.rest.starts_with("//") => _ = self.take(|byte| byte == b'\n'),
                _ if is_separator(first) => {
                    self.line += usize::from(first == b'\n');
                    self.rest = &self.rest[1..];
                }
                _ => {
                    let word = self.take(|byte| is_separator(byte) || matches!(byte, b'{' | b'}' | b'"'));
                    let is_number = matches!(first, b'0'..=b'9' | b'-' | b'+' | b'.') || matches!(word, "nan" | "inf");
                    let Some(numbers) = numbers.as_mut().filter(|_| is_number) else {
                        return Ok(Token::Word(word.into()));
                    };
                    budget.spend_bytes(1, 8)?;
                    numbers.push(number(word.split_once("//").map_or(word, |(number, _)| number))?);
                    if word.contains("//") {
                        self.take(|byte| byte == b'\n');
                    }
                    return Ok(Token::Numbers);
                }
            }
        }
        Ok(Token::End)
    }

    fn place(&self) -> Place {
        Place::Line(self.line)
    }
}

pub struct Binary<'a> {
    bytes: &'a [u8],
    next: usize,
    has_doubles: bool,
}

impl<'a> Binary<'a> {
    const HEADER: usize = 16;

    /// `bytes` is what follows the header.
    pub fn new(bytes: &'a [u8], has_doubles: bool) -> Self {
        Self { bytes, next: 0, has_doubles }
    }

    fn take(&mut self, count: usize, each: usize) -> Result<&'a [u8]> {
        let size = count.saturating_mul(each);
        let taken =
            self.bytes[self.next..].get(..size).ok_or_else(|| error!("the file is cut off within {size} bytes"))?;
        self.next += size;
        Ok(taken)
    }

    /// A count, and then that many items.
    fn list(&mut self, each: usize) -> Result<&'a [u8]> {
        let count = self.take(1, 4)?.first_chunk().map_or(0, |count| u32::from_le_bytes(*count));
        self.take(count as usize, each)
    }

    fn name(&mut self) -> Result<Cow<'a, str>> {
        let bytes = self.list(1)?;
        Ok(files::decode_text(bytes.split(|byte| *byte == 0).next().unwrap_or(bytes)))
    }
}

impl<'a> Tokens<'a> for Binary<'a> {
    fn next(&mut self, numbers: Option<&mut Vec<f64>>, budget: &mut Budget) -> Result<Token<'a>> {
        let whole = |bytes: &[u8]| f64::from(u32::from_le(bytemuck::pod_read_unaligned(bytes)));
        let single = |bytes: &[u8]| f64::from(f32::from_bits(u32::from_le(bytemuck::pod_read_unaligned(bytes))));
        let double = |bytes: &[u8]| f64::from_bits(u64::from_le(bytemuck::pod_read_unaligned(bytes)));
        type Decode = fn(&[u8]) -> f64;
        let (list, each, decode): (&[u8], usize, Decode) = loop {
            let Some(token) = self.bytes[self.next..].first_chunk() else { return Ok(Token::End) };
            self.next += 2;
            match u16::from_le_bytes(*token) {
                1 => return Ok(Token::Word(self.name()?)),
                2 => return Ok(Token::Text(self.name()?.into())),
                3 => break (self.take(1, 4)?, 4, whole),
                5 => _ = self.take(1, 16)?,
                6 => break (self.list(4)?, 4, whole),
                7 if self.has_doubles => break (self.list(8)?, 8, double),
                7 => break (self.list(4)?, 4, single),
                10 => return Ok(Token::Open),
                11 => return Ok(Token::Close),
                31 => return Ok(Token::Word("template".into())),
                // Padding, punctuation and the type names of templates.
                0 | 12..=20 | 40..=53 => {}
                other => bail!("{other} is not a token"),
            }
        };
        if let Some(numbers) = numbers {
            budget.spend_bytes((list.len() / each) as u64, 8)?;
            numbers.extend(list.chunks_exact(each).map(decode));
        }
        Ok(Token::Numbers)
    }

    fn place(&self) -> Place {
        Place::Offset(Self::HEADER + self.next)
    }
}
