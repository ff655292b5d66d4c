//! Describes a pipeline, and compiles it.

use super::Gpu;
use super::target::DEPTH_FORMAT;

/// What a pipeline is made from. The entry points are `{entry}_vertex` and `{entry}_fragment`.
pub struct Program<'a> {
    pub entry: &'a str,
    /// With a depth format it has no colour target.
    pub format: wgpu::TextureFormat,
    pub has_fragments: bool,
    pub groups: Vec<&'a wgpu::BindGroupLayout>,
    pub constants: Vec<(&'a str, f64)>,
    pub buffers: Vec<Option<wgpu::VertexBufferLayout<'a>>>,
    pub primitive: wgpu::PrimitiveState,
    pub blend: Option<wgpu::BlendState>,
    /// The comparison, and whether to write.
    pub depth: Option<(wgpu::CompareFunction, bool)>,
    pub samples: u32,
}

impl<'a> Program<'a> {
    pub fn new(entry: &'a str, format: wgpu::TextureFormat, groups: Vec<&'a wgpu::BindGroupLayout>) -> Self {
        Self {
            entry,
            format,
            has_fragments: true,
            groups,
            constants: Vec::new(),
            buffers: Vec::new(),
            primitive: Default::default(),
            blend: None,
            depth: None,
            samples: 1,
        }
    }

    pub fn module(gpu: &Gpu, source: &str) -> wgpu::ShaderModule {
        gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        })
    }

    pub fn compile(&self, gpu: &Gpu, module: &wgpu::ShaderModule) -> wgpu::RenderPipeline {
        let groups: Vec<_> = self.groups.iter().copied().map(Some).collect();
        let layout = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups,
            immediate_size: 0,
        });
        let options = wgpu::PipelineCompilationOptions { constants: &self.constants, ..Default::default() };
        let (vertex, fragment) = (format!("{}_vertex", self.entry), format!("{}_fragment", self.entry));
        let targets = [Some(wgpu::ColorTargetState {
            format: self.format,
            blend: self.blend,
            write_mask: wgpu::ColorWrites::ALL,
        })];
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.entry),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(&vertex),
                compilation_options: options.clone(),
                buffers: &self.buffers,
            },
            fragment: self.has_fragments.then_some(wgpu::FragmentState {
                module,
                entry_point: Some(&fragment),
                compilation_options: options,
                targets: if self.format == DEPTH_FORMAT { &[] } else { &targets },
            }),
            primitive: self.primitive,
            depth_stencil: self.depth.map(|(compare, write)| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(write),
                depth_compare: Some(compare),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: self.samples, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}
