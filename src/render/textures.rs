//! Puts images and tables of numbers into textures.

use glam::Vec4;
use image::RgbaImage;
use wgpu::{TextureFormat, TextureUsages};

use super::{Gpu, color};
use crate::error::{Result, ensure};

/// The image and its halvings down to one pixel, less those with a side over `max_side`.
pub fn mipmaps(image: RgbaImage, is_srgb: bool, max_side: u32) -> Vec<RgbaImage> {
    let levels = std::iter::successors(Some(image), |larger| {
        (larger.width().max(larger.height()) > 1).then(|| halved(larger, is_srgb))
    });
    levels.filter(|level| level.width().max(level.height()) <= max_side).collect()
}

/// Averages in linear light, or a pattern would darken with distance.
fn halved(image: &RgbaImage, is_srgb: bool) -> RgbaImage {
    halved_by(image, |four| match is_srgb {
        true => color::to_srgb(four.into_iter().map(color::to_linear).sum::<Vec4>() / 4.0),
        false => [0, 1, 2, 3]
            .map(|channel| ((four.iter().map(|pixel| u16::from(pixel[channel])).sum::<u16>() + 2) / 4) as u8),
    })
}

/// The same for a finished picture, where a pixel counts as much as it covers.
pub fn halved_picture(picture: &RgbaImage) -> RgbaImage {
    halved_by(picture, |four| {
        let sum: Vec4 = four.into_iter().map(color::premultiplied).sum();
        color::to_srgb((sum.truncate() / sum.w.max(f32::MIN_POSITIVE)).extend(sum.w / 4.0))
    })
}

fn halved_by(image: &RgbaImage, mean: impl Fn([[u8; 4]; 4]) -> [u8; 4]) -> RgbaImage {
    let (width, height, pixels) = (image.width() as usize, image.height() as usize, image.as_raw().as_chunks::<4>().0);
    RgbaImage::from_fn((image.width() / 2).max(1), (image.height() / 2).max(1), |x, y| {
        let (left, top) = (x as usize * 2, y as usize * 2);
        let (right, bottom) = ((left + 1).min(width - 1), (top + 1).min(height - 1));
        let four = [
            pixels[top * width + left],
            pixels[top * width + right],
            pixels[bottom * width + left],
            pixels[bottom * width + right],
        ];
        image::Rgba(if four == [four[0]; 4] { four[0] } else { mean(four) })
    })
}

pub fn upload(gpu: &Gpu, levels: &[RgbaImage], is_srgb: bool) -> wgpu::TextureView {
    let format = if is_srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
    let texture = gpu.texture(
        format,
        levels[0].dimensions().into(),
        1,
        levels.len() as u32,
        TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
    );
    (0..).zip(levels).for_each(|(mip_level, image)| {
        gpu.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
            image.dimensions().into(),
            image,
        )
    });
    texture.create_view(&Default::default())
}

/// A list of texels that a shader reads by index, wrapped into rows.
pub fn table<T: bytemuck::Pod>(gpu: &Gpu, format: TextureFormat, texels: &mut Vec<T>) -> Result<wgpu::TextureView> {
    let limit = gpu.max_texture_side() as usize;
    let width = texels.len().clamp(1, limit);
    let height = texels.len().div_ceil(width).max(1);
    ensure!(height <= limit, "the morph targets are past the adapter's limit of {} offsets", limit * limit);
    texels.resize(width * height, T::zeroed());
    let size = [width as u32, height as u32];
    let texture = gpu.texture(format, size, 1, 1, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST);
    gpu.write_texture(texture.as_image_copy(), size, bytemuck::cast_slice(texels));
    Ok(texture.create_view(&Default::default()))
}
