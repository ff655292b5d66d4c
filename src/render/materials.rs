//! A model's materials on the GPU.

use std::collections::{BTreeMap, BTreeSet};

use glam::Vec4;
use rayon::prelude::*;

use super::{Gpu, textures};
use crate::error::Result;
use crate::model::{Alpha, Figure, Material, Sampler, Wrap};

pub struct GpuMaterial {
    pub source: Material,
    pub bind_group: wgpu::BindGroup,
    /// One bit for each texture that could be decoded.
    pub maps: u8,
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
        material.textures[slot]
            .map(|texture| (texture.image, matches!(slot, Material::BASE_COLOR | Material::EMISSIVE)))
    };
    let wanted: BTreeSet<(usize, bool)> = used
        .iter()
        .map(|&index| material(index))
        .flat_map(|material| (0..5).filter_map(move |slot| image_in(&material, slot)))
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
        let slots = [0, 1, 2, 3, 4].map(|slot| image_in(&source, slot).and_then(|image| views.get(&image)));
        let samplers =
            source.textures.map(|texture| shared_sampler(texture.map(|texture| texture.sampler).unwrap_or_default()));
        let buffer = gpu.buffer(bytemuck::cast_slice(&uniforms(&source)), wgpu::BufferUsages::UNIFORM)?;
        let pairs = slots.iter().zip(&samplers).flat_map(|(view, sampler)| {
            [wgpu::BindingResource::TextureView(view.unwrap_or(&unused)), wgpu::BindingResource::Sampler(sampler)]
        });
        let bind_group = gpu.bind(layout, [buffer.as_entire_binding()].into_iter().chain(pairs));
        let maps = slots.iter().enumerate().map(|(slot, view)| u8::from(view.is_some()) << slot).sum();
        Ok((index, GpuMaterial { source, bind_group, maps }))
    };
    used.iter().copied().map(upload_one).collect()
}

/// Mirrors `Material` in `shaders/mesh.wgsl`.
fn uniforms(material: &Material) -> Vec<Vec4> {
    let cutoff = if let Alpha::Mask { cutoff } = material.alpha { cutoff } else { 0.0 };
    let factors = Vec4::new(material.metallic, material.roughness, material.normal_scale, material.occlusion_strength);
    let uv_rows = material.textures.iter().flat_map(|texture| {
        let Some(texture) = texture else { return [Vec4::ZERO; 3] };
        let transform = texture.uv_transform();
        let row = |index: usize| {
            let [u, v] = transform.matrix2.row(index).to_array();
            if texture.uv_set == 0 { Vec4::new(u, v, 0.0, 0.0) } else { Vec4::new(0.0, 0.0, u, v) }
        };
        [row(0), row(1), transform.translation.extend(0.0).extend(0.0)]
    });
    [material.base_color, material.emissive.extend(cutoff), factors].into_iter().chain(uv_rows).collect()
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
        anisotropy_clamp: if is_smooth && !gpu.is_software() { 8 } else { 1 },
        ..Default::default()
    })
}
