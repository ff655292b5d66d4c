//! Draws egui's shapes.
//!
//! egui-wgpu's shader branches on its options, and a software driver runs every branch, which takes
//! most of a frame. The panels need only flat colour and glyphs, which is all that this does.

use egui::epaint::{ImageData, ImageDelta, Primitive, Vertex};
use wgpu::BufferUsages;

use crate::error::Result;
use crate::render::{FrameBuffer, Gpu, Program, UNIFORM, texture_binding};

const LAYOUT: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Unorm8x4],
};

pub struct Painter {
    pipeline: wgpu::RenderPipeline,
    layout: wgpu::BindGroupLayout,
    screen: wgpu::Buffer,
    glyphs: Option<(wgpu::Texture, wgpu::BindGroup)>,
    vertices: FrameBuffer,
    indices: FrameBuffer,
}

impl Painter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Result<Self> {
        let layout = gpu.layout(
            wgpu::ShaderStages::VERTEX_FRAGMENT,
            [UNIFORM, texture_binding(wgpu::TextureSampleType::Float { filterable: false })],
        );
        let mut program = Program::new("panels", format, vec![&layout]);
        program.constants.push(("DECODE", format.is_srgb().into()));
        (program.buffers, program.blend) = (vec![Some(LAYOUT)], Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING));
        Ok(Self {
            pipeline: program.compile(gpu, &Program::module(gpu, include_str!("../../../shaders/panels.wgsl"))),
            screen: gpu.empty_buffer(16, BufferUsages::UNIFORM)?,
            glyphs: None,
            vertices: FrameBuffer::new(gpu, BufferUsages::VERTEX)?,
            indices: FrameBuffer::new(gpu, BufferUsages::INDEX)?,
            layout,
        })
    }

    /// The panels show no images, so the font atlas is the only texture.
    pub fn update_glyphs(&mut self, gpu: &Gpu, delta: &ImageDelta) {
        let ImageData::Color(image) = &delta.image;
        let size = image.resolution().map(|side| side as u32);
        if delta.pos.is_none() {
            let texture = gpu.texture(
                wgpu::TextureFormat::Rgba8Unorm,
                size,
                1,
                1,
                wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            );
            let group = gpu.bind(
                &self.layout,
                [
                    self.screen.as_entire_binding(),
                    wgpu::BindingResource::TextureView(&texture.create_view(&Default::default())),
                ],
            );
            self.glyphs = Some((texture, group));
        }
        if let Some((texture, _)) = &self.glyphs {
            let [x, y] = delta.pos.unwrap_or_default().map(|offset| offset as u32);
            gpu.write_texture(
                wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z: 0 }, ..texture.as_image_copy() },
                size,
                bytemuck::cast_slice(image.pixels()),
            );
        }
    }

    /// `size` is the target's, in pixels.
    pub fn paint(
        &mut self,
        gpu: &Gpu,
        pass: &mut wgpu::RenderPass,
        shapes: &[egui::ClippedPrimitive],
        size: egui::Vec2,
        pixels_per_point: f32,
    ) -> Result<()> {
        let Some((_, group)) = &self.glyphs else { return Ok(()) };
        let (mut vertices, mut indices, mut draws) = (Vec::<Vertex>::new(), Vec::<u32>::new(), Vec::new());
        for shape in shapes {
            let Primitive::Mesh(mesh) = &shape.primitive else { continue };
            let corners = [shape.clip_rect.min, shape.clip_rect.max]
                .map(|corner| (corner * pixels_per_point).round().clamp(egui::Pos2::ZERO, size.to_pos2()));
            draws.push((
                egui::Rect::from_min_max(corners[0], corners[1]),
                indices.len() as u32..(indices.len() + mesh.indices.len()) as u32,
            ));
            indices.extend(mesh.indices.iter().map(|index| index + vertices.len() as u32));
            vertices.extend(&mesh.vertices);
        }
        gpu.queue.write_buffer(&self.screen, 0, bytemuck::bytes_of(&(size / pixels_per_point)));
        self.vertices.write(gpu, bytemuck::cast_slice(&vertices))?;
        self.indices.write(gpu, bytemuck::cast_slice(&indices))?;
        pass.set_viewport(0.0, 0.0, size.x, size.y, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, group, &[]);
        pass.set_vertex_buffer(0, self.vertices.buffer.slice(..));
        pass.set_index_buffer(self.indices.buffer.slice(..), wgpu::IndexFormat::Uint32);
        for (clip, range) in draws.into_iter().filter(|(clip, _)| clip.is_positive()) {
            pass.set_scissor_rect(clip.min.x as u32, clip.min.y as u32, clip.width() as u32, clip.height() as u32);
            pass.draw_indexed(range, 0, 0..1);
        }
        Ok(())
    }
}
