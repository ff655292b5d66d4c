//! The bind groups that the shaders expect.

use super::PaletteMode;
use super::gpu::{FILTERED_TEXTURE, Gpu, UNIFORM, texture_binding};

/// The bytes of one uniform palette: 60 matrices of 4×4, or 80 of 4×3.
pub const UNIFORM_PALETTE_BYTES: usize = 3840;

pub struct Layouts {
    pub globals: wgpu::BindGroupLayout,
    /// In place of the globals, for drawing a depth map.
    pub light_view: wgpu::BindGroupLayout,
    pub material: wgpu::BindGroupLayout,
    pub morph_offsets: wgpu::BindGroupLayout,
    pub shadow: wgpu::BindGroupLayout,
    uniform_palette: wgpu::BindGroupLayout,
    /// `None` where the vertex stage cannot read storage buffers.
    storage_palette: Option<wgpu::BindGroupLayout>,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        use wgpu::{BufferBindingType, ShaderStages, TextureSampleType};

        let buffer =
            |ty, has_dynamic_offset| wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None };
        let palette = |ty, has_dynamic_offset| gpu.layout(ShaderStages::VERTEX, [buffer(ty, has_dynamic_offset)]);
        let [morphs, depth] = [TextureSampleType::Uint, TextureSampleType::Depth].map(texture_binding);
        let comparison = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Comparison);
        let has_storage = gpu.has(wgpu::DownlevelFlags::VERTEX_STORAGE)
            && gpu.device.limits().max_storage_buffers_per_shader_stage > 0;
        Self {
            globals: gpu.layout(
                ShaderStages::VERTEX_FRAGMENT,
                [UNIFORM, morphs, UNIFORM, depth, depth, comparison].into_iter().chain(FILTERED_TEXTURE),
            ),
            light_view: gpu.layout(ShaderStages::VERTEX, [buffer(BufferBindingType::Uniform, true), morphs]),
            material: gpu.layout(
                ShaderStages::VERTEX_FRAGMENT,
                [UNIFORM].into_iter().chain([FILTERED_TEXTURE; super::materials::SLOTS].into_iter().flatten()),
            ),
            morph_offsets: gpu
                .layout(ShaderStages::VERTEX, [texture_binding(TextureSampleType::Float { filterable: false })]),
            shadow: gpu.layout(ShaderStages::FRAGMENT, FILTERED_TEXTURE),
            uniform_palette: palette(BufferBindingType::Uniform, true),
            storage_palette: has_storage.then(|| palette(BufferBindingType::Storage { read_only: true }, false)),
        }
    }

    pub fn has_storage_palette(&self) -> bool {
        self.storage_palette.is_some()
    }

    pub fn palette(&self, mode: PaletteMode) -> &wgpu::BindGroupLayout {
        self.storage_palette.as_ref().filter(|_| mode == PaletteMode::Storage).unwrap_or(&self.uniform_palette)
    }
}
