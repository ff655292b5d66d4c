//! Arithmetic on eight lanes, as a rule one joint a lane: one AVX2 register, or two of SSE or NEON.
//!
//! Everything here is `inline(always)` and free of closures: code gets the wide instructions only
//! when it is inlined into the function that `dispatch!` compiles for them.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x4, f32x8, mask32x8, prelude::*, u32x8};

pub const LANES: usize = 8;

pub type Wide<S> = f32x8<S>;
/// A quaternion for each lane.
pub type Wide4<S> = [Wide<S>; 4];

/// One number for each lane, in memory.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Row(pub [f32; LANES]);

impl Row {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> Wide<S> {
        Wide::from_slice(simd, &self.0)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, value: Wide<S>) {
        value.store_slice(&mut self.0);
    }
}

#[inline(always)]
pub fn get4<S: Simd>(simd: S, rows: &[Row; 4]) -> Wide4<S> {
    [rows[0].get(simd), rows[1].get(simd), rows[2].get(simd), rows[3].get(simd)]
}

#[inline(always)]
pub fn set4<S: Simd>(rows: &mut [Row; 4], value: &Wide4<S>) {
    for (row, value) in rows.iter_mut().zip(value) {
        row.set(*value);
    }
}

#[inline(always)]
pub fn splat4<S: Simd>(simd: S, &[x, y, z, w]: &[f32; 4]) -> Wide4<S> {
    [Wide::splat(simd, x), Wide::splat(simd, y), Wide::splat(simd, z), Wide::splat(simd, w)]
}

/// Adding zero keeps the compiler from calling `memcpy`, which at this size takes three times as long.
#[inline(always)]
pub fn copy<S: Simd>(simd: S, from: &[Row], to: &mut [Row]) {
    for (to, from) in to.iter_mut().zip(from) {
        to.set(from.get(simd) + 0.0);
    }
}

/// The lanes whose bits are set.
#[inline(always)]
pub fn mask<S: Simd>(simd: S, bits: u8) -> mask32x8<S> {
    let each = u32x8::from_slice(simd, &[1, 2, 4, 8, 16, 32, 64, 128]);
    (u32x8::splat(simd, bits.into()) & each).simd_eq(each)
}

/// Asks for the cache lines of `memory`, which will be written soon. It is only a hint.
#[inline(always)]
pub fn prefetch<S: Simd, T>(simd: S, memory: &[T]) {
    #[cfg(target_arch = "x86_64")]
    {
        fearless_simd::kernel!(
            #[inline(always)]
            fn fetch(_token: Sse2, line: *const i8) {
                core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(line);
            }
        );
        if let Some(token) = simd.level().as_sse2() {
            const LINE: usize = 64;
            for block in 0..size_of_val(memory).div_ceil(8 * LINE) {
                for line in 0..8 {
                    fetch(token, memory.as_ptr().cast::<i8>().wrapping_add((block * 8 + line) * LINE));
                }
            }
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, memory);
}

#[inline(always)]
pub fn join<S: Simd>(simd: S, low: &[f32], high: &[f32]) -> Wide<S> {
    f32x4::from_slice(simd, low).combine(f32x4::from_slice(simd, high))
}

/// Each half filled with its own element `N`.
#[inline(always)]
pub fn spread<S: Simd, const N: usize>(value: Wide<S>) -> Wide<S> {
    let (low, high) = (value[N], value[N + 4]);
    Wide::from_slice(value.simd, &[low, low, low, low, high, high, high, high])
}

/// Transposes the low halves as one 4×4 matrix, and the high halves as another.
#[inline(always)]
pub fn transpose_halves<S: Simd>([a, b, c, d]: Wide4<S>) -> Wide4<S> {
    #[inline(always)]
    fn zip<S: Simd>(a: Wide<S>, b: Wide<S>) -> (Wide<S>, Wide<S>) {
        // The compiler would split the registers, and the narrow stores that follow stall the wide loads after them.
        #[cfg(target_arch = "x86_64")]
        if let Some(token) = a.simd.level().as_avx2() {
            use core::arch::x86_64::{_mm256_unpackhi_ps, _mm256_unpacklo_ps};
            fearless_simd::kernel!(
                #[inline(always)]
                fn unpack(_token: Avx2, a: [f32; 8], b: [f32; 8]) -> [[f32; 8]; 2] {
                    let (a, b) = (bytemuck::cast(a), bytemuck::cast(b));
                    bytemuck::cast([_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b)])
                }
            );
            let [low, high] = unpack(token, a.to_array(), b.to_array());
            return (Wide::from_slice(a.simd, &low), Wide::from_slice(a.simd, &high));
        }
        let ((a_low, a_high), (b_low, b_high)) = (a.split(), b.split());
        (a_low.zip_low(b_low).combine(a_high.zip_low(b_high)), a_low.zip_high(b_low).combine(a_high.zip_high(b_high)))
    }
    let (even, odd) = (zip(a, c), zip(b, d));
    let ((first, second), (third, fourth)) = (zip(even.0, odd.0), zip(even.1, odd.1));
    [first, second, third, fourth]
}

#[inline(always)]
pub fn select4<S: Simd>(lanes: mask32x8<S>, a: &Wide4<S>, b: &Wide4<S>) -> Wide4<S> {
    [lanes.select(a[0], b[0]), lanes.select(a[1], b[1]), lanes.select(a[2], b[2]), lanes.select(a[3], b[3])]
}

#[inline(always)]
pub fn dot<S: Simd>(a: &Wide4<S>, b: &Wide4<S>) -> Wide<S> {
    a[0].mul_add(b[0], a[1] * b[1]) + a[2].mul_add(b[2], a[3] * b[3])
}

#[inline(always)]
pub fn scale<S: Simd>(a: &Wide4<S>, by: Wide<S>) -> Wide4<S> {
    [a[0] * by, a[1] * by, a[2] * by, a[3] * by]
}

/// `a · by + b`
#[inline(always)]
pub fn scale_add<S: Simd>(a: &Wide4<S>, by: Wide<S>, b: &Wide4<S>) -> Wide4<S> {
    [a[0].mul_add(by, b[0]), a[1].mul_add(by, b[1]), a[2].mul_add(by, b[2]), a[3].mul_add(by, b[3])]
}

#[inline(always)]
pub fn subtract<S: Simd>(a: &Wide4<S>, b: &Wide4<S>) -> Wide4<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]]
}

#[inline(always)]
pub fn lerp<S: Simd>(a: &Wide4<S>, b: &Wide4<S>, t: Wide<S>) -> Wide4<S> {
    scale_add::<S>(&subtract::<S>(b, a), t, a)
}

#[inline(always)]
pub fn normalize<S: Simd>(q: &Wide4<S>) -> Wide4<S> {
    scale::<S>(q, dot::<S>(q, q).max(f32::MIN_POSITIVE).sqrt().recip())
}

/// [`normalize`] for a length within 0.2% of 1, by the series of 1/√x: no root and no division.
#[inline(always)]
pub fn renormalize<S: Simd>(q: &Wide4<S>) -> Wide4<S> {
    let excess = dot::<S>(q, q) - 1.0;
    scale::<S>(q, excess.mul_add(0.375, -0.5).mul_add(excess, 1.0))
}

/// `b` or `−b`, whichever is on the shorter arc from `a`.
#[inline(always)]
pub fn nearer<S: Simd>(simd: S, a: &Wide4<S>, b: &Wide4<S>) -> Wide4<S> {
    scale::<S>(b, Wide::<S>::splat(simd, 1.0).copysign(dot::<S>(a, b)))
}

/// Slerp between quaternions on the same half of the sphere, within 0.003°: with 8 terms at any angle, and with 3
/// where their dot product is 0.9 or more.
///
/// Sums the series of `sin(tθ) / sin θ` in `cos θ − 1`, with the eighth term enlarged to stand in for
/// the tail (Eberly, "A Fast and Accurate Algorithm for Computing SLERP").
#[inline(always)]
pub fn slerp<S: Simd, const TERMS: usize>(simd: S, a: &Wide4<S>, b: &Wide4<S>, t: Wide<S>) -> Wide4<S> {
    const TAIL: f32 = 1.852_981;
    let one = Wide::<S>::splat(simd, 1.0);
    let (offset, rest) = (dot::<S>(a, b) - one, one - t);
    let (mut weight_a, mut weight_b) = (one, one);
    for term in (1..=TERMS).rev() {
        let (n, tail) = (term as f32, if term == 8 { TAIL } else { 1.0 });
        let (u, v) = (tail / (n * (2.0 * n + 1.0)), tail * n / (2.0 * n + 1.0));
        weight_a = ((rest * rest).mul_sub(u, v) * offset).mul_add(weight_a, one);
        weight_b = ((t * t).mul_sub(u, v) * offset).mul_add(weight_b, one);
    }
    renormalize::<S>(&scale_add::<S>(a, weight_a * rest, &scale::<S>(b, weight_b * t)))
}

/// The quaternion product `a · b`.
#[inline(always)]
pub fn multiply<S: Simd>(a: &Wide4<S>, b: &Wide4<S>) -> Wide4<S> {
    let ([ax, ay, az, aw], [bx, by, bz, bw]) = (*a, *b);
    [
        aw.mul_add(bx, ax * bw) + ay.mul_sub(bz, az * by),
        aw.mul_add(by, ay * bw) + az.mul_sub(bx, ax * bz),
        aw.mul_add(bz, az * bw) + ax.mul_sub(by, ay * bx),
        aw.mul_sub(bw, ax * bx) - ay.mul_add(by, az * bz),
    ]
}
