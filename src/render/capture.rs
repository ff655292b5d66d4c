//! Reads skinned vertices back from the GPU.

use glam::Vec3;

use super::draws::DrawList;
use super::target::CAPTURE_FORMAT;
use super::{Gpu, gpu};
use crate::error::{Result, ensure};

/// A texture with one pixel for each vertex of a draw list.
pub struct Capture(wgpu::Texture);

impl Capture {
    /// Tells each instance where its pixels start.
    pub fn new(gpu: &Gpu, list: &mut DrawList) -> Result<Self> {
        let mut pixels = 0;
        for draw in &list.draws {
            for instance in &mut list.instances[draw.instances.clone()] {
                instance.singled_out = pixels as u32;
                pixels += draw.batch.batch.vertices.len();
            }
        }
        let side = pixels.isqrt() as u32 + 1;
        ensure!(side <= gpu.max_texture_side(), "{pixels} vertices are past what the adapter can return at once");
        Ok(Self(gpu.texture(
            CAPTURE_FORMAT,
            [side; 2],
            1,
            1,
            wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        )))
    }

    pub fn size(&self) -> [u32; 2] {
        [self.0.width(), self.0.height()]
    }

    pub fn begin<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        gpu::begin_pass(encoder, &self.0.create_view(&Default::default()), wgpu::Color::TRANSPARENT, None, None)
    }

    pub fn read(&self, gpu: &Gpu) -> Result<Vec<Vec3>> {
        let pixels: Vec<[u32; 4]> = bytemuck::pod_collect_to_vec(&gpu.read(&self.0)?);
        Ok(pixels
            .iter()
            .filter(|pixel| pixel[3] == 1)
            .map(|&[x, y, z, _]| [x, y, z].map(f32::from_bits).into())
            .collect())
    }
}
