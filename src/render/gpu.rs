//! Finds an adapter, opens its device, and turns its failures into errors.

use std::sync::{Arc, Mutex};

use super::{adapter, without_panic};
use crate::error::{Error, Result};
use crate::locking::lock;

const NO_ADAPTER: &str = "no graphics adapter was found. On Debian or Ubuntu, `apt-get install libvulkan1 mesa-vulkan-drivers` gives a \
    software one; elsewhere install the GPU's Vulkan, Metal, DirectX 12 or OpenGL driver. pose, info, convert, check, diff and test --no-pictures need none";

#[derive(Clone)]
pub struct Gpu {
    pub instance: wgpu::Instance,
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The most taps that a texture seen at a slant gets.
    pub anisotropy: u16,
    /// The first error since the last check; wgpu's own handler would panic.
    failure: Arc<Mutex<Option<String>>>,
    lost: Arc<Mutex<Option<String>>>,
}

impl Gpu {
    pub fn headless() -> Result<Self> {
        Ok(Self::open(wgpu::InstanceDescriptor::new_without_display_handle, |_| Ok(None))?.0)
    }

    /// `surface` makes the window's surface on an instance, if there is a window.
    pub fn open(
        descriptor: impl Fn() -> wgpu::InstanceDescriptor,
        surface: impl Fn(&wgpu::Instance) -> Result<Option<wgpu::Surface<'static>>>,
    ) -> Result<(Self, Option<wgpu::Surface<'static>>)> {
        let mut failure = Error::graphics(NO_ADAPTER);
        let open = |backends: wgpu::Backends, takes_software: bool| {
            let instance = wgpu::Instance::new(
                wgpu::InstanceDescriptor { backends, flags: wgpu::InstanceFlags::empty(), ..descriptor() }.with_env(),
            );
            let surface = surface(&instance).ok()?;
            let power_preference = wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance);
            let options = wgpu::RequestAdapterOptions {
                power_preference,
                compatible_surface: surface.as_ref(),
                ..Default::default()
            };
            let adapter = pollster::block_on(instance.request_adapter(&options)).ok();
            let adapter =
                adapter.filter(|adapter| takes_software || adapter.get_info().device_type != wgpu::DeviceType::Cpu)?;
            Self::with_adapter(instance, adapter).map(|gpu| (gpu, surface)).map_err(|error| failure = error).ok()
        };
        adapter::choose(wgpu::Backends::from_env(), adapter::may_have_a_gpu(), open).ok_or(failure)
    }

    fn with_adapter(instance: wgpu::Instance, adapter: wgpu::Adapter) -> Result<Self> {
        // The adapter's own limits: wgpu's defaults are more than an old one has, and less than big models need.
        let descriptor = wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let opened = pollster::block_on(adapter.request_device(&descriptor));
        let (device, queue) =
            opened.map_err(|error| Error::graphics(format!("cannot open {}: {error}", adapter.get_info().name)))?;
        let anisotropy = if adapter.get_info().device_type == wgpu::DeviceType::Cpu { 1 } else { 8 };
        let gpu = Self { instance, adapter, device, queue, anisotropy, failure: Arc::default(), lost: Arc::default() };
        let (failure, lost) = (gpu.failure.clone(), gpu.lost.clone());
        gpu.device
            .on_uncaptured_error(Arc::new(move |error| _ = lock(&failure).get_or_insert_with(|| error.to_string())));
        gpu.device.set_device_lost_callback(move |_, message| *lock(&lost) = Some(message));
        Ok(gpu)
    }

    /// No specification says what anisotropic filtering gives.
    pub fn without_anisotropy(&self) -> Self {
        Self { anisotropy: 1, ..self.clone() }
    }

    pub fn check(&self) -> Result<()> {
        let failure = lock(&self.failure).take();
        lock(&self.lost)
            .clone()
            .or(failure)
            .map_or(Ok(()), |message| Err(Error::graphics(format!("the graphics adapter failed: {message}"))))
    }

    pub fn is_lost(&self) -> bool {
        lock(&self.lost).is_some()
    }

    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    pub fn name(&self) -> String {
        let info = self.adapter.get_info();
        format!("{}, {:?}", info.name, info.backend)
    }

    pub fn has(&self, flag: wgpu::DownlevelFlags) -> bool {
        self.adapter.get_downlevel_capabilities().flags.contains(flag)
    }

    pub fn max_texture_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    pub fn wait(&self) -> Result<()> {
        let polled = without_panic(|| self.device.poll(wgpu::PollType::wait_indefinitely()));
        // The device's own report says more than the poll's.
        self.check()?;
        polled?.map(drop).map_err(Error::graphics)
    }

    pub fn texture(
        &self,
        format: wgpu::TextureFormat,
        [width, height]: [u32; 2],
        samples: u32,
        levels: u32,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        // The window reads the picture's bytes as they are, where the adapter lets it.
        let plain = [format.remove_srgb_suffix()];
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: levels,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: if usage
                .contains(wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING)
                && self.has(wgpu::DownlevelFlags::VIEW_FORMATS)
            {
                &plain
            } else {
                &[]
            },
        })
    }

    pub fn write_texture(&self, place: wgpu::TexelCopyTextureInfo, [width, height]: [u32; 2], bytes: &[u8]) {
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some((bytes.len() / height.max(1) as usize) as u32),
            rows_per_image: None,
        };
        self.queue.write_texture(place, bytes, layout, wgpu::Extent3d { width, height, depth_or_array_layers: 1 });
    }

    pub fn buffer(&self, bytes: &[u8], usage: wgpu::BufferUsages) -> Result<wgpu::Buffer> {
        let buffer = self.empty_buffer(bytes.len() as u64, usage)?;
        self.queue.write_buffer(&buffer, 0, bytes);
        Ok(buffer)
    }

    pub fn empty_buffer(&self, size: u64, usage: wgpu::BufferUsages) -> Result<wgpu::Buffer> {
        let limit = self.device.limits().max_buffer_size;
        crate::error::ensure!(size <= limit, "a buffer of {size} bytes is past the adapter's limit of {limit}");
        let usage = usage | wgpu::BufferUsages::COPY_DST;
        Ok(self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: size.max(4),
            usage,
            mapped_at_creation: false,
        }))
    }

    /// Entries are numbered in order.
    pub fn layout(
        &self,
        visibility: wgpu::ShaderStages,
        types: impl IntoIterator<Item = wgpu::BindingType>,
    ) -> wgpu::BindGroupLayout {
        let entries: Vec<_> = (0..)
            .zip(types)
            .map(|(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None })
            .collect();
        self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
    }

    pub fn bind<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    /// A texture's rows, without the padding that the copy needs.
    pub fn read(&self, texture: &wgpu::Texture) -> Result<Vec<u8>> {
        let row = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer =
            self.empty_buffer(u64::from(padded) * u64::from(texture.height()), wgpu::BufferUsages::MAP_READ)?;
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded), rows_per_image: None };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        self.queue.submit([encoder.finish()]);
        // A failure to map shows when the range is asked for.
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        self.wait()?;
        let mapped = buffer.get_mapped_range(..).map_err(Error::graphics)?;
        Ok(mapped.chunks(padded as usize).map(|padded| &padded[..row as usize]).collect::<Vec<_>>().concat())
    }
}

/// A buffer that is written whole in every frame, and replaced when it has to grow.
pub struct FrameBuffer {
    pub buffer: wgpu::Buffer,
}

impl FrameBuffer {
    pub fn new(gpu: &Gpu, usage: wgpu::BufferUsages) -> Result<Self> {
        Ok(Self { buffer: gpu.empty_buffer(16 << 10, usage)? })
    }

    pub fn write(&mut self, gpu: &Gpu, bytes: &[u8]) -> Result<()> {
        if bytes.len() as u64 > self.buffer.size() {
            self.buffer = gpu.empty_buffer((bytes.len() as u64 * 5 / 4).next_multiple_of(256), self.buffer.usage())?;
        }
        gpu.queue.write_buffer(&self.buffer, 0, bytes);
        Ok(())
    }
}

pub const FILTERED_TEXTURE: [wgpu::BindingType; 2] = [
    texture_binding(wgpu::TextureSampleType::Float { filterable: true }),
    wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
];

pub const UNIFORM: wgpu::BindingType = wgpu::BindingType::Buffer {
    ty: wgpu::BufferBindingType::Uniform,
    has_dynamic_offset: false,
    min_binding_size: None,
};

pub const fn texture_binding(sample_type: wgpu::TextureSampleType) -> wgpu::BindingType {
    wgpu::BindingType::Texture { sample_type, view_dimension: wgpu::TextureViewDimension::D2, multisampled: false }
}

/// Starts a pass that clears its one colour target.
pub fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    clear: wgpu::Color,
    resolve_target: Option<&wgpu::TextureView>,
    depth: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let store = if resolve_target.is_some() { wgpu::StoreOp::Discard } else { wgpu::StoreOp::Store };
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(clear), store };
    // Depth is reversed: 0 is furthest.
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops })],
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

/// Starts a pass that clears a depth map, and keeps what is drawn into it.
pub fn begin_depth_pass<'a>(encoder: &'a mut wgpu::CommandEncoder, view: &wgpu::TextureView) -> wgpu::RenderPass<'a> {
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Store });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }),
        ..Default::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_device_is_a_graphics_error() {
        let gpu = Gpu::headless().unwrap();
        let texture = gpu.texture(wgpu::TextureFormat::Rgba8Unorm, [4, 4], 1, 1, wgpu::TextureUsages::COPY_SRC);
        assert_eq!(gpu.read(&texture).unwrap(), [0; 64]);
        gpu.device.destroy();
        for error in [gpu.wait().unwrap_err(), gpu.read(&texture).unwrap_err()] {
            assert!(error.is_missing_graphics(), "{error}");
        }
    }
}
