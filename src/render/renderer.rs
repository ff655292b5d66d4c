//! Records the passes of a frame.

use std::rc::Rc;
use std::sync::Arc;

use glam::Vec3;
use wgpu::BufferUsages;

use super::capture::Capture;
use super::draws::{Context, Draw, DrawList, Group};
use super::globals::Globals;
use super::gpu::{FrameBuffer, begin_depth_pass};
use super::ground::{Ground, ShadowArea};
use super::layouts::UNIFORM_PALETTE_BYTES;
use super::lighting::Lighting;
use super::meshes::GpuFigure;
use super::overlay::Overlay;
use super::pipelines::Pipelines;
use super::target::Target;
use super::variant::{Coverage, Key, Lit};
use super::vertex::Instance;
use super::{Gpu, Light, Look, Palette, PaletteMode, textures};
use crate::error::{Result, ensure};
use crate::model::skinning::Skinning;
use crate::model::{Bounds, Figure};

/// What the last frame drew.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub characters: usize,
    pub draws: usize,
    pub bones: usize,
    pub vertices: usize,
    pub animation: std::time::Duration,
}

/// The window shows several pictures at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Canvas {
    Main,
    Beside,
    Preview,
}

/// The bind groups that a frame's draws share.
struct Shared {
    globals: wgpu::BindGroup,
    light_view: wgpu::BindGroup,
    palettes: wgpu::BindGroup,
}

pub struct Renderer {
    pub gpu: Gpu,
    /// Taken by whoever shows them.
    pub warnings: Vec<String>,
    pipelines: Pipelines,
    figures: Vec<Rc<GpuFigure>>,
    list: DrawList,
    globals: FrameBuffer,
    uniform_palettes: FrameBuffer,
    storage_palettes: Option<FrameBuffer>,
    instances: FrameBuffer,
    overlay: FrameBuffer,
    sorted_indices: FrameBuffer,
    lighting: Lighting,
    /// Where the next frame goes.
    pub canvas: Canvas,
    targets: [Option<Target>; 3],
    ground: Option<Ground>,
    lacks_reported: Vec<&'static str>,
}

impl Renderer {
    pub fn new(gpu: Gpu) -> Result<Self> {
        let pipelines = Pipelines::new(&gpu);
        Ok(Self {
            warnings: Vec::new(),
            figures: Vec::new(),
            list: DrawList::default(),
            globals: FrameBuffer::new(&gpu, BufferUsages::UNIFORM)?,
            uniform_palettes: FrameBuffer::new(&gpu, BufferUsages::UNIFORM)?,
            storage_palettes: pipelines
                .layouts
                .has_storage_palette()
                .then(|| FrameBuffer::new(&gpu, BufferUsages::STORAGE))
                .transpose()?,
            instances: FrameBuffer::new(&gpu, BufferUsages::VERTEX)?,
            overlay: FrameBuffer::new(&gpu, BufferUsages::VERTEX)?,
            sorted_indices: FrameBuffer::new(&gpu, BufferUsages::INDEX)?,
            lighting: Lighting::new(&gpu)?,
            canvas: Canvas::Main,
            targets: Default::default(),
            ground: None,
            lacks_reported: Vec::new(),
            pipelines,
            gpu,
        })
    }

    /// Holds the last frame that was drawn there.
    pub fn target(&self, canvas: Canvas) -> Option<&Target> {
        self.targets[canvas as usize].as_ref()
    }

    pub fn show(&mut self, canvas: Canvas, picture: &image::RgbaImage) -> Result<()> {
        let target = Target::new(&self.gpu, picture.dimensions().into(), 1)?;
        self.gpu.write_texture(target.picture.texture().as_image_copy(), target.size(), picture);
        self.targets[canvas as usize] = Some(target);
        Ok(())
    }

    pub fn draw(&mut self, groups: &[Group], overlay: &Overlay, look: &Look, skinning: Skinning) -> Result<Statistics> {
        let samples = Target::supported_samples(&self.gpu, look.samples);
        if samples != look.samples {
            self.report_lack("this adapter has no multisampling; edges are not smoothed");
        }
        let target = self.targets[self.canvas as usize]
            .take()
            .filter(|target| (target.size(), target.samples) == (look.size, samples));
        let target = target.map_or_else(|| Target::new(&self.gpu, look.size, samples), Ok)?;
        let solid = || groups.iter().filter(|group| group.ghost.is_none()).flat_map(|group| &group.members);
        let has_shadows = look.ground || look.light != Light::Studio;
        let casters =
            solid().filter(|_| has_shadows).fold(Bounds::EMPTY, |all, member| all.union(member.loose_bounds()));
        let shadow = ShadowArea::new(casters, look);
        self.lighting.prepare(&self.gpu, look, casters)?;
        let mode = self.list_draws(groups, look, skinning, true)?;
        let shared = self.upload(mode, &Globals::new(look, &shadow))?;
        self.overlay.write(&self.gpu, bytemuck::cast_slice(&overlay.vertices))?;

        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let draws = std::mem::take(&mut self.list.draws);
        let ground = look.ground.then(|| {
            let ground = self.ground.take().filter(|ground| ground.texels == shadow.texels);
            ground.unwrap_or_else(|| Ground::new(&self.gpu, &self.pipelines.layouts, shadow.texels))
        });
        if let Some(ground) = &ground {
            let mut pass = ground.begin_shadow(&mut encoder);
            pass.set_bind_group(0, &shared.globals, &[]);
            self.record(&mut pass, &shared, draws.iter().filter(|draw| draw.casts_a_shadow()), |draw| Key::Shadow {
                deform: draw.deform,
            })?;
            drop(pass);
            ground.blur_shadow(&mut encoder, &mut self.pipelines, &shared.globals);
        }
        self.draw_depth_maps(&mut encoder, &shared, &draws)?;
        let mut pass = target.begin(&mut encoder, look.background);
        ground
            .iter()
            .for_each(|ground| ground.draw(&mut pass, &mut self.pipelines, &shared.globals, samples, look.shadows()));
        pass.set_bind_group(0, &shared.globals, &[]);
        self.record(&mut pass, &shared, draws.iter(), |draw| Key::Mesh {
            deform: draw.deform,
            surface: draw.surface,
            samples,
            lit: Lit::of(draw.surface.shading, look),
        })?;
        if !overlay.vertices.is_empty() {
            pass.set_pipeline(self.pipelines.get(Key::Overlay { samples }));
            pass.set_vertex_buffer(0, self.overlay.buffer.slice(..));
            pass.draw(0..overlay.vertices.len() as u32, 0..1);
        }
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
        self.targets[self.canvas as usize] = Some(target);
        self.ground = ground.or(self.ground.take());
        self.gpu.check()?;
        Ok(Statistics {
            characters: solid().count(),
            draws: draws.len(),
            bones: solid().map(|member| member.figure.bindings().len()).sum(),
            vertices: draws.iter().map(|draw| draw.batch.batch.vertices.len() * draw.instances.len()).sum(),
            ..Statistics::default()
        })
    }

    /// Every vertex of every batch, through the same buffers and WGSL function that drawing uses.
    pub fn vertices(&mut self, groups: &[Group], look: &Look, skinning: Skinning) -> Result<Vec<Vec3>> {
        let mode = self.list_draws(groups, look, skinning, false)?;
        let capture = Capture::new(&self.gpu, &mut self.list)?;
        let shared = self.upload(mode, &bytemuck::Zeroable::zeroed())?;
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let draws = std::mem::take(&mut self.list.draws);
        let mut pass = capture.begin(&mut encoder);
        pass.set_bind_group(0, &shared.globals, &[]);
        self.record(&mut pass, &shared, draws.iter(), |draw| Key::Capture {
            deform: draw.deform,
            size: capture.size(),
        })?;
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
        capture.read(&self.gpu)
    }

    fn draw_depth_maps(&mut self, encoder: &mut wgpu::CommandEncoder, shared: &Shared, draws: &[Draw]) -> Result<()> {
        let key = |Draw { deform, surface, .. }: &Draw| Key::Caster {
            deform: *deform,
            holes: (surface.alpha_mask || surface.alpha_blend || surface.coverage != Coverage::All)
                .then_some(surface.maps & 1),
        };
        for (texture, views) in self.lighting.maps() {
            let mut pass = begin_depth_pass(encoder, &texture);
            for view in views {
                pass.set_viewport(view.corner[0], view.corner[1], view.side, view.side, 0.0, 1.0);
                pass.set_bind_group(0, &shared.light_view, &[view.offset]);
                self.record(&mut pass, shared, draws.iter().filter(|draw| draw.casts_a_shadow()), key)?;
            }
        }
        Ok(())
    }

    fn report_lack(&mut self, message: &'static str) {
        if !self.lacks_reported.contains(&message) {
            self.lacks_reported.push(message);
            self.warnings.push(message.to_owned());
        }
    }

    /// Returns the palette that the adapter allows.
    fn list_draws(
        &mut self,
        groups: &[Group],
        look: &Look,
        skinning: Skinning,
        is_picture: bool,
    ) -> Result<PaletteMode> {
        let mut palette = look.palette;
        if palette.mode == PaletteMode::Storage && self.storage_palettes.is_none() {
            self.report_lack("this adapter's vertex stage has no storage buffers; using the packed palette");
            palette = Palette { mode: PaletteMode::Packed, cap: palette.cap.min(Palette::of(PaletteMode::Packed).cap) };
        }
        self.list.clear();
        self.figures.retain(|figure| figure.source.strong_count() > 0);
        for group in groups {
            let figure = self.figure(group.figure, palette)?;
            let uniform_alignment = self.gpu.device.limits().min_uniform_buffer_offset_alignment as usize;
            let context = Context {
                gpu: &self.gpu,
                layouts: &self.pipelines.layouts,
                look,
                skinning,
                is_picture,
                uniform_alignment,
            };
            self.list.add(group, &figure, &context)?;
        }
        self.list.finish();
        Ok(palette.mode)
    }

    fn figure(&mut self, figure: &Arc<Figure>, palette: Palette) -> Result<Rc<GpuFigure>> {
        let is_this = |known: &Rc<GpuFigure>| std::ptr::eq(known.source.as_ptr(), Arc::as_ptr(figure));
        self.figures.retain(|known| !is_this(known) || known.palette == palette);
        if let Some(known) = self.figures.iter().find(|known| is_this(known)) {
            return Ok(known.clone());
        }
        let uploaded =
            Rc::new(GpuFigure::new(&self.gpu, &self.pipelines.layouts, figure, palette, &mut self.warnings)?);
        self.figures.push(uploaded.clone());
        Ok(uploaded)
    }

    fn upload(&mut self, mode: PaletteMode, globals: &Globals) -> Result<Shared> {
        let (gpu, layouts) = (&self.gpu, &self.pipelines.layouts);
        let (palettes, bound_bytes) = match &mut self.storage_palettes {
            Some(storage) if mode == PaletteMode::Storage => {
                let (bytes, limit) = (self.list.palettes.len(), gpu.device.limits().max_storage_buffer_binding_size);
                ensure!(
                    bytes as u64 <= limit,
                    "{bytes} bytes of palettes are past the adapter's limit of {limit}; show fewer characters"
                );
                (storage, bytes)
            }
            _ => (&mut self.uniform_palettes, UNIFORM_PALETTE_BYTES),
        };
        palettes.write(gpu, &self.list.palettes)?;
        self.globals.write(gpu, bytemuck::bytes_of(globals))?;
        self.instances.write(gpu, bytemuck::cast_slice(&self.list.instances))?;
        self.sorted_indices.write(gpu, bytemuck::cast_slice(&self.list.sorted_indices))?;
        let active_morphs = textures::table(gpu, wgpu::TextureFormat::Rg32Uint, &mut self.list.active_morphs)?;
        let start_of = |buffer, bytes: usize| {
            wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer,
                offset: 0,
                size: wgpu::BufferSize::new(bytes as u64),
            })
        };
        Ok(Shared {
            globals: gpu.bind(
                &layouts.globals,
                [
                    start_of(&self.globals.buffer, size_of::<Globals>()),
                    wgpu::BindingResource::TextureView(&active_morphs),
                ]
                .into_iter()
                .chain(self.lighting.resources()),
            ),
            light_view: gpu.bind(
                &layouts.light_view,
                [
                    start_of(&self.lighting.views.buffer, size_of::<glam::Mat4>()),
                    wgpu::BindingResource::TextureView(&active_morphs),
                ],
            ),
            palettes: gpu.bind(layouts.palette(mode), [start_of(&palettes.buffer, bound_bytes)]),
        })
    }

    fn record<'a>(
        &mut self,
        pass: &mut wgpu::RenderPass,
        shared: &Shared,
        draws: impl Iterator<Item = &'a Draw>,
        key: impl Fn(&Draw) -> Key,
    ) -> Result<()> {
        for draw in draws {
            let (batch, instances) = (&draw.batch, 0..draw.instances.len() as u32);
            pass.set_pipeline(self.pipelines.get(key(draw)));
            pass.set_bind_group(1, &shared.palettes, draw.palette_offset.as_slice());
            pass.set_bind_group(2, &draw.material, &[]);
            pass.set_bind_group(3, &draw.figure.morph_offsets, &[]);
            pass.set_vertex_buffer(0, batch.vertices.slice(..));
            // An offset into the buffer, as OpenGL ES has no first instance.
            pass.set_vertex_buffer(
                1,
                self.instances.buffer.slice((draw.instances.start * size_of::<Instance>()) as u64..),
            );
            if matches!(key(draw), Key::Capture { .. }) {
                pass.draw(0..batch.batch.vertices.len() as u32, instances);
            } else if let (Key::Mesh { .. }, Some(sorted)) = (key(draw), &draw.sorted) {
                pass.set_index_buffer(self.sorted_indices.buffer.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(sorted.clone(), 0, instances);
            } else if !batch.batch.indices.is_empty() {
                let indices = match key(draw) {
                    Key::Shadow { .. } => batch.shadow_indices(&self.gpu)?,
                    _ if draw.surface.topology != batch.topology => batch.edges(&self.gpu)?,
                    _ => batch.indices.clone(),
                };
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..(indices.size() / 4) as u32, 0, instances);
            }
        }
        Ok(())
    }
}
