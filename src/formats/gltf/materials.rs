//! Materials, and the images that they use.

use std::collections::HashMap;

use glam::Vec3;
use gltf::json::texture::{Info, MagFilter, MinFilter, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use gltf::json::{self, Index, material::AlphaMode};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::buffers::{Data, read_uri};
use super::{extension, item, numbered};
use crate::error::{Locate, Result, error};
use crate::formats::WarningKind;
use crate::formats::reading::Reading;
use crate::model::{Alpha, Image, Material, Sampler, Texture, Wrap};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct UvTransform {
    offset: [f32; 2],
    rotation: f32,
    scale: Option<[f32; 2]>,
    tex_coord: Option<u32>,
}

#[derive(Deserialize)]
struct OtherSource {
    source: usize,
}

pub struct Reader<'a> {
    data: &'a Data<'a>,
    reading: &'a mut Reading,
    images: Vec<Image>,
    /// By the file's index; `None` if it could not be read.
    loaded: HashMap<usize, Option<usize>>,
}

impl<'a> Reader<'a> {
    pub fn new(data: &'a Data<'a>, reading: &'a mut Reading) -> Self {
        Self { data, reading, images: Vec::new(), loaded: HashMap::new() }
    }

    pub fn materials(&mut self) -> Result<Vec<Material>> {
        let sources = self.data.root.materials.iter().enumerate();
        sources.map(|(index, source)| self.material(source).at(|| format!("material {index}"))).collect()
    }

    /// Those that have been asked for.
    pub fn into_images(self) -> Vec<Image> {
        self.images
    }

    fn material(&mut self, source: &json::Material) -> Result<Material> {
        let (pbr, extensions) = (&source.pbr_metallic_roughness, source.extensions.as_ref());
        let strength = extensions
            .and_then(|all| all.emissive_strength.as_ref())
            .map_or(1.0, |strength| strength.emissive_strength.0);
        let mut material = Material {
            name: source.name.clone().unwrap_or_default(),
            base_color: pbr.base_color_factor.0.into(),
            metallic: pbr.metallic_factor.0,
            roughness: pbr.roughness_factor.0,
            emissive: Vec3::from(source.emissive_factor.0) * strength,
            alpha: match source.alpha_mode {
                Valid(AlphaMode::Mask) => Alpha::Mask { cutoff: source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0) },
                Valid(AlphaMode::Blend) => Alpha::Blend,
                _ => Alpha::Opaque,
            },
            double_sided: source.double_sided,
            unlit: extensions.is_some_and(|all| all.unlit.is_some()),
            ..Material::default()
        };
        if let Some(older) = extensions.and_then(|all| all.pbr_specular_glossiness.as_ref()) {
            // Where a texture holds the gloss, its factor says nothing of how glossy the surface is.
            let gloss = older.glossiness_factor.0 * if older.specular_glossiness_texture.is_some() { 0.4 } else { 1.0 };
            (material.base_color, material.metallic, material.roughness) =
                (older.diffuse_factor.0.into(), 0.0, 1.0 - gloss);
            material.textures[Material::BASE_COLOR] = self.info(older.diffuse_texture.as_ref())?;
        } else {
            material.textures[Material::BASE_COLOR] = self.info(pbr.base_color_texture.as_ref())?;
            material.textures[Material::METALLIC_ROUGHNESS] = self.info(pbr.metallic_roughness_texture.as_ref())?;
        }
        material.textures[Material::EMISSIVE] = self.info(source.emissive_texture.as_ref())?;
        if let Some(normal) = &source.normal_texture {
            material.normal_scale = normal.scale;
            material.textures[Material::NORMAL] =
                self.texture(normal.index, normal.tex_coord, normal.extensions.as_ref().map(|all| &all.others))?;
        }
        if let Some(occlusion) = &source.occlusion_texture {
            material.occlusion_strength = occlusion.strength.0;
            material.textures[Material::OCCLUSION] = self.texture(
                occlusion.index,
                occlusion.tex_coord,
                occlusion.extensions.as_ref().map(|all| &all.others),
            )?;
        }
        Ok(material)
    }

    fn info(&mut self, info: Option<&Info>) -> Result<Option<Texture>> {
        info.map_or(Ok(None), |info| {
            self.texture(info.index, info.tex_coord, info.extensions.as_ref().map(|all| &all.others))
        })
    }

    pub fn texture(
        &mut self,
        index: Index<json::Texture>,
        uv_set: u32,
        extensions: Option<&Map<String, Value>>,
    ) -> Result<Option<Texture>> {
        let root = self.data.root;
        let source = item(&root.textures, index, "texture")?;
        // The crate marks an absent source with the largest index.
        let mut image = Some(source.source.value()).filter(|&image| image != u32::MAX as usize);
        for name in ["EXT_texture_webp", "KHR_texture_basisu"] {
            image = image.or(extension::<OtherSource>(source.extensions.as_ref().map(|all| &all.others), name)?
                .map(|other| other.source));
        }
        let Some(image) = image.map_or(Ok(None), |image| self.image(image))? else { return Ok(None) };
        let transform: UvTransform = extension(extensions, "KHR_texture_transform")?.unwrap_or_default();
        let uv_set = transform.tex_coord.unwrap_or(uv_set);
        if uv_set > 1 {
            self.reading.warn(
                WarningKind::Texture,
                format!("texture {index} uses UV set {uv_set}, and only two are read; using set 1"),
            );
        }
        Ok(Some(Texture {
            image,
            sampler: source
                .sampler
                .map(|index| item(&root.samplers, index, "sampler"))
                .transpose()?
                .map_or_else(Sampler::default, sampler),
            uv_set: uv_set.min(1) as usize,
            offset: transform.offset.into(),
            rotation: transform.rotation,
            scale: transform.scale.unwrap_or([1.0; 2]).into(),
        }))
    }

    /// For an extension, whose faults do not keep the model from loading.
    pub fn texture_or_warning(
        &mut self,
        index: Index<json::Texture>,
        uv_set: u32,
        extensions: Option<&Map<String, Value>>,
    ) -> Option<Texture> {
        self.texture(index, uv_set, extensions).unwrap_or_else(|error| {
            self.reading.warn(WarningKind::Texture, format!("drawing without texture {index}: {error}"));
            None
        })
    }

    pub fn image(&mut self, index: usize) -> Result<Option<usize>> {
        if let Some(&known) = self.loaded.get(&index) {
            return Ok(known);
        }
        let source = numbered(&self.data.root.images, index, "image")?;
        let file_name = source.uri.clone().filter(|uri| !uri.starts_with("data:"));
        let name = file_name.or_else(|| source.name.clone()).unwrap_or_else(|| format!("image_{index}"));
        let bytes = match (source.buffer_view, &source.uri) {
            (Some(view), _) => self
                .data
                .view(view.value())
                .and_then(|bytes| self.reading.budget.spend_bytes(bytes.len() as u64, 1).map(|()| bytes.into())),
            (None, Some(uri)) => read_uri(uri, self.reading).map(Into::into),
            (None, None) => Err(error!("it has neither a uri nor a buffer view")),
        };
        let image = self.reading.image(&name, bytes)?;
        self.loaded.insert(index, image.as_ref().map(|_| self.images.len()));
        self.images.extend(image);
        Ok(self.loaded[&index])
    }
}

fn sampler(source: &json::texture::Sampler) -> Sampler {
    let wrap = |mode: Checked<WrappingMode>| match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    Sampler {
        wrap: [wrap(source.wrap_s), wrap(source.wrap_t)],
        nearest_magnified: matches!(source.mag_filter, Some(Valid(MagFilter::Nearest))),
        nearest_minified: matches!(
            source.min_filter,
            Some(Valid(MinFilter::Nearest | MinFilter::NearestMipmapNearest | MinFilter::NearestMipmapLinear))
        ),
        no_mipmaps: matches!(source.min_filter, Some(Valid(MinFilter::Nearest | MinFilter::Linear))),
    }
}
