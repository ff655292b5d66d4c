//! A contact sheet: frames side by side, each with its time.

use std::path::Path;

use image::{Rgba, RgbaImage};

use super::Film;
use crate::error::{Result, ensure};
use crate::export::picture;
use crate::formats::limits::MAX_BYTES;

/// Digits of 3×5 pixels; each octal digit is a row.
const DIGITS: [u16; 10] = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
const POINT: u16 = 0o00002;

pub fn write(path: &Path, film: Film) -> Result<()> {
    let ([width, height], count) = (film.size, film.times.len() as u32);
    // About twice as wide as high, with no gap in the last row where that can be had.
    let rows = ((f64::from(count) * f64::from(width) / f64::from(height) / 2.0).sqrt().round() as u32).clamp(1, count);
    let columns = count.div_ceil(rows);
    let bytes = u64::from(columns * width) * u64::from(count.div_ceil(columns) * height) * 4;
    ensure!(
        bytes <= MAX_BYTES / 2,
        "the sheet would take {bytes} bytes, past the limit of 1 GiB; use fewer or smaller frames"
    );
    let mut sheet = None;
    for (index, &time) in (0..).zip(&film.times) {
        let mut frame = (film.draw)(time)?;
        let sheet = sheet.get_or_insert_with(|| {
            RgbaImage::from_pixel(columns * width, count.div_ceil(columns) * height, frame[(0, 0)])
        });
        label(&mut frame, &format!("{time:.2}"));
        image::imageops::replace(sheet, &frame, (index % columns * width).into(), (index / columns * height).into());
    }
    picture::write_png(path, &sheet.unwrap_or_default(), film.credit)
}

fn label(frame: &mut RgbaImage, text: &str) {
    let scale = (frame.height() / 160).max(1);
    for (place, letter) in (0..).zip(text.chars()) {
        let glyph = letter.to_digit(10).map_or(POINT, |digit| DIGITS[digit as usize]);
        for (x, y) in (0..3 * scale)
            .flat_map(|x| (0..5 * scale).map(move |y| (x, y)))
            .filter(|(x, y)| glyph >> (14 - y / scale * 3 - x / scale) & 1 == 1)
        {
            frame
                .get_pixel_mut_checked((3 + place * 4) * scale + x, 3 * scale + y)
                .into_iter()
                .for_each(|pixel| *pixel = Rgba([140, 146, 158, 255]));
        }
    }
}
