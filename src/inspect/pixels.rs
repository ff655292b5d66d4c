//! Compares pictures, forgiving what adapters do differently and nothing more.

use image::{Rgba, RgbaImage};

/// The percentage of pixels that may differ by default: 20 in a picture of 320×320.
pub const DEFAULT_MAX_DIFFERING: f64 = 0.02;
/// Levels of 255 that rounding and texture filtering may account for.
const SLACK: u8 = 10;

pub struct Comparison {
    /// A percentage.
    pub differing: f64,
    /// The new picture dimmed, with the differing pixels in red.
    pub diff: RgbaImage,
    sizes: [(u32, u32); 2],
}

impl Comparison {
    /// Adapters place their samples differently, so an edge may take any mix of the colours around
    /// it. A pixel differs when it is outside the range of the other picture's nine nearest.
    pub fn new(old: &RgbaImage, new: &RgbaImage) -> Self {
        let (sizes, mut count) = ([old.dimensions(), new.dimensions()], 0_u64);
        let diff = RgbaImage::from_fn(new.width(), new.height(), |x, y| {
            let differs = sizes[0] != sizes[1]
                || (old[(x, y)] != new[(x, y)] && (is_outside(old, new, x, y) || is_outside(new, old, x, y)));
            count += u64::from(differs);
            let grey =
                (premultiplied(new[(x, y)])[..3].iter().map(|&level| u16::from(level)).sum::<u16>() / 8 + 16) as u8;
            Rgba(if differs { [255, 48, 64, 255] } else { [grey, grey, grey, 255] })
        });
        Self { differing: 100.0 * count as f64 / f64::from(new.width() * new.height()), diff, sizes }
    }

    /// What is wrong, if more than `max_differing` percent of the pixels differ.
    pub fn mismatch(&self, max_differing: f64) -> Option<String> {
        match self.sizes {
            [old, new] if old != new => {
                Some(format!("the picture is {}×{}, and was {}×{}", new.0, new.1, old.0, old.1))
            }
            _ => (self.differing > max_differing)
                .then(|| format!("{:.*}% of pixels differ", if self.differing < 1.0 { 2 } else { 1 }, self.differing)),
        }
    }
}

/// The colour under a transparent pixel does not show, so it does not count.
fn premultiplied(Rgba([red, green, blue, alpha]): Rgba<u8>) -> [u8; 4] {
    let scaled = |level: u8| (u16::from(level) * u16::from(alpha) / 255) as u8;
    [scaled(red), scaled(green), scaled(blue), alpha]
}

fn is_outside(picture: &RgbaImage, other: &RgbaImage, x: u32, y: u32) -> bool {
    let (mut low, mut high) = ([u8::MAX; 4], [0; 4]);
    for near_y in y.saturating_sub(1)..(y + 2).min(other.height()) {
        for near in
            (x.saturating_sub(1)..(x + 2).min(other.width())).map(|near_x| premultiplied(other[(near_x, near_y)]))
        {
            (0..4).for_each(|channel| {
                (low[channel], high[channel]) = (low[channel].min(near[channel]), high[channel].max(near[channel]))
            });
        }
    }
    let pixel = premultiplied(picture[(x, y)]);
    (0..4).any(|channel| {
        pixel[channel].saturating_add(SLACK) < low[channel] || pixel[channel].saturating_sub(SLACK) > high[channel]
    })
}
