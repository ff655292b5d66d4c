//! FBX materials, as near as metallic-roughness comes to them.

use std::collections::HashMap;

use glam::{Vec3, Vec4};

use super::color;
use crate::error::Result;
use crate::formats::reading::Reading;
use crate::model::{Alpha, Image, Material, Texture, Wrap};

struct Images<'a> {
    reading: &'a mut Reading,
    images: Vec<Image>,
    by_name: HashMap<String, Option<usize>>,
}

pub fn read(scene: &ufbx::Scene, reading: &mut Reading) -> Result<(Vec<Material>, Vec<Image>)> {
    let mut images = Images { reading, images: Vec::new(), by_name: HashMap::new() };
    let materials = scene.materials.iter().map(|source| material(source, &mut images)).collect::<Result<_>>()?;
    Ok((materials, images.images))
}

fn material(source: &ufbx::Material, images: &mut Images) -> Result<Material> {
    let (pbr, plain) = (&source.pbr, Material::default());
    let value = |map: &ufbx::MaterialMap| {
        Some(color(map.value_vec4))
            .filter(|value| map.has_value && value.is_finite())
            .map(|value| value.clamp(Vec4::ZERO, Vec4::ONE))
    };
    let mut textures = [None; 5];
    for (slot, map) in [
        (Material::BASE_COLOR, &pbr.base_color),
        (Material::NORMAL, &pbr.normal_map),
        (Material::EMISSIVE, &pbr.emission_color),
    ] {
        textures[slot] = map.texture.as_ref().map_or(Ok(None), |texture| images.texture(texture))?;
    }
    // A texture replaces the colour; in glTF it would multiply it.
    let tint = |slot: usize, map: &ufbx::MaterialMap| {
        textures[slot].map(|_| Vec3::ONE).or_else(|| value(map).filter(|_| map.texture.is_none()).map(Vec4::truncate))
    };
    let opacity = value(&pbr.opacity).map_or(1.0, |opacity| opacity.x);
    let cut_out = pbr.opacity.texture.is_some() || source.fbx.transparency_color.texture.is_some();
    Ok(Material {
        name: source.element.name.to_string(),
        base_color: tint(Material::BASE_COLOR, &pbr.base_color).unwrap_or(plain.base_color.truncate()).extend(opacity),
        metallic: value(&pbr.metalness).map_or(0.0, |metalness| metalness.x),
        // Phong exponents map to a gloss that few game materials mean.
        roughness: value(&pbr.roughness)
            .map_or(plain.roughness, |roughness| roughness.x.max(if source.features.pbr.enabled { 0.0 } else { 0.5 })),
        emissive: tint(Material::EMISSIVE, &pbr.emission_color).unwrap_or_default()
            * value(&pbr.emission_factor).map_or(1.0, |factor| factor.x),
        alpha: match (opacity < 1.0, cut_out) {
            (true, _) => Alpha::Blend,
            (false, true) => Alpha::Mask { cutoff: 0.5 },
            (false, false) => Alpha::Opaque,
        },
        // FBX does not say, and authoring tools show both sides.
        double_sided: true,
        textures,
        ..plain
    })
}

impl Images<'_> {
    fn texture(&mut self, texture: &ufbx::Texture) -> Result<Option<Texture>> {
        let file = texture.file_textures.first().map_or(texture, |file| file);
        let names = [&file.relative_filename, &file.absolute_filename, &file.element.name];
        let name = names.into_iter().find(|name| !name.is_empty()).map_or("", |name| name);
        if !self.by_name.contains_key(name) {
            let bytes = if file.content.is_empty() {
                self.reading.read_referenced(name).map(Into::into)
            } else {
                Ok(file.content[..].into())
            };
            let image = self.reading.image(name.rsplit(['/', '\\']).next().unwrap_or(name), bytes)?;
            self.by_name.insert(name.to_owned(), image.as_ref().map(|_| self.images.len()));
            self.images.extend(image);
        }
        Ok(self.by_name[name].map(|image| {
            let mut used = Texture::new(image);
            used.sampler.wrap = [file.wrap_u, file.wrap_v]
                .map(|wrap| if wrap == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
            used
        }))
    }
}
