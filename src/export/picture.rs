//! Writes and reads still pictures.

use std::io::Write;
use std::path::Path;

use image::RgbaImage;

use crate::error::{Error, Locate, Result, ensure};
use crate::formats::files;
use crate::model::Image;

pub const MAX_SIDE: u32 = 16_384;

pub fn png_encoder<W: Write>(out: W, [width, height]: [u32; 2]) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder
}

pub fn add_credit<W: Write>(encoder: &mut png::Encoder<W>, credit: Option<&str>) -> Result<()> {
    credit.map_or(Ok(()), |credit| encoder.add_itxt_chunk("Copyright".into(), credit.into()).map_err(Error::new))
}

pub fn to_png(picture: &RgbaImage, credit: Option<&str>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png_encoder(&mut bytes, picture.dimensions().into());
    add_credit(&mut encoder, credit)?;
    encoder.write_header().and_then(|mut writer| writer.write_image_data(picture)).map_err(Error::new)?;
    Ok(bytes)
}

pub fn write_png(path: &Path, picture: &RgbaImage, credit: Option<&str>) -> Result<()> {
    files::write(path, &to_png(picture, credit)?)
}

pub fn decode(bytes: Vec<u8>) -> Result<RgbaImage> {
    let image = Image::new(String::new(), bytes.into())?;
    ensure!(image.size.0.max(image.size.1) <= MAX_SIDE, "the picture is past the limit of {MAX_SIDE} a side");
    image.decode()
}

pub fn read(path: &Path) -> Result<RgbaImage> {
    decode(files::read(path)?).in_file(path)
}
