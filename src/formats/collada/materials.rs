//! Materials of the common profile.

use std::collections::{BTreeSet, HashMap};

use glam::{Vec3, Vec4};

use super::effect::Effect;
use super::library::{Library, title};
use crate::error::Result;
use crate::formats::Reading;
use crate::formats::phong::{Images, Phong, from_srgb};
use crate::formats::xml::Element;
use crate::model::{Alpha, Figure, Material, Texture};

pub struct Materials<'a, 'b> {
    library: &'b Library<'a>,
    all: Vec<Material>,
    images: Images,
    /// By the material's element: its index, and what its colour texture calls its UV set.
    known: HashMap<usize, (usize, Option<&'a str>)>,
    /// Blender writes its colours so, and the others as they show.
    is_linear: bool,
    with_other_maps: BTreeSet<&'a str>,
    with_no_effect: BTreeSet<&'a str>,
    missing: BTreeSet<&'a str>,
}

#[derive(Default)]
pub struct Worn<'a> {
    pub material: Option<usize>,
    /// The `set` of the input that its colour texture uses.
    pub uv_set: Option<&'a str>,
}

impl<'a, 'b> Materials<'a, 'b> {
    pub fn new(library: &'b Library<'a>) -> Self {
        let is_linear = library.root.below("authoring_tool").is_some_and(|tool| tool.text().contains("Blender"));
        Self {
            library,
            all: Vec::new(),
            images: Images::default(),
            known: HashMap::new(),
            is_linear,
            with_other_maps: BTreeSet::new(),
            with_no_effect: BTreeSet::new(),
            missing: BTreeSet::new(),
        }
    }

    /// With no binding, the symbol may be the material's own id.
    pub fn worn(&mut self, binding: Option<Element<'a>>, symbol: &str, reading: &mut Reading) -> Result<Worn<'a>> {
        let bound = binding.and_then(|binding| binding.attribute("target"));
        let Some(source) = self.library.find("material", bound.unwrap_or(symbol)) else {
            self.missing.extend(bound);
            return Ok(Worn::default());
        };
        if !self.known.contains_key(&source.index()) {
            let (effect, name) = (Effect::of(self.library, source), title(source).unwrap_or_default());
            self.with_no_effect.extend(effect.is_none().then_some(name));
            let material = effect.map(|effect| self.read(name, effect, reading)).transpose()?;
            let texture = effect.and_then(|effect| effect.texture("diffuse").or(effect.texture("emission")));
            self.known
                .insert(source.index(), (self.all.len(), texture.and_then(|texture| texture.attribute("texcoord"))));
            self.all.push(material.unwrap_or_else(|| Material {
                name: name.into(),
                double_sided: true,
                ..Material::default()
            }));
        }
        let (material, semantic) = self.known[&source.index()];
        let mut inputs = binding.into_iter().flat_map(|binding| binding.all("bind_vertex_input"));
        let input = inputs.find(|input| input.attribute("semantic") == semantic);
        Ok(Worn { material: Some(material), uv_set: input.and_then(|input| input.attribute("input_set")) })
    }

    fn read(&mut self, name: &'a str, effect: Effect<'a>, reading: &mut Reading) -> Result<Material> {
        let profile = effect.profile;
        let is_linear = self.is_linear;
        let linear = |color: Vec4| if is_linear { color.truncate() } else { from_srgb(color) };
        let is_unlit = profile.below("constant").is_some();
        let color_slot = if is_unlit { "emission" } else { "diffuse" };
        let (filter, amount) =
            (effect.value("transparent")?, effect.value("transparency")?.map_or(1.0, |amount| amount.x));
        let opacity = match (profile.below("transparent").and_then(|slot| slot.attribute("opaque")), filter) {
            (Some("RGB_ZERO"), Some(filter)) => 1.0 - amount * filter.truncate().element_sum() / 3.0,
            (Some("RGB_ONE"), Some(filter)) => amount * filter.truncate().element_sum() / 3.0,
            (Some("A_ZERO"), Some(filter)) => 1.0 - amount * filter.w,
            (_, Some(filter)) => amount * filter.w,
            // The specification's default for the colour is opaque white.
            (None, None) if profile.below("transparent").is_none() => amount,
            (_, None) => 1.0,
        };
        let phong = Phong {
            name: name.into(),
            diffuse: effect.value(color_slot)?.map_or(Vec3::splat(0.6), linear),
            opacity,
            shininess: effect.value("shininess")?.map_or(0.0, |shininess| shininess.x),
            emissive: effect.value("emission")?.filter(|_| !is_unlit).map_or(Vec3::ZERO, linear),
            texture: self.texture(effect, color_slot, reading)?,
        };
        let mut material = Material { unlit: is_unlit, ..phong.into_material() };
        let mut used = vec![color_slot, "ambient"];
        if self.file(effect, "transparent").is_some_and(|file| Some(file) == self.file(effect, color_slot)) {
            material.alpha = Alpha::Blend;
            used.push("transparent");
        }
        if profile.below("bump").is_some_and(|bump| bump.attribute("bumptype") == Some("NORMALMAP")) {
            material.textures[Material::NORMAL] = self.texture(effect, "bump", reading)?;
            used.push("bump");
        }
        if let Some(glow) = self.texture(effect, "emission", reading)?.filter(|_| !is_unlit) {
            material.textures[Material::EMISSIVE] = Some(glow);
            material.emissive = Vec3::ONE;
            used.push("emission");
        }
        if profile.subtree().any(|slot| slot.optional("texture").is_some() && !used.contains(&slot.name())) {
            self.with_other_maps.insert(name);
        }
        Ok(material)
    }

    fn texture(&mut self, effect: Effect<'a>, slot: &str, reading: &mut Reading) -> Result<Option<Texture>> {
        let (Some(used), Some(file)) = (effect.texture(slot), self.file(effect, slot)) else { return Ok(None) };
        let image = effect.image_link(slot).and_then(|link| self.library.find("image", link));
        let texture = match image.and_then(|image| image.below("data").or(image.below("hex"))) {
            Some(digits) => self.images.embedded(file, || from_hex(digits), reading)?,
            None => self.images.texture(file, reading)?,
        };
        Ok(texture.map(|texture| {
            let (placed, lost) = effect.placed(texture, used);
            lost.into_iter().for_each(|what| reading.warn_of_skipped(what, [file]));
            placed
        }))
    }

    /// An image with no file, and a link to no image, stand for themselves.
    fn file(&self, effect: Effect<'a>, slot: &str) -> Option<&'a str> {
        let link = effect.image_link(slot)?;
        let from = self.library.find("image", link).and_then(|image| image.below("init_from"));
        let file = from.map(|from| from.optional("ref").unwrap_or(from).text().trim());
        Some(file.filter(|file| !file.is_empty()).unwrap_or(link))
    }

    pub fn finish(self, figure: &mut Figure, reading: &mut Reading) {
        reading.warn_of_skipped("the specular, bump or opacity maps of", self.with_other_maps);
        reading.warn_of_skipped("the look of materials with no effect of the common profile", self.with_no_effect);
        reading.warn_of_skipped("the materials that are not in this file", self.missing);
        figure.materials = self.all;
        figure.images = self.images.all;
    }
}

fn from_hex(element: Element) -> Result<Vec<u8>> {
    let digits = element.text().chars().filter(|letter| !letter.is_whitespace()).map(|letter| letter.to_digit(16));
    let digits = digits.map(|digit| digit.map(|digit| digit as u8)).collect::<Option<Vec<u8>>>();
    let digits = digits.ok_or_else(|| element.error("its data is not hexadecimal"))?;
    Ok(digits.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect())
}
