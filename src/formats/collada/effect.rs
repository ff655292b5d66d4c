//! An effect of the common profile, with the parameters that its material sets.

use glam::{Vec2, Vec4};

use super::library::{Library, floats};
use crate::error::Result;
use crate::formats::xml::Element;
use crate::model::{Texture, Wrap};

#[derive(Clone, Copy)]
pub struct Effect<'a> {
    pub profile: Element<'a>,
    /// Where a parameter is looked for: the material, which may set it, and then its effect.
    scopes: [Element<'a>; 2],
}

impl<'a> Effect<'a> {
    pub fn of(library: &Library<'a>, material: Element<'a>) -> Option<Self> {
        let effect = library.find("effect", material.optional("instance_effect")?.attribute("url")?)?;
        Some(Self { profile: effect.optional("profile_COMMON")?, scopes: [material, effect] })
    }

    /// A slot's colour or number. What it leaves out is 1.
    pub fn value(self, slot: &str) -> Result<Option<Vec4>> {
        let is_numbers = |value: &Element| value.name() == "color" || value.name().starts_with("float");
        let given = self.profile.below(slot).and_then(|slot| {
            let named = || self.parameter(slot.optional("param")?.attribute("ref")?).find(is_numbers);
            slot.children().find(is_numbers).or_else(named)
        });
        let numbers = given.map(floats).transpose()?;
        Ok(numbers.map(|numbers| Vec4::from([0, 1, 2, 3].map(|at| numbers.get(at).copied().unwrap_or(1.0)))))
    }

    pub fn texture(self, slot: &str) -> Option<Element<'a>> {
        self.profile.below(slot)?.optional("texture")
    }

    /// A texture names a sampler, which names a surface, which names an image; exporters skip any of the steps.
    pub fn image_link(self, slot: &str) -> Option<&'a str> {
        let mut link = self.texture(slot)?.attribute("texture")?;
        for kinds in [["sampler_image", "sampler2D"], ["surface", "surface"]] {
            let Some(step) = self.parameter(link).find(|step| kinds.contains(&step.name())) else { continue };
            let written = step.optional("source").or(step.optional("init_from")).map(|next| next.text().trim());
            link = written.or_else(|| step.optional("instance_image").unwrap_or(step).attribute("url"))?;
        }
        Some(link)
    }

    /// With its sampler's wrapping and filter, and the placement that Maya and 3ds Max write beside it. Also returns
    /// what of those cannot be shown.
    pub fn placed(self, mut texture: Texture, used: Element) -> (Texture, Option<&'static str>) {
        let sampler = self.parameter(used.attribute("texture").unwrap_or_default()).find(|it| it.name() == "sampler2D");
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
        let is_turned = number("rotateUV").is_some_and(|angle| angle != 0.0);
        let has_an_edge = ["wrap_s", "wrap_t"].iter().any(|name| matches!(word(name), Some("BORDER" | "MIRROR_ONCE")));
        let lost = is_turned.then_some("the rotateUV of the texture");
        (texture, lost.or(has_an_edge.then_some("what BORDER or MIRROR_ONCE shows beyond the edges of the texture")))
    }

    /// What the parameter of this name holds, the material's setting first.
    fn parameter(self, name: &str) -> impl Iterator<Item = Element<'a>> {
        let is_it = move |param: &Element| match param.name() {
            "setparam" => param.attribute("ref").is_some_and(|path| path.rsplit('/').next() == Some(name)),
            kind => kind == "newparam" && param.attribute("sid") == Some(name),
        };
        self.scopes.into_iter().flat_map(Element::subtree).filter(is_it).flat_map(Element::children)
    }
}
