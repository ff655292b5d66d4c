//! Writes a run of frames: as GIF, APNG, MP4, numbered files or one contact sheet.

mod gif;
mod sheet;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use image::RgbaImage;

pub use self::gif::write as write_gif;
use super::picture;
use crate::error::{Error, Locate, Result, ensure, error};
use crate::formats::files;
pub use sheet::write as write_sheet;

/// Frames that are drawn as they are asked for, so that a long film takes no more memory than a short one.
pub struct Film<'a> {
    pub size: [u32; 2],
    pub times: Vec<f64>,
    pub fps: f64,
    pub draw: &'a mut dyn FnMut(f64) -> Result<RgbaImage>,
}

pub fn write_apng(path: &Path, film: Film) -> Result<()> {
    files::write_with(path, |file| {
        let mut encoder = picture::png_encoder(file, film.size);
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
    paths.zip(&film.times).try_for_each(|(path, &time)| picture::write_png(&path, &(film.draw)(time)?))
}

pub fn write_mp4(path: &Path, film: Film) -> Result<()> {
    // MP4 is finished by seeking back, so ffmpeg needs a file and not a pipe.
    let folder = tempfile::tempdir()?;
    let (encoded, log) = (folder.path().join("film.mp4"), folder.path().join("log"));
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args([
        "-loglevel",
        "error",
        "-f",
        "rawvideo",
        "-pixel_format",
        "rgba",
        "-video_size",
        &format!("{}x{}", film.size[0], film.size[1]),
    ]);
    // Players want even sides.
    ffmpeg.args([
        "-framerate",
        &film.fps.to_string(),
        "-i",
        "-",
        "-vf",
        "pad=ceil(iw/2)*2:ceil(ih/2)*2",
        "-pix_fmt",
        "yuv420p",
        "-movflags",
        "+faststart",
    ]);
    let spawned =
        ffmpeg.arg(&encoded).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(std::fs::File::create(&log)?).spawn();
    let mut child = spawned
        .map_err(|error| error!("MP4 needs ffmpeg, which did not start ({error}); install it, or write .gif or .apng"))
        .in_file(path)?;
    let fed = child.stdin.take().map_or(Ok(()), |mut input| {
        film.times.iter().try_for_each(|&time| Ok::<_, Error>(input.write_all(&(film.draw)(time)?)?))
    });
    ensure!(child.wait()?.success(), "ffmpeg failed: {}", files::read_text(&log).unwrap_or_default().trim());
    fed?;
    files::write_with(path, |file| Ok(std::io::copy(&mut std::fs::File::open(&encoded)?, file).map(drop)?))
}
