//! A model on the GPU: its primitives split into batches, its morph targets and its materials.

use std::cell::OnceCell;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::sync::{Arc, Weak};

use bytemuck::Zeroable;
use glam::{Vec3, Vec4};

use super::layouts::Layouts;
use super::materials::{self, GpuMaterial};
use super::vertex::Vertex;
use super::{Gpu, Palette, PaletteMode, textures};
use crate::error::Result;
use crate::model::batch::{self, Batch};
use crate::model::{Bounds, Figure, Primitive, Topology};

pub struct GpuBatch {
    pub batch: Batch,
    /// Among those of its mesh.
    pub primitive: usize,
    pub topology: Topology,
    pub material: Option<usize>,
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    /// Made when the wireframe is first shown.
    edges: OnceCell<wgpu::Buffer>,
    /// Made when the shadow is first drawn.
    shadow_indices: OnceCell<wgpu::Buffer>,
    positions: Vec<Vec3>,
    /// For each morph target that moves this batch: its index, and its first texel.
    pub morphs: Vec<(usize, u32)>,
    pub has_normals: bool,
    pub has_tangents: bool,
    pub has_colors: bool,
    /// In mesh space, for sorting what is transparent.
    pub center: Vec3,
}

pub struct GpuFigure {
    pub source: Weak<Figure>,
    pub palette: Palette,
    /// The batches of each part. Parts that show the same mesh share them.
    pub parts: Vec<Rc<[Rc<GpuBatch>]>>,
    pub materials: BTreeMap<Option<usize>, GpuMaterial>,
    pub morph_offsets: wgpu::BindGroup,
}

impl GpuFigure {
    pub fn new(
        gpu: &Gpu,
        layouts: &Layouts,
        figure: &Arc<Figure>,
        palette: Palette,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (mut parts, mut known, mut morph_offsets) =
            (Vec::new(), HashMap::<_, Rc<[Rc<GpuBatch>]>>::new(), Vec::new());
        for part in &figure.parts {
            let skinned = part.skin.is_some();
            if let Entry::Vacant(entry) = known.entry((part.mesh, skinned)) {
                let mut batches = Vec::new();
                for (number, primitive) in figure.meshes[part.mesh].primitives.iter().enumerate() {
                    for batch in batch::split(primitive, skinned, palette.cap) {
                        let batch = GpuBatch::new(gpu, primitive, batch, skinned, palette.mode, &mut morph_offsets)?;
                        batches.push(Rc::new(GpuBatch { primitive: number, ..batch }));
                    }
                }
                entry.insert(batches.into());
            }
            parts.push(known[&(part.mesh, skinned)].clone());
        }
        let morph_offsets = textures::table(gpu, wgpu::TextureFormat::Rgba32Float, &mut morph_offsets)?;
        Ok(Self {
            source: Arc::downgrade(figure),
            palette,
            parts,
            materials: materials::upload(gpu, &layouts.material, figure, warnings)?,
            morph_offsets: gpu.bind(&layouts.morph_offsets, [wgpu::BindingResource::TextureView(&morph_offsets)]),
        })
    }
}

impl GpuBatch {
    fn new(
        gpu: &Gpu,
        primitive: &Primitive,
        batch: Batch,
        skinned: bool,
        mode: PaletteMode,
        morph_offsets: &mut Vec<Vec4>,
    ) -> Result<Self> {
        let sources = || batch.vertices.iter().map(|&vertex| vertex as usize);
        let vertex = |index: usize| {
            let mut vertex = Vertex {
                position: primitive.positions[index].into(),
                normal: primitive.normals.get(index).map_or([0.0; 3], |normal| normal.normalize_or_zero().into()),
                tangent: primitive
                    .tangents
                    .get(index)
                    .map_or([0; 4], |tangent| (*tangent * 127.0).round().as_i8vec4().into()),
                uvs: primitive.uvs.each_ref().map(|uvs| uvs.get(index).map_or([0.0; 2], |uv| uv.to_array())),
                color: primitive
                    .colors
                    .get(index)
                    .map_or([u16::MAX; 4], |color| (*color * 65535.0).round().as_u16vec4().into()),
                ..Vertex::zeroed()
            };
            for (slot, (joint, weight)) in primitive.influences(index, skinned).enumerate() {
                (vertex.joints[slot], vertex.weights[slot]) =
                    (Self::shader_joint(&batch, mode, joint).unwrap_or(0) as u16, weight);
            }
            vertex
        };
        let mut morphs = Vec::new();
        for (index, target) in primitive.morph_targets.iter().enumerate() {
            let offsets = sources()
                .flat_map(|vertex| [target.positions.get(vertex), target.normals.get(vertex)])
                .map(|offset| offset.map_or(Vec4::ZERO, |offset| offset.extend(0.0)));
            if offsets.clone().any(|offset| offset != Vec4::ZERO) {
                morphs.push((index, morph_offsets.len() as u32));
                morph_offsets.extend(offsets);
            }
        }
        Ok(Self {
            primitive: 0,
            topology: primitive.topology,
            material: primitive.material,
            vertices: gpu
                .buffer(bytemuck::cast_slice(&sources().map(vertex).collect::<Vec<_>>()), wgpu::BufferUsages::VERTEX)?,
            indices: gpu.buffer(bytemuck::cast_slice(&batch.indices), wgpu::BufferUsages::INDEX)?,
            edges: OnceCell::new(),
            shadow_indices: OnceCell::new(),
            positions: sources().map(|vertex| primitive.positions[vertex]).collect(),
            morphs,
            has_normals: !primitive.normals.is_empty(),
            has_tangents: !primitive.tangents.is_empty() && !primitive.normals.is_empty(),
            has_colors: !primitive.colors.is_empty(),
            center: sources().map(|vertex| primitive.positions[vertex]).collect::<Bounds>().center(),
            batch,
        })
    }

    /// What the shader calls one of the skin's joints. The storage palette holds whole skins, so it keeps their numbers.
    pub fn shader_joint(batch: &Batch, mode: PaletteMode, joint: usize) -> Option<usize> {
        if mode == PaletteMode::Storage { Some(joint) } else { batch.slot_of(joint as u16) }
    }

    /// Far fewer triangles on the same vertices: the shadow is too blurred to show the rest.
    pub fn shadow_indices(&self, gpu: &Gpu) -> Result<wgpu::Buffer> {
        /// As a share of the batch's size.
        const ALLOWED_ERROR: f32 = 0.02;
        const FEW_ENOUGH: usize = 3 * 1000;
        if let Some(indices) = self.shadow_indices.get() {
            return Ok(indices.clone());
        }
        let positions =
            meshopt::VertexDataAdapter::new(bytemuck::cast_slice(&self.positions), size_of::<Vec3>(), 0).ok();
        let positions = positions.filter(|_| {
            self.batch.indices.len() > FEW_ENOUGH
                && self.positions.iter().all(|position| position.abs().max_element() < 1e15)
        });
        let fewer = positions.map(|positions| {
            meshopt::simplify_sloppy(&self.batch.indices, &positions, FEW_ENOUGH, ALLOWED_ERROR, None)
        });
        let buffer = fewer.filter(|fewer| !fewer.is_empty()).map_or(Ok(self.indices.clone()), |fewer| {
            gpu.buffer(bytemuck::cast_slice(&fewer), wgpu::BufferUsages::INDEX)
        })?;
        Ok(self.shadow_indices.get_or_init(|| buffer).clone())
    }

    /// The triangles' edges as a line list. Not every adapter can draw polygons as lines.
    pub fn edges(&self, gpu: &Gpu) -> Result<wgpu::Buffer> {
        if let Some(edges) = self.edges.get() {
            return Ok(edges.clone());
        }
        let sides = self.batch.indices.as_chunks().0.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut edges: Vec<[u32; 2]> = sides.map(|[from, to]| [from.min(to), from.max(to)]).collect();
        edges.sort_unstable();
        edges.dedup();
        let buffer = gpu.buffer(bytemuck::cast_slice(&edges), wgpu::BufferUsages::INDEX)?;
        Ok(self.edges.get_or_init(|| buffer).clone())
    }
}
