//! Decodes the blocks and the masked pixels of a DirectDraw surface.

use super::dds::{Dds, Encoding, block_bytes};

impl Dds<'_> {
    /// RGBA, row by row.
    pub fn pixels(&self) -> Vec<[u8; 4]> {
        let (width, height) = (self.size.0 as usize, self.size.1 as usize);
        let number = match self.encoding {
            Encoding::Blocks(number) => number,
            Encoding::Masks(each, masks) => {
                return self.data.chunks(each).map(|pixel| unmasked(pixel, masks)).collect();
            }
        };
        let mut pixels = vec![[0; 4]; width * height];
        let rows = self.data.chunks(width.div_ceil(4) * block_bytes(number));
        for (blocks, rows) in rows.zip(pixels.chunks_mut(width * 4)) {
            for (block, left) in blocks.chunks(block_bytes(number)).zip((0..).step_by(4)) {
                for (row, decoded) in rows.chunks_mut(width).zip(decoded(number, block).chunks(4)) {
                    row[left..].iter_mut().zip(decoded).for_each(|(pixel, decoded)| *pixel = *decoded);
                }
            }
        }
        pixels
    }
}

fn unmasked(bytes: &[u8], masks: [u32; 4]) -> [u8; 4] {
    let pixel = bytes.iter().rev().fold(0, |pixel, &byte| pixel << 8 | u32::from(byte));
    let level = |mask: u32| (u64::from(pixel & mask) * 255 + u64::from(mask / 2)).checked_div(mask.into());
    let [red, green, blue, alpha] = masks.map(level);
    [red.unwrap_or(0), green.unwrap_or(0), blue.unwrap_or(0), alpha.unwrap_or(255)].map(|level| level as u8)
}

fn decoded(number: u8, block: &[u8]) -> [[u8; 4]; 16] {
    let mut pixels = [[0; 4]; 16];
    let out = pixels.as_flattened_mut();
    match number {
        1 => bcdec_rs::bc1(block, out, 16),
        2 => bcdec_rs::bc2(block, out, 16),
        3 => bcdec_rs::bc3(block, out, 16),
        4 => {
            bcdec_rs::bc4(block, out, 4, false);
            return std::array::from_fn(|pixel| [out[pixel], out[pixel], out[pixel], u8::MAX]);
        }
        // It holds normals, whose Z follows from X and Y.
        5 => {
            bcdec_rs::bc5(block, out, 8, false);
            return std::array::from_fn(|pixel| {
                let [red, green] = [out[pixel * 2], out[pixel * 2 + 1]];
                let across = glam::Vec2::new(red.into(), green.into()) / 127.5 - 1.0;
                [red, green, ((1.0 - across.length_squared()).max(0.0).sqrt() * 127.5 + 128.0) as u8, u8::MAX]
            });
        }
        _ => bcdec_rs::bc7(block, out, 16),
    }
    pixels
}
