//! MP4, through ffmpeg.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use image::{Rgba, RgbaImage};

use super::Film;
use crate::error::{Error, Locate, Result, ensure, error};
use crate::formats::files;
use crate::render::color::BACKGROUND;

/// Left to itself, ffmpeg converts as BT.601 and tags nothing, and players then show other colours.
const AS_BT709: [&str; 8] =
    ["-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709", "-color_range", "tv"];
/// Players want even sides.
const FILTERS: &str = "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:out_range=tv,format=yuv420p";

pub fn write(path: &Path, film: Film) -> Result<()> {
    // MP4 is finished by seeking back, so ffmpeg needs a file and not a pipe.
    let folder = tempfile::tempdir()?;
    let (encoded, log) = (folder.path().join("film.mp4"), folder.path().join("log"));
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-loglevel", "error", "-f", "rawvideo", "-pixel_format", "rgba"]);
    ffmpeg.args(["-video_size", &format!("{}x{}", film.size[0], film.size[1]), "-framerate", &film.fps.to_string()]);
    ffmpeg.args(["-i", "-", "-vf", FILTERS, "-movflags", "+faststart"]).args(AS_BT709);
    if let Some(credit) = film.credit {
        let plain: String = credit.chars().filter(|letter| !letter.is_control()).take(8000).collect();
        ffmpeg.args(["-metadata", &format!("copyright={plain}")]);
    }
    let spawned =
        ffmpeg.arg(&encoded).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(std::fs::File::create(&log)?).spawn();
    let mut child = spawned
        .map_err(|error| error!("MP4 needs ffmpeg, which did not start ({error}); install it, or write .gif or .apng"))
        .in_file(path)?;
    let fed = child.stdin.take().map_or(Ok(()), |mut input| {
        film.times.iter().try_for_each(|&time| Ok::<_, Error>(input.write_all(&opaque((film.draw)(time)?))?))
    });
    ensure!(child.wait()?.success(), "ffmpeg failed: {}", files::read_text(&log).unwrap_or_default().trim());
    fed?;
    files::write_with(path, |file| Ok(std::io::copy(&mut std::fs::File::open(&encoded)?, file).map(drop)?))
}

/// The format has no alpha, so what is transparent shows the usual background.
fn opaque(mut frame: RgbaImage) -> RgbaImage {
    for Rgba(pixel) in frame.pixels_mut().filter(|pixel| pixel[3] < u8::MAX) {
        let alpha = u16::from(pixel[3]);
        let over =
            |own: u8, behind: u8| ((u16::from(own) * alpha + u16::from(behind) * (255 - alpha) + 127) / 255) as u8;
        *pixel =
            [0, 1, 2, 3].map(|channel| if channel < 3 { over(pixel[channel], BACKGROUND[channel]) } else { u8::MAX });
    }
    frame
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faint_white_floor_stays_faint() {
        let frame = RgbaImage::from_raw(2, 1, vec![255, 255, 255, 0, 255, 255, 255, 51]).unwrap();
        assert_eq!(*opaque(frame), [0x1e, 0x20, 0x25, 255, 75, 77, 81, 255]);
    }
}
