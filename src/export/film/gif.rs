//! GIF with one palette for the whole film, so that still parts neither flicker nor take room.

use std::collections::HashMap;
use std::path::Path;

use color_quant::NeuQuant;

use super::Film;
use crate::error::{Error, Result};
use crate::formats::files;

/// The last entry of the palette.
const TRANSPARENT: u8 = 255;
/// Entries kept for the commonest colours exactly: the background and its slow gradients.
const EXACT_COLORS: usize = 64;

pub fn write(path: &Path, film: Film) -> Result<()> {
    let mut samples = Vec::new();
    for &time in film.times.iter().step_by(film.times.len().div_ceil(3)) {
        samples.extend_from_slice((film.draw)(time)?.as_chunks::<4>().0);
    }
    let has_holes = samples.iter().any(|pixel| pixel[3] < 128);
    let (palette, mut known) = (palette(samples), HashMap::new());
    let nearest = |pixel: &[u8; 4]| {
        let distance = |entry: &[u8; 3]| {
            (0..3).map(|channel| u32::from(entry[channel].abs_diff(pixel[channel])).pow(2)).sum::<u32>()
        };
        (0..TRANSPARENT).min_by_key(|&index| distance(&palette[usize::from(index)])).unwrap_or(0)
    };
    files::write_with(path, |file| {
        let [width, height] = film.size.map(|side| side as u16);
        let mut encoder = gif::Encoder::new(file, width, height, palette.as_flattened()).map_err(Error::new)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(Error::new)?;
        if let Some(credit) = film.credit {
            encoder.write_raw_extension(gif::Extension::Comment.into(), &[credit.as_bytes()]).map_err(Error::new)?;
        }
        let mut shown = vec![TRANSPARENT; usize::from(width) * usize::from(height)];
        for (number, &time) in film.times.iter().enumerate() {
            let mut indices: Vec<u8> =
                (film.draw)(time)?
                    .as_chunks()
                    .0
                    .iter()
                    .map(|pixel| {
                        if pixel[3] < 128 {
                            TRANSPARENT
                        } else {
                            *known.entry(*pixel).or_insert_with(|| nearest(pixel))
                        }
                    })
                    .collect();
            for (index, shown) in indices.iter_mut().zip(&mut shown).filter(|_| !has_holes) {
                *index = if std::mem::replace(shown, *index) == *index { TRANSPARENT } else { *index };
            }
            // Delays are whole hundredths; rounding the clock, and not each delay, keeps the speed.
            let clock = |frame: usize| (frame as f64 * 100.0 / film.fps).round();
            let frame = gif::Frame {
                delay: (clock(number + 1) - clock(number)) as u16,
                dispose: if has_holes { gif::DisposalMethod::Background } else { gif::DisposalMethod::Keep },
                ..gif::Frame::from_indexed_pixels(width, height, indices, Some(TRANSPARENT))
            };
            encoder.write_frame(&frame).map_err(Error::new)?;
        }
        encoder.into_inner().map(drop).map_err(Error::new)
    })
}

fn palette(mut pixels: Vec<[u8; 4]>) -> Vec<[u8; 3]> {
    pixels.retain(|pixel| pixel[3] >= 128);
    let mut counts: HashMap<[u8; 4], usize> = HashMap::new();
    pixels.iter().for_each(|pixel| *counts.entry(*pixel).or_default() += 1);
    let mut commonest: Vec<[u8; 4]> = counts.keys().copied().collect();
    commonest.sort_by_key(|color| (std::cmp::Reverse(counts[color]), *color));
    commonest.truncate(EXACT_COLORS);
    pixels.retain(|pixel| !commonest.contains(pixel));
    pixels.push([0, 0, 0, 255]);
    let learned = NeuQuant::new(
        if pixels.len() > 100_000 { 10 } else { 1 },
        usize::from(TRANSPARENT) - EXACT_COLORS,
        pixels.as_flattened(),
    )
    .color_map_rgb();
    let mut palette: Vec<[u8; 3]> = commonest
        .iter()
        .map(|&[red, green, blue, _]| [red, green, blue])
        .chain(learned.as_chunks().0.iter().copied())
        .collect();
    palette.resize(256, [0; 3]);
    palette
}
