//! EXT_meshopt_compression: all the data of one kind goes into one compressed view.

use std::collections::HashMap;

use bytemuck::pod_collect_to_vec;
use serde_json::{Value, json};

use crate::error::{Result, error};

pub const EXTENSIONS: [&str; 2] = ["EXT_meshopt_compression", "KHR_mesh_quantization"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind {
    /// Only to keep unlike numbers apart, which compress badly together.
    pub name: &'static str,
    /// Bytes for each item.
    pub stride: usize,
    pub usage: Usage,
    pub filter: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Usage {
    Vertices,
    Triangles,
    /// Of points and lines.
    Indices,
    Other,
}

pub struct Stream {
    kind: Kind,
    bytes: Vec<u8>,
    pub accessors: Vec<usize>,
}

#[derive(Default)]
pub struct Streams {
    pub all: Vec<Stream>,
    known: HashMap<(Kind, Vec<u8>), usize>,
}

impl Streams {
    /// Equal lists share one accessor.
    pub fn add(&mut self, kind: Kind, bytes: &[u8], mut accessor: Value, accessors: &mut Vec<Value>) -> usize {
        *self.known.entry((kind, bytes.to_vec())).or_insert_with(|| {
            let index = self.all.iter().position(|stream| stream.kind == kind).unwrap_or_else(|| {
                self.all.push(Stream { kind, bytes: Vec::new(), accessors: Vec::new() });
                self.all.len() - 1
            });
            let stream = &mut self.all[index];
            accessor["count"] = json!(bytes.len() / kind.stride);
            accessor["byteOffset"] = json!(Some(stream.bytes.len()).filter(|&offset| offset > 0));
            stream.bytes.extend(bytes);
            stream.accessors.push(accessors.len());
            accessors.push(accessor);
            accessors.len() - 1
        })
    }
}

impl Stream {
    pub fn compressed(&self) -> Result<Vec<u8>> {
        let Kind { stride, usage, .. } = self.kind;
        let indices = || -> Vec<u32> {
            let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte));
            self.bytes.chunks(stride).map(number).collect()
        };
        let encoded = match (usage, stride) {
            (Usage::Triangles, _) => meshopt::encode_index_buffer(&indices(), u32::MAX as usize),
            (Usage::Indices, _) => meshopt::encode_index_sequence(&indices(), u32::MAX as usize),
            (_, 4) => self.vertices::<1>(),
            (_, 8) => self.vertices::<2>(),
            (_, 12) => self.vertices::<3>(),
            (_, 16) => self.vertices::<4>(),
            _ => self.vertices::<16>(),
        };
        encoded.map_err(|error| error!("meshopt failed: {error}"))
    }

    /// The extension allows only the first version of the codec.
    fn vertices<const WORDS: usize>(&self) -> meshopt::Result<Vec<u8>> {
        let words: Vec<u32> = pod_collect_to_vec(&self.bytes);
        meshopt::encode_vertex_buffer_level(words.as_chunks::<WORDS>().0, 2, Some(0))
    }

    pub fn byte_length(&self) -> usize {
        self.bytes.len()
    }

    /// `offset` is in the second buffer, which has no data, and `compressed` is a stretch of the first.
    pub fn view(&self, offset: usize, compressed: std::ops::Range<usize>) -> Value {
        let Kind { stride, usage, filter, .. } = self.kind;
        let (mode, target) = match usage {
            Usage::Vertices => ("ATTRIBUTES", Some(34962)),
            Usage::Triangles => ("TRIANGLES", Some(34963)),
            Usage::Indices => ("INDICES", Some(34963)),
            Usage::Other => ("ATTRIBUTES", None),
        };
        json!({
            "buffer": 1,
            "byteOffset": offset,
            "byteLength": self.bytes.len(),
            "byteStride": (usage == Usage::Vertices).then_some(stride),
            "target": target,
            "extensions": {EXTENSIONS[0]: {
                "buffer": 0,
                "byteOffset": compressed.start,
                "byteLength": compressed.len(),
                "byteStride": stride,
                "count": self.bytes.len() / stride,
                "mode": mode,
                "filter": filter,
            }},
        })
    }
}
