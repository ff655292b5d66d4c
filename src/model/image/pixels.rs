//! Decodes images, and joins their channels.

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use image::{DynamicImage, RgbaImage};

use super::dds::Dds;
use super::{Level, ktx2_size, reader};
use crate::error::{Error, Result, error};

pub fn decode(bytes: &[u8]) -> Result<RgbaImage> {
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

pub fn stretched(image: RgbaImage, (width, height): (u32, u32)) -> RgbaImage {
    if image.dimensions() == (width, height) {
        return image;
    }
    let nearest = |at: u32, side: u32, own_side: u32| (u64::from(at) * u64::from(own_side) / u64::from(side)) as u32;
    RgbaImage::from_fn(width, height, |x, y| {
        image[(nearest(x, width, image.width()), nearest(y, height, image.height()))]
    })
}

/// Both images have the same size.
pub fn insert(whole: &mut RgbaImage, channel: usize, source: &RgbaImage, level: Level) {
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
