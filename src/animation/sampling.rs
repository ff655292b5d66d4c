//! Samples one track at a different time in each lane.

use fearless_simd::prelude::*;
use glam::Vec4;

use super::Clip;
use super::clip::{Curve, PackedTrack, Timeline};
use super::lanes::{self, MAX_LANES, Wide, Wide4};

/// Where each lane stands on one timeline: `fraction` of the way from `key` to the next.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    key: [u32; MAX_LANES],
    fraction: [f32; MAX_LANES],
    /// Seconds between the two keys.
    span: [f32; MAX_LANES],
    /// The key that a step curve shows: unlike `key`, it reaches the last one.
    held: [u32; MAX_LANES],
}

impl Cursor {
    /// `timeline` has at least two keys: a track with one is constant.
    #[inline(always)]
    pub fn seek(&mut self, timeline: &Timeline, lane: usize, time: f32) {
        let times = &*timeline.times;
        let last_span = times.len() - 2;
        let key = match timeline.rate {
            Some(rate) => {
                // Stored times are rounded, so the guess may be one off.
                let guess = (((time - times[0]) * rate) as u32 as usize).min(last_span);
                (guess + usize::from(time >= times[guess + 1])).saturating_sub(usize::from(time < times[guess]))
            }
            None => times.partition_point(|&key_time| key_time <= time).saturating_sub(1),
        };
        self.held[lane] = key as u32;
        let key = key.min(last_span);
        let (from, to) = (times[key], times[key + 1]);
        self.key[lane] = key as u32;
        self.span[lane] = to - from;
        self.fraction[lane] = if time >= to { 1.0 } else { ((time - from) / (to - from)).max(0.0) };
    }
}

/// Lane `i` gets `values[keys[i] · stride + offset]`.
#[inline(always)]
fn gather<S: Simd>(simd: S, values: &[Vec4], keys: &[u32; MAX_LANES], stride: usize, offset: usize) -> Wide4<S> {
    let mut vectors = [[0.0; 4]; MAX_LANES];
    for (vector, &key) in vectors.iter_mut().zip(keys).take(Wide::<S>::LEN) {
        *vector = *values[key as usize * stride + offset].as_ref();
    }
    lanes::from_vectors(simd, &vectors)
}

/// Each lane's key and the next, for one bounds check a lane.
#[inline(always)]
fn gather_pairs<S: Simd>(simd: S, values: &[Vec4], keys: &[u32; MAX_LANES]) -> (Wide4<S>, Wide4<S>) {
    let (mut from, mut to) = ([[0.0; 4]; MAX_LANES], [[0.0; 4]; MAX_LANES]);
    for lane in 0..Wide::<S>::LEN {
        let key = keys[lane] as usize;
        to[lane] = *values[key + 1].as_ref();
        from[lane] = *values[key].as_ref();
    }
    (lanes::from_vectors(simd, &from), lanes::from_vectors(simd, &to))
}

/// `cursors` has one entry for each timeline of the clip, set for every lane.
#[inline(always)]
pub fn sample<S: Simd>(simd: S, clip: &Clip, track: &PackedTrack, cursors: &[Cursor]) -> Wide4<S> {
    let values = clip.values_from(track);
    if track.curve == Curve::Constant {
        return lanes::splat(simd, &values[0]);
    }
    let cursor = &cursors[track.timeline as usize];
    let t = Wide::<S>::from_slice(simd, &cursor.fraction[..Wide::<S>::LEN]);
    match track.curve {
        Curve::Constant | Curve::Step => gather(simd, values, &cursor.held, 1, 0),
        Curve::Cubic => {
            let value = hermite(simd, values, cursor, t);
            if track.channel.is_rotation() { lanes::normalize::<S>(&value) } else { value }
        }
        Curve::Lerp | Curve::Nlerp | Curve::Slerp => {
            let (from, to) = gather_pairs(simd, values, &cursor.key);
            match track.curve {
                Curve::Slerp => lanes::slerp(simd, &from, &to, t),
                Curve::Nlerp => lanes::renormalize::<S>(&lanes::lerp::<S>(&from, &to, t)),
                _ => lanes::lerp::<S>(&from, &to, t),
            }
        }
    }
}

#[inline(always)]
fn hermite<S: Simd>(simd: S, values: &[Vec4], cursor: &Cursor, t: Wide<S>) -> Wide4<S> {
    let (from, leaving) = (gather(simd, values, &cursor.key, 3, 1), gather(simd, values, &cursor.key, 3, 2));
    let (arriving, to) = (gather(simd, values, &cursor.key, 3, 3), gather(simd, values, &cursor.key, 3, 4));
    let rest = -t + 1.0;
    let bulge = t * rest * Wide::<S>::from_slice(simd, &cursor.span[..Wide::<S>::LEN]);
    let eased = lanes::lerp::<S>(&from, &to, t * t * t.mul_add(-2.0, 3.0));
    lanes::scale_add::<S>(&leaving, bulge * rest, &lanes::scale_add::<S>(&arriving, -bulge * t, &eased))
}
