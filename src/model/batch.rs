//! Splits a primitive into batches that each use no more bones than one draw may.

use super::Primitive;

/// One triangle can have three vertices of four bones each.
pub const MIN_BONE_CAP: usize = 12;

#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// The skin's joint in each slot of this draw's palette.
    pub joints: Vec<u16>,
    /// The primitive's vertex behind each of this batch's.
    pub vertices: Vec<u32>,
    pub indices: Vec<u32>,
}

const UNUSED: u32 = u32::MAX;

/// `cap` is at least [`MIN_BONE_CAP`].
pub fn split(primitive: &Primitive, skinned: bool, cap: usize) -> Vec<Batch> {
    let vertex_count = primitive.positions.len();
    let joints_of = |vertex: u32| primitive.influences(vertex as usize, skinned).map(|(joint, _)| joint as u16);
    let mut used: Vec<u16> = (0..vertex_count as u32).flat_map(joints_of).collect();
    used.sort_unstable();
    used.dedup();
    if used.len() <= cap {
        return vec![Batch {
            joints: used,
            vertices: (0..vertex_count as u32).collect(),
            indices: primitive.indices.clone(),
        }];
    }

    // Neighbours in a skin's list are mostly neighbours in the body, so faces sorted by their lowest
    // joint fill a batch well. First fit among the latest batches then places the stragglers.
    const OPEN_BATCHES: usize = 32;
    let mut faces: Vec<&[u32]> = primitive.indices.chunks_exact(primitive.topology.corners()).collect();
    faces.sort_by_cached_key(|face| face.iter().copied().flat_map(joints_of).min());
    let (mut batches, mut needed) = (Vec::<Batch>::new(), Vec::new());
    for face in faces {
        needed.clear();
        needed.extend(face.iter().copied().flat_map(joints_of));
        needed.sort_unstable();
        needed.dedup();
        let missing = |batch: &Batch| needed.iter().filter(|joint| batch.joints.binary_search(joint).is_err()).count();
        let open = batches.len().saturating_sub(OPEN_BATCHES)..batches.len();
        let index = open
            .into_iter()
            .find(|&index| batches[index].joints.len() + missing(&batches[index]) <= cap)
            .unwrap_or_else(|| {
                batches.push(Batch::default());
                batches.len() - 1
            });
        let batch = &mut batches[index];
        for joint in &needed {
            if let Err(slot) = batch.joints.binary_search(joint) {
                batch.joints.insert(slot, *joint);
            }
        }
        batch.indices.extend(face);
    }
    let mut renumbered = vec![UNUSED; vertex_count];
    batches.iter_mut().for_each(|batch| batch.renumber_vertices(&mut renumbered));
    batches
}

impl Batch {
    /// `renumbered` is all [`UNUSED`] before and after.
    fn renumber_vertices(&mut self, renumbered: &mut [u32]) {
        for index in &mut self.indices {
            if renumbered[*index as usize] == UNUSED {
                renumbered[*index as usize] = self.vertices.len() as u32;
                self.vertices.push(*index);
            }
            *index = renumbered[*index as usize];
        }
        self.vertices.iter().for_each(|&vertex| renumbered[vertex as usize] = UNUSED);
    }

    /// The palette slot of one of the skin's joints.
    pub fn slot_of(&self, joint: u16) -> Option<usize> {
        self.joints.binary_search(&joint).ok()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn every_triangle_lands_once_in_a_batch_that_holds_its_bones(
            joints in prop::collection::vec(prop::array::uniform4(0..300_u16), 50),
            triangles in prop::collection::vec(prop::array::uniform3(0..50_u32), 1..80),
            cap in MIN_BONE_CAP..=80,
        ) {
            let primitive = Primitive {
                positions: vec![glam::Vec3::ZERO; 50],
                weights: vec![[0.25; 4]; 50],
                joints,
                indices: triangles.as_flattened().to_vec(),
                ..Primitive::default()
            };
            let mut drawn = Vec::new();
            for batch in split(&primitive, true, cap) {
                prop_assert!(batch.joints.len() <= cap);
                for triangle in batch.indices.chunks(3) {
                    let triangle = [0, 1, 2].map(|corner| batch.vertices[triangle[corner] as usize]);
                    let mut bones = triangle.iter().flat_map(|&vertex| primitive.joints[vertex as usize]);
                    prop_assert!(bones.all(|joint| batch.slot_of(joint).is_some()));
                    drawn.push(triangle);
                }
            }
            let mut triangles = triangles;
            triangles.sort_unstable();
            drawn.sort_unstable();
            prop_assert_eq!(drawn, triangles);
        }
    }
}
