//! The floor and its soft shadow.

use glam::{Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::Look;
use super::gpu::{Gpu, begin_pass};
use super::layouts::Layouts;
use super::light::Shadows;
use super::pipelines::Pipelines;
use super::target::SHADOW_FORMAT;
use super::variant::Key;
use crate::model::Bounds;

/// The blur's step, as a share of a character's size.
const SOFTNESS: f32 = 0.011;

/// The square of the ground that the shadow's texture covers.
pub struct ShadowArea {
    /// To clip space in x and y, with the height in characters in z.
    pub projection: Mat4,
    pub center: Vec2,
    pub radius: f32,
    pub blur_step: f32,
    pub texels: u32,
}

impl ShadowArea {
    pub fn new(casters: Bounds, look: &Look) -> Self {
        let (setting, slant) = (&look.setting, look.light.slant(&look.camera));
        let floor = setting.center().y;
        let fallen = |point: Vec3| (point.xz() + slant * (point.y - floor)).extend(0.0);
        let area: Bounds =
            casters.corners().map(fallen).into_iter().chain(casters.is_empty().then_some(Vec3::ZERO)).collect();
        // Sized in steps and moved by whole texels, so that the shadow does not crawl.
        let needed = (area.max - area.min).max_element() * 0.55 + setting.size * SOFTNESS * 6.0;
        let radius = setting.size * 1.25_f32.powf((needed / setting.size).log(1.25).ceil());
        let texels = if radius < setting.size * 1.5 {
            160
        } else if radius < setting.size * 4.0 {
            512
        } else {
            1024
        };
        let texel = 2.0 * radius / texels as f32;
        let center = (area.center().xy() / texel).round() * texel + slant * floor;
        let rows = [
            Vec4::new(1.0, slant.x, 0.0, -center.x) / radius,
            -Vec4::new(0.0, slant.y, 1.0, -center.y) / radius,
            Vec4::new(0.0, 1.0, 0.0, -floor) / setting.size,
            Vec4::W,
        ];
        Self {
            projection: Mat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose(),
            center: center - slant * floor,
            radius,
            blur_step: setting.size * SOFTNESS / (2.0 * radius),
            texels,
        }
    }
}

/// Two textures that the blur goes back and forth between; the shadow starts and ends in the first.
pub struct Ground {
    pub texels: u32,
    shadows: [(wgpu::TextureView, wgpu::BindGroup); 2],
}

impl Ground {
    pub fn new(gpu: &Gpu, layouts: &Layouts, texels: u32) -> Self {
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        let shadows = [(); 2].map(|()| {
            let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING;
            let view = gpu.texture(SHADOW_FORMAT, [texels; 2], 1, 1, usage).create_view(&Default::default());
            let group = gpu.bind(
                &layouts.shadow,
                [wgpu::BindingResource::TextureView(&view), wgpu::BindingResource::Sampler(&sampler)],
            );
            (view, group)
        });
        Self { texels, shadows }
    }

    pub fn begin_shadow<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        begin_pass(encoder, &self.shadows[0].0, wgpu::Color::TRANSPARENT, None, None)
    }

    pub fn blur_shadow(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        pipelines: &mut Pipelines,
        globals: &wgpu::BindGroup,
    ) {
        for (from, to) in [(0, 1), (1, 0)] {
            let mut pass = begin_pass(encoder, &self.shadows[to].0, wgpu::Color::TRANSPARENT, None, None);
            pass.set_pipeline(pipelines.get(Key::Blur { vertical: from == 1 }));
            pass.set_bind_group(0, globals, &[]);
            pass.set_bind_group(1, &self.shadows[from].1, &[]);
            pass.draw(0..3, 0..1);
        }
    }

    pub fn draw(
        &self,
        pass: &mut wgpu::RenderPass,
        pipelines: &mut Pipelines,
        globals: &wgpu::BindGroup,
        samples: u32,
        shadows: Shadows,
    ) {
        pass.set_bind_group(0, globals, &[]);
        pass.set_bind_group(1, &self.shadows[0].1, &[]);
        // Only the square under the character pays for reading the shadow.
        for (shadowed, corners) in [(false, 8), (true, 4)] {
            pass.set_pipeline(pipelines.get(Key::Ground {
                samples,
                shadowed,
                shadows: if shadowed { shadows } else { Shadows::None },
            }));
            pass.draw(0..corners, 0..1);
        }
    }
}
