//! From the bone palette to the world palette, and from that to the skin palette.
//!
//! Both multiply two joints at once, with one row of either's matrix in each half of a register.

use fearless_simd::prelude::*;
use glam::Mat4;

use super::Skeleton;
use super::lanes::{self, Row, Wide, Wide4};

/// The top three rows of a matrix that acts on column vectors: `x' = dot(rows[0], [x, y, z, 1])`.
pub type SkinMatrix = [[f32; 4]; 3];

pub fn to_skin_matrix(matrix: &Mat4) -> SkinMatrix {
    [0, 1, 2].map(|row| matrix.row(row).to_array())
}

pub fn to_mat4(rows: &SkinMatrix) -> Mat4 {
    Mat4::from_cols_array_2d(&[rows[0], rows[1], rows[2], [0.0, 0.0, 0.0, 1.0]]).transpose()
}

/// One entry of a skin palette.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub node: usize,
    pub inverse_bind: SkinMatrix,
}

/// The entries of a skin palette. It derefs to them.
#[derive(Clone, Debug)]
pub struct Bindings {
    list: Vec<Binding>,
    /// For each two entries, where their nodes' world matrices start.
    starts: Vec<[u32; 2]>,
    inverse_binds: Vec<[Row; 3]>,
}

impl Bindings {
    pub fn new(skeleton: &Skeleton, list: Vec<Binding>) -> Self {
        let pairs = || list.chunks(2).map(|pair| [pair[0], pair[pair.len() - 1]]);
        let joined =
            |[a, b]: [Binding; 2]| [0, 1, 2].map(|row| Row(bytemuck::cast([a.inverse_bind[row], b.inverse_bind[row]])));
        Self {
            starts: pairs().map(|pair| pair.map(|binding| skeleton.layout.matrix_start(binding.node) as u32)).collect(),
            inverse_binds: pairs().map(joined).collect(),
            list,
        }
    }
}

impl std::ops::Deref for Bindings {
    type Target = [Binding];

    fn deref(&self) -> &[Binding] {
        &self.list
    }
}

/// Every node's matrix, in the order of the layout's pairs.
#[derive(Clone, Debug, Default)]
pub struct World(Vec<[Row; 3]>);

/// The rows of two matrices.
type Pair<S> = [Wide<S>; 3];

impl World {
    /// Makes room for this skeleton.
    #[inline(always)]
    pub fn fit(&mut self, skeleton: &Skeleton) {
        self.0.resize(skeleton.layout.groups * 4, Default::default());
    }

    pub fn matrix(&self, skeleton: &Skeleton, node: usize) -> Mat4 {
        let halves = self.numbers()[skeleton.layout.matrix_start(node)..].as_chunks().0;
        to_mat4(&[halves[0], halves[2], halves[4]])
    }

    #[inline(always)]
    fn numbers(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub(super) fn prefetch<S: Simd>(&self, simd: S) {
        lanes::prefetch(simd, &self.0);
    }

    /// Each override applies in its node's own axes, in the order given.
    #[inline(always)]
    pub(super) fn fill<S: Simd>(
        &mut self,
        simd: S,
        skeleton: &Skeleton,
        pose: &[Row],
        placement: &SkinMatrix,
        overrides: &[(usize, SkinMatrix)],
    ) {
        let layout = &skeleton.layout;
        let (translations, scales) = (&pose[layout.groups * 4..], &pose[layout.groups * 7..]);
        let groups = pose.as_chunks().0.iter().zip(translations.as_chunks().0).zip(scales.as_chunks().0);
        for (pairs, ((rotation, translation), scale)) in self.0.as_chunks_mut().0.iter_mut().zip(groups) {
            local_matrices(simd, translation, rotation, scale, pairs);
        }
        for (node, by) in overrides {
            self.apply_override(skeleton, *node, by);
        }
        let ([x, y, z], pairs) = (placement, &mut self.0[..=layout.parents.len()]);
        put_under(simd, &mut pairs[0], &[lanes::join(simd, x, x), lanes::join(simd, y, y), lanes::join(simd, z, z)]);
        for (pair, parents) in layout.parents.iter().enumerate() {
            let parents = gather(simd, bytemuck::cast_slice(pairs), parents);
            put_under(simd, &mut pairs[pair + 1], &parents);
        }
    }

    fn apply_override(&mut self, skeleton: &Skeleton, node: usize, by: &SkinMatrix) {
        let rows = to_skin_matrix(&(self.matrix(skeleton, node) * to_mat4(by)));
        let halves =
            bytemuck::cast_slice_mut::<_, f32>(&mut self.0)[skeleton.layout.matrix_start(node)..].as_chunks_mut().0;
        [halves[0], halves[2], halves[4]] = rows;
    }

    /// `palette` has one entry for each binding.
    #[inline(always)]
    pub(super) fn skin<S: Simd>(&self, simd: S, bindings: &Bindings, palette: &mut [SkinMatrix]) {
        let (numbers, (twos, odd)) = (self.numbers(), palette.as_chunks_mut::<2>());
        let mut sources = bindings.starts.iter().zip(&bindings.inverse_binds);
        for ([first, second], (nodes, inverse_binds)) in twos.iter_mut().zip(&mut sources) {
            let product = multiply(simd, &gather(simd, numbers, nodes), inverse_binds);
            for row in 0..3 {
                let (low, high) = product[row].split();
                low.store_slice(&mut first[row]);
                high.store_slice(&mut second[row]);
            }
        }
        if let ([last], Some((nodes, inverse_binds))) = (odd, sources.next()) {
            let product = multiply(simd, &gather(simd, numbers, nodes), inverse_binds);
            for row in 0..3 {
                product[row].split().0.store_slice(&mut last[row]);
            }
        }
    }
}

#[inline(always)]
fn local_matrices<S: Simd>(
    simd: S,
    translation: &[Row; 3],
    rotation: &[Row; 4],
    scale: &[Row; 3],
    pairs: &mut [[Row; 3]; 4],
) {
    let rows = local_rows(simd, translation, rotation, scale);
    for row in 0..3 {
        let numbers = lanes::transpose_halves(rows[row]);
        for pair in 0..4 {
            pairs[pair][row].set(numbers[pair]);
        }
    }
}

/// The rows of `T · R · S` in every lane.
#[inline(always)]
pub(super) fn local_rows<S: Simd>(
    simd: S,
    translation: &[Row; 3],
    rotation: &[Row; 4],
    scale: &[Row; 3],
) -> [Wide4<S>; 3] {
    let [x, y, z, w] = lanes::get4(simd, rotation);
    let (sx, sy, sz) = (scale[0].get(simd), scale[1].get(simd), scale[2].get(simd));
    let (x2, y2, z2) = (x + x, y + y, z + z);
    let (wx, wy, wz) = (w * x2, w * y2, w * z2);
    let (less_x, less_y) = ((-x).mul_add(x2, 1.0), (-y).mul_add(y2, 1.0));
    [
        [(-z).mul_add(z2, less_y) * sx, x.mul_sub(y2, wz) * sy, x.mul_add(z2, wy) * sz, translation[0].get(simd)],
        [x.mul_add(y2, wz) * sx, (-z).mul_add(z2, less_x) * sy, y.mul_sub(z2, wx) * sz, translation[1].get(simd)],
        [x.mul_sub(z2, wy) * sx, y.mul_add(z2, wx) * sy, (-y).mul_add(y2, less_x) * sz, translation[2].get(simd)],
    ]
}

/// Turns a pair's local matrices into world ones.
#[inline(always)]
fn put_under<S: Simd>(simd: S, rows: &mut [Row; 3], parents: &Pair<S>) {
    let product = multiply(simd, parents, rows);
    for row in 0..3 {
        rows[row].set(product[row]);
    }
}

#[inline(always)]
fn gather<S: Simd>(simd: S, numbers: &[f32], starts: &[u32; 2]) -> Pair<S> {
    let (low, high) = (starts[0] as usize, starts[1] as usize);
    let (low, high) = (&numbers[low..low + 20], &numbers[high..high + 20]);
    [
        lanes::join(simd, &low[..4], &high[..4]),
        lanes::join(simd, &low[8..12], &high[8..12]),
        lanes::join(simd, &low[16..], &high[16..]),
    ]
}

#[inline(always)]
fn multiply<S: Simd>(simd: S, a: &Pair<S>, b: &[Row; 3]) -> Pair<S> {
    let (x, y, z) = (b[0].get(simd), b[1].get(simd), b[2].get(simd));
    let mut product = *a;
    for row in &mut product {
        let translation = lanes::mask(simd, 0b1000_1000).select(*row, Wide::splat(simd, 0.0));
        let partial = lanes::spread::<S, 1>(*row).mul_add(y, lanes::spread::<S, 0>(*row).mul_add(x, translation));
        *row = lanes::spread::<S, 2>(*row).mul_add(z, partial);
    }
    product
}
