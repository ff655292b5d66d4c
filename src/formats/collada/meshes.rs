//! Puts geometry, skin, morphs and materials together for each instance.

use std::collections::{BTreeSet, HashMap};

use glam::{Vec3, Vec4Swizzles};

use super::controllers::{Instance, Morph};
use super::geometry::{Inputs, is_primitive};
use super::library::{Library, title};
use super::materials::Materials;
use super::nodes::Scene;
use super::{sides, skins};
use crate::error::{Locate, Result};
use crate::formats::Reading;
use crate::formats::polygons::{Built, Column, Corner, NORMAL, POSITION};
use crate::formats::xml::Element;
use crate::model::{Figure, InfluenceFaults, Mesh, MorphTarget, Part, Skin};

struct Reader<'a, 'b> {
    library: &'b Library<'a>,
    scene: &'b Scene<'a>,
    reading: &'b mut Reading,
    materials: Materials<'a, 'b>,
    faults: InfluenceFaults,
    not_meshes: BTreeSet<&'a str>,
}

pub fn read<'a>(library: &Library<'a>, scene: &Scene<'a>, reading: &mut Reading) -> Result<Figure> {
    let (materials, faults) = (Materials::new(library), InfluenceFaults::default());
    let mut reader = Reader { library, scene, reading, materials, faults, not_meshes: BTreeSet::new() };
    let (mut meshes, mut skins, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for (node, instance) in &scene.instances {
        let mut built = reader.primitives(instance)?;
        if built.is_empty() {
            continue;
        }
        let skin = instance.skin.map(|skin| reader.skin(instance, skin, &mut built)).transpose()?;
        parts.push(Part { node: *node, mesh: meshes.len(), skin: skin.as_ref().map(|_| skins.len()), instance: None });
        skins.extend(skin);
        meshes.push(Mesh {
            name: title(instance.geometry).unwrap_or_default().into(),
            primitives: built.into_iter().map(|own| own.primitive).collect(),
            morph_names: instance.morph.as_ref().map(Morph::names).unwrap_or_default(),
        });
    }
    let Reader { materials, faults, not_meshes, reading, .. } = reader;
    let mut figure = Figure::new(scene.skeleton.clone(), meshes, skins, parts);
    materials.finish(&mut figure, reading);
    sides::cull_where_backed(&mut figure);
    reading.warn_of_influences(faults);
    let lacking = scene.lacking_geometry.iter().map(|&node| scene.skeleton.name(node));
    reading.warn_of_skipped("the geometry that is not in this file, of", lacking);
    reading.warn_of_skipped("the splines and other geometry that is no mesh", not_meshes);
    let has = |kind: &str| library.root.below(&format!("instance_{kind}")).map(|_| format!("{kind}s"));
    figure.metadata.left_out = ["camera", "light"].into_iter().filter_map(has).collect();
    Ok(figure)
}

impl<'a> Reader<'a, '_> {
    fn primitives(&mut self, instance: &Instance<'a>) -> Result<Vec<Built>> {
        let Some(mesh) = instance.geometry.optional("mesh") else {
            self.not_meshes.extend(title(instance.geometry));
            return Ok(Vec::new());
        };
        // It is read again for each instance.
        let size: usize =
            mesh.subtree().filter(|part| part.name() != "float_array").map(|part| part.text().len() + 64).sum();
        self.reading.budget.spend_bytes(size as u64, 1).at(|| instance.element.line())?;
        let bindings = instance.element.subtree().filter_map(|binding| Some((binding.attribute("symbol")?, binding)));
        let (bindings, mut all): (HashMap<&str, Element>, _) = (bindings.collect(), Vec::new());
        for (number, primitive) in mesh.children().filter(is_primitive).enumerate() {
            let symbol = primitive.attribute("material").unwrap_or_default();
            let worn = self.materials.worn(bindings.get(symbol).copied(), symbol, self.reading)?;
            let inputs = Inputs::read(self.library, primitive, worn.uv_set)?;
            let mut built = inputs.build(primitive, &mut self.reading.budget)?;
            built.primitive.material = worn.material;
            for (morph, target) in
                instance.morph.iter().flat_map(|morph| morph.targets.iter().map(move |target| (morph, *target)))
            {
                let offsets = self.morph_target(&built, (primitive, number), target, morph.is_relative)?;
                built.primitive.morph_targets.push(offsets);
            }
            all.extend(Some(built).filter(|built| !built.primitive.indices.is_empty()));
        }
        Ok(all)
    }

    /// For the mesh's primitive `own`, which has this `number`, from the geometry `target`.
    fn morph_target(
        &mut self,
        base: &Built,
        (own, number): (Element, usize),
        target: Element<'a>,
        is_relative: bool,
    ) -> Result<MorphTarget> {
        let mesh = target.child("mesh")?;
        self.reading
            .budget
            .spend_bytes((base.corners.len() + mesh.children().count()) as u64, 24)
            .at(|| target.line())?;
        let offsets = |column: Column, attribute: usize, values: &[Vec3]| {
            let offset = |(corner, value): (&Corner, &Vec3)| {
                let morphed = column.get(corner[attribute])?.xyz();
                Some(if is_relative { morphed } else { morphed - *value }).filter(|offset| offset.is_finite())
            };
            base.corners.iter().zip(values).map(offset).collect::<Option<Vec<_>>>()
        };
        let positions = self.library.column(self.library.needed_input(mesh.child("vertices")?, "POSITION")?)?;
        let lack = || target.error("a morph target lacks a finite position for some vertex of its mesh");
        // Its normals are of use only if they are numbered as the mesh's are.
        let is_alike = |twin: &Element| twin.optional("p").map(Element::text) == own.optional("p").map(Element::text);
        let twin = mesh.children().filter(is_primitive).nth(number).filter(is_alike);
        let inputs = twin.map(|twin| Inputs::read(self.library, twin, None)).transpose()?;
        let normals =
            inputs.and_then(|mut inputs| offsets(inputs.columns[NORMAL].take()?, NORMAL, &base.primitive.normals));
        Ok(MorphTarget {
            positions: offsets(positions, POSITION, &base.primitive.positions).ok_or_else(lack)?,
            normals: normals.unwrap_or_default(),
        })
    }

    fn skin(&mut self, instance: &Instance<'a>, element: Element<'a>, built: &mut [Built]) -> Result<Skin> {
        let (mut skin, bind_shape) = skins::read(self.library, self.scene, instance, element)?;
        let influences = skins::influences(
            self.library,
            element.child("vertex_weights")?,
            skin.joints.len(),
            &mut self.reading.budget,
        )?;
        let unbound = skin.joints.len() as u16;
        built.iter_mut().for_each(|own| own.weigh(&influences, unbound, &mut self.faults));
        if built.iter().any(|own| own.primitive.joints.as_flattened().contains(&unbound)) {
            skin.joints.push(Scene::ROOT);
            skin.inverse_binds.push(bind_shape);
        }
        Ok(skin)
    }
}
