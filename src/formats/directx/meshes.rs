//! Meshes and their skins.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DVec4, Mat4};

use super::materials::Materials;
use super::objects::{MIRROR, Members, Object, index};
use crate::animation::Skeleton;
use crate::error::{Locate, Result};
use crate::formats::phong::from_srgb;
use crate::formats::polygons::{Builder, Built, COLOR, Column, Columns, Influences, NORMAL, POSITION, UVS};
use crate::formats::{Reading, WarningKind};
use crate::model::{Figure, InfluenceFaults, Mesh, Part, Skin, Topology};
use crate::text;

pub struct Reader<'a> {
    nodes: &'a HashMap<&'a str, usize>,
    reading: &'a mut Reading,
    materials: Materials<'a>,
    meshes: Vec<Mesh>,
    skins: Vec<Skin>,
    parts: Vec<Part>,
    faults: InfluenceFaults,
    missing_bones: BTreeSet<&'a str>,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a Object, nodes: &'a HashMap<&'a str, usize>, reading: &'a mut Reading) -> Self {
        Self {
            nodes,
            reading,
            materials: Materials::new(file),
            meshes: Vec::new(),
            skins: Vec::new(),
            parts: Vec::new(),
            faults: InfluenceFaults::default(),
            missing_bones: BTreeSet::new(),
        }
    }

    pub fn add(&mut self, node: usize, mesh: &'a Object) -> Result<()> {
        // Frames may refer to one mesh many times.
        let numbers = mesh.children.iter().map(|child| child.numbers.len() + 16).sum::<usize>() + mesh.numbers.len();
        self.reading.budget.spend_bytes(numbers as u64, 4).at(|| mesh.place)?;
        let mut members = mesh.members();
        let positions = members.list(3)?;
        let (faces, count) = (faces(&mut members)?, positions.len() / 3);
        let (columns, normal_faces) = columns(mesh, positions, &faces)?;
        let list = mesh.all("meshmateriallist").next();
        let slots = list.map_or(Ok(&[][..]), slots)?;

        let mut builders: BTreeMap<u32, Builder> = BTreeMap::new();
        for (number, face) in faces.iter().enumerate() {
            // One index may stand for all the faces.
            let slot = slots.get(number).or(slots.last()).map_or(0, |slot| index(*slot));
            let normals = normal_faces.get(number).unwrap_or(face);
            let corners = face.iter().zip(*normals).rev().map(|(&point, &normal)| {
                let mut corner = [index(point); 5];
                corner[NORMAL] = index(normal);
                corner
            });
            let builder = builders.entry(slot).or_insert_with(|| Builder::new(&columns, Topology::Triangles));
            builder.add(corners, &[], &mut self.reading.budget).map_err(|error| mesh.error(error))?;
        }

        let entries = list.iter().flat_map(|list| &list.children);
        let entries: Vec<&Object> = entries.filter(|entry| matches!(&*entry.kind, "" | "material")).collect();
        let mut built = Vec::new();
        for (slot, builder) in builders {
            let mut own = builder.finish();
            let material = entries.get(slot as usize).map(|entry| self.materials.index(entry, self.reading));
            own.primitive.material = material.transpose()?.flatten();
            built.extend(Some(own).filter(|own| !own.primitive.indices.is_empty()));
        }
        if !built.is_empty() {
            let skin = self.skin(mesh, node, count, &mut built)?;
            self.parts.push(Part { node, mesh: self.meshes.len(), skin, instance: None });
            let primitives = built.into_iter().map(|own| own.primitive).collect();
            self.meshes.push(Mesh { name: mesh.name.clone(), primitives, morph_names: Vec::new() });
        }
        Ok(())
    }

    fn skin(&mut self, mesh: &'a Object, node: usize, count: usize, built: &mut [Built]) -> Result<Option<usize>> {
        let mut skin = Skin { name: mesh.name.clone(), ..Skin::default() };
        let mut influences: Influences = vec![Vec::new(); count];
        for weights in mesh.all("skinweights") {
            let name = weights.texts.first().map_or("", String::as_str);
            let Some(&bone) = self.nodes.get(name) else {
                self.missing_bones.insert(name);
                continue;
            };
            if skin.joints.len() + 1 >= Skeleton::MAX_NODES {
                return Err(weights.error("a skin has more joints than the limit of 65,535 nodes"));
            }
            let mut members = weights.members();
            let points = members.list(1)?;
            for (&point, &weight) in points.iter().zip(members.take(points.len(), 1)?) {
                let past = || weights.error(format!("it weighs vertex {point}, and the mesh has {count}"));
                influences
                    .get_mut(index(point) as usize)
                    .ok_or_else(past)?
                    .push((skin.joints.len() as u16, weight as f32));
            }
            skin.joints.push(bone);
            skin.inverse_binds.push(members.matrix()?);
        }
        if skin.joints.is_empty() {
            return Ok(None);
        }
        let unweighted = self.faults.unweighted_vertices;
        built.iter_mut().for_each(|own| own.weigh(&influences, skin.joints.len() as u16, &mut self.faults));
        if self.faults.unweighted_vertices > unweighted {
            skin.joints.push(node);
            skin.inverse_binds.push(Mat4::IDENTITY);
        }
        self.skins.push(skin);
        Ok(Some(self.skins.len() - 1))
    }

    pub fn finish(self, skeleton: Skeleton) -> Figure {
        if !self.missing_bones.is_empty() {
            let message =
                format!("ignoring the weights of bones that have no frame: {}", text::list(self.missing_bones));
            self.reading.warn(WarningKind::LostSkin, message);
        }
        self.reading.warn_of_influences(self.faults);
        let mut figure = Figure::new(skeleton, self.meshes, self.skins, self.parts);
        figure.materials = self.materials.all;
        figure.images = self.materials.images.all;
        figure
    }
}

/// A mesh's skin with no weights, which tells how the body stands. A broken one only goes unused.
pub fn bind_pose(mesh: &Object, nodes: &HashMap<&str, usize>) -> Option<Skin> {
    let joint = |weights: &Object| {
        let mut members = weights.members();
        let count = members.list(1).ok()?.len();
        members.take(count, 1).ok()?;
        Some((*nodes.get(weights.texts.first()?.as_str())?, members.matrix().ok()?))
    };
    let (joints, inverse_binds): (Vec<_>, _) = mesh.all("skinweights").filter_map(joint).unzip();
    (!joints.is_empty()).then(|| Skin { name: mesh.name.clone(), joints, inverse_binds })
}

fn faces<'a>(members: &mut Members<'a>) -> Result<Vec<&'a [f64]>> {
    (0..members.whole()?).map(|_| members.list(1)).collect()
}

/// Each face's place in the list of materials.
fn slots(list: &Object) -> Result<&[f64]> {
    let mut members = list.members();
    members.whole()?;
    members.list(1)
}

fn mirrored(numbers: impl Iterator<Item = f32>) -> Column {
    Column::packed(numbers.zip(MIRROR.to_array().into_iter().cycle()).map(|(number, sign)| number * sign), 3)
}

fn singles(numbers: &[f64]) -> impl Iterator<Item = f32> {
    numbers.iter().map(|&number| number as f32)
}

/// Also returns the faces of the normals, if they have their own.
fn columns<'a>(mesh: &'a Object, positions: &[f64], point_faces: &[&[f64]]) -> Result<(Columns, Vec<&'a [f64]>)> {
    let (mut columns, mut normal_faces, count) = (Columns::default(), Vec::new(), positions.len() / 3);
    columns[POSITION] = Some(mirrored(singles(positions)));
    for child in &mesh.children {
        let mut members = child.members();
        match &*child.kind {
            "meshnormals" => {
                columns[NORMAL] = Some(mirrored(singles(members.list(3)?))).filter(|normals| normals.count > 0);
                normal_faces = faces(&mut members)?;
                if normal_faces.iter().zip(point_faces).any(|(normals, points)| normals.len() != points.len()) {
                    return Err(child.error("its faces differ from the mesh's"));
                }
            }
            "meshtexturecoords" => add_uvs(&mut columns, Column::packed(singles(members.list(2)?), 2)),
            "meshvertexcolors" => {
                let mut colors = vec![[1.0; 4]; count];
                for item in members.list(5)?.chunks(5) {
                    let past = || child.error(format!("it colours vertex {}, and the mesh has {count}", item[0]));
                    let color = from_srgb(DVec4::from_slice(&item[1..]).as_vec4()).extend(1.0);
                    *colors.get_mut(index(item[0]) as usize).ok_or_else(past)? = color.into();
                }
                columns[COLOR] = Some(Column::packed(colors.into_flattened(), 4));
            }
            "decldata" => declared(child, count, &mut columns)?,
            _ => {}
        }
    }
    Ok((columns, normal_faces))
}

fn add_uvs(columns: &mut Columns, uvs: Column) {
    if let Some(free) = UVS.into_iter().find(|&set| columns[set].is_none() && uvs.count > 0) {
        columns[free] = Some(uvs);
    }
}

/// The normals and UVs among the words of a Direct3D vertex declaration.
fn declared(data: &Object, count: usize, columns: &mut Columns) -> Result<()> {
    /// The words that each `D3DDECLTYPE` takes. The first four are floats.
    const WORDS: [usize; 17] = [1, 2, 3, 4, 1, 1, 1, 2, 1, 1, 2, 1, 2, 1, 1, 1, 2];
    const NORMALS: u32 = 3;
    const TEXTURE_COORDINATES: u32 = 5;
    let mut members = data.members();
    let elements = members.list(4)?.chunks(4).map(|element| (index(element[0]) as usize, index(element[2])));
    let words: std::rc::Rc<[f32]> = members.list(1)?.iter().map(|&word| f32::from_bits(word as i64 as u32)).collect();
    let size = |kind: usize| WORDS.get(kind).copied().unwrap_or(0);
    let (stride, mut first) = (elements.clone().map(|(kind, _)| size(kind)).sum(), 0);
    for (kind, usage) in elements {
        let column =
            |width: usize| Column::new(words.clone(), first, stride, width, count).map_err(|error| data.error(error));
        match (usage, kind) {
            (NORMALS, 2 | 3) if columns[NORMAL].is_none() => {
                columns[NORMAL] = Some(mirrored(column(3)?.items().flatten().copied()));
            }
            (TEXTURE_COORDINATES, 1..=3) => add_uvs(columns, column(2)?),
            _ => {}
        }
        first += size(kind);
    }
    Ok(())
}
