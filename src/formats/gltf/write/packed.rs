//! Quantises vertices and keys for a packed GLB. Positions and UVs stay floats on a grid, so that no node, bind matrix
//! or texture has to change.

use std::collections::HashMap;

use bytemuck::{cast_slice, cast_slice_mut};
use glam::Mat3;
use serde_json::{Value, json};

use super::binary::{Binary, bounds, type_name};
use super::streams::{Kind, Usage};
use crate::animation::to_mat4;
use crate::authoring::reduce::quantise;
use crate::model::{Alpha, Figure, Primitive, Topology};

/// Steps of the grid across the whole figure, at least.
const GRID: f32 = 10_000.0;
/// Steps across a texture, at least.
const UV_GRID: f32 = 4096.0;
const COLOR_STEP: f32 = 1.0 / 1024.0;
const NORMAL_STEP: f32 = 1.0 / 128.0;
const WEIGHT_STEP: f32 = 1.0 / 256.0;

const BYTE: u32 = 5120;
const UNSIGNED_BYTE: u32 = 5121;
const SHORT: u32 = 5122;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;

/// The spacing of a part's vertices.
#[derive(Clone, Copy)]
pub struct Grid {
    position: f32,
    uv: f32,
}

impl Grid {
    /// For each part. They share one grid in the world, so their seams stay closed.
    pub fn of_parts(figure: &Figure) -> Vec<Self> {
        let (rest, size) = (figure.skeleton.rest_world(), figure.rest_size());
        let widest = figure.images.iter().map(|image| image.size.0.max(image.size.1)).max().unwrap_or(0);
        let of_part = |part: usize| {
            let scales = figure.bindings()[figure.part_bindings(part)].iter().map(|binding| {
                let to_world = Mat3::from_mat4(rest[binding.node] * to_mat4(&binding.inverse_bind));
                to_world.x_axis.length().max(to_world.y_axis.length()).max(to_world.z_axis.length())
            });
            // A part that rests tiny may be shown large.
            let primitives = &figure.meshes[figure.parts[part].mesh].primitives;
            let own = primitives.iter().flat_map(|primitive| &primitive.positions).copied();
            let own_size = own.collect::<crate::model::Bounds>().size();
            let position = (size / scales.fold(0.0, f32::max)).min(own_size * 16.0) / GRID;
            Self { position, uv: UV_GRID.max(2.0 * widest as f32).recip() }
        };
        (0..figure.parts.len()).map(of_part).collect()
    }
}

/// With the vertices joined that will be equal, and in the order that compresses best.
pub fn reordered(figure: &Figure, source: &Primitive, grid: Grid) -> Primitive {
    let mut rough = source.clone();
    let round = |numbers: &mut [f32], step: f32| {
        numbers.iter_mut().for_each(|number| *number = quantise::rounded(*number, step))
    };
    round(cast_slice_mut(&mut rough.positions), grid.position);
    round(cast_slice_mut(&mut rough.normals), NORMAL_STEP / 4.0);
    round(cast_slice_mut(&mut rough.tangents), NORMAL_STEP / 4.0);
    round(rough.weights.as_flattened_mut(), WEIGHT_STEP);
    rough.uvs.iter_mut().for_each(|set| round(cast_slice_mut(set), grid.uv));
    let mut known: HashMap<Vec<u8>, u32> = HashMap::new();
    let first_like: Vec<u32> = (0..source.positions.len())
        .map(|vertex| *known.entry(rough.vertex_bytes(vertex)).or_insert(vertex as u32))
        .collect();
    let mut indices: Vec<u32> = source.indices.iter().map(|&index| first_like[index as usize]).collect();
    indices.truncate(indices.len() / source.topology.corners() * source.topology.corners());
    let is_blended = source.material.is_some_and(|material| figure.materials[material].alpha == Alpha::Blend);
    if source.topology == Topology::Triangles && !is_blended {
        indices = meshopt::optimize_vertex_cache_strip(&indices, first_like.len());
    }
    let all: Vec<u32> = (0..first_like.len() as u32).collect();
    let order = meshopt::optimize_vertex_fetch(&mut indices, &all);
    Primitive { indices, ..source.with_vertices(&order) }
}

impl Binary {
    fn on_a_grid(&mut self, kind: (&'static str, Usage), numbers: &[f32], width: usize, step: f32) -> usize {
        let stored: Vec<u32> = numbers.iter().map(|&number| quantise::exponential(number, step)).collect();
        let mut accessor = json!({"componentType": FLOAT, "type": type_name(width)});
        if kind.0.starts_with("POSITION") {
            let rounded: Vec<f32> = numbers.iter().map(|&number| quantise::rounded(number, step)).collect();
            [accessor["min"], accessor["max"]] = bounds(&rounded, width);
        }
        let kind = Kind { name: kind.0, stride: 4 * width, usage: kind.1, filter: Some("EXPONENTIAL") };
        self.stream(kind, cast_slice(&stored), accessor)
    }

    /// `name` is that of a vertex attribute, with `+` after it in a morph target.
    pub fn packed_attribute(&mut self, name: &'static str, numbers: &[f32], width: usize, grid: Grid) -> usize {
        let step = match name {
            "NORMAL" | "TANGENT" => {
                let padded = |vector: &[f32]| [0, 1, 2, 3].map(|slot| vector.get(slot).copied().unwrap_or(0.0));
                let stored =
                    meshopt::encode_filter_oct::<i8>(&numbers.chunks(width).map(padded).collect::<Vec<_>>(), 8);
                let kind = Kind { name, stride: 4, usage: Usage::Vertices, filter: Some("OCTAHEDRAL") };
                let accessor = json!({"componentType": BYTE, "type": type_name(width), "normalized": true});
                return self.stream(kind, cast_slice(&stored), accessor);
            }
            "POSITION" | "POSITION+" => grid.position,
            "NORMAL+" => NORMAL_STEP,
            "COLOR_0" => COLOR_STEP,
            _ => grid.uv,
        };
        self.on_a_grid((name, Usage::Vertices), numbers, width, step)
    }

    /// Returns the accessors of the joints and of the weights.
    pub fn packed_influences(&mut self, source: &Primitive) -> [usize; 2] {
        let in_bytes = |weights: &[f32; 4]| {
            let mut bytes = weights.map(|weight| (weight * 255.0).round() as u8);
            bytes[0] = 255_u8.saturating_sub(bytes[1..].iter().fold(0, |sum, &byte| byte.saturating_add(sum)));
            bytes
        };
        let weights: Vec<[u8; 4]> = source.weights.iter().map(in_bytes).collect();
        let slots = source.joints.as_flattened().iter().zip(weights.as_flattened());
        let joints: Vec<u16> = slots.map(|(&joint, &weight)| if weight == 0 { 0 } else { joint }).collect();
        let (size, component) =
            if joints.iter().all(|&joint| joint < 256) { (1, UNSIGNED_BYTE) } else { (2, UNSIGNED_SHORT) };
        let joints: Vec<u8> = joints.iter().flat_map(|joint| joint.to_le_bytes().into_iter().take(size)).collect();
        let kind = |name: &'static str, stride: usize| Kind { name, stride, usage: Usage::Vertices, filter: None };
        let of_weights = json!({"componentType": UNSIGNED_BYTE, "type": "VEC4", "normalized": true});
        [
            self.stream(kind("joints", 4 * size), &joints, json!({"componentType": component, "type": "VEC4"})),
            self.stream(kind("weights", 4), weights.as_flattened(), of_weights),
        ]
    }

    pub fn packed_indices(&mut self, source: &Primitive) -> usize {
        let (stride, component) = if source.positions.len() < 0xffff { (2, UNSIGNED_SHORT) } else { (4, UNSIGNED_INT) };
        let bytes: Vec<u8> =
            source.indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect();
        let usage = if source.topology == Topology::Triangles { Usage::Triangles } else { Usage::Indices };
        let kind = Kind { name: "indices", stride, usage, filter: None };
        self.stream(kind, &bytes, json!({"componentType": component, "type": "SCALAR"}))
    }

    /// Times and bind matrices, which are kept exactly.
    pub fn packed_floats(&mut self, numbers: &[f32], width: usize) -> usize {
        let mut accessor: Value = json!({"componentType": FLOAT, "type": type_name(width)});
        if width == 1 {
            [accessor["min"], accessor["max"]] = bounds(numbers, 1);
        }
        self.stream(
            Kind { name: "exact", stride: 4 * width, usage: Usage::Other, filter: None },
            cast_slice(numbers),
            accessor,
        )
    }

    /// `path` is what the keys move.
    pub fn packed_keys(&mut self, path: &'static str, numbers: &[f32], width: usize, step: f32) -> usize {
        if path != "rotation" {
            return self.on_a_grid((path, Usage::Other), numbers, width, step);
        }
        let kind = Kind { name: path, stride: 8, usage: Usage::Other, filter: Some("QUATERNION") };
        let stored = quantise::quaternions(numbers.as_chunks().0, step);
        self.stream(kind, cast_slice(&stored), json!({"componentType": SHORT, "type": "VEC4", "normalized": true}))
    }
}
