//! Shaders and pipelines, each compiled when it is first used.

use std::collections::HashMap;

use super::layouts::Layouts;
use super::target::{CAPTURE_FORMAT, COLOR_FORMAT, DEPTH_FORMAT, SHADOW_FORMAT};
use super::variant::{Deform, Key};
use super::vertex::{Instance, OverlayVertex, Vertex};
use super::{Gpu, PaletteMode, Program};
use crate::model::Topology;

macro_rules! wgsl {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),*) };
}

impl<'a> Program<'a> {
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
            Key::Mesh { deform, surface, samples, lit } => {
                program = Self::deforming("mesh", COLOR_FORMAT, layouts, deform, surface.topology, surface.cull)
                    .in_picture(samples, wgpu::CompareFunction::GreaterEqual);
                if !surface.alpha_blend {
                    program.blend = None;
                    program.depth = Some((wgpu::CompareFunction::GreaterEqual, true));
                }
                program.constants.extend([
                    ("SHADING", f64::from(surface.shading as u8)),
                    ("LIGHT", lit.light.into()),
                    ("SHADOWS", f64::from(lit.shadows as u8)),
                    ("MAPS", surface.maps.into()),
                    ("HAS_NORMALS", surface.has_normals.into()),
                    ("HAS_TANGENTS", surface.has_tangents.into()),
                    ("HAS_COLORS", surface.has_colors.into()),
                    ("ALPHA_MASK", surface.alpha_mask.into()),
                    ("ALPHA_BLEND", surface.alpha_blend.into()),
                    ("COVERAGE", f64::from(surface.coverage as u8)),
                ]);
            }
            Key::Caster { deform, holes } => {
                program = Self::deforming("caster", DEPTH_FORMAT, layouts, deform, Topology::Triangles, None);
                program.groups[0] = &layouts.light_view;
                program.depth = Some((wgpu::CompareFunction::GreaterEqual, true));
                program.has_fragments = holes.is_some();
                program.constants.push(("MAPS", holes.unwrap_or(0).into()));
            }
            Key::Shadow { deform } => {
                let darkest = wgpu::BlendComponent {
                    operation: wgpu::BlendOperation::Max,
                    src_factor: wgpu::BlendFactor::One,
                    dst_factor: wgpu::BlendFactor::One,
                };
                program = Self::deforming("shadow", SHADOW_FORMAT, layouts, deform, Topology::Triangles, None);
                program.blend = Some(wgpu::BlendState { color: darkest, alpha: darkest });
            }
            Key::Capture { deform, size } => {
                program = Self::deforming("capture", CAPTURE_FORMAT, layouts, deform, Topology::Points, None);
                program.constants.extend([("CAPTURE_WIDTH", size[0].into()), ("CAPTURE_HEIGHT", size[1].into())]);
            }
            Key::Blur { vertical } => {
                program = Self::new("blur", SHADOW_FORMAT, vec![&layouts.globals, &layouts.shadow]);
                program.constants.push(("VERTICAL", vertical.into()));
            }
            Key::Ground { samples, shadowed, shadows } => {
                program = Self::new("ground", COLOR_FORMAT, vec![&layouts.globals, &layouts.shadow])
                    .in_picture(samples, wgpu::CompareFunction::Always);
                // It is drawn first and mixes in the background itself, which is faster than blending.
                program.blend = None;
                program.constants.extend([("SHADOWED", shadowed.into()), ("SHADOWS", f64::from(shadows as u8))]);
                program.primitive.topology = wgpu::PrimitiveTopology::TriangleStrip;
            }
            Key::Overlay { samples } => {
                program =
                    Self::new("overlay", COLOR_FORMAT, Vec::new()).in_picture(samples, wgpu::CompareFunction::Always);
                program.buffers.push(Some(OverlayVertex::LAYOUT));
            }
        }
        program
    }
}

fn source(key: Key) -> String {
    let (deform, own) = match key {
        Key::Mesh { deform, .. } => (deform, wgsl!("globals", "sun", "light", "material", "toon", "mesh")),
        Key::Shadow { deform } => (deform, wgsl!("globals", "shadow")),
        Key::Caster { deform, .. } => (deform, wgsl!("material", "caster")),
        Key::Capture { deform, .. } => (deform, wgsl!("globals", "capture")),
        Key::Blur { .. } | Key::Ground { .. } => return wgsl!("globals", "unit", "sun", "ground").into(),
        Key::Overlay { .. } => return wgsl!("overlay").into(),
    };
    let palette = match deform.palette {
        PaletteMode::Uniform => wgsl!("palette_uniform"),
        PaletteMode::Packed => wgsl!("palette_packed"),
        PaletteMode::Storage => wgsl!("palette_storage"),
    };
    [wgsl!("unit", "skin"), palette, own].concat()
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
