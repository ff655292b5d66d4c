//! KHR_draco_mesh_compression.

use std::collections::BTreeMap;

use draco_core::decode_limits::DecodeLimits;
use draco_core::{DataType, DecoderBuffer, Mesh, MeshDecoder, PointIndex};
use gltf::json::accessor::ComponentType;
use gltf::json::mesh::Primitive;
use serde::Deserialize;

use super::accessor::{Component, Layout};
use super::buffers::Data;
use super::extension;
use crate::error::{Result, bail, ensure, error};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Extension {
    buffer_view: usize,
    attributes: BTreeMap<String, u32>,
}

pub struct Draco {
    mesh: Mesh,
    attributes: BTreeMap<String, u32>,
}

impl Draco {
    /// `declared` is the primitive's vertices and indices by its accessors, which the budget has seen.
    pub fn decode(data: &Data, primitive: &Primitive, declared: u64) -> Result<Option<Self>> {
        let all = primitive.extensions.as_ref().map(|extensions| &extensions.others);
        let Some(Extension { buffer_view, attributes }) = extension(all, "KHR_draco_mesh_compression")? else {
            return Ok(None);
        };
        // Encoders may split a few vertices after the accessors were written.
        let most = declared * 2 + 1024;
        let limits =
            DecodeLimits::default().with_max_points(most).with_max_faces(most).with_max_decoded_bytes(most * 256);
        let mut mesh = Mesh::new();
        let decoded =
            MeshDecoder::new().decode(&mut DecoderBuffer::new(data.view(buffer_view)?).with_limits(limits), &mut mesh);
        decoded.map_err(|error| error!("broken Draco data: {error}"))?;
        Ok(Some(Self { mesh, attributes }))
    }

    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// `None` if the attribute is not among the compressed ones.
    pub fn read<T: Component>(&self, name: &str, layout: Layout) -> Result<Option<Vec<T>>> {
        let Some(&id) = self.attributes.get(name) else { return Ok(None) };
        let attribute =
            self.mesh.attribute_by_unique_id(id).ok_or_else(|| error!("the Draco data has no attribute {id}"))?;
        ensure!(
            usize::from(attribute.num_components()) == layout.width,
            "the Draco attribute and its accessor differ in width"
        );
        let component = match attribute.data_type() {
            DataType::Int8 => ComponentType::I8,
            DataType::Uint8 => ComponentType::U8,
            DataType::Int16 => ComponentType::I16,
            DataType::Uint16 => ComponentType::U16,
            DataType::Uint32 => ComponentType::U32,
            DataType::Float32 => ComponentType::F32,
            other => bail!("the Draco attribute has the type {other:?}, which glTF lacks"),
        };
        let (layout, mut numbers) = (Layout { component, ..layout }, Vec::new());
        for point in 0..self.mesh.num_points() as u32 {
            let offset =
                (attribute.mapped_index(PointIndex(point)).0 as usize).saturating_mul(attribute.byte_stride() as usize);
            layout.append(attribute.buffer().data(), offset, layout.size(), 1, &mut numbers)?;
        }
        Ok(Some(numbers))
    }
}
