//! What the sun and an image need on the GPU: depth maps, the panorama and their numbers.
//!
//! Ambient occlusion is the share of the sky that a point sees, from small depth maps taken all around the body. That
//! has no halos and needs nothing of the screen, so it works with multisampling and on the oldest adapters.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec3Swizzles, Vec4};
use half::f16;
use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::gpu::{FrameBuffer, Gpu};
use super::light::environment::{Environment, Panorama, brightness};
use super::light::{LONGEST_SLANT, Light, Shadows};
use super::target::DEPTH_FORMAT;
use super::{Camera, Look};
use crate::error::Result;
use crate::model::Bounds;

/// Mirrors `shaders/sun.wgsl`.
const SKY_VIEWS: usize = 32;
const SKY_COLUMNS: u32 = 8;
const SKY_TEXELS: u32 = 224;
/// A view's matrix starts at a multiple of this, which every adapter allows.
pub const VIEW_STRIDE: usize = 256;

/// Mirrors `Lighting` in `shaders/sun.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Numbers {
    to_sun_map: Mat4,
    sun: Vec4,
    reach: Vec4,
    sky: [[Vec4; 4]; SKY_VIEWS],
}

/// One depth map to draw: where its matrix is in [`Lighting::views`], and its square of the texture.
pub struct MapView {
    pub offset: u32,
    pub corner: [f32; 2],
    pub side: f32,
}

pub struct Lighting {
    pub views: FrameBuffer,
    numbers: FrameBuffer,
    sun_map: wgpu::TextureView,
    sky_maps: wgpu::TextureView,
    panorama: (Option<Arc<Environment>>, wgpu::TextureView),
    samplers: [wgpu::Sampler; 2],
    shadows: Shadows,
}

fn depth_map(gpu: &Gpu, size: [u32; 2]) -> wgpu::TextureView {
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
    gpu.texture(DEPTH_FORMAT, size, 1, 1, usage).create_view(&Default::default())
}

impl Lighting {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let smooth = wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        };
        let comparing =
            wgpu::SamplerDescriptor { compare: Some(wgpu::CompareFunction::GreaterEqual), ..smooth.clone() };
        let around = wgpu::SamplerDescriptor {
            address_mode_u: wgpu::AddressMode::Repeat,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..smooth
        };
        Ok(Self {
            views: FrameBuffer::new(gpu, wgpu::BufferUsages::UNIFORM)?,
            numbers: FrameBuffer::new(gpu, wgpu::BufferUsages::UNIFORM)?,
            sun_map: depth_map(gpu, [1, 1]),
            sky_maps: depth_map(gpu, [1, 1]),
            panorama: (None, upload(gpu, &[Panorama { width: 2, pixels: vec![Vec3::ZERO; 2] }])),
            samplers: [comparing, around].map(|descriptor| gpu.device.create_sampler(&descriptor)),
            shadows: Shadows::None,
        })
    }

    /// After the globals and the active morphs, in their group.
    pub fn resources(&self) -> [BindingResource<'_>; 6] {
        [
            self.numbers.buffer.as_entire_binding(),
            BindingResource::TextureView(&self.sun_map),
            BindingResource::TextureView(&self.sky_maps),
            BindingResource::Sampler(&self.samplers[0]),
            BindingResource::TextureView(&self.panorama.1),
            BindingResource::Sampler(&self.samplers[1]),
        ]
    }

    /// Each texture that this frame has to draw the casters into, with its views.
    pub fn maps(&self) -> Vec<(wgpu::TextureView, Vec<MapView>)> {
        let sun = MapView { offset: 0, corner: [0.0; 2], side: self.sun_map.texture().width() as f32 };
        let sky = (0..SKY_VIEWS as u32).map(|view| MapView {
            offset: (view + 1) * VIEW_STRIDE as u32,
            corner: [view % SKY_COLUMNS, view / SKY_COLUMNS].map(|tile| (tile * SKY_TEXELS) as f32),
            side: SKY_TEXELS as f32,
        });
        let both = [(self.sun_map.clone(), vec![sun]), (self.sky_maps.clone(), sky.collect())];
        both.into_iter().take(self.shadows as usize).collect()
    }

    pub fn prepare(&mut self, gpu: &Gpu, look: &Look, casters: Bounds) -> Result<()> {
        self.shadows = look.shadows();
        let image = match &look.light {
            Light::Studio => return Ok(()),
            Light::Sun => None,
            Light::Image(image) => Some(image),
        };
        if let Some(image) =
            image.filter(|image| self.panorama.0.as_ref().is_none_or(|known| !Arc::ptr_eq(known, image)))
        {
            self.panorama = (Some(image.clone()), upload(gpu, &image.levels));
        }
        let sun_texels = if self.shadows == Shadows::Full { 1536 } else { 448 };
        if self.sun_map.texture().width() != sun_texels {
            self.sun_map = depth_map(gpu, [sun_texels; 2]);
        }
        if self.shadows == Shadows::Full && self.sky_maps.texture().width() == 1 {
            self.sky_maps =
                depth_map(gpu, [SKY_COLUMNS, SKY_VIEWS as u32 / SKY_COLUMNS].map(|tiles| tiles * SKY_TEXELS));
        }

        let (ball, to_sun) = (Ball::around(casters, look.setting.size), look.light.key(&look.camera));
        let views: Vec<Mat4> = [ball.seen_from(to_sun, sun_texels)]
            .into_iter()
            .chain(sky_directions().map(|way| ball.seen_from(way, SKY_TEXELS)))
            .collect();
        let mut numbers = Numbers::zeroed();
        numbers.to_sun_map = to_texture(views[0]);
        let is_on_the_ground = look.light.slant(&look.camera).length() < LONGEST_SLANT - 1e-3;
        let sun = image.map_or(Vec3::new(1.16, 1.07, 0.94), |image| image.sun);
        numbers.sun = sun.extend(f32::from(is_on_the_ground) * (brightness(sun) * 0.8).min(0.62));
        let texel = |texels: u32| 2.0 * ball.radius / texels as f32;
        numbers.reach =
            Vec4::new(texel(sun_texels), texel(SKY_TEXELS), (look.setting.size * 0.007).max(texel(sun_texels)), 0.0);
        for (((rows, view), way), tile) in numbers.sky.iter_mut().zip(&views[1..]).zip(sky_directions()).zip(0..) {
            let weight = image.map_or(0.65 + 0.35 * way.y, |image| brightness(image.levels[3].towards(way)));
            let (tiles, corner) = (
                Vec3::new(SKY_COLUMNS as f32, (SKY_VIEWS as u32 / SKY_COLUMNS) as f32, 1.0),
                Vec3::new((tile % SKY_COLUMNS) as f32, (tile / SKY_COLUMNS) as f32, 0.0),
            );
            let to_tile = Mat4::from_scale(tiles.recip()) * Mat4::from_translation(corner) * to_texture(*view);
            *rows = [to_tile.row(0), to_tile.row(1), to_tile.row(2), way.extend(weight)];
        }
        let padded: Vec<[Mat4; VIEW_STRIDE / size_of::<Mat4>()]> = views.into_iter().map(|view| [view; _]).collect();
        self.views.write(gpu, bytemuck::cast_slice(&padded))?;
        self.numbers.write(gpu, bytemuck::bytes_of(&numbers))
    }
}

/// Evenly spread, from straight up to somewhat below the horizon, where the ground gives light back.
fn sky_directions() -> impl Iterator<Item = Vec3> {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    (0..SKY_VIEWS).map(|view| {
        let (up, around) = (1.0 - 1.6 * (view as f32 + 0.5) / SKY_VIEWS as f32, view as f32 * GOLDEN_ANGLE);
        (glam::Vec2::from_angle(around) * (1.0 - up * up).sqrt()).extend(up).xzy()
    })
}

/// From clip space to a texture's coordinates and depth.
fn to_texture(view: Mat4) -> Mat4 {
    Mat4::from_translation(Vec3::new(0.5, 0.5, 0.0)) * Mat4::from_scale(Vec3::new(0.5, -0.5, 1.0)) * view
}

/// Around all that casts a shadow, with an empty margin.
struct Ball {
    center: Vec3,
    radius: f32,
}

impl Ball {
    /// Sized in steps, so that shadows do not crawl.
    fn around(casters: Bounds, size: f32) -> Self {
        let needed = Some(casters.size() * 0.53 / size).filter(|needed| needed.is_normal()).unwrap_or(1.0);
        Self {
            center: if casters.is_empty() { Vec3::ZERO } else { casters.center() },
            radius: size * 1.12_f32.powf(needed.log(1.12).ceil()),
        }
    }

    /// Depth is 1 nearest the light. It moves by whole texels.
    fn seen_from(&self, way: Vec3, texels: u32) -> Mat4 {
        let axes = Camera { eye: way, target: Vec3::ZERO, ..Camera::default() }.rotation().inverse();
        let texel = 2.0 * self.radius / texels as f32;
        let center = (axes * self.center / texel).round() * texel;
        Mat4::from_translation(Vec3::Z * 0.5)
            * Mat4::from_scale(Vec3::new(1.0, 1.0, 0.5) / self.radius)
            * Mat4::from_rotation_translation(axes, -center)
    }
}

fn upload(gpu: &Gpu, levels: &[Panorama]) -> wgpu::TextureView {
    let size = |level: &Panorama| [level.width as u32, level.width as u32 / 2];
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let texture = gpu.texture(TextureFormat::Rgba16Float, size(&levels[0]), 1, levels.len() as u32, usage);
    for (level, mip_level) in levels.iter().zip(0..) {
        let texels: Vec<_> = level.pixels.iter().copied().map(texel).collect();
        gpu.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
            size(level),
            bytemuck::cast_slice(&texels),
        );
    }
    texture.create_view(&Default::default())
}

fn texel(color: Vec3) -> [u16; 4] {
    color.extend(1.0).to_array().map(|level| f16::from_f32(level).min(f16::MAX).to_bits())
}
