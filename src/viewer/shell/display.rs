//! The window's surface: the picture goes into the view, and the panels over it.

use std::sync::Arc;

use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::painter::Painter;
use crate::error::{Error, Result};
use crate::render::{Canvas, FILTERED_TEXTURE, Gpu, Program, Studio, begin_pass, color, without_panic};
use crate::viewer::panels::theme;

pub struct Display {
    pub studio: Studio,
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    /// Why the surface gave no frame.
    fault: Option<Error>,
    painter: Painter,
    /// Whether the picture's sRGB bytes can go to the surface with no decoding and encoding between.
    copies_bytes: bool,
    present: wgpu::RenderPipeline,
    picture_layout: wgpu::BindGroupLayout,
    /// For a picture at the view's size, and for any other.
    samplers: [wgpu::Sampler; 2],
}

impl Display {
    pub fn new(window: Arc<Window>, handle: &OwnedDisplayHandle) -> Result<Self> {
        let descriptor = || wgpu::InstanceDescriptor::new_with_display_handle(Box::new(handle.clone()));
        let (gpu, surface) = Gpu::open(descriptor, |instance| {
            instance.create_surface(window.clone()).map(Some).map_err(Error::graphics)
        })?;
        let unusable =
            || Error::graphics("the graphics adapter cannot draw to this display; `rigview render` needs none");
        let surface = surface.ok_or_else(unusable)?;
        let mut config = surface.get_default_config(&gpu.adapter, 1, 1).ok_or_else(unusable)?;
        // egui blends its text in gamma space, and looks best on a plain format.
        let formats = surface.get_capabilities(&gpu.adapter).formats;
        config.format = formats
            .into_iter()
            .find(|format| matches!(format, wgpu::TextureFormat::Bgra8Unorm | wgpu::TextureFormat::Rgba8Unorm))
            .unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let picture_layout = gpu.layout(wgpu::ShaderStages::FRAGMENT, FILTERED_TEXTURE);
        let mut program = Program::new("present", config.format, vec![&picture_layout]);
        let copies_bytes = !config.format.is_srgb() && gpu.has(wgpu::DownlevelFlags::VIEW_FORMATS);
        program.constants.push(("ENCODE", (!config.format.is_srgb() && !copies_bytes).into()));
        let present = program.compile(&gpu, &Program::module(&gpu, include_str!("../../../shaders/present.wgsl")));
        let samplers = [wgpu::FilterMode::Nearest, wgpu::FilterMode::Linear].map(|filter| {
            gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: filter,
                min_filter: filter,
                ..Default::default()
            })
        });
        let painter = Painter::new(&gpu, config.format)?;
        Ok(Self {
            studio: Studio::new(gpu)?,
            window,
            surface,
            config,
            is_configured: false,
            fault: None,
            painter,
            copies_bytes,
            present,
            picture_layout,
            samplers,
        })
    }

    /// The pictures' places are in points. Returns false if the surface was not ready and the frame should be tried again.
    pub fn present(
        &mut self,
        context: &egui::Context,
        mut output: egui::FullOutput,
        pictures: &[(Canvas, egui::Rect)],
    ) -> Result<bool> {
        let gpu = self.studio.gpu().clone();
        // Even a frame that is not shown has to deliver its glyphs.
        std::mem::take(&mut output.textures_delta.set)
            .values()
            .flatten()
            .for_each(|delta| self.painter.update_glyphs(&gpu, delta));
        output.textures_delta.free.clear();
        let Some(frame) = self.acquire(&gpu)? else { return Ok(false) };
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());

        let panel = theme::PANEL.to_array();
        let clear = if self.config.format.is_srgb() {
            color::to_linear(panel)
        } else {
            glam::U8Vec4::from(panel).as_vec4() / 255.0
        }
        .as_dvec4();
        let target = frame.texture.create_view(&Default::default());
        let mut pass =
            begin_pass(&mut encoder, &target, wgpu::Color { r: clear.x, g: clear.y, b: clear.z, a: 1.0 }, None, None);
        let whole = egui::Rect::from_min_size(
            egui::Pos2::ZERO,
            egui::vec2(self.config.width as f32, self.config.height as f32),
        );
        for &(canvas, view) in pictures {
            let view = (view * output.pixels_per_point).intersect(whole);
            let Some(picture) = self.studio.picture(canvas).filter(|_| view.size().min_elem() >= 1.0) else { continue };
            pass.set_viewport(
                view.min.x.round(),
                view.min.y.round(),
                view.max.x.round() - view.min.x.round(),
                view.max.y.round() - view.min.y.round(),
                0.0,
                1.0,
            );
            let sampler = &self.samplers[usize::from((picture.width() as f32 - view.width()).abs() > 1.0)];
            let picture = picture.create_view(&wgpu::TextureViewDescriptor {
                format: self.copies_bytes.then(|| picture.format().remove_srgb_suffix()),
                ..Default::default()
            });
            pass.set_pipeline(&self.present);
            pass.set_bind_group(
                0,
                &gpu.bind(
                    &self.picture_layout,
                    [wgpu::BindingResource::TextureView(&picture), wgpu::BindingResource::Sampler(sampler)],
                ),
                &[],
            );
            pass.draw(0..3, 0..1);
        }
        self.painter.paint(&gpu, &mut pass, &shapes, whole.size(), output.pixels_per_point)?;
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
        self.window.pre_present_notify();
        gpu.queue.present(frame);
        gpu.check().map(|()| true)
    }

    /// Why the last frame was not shown, if the adapter is to blame.
    pub fn take_fault(&mut self) -> Option<Error> {
        let gpu = self.studio.gpu();
        self.fault.take().or_else(|| gpu.is_lost().then(|| gpu.check().err())?)
    }

    fn acquire(&mut self, gpu: &Gpu) -> Result<Option<wgpu::SurfaceTexture>> {
        use wgpu::CurrentSurfaceTexture::{Lost, Occluded, Outdated, Suboptimal, Success, Timeout, Validation};

        let size = self.window.inner_size();
        let size = [size.width, size.height].map(|side| side.clamp(1, gpu.max_texture_side()));
        if !self.is_configured || size != [self.config.width, self.config.height] {
            ([self.config.width, self.config.height], self.is_configured) = (size, true);
            self.surface.configure(&gpu.device, &self.config);
        }
        // Configuring fails when the window changes size meanwhile; the next try has the new size.
        let status = match gpu.check().and_then(|()| without_panic(|| self.surface.get_current_texture())) {
            Ok(status) => status,
            Err(fault) => {
                (self.is_configured, self.fault) = (false, Some(fault));
                return Ok(None);
            }
        };
        self.is_configured = matches!(status, Success(_) | Timeout | Occluded);
        match status {
            Success(frame) | Suboptimal(frame) => return Ok(Some(frame)),
            Lost => self.surface = gpu.instance.create_surface(self.window.clone()).map_err(Error::graphics)?,
            Validation => self.fault = gpu.check().err(),
            Timeout | Occluded | Outdated => {}
        }
        Ok(None)
    }
}
