//! A Radiance HDR panorama, made ready to light by.

use std::f32::consts::{PI, TAU};
use std::io::Cursor;
use std::path::Path;

use glam::Vec3;
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;
use rayon::prelude::*;

use crate::error::{Locate, Result, ensure, error};
use crate::formats::files;
use crate::formats::limits::Budget;

const WIDTH: usize = 256;
/// How sharp each level after the second is, as the power of a cosine. The last is the light on a matt surface.
const POWERS: [f32; 3] = [120.0, 14.0, 1.0];
/// The light on a white surface, averaged over all its directions, that every image is exposed to.
const EXPOSURE: f32 = 0.62;
/// Within this many degrees of its brightest spot, an image's excess of light becomes a sun that casts shadows.
const SUN_REACH: f32 = 14.0;

/// Twice as wide as high, with +Y in its top row and −Z in its middle.
#[derive(Clone, Debug)]
pub struct Panorama {
    pub width: usize,
    pub pixels: Vec<Vec3>,
}

#[derive(Debug)]
pub struct Environment {
    /// Each half the one before, and more blurred. The sun is not in them.
    pub levels: Vec<Panorama>,
    pub to_sun: Vec3,
    pub sun: Vec3,
}

pub fn brightness(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

impl Panorama {
    fn direction(&self, pixel: usize) -> Vec3 {
        let [u, v] = [pixel % self.width, pixel / self.width * 2].map(|at| at as f32 / self.width as f32);
        let (around, down) = ((u + 0.5 / self.width as f32 - 0.5) * TAU, (v + 1.0 / self.width as f32) * PI);
        Vec3::new(around.sin() * down.sin(), down.cos(), -around.cos() * down.sin())
    }

    /// Each pixel's direction, with its share of the sphere as its length.
    fn spokes(&self) -> Vec<(Vec3, f32)> {
        let share = |direction: Vec3| direction.with_y(0.0).length() * PI / 2.0 / self.pixels.len() as f32;
        (0..self.pixels.len())
            .map(|pixel| self.direction(pixel))
            .map(|direction| (direction, share(direction)))
            .collect()
    }

    /// The pixel that lies nearest.
    pub fn towards(&self, direction: Vec3) -> Vec3 {
        let (u, v) = (direction.x.atan2(-direction.z) / TAU + 0.5, direction.y.clamp(-1.0, 1.0).acos() / PI);
        let at = |share: f32, side: usize| ((share * side as f32) as usize).min(side - 1);
        self.pixels[at(v, self.width / 2) * self.width + at(u, self.width)]
    }

    /// The mean of what each new pixel covers.
    fn resized(pixels: &[Vec3], [from_width, from_height]: [usize; 2], width: usize) -> Self {
        let span =
            |at: usize, side: usize, from: usize| at * from / side..((at + 1) * from / side).max(at * from / side + 1);
        let mean = |pixel: usize| {
            let (columns, rows) = (span(pixel % width, width, from_width), span(pixel / width, width / 2, from_height));
            let count = (columns.len() * rows.len()) as f32;
            rows.flat_map(|row| &pixels[row * from_width..][columns.clone()]).sum::<Vec3>() / count
        };
        Self { width, pixels: (0..width * width / 2).into_par_iter().map(mean).collect() }
    }

    fn halved(&self) -> Self {
        Self::resized(&self.pixels, [self.width, self.width / 2], self.width / 2)
    }

    fn blurred(&self, width: usize, power: f32) -> Self {
        let (spokes, blank) = (self.spokes(), Self { width, pixels: Vec::new() });
        let blur = |pixel: usize| {
            let (middle, mut sum) = (blank.direction(pixel), glam::Vec4::ZERO);
            for ((direction, share), color) in spokes.iter().zip(&self.pixels) {
                let facing = direction.dot(middle);
                if facing > (1.0 - 8.0 / power).max(0.0) {
                    sum += color.extend(1.0) * facing.powf(power) * share;
                }
            }
            sum.truncate() / sum.w
        };
        Self { width, pixels: (0..width * width / 2).into_par_iter().map(blur).collect() }
    }

    /// Returns the way to the sun, and its light on a surface that faces it.
    fn take_out_the_sun(&mut self, mean: f32) -> (Vec3, Vec3) {
        let coarse = self.halved().halved();
        let brightest = (0..coarse.pixels.len())
            .max_by(|&a, &b| brightness(coarse.pixels[a]).total_cmp(&brightness(coarse.pixels[b])));
        let spot = coarse.direction(brightest.unwrap_or(0));
        let (mut way, mut light) = (Vec3::ZERO, Vec3::ZERO);
        for ((direction, share), color) in self.spokes().into_iter().zip(&mut self.pixels) {
            if direction.dot(spot) > SUN_REACH.to_radians().cos() && brightness(*color) > 3.0 * mean {
                let excess = *color * (1.0 - 3.0 * mean / brightness(*color));
                *color -= excess;
                light += excess * share * 4.0;
                way += direction * brightness(excess) * share;
            }
        }
        (way.normalize_or(spot), light)
    }
}

impl Environment {
    pub fn read(path: &Path) -> Result<Self> {
        decode(&files::read(path)?).and_then(Self::new).in_file(path)
    }

    fn new(mut whole: Panorama) -> Result<Self> {
        let mean: f32 =
            whole.spokes().iter().zip(&whole.pixels).map(|((_, share), color)| brightness(*color) * share).sum();
        ensure!((EXPOSURE / mean).is_normal(), "the image is black, and would light nothing");
        whole.pixels.iter_mut().for_each(|color| *color *= EXPOSURE / mean);
        let (to_sun, sun) = whole.take_out_the_sun(EXPOSURE);
        // A strong sun would burn out all that faces it.
        let dimming = (1.25 / (brightness(sun) * 0.75 + EXPOSURE)).min(1.0);
        whole.pixels.iter_mut().for_each(|color| *color *= dimming.sqrt());
        let half = whole.halved();
        let source = half.halved();
        let blurred = POWERS.iter().zip(0..).map(|(&power, level)| source.blurred(source.width >> level, power));
        Ok(Self { levels: [whole, half].into_iter().chain(blurred).collect(), to_sun, sun: sun * dimming })
    }
}

fn decode(bytes: &[u8]) -> Result<Panorama> {
    let broken = |error: image::ImageError| error!("not a Radiance .hdr panorama: {error}");
    let decoder = HdrDecoder::new_nonstrict(Cursor::new(bytes)).map_err(broken)?;
    let (width, height) = decoder.dimensions();
    ensure!(height > 0 && width > height, "it is {width}×{height}; a panorama is twice as wide as it is high");
    Budget::default().spend_bytes(u64::from(width) * u64::from(height), size_of::<Vec3>() as u64)?;
    let mut pixels = vec![Vec3::ZERO; width as usize * height as usize];
    decoder.read_image(bytemuck::cast_slice_mut(&mut pixels)).map_err(broken)?;
    pixels.iter_mut().for_each(|color| *color = color.min(Vec3::splat(1e20)));
    Ok(Panorama::resized(&pixels, [width as usize, height as usize], WIDTH))
}
