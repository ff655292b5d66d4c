//! Decodes images, and joins their channels.

use std::io::Cursor;
use std::sync::Arc;

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use image::{DynamicImage, ImageFormat, RgbaImage};

use super::dds::Dds;
use super::{Image, Level, ktx2_size, reader};
use crate::error::{Error, Result, error};

impl Image {
    /// With its media type. PNG and JPEG stay as they are; the others become PNG, which every program reads.
    pub fn portable(&self) -> Result<(Arc<[u8]>, &'static str)> {
        if let Some(media_type) = self.core_media_type() {
            return Ok((self.bytes.clone(), media_type));
        }
        let mut png = Vec::new();
        self.decode()?.write_to(&mut Cursor::new(&mut png), ImageFormat::Png).map_err(Error::new)?;
        Ok((png.into(), "image/png"))
    }

    fn core_media_type(&self) -> Option<&'static str> {
        let format = image::guess_format(&self.bytes).ok().filter(|_| self.inserts.is_empty())?;
        matches!(format, ImageFormat::Png | ImageFormat::Jpeg).then(|| format.to_mime_type())
    }

    /// The encoded files that it is made of.
    pub fn sources(&self) -> Vec<&[u8]> {
        [self].into_iter().chain(self.inserts.iter().map(|insert| &insert.from)).map(|part| &*part.bytes).collect()
    }

    pub fn decode(&self) -> Result<RgbaImage> {
        if self.inserts.is_empty() {
            return decode(&self.bytes);
        }
        let mut whole = match &*self.bytes {
            [] => RgbaImage::from_pixel(self.size.0, self.size.1, image::Rgba([u8::MAX; 4])),
            bytes => stretched(decode(bytes)?, self.size),
        };
        for part in &self.inserts {
            insert(&mut whole, part.channel, &stretched(part.from.decode()?, self.size), part.level);
        }
        Ok(whole)
    }
}

fn decode(bytes: &[u8]) -> Result<RgbaImage> {
    let pixels = match (Dds::parse(bytes).transpose()?, ktx2_size(bytes)) {
        (Some(dds), _) => RgbaImage::from_raw(dds.size.0, dds.size.1, dds.pixels().into_flattened()),
        (_, Some((width, height))) => {
            let transcoded =
                Transcoder::new(bytes).and_then(|ktx2| ktx2.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE));
            RgbaImage::from_raw(width, height, transcoded.map_err(|error| error!("broken KTX2: {error:?}"))?)
        }
        _ => with_alpha(reader(bytes).decode().map_err(Error::new)?),
    };
    pixels.filter(|pixels| !pixels.is_empty()).ok_or_else(|| error!("it has no pixels"))
}

/// The `image` crate is built unoptimised, so its common conversions are done here.
fn with_alpha(image: DynamicImage) -> Option<RgbaImage> {
    let (width, height) = (image.width(), image.height());
    let pixels: Vec<[u8; 4]> = match image {
        DynamicImage::ImageRgb8(rgb) => rgb.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, u8::MAX]).collect(),
        DynamicImage::ImageLuma8(grey) => grey.iter().map(|&level| [level, level, level, u8::MAX]).collect(),
        other => return Some(other.into_rgba8()),
    };
    RgbaImage::from_raw(width, height, pixels.into_flattened())
}

fn stretched(image: RgbaImage, (width, height): (u32, u32)) -> RgbaImage {
    if image.dimensions() == (width, height) {
        return image;
    }
    let nearest = |at: u32, side: u32, own_side: u32| (u64::from(at) * u64::from(own_side) / u64::from(side)) as u32;
    RgbaImage::from_fn(width, height, |x, y| {
        image[(nearest(x, width, image.width()), nearest(y, height, image.height()))]
    })
}

/// Both images have the same size.
fn insert(whole: &mut RgbaImage, channel: usize, source: &RgbaImage, level: Level) {
    let source = source.as_chunks::<4>().0;
    let takes_alpha = level == Level::Opacity && source.iter().any(|pixel| pixel[3] < u8::MAX);
    for (pixel, &[red, green, blue, alpha]) in whole.as_chunks_mut::<4>().0.iter_mut().zip(source) {
        let brightness = ((u16::from(red) + u16::from(green) + u16::from(blue)) / 3) as u8;
        pixel[channel] = match level {
            _ if takes_alpha => alpha,
            Level::Darkness => u8::MAX - brightness,
            Level::Brightness | Level::Opacity => brightness,
        };
    }
}
