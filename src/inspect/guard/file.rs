//! The container of a guard: a label as JSON, a zero byte, and a body in zlib. The zero also tells Git that it is binary.

use std::io::{Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Locate, Result};
use crate::formats::files;
use crate::inspect::baseline::{broken, require_a_known_version, require_no_pointer};

pub const VERSION: u32 = 1;
const MAX_BODY_BYTES: u64 = 256 << 20;

/// Whose it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Label {
    pub version: u32,
    pub shot: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clip: Option<String>,
    /// The clip's file, by which it is found again if a new file changes the clip's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// The JSON before the first zero byte, and what follows that.
pub fn split<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, &'a [u8])> {
    let end = bytes.iter().position(|&byte| byte == 0).ok_or_else(|| broken("it is cut off"))?;
    Ok((serde_json::from_slice(&bytes[..end]).map_err(broken)?, &bytes[end + 1..]))
}

pub fn joined(head: &impl Serialize, rest: &[u8]) -> Result<Vec<u8>> {
    Ok([&serde_json::to_vec(head).map_err(Error::new)?[..], &[0], rest].concat())
}

/// `None` if it is no file of rigview's.
pub fn label(path: &Path) -> Option<Label> {
    Some(split(&files::read(path).ok()?).ok()?.0)
}

pub fn read<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let unpacked = |bytes: Vec<u8>| {
        require_no_pointer(&bytes)?;
        let (version, packed): (serde_json::Value, _) = split(&bytes)?;
        require_a_known_version(version["version"].as_u64().unwrap_or(0), VERSION)?;
        let mut body = Vec::new();
        ZlibDecoder::new(packed).take(MAX_BODY_BYTES).read_to_end(&mut body).map_err(broken)?;
        parse(&body)
    };
    unpacked(files::read(path)?).in_file(path)
}

pub fn write(path: &Path, label: &Label, body: &[u8]) -> Result<()> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(body)?;
    files::write(path, &joined(label, &encoder.finish()?)?)
}
