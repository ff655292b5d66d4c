//! Skins and morphs: what lies between a node and its geometry.

use super::library::{Library, names, title};
use crate::error::{Locate, Result};
use crate::formats::limits::Budget;
use crate::formats::limits::MAX_MORPH_TARGETS;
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
