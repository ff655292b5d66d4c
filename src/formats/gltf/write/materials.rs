//! Writes materials, textures and images.

use std::collections::BTreeSet;

use glam::{Vec2, Vec3, Vec4};
use serde_json::{Value, json};

use super::binary::Binary;
use crate::error::Result;
use crate::model::{Alpha, Figure, Image, Material, Sampler, Texture, Wrap};

#[derive(Default)]
pub struct Writer {
    /// All that the document uses, not only its materials.
    pub extensions: BTreeSet<&'static str>,
    images: Vec<Value>,
    /// The written index of each of the figure's images.
    image_indices: Vec<Option<usize>>,
    textures: Vec<Value>,
    samplers: Vec<Value>,
}

fn image(source: &Image, binary: &mut Binary) -> Result<Value> {
    let (bytes, media_type) = source.portable()?;
    Ok(json!({"name": source.name, "bufferView": binary.view(&bytes, None), "mimeType": media_type}))
}

impl Writer {
    /// Writes the images.
    pub fn new(figure: &Figure, binary: &mut Binary, losses: &mut Vec<String>) -> Self {
        let mut writer = Self::default();
        for source in &figure.images {
            match image(source, binary) {
                Ok(written) => {
                    writer.image_indices.push(Some(writer.images.len()));
                    writer.images.push(written);
                }
                Err(error) => {
                    writer.image_indices.push(None);
                    losses.push(format!("left out texture {}: {error}", source.name));
                }
            }
        }
        writer
    }

    /// A document that has only these parts so far.
    pub fn into_document(mut self, figure: &Figure) -> Value {
        let materials: Vec<Value> = figure.materials.iter().map(|source| self.material(source)).collect();
        json!({
            "materials": materials,
            "images": self.images,
            "textures": self.textures,
            "samplers": self.samplers,
            "extensionsUsed": self.extensions,
        })
    }

    pub fn image_index(&self, image: usize) -> Option<usize> {
        self.image_indices[image]
    }

    pub fn texture_index(&mut self, source: &Texture) -> Option<usize> {
        let image = self.image_index(source.image)?;
        let texture = json!({"source": image, "sampler": intern(&mut self.samplers, sampler(source.sampler))});
        Some(intern(&mut self.textures, texture))
    }

    fn material(&mut self, source: &Material) -> Value {
        let [base_color, metallic_roughness, mut normal, mut occlusion, emissive] =
            source.textures.map(|texture| self.texture(&texture?));
        normal.iter_mut().for_each(|normal| normal["scale"] = json!(source.normal_scale));
        occlusion
            .iter_mut()
            .for_each(|occlusion| occlusion["strength"] = json!(source.occlusion_strength.clamp(0.0, 1.0)));
        let (mode, cutoff) = match source.alpha {
            Alpha::Opaque => ("OPAQUE", None),
            Alpha::Mask { cutoff } => ("MASK", Some(cutoff.max(0.0))),
            Alpha::Blend => ("BLEND", None),
        };
        let strength = source.emissive.max_element().max(1.0);
        let extensions = self.extensions([
            ("KHR_materials_unlit", source.unlit.then(|| json!({}))),
            ("KHR_materials_emissive_strength", (strength > 1.0).then(|| json!({"emissiveStrength": strength}))),
        ]);
        json!({
            "name": source.name,
            "pbrMetallicRoughness": {
                "baseColorFactor": source.base_color.clamp(Vec4::ZERO, Vec4::ONE).to_array(),
                "metallicFactor": source.metallic.clamp(0.0, 1.0),
                "roughnessFactor": source.roughness.clamp(0.0, 1.0),
                "baseColorTexture": base_color,
                "metallicRoughnessTexture": metallic_roughness,
            },
            "normalTexture": normal,
            "occlusionTexture": occlusion,
            "emissiveTexture": emissive,
            "emissiveFactor": (source.emissive / strength).max(Vec3::ZERO).to_array(),
            "alphaMode": mode,
            "alphaCutoff": cutoff,
            "doubleSided": source.double_sided,
            "extensions": extensions,
        })
    }

    fn texture(&mut self, source: &Texture) -> Option<Value> {
        let index = self.texture_index(source)?;
        let is_moved = (source.offset, source.rotation, source.scale) != (Vec2::ZERO, 0.0, Vec2::ONE);
        let transform = is_moved.then(|| {
            json!({
                "offset": source.offset.to_array(),
                "rotation": source.rotation,
                "scale": source.scale.to_array(),
            })
        });
        let extensions = self.extensions([("KHR_texture_transform", transform)]);
        Some(json!({"index": index, "texCoord": source.uv_set, "extensions": extensions}))
    }

    fn extensions<const N: usize>(&mut self, all: [(&'static str, Option<Value>); N]) -> Value {
        let present = all.into_iter().filter_map(|(name, value)| Some((name, value?)));
        present.inspect(|(name, _)| _ = self.extensions.insert(name)).collect()
    }
}

fn intern(list: &mut Vec<Value>, value: Value) -> usize {
    list.iter().position(|known| *known == value).unwrap_or_else(|| {
        list.push(value);
        list.len() - 1
    })
}

fn sampler(source: Sampler) -> Value {
    use gltf::json::texture::{MagFilter, MinFilter, WrappingMode};

    let [wrap_s, wrap_t] = source.wrap.map(|wrap| match wrap {
        Wrap::Repeat => WrappingMode::Repeat,
        Wrap::Mirror => WrappingMode::MirroredRepeat,
        Wrap::Clamp => WrappingMode::ClampToEdge,
    });
    let minified = match (source.nearest_minified, source.no_mipmaps) {
        (true, true) => MinFilter::Nearest,
        (false, true) => MinFilter::Linear,
        (true, false) => MinFilter::NearestMipmapLinear,
        (false, false) => MinFilter::LinearMipmapLinear,
    };
    let magnified = if source.nearest_magnified { MagFilter::Nearest } else { MagFilter::Linear };
    json!({"wrapS": wrap_s, "wrapT": wrap_t, "minFilter": minified, "magFilter": magnified})
}
