//! The binary container: records with properties and child records.

use zlib_rs::{DeflateConfig, ReturnCode};

use crate::error::{Result, ensure};
use crate::formats::limits::MAX_BYTES;

pub const VERSION: i32 = 7400;
/// Autodesk's reader holds these three against each other, so they go together.
pub const FILE_ID: [u8; 16] = 0x28b3_2aeb_b624_ccc2_bfc8_b02a_a92b_fcf1_u128.to_be_bytes();
pub const CREATION_TIME: &str = "1970-01-01 10:00:00:000";
const FOOTER_ID: [u8; 16] = 0xfabc_ab09_d0c8_d466_b176_fb83_1cf7_267e_u128.to_be_bytes();
const FOOTER_END: [u8; 16] = 0xf85a_8c6a_def5_d97e_ece9_0ce3_758f_290b_u128.to_be_bytes();
const END_OF_LIST: [u8; 13] = [0; 13];
/// Smaller arrays are not worth compressing.
const LEAST_COMPRESSED: usize = 128;

pub trait Value {
    fn write(&self, out: &mut Vec<u8>);
}

macro_rules! numbers {
    ($($number:ty: $one:literal, $many:literal;)*) => {$(
        impl Value for $number {
            fn write(&self, out: &mut Vec<u8>) {
                out.push($one);
                out.extend(self.to_le_bytes());
            }
        }

        impl Value for Vec<$number> {
            fn write(&self, out: &mut Vec<u8>) {
                write_array($many, self.len(), self.iter().flat_map(|number| number.to_le_bytes()).collect(), out);
            }
        }
    )*};
}

numbers! { i32: b'I', b'i'; i64: b'L', b'l'; f32: b'F', b'f'; f64: b'D', b'd'; }

impl Value for bool {
    fn write(&self, out: &mut Vec<u8>) {
        out.extend([b'C', u8::from(*self)]);
    }
}

impl Value for &str {
    fn write(&self, out: &mut Vec<u8>) {
        write_bytes(b'S', self.as_bytes(), out);
    }
}

impl Value for &[u8] {
    fn write(&self, out: &mut Vec<u8>) {
        write_bytes(b'R', self, out);
    }
}

fn write_bytes(code: u8, bytes: &[u8], out: &mut Vec<u8>) {
    out.push(code);
    out.extend((bytes.len() as u32).to_le_bytes());
    out.extend(bytes);
}

/// `None` if that is no smaller. flate2's streams are valid, but Godot 4.6 refuses some: their runs of code lengths go on
/// from one table into the next, which zlib's never do.
fn compressed(bytes: &[u8]) -> Option<Vec<u8>> {
    // Most arrays are short, and setting up a large window would take longer than they do.
    let window_bits = (bytes.len().ilog2() as i32 + 1).clamp(9, 15);
    let config = DeflateConfig { window_bits, mem_level: window_bits - 7, ..DeflateConfig::new(4) };
    let mut room = vec![0; bytes.len() - 1];
    let (written, code) = zlib_rs::compress_slice(&mut room, bytes, config);
    (code == ReturnCode::Ok).then(|| written.to_vec())
}

fn write_array(code: u8, count: usize, bytes: Vec<u8>, out: &mut Vec<u8>) {
    let compressed = (bytes.len() >= LEAST_COMPRESSED).then(|| compressed(&bytes)).flatten();
    let stored = compressed.as_ref().unwrap_or(&bytes);
    out.push(code);
    out.extend([count as u32, compressed.is_some().into(), stored.len() as u32].map(u32::to_le_bytes).as_flattened());
    out.extend(stored);
}

pub struct Record {
    name: &'static str,
    count: u32,
    values: Vec<u8>,
    children: Vec<Record>,
}

impl Record {
    pub fn new(name: &'static str) -> Self {
        Self { name, count: 0, values: Vec::new(), children: Vec::new() }
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    pub fn value(mut self, value: impl Value) -> Self {
        value.write(&mut self.values);
        self.count += 1;
        self
    }

    pub fn values<T: Value>(self, values: impl IntoIterator<Item = T>) -> Self {
        values.into_iter().fold(self, Self::value)
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// Adds a child with one value.
    pub fn field(self, name: &'static str, value: impl Value) -> Self {
        self.children([Self::new(name).value(value)])
    }

    pub fn properties(self, properties: impl IntoIterator<Item = Self>) -> Self {
        self.children([Self::new("Properties70").children(properties)])
    }

    /// An entry of `Properties70`, less its values.
    pub fn property(name: &str, kind: &str, label: &str, flags: &str) -> Self {
        Self::new("P").values([name, kind, label, flags])
    }

    fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend([0, self.count, self.values.len() as u32].map(u32::to_le_bytes).as_flattened());
        out.push(self.name.len() as u8);
        out.extend(self.name.as_bytes());
        out.extend(&self.values);
        self.children.iter().for_each(|child| child.write(out));
        if !self.children.is_empty() || self.count == 0 || self.name == "AnimationLayer" {
            out.extend(END_OF_LIST);
        }
        let end = out.len() as u32;
        out[start..start + 4].copy_from_slice(&end.to_le_bytes());
    }
}

pub fn file(records: &[Record]) -> Result<Vec<u8>> {
    let mut out = b"Kaydara FBX Binary  \0\x1a\0".to_vec();
    out.extend(VERSION.to_le_bytes());
    records.iter().for_each(|record| record.write(&mut out));
    ensure!(out.len() as u64 <= MAX_BYTES, "the FBX would be past the limit of 2 GiB");
    out.extend(END_OF_LIST);
    out.extend(FOOTER_ID);
    out.resize((out.len() + 4 + 1).next_multiple_of(16), 0);
    out.extend(VERSION.to_le_bytes());
    out.extend([0; 120]);
    out.extend(FOOTER_END);
    Ok(out)
}
