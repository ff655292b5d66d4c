//! Arithmetic on vector lanes, one character a lane.
//!
//! Everything here is `inline(always)` and free of closures: code gets the wide instructions only
//! when it is inlined into the function that `dispatch!` compiles for them.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x4, prelude::*};
use glam::Vec4;

/// The lanes of the widest instruction set, AVX-512.
pub const MAX_LANES: usize = 16;

/// One number for each character.
pub type Wide<S> = <S as Simd>::f32s;
/// A vector or quaternion for each character.
pub type Wide4<S> = [Wide<S>; 4];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([f32; 16]);

/// Rows of one number a lane, aligned for the widest loads.
#[derive(Clone)]
pub struct LaneBuffer(Vec<CacheLine>);

impl LaneBuffer {
    pub fn new(rows: usize, lanes: usize) -> Self {
        Self(vec![CacheLine::zeroed(); (rows * lanes).div_ceil(16)])
    }

    #[inline(always)]
    pub fn numbers(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn numbers_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Call first in a kernel. It makes the compiler align the stack, without which a spilled vector may
/// straddle two pages: that made one run in a few up to twice as slow.
#[inline(always)]
pub fn align_stack() {
    std::hint::black_box(&mut CacheLine::zeroed());
}

/// Asks for the cache lines of `memory`, which will be written soon. It is only a hint.
#[inline(always)]
pub fn prefetch<S: Simd, T>(simd: S, memory: &[T]) {
    #[cfg(target_arch = "x86_64")]
    {
        fearless_simd::kernel!(
            #[inline(always)]
            fn fetch(_token: Sse2, line: *const i8) {
                core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T1 }>(line);
            }
        );
        if let Some(token) = simd.level().as_sse2() {
            for offset in (0..size_of_val(memory)).step_by(size_of::<CacheLine>()) {
                fetch(token, memory.as_ptr().cast::<i8>().wrapping_add(offset));
            }
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, memory);
}

/// Reads the `index`th group of `N` rows.
#[inline(always)]
pub fn load<S: Simd, const N: usize>(simd: S, numbers: &[f32], index: usize) -> [Wide<S>; N] {
    let lanes = Wide::<S>::LEN;
    let group = &numbers[index * N * lanes..][..N * lanes];
    let mut rows = [Wide::<S>::splat(simd, 0.0); N];
    for (at, row) in rows.iter_mut().enumerate() {
        *row = Wide::<S>::from_slice(simd, &group[at * lanes..][..lanes]);
    }
    rows
}

#[inline(always)]
pub fn store<S: Simd, const N: usize>(rows: &[Wide<S>; N], numbers: &mut [f32], index: usize) {
    let lanes = Wide::<S>::LEN;
    let group = &mut numbers[index * N * lanes..][..N * lanes];
    for (at, row) in rows.iter().enumerate() {
        row.store_slice(&mut group[at * lanes..][..lanes]);
    }
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: &Vec4) -> Wide4<S> {
    let [x, y, z, w] = *value.as_ref();
    [Wide::<S>::splat(simd, x), Wide::<S>::splat(simd, y), Wide::<S>::splat(simd, z), Wide::<S>::splat(simd, w)]
}

/// Turns one vector a lane into one row a component.
#[inline(always)]
pub fn from_vectors<S: Simd>(simd: S, vectors: &[[f32; 4]; MAX_LANES]) -> Wide4<S> {
    let mut rows = [Wide::<S>::splat(simd, 0.0); 4];
    for block in 0..Wide::<S>::LEN / 4 {
        let components = f32x4::load_four_interleaved(simd, vectors[block * 4..][..4].as_flattened());
        for (row, component) in rows.iter_mut().zip(components) {
            component.store_slice(&mut row.as_mut_slice()[block * 4..][..4]);
        }
    }
    rows
}

/// The inverse of [`from_vectors`].
#[inline(always)]
pub fn to_vectors<S: Simd>(simd: S, rows: &[Wide<S>]) -> [[f32; 4]; MAX_LANES] {
    let mut vectors = [[0.0; 4]; MAX_LANES];
    for block in 0..Wide::<S>::LEN / 4 {
        let mut components = [f32x4::splat(simd, 0.0); 4];
        for (component, row) in components.iter_mut().zip(rows) {
            *component = f32x4::from_slice(simd, &row.as_slice()[block * 4..][..4]);
        }
        f32x4::store_four_interleaved(components, vectors[block * 4..][..4].as_flattened_mut());
    }
    vectors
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

/// Slerp between quaternions on the same half of the sphere, within 0.003°.
///
/// Sums the series of `sin(tθ) / sin θ` in `cos θ − 1`, with the last term enlarged to stand in for
/// the tail (Eberly, "A Fast and Accurate Algorithm for Computing SLERP").
#[inline(always)]
pub fn slerp<S: Simd>(simd: S, a: &Wide4<S>, b: &Wide4<S>, t: Wide<S>) -> Wide4<S> {
    const TERMS: usize = 8;
    const TAIL: f32 = 1.852_981;
    let one = Wide::<S>::splat(simd, 1.0);
    let (offset, rest) = (dot::<S>(a, b) - one, one - t);
    let (mut weight_a, mut weight_b) = (one, one);
    for term in (1..=TERMS).rev() {
        let (n, tail) = (term as f32, if term == TERMS { TAIL } else { 1.0 });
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
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    ]
}
