//! Shaders and pipelines, each compiled when it is first used.

use std::collections::HashMap;

use super::draws::Instance;
use super::gpu::{FILTERED_TEXTURE, Gpu, UNIFORM, texture_binding};
use super::meshes::Vertex;
use super::target::{COLOR_FORMAT, DEPTH_FORMAT};
use super::{PaletteMode, capture, ground, overlay};
use crate::model::Topology;

macro_rules! wgsl {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),*) };
}

/// The bytes of one uniform palette: 60 matrices of 4×4, or 80 of 4×3.
pub const UNIFORM_PALETTE_BYTES: usize = 3840;

/// Mirrors the constants in `shaders/mesh.wgsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Shading {
    #[default]
    Material,
    Unlit,
    Weights,
    Tinted,
    Normals,
    FlatTint,
    Ghost,
}

/// How vertices are deformed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Deform {
    pub palette: PaletteMode,
    pub dual_quaternion: bool,
    pub morphed: bool,
}

/// How a mesh is shaded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Surface {
    pub shading: Shading,
    pub topology: Topology,
    pub cull: Option<wgpu::Face>,
    pub maps: u8,
    pub has_normals: bool,
    pub has_tangents: bool,
    pub has_colors: bool,
    pub alpha_mask: bool,
    pub alpha_blend: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Mesh { deform: Deform, surface: Surface, samples: u32 },
    Shadow { deform: Deform },
    Capture { deform: Deform, size: [u32; 2] },
    Blur { vertical: bool },
    Ground { samples: u32, shadowed: bool },
    Overlay { samples: u32 },
}

pub struct Layouts {
    pub globals: wgpu::BindGroupLayout,
    pub material: wgpu::BindGroupLayout,
    pub morph_offsets: wgpu::BindGroupLayout,
    pub shadow: wgpu::BindGroupLayout,
    uniform_palette: wgpu::BindGroupLayout,
    /// `None` where the vertex stage cannot read storage buffers.
    storage_palette: Option<wgpu::BindGroupLayout>,
}

impl Layouts {
    fn new(gpu: &Gpu) -> Self {
        use wgpu::{BufferBindingType, ShaderStages, TextureSampleType};

        let palette = |ty, has_dynamic_offset| {
            gpu.layout(
                ShaderStages::VERTEX,
                [wgpu::BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None }],
            )
        };
        let has_storage = gpu.has(wgpu::DownlevelFlags::VERTEX_STORAGE)
            && gpu.device.limits().max_storage_buffers_per_shader_stage > 0;
        Self {
            globals: gpu.layout(ShaderStages::VERTEX_FRAGMENT, [UNIFORM, texture_binding(TextureSampleType::Uint)]),
            material: gpu.layout(
                ShaderStages::FRAGMENT,
                [UNIFORM].into_iter().chain([FILTERED_TEXTURE; 5].into_iter().flatten()),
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

/// What a pipeline is made from. The entry points are `{entry}_vertex` and `{entry}_fragment`.
pub struct Program<'a> {
    pub entry: &'a str,
    pub format: wgpu::TextureFormat,
    pub groups: Vec<&'a wgpu::BindGroupLayout>,
    pub constants: Vec<(&'a str, f64)>,
    pub buffers: Vec<Option<wgpu::VertexBufferLayout<'a>>>,
    primitive: wgpu::PrimitiveState,
    pub blend: Option<wgpu::BlendState>,
    /// The comparison, and whether to write.
    depth: Option<(wgpu::CompareFunction, bool)>,
    samples: u32,
}

impl<'a> Program<'a> {
    pub fn new(entry: &'a str, format: wgpu::TextureFormat, groups: Vec<&'a wgpu::BindGroupLayout>) -> Self {
        Self {
            entry,
            format,
            groups,
            constants: Vec::new(),
            buffers: Vec::new(),
            primitive: Default::default(),
            blend: None,
            depth: None,
            samples: 1,
        }
    }

    /// One that draws into the picture, over what is there.
    fn in_picture(self, samples: u32, compare: wgpu::CompareFunction) -> Self {
        Self {
            samples,
            depth: Some((compare, false)),
            blend: Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            ..self
        }
    }

    fn deforming(
        entry: &'a str,
        format: wgpu::TextureFormat,
        layouts: &'a Layouts,
        deform: Deform,
        topology: Topology,
        cull_mode: Option<wgpu::Face>,
    ) -> Self {
        let topology = match topology {
            Topology::Points => wgpu::PrimitiveTopology::PointList,
            Topology::Lines => wgpu::PrimitiveTopology::LineList,
            Topology::Triangles => wgpu::PrimitiveTopology::TriangleList,
        };
        Self {
            constants: vec![("MORPHED", deform.morphed.into()), ("DUAL_QUATERNION", deform.dual_quaternion.into())],
            buffers: vec![Some(Vertex::LAYOUT), Some(Instance::LAYOUT)],
            primitive: wgpu::PrimitiveState { topology, cull_mode, ..Default::default() },
            ..Self::new(
                entry,
                format,
                vec![&layouts.globals, layouts.palette(deform.palette), &layouts.material, &layouts.morph_offsets],
            )
        }
    }

    fn of(key: Key, layouts: &'a Layouts) -> Self {
        let mut program;
        match key {
            Key::Mesh { deform, surface, samples } => {
                program = Self::deforming("mesh", COLOR_FORMAT, layouts, deform, surface.topology, surface.cull)
                    .in_picture(samples, wgpu::CompareFunction::GreaterEqual);
                if !surface.alpha_blend {
                    (program.blend, program.depth) = (None, Some((wgpu::CompareFunction::GreaterEqual, true)));
                }
                program.constants.extend([
                    ("SHADING", f64::from(surface.shading as u8)),
                    ("MAPS", surface.maps.into()),
                    ("HAS_NORMALS", surface.has_normals.into()),
                    ("HAS_TANGENTS", surface.has_tangents.into()),
                    ("HAS_COLORS", surface.has_colors.into()),
                    ("ALPHA_MASK", surface.alpha_mask.into()),
                    ("ALPHA_BLEND", surface.alpha_blend.into()),
                ]);
            }
            Key::Shadow { deform } => {
                let darkest = wgpu::BlendComponent {
                    operation: wgpu::BlendOperation::Max,
                    src_factor: wgpu::BlendFactor::One,
                    dst_factor: wgpu::BlendFactor::One,
                };
                program = Self::deforming("shadow", ground::SHADOW_FORMAT, layouts, deform, Topology::Triangles, None);
                program.blend = Some(wgpu::BlendState { color: darkest, alpha: darkest });
            }
            Key::Capture { deform, size } => {
                program = Self::deforming("capture", capture::FORMAT, layouts, deform, Topology::Points, None);
                program.constants.extend([("CAPTURE_WIDTH", size[0].into()), ("CAPTURE_HEIGHT", size[1].into())]);
            }
            Key::Blur { vertical } => {
                program = Self::new("blur", ground::SHADOW_FORMAT, vec![&layouts.globals, &layouts.shadow]);
                program.constants.push(("VERTICAL", vertical.into()));
            }
            Key::Ground { samples, shadowed } => {
                program = Self::new("ground", COLOR_FORMAT, vec![&layouts.globals, &layouts.shadow])
                    .in_picture(samples, wgpu::CompareFunction::Always);
                // It is drawn first and mixes in the background itself, which is faster than blending.
                program.blend = None;
                program.constants.push(("SHADOWED", shadowed.into()));
                program.primitive.topology = wgpu::PrimitiveTopology::TriangleStrip;
            }
            Key::Overlay { samples } => {
                program =
                    Self::new("overlay", COLOR_FORMAT, Vec::new()).in_picture(samples, wgpu::CompareFunction::Always);
                program.buffers.push(Some(overlay::Vertex::LAYOUT));
            }
        }
        program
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
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(&fragment),
                compilation_options: options,
                targets: &targets,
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

fn source(key: Key) -> String {
    let (deform, own) = match key {
        Key::Mesh { deform, .. } => (deform, wgsl!("light", "mesh")),
        Key::Shadow { deform } => (deform, wgsl!("shadow")),
        Key::Capture { deform, .. } => (deform, wgsl!("capture")),
        Key::Blur { .. } | Key::Ground { .. } => return wgsl!("globals", "ground").into(),
        Key::Overlay { .. } => return wgsl!("overlay").into(),
    };
    let palette = match deform.palette {
        PaletteMode::Uniform => wgsl!("palette_uniform"),
        PaletteMode::Packed => wgsl!("palette_packed"),
        PaletteMode::Storage => wgsl!("palette_storage"),
    };
    [wgsl!("globals", "skin"), palette, own].concat()
}

pub struct Pipelines {
    pub layouts: Layouts,
    gpu: Gpu,
    modules: HashMap<String, wgpu::ShaderModule>,
    compiled: HashMap<Key, wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        Self { layouts: Layouts::new(gpu), gpu: gpu.clone(), modules: HashMap::new(), compiled: HashMap::new() }
    }

    pub fn get(&mut self, key: Key) -> &wgpu::RenderPipeline {
        self.compiled.entry(key).or_insert_with(|| {
            let module =
                self.modules.entry(source(key)).or_insert_with_key(|source| Program::module(&self.gpu, source));
            Program::of(key, &self.layouts).compile(&self.gpu, module)
        })
    }
}
