//! Skins and morphs: what lies between a node and its geometry.

use glam::Mat4;

use super::library::{Library, floats, indices, matrix, names, title};
use crate::error::{Locate, Result};
use crate::formats::limits::Budget;
use crate::formats::limits::MAX_MORPH_TARGETS;
use crate::formats::polygons::Influences;
use crate::formats::xml::Element;

/// A geometry as one node shows it.
pub struct Instance<'a> {
    pub element: Element<'a>,
    pub geometry: Element<'a>,
    pub skin: Option<Element<'a>>,
    pub morph: Option<Morph<'a>>,
}

pub struct Morph<'a> {
    /// Geometries.
    pub targets: Vec<Element<'a>>,
    pub weights: Vec<f32>,
    /// The targets are offsets, and not whole shapes.
    pub is_relative: bool,
    /// The ids by which a channel may aim at the weights.
    pub ids: Vec<&'a str>,
}

impl<'a> Instance<'a> {
    /// `None` if the geometry is not in the file.
    pub fn read(library: &Library<'a>, element: Element<'a>, budget: &mut Budget) -> Result<Option<Self>> {
        let (mut skin, mut morph, mut from, mut attribute) = (None, None, element, "url");
        let controller = |from: Element, attribute: &str| library.find("controller", from.attribute(attribute)?);
        while let Some(controller) = controller(from, attribute).filter(|_| from.name() != "instance_geometry") {
            from = match (controller.optional("skin"), controller.optional("morph")) {
                (Some(found), _) if skin.is_none() => *skin.insert(found),
                (_, Some(found)) if morph.is_none() => *morph.insert(found),
                // Its source is a geometry with the controller's own id.
                _ if library.follow(from, attribute, "geometry").is_ok() => break,
                _ => return Err(controller.error("a mesh may have one skin and one morph")),
            };
            attribute = "source";
        }
        let morph = morph.map(|morph| Morph::read(library, morph, budget)).transpose()?;
        let geometry = from.attribute(attribute).and_then(|link| library.find("geometry", link));
        Ok(geometry.map(|geometry| Self { element, geometry, skin, morph }))
    }
}

impl<'a> Morph<'a> {
    fn read(library: &Library<'a>, morph: Element<'a>, budget: &mut Budget) -> Result<Self> {
        let inputs = morph.child("targets")?;
        let (ids, source) =
            (library.needed_input(inputs, "MORPH_TARGET")?, library.needed_input(inputs, "MORPH_WEIGHT")?);
        let find = |id: &str| {
            library.find("geometry", id).ok_or_else(|| ids.error(format!("the file has no geometry {id:?}")))
        };
        let targets = names(ids).into_iter().map(find).collect::<Result<Vec<_>>>()?;
        if targets.len() > MAX_MORPH_TARGETS {
            return Err(ids.error(format!("{} morph targets are past the limit of {MAX_MORPH_TARGETS}", targets.len())));
        }
        let name_bytes: usize = targets.iter().filter_map(|target| title(*target)).map(str::len).sum();
        budget.spend_bytes((targets.len() * 64 + name_bytes) as u64, 2).at(|| ids.line())?;
        let given = library.column(source)?;
        let weight = |target: usize| given.get(target as u32).map(|item| item.x).filter(|weight| weight.is_finite());
        Ok(Self {
            weights: (0..targets.len()).map(|target| weight(target).unwrap_or(0.0)).collect(),
            targets,
            is_relative: morph.attribute("method") == Some("RELATIVE"),
            ids: source.subtree().filter_map(|part| part.attribute("id")).collect(),
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.targets.iter().map(|target| title(*target).unwrap_or_default().to_owned()).collect()
    }
}

pub struct SkinData<'a> {
    pub bind_shape: Mat4,
    pub joints: Vec<&'a str>,
    /// With the bind shape.
    pub inverse_binds: Vec<Mat4>,
    /// One past the last joint is the bind shape itself.
    pub influences: Influences,
}

impl<'a> SkinData<'a> {
    pub fn read(library: &Library<'a>, skin: Element<'a>, budget: &mut Budget) -> Result<Self> {
        let bind_shape = match skin.optional("bind_shape_matrix") {
            Some(element) => matrix(&floats(element)?).ok_or_else(|| element.error("a matrix is 16 finite numbers"))?,
            None => Mat4::IDENTITY,
        };
        let inputs = skin.child("joints")?;
        let joints = names(library.needed_input(inputs, "JOINT")?);
        let binds = library.column(library.needed_input(inputs, "INV_BIND_MATRIX")?)?;
        let bind = |numbers: &[f32]| Some(matrix(numbers)? * bind_shape).filter(Mat4::is_finite);
        let inverse_binds: Vec<Mat4> = binds.items().take(joints.len()).map_while(bind).collect();
        if inverse_binds.len() != joints.len() || joints.len() >= u16::MAX.into() {
            return Err(inputs.error(format!(
                "{} joints have {} finite bind matrices",
                joints.len(),
                inverse_binds.len()
            )));
        }
        let table = skin.child("vertex_weights")?;
        let influences = influences(library, table, joints.len(), budget)?;
        Ok(Self { bind_shape, joints, inverse_binds, influences })
    }
}

fn influences<'a>(library: &Library<'a>, table: Element<'a>, joints: usize, budget: &mut Budget) -> Result<Influences> {
    let weights = library.column(library.needed_input(table, "WEIGHT")?)?;
    let (mut joint_at, mut weight_at, mut width) = (0, 1, 2);
    for input in table.all("input") {
        let offset = usize::from(input.number::<u8>("offset")?.unwrap_or(0));
        match input.attribute("semantic") {
            Some("JOINT") => joint_at = offset,
            Some("WEIGHT") => weight_at = offset,
            _ => {}
        }
        width = width.max(offset + 1);
    }
    let [counts, pairs] = ["vcount", "v"].map(|name| table.optional(name).map_or(Ok(Vec::new()), indices));
    let (counts, pairs) = (counts?, pairs?);
    budget.spend_bytes((counts.len() * 6 + pairs.len()) as u64, 8).at(|| table.line())?;
    let mut rest = &pairs[..];
    let influence = |pair: &[u32]| {
        let (joint, weight) = (pair[joint_at], pair[weight_at]);
        let known = if joint == u32::MAX { Some(joints) } else { Some(joint as usize).filter(|joint| *joint < joints) };
        let wrong =
            || table.error(format!("joint {joint} of {joints} or weight {weight} of {} does not exist", weights.count));
        known.zip(weights.get(weight)).map(|(joint, weight)| (joint as u16, weight.x)).ok_or_else(wrong)
    };
    let of_point = |count: &u32| {
        let own = rest.split_off(..(*count as usize).saturating_mul(width));
        own.ok_or_else(|| table.error("v is shorter than vcount says"))?.chunks(width).map(influence).collect()
    };
    counts.iter().map(of_point).collect()
}
