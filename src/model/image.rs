//! Texture images. They stay encoded until something draws them.

use std::io::Cursor;
use std::sync::Arc;

use image::{ImageFormat, ImageReader};

use crate::error::{Result, error};

#[derive(Clone, Debug)]
pub struct Image {
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub name: String,
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub bytes: Arc<[u8]>,
    pub size: (u32, u32),
}

impl Image {
    /// Reads only the header.
    pub fn new(name: String, bytes: Arc<[u8]>) -> Result<Self> {
        let size = match bytes.get(20..28).filter(|_| is_ktx2(&bytes)) {
            Some(size) => (bytemuck::pod_read_unaligned(&size[..4]), bytemuck::pod_read_unaligned(&size[4..])),
            None => {
                reader(&bytes).into_dimensions().map_err(|_| error!("not a PNG, JPEG, WebP, KTX2, TGA or BMP image"))?
            }
        };
        Ok(Self { name, bytes, size })
    }
}

#[cfg(feature = "app")]
impl Image {
    /// The media type, if it is one that core glTF allows.
    pub fn core_media_type(&self) -> Option<&'static str> {
        let format = image::guess_format(&self.bytes).ok()?;
        matches!(format, ImageFormat::Png | ImageFormat::Jpeg).then(|| format.to_mime_type())
    }

    pub fn decode(&self) -> Result<image::RgbaImage> {
        use basisu::{DecodeFlags, TargetFormat, Transcoder};

        let pixels = if is_ktx2(&self.bytes) {
            let transcoded = Transcoder::new(&self.bytes)
                .and_then(|ktx2| ktx2.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE));
            image::RgbaImage::from_raw(
                self.size.0,
                self.size.1,
                transcoded.map_err(|error| error!("broken KTX2: {error:?}"))?,
            )
        } else {
            Some(reader(&self.bytes).decode().map_err(crate::error::Error::new)?.into_rgba8())
        };
        pixels.filter(|pixels| !pixels.is_empty()).ok_or_else(|| error!("it has no pixels"))
    }
}

fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xabKTX 20\xbb")
}

fn reader(bytes: &[u8]) -> ImageReader<Cursor<&[u8]>> {
    // TGA has no signature.
    let mut reader =
        ImageReader::with_format(Cursor::new(bytes), image::guess_format(bytes).unwrap_or(ImageFormat::Tga));
    // The loader has held the size against the model's own limits.
    reader.no_limits();
    reader
}
