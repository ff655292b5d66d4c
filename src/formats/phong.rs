//! Materials of the fixed-function kind, as .x and COLLADA files have them.

use std::collections::HashMap;

use glam::{Vec3, Vec4};

use super::reading::Reading;
use crate::error::Result;
use crate::formats::files;
use crate::model::{Alpha, Image, Material, Texture};

/// Colours are linear.
pub struct Phong {
    pub name: String,
    pub diffuse: Vec3,
    pub opacity: f32,
    pub shininess: f32,
    pub emissive: Vec3,
    pub texture: Option<Texture>,
}

impl Phong {
    pub fn into_material(self) -> Material {
        let unit = |value: Vec3| value.max(Vec3::ZERO).min(Vec3::ONE);
        // Exporters disagree on whether 0 is clear or solid, and no one exports a mesh that cannot be seen.
        let opacity = if self.opacity > 0.01 { self.opacity.min(1.0) } else { 1.0 };
        let mut material = Material {
            name: self.name,
            // The colour beside a texture is whatever the tool had before the texture was plugged in.
            base_color: if self.texture.is_some() { Vec3::ONE } else { unit(self.diffuse) }.extend(opacity),
            roughness: (2.0 / (self.shininess.max(0.0) + 2.0)).powf(0.25).clamp(0.45, 0.9),
            emissive: if self.texture.is_some() { Vec3::ZERO } else { unit(self.emissive) },
            alpha: if opacity < 1.0 { Alpha::Blend } else { Alpha::Opaque },
            double_sided: true,
            ..Material::default()
        };
        material.textures[Material::BASE_COLOR] = self.texture;
        material
    }
}

pub fn from_srgb(color: Vec4) -> Vec3 {
    color.truncate().map(crate::model::srgb_to_linear)
}

/// Reads each image file once.
#[derive(Default)]
pub struct Images {
    pub all: Vec<Image>,
    known: HashMap<String, Option<usize>>,
}

impl Images {
    pub fn texture(&mut self, written: &str, reading: &mut Reading) -> Result<Option<Texture>> {
        self.once(written, |reading| reading.read_referenced(written), reading)
    }

    pub fn embedded(
        &mut self,
        name: &str,
        bytes: impl FnOnce() -> Result<Vec<u8>>,
        reading: &mut Reading,
    ) -> Result<Option<Texture>> {
        self.once(name, |_| bytes(), reading)
    }

    fn once(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Reading) -> Result<Vec<u8>>,
        reading: &mut Reading,
    ) -> Result<Option<Texture>> {
        if !self.known.contains_key(name) {
            let bytes = read(reading).map(Into::into);
            let image = reading.image(files::bare_name(name), bytes)?;
            self.known.insert(name.into(), image.as_ref().map(|_| self.all.len()));
            self.all.extend(image);
        }
        Ok(self.known[name].map(Texture::new))
    }
}
