//! The textures that a frame is drawn into.

use image::RgbaImage;
use wgpu::{TextureFormat, TextureUsages};

use super::color;
use super::gpu::{Gpu, begin_pass};
use crate::error::{Result, ensure, error};

/// Blending and anti-aliasing happen in linear light, with premultiplied alpha.
pub const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
pub const SHADOW_FORMAT: TextureFormat = TextureFormat::R8Unorm;
/// The bits of a position, and 1 where a vertex was drawn. Every adapter can render to integers.
pub const CAPTURE_FORMAT: TextureFormat = TextureFormat::Rgba32Uint;

pub struct Target {
    pub samples: u32,
    pub picture: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
    depth: wgpu::TextureView,
}

impl Target {
    pub fn new(gpu: &Gpu, size: [u32; 2], samples: u32) -> Result<Self> {
        let limit = gpu.max_texture_side();
        ensure!(
            size[0].max(size[1]) <= limit,
            "a picture of {}×{} is past the adapter's limit of {limit} a side",
            size[0],
            size[1]
        );
        let view = |format, samples, usage| {
            gpu.texture(format, size, samples, 1, TextureUsages::RENDER_ATTACHMENT | usage)
                .create_view(&Default::default())
        };
        Ok(Self {
            samples,
            picture: view(
                COLOR_FORMAT,
                1,
                TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST,
            ),
            multisampled: (samples > 1).then(|| view(COLOR_FORMAT, samples, TextureUsages::empty())),
            depth: view(DEPTH_FORMAT, samples, TextureUsages::empty()),
        })
    }

    /// The wanted number of samples, or 1 on an adapter that lacks it.
    pub fn supported_samples(gpu: &Gpu, wanted: u32) -> u32 {
        let supports = |format| gpu.adapter.get_texture_format_features(format).flags.sample_count_supported(wanted);
        if supports(COLOR_FORMAT) && supports(DEPTH_FORMAT) { wanted } else { 1 }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.picture.texture().width(), self.picture.texture().height()]
    }

    pub fn begin<'a>(&self, encoder: &'a mut wgpu::CommandEncoder, background: [u8; 4]) -> wgpu::RenderPass<'a> {
        let color = color::premultiplied(background).as_dvec4();
        let clear = wgpu::Color { r: color.x, g: color.y, b: color.z, a: color.w };
        let resolved = self.multisampled.as_ref().map(|_| &self.picture);
        begin_pass(encoder, self.multisampled.as_ref().unwrap_or(&self.picture), clear, resolved, Some(&self.depth))
    }

    /// With straight alpha, as PNG has it.
    pub fn read(&self, gpu: &Gpu) -> Result<RgbaImage> {
        let ([width, height], mut pixels) = (self.size(), gpu.read(self.picture.texture())?);
        for pixel in pixels.as_chunks_mut::<4>().0.iter_mut().filter(|pixel| (1..255).contains(&pixel[3])) {
            let color = color::to_linear(*pixel);
            *pixel = color::to_srgb((color.truncate() / color.w).extend(color.w));
        }
        RgbaImage::from_raw(width, height, pixels)
            .ok_or_else(|| error!("the adapter returned a picture of another size"))
    }
}
