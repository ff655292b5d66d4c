//! sRGB, and the few colours that the picture and the window share.

use std::sync::LazyLock;

use glam::{Vec3, Vec4};

use crate::error::{Result, error};

pub const BACKGROUND: [u8; 4] = [0x1e, 0x20, 0x25, 0xff];
pub const ACCENT: [u8; 3] = [0xf2, 0xa9, 0x3b];

const ENCODE_STEPS: usize = 4096;

static DECODED: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| byte as f32 / 255.0).map(crate::model::srgb_to_linear));

static ENCODED: LazyLock<[u8; ENCODE_STEPS + 1]> = LazyLock::new(|| {
    let encode = |value: f32| if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
    std::array::from_fn(|step| (encode(step as f32 / ENCODE_STEPS as f32) * 255.0).round() as u8)
});

/// Alpha stays linear.
pub fn to_linear([red, green, blue, alpha]: [u8; 4]) -> Vec4 {
    Vec3::from([red, green, blue].map(|byte| DECODED[usize::from(byte)])).extend(f32::from(alpha) / 255.0)
}

pub fn premultiplied(color: [u8; 4]) -> Vec4 {
    let linear = to_linear(color);
    (linear * linear.w).with_w(linear.w)
}

pub fn to_srgb(color: Vec4) -> [u8; 4] {
    let encode = |value: f32| ENCODED[((value * ENCODE_STEPS as f32 + 0.5) as usize).min(ENCODE_STEPS)];
    [encode(color.x), encode(color.y), encode(color.z), (color.w * 255.0 + 0.5) as u8]
}

pub fn accent() -> Vec4 {
    to_linear([ACCENT[0], ACCENT[1], ACCENT[2], 255])
}

/// Colours that stay apart however many are needed.
pub fn distinct(index: usize) -> Vec4 {
    let hue = (index as f32 * 0.618_034 + 0.08) * std::f32::consts::TAU;
    let wave = Vec3::new(hue.cos(), (hue - 2.094).cos(), (hue + 2.094).cos()) * 0.33 + 0.58;
    (wave * wave).extend(1.0)
}

/// `transparent`, a basic name, or `#rgb`, `#rrggbb` or `#rrggbbaa` with or without the `#`.
pub fn parse(text: &str) -> Result<[u8; 4]> {
    let lower = text.trim().to_lowercase();
    let digits = match lower.as_str() {
        "transparent" => "00000000",
        "black" => "000",
        "white" => "fff",
        "grey" | "gray" => "808080",
        "red" => "f00",
        "green" => "008000",
        "blue" => "00f",
        other => other.strip_prefix('#').unwrap_or(other),
    };
    let nibbles: Option<Vec<u8>> = digits.chars().map(|digit| digit.to_digit(16).map(|nibble| nibble as u8)).collect();
    let mut color = [255; 4];
    match nibbles.as_deref() {
        Some(&[red, green, blue]) => color = [red * 17, green * 17, blue * 17, 255],
        Some(nibbles) if matches!(nibbles.len(), 6 | 8) => {
            color.iter_mut().zip(nibbles.chunks(2)).for_each(|(byte, pair)| *byte = pair[0] * 16 + pair[1])
        }
        _ => return Err(error!("{text:?} is not a colour; write transparent, a name such as white, or #rrggbb")),
    }
    Ok(color)
}

/// As [`parse`] reads it.
pub fn spelled(color: [u8; 4]) -> String {
    let all = format!("#{:08x}", u32::from_be_bytes(color));
    all.strip_suffix("ff").unwrap_or(&all).to_owned()
}

pub fn of_heat(heat: f32) -> Vec4 {
    Vec4::new(1.0, 0.85, 0.1, 1.0).lerp(Vec4::new(1.0, 0.05, 0.04, 1.0), heat.sqrt())
}
