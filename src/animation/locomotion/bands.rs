//! Polar gradient bands (Johansen 2009): the weights of samples that are laid out by direction and speed.

use std::f32::consts::{PI, TAU};

/// How much a radian counts beside a relative change of speed.
const DIRECTION_WEIGHT: f32 = 2.0;
/// The heaviest sample keeps this much before the weights are scaled, even where all bands have run out.
const LEAST_LEAD: f32 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Polar {
    angle: f32,
    radius: f32,
}

impl Polar {
    /// `unit` is the distance that counts as 1, so that single precision serves any scale.
    pub fn new([x, y]: [f64; 2], unit: f64) -> Self {
        Self { angle: x.atan2(y) as f32, radius: (x.hypot(y) / unit).min(1e6) as f32 }
    }
}

/// From −π to π, for an angle within a turn of that.
fn wrapped(angle: f32) -> f32 {
    if angle.abs() > PI { angle - TAU.copysign(angle) } else { angle }
}

/// Fills `weights`, which then sum to 1.
pub fn weigh(samples: &[Polar], point: Polar, weights: &mut [f32]) {
    // With no sample at the origin, direction has to count for less near it, or crossing it would be a jump.
    let innermost = samples.iter().map(|sample| sample.radius).fold(f32::INFINITY, f32::min);
    let certainty = if innermost > 0.0 { (point.radius / innermost).min(1.0) } else { 1.0 };
    let mut lead = f32::NEG_INFINITY;
    for (index, (weight, sample)) in weights.iter_mut().zip(samples).enumerate() {
        let hopeless = (lead - LEAST_LEAD).min(0.0);
        *weight = 1.0;
        for other in samples[..index].iter().chain(&samples[index + 1..]) {
            *weight = weight.min(band(*sample, *other, point, certainty));
            if *weight < hopeless {
                break;
            }
        }
        lead = lead.max(*weight);
    }
    let lift = (LEAST_LEAD - lead).max(0.0);
    weights.iter_mut().for_each(|weight| *weight = if *weight + lift > 1e-5 { *weight + lift } else { 0.0 });
    let total: f32 = weights.iter().sum();
    let even = (weights.len() as f32).recip();
    weights.iter_mut().for_each(|weight| *weight = if total.is_normal() { *weight / total } else { even });
}

/// 1 at `sample` and 0 at `other`.
fn band(sample: Polar, other: Polar, point: Polar, certainty: f32) -> f32 {
    let mean = sample.radius.midpoint(other.radius);
    let (outwards, point_outwards) = ((other.radius - sample.radius) / mean, (point.radius - sample.radius) / mean);
    let apart = if sample.radius == 0.0 || other.radius == 0.0 { 0.0 } else { wrapped(other.angle - sample.angle) };
    let mut from_middle = wrapped(wrapped(point.angle - sample.angle) - apart / 2.0);
    // Opposite the pair, the angle would jump from π to −π. It runs back along a slope instead.
    let half = apart.abs() / 2.0;
    if from_middle.abs() > PI - half {
        from_middle = ((PI - half) * (PI - from_middle.abs()) / half).copysign(from_middle);
    }
    let (around, point_around) = (DIRECTION_WEIGHT * apart, DIRECTION_WEIGHT * (apart / 2.0 + from_middle * certainty));
    1.0 - (outwards * point_outwards + around * point_around) / (outwards * outwards + around * around)
}
