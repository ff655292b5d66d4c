//! Materials of the common profile.

use std::collections::{BTreeSet, HashMap};

use glam::{Vec2, Vec3, Vec4};

use super::library::{Library, floats, title};
use crate::error::Result;
use crate::formats::Reading;
use crate::formats::phong::{Images, Phong, from_srgb};
use crate::formats::xml::Element;
use crate::model::{Alpha, Figure, Material, Texture, Wrap};

pub struct Materials<'a, 'b> {
    library: &'b Library<'a>,
    all: Vec<Material>,
    images: Images,
    /// By the material's element: its index, and what its colour texture calls its UV set.
    known: HashMap<usize, (usize, Option<&'a str>)>,
    /// Blender writes its colours so, and the others as they show.
    is_linear: bool,
    with_other_maps: BTreeSet<&'a str>,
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
        }
    }

    /// With no binding, the symbol may be the material's own id.
    pub fn worn(&mut self, binding: Option<Element<'a>>, symbol: &str, reading: &mut Reading) -> Result<Worn<'a>> {
        let link = binding.and_then(|binding| binding.attribute("target")).unwrap_or(symbol);
        let Some(source) = self.library.find("material", link) else { return Ok(Worn::default()) };
        if !self.known.contains_key(&source.index()) {
            let effect =
                source.optional("instance_effect").and_then(|link| self.library.find("effect", link.attribute("url")?));
            let profile = effect.and_then(|effect| effect.optional("profile_COMMON"));
            let name = title(source).unwrap_or_default();
            let material =
                profile.map(|profile| self.read(name, profile, [Some(source), effect], reading)).transpose()?;
            let texture = profile.and_then(|profile| profile.below("diffuse")?.optional("texture"));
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

    /// `scopes` are where a parameter is looked for: the material, which may set it, and then its effect.
    fn read(
        &mut self,
        name: &'a str,
        profile: Element<'a>,
        scopes: [Option<Element<'a>>; 2],
        reading: &mut Reading,
    ) -> Result<Material> {
        let value = |slot: &str, kind: &str| -> Result<Option<Vec4>> {
            let given = profile.below(slot).and_then(|slot| slot.optional(kind).or_else(|| parameter(slot, scopes)));
            let numbers = given.map(floats).transpose()?;
            Ok(numbers.map(|numbers| Vec4::from([0, 1, 2, 3].map(|at| numbers.get(at).copied().unwrap_or(1.0)))))
        };
        let is_linear = self.is_linear;
        let linear = |color: Vec4| if is_linear { color.truncate() } else { from_srgb(color) };
        let is_unlit = profile.below("constant").is_some();
        let color_slot = if is_unlit { "emission" } else { "diffuse" };
        let (filter, amount) =
            (value("transparent", "color")?, value("transparency", "float")?.map_or(1.0, |amount| amount.x));
        let opacity = match (profile.below("transparent").and_then(|slot| slot.attribute("opaque")), filter) {
            (Some("RGB_ZERO"), Some(filter)) => 1.0 - amount * filter.truncate().element_sum() / 3.0,
            (Some("RGB_ONE"), Some(filter)) => amount * filter.truncate().element_sum() / 3.0,
            (Some("A_ZERO"), Some(filter)) => 1.0 - amount * filter.w,
            (_, Some(filter)) => amount * filter.w,
            (_, None) => 1.0,
        };
        let phong = Phong {
            name: name.into(),
            diffuse: value(color_slot, "color")?.map_or(Vec3::splat(0.6), linear),
            opacity,
            shininess: value("shininess", "float")?.map_or(0.0, |shininess| shininess.x),
            emissive: value("emission", "color")?.filter(|_| !is_unlit).map_or(Vec3::ZERO, linear),
            texture: self.texture(profile, color_slot, reading)?,
        };
        let mut material = Material { unlit: is_unlit, ..phong.into_material() };
        let mut used = vec![color_slot, "ambient"];
        if self.file(profile, "transparent").is_some_and(|file| Some(file) == self.file(profile, color_slot)) {
            material.alpha = Alpha::Blend;
            used.push("transparent");
        }
        if profile.below("bump").is_some_and(|bump| bump.attribute("bumptype") == Some("NORMALMAP")) {
            material.textures[Material::NORMAL] = self.texture(profile, "bump", reading)?;
            used.push("bump");
        }
        if let Some(glow) = self.texture(profile, "emission", reading)?.filter(|_| !is_unlit) {
            material.textures[Material::EMISSIVE] = Some(glow);
            material.emissive = Vec3::ONE;
            used.push("emission");
        }
        if profile.subtree().any(|slot| slot.optional("texture").is_some() && !used.contains(&slot.name())) {
            self.with_other_maps.insert(name);
        }
        Ok(material)
    }

    fn texture(&mut self, profile: Element<'a>, slot: &str, reading: &mut Reading) -> Result<Option<Texture>> {
        let texture = self.file(profile, slot).map_or(Ok(None), |file| self.images.texture(file, reading))?;
        let used = profile.below(slot).and_then(|slot| slot.optional("texture"));
        Ok(texture.zip(used).map(|(texture, used)| placed(texture, used, profile, reading)))
    }

    /// A texture names a sampler, which names a surface, which names an image; exporters skip any of the steps.
    fn file(&self, profile: Element<'a>, slot: &str) -> Option<&'a str> {
        let mut link = profile.below(slot)?.optional("texture")?.attribute("texture")?;
        for kind in ["sampler2D", "surface"] {
            let mut parameters = profile.subtree().filter(|parameter| parameter.attribute("sid") == Some(link));
            let Some(step) = parameters.find_map(|parameter| parameter.optional(kind)) else { continue };
            let written = step.optional("source").or(step.optional("init_from")).map(|next| next.text().trim());
            link = written.or_else(|| step.optional("instance_image")?.attribute("url"))?;
        }
        let from = self.library.find("image", link).and_then(|image| image.optional("init_from"));
        let file = from.map(|from| from.optional("ref").unwrap_or(from).text().trim());
        Some(file.filter(|file| !file.is_empty()).unwrap_or(link))
    }

    pub fn finish(self, figure: &mut Figure, reading: &mut Reading) {
        reading.warn_of_skipped("the specular, bump or opacity maps of", self.with_other_maps);
        figure.materials = self.all;
        figure.images = self.images.all;
    }
}

/// The numbers behind a slot's `<param ref>`.
fn parameter<'a>(slot: Element<'a>, scopes: [Option<Element<'a>>; 2]) -> Option<Element<'a>> {
    let name = slot.optional("param")?.attribute("ref")?;
    let is_it = |param: &Element| match param.name() {
        "setparam" => param.attribute("ref").is_some_and(|path| path.rsplit('/').next() == Some(name)),
        kind => kind == "newparam" && param.attribute("sid") == Some(name),
    };
    let params = scopes.into_iter().flatten().flat_map(Element::subtree).filter(is_it);
    params.flat_map(Element::children).find(|value| value.name().starts_with("float"))
}

/// With its sampler's wrapping and filter, and the placement that Maya and 3ds Max write beside it.
fn placed(mut texture: Texture, used: Element, profile: Element, reading: &mut Reading) -> Texture {
    let mut params = profile
        .subtree()
        .filter(|param| param.attribute("sid").is_some() && param.attribute("sid") == used.attribute("texture"));
    let sampler = params.find_map(|param| param.optional("sampler2D"));
    let word = |name: &str| Some(sampler?.optional(name)?.text().trim());
    let number = |name: &str| match &*used.below(name)?.text().trim().to_lowercase() {
        "true" => Some(1.0),
        "false" => Some(0.0),
        text => text.parse::<f32>().ok().filter(|number| number.is_finite()),
    };
    texture.sampler.wrap = [("wrap_s", "U"), ("wrap_t", "V")].map(|(name, axis)| match word(name) {
        _ if number(&format!("mirror{axis}")) == Some(1.0) => Wrap::Mirror,
        Some("MIRROR" | "MIRROR_ONCE") => Wrap::Mirror,
        Some("CLAMP" | "BORDER") => Wrap::Clamp,
        _ if number(&format!("wrap{axis}")) == Some(0.0) => Wrap::Clamp,
        _ => Wrap::Repeat,
    });
    texture.sampler.nearest_magnified = word("magfilter") == Some("NEAREST");
    let repeat = |name: &str| number(name).filter(|times| *times != 0.0).unwrap_or(1.0);
    texture.scale = Vec2::new(repeat("repeatU"), repeat("repeatV"));
    // The file counts V from the bottom.
    texture.offset =
        Vec2::new(number("offsetU").unwrap_or(0.0), 1.0 - texture.scale.y - number("offsetV").unwrap_or(0.0));
    if number("rotateUV").is_some_and(|angle| angle != 0.0) {
        reading.warn_of_skipped("the rotateUV of the texture", used.attribute("texture"));
    }
    texture
}
