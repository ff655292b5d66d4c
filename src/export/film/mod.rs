//! Writes a run of frames: as GIF, APNG, MP4, numbered files or one contact sheet.

mod gif;
mod mp4;
mod sheet;

use std::path::{Path, PathBuf};

use image::RgbaImage;

pub use self::gif::write as write_gif;
use super::picture;
use crate::error::{Error, Result};
use crate::formats::files;
pub use mp4::write as write_mp4;
pub use sheet::write as write_sheet;

/// Frames that are drawn as they are asked for, so that a long film takes no more memory than a short one.
pub struct Film<'a> {
    pub size: [u32; 2],
    pub times: Vec<f64>,
    pub fps: f64,
    pub credit: Option<&'a str>,
    pub draw: &'a mut dyn FnMut(f64) -> Result<RgbaImage>,
}

pub fn write_apng(path: &Path, film: Film) -> Result<()> {
    files::write_with(path, |file| {
        let mut encoder = picture::png_encoder(file, film.size);
        picture::add_credit(&mut encoder, film.credit)?;
        let (delay, unit) =
            if film.fps.fract() == 0.0 { (1, film.fps as u16) } else { ((1000.0 / film.fps).round() as u16, 1000) };
        encoder
            .set_animated(film.times.len() as u32, 0)
            .and_then(|()| encoder.set_frame_delay(delay, unit))
            .map_err(Error::new)?;
        let mut writer = encoder.write_header().map_err(Error::new)?;
        for &time in &film.times {
            writer.write_image_data(&(film.draw)(time)?).map_err(Error::new)?;
        }
        writer.finish().map_err(Error::new)
    })
}

/// The path of one frame, if the file name has two or more `#`, or `%d` or `%04d`, for its number.
pub fn numbered(pattern: &Path, number: usize) -> Option<PathBuf> {
    let name = files::name(pattern);
    let hashes = name.split_once("##").map(|(before, rest)| {
        let after = rest.trim_start_matches('#');
        (before, 2 + rest.len() - after.len(), after)
    });
    let percent = |width: usize| {
        let (before, after) = name.split_once(&if width == 0 { "%d".to_owned() } else { format!("%0{width}d") })?;
        Some((before, width, after))
    };
    let (before, width, after) = hashes.or_else(|| (0..=9).find_map(percent))?;
    Some(pattern.with_file_name(format!("{before}{number:0width$}{after}")))
}

pub fn write_numbered(pattern: &Path, film: Film) -> Result<()> {
    let paths = (0..).map_while(|number| numbered(pattern, number));
    paths.zip(&film.times).try_for_each(|(path, &time)| picture::write_png(&path, &(film.draw)(time)?, film.credit))
}
