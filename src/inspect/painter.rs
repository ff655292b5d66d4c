//! Draws the pictures of a suite so that every adapter draws them alike.

use image::RgbaImage;

use crate::error::Result;
use crate::render::{Gpu, Look, Studio, textures};
use crate::scene::Scene;
use crate::scene::play::crowd::Crowd;

/// A picture with a longer side is not drawn at twice its size.
const MAX_DOUBLED_SIDE: u32 = 4096;

pub struct Painter {
    portable: Studio,
    /// Made when a baseline of version 1 needs it.
    ordinary: Option<Studio>,
    gpu: Gpu,
}

impl Painter {
    pub fn new() -> Result<Self> {
        let gpu = Gpu::headless()?;
        Ok(Self { portable: Studio::new(gpu.without_anisotropy())?, ordinary: None, gpu })
    }

    pub fn adapter(&self) -> String {
        self.gpu.name()
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        let studios = [&mut self.portable].into_iter().chain(&mut self.ordinary);
        let mut warnings: Vec<String> = studios.flat_map(Studio::take_warnings).collect();
        warnings.dedup();
        warnings
    }

    /// Adapters are free in where they put a pixel's samples, where they shade it and how they average. So four samples
    /// are four whole pixels here, which the CPU averages.
    pub fn paint(&mut self, scene: &Scene, crowd: Option<&mut Crowd>, time: f64, look: &Look) -> Result<RgbaImage> {
        let factor = if look.samples > 1 && look.size.iter().all(|&side| side <= MAX_DOUBLED_SIDE) { 2 } else { 1 };
        let (size, line_scale) = (look.size.map(|side| side * factor), look.line_scale * factor as f32);
        self.portable.draw(scene, crowd, time, &Look { size, line_scale, samples: 1, snaps: true, ..look.clone() })?;
        let picture = self.portable.read()?;
        Ok(if factor == 2 { textures::halved_picture(&picture) } else { picture })
    }

    /// As `render` draws, and as baselines of version 1 were drawn.
    pub fn render(&mut self, scene: &Scene, crowd: Option<&mut Crowd>, time: f64, look: &Look) -> Result<RgbaImage> {
        let studio = self.ordinary.take().map_or_else(|| Studio::new(self.gpu.clone()), Ok)?;
        let studio = self.ordinary.insert(studio);
        studio.draw(scene, crowd, time, look)?;
        studio.read()
    }
}
