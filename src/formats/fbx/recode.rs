//! Rewrites a binary FBX whose names and paths are in a code page, since ufbx keeps only UTF-8.

use super::peek::{FIRST_RECORD, little_endian, word_size};
use crate::formats::files;
use crate::formats::limits::MAX_NESTING;

/// `None` if its records are broken.
pub fn to_utf8(file: &[u8]) -> Option<Vec<u8>> {
    let mut evidence = Vec::new();
    rewritten(file, &mut |text| {
        evidence.extend(text.iter().chain(b" "));
        Vec::new()
    })?;
    let encoding = files::likeliest_encoding(&evidence);
    rewritten(file, &mut |text| encoding.decode_without_bom_handling(text).0.into_owned().into_bytes())
}

/// `recode` replaces each text that is not UTF-8.
fn rewritten(file: &[u8], recode: &mut dyn FnMut(&[u8]) -> Vec<u8>) -> Option<Vec<u8>> {
    let (head, rest) = file.split_at_checked(FIRST_RECORD as usize)?;
    let mut copier = Copier { length: file.len(), rest, out: head.to_vec(), word: word_size(head)?, recode };
    while copier.record(0)? {}
    Some([&copier.out, copier.rest].concat())
}

struct Copier<'a> {
    length: usize,
    rest: &'a [u8],
    out: Vec<u8>,
    word: usize,
    recode: &'a mut dyn FnMut(&[u8]) -> Vec<u8>,
}

impl<'a> Copier<'a> {
    /// Returns `false` after the empty record that ends a list.
    fn record(&mut self, depth: usize) -> Option<bool> {
        let (start, word) = (self.out.len(), self.word);
        let (end, count) = (self.number(word)?, self.number(word)?);
        self.copy(word)?;
        let name_length = self.number(1)?;
        self.copy(name_length)?;
        if end == 0 {
            return Some(false);
        }
        let values = self.out.len();
        (0..count).try_for_each(|_| self.value())?;
        self.patch(start + 2 * word, self.out.len() - values);
        while self.length - self.rest.len() < end {
            self.record(Some(depth + 1).filter(|depth| *depth < MAX_NESTING)?)?;
        }
        self.patch(start, self.out.len());
        Some(true)
    }

    fn value(&mut self) -> Option<()> {
        let length = match self.copy(1)? {
            b"C" | b"B" | b"Z" => 1,
            b"Y" => 2,
            b"I" | b"F" => 4,
            b"D" | b"L" => 8,
            b"R" => self.number(4)?,
            b"S" => return self.text(),
            _ => self.copy(8).and_then(|_| self.number(4))?,
        };
        self.copy(length).map(drop)
    }

    fn text(&mut self) -> Option<()> {
        let length = little_endian(self.rest.split_off(..4)?) as usize;
        let text = self.rest.split_off(..length)?;
        let text = if str::from_utf8(text).is_ok() { text } else { &(self.recode)(text) };
        self.out.extend(u32::try_from(text.len()).ok()?.to_le_bytes().iter().chain(text));
        Some(())
    }

    fn copy(&mut self, length: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..length).inspect(|bytes| self.out.extend_from_slice(bytes))
    }

    fn number(&mut self, length: usize) -> Option<usize> {
        little_endian(self.copy(length)?).try_into().ok()
    }

    fn patch(&mut self, at: usize, number: usize) {
        self.out[at..][..self.word].copy_from_slice(&(number as u64).to_le_bytes()[..self.word]);
    }
}
