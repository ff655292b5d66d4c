//! Samples a clip: two frames of keys, read in order.

use fearless_simd::prelude::*;

use super::lanes::{self, Row, Wide, Wide4};
use super::playable::Sheet;
use super::{Clip, Interpolation, Skeleton};

/// Fills `pose` with the clip's channels, and the others with the rest pose.
#[inline(always)]
pub fn sample<S: Simd>(simd: S, clip: &Clip, skeleton: &Skeleton, time: f32, pose: &mut [Row]) {
    let playable = clip.playable(skeleton);
    lanes::copy(simd, &playable.base, pose);
    for sheet in &playable.sheets {
        let cursor = sheet.timeline.seek(time);
        let width = sheet.turning.len() * 4 + sheet.sliding.len();
        match sheet.interpolation {
            Interpolation::Linear => {
                let (from, to) = sheet.keys[cursor.key * width..][..2 * width].split_at(width);
                add_linear(simd, sheet, from, to, cursor.fraction, pose);
            }
            Interpolation::Step => add_weighted(simd, sheet, &sheet.keys[cursor.held * width..][..width], [1.0], pose),
            Interpolation::Cubic => {
                let (t, rest) = (cursor.fraction, 1.0 - cursor.fraction);
                let (eased, bulge) = (t * t * (3.0 - 2.0 * t), t * rest * cursor.span);
                // A value and its out-tangent, then the next in-tangent and value.
                let weights = [1.0 - eased, bulge * rest, -bulge * t, eased];
                add_weighted(simd, sheet, &sheet.keys[(cursor.key * 3 + 1) * width..][..4 * width], weights, pose);
            }
        }
    }
    for (track, cells) in &playable.loose {
        cells.write(pose, clip.nth_track(*track).sample(time));
    }
}

/// A sheet's empty lanes hold zeros, as the pose does in its full ones, so adding needs no mask.
#[inline(always)]
fn add_rotations<S: Simd>(simd: S, rotations: &Wide4<S>, group: u32, pose: &mut [Row]) {
    for (row, rotation) in pose.as_chunks_mut::<4>().0[group as usize].iter_mut().zip(rotations) {
        row.set(row.get(simd) + *rotation);
    }
}

#[inline(always)]
fn add_linear<S: Simd>(simd: S, sheet: &Sheet, from: &[Row], to: &[Row], fraction: f32, pose: &mut [Row]) {
    let t = Wide::splat(simd, fraction);
    for ((&(group, turn), from), to) in sheet.turning.iter().zip(from.as_chunks().0).zip(to.as_chunks().0) {
        let rotations = turn.apply(simd, &lanes::get4(simd, from), &lanes::get4(simd, to), t);
        add_rotations(simd, &rotations, group, pose);
    }
    let first = sheet.turning.len() * 4;
    for ((&row, from), to) in sheet.sliding.iter().zip(&from[first..]).zip(&to[first..]) {
        let (row, from) = (&mut pose[row as usize], from.get(simd));
        row.set(row.get(simd) + (to.get(simd) - from).mul_add(t, from));
    }
}

/// `frames` has one frame for each of the weights.
#[inline(always)]
fn add_weighted<S: Simd, const N: usize>(simd: S, sheet: &Sheet, frames: &[Row], weights: [f32; N], pose: &mut [Row]) {
    #[inline(always)]
    fn sum<S: Simd, const N: usize>(simd: S, frames: &[Row], weights: [f32; N], column: usize) -> Wide<S> {
        let mut sum = frames[column].get(simd) * weights[0];
        for (frame, &weight) in weights.iter().enumerate().skip(1) {
            sum = frames[frame * (frames.len() / N) + column].get(simd).mul_add(weight, sum);
        }
        sum
    }
    for (index, &(group, _)) in sheet.turning.iter().enumerate() {
        let mut rotations = [Wide::splat(simd, 0.0); 4];
        for (component, rotation) in rotations.iter_mut().enumerate() {
            *rotation = sum(simd, frames, weights, index * 4 + component);
        }
        add_rotations(simd, &if N == 1 { rotations } else { lanes::normalize(&rotations) }, group, pose);
    }
    for (index, &row) in sheet.sliding.iter().enumerate() {
        let row = &mut pose[row as usize];
        row.set(row.get(simd) + sum(simd, frames, weights, sheet.turning.len() * 4 + index));
    }
}
