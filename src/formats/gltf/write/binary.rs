//! The binary chunk with its views and accessors, and the container around it.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::streams::{self, Kind, Streams};
use crate::error::{Result, ensure};
use crate::formats::limits::MAX_BYTES;

pub const VERTICES: Option<u32> = Some(34962);
const INDICES: Option<u32> = Some(34963);
const FLOAT: u32 = 5126;

#[derive(Default)]
pub struct Binary {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    /// All key data shares one view, and equal lists share one accessor: clips repeat a great deal.
    key_bytes: Vec<u8>,
    known_keys: HashMap<(Vec<u32>, usize, bool), usize>,
    streams: Streams,
}

impl Binary {
    pub fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        self.views
            .push(json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len(), "target": target}));
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    /// `bounded` adds the `min` and `max` that positions and key times need.
    pub fn floats(&mut self, numbers: &[f32], width: usize, target: Option<u32>, bounded: bool) -> usize {
        let view = self.view(bytemuck::cast_slice(numbers), target);
        let accessor = self.float_accessor(numbers, width, bounded);
        self.accessors[accessor]["bufferView"] = json!(view);
        accessor
    }

    pub fn keys(&mut self, numbers: &[f32], width: usize, bounded: bool) -> usize {
        let key = (bytemuck::cast_slice(numbers).to_vec(), width, bounded);
        if let Some(&known) = self.known_keys.get(&key) {
            return known;
        }
        let accessor = self.float_accessor(numbers, width, bounded);
        self.accessors[accessor]["byteOffset"] = json!(self.key_bytes.len());
        self.key_bytes.extend(bytemuck::cast_slice::<f32, u8>(numbers));
        self.known_keys.insert(key, accessor);
        accessor
    }

    pub fn switches(&mut self, numbers: &[f32]) -> usize {
        let bytes: Vec<u8> = numbers.iter().map(|&number| u8::from(number >= 0.5)).collect();
        let view = self.view(&bytes, None);
        self.accessor(json!({"bufferView": view, "componentType": 5121, "type": "SCALAR", "count": bytes.len()}))
    }

    pub fn joints(&mut self, joints: &[[u16; 4]]) -> usize {
        let view = self.view(bytemuck::cast_slice(joints), VERTICES);
        self.accessor(json!({"bufferView": view, "componentType": 5123, "type": "VEC4", "count": joints.len()}))
    }

    pub fn indices(&mut self, indices: &[u32]) -> usize {
        // The largest number of a type restarts a strip, and may not be an index.
        let (size, component) = if indices.iter().all(|&index| index < 0xffff) { (2, 5123) } else { (4, 5125) };
        let bytes: Vec<u8> = indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(size)).collect();
        let view = self.view(&bytes, INDICES);
        self.accessor(json!({"bufferView": view, "componentType": component, "type": "SCALAR", "count": indices.len()}))
    }

    fn float_accessor(&mut self, numbers: &[f32], width: usize, bounded: bool) -> usize {
        let [min, max] = if bounded { bounds(numbers, width) } else { [Value::Null, Value::Null] };
        let count = numbers.len() / width;
        self.accessor(json!({"componentType": FLOAT, "type": type_name(width), "count": count, "min": min, "max": max}))
    }

    /// Adds data that is to be compressed. `accessor` gets its count and its place.
    pub fn stream(&mut self, kind: Kind, bytes: &[u8], accessor: Value) -> usize {
        self.streams.add(kind, bytes, accessor, &mut self.accessors)
    }

    /// Returns the length of the buffer that they decode into.
    fn compress_streams(&mut self) -> Result<usize> {
        let mut decoded = 0;
        for stream in &self.streams.all {
            let start = self.bytes.len();
            self.bytes.extend(stream.compressed()?);
            stream
                .accessors
                .iter()
                .for_each(|&accessor| self.accessors[accessor]["bufferView"] = json!(self.views.len()));
            self.views.push(stream.view(decoded, start..self.bytes.len()));
            self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
            decoded += stream.byte_length().next_multiple_of(4);
        }
        Ok(decoded)
    }

    fn accessor(&mut self, accessor: Value) -> usize {
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    /// Completes the document, and returns the binary chunk.
    pub fn describe_in(mut self, document: &mut Value) -> Result<Vec<u8>> {
        if !self.key_bytes.is_empty() {
            let key_bytes = std::mem::take(&mut self.key_bytes);
            let view = self.view(&key_bytes, None);
            self.known_keys.values().for_each(|&accessor| self.accessors[accessor]["bufferView"] = json!(view));
        }
        let decoded = self.compress_streams()?;
        let mut buffers = Vec::from_iter((!self.bytes.is_empty()).then(|| json!({"byteLength": self.bytes.len()})));
        document["bufferViews"] = self.views.into();
        document["accessors"] = self.accessors.into();
        if decoded > 0 {
            buffers.push(json!({"byteLength": decoded, "extensions": {streams::EXTENSIONS[0]: {"fallback": true}}}));
            document["extensionsRequired"] = json!(streams::EXTENSIONS);
            if let Some(used) = document["extensionsUsed"].as_array_mut() {
                used.extend(streams::EXTENSIONS.map(Value::from));
            }
            shorten_numbers(document);
        }
        document["buffers"] = buffers.into();
        drop_absent(document);
        Ok(self.bytes)
    }
}

pub fn type_name(width: usize) -> &'static str {
    ["SCALAR", "VEC2", "VEC3", "VEC4"].get(width - 1).unwrap_or(&"MAT4")
}

/// An accessor's `min` and `max`.
pub fn bounds(numbers: &[f32], width: usize) -> [Value; 2] {
    [f32::min, f32::max].map(|pick: fn(f32, f32) -> f32| {
        (0..width).filter_map(|axis| numbers.iter().copied().skip(axis).step_by(width).reduce(pick)).collect()
    })
}

/// Gives each number the fewest digits that name it in single precision.
fn shorten_numbers(value: &mut Value) {
    match value {
        Value::Object(object) => object.values_mut().for_each(shorten_numbers),
        Value::Array(array) => array.iter_mut().for_each(shorten_numbers),
        Value::Number(number) if number.is_f64() => {
            let single = number.as_f64().unwrap_or_default() as f32;
            *value = single.to_string().parse().map_or(Value::from(single), Value::Number);
        }
        _ => {}
    }
}

pub fn container(document: Value, binary: Vec<u8>) -> Result<Vec<u8>> {
    let mut text = document.to_string().into_bytes();
    drop(document);
    text.resize(text.len().next_multiple_of(4), b' ');

    let mut glb = b"glTF\x02\0\0\0\0\0\0\0".to_vec();
    for (kind, chunk) in [(b"JSON", text), (b"BIN\0", binary)].into_iter().filter(|(_, chunk)| !chunk.is_empty()) {
        glb.extend((chunk.len() as u32).to_le_bytes().iter().chain(kind).chain(&chunk));
    }
    ensure!(
        glb.len() as u64 <= MAX_BYTES,
        "the GLB would be {} bytes, past the limit of 2 GiB for one file",
        glb.len()
    );
    let length = (glb.len() as u32).to_le_bytes();
    glb[8..12].copy_from_slice(&length);
    Ok(glb)
}

/// glTF allows neither null nor an empty list, so the other modules use them for "leave out".
fn drop_absent(value: &mut Value) {
    match value {
        Value::Object(object) => object.retain(|name, member| {
            drop_absent(member);
            let no_extensions = name == "extensions" && member.as_object().is_some_and(|all| all.is_empty());
            !(member.is_null() || member.as_array().is_some_and(Vec::is_empty) || no_extensions)
        }),
        Value::Array(array) => array.iter_mut().for_each(drop_absent),
        _ => {}
    }
}
