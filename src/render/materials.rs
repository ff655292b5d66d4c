//! A model's materials on the GPU.

use std::collections::{BTreeMap, BTreeSet};

use glam::Vec4;
use rayon::prelude::*;

use super::{Gpu, textures};
use crate::error::Result;
use crate::model::{Alpha, Figure, Material, Sampler, Texture, Wrap};

pub struct GpuMaterial {
    pub source: Material,
    pub bind_group: wgpu::BindGroup,
    /// One bit for each texture that could be decoded.
    pub maps: u8,
    textures: Vec<(wgpu::TextureView, wgpu::Sampler)>,
}

pub const SLOTS: usize = 6;

impl GpuMaterial {
    /// Its textures with the numbers of another material.
    pub fn changed_to(
        &self,
        material: &Material,
        gpu: &Gpu,
        layout: &wgpu::BindGroupLayout,
    ) -> Result<wgpu::BindGroup> {
        bind(material, &self.textures, gpu, layout)
    }
}

fn bind(
    material: &Material,
    textures: &[(wgpu::TextureView, wgpu::Sampler)],
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
) -> Result<wgpu::BindGroup> {
    let buffer = gpu.buffer(bytemuck::cast_slice(&uniforms(material)), wgpu::BufferUsages::UNIFORM)?;
    let pairs = textures.iter().flat_map(|(view, sampler)| {
        [wgpu::BindingResource::TextureView(view), wgpu::BindingResource::Sampler(sampler)]
    });
    Ok(gpu.bind(layout, [buffer.as_entire_binding()].into_iter().chain(pairs)))
}

/// The textures in the shader's order. A toon has its shade and its matcap in place of metal and occlusion.
fn slots(material: &Material) -> [Option<Texture>; SLOTS] {
    let [color, metal, normal, occlusion, emissive] = material.textures;
    match &material.toon {
        Some(toon) => [color, toon.shade_texture, normal, toon.matcap_texture, emissive, toon.width_texture],
        None => [color, metal, normal, occlusion, emissive, None],
    }
}

/// By the model's index, with `None` for the default material. Only those in use are loaded.
pub fn upload(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    figure: &Figure,
    warnings: &mut Vec<String>,
) -> Result<BTreeMap<Option<usize>, GpuMaterial>> {
    let used: BTreeSet<Option<usize>> = figure.primitives().map(|(_, primitive)| primitive.material).collect();
    let material = |index: Option<usize>| index.map_or_else(Material::default, |index| figure.materials[index].clone());
    let image_in = |material: &Material, slot: usize| {
        let is_color = match slot {
            Material::METALLIC_ROUGHNESS | Material::OCCLUSION => material.toon.is_some(),
            _ => matches!(slot, Material::BASE_COLOR | Material::EMISSIVE),
        };
        slots(material)[slot].map(|texture| (texture.image, is_color))
    };
    let wanted: BTreeSet<(usize, bool)> = used
        .iter()
        .map(|&index| material(index))
        .flat_map(|material| (0..SLOTS).filter_map(move |slot| image_in(&material, slot)))
        .collect();

    let max_side = gpu.max_texture_side();
    let decode = |&(image, is_srgb): &(usize, bool)| {
        figure.images[image].decode().map(|pixels| textures::mipmaps(pixels, is_srgb, max_side))
    };
    let mut views = BTreeMap::new();
    for (&(image, is_srgb), levels) in wanted.iter().zip(wanted.par_iter().map(decode).collect::<Vec<_>>()) {
        match levels {
            Ok(levels) => drop(views.insert((image, is_srgb), textures::upload(gpu, &levels, is_srgb))),
            Err(error) => warnings.push(format!("drawing without texture {}: {error}", figure.images[image].name)),
        }
    }
    let unused = textures::upload(gpu, &[image::RgbaImage::new(1, 1)], false);
    // Adapters allow only a few thousand samplers, and a model has only a few kinds.
    let mut samplers: Vec<(Sampler, wgpu::Sampler)> = Vec::new();
    let mut shared_sampler = |wanted: Sampler| {
        let index = samplers.iter().position(|(known, _)| *known == wanted).unwrap_or(samplers.len());
        samplers.extend((index == samplers.len()).then(|| (wanted, sampler(gpu, wanted))));
        samplers[index].1.clone()
    };

    let upload_one = |index: Option<usize>| {
        let source = material(index);
        let found: [_; SLOTS] = std::array::from_fn(|slot| image_in(&source, slot).and_then(|image| views.get(&image)));
        let samplers =
            slots(&source).map(|texture| shared_sampler(texture.map(|texture| texture.sampler).unwrap_or_default()));
        let textures: Vec<_> = found.iter().map(|view| view.unwrap_or(&unused).clone()).zip(samplers).collect();
        let maps = found.iter().enumerate().map(|(slot, view)| u8::from(view.is_some()) << slot).sum();
        Ok((index, GpuMaterial { bind_group: bind(&source, &textures, gpu, layout)?, source, maps, textures }))
    };
    used.iter().copied().map(upload_one).collect()
}

/// Mirrors `Material` in `shaders/material.wgsl`.
fn uniforms(material: &Material) -> Vec<Vec4> {
    let cutoff = if let Alpha::Mask { cutoff } = material.alpha { cutoff } else { 0.0 };
    let factors = Vec4::new(material.metallic, material.roughness, material.normal_scale, material.occlusion_strength);
    let uv_rows = slots(material).into_iter().flat_map(|texture| {
        let Some(texture) = texture else { return [Vec4::ZERO; 3] };
        let transform = texture.uv_transform();
        let row = |index: usize| {
            let [u, v] = transform.matrix2.row(index).to_array();
            if texture.uv_set == 0 { Vec4::new(u, v, 0.0, 0.0) } else { Vec4::new(0.0, 0.0, u, v) }
        };
        [row(0), row(1), transform.translation.extend(0.0).extend(0.0)]
    });
    let toon = material.toon.as_ref().map_or([Vec4::ZERO; 5], |toon| {
        [
            toon.shade.extend(toon.shift),
            toon.matcap.extend(toon.hardness),
            toon.rim.extend(toon.rim_power),
            toon.outline.extend(toon.outline_tint),
            Vec4::new(toon.rim_lift, toon.outline_width, f32::from(toon.outline_is_on_screen), 0.0),
        ]
    });
    [material.base_color, material.emissive.extend(cutoff), factors].into_iter().chain(toon).chain(uv_rows).collect()
}

fn sampler(gpu: &Gpu, source: Sampler) -> wgpu::Sampler {
    let [address_mode_u, address_mode_v] = source.wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
    });
    let filter = |nearest: bool| if nearest { wgpu::FilterMode::Nearest } else { wgpu::FilterMode::Linear };
    let is_smooth = !(source.nearest_magnified || source.nearest_minified || source.no_mipmaps);
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter(source.nearest_magnified),
        min_filter: filter(source.nearest_minified),
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        lod_max_clamp: if source.no_mipmaps { 0.25 } else { 32.0 },
        anisotropy_clamp: if is_smooth { gpu.anisotropy } else { 1 },
        ..Default::default()
    })
}
