//! Makes primitives of polygons whose corners index each attribute apart, as .x and COLLADA files have them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use foldhash::fast::RandomState;
use glam::{Vec3, Vec4, Vec4Swizzles};

use super::limits::Budget;
use crate::error::{Result, ensure, error};
use crate::model::{InfluenceFaults, Primitive, Topology};

pub const POSITION: usize = 0;
pub const NORMAL: usize = 1;
pub const UVS: [usize; 2] = [2, 3];
pub const COLOR: usize = 4;
const NAMES: [&str; 5] = ["position", "normal", "UV", "UV", "colour"];
const BYTES_A_VERTEX: u64 = 128;
/// A polygon with more corners is cut as a fan, as ear clipping may take their square.
const MAX_CLIPPED: usize = 2048;

/// An index into each column.
pub type Corner = [u32; 5];
pub type Columns = [Option<Column>; 5];
/// For each position, its joints and their weights.
pub type Influences = Vec<Vec<(u16, f32)>>;

/// Items of a few numbers each, within a longer list.
#[derive(Clone)]
pub struct Column {
    numbers: Rc<[f32]>,
    first: usize,
    stride: usize,
    pub width: usize,
    pub count: usize,
}

impl Column {
    pub fn new(numbers: Rc<[f32]>, first: usize, stride: usize, width: usize, count: usize) -> Result<Self> {
        let needed = count.saturating_sub(1).saturating_mul(stride).saturating_add(first).saturating_add(width);
        ensure!(width > 0 && width <= stride, "items of {width} numbers cannot lie {stride} apart");
        ensure!(
            count == 0 || needed <= numbers.len(),
            "{count} items need {needed} numbers, and there are {}",
            numbers.len()
        );
        Ok(Self { numbers, first, stride, width, count })
    }

    pub fn packed(numbers: impl IntoIterator<Item = f32>, width: usize) -> Self {
        let numbers: Rc<[f32]> = numbers.into_iter().collect();
        Self { count: numbers.len() / width, numbers, first: 0, stride: width, width }
    }

    pub fn items(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        (0..self.count).map(|index| self.item(index))
    }

    /// `index` is below `count`.
    pub fn item(&self, index: usize) -> &[f32] {
        &self.numbers[self.first + index * self.stride..][..self.width]
    }

    /// What the item lacks is taken from (0, 0, 0, 1).
    pub fn get(&self, index: u32) -> Option<Vec4> {
        let item = ((index as usize) < self.count).then(|| self.item(index as usize))?;
        Some(Vec4::from(std::array::from_fn(|slot| item.get(slot).copied().unwrap_or(Vec4::W[slot]))))
    }
}

pub struct Builder<'a> {
    columns: &'a Columns,
    built: Built,
    known: HashMap<Corner, u32, RandomState>,
    face: Vec<u32>,
}

#[derive(Clone, Default)]
pub struct Built {
    pub primitive: Primitive,
    /// What each vertex was made from.
    pub corners: Vec<Corner>,
}

impl<'a> Builder<'a> {
    pub fn new(columns: &'a Columns, topology: Topology) -> Self {
        let built = Built { primitive: Primitive { topology, ..Primitive::default() }, corners: Vec::new() };
        Self { columns, built, known: HashMap::default(), face: Vec::new() }
    }

    /// A polygon, anticlockwise; among lines, a strip. `holes` has the place among the corners where each hole starts.
    pub fn add(&mut self, corners: impl Iterator<Item = Corner>, holes: &[u32], budget: &mut Budget) -> Result<()> {
        self.face.clear();
        for corner in corners {
            let vertex = self.vertex(corner, budget)?;
            self.face.push(vertex);
        }
        budget.spend_bytes(self.face.len() as u64, 8)?;
        let (face, Primitive { topology, indices, positions, .. }) = (&self.face, &mut self.built.primitive);
        if *topology == Topology::Lines {
            indices.extend(face.windows(2).flatten());
        } else if let Some(clipped) = clipped(face, holes, positions) {
            indices.extend(clipped.into_iter().map(|corner| face[corner as usize]));
        } else {
            let outline = &face[..holes.first().map_or(face.len(), |&hole| face.len().min(hole as usize))];
            indices.extend(outline.windows(2).skip(1).flat_map(|edge| [face[0], edge[0], edge[1]]));
        }
        Ok(())
    }

    fn vertex(&mut self, corner: Corner, budget: &mut Budget) -> Result<u32> {
        let entry = match self.known.entry(corner) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(entry) => entry,
        };
        budget.spend_vertices(1)?;
        budget.spend_bytes(1, BYTES_A_VERTEX)?;
        let read = |attribute: usize| {
            let (name, index) = (NAMES[attribute], corner[attribute]);
            let past = |column: &Column| error!("a face uses {name} {index}, and there are {}", column.count);
            self.columns[attribute].as_ref().map(|column| column.get(index).ok_or_else(|| past(column))).transpose()
        };
        let position = read(POSITION)?.filter(|position| position.xyz().is_finite());
        let position = position.ok_or_else(|| error!("position {} is missing or not finite", corner[POSITION]))?;
        // Exporters leave NaN where a normal or a UV could not be worked out.
        let finite = |value: Vec4| if value.is_finite() { value } else { Vec4::W };
        let primitive = &mut self.built.primitive;
        primitive.positions.push(position.xyz());
        primitive.normals.extend(read(NORMAL)?.map(|normal| finite(normal).xyz()));
        for (uvs, attribute) in primitive.uvs.iter_mut().zip(UVS) {
            uvs.extend(read(attribute)?.map(|uv| finite(uv).xy()));
        }
        primitive.colors.extend(read(COLOR)?.map(finite));
        self.built.corners.push(corner);
        Ok(*entry.insert(primitive.positions.len() as u32 - 1))
    }

    pub fn finish(self) -> Built {
        self.built
    }
}

impl Built {
    /// A position with no influence follows the joint `fallback`.
    pub fn weigh(&mut self, influences: &Influences, fallback: u16, faults: &mut InfluenceFaults) {
        let mut own = Vec::new();
        for corner in &self.corners {
            own.clear();
            own.extend(influences.get(corner[POSITION] as usize).into_iter().flatten());
            self.primitive.push_influences(&mut own, fallback, faults);
        }
    }
}

/// Triangles as places in `face`; `None` where a fan will do.
fn clipped(face: &[u32], holes: &[u32], positions: &[Vec3]) -> Option<Vec<u32>> {
    let outline = holes.first().map_or(face.len(), |&hole| hole as usize);
    let is_in_order = holes.is_sorted_by(|a, b| a < b) && holes.last().is_none_or(|&last| (last as usize) < face.len());
    if !(4..=MAX_CLIPPED).contains(&face.len()) || outline < 3 || !is_in_order {
        return None;
    }
    let point = |corner: usize| positions[face[corner] as usize].as_dvec3();
    let fan = || (2..outline).map(|corner| (point(corner - 1) - point(0)).cross(point(corner) - point(0)));
    let normal = fan().sum::<glam::DVec3>().try_normalize()?;
    if holes.is_empty() && fan().all(|part| part.dot(normal) >= 0.0) {
        return None;
    }
    let (across, mut triangles) = (normal.any_orthonormal_vector(), Vec::new());
    let flat = (0..face.len()).map(|corner| [across, normal.cross(across)].map(|axis| axis.dot(point(corner))));
    earcut::Earcut::new().earcut(flat, holes, &mut triangles);
    for triangle in triangles.as_chunks_mut::<3>().0 {
        let [a, b, c] = triangle.map(|corner| point(corner as usize));
        if (b - a).cross(c - a).dot(normal) < 0.0 {
            triangle.swap(1, 2);
        }
    }
    Some(triangles)
}
