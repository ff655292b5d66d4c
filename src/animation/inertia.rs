//! The offset of an inertial fade: how far the old pose was from the new one, dying away.

use std::f32::consts::{PI, TAU};

use fearless_simd::prelude::*;
use glam::{DVec2, Quat, Vec3};

use super::Play;
use super::lanes::{self, LANES, Row, Wide, Wide4};

/// Seconds over which the speed of the offset is measured.
pub const PROBE: f64 = 1.0 / 60.0;
/// An offset below this cannot be seen, and is not kept.
const NOTHING: f32 = 1e-5;
/// The most that the cubic gives of the offset's speed times the fade.
const PEAK: f32 = 4.0 / 27.0;

/// Each offset is a pair: its value at the start, and its speed then times the length of the fade.
#[derive(Debug)]
pub struct Inertia {
    /// Three pairs for the rotation vectors of each group of joints, and then one for each other row.
    pairs: Vec<[Row; 2]>,
    /// The first row of each group that has an offset, and then the other rows that have one.
    places: Vec<u32>,
    groups: usize,
    /// Whether a joint may be more than half a turn off, where the series of the sine does not hold.
    is_wild: bool,
    /// What the offset moves the character by, for root motion to take out again.
    shift: [DVec2; 2],
}

/// A layer's pose and how far that stands from its spot, at the start of a fade and [`PROBE`] later.
pub type Probes = [(Vec<Row>, DVec2); 2];

impl Inertia {
    pub fn between(old: &Probes, new: &Probes, seconds: f64, rotation_rows: usize) -> Self {
        let probes = seconds / PROBE;
        let [shift, later_shift] = [0, 1].map(|probe| old[probe].1 - new[probe].1);
        let mut inertia = Self {
            pairs: Vec::new(),
            places: Vec::new(),
            groups: 0,
            is_wild: false,
            shift: [shift, (later_shift - shift) * probes],
        };
        for first in (0..rotation_rows).step_by(4) {
            let mut rows = [[Row::default(); 2]; 3];
            let mut most = 0.0_f32;
            for lane in 0..LANES {
                let [start, later] =
                    [0, 1].map(|probe| turn_between(&old[probe].0[first..], &new[probe].0[first..], lane));
                // Past half a turn the shorter arc changes sides, which is no motion.
                let other_side = later - later.normalize_or_zero() * TAU;
                let later = if other_side.distance(start) < later.distance(start) { other_side } else { later };
                let swing = (later - start) * probes as f32;
                for (axis, pair) in rows.iter_mut().enumerate() {
                    pair[0].0[lane] = start[axis];
                    pair[1].0[lane] = swing[axis];
                }
                most = most.max(start.length() + PEAK * swing.length());
            }
            inertia.is_wild |= most > PI;
            if most > NOTHING {
                inertia.places.push(first as u32);
                inertia.pairs.extend(rows);
            }
        }
        inertia.groups = inertia.places.len();
        for row in rotation_rows..old[0].0.len() {
            let [start, later]: [[f32; LANES]; 2] =
                [0, 1].map(|probe| std::array::from_fn(|lane| old[probe].0[row].0[lane] - new[probe].0[row].0[lane]));
            let swing = std::array::from_fn(|lane| (later[lane] - start[lane]) * probes as f32);
            if start.iter().chain(&later).any(|number| number.abs() > NOTHING) {
                inertia.places.push(row as u32);
                inertia.pairs.push([Row(start), Row(swing)]);
            }
        }
        inertia
    }

    /// The shares of an offset's value and of its speed.
    #[inline(always)]
    fn shares(play: &Play, time: f64) -> [f32; 2] {
        let done = ((time - play.at) / play.inertia) as f32;
        let left = (1.0 - done) * (1.0 - done);
        [left * (1.0 + 2.0 * done), left * done]
    }

    pub fn shift(&self, play: &Play, time: f64) -> DVec2 {
        let [of_start, of_swing] = Self::shares(play, time).map(f64::from);
        self.shift[0] * of_start + self.shift[1] * of_swing
    }

    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, play: &Play, time: f64, pose: &mut [Row]) {
        let shares = Self::shares(play, time);
        let (of_start, of_swing) = (Wide::splat(simd, shares[0]), Wide::splat(simd, shares[1]));
        let (firsts, others) = self.places.split_at(self.groups);
        let (turning, sliding) = self.pairs.split_at(3 * self.groups);
        for (&first, [x, y, z]) in firsts.iter().zip(turning.as_chunks().0) {
            let vector = [
                x[0].get(simd).mul_add(of_start, x[1].get(simd) * of_swing),
                y[0].get(simd).mul_add(of_start, y[1].get(simd) * of_swing),
                z[0].get(simd).mul_add(of_start, z[1].get(simd) * of_swing),
            ];
            let turn = if self.is_wild { lanes::get4(simd, &turn_by_lanes(vector)) } else { turn_of(simd, vector) };
            let rows = &mut pose.as_chunks_mut().0[first as usize / 4];
            lanes::set4(rows, &lanes::multiply(&turn, &lanes::get4(simd, rows)));
        }
        for (&row, [start, swing]) in others.iter().zip(sliding) {
            let row = &mut pose[row as usize];
            row.set(start.get(simd).mul_add(of_start, swing.get(simd).mul_add(of_swing, row.get(simd))));
        }
    }

    /// The offset as a pose of its own, for a layer that has others below it.
    #[inline(always)]
    pub fn fill<S: Simd>(&self, simd: S, play: &Play, time: f64, pose: &mut [Row], rotation_rows: usize) {
        pose.fill(Row::default());
        pose[..rotation_rows].iter_mut().skip(3).step_by(4).for_each(|row| *row = Row([1.0; LANES]));
        self.apply(simd, play, time, pose);
    }
}

/// The rotation vector of `old · new⁻¹` in one lane, by the shorter arc.
fn turn_between(old: &[Row], new: &[Row], lane: usize) -> Vec3 {
    let [old, new] = [old, new].map(|rows| Quat::from_array([0, 1, 2, 3].map(|row| rows[row].0[lane])));
    let turn = old * new.conjugate();
    let (axis, sine) = turn.xyz().normalize_and_length();
    if sine > 0.0 { axis * 2.0 * sine.atan2(turn.w.abs()) * turn.w.signum() } else { Vec3::ZERO }
}

/// The quaternions of rotation vectors up to half a turn, within 0.003°.
#[inline(always)]
fn turn_of<S: Simd>(simd: S, [x, y, z]: [Wide<S>; 3]) -> Wide4<S> {
    // The series of sin(θ/2)/θ and of cos(θ/2), in θ².
    const SINE: [f32; 5] = [1.0 / 185_794_560.0, -1.0 / 645_120.0, 1.0 / 3840.0, -1.0 / 48.0, 0.5];
    const COSINE: [f32; 5] = [1.0 / 10_321_920.0, -1.0 / 46_080.0, 1.0 / 384.0, -0.125, 1.0];
    let square = x.mul_add(x, y.mul_add(y, z * z));
    let sine = series(simd, SINE, square);
    [x * sine, y * sine, z * sine, series(simd, COSINE, square)]
}

/// In two halves that the processor works on at once.
#[inline(always)]
fn series<S: Simd>(simd: S, [a, b, c, d, e]: [f32; 5], x: Wide<S>) -> Wide<S> {
    let square = x * x;
    square.mul_add(a, x.mul_add(b, c)).mul_add(square, Wide::splat(simd, d).mul_add(x, e))
}

#[cold]
fn turn_by_lanes<S: Simd>(vector: [Wide<S>; 3]) -> [Row; 4] {
    let mut rows = [Row::default(); 4];
    for lane in 0..LANES {
        let turn = Quat::from_scaled_axis(Vec3::from(vector.map(|axis| axis[lane])));
        rows.iter_mut().zip(turn.to_array()).for_each(|(row, number)| row.0[lane] = number);
    }
    rows
}
