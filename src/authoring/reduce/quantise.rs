//! Rounds numbers as meshopt's filters store them. A step is the spacing that is wanted; what is used may be finer.

use glam::Vec4;

use crate::animation::Track;

const LARGEST_MANTISSA: f32 = 8_388_607.0;

/// A whole number of 24 bits below a power of two in the top byte.
pub fn exponential(value: f32, step: f32) -> u32 {
    let needed = (value.abs() / LARGEST_MANTISSA).log2().ceil();
    let exponent = step.log2().floor().max(needed).clamp(-100.0, 100.0);
    let mantissa = (value / exponent.exp2()).round().clamp(-LARGEST_MANTISSA, LARGEST_MANTISSA);
    ((exponent as i32) << 24 | (mantissa as i32 & 0xff_ffff)) as u32
}

pub fn rounded(value: f32, step: f32) -> f32 {
    let stored = exponential(value, step) as i32;
    (stored << 8 >> 8) as f32 * ((stored >> 24) as f32).exp2()
}

/// Three components of each rotation, and which is left out. `step` is in radians.
pub fn quaternions(rotations: &[[f32; 4]], step: f32) -> Vec<[i16; 4]> {
    // The components span √2, and an angle is twice their change.
    let bits = (2.0 * std::f32::consts::SQRT_2 / step).log2().ceil().clamp(8.0, 16.0);
    meshopt::encode_filter_quat(rotations, bits as i32)
}

/// What a player will read.
pub fn as_stored(track: &Track, step: f32) -> Track<'static> {
    let values = if track.channel.is_rotation() {
        let mut stored = quaternions(&track.values.iter().map(Vec4::to_array).collect::<Vec<_>>(), step);
        meshopt::decode_filter_quat(&mut stored);
        stored.into_iter().map(|rotation| Vec4::from(rotation.map(f32::from)) / 32767.0).collect()
    } else {
        track.values.iter().map(|value| value.map(|number| rounded(number, step))).collect()
    };
    Track::new(track.channel, track.interpolation, track.times.to_vec(), values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_goes_to_the_nearest_power_of_two_step_and_a_large_one_still_fits() {
        assert_eq!([0.3, -0.3, 1e9].map(|value| rounded(value, 0.2)), [0.25, -0.25, 1e9]);
        let mut stored = [[exponential(-5.3, 0.5)]];
        meshopt::decode_filter_exp(&mut stored);
        assert_eq!(f32::from_bits(stored[0][0]), -5.5);
    }
}
