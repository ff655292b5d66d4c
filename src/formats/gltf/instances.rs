//! EXT_mesh_gpu_instancing: each copy becomes a part of its own.

use glam::{Vec3, Vec4};
use gltf::json::{Accessor, Index, Root};

use super::accessor::declared_count;
use super::buffers::Data;
use super::extensions::{INSTANCING, node_extension};
use crate::animation::{Skeleton, Transform, quat};
use crate::error::{Locate, Result, ensure};
use crate::formats::Reading;
use crate::model::Part;

/// The accessors of translation, rotation and scale; `None` for a node that has no copies.
fn accessors(root: &Root, skeleton: &Skeleton, part: &Part) -> Option<[Option<Index<Accessor>>; 3]> {
    let attributes = &node_extension(&root.nodes[skeleton.file_index(part.node)], INSTANCING)?["attributes"];
    let index = |name: &str| Some(Index::new(attributes[name].as_u64()?.try_into().ok()?));
    Some(["TRANSLATION", "ROTATION", "SCALE"].map(index)).filter(|all| all.iter().any(Option::is_some))
}

/// How many copies the file declares.
pub fn count(root: &Root, skeleton: &Skeleton, part: &Part) -> u64 {
    let all = accessors(root, skeleton, part).into_iter().flatten().flatten();
    all.map(|index| declared_count(root, index)).max().unwrap_or(1)
}

/// Their number has been through the budget.
pub fn expand(data: &Data, skeleton: &Skeleton, parts: Vec<Part>, reading: &mut Reading) -> Result<Vec<Part>> {
    let (mut expanded, mut skinned) = (Vec::new(), Vec::new());
    for part in parts {
        match accessors(data.root, skeleton, &part) {
            Some(_) if part.skin.is_some() => {
                skinned.push(skeleton.name(part.node));
                expanded.push(part);
            }
            Some(accessors) => {
                let read = transforms(data, accessors, count(data.root, skeleton, &part) as usize);
                let copies = read.at(|| format!("node {}: {INSTANCING}", skeleton.file_index(part.node)))?;
                expanded.extend(copies.into_iter().map(|copy| Part { instance: Some(copy), ..part.clone() }));
            }
            None => expanded.push(part),
        }
    }
    reading.warn_of_skipped("the instances of skinned meshes", skinned);
    Ok(expanded)
}

fn transforms(data: &Data, accessors: [Option<Index<Accessor>>; 3], count: usize) -> Result<Vec<Transform>> {
    let read = |accessor: Option<Index<Accessor>>, width: usize| -> Result<Vec<f32>> {
        let numbers = accessor.map_or(Ok(Vec::new()), |accessor| data.finite_numbers(accessor, &[width]))?;
        ensure!(accessor.is_none() || numbers.len() == count * width, "its attributes differ in length");
        Ok(numbers)
    };
    let (translations, rotations, scales) = (read(accessors[0], 3)?, read(accessors[1], 4)?, read(accessors[2], 3)?);
    let copy = |index: usize| Transform {
        translation: translations.get(index * 3..index * 3 + 3).map_or(Vec3::ZERO, Vec3::from_slice),
        rotation: quat(rotations.get(index * 4..index * 4 + 4).map_or(Vec4::W, Vec4::from_slice)),
        scale: scales.get(index * 3..index * 3 + 3).map_or(Vec3::ONE, Vec3::from_slice),
    };
    Ok((0..count).map(copy).collect())
}
