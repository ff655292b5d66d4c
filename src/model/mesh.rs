//! Vertex data, as every format ends up.

use glam::{Vec2, Vec3, Vec4};

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub name: String,
    pub primitives: Vec<Primitive>,
    /// One for each morph target.
    pub morph_names: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Topology {
    Points,
    Lines,
    #[default]
    Triangles,
}

impl Topology {
    pub fn corners(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
        }
    }
}

/// Offsets for each vertex. An empty list means none.
#[derive(Clone, Debug, Default)]
pub struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
}

/// Each attribute list is as long as `positions`, or empty.
#[derive(Clone, Debug, Default)]
pub struct Primitive {
    pub topology: Topology,
    pub indices: Vec<u32>,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec4>,
    pub uvs: [Vec<Vec2>; 2],
    pub colors: Vec<Vec4>,
    /// Heaviest first; a slot of weight 0 names joint 0.
    pub joints: Vec<[u16; 4]>,
    /// They sum to 1.
    pub weights: Vec<[f32; 4]>,
    pub morph_targets: Vec<MorphTarget>,
    pub material: Option<usize>,
}

/// What had to be mended to give every vertex one to four influences.
#[derive(Clone, Copy, Debug, Default)]
pub struct InfluenceFaults {
    pub crowded_vertices: usize,
    pub largest_dropped: f32,
    pub unweighted_vertices: usize,
}

impl Primitive {
    /// The joints that move a vertex, with their weights. A rigid part has the one joint 0.
    pub fn influences(&self, vertex: usize, skinned: bool) -> impl Iterator<Item = (usize, f32)> + use<> {
        let (joints, weights) =
            if skinned { (self.joints[vertex], self.weights[vertex]) } else { ([0; 4], [1.0, 0.0, 0.0, 0.0]) };
        joints.map(usize::from).into_iter().zip(weights).filter(|(_, weight)| *weight > 0.0)
    }

    /// All that is known of a vertex, to tell equal ones by.
    pub fn vertex_bytes(&self, vertex: usize) -> Vec<u8> {
        fn at<T: bytemuck::Pod>(list: &[T], vertex: usize) -> &[u8] {
            list.get(vertex).map_or(&[], bytemuck::bytes_of)
        }
        let own = [
            at(&self.positions, vertex),
            at(&self.normals, vertex),
            at(&self.tangents, vertex),
            at(&self.uvs[0], vertex),
            at(&self.uvs[1], vertex),
            at(&self.colors, vertex),
            at(&self.joints, vertex),
            at(&self.weights, vertex),
        ];
        let offsets =
            self.morph_targets.iter().flat_map(|target| [at(&target.positions, vertex), at(&target.normals, vertex)]);
        own.into_iter().chain(offsets).flatten().copied().collect()
    }

    /// With these of its vertices, and no indices.
    pub fn with_vertices(&self, order: &[u32]) -> Self {
        fn picked<T: Copy>(list: &[T], order: &[u32]) -> Vec<T> {
            order.iter().filter_map(|&vertex| list.get(vertex as usize).copied()).collect()
        }
        let target = |target: &MorphTarget| MorphTarget {
            positions: picked(&target.positions, order),
            normals: picked(&target.normals, order),
        };
        Self {
            topology: self.topology,
            indices: Vec::new(),
            positions: picked(&self.positions, order),
            normals: picked(&self.normals, order),
            tangents: picked(&self.tangents, order),
            uvs: self.uvs.each_ref().map(|set| picked(set, order)),
            colors: picked(&self.colors, order),
            joints: picked(&self.joints, order),
            weights: picked(&self.weights, order),
            morph_targets: self.morph_targets.iter().map(target).collect(),
            material: self.material,
        }
    }

    /// Adds the next vertex's joints and weights: the four heaviest of `influences`, renormalised.
    /// With no weight at all it follows `fallback`.
    pub fn push_influences(&mut self, influences: &mut Vec<(u16, f32)>, fallback: u16, faults: &mut InfluenceFaults) {
        influences.retain(|(_, weight)| *weight > 0.0 && weight.is_finite());
        influences.sort_by_key(|(joint, _)| *joint);
        influences.dedup_by(|again, first| {
            first.1 = (first.1 + if again.0 == first.0 { again.1 } else { 0.0 }).min(f32::MAX);
            again.0 == first.0
        });
        influences.sort_by(|a, b| b.1.total_cmp(&a.1));
        let total = |influences: &[(u16, f32)]| influences.iter().map(|(_, weight)| f64::from(*weight)).sum::<f64>();
        if influences.is_empty() {
            faults.unweighted_vertices += 1;
            influences.push((fallback, 1.0));
        } else if let Some((_, dropped)) = influences.get(4) {
            faults.crowded_vertices += 1;
            faults.largest_dropped = faults.largest_dropped.max((f64::from(*dropped) / total(influences)) as f32);
            influences.truncate(4);
        }
        let (kept, mut joints, mut weights) = (total(influences), [0; 4], [0.0; 4]);
        for (slot, &(joint, weight)) in influences.iter().enumerate() {
            (joints[slot], weights[slot]) = (joint, (f64::from(weight) / kept) as f32);
        }
        self.joints.push(joints);
        self.weights.push(weights);
    }
}
