//! EXT_meshopt_compression and KHR_meshopt_compression.

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use serde::Deserialize;

use crate::error::{Error, Result, bail, error};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Compression {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: u64,
    pub byte_length: u64,
    pub byte_stride: usize,
    pub count: usize,
    mode: String,
    filter: Option<String>,
}

/// The crate takes a vertex's size from its type.
#[derive(Clone)]
#[repr(transparent)]
struct Vertex<const WORDS: usize>([u32; WORDS]);

impl<const WORDS: usize> Default for Vertex<WORDS> {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

impl Compression {
    /// The decoders assert on their sizes, so only the valid ones reach them.
    pub fn decode(&self, encoded: &[u8]) -> Result<Vec<u8>> {
        let (count, stride) = (self.count, self.byte_stride);
        let narrowed =
            |indices: Vec<u32>| indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect();
        let bytes = match (self.mode.as_str(), stride) {
            ("ATTRIBUTES", _) => vertices(encoded, count, stride)?,
            ("TRIANGLES", 2 | 4) if count % 3 == 0 => {
                narrowed(meshopt::decode_index_buffer(encoded, count).map_err(broken)?)
            }
            ("INDICES", 2 | 4) => narrowed(meshopt::decode_index_sequence(encoded, count).map_err(broken)?),
            (mode, _) => bail!("meshopt mode {mode} cannot hold {count} items of {stride} bytes"),
        };
        Ok(match (self.filter.as_deref().unwrap_or("NONE"), stride) {
            ("NONE", _) => bytes,
            ("OCTAHEDRAL", 4) => filtered(&bytes, meshopt::decode_filter_oct::<i8>),
            ("OCTAHEDRAL", 8) => filtered(&bytes, meshopt::decode_filter_oct::<i16>),
            ("QUATERNION", 8) => filtered(&bytes, meshopt::decode_filter_quat),
            ("EXPONENTIAL", _) if stride % 4 == 0 => filtered(&bytes, meshopt::decode_filter_exp::<1>),
            ("COLOR", 4) => filtered(&bytes, meshopt::decode_filter_color::<i8>),
            ("COLOR", 8) => filtered(&bytes, meshopt::decode_filter_color::<i16>),
            (filter, _) => bail!("meshopt filter {filter} does not fit items of {stride} bytes"),
        })
    }
}

fn broken(error: meshopt::Error) -> Error {
    error!("broken meshopt data: {error}")
}

fn filtered<T: Pod>(bytes: &[u8], filter: fn(&mut [T])) -> Vec<u8> {
    let mut items: Vec<T> = pod_collect_to_vec(bytes);
    filter(&mut items);
    cast_slice(&items).to_vec()
}

fn vertices(encoded: &[u8], count: usize, stride: usize) -> Result<Vec<u8>> {
    macro_rules! by_words {
        ($($words:literal)*) => {
            match (stride % 4, stride / 4) {
                $((0, $words) => {
                    let vertices = meshopt::decode_vertex_buffer::<Vertex<$words>>(encoded, count).map_err(broken)?;
                    Ok(vertices.iter().flat_map(|vertex| cast_slice::<_, u8>(&vertex.0)).copied().collect())
                })*
                _ => bail!("a meshopt stride of {stride} is not a multiple of 4 up to 256"),
            }
        };
    }
    by_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39 40
        41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64)
}
