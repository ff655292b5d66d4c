//! The bytes behind buffer views.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::{Root, buffer};

use super::meshopt::Compression;
use super::{extension, numbered};
use crate::error::{Locate, Result, error};
use crate::formats::reading::Reading;

pub struct Data<'a> {
    pub root: &'a Root,
    buffers: Vec<Cow<'a, [u8]>>,
    /// One for each view; `Some` where it was compressed.
    decompressed: Vec<Option<Vec<u8>>>,
}

impl<'a> Data<'a> {
    pub fn load(root: &'a Root, binary: Option<&'a [u8]>, reading: &mut Reading) -> Result<Self> {
        let compression = |(index, view): (usize, &buffer::View)| {
            let all = view.extensions.as_ref().map(|extensions| &extensions.others);
            let found = ["EXT_meshopt_compression", "KHR_meshopt_compression"]
                .into_iter()
                .find_map(|name| extension(all, name).transpose());
            found.transpose().at(|| format!("buffer view {index}"))
        };
        let compressions: Vec<Option<Compression>> =
            root.buffer_views.iter().enumerate().map(compression).collect::<Result<_>>()?;
        // The fallback buffer of a compressed file is never read, and need not exist.
        let mut needed = vec![false; root.buffers.len()];
        for (view, compression) in root.buffer_views.iter().zip(&compressions) {
            let buffer = compression.as_ref().map_or(view.buffer.value(), |compression| compression.buffer);
            needed.get_mut(buffer).into_iter().for_each(|needed| *needed = true);
            compression.as_ref().map_or(Ok(()), |compression| {
                reading.budget.spend_bytes(compression.count as u64, compression.byte_stride as u64)
            })?;
        }

        let mut data = Self { root, buffers: Vec::new(), decompressed: Vec::new() };
        for (index, buffer) in root.buffers.iter().enumerate() {
            let bytes = match (&buffer.uri, binary) {
                _ if !needed[index] => Ok(Cow::default()),
                (Some(uri), _) => read_uri(uri, reading).map(Cow::Owned),
                (None, Some(binary)) => Ok(Cow::Borrowed(binary)),
                (None, None) => Err(error!("it has no uri, and the file has no binary chunk; it may be truncated")),
            };
            data.buffers.push(bytes.at(|| format!("buffer {index}"))?);
        }
        for (index, compression) in compressions.iter().enumerate() {
            let decode =
                |from: &Compression| from.decode(data.slice(from.buffer, from.byte_offset, from.byte_length)?);
            let bytes = compression.as_ref().map(decode).transpose().at(|| format!("buffer view {index}"))?;
            data.decompressed.push(bytes);
        }
        Ok(data)
    }

    pub fn view(&self, index: usize) -> Result<&[u8]> {
        let view = numbered(&self.root.buffer_views, index, "buffer view")?;
        let stored =
            || self.slice(view.buffer.value(), view.byte_offset.map_or(0, |offset| offset.0), view.byte_length.0);
        self.decompressed[index].as_deref().map_or_else(stored, Ok).at(|| format!("buffer view {index}"))
    }

    fn slice(&self, buffer: usize, offset: u64, length: u64) -> Result<&[u8]> {
        let (bytes, end) = (numbered(&self.buffers, buffer, "buffer")?, offset.saturating_add(length));
        let range = usize::try_from(end).ok().and_then(|end| bytes.get(offset as usize..end));
        range.ok_or_else(|| {
            error!("it ends at byte {end}, but buffer {buffer} has {}; the buffer may be truncated", bytes.len())
        })
    }
}

pub fn read_uri(uri: &str, reading: &mut Reading) -> Result<Vec<u8>> {
    let Some((header, payload)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) else {
        return reading.read_referenced(uri);
    };
    let mut payload: Vec<u8> = percent_encoding::percent_decode_str(payload).collect();
    if !header.ends_with("base64") {
        return Ok(payload);
    }
    payload.retain(|byte| !byte.is_ascii_whitespace());
    let lenient = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    GeneralPurpose::new(&base64::alphabet::STANDARD, lenient)
        .decode(payload)
        .map_err(|error| error!("broken base64: {error}"))
}
