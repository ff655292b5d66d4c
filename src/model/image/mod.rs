//! Texture images. They stay encoded until something draws them.

mod dds;
#[cfg(feature = "app")]
mod dds_pixels;
#[cfg(feature = "app")]
mod pixels;

use std::io::Cursor;
use std::sync::Arc;

use image::{ImageFormat, ImageReader};

use crate::error::{Result, error};

#[derive(Clone, Debug)]
pub struct Image {
    pub name: String,
    pub bytes: Arc<[u8]>,
    pub size: (u32, u32),
    /// Channels that come from other images, as FBX keeps them apart. With no `bytes`, the rest is white.
    pub inserts: Vec<Insert>,
}

#[derive(Clone, Debug)]
pub struct Insert {
    pub channel: usize,
    pub from: Image,
    pub level: Level,
}

/// How a pixel becomes one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Level {
    Brightness,
    Darkness,
    /// Alpha if the image has any, and else brightness.
    Opacity,
}

impl Image {
    /// Reads only the header.
    pub fn new(name: String, bytes: Arc<[u8]>) -> Result<Self> {
        let dds_size = dds::Dds::parse(&bytes).transpose()?.map(|dds| dds.size);
        let size = dds_size.or(ktx2_size(&bytes)).or_else(|| reader(&bytes).into_dimensions().ok());
        let size = size.ok_or_else(|| error!("not a PNG, JPEG, WebP, KTX2, DDS, TGA, TIFF or BMP image"))?;
        Ok(Self { name, bytes, size, inserts: Vec::new() })
    }

    /// As large as the largest of its parts.
    pub fn combined(base: Option<Self>, inserts: Vec<Insert>) -> Self {
        let parts = || base.iter().chain(inserts.iter().map(|insert| &insert.from));
        let size = parts().fold((1, 1), |(width, height), part| (part.size.0.max(width), part.size.1.max(height)));
        let name = parts().map(|part| part.name.as_str()).collect::<Vec<_>>().join(" + ");
        Self { name, bytes: base.map(|base| base.bytes).unwrap_or_default(), size, inserts }
    }
}

/// `None` if it is not KTX2.
fn ktx2_size(bytes: &[u8]) -> Option<(u32, u32)> {
    let size = bytes.get(20..28).filter(|_| bytes.starts_with(b"\xabKTX 20\xbb"))?;
    Some((bytemuck::pod_read_unaligned(&size[..4]), bytemuck::pod_read_unaligned(&size[4..])))
}

fn reader(bytes: &[u8]) -> ImageReader<Cursor<&[u8]>> {
    // TGA has no signature.
    let mut reader =
        ImageReader::with_format(Cursor::new(bytes), image::guess_format(bytes).unwrap_or(ImageFormat::Tga));
    // The loader has held the size against the model's own limits.
    reader.no_limits();
    reader
}
