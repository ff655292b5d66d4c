//! From the bone palette to the world palette, and from that to the skin palette.

use fearless_simd::prelude::*;
use glam::Mat4;

use super::Skeleton;
use super::lanes::{self, MAX_LANES, Wide, Wide4};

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

/// A [`SkinMatrix`] for each character, row after row.
type WideMatrix<S> = [Wide<S>; 12];

/// Fills `world` from `pose`. `overrides` is sorted by node; `placements` has one matrix a lane.
///
/// `soon_written` is fetched into the cache meanwhile, a little for each node. A large crowd's palettes
/// do not fit there, and the skin stage would wait for every line.
#[inline(always)]
pub fn world_palette<S: Simd>(
    simd: S,
    skeleton: &Skeleton,
    pose: &[f32],
    placements: &[SkinMatrix],
    mut overrides: &[(usize, SkinMatrix)],
    world: &mut [f32],
    soon_written: &[SkinMatrix],
) {
    lanes::align_stack();
    let whole_model = skeleton.whole_model();
    let mut parent_world = multiply::<S>(&gather(simd, placements), &local_matrix(simd, pose, whole_model));
    lanes::store::<S, 12>(&parent_world, world, whole_model);
    for (node, &parent) in skeleton.parents().iter().enumerate() {
        lanes::prefetch(simd, soon_written.get(node * Wide::<S>::LEN..(node + 1) * Wide::<S>::LEN).unwrap_or(&[]));
        parent_world = lanes::load::<S, 12>(simd, world, parent as usize);
        let mut matrix = multiply::<S>(&parent_world, &local_matrix(simd, pose, node));
        while let [(overridden, by), rest @ ..] = overrides
            && *overridden == node
        {
            (matrix, overrides) = (multiply::<S>(&matrix, &splat(simd, by)), rest);
        }
        lanes::store::<S, 12>(&matrix, world, node);
    }
}

/// Writes whole palettes one after another into `palettes`, for as many lanes as it has room.
#[inline(always)]
pub fn skin_palette<S: Simd>(simd: S, bindings: &[Binding], world: &[f32], palettes: &mut [SkinMatrix]) {
    lanes::align_stack();
    for (joint, binding) in bindings.iter().enumerate() {
        let skin = multiply::<S>(&lanes::load::<S, 12>(simd, world, binding.node), &splat(simd, &binding.inverse_bind));
        let (x, y, z) = (
            lanes::to_vectors(simd, &skin[..4]),
            lanes::to_vectors(simd, &skin[4..8]),
            lanes::to_vectors(simd, &skin[8..]),
        );
        for lane in 0..Wide::<S>::LEN {
            if let Some(matrix) = palettes.get_mut(lane * bindings.len() + joint) {
                *matrix = [x[lane], y[lane], z[lane]];
            }
        }
    }
}

#[inline(always)]
fn local_matrix<S: Simd>(simd: S, pose: &[f32], node: usize) -> WideMatrix<S> {
    let [tx, ty, tz, _, x, y, z, w, sx, sy, sz, _] = lanes::load::<S, 12>(simd, pose, node);
    let (x2, y2, z2) = (x + x, y + y, z + z);
    let (wx, wy, wz) = (w * x2, w * y2, w * z2);
    let (less_x, less_y) = ((-x).mul_add(x2, 1.0), (-y).mul_add(y2, 1.0));
    let (zz, yy) = (z * z2, y * y2);
    let first = [(less_y - zz) * sx, x.mul_sub(y2, wz) * sy, x.mul_add(z2, wy) * sz, tx];
    let second = [x.mul_add(y2, wz) * sx, (less_x - zz) * sy, y.mul_sub(z2, wx) * sz, ty];
    let third = [x.mul_sub(z2, wy) * sx, y.mul_add(z2, wx) * sy, (less_x - yy) * sz, tz];
    from_rows::<S>(first, second, third)
}

#[inline(always)]
fn multiply<S: Simd>(a: &WideMatrix<S>, b: &WideMatrix<S>) -> WideMatrix<S> {
    let mut product = *a;
    for row in [0, 4, 8] {
        for column in 0..4 {
            let first = if column == 3 { a[row].mul_add(b[3], a[row + 3]) } else { a[row] * b[column] };
            product[row + column] = a[row + 2].mul_add(b[8 + column], a[row + 1].mul_add(b[4 + column], first));
        }
    }
    product
}

#[inline(always)]
fn splat<S: Simd>(simd: S, matrix: &SkinMatrix) -> WideMatrix<S> {
    let mut wide = [Wide::<S>::splat(simd, 0.0); 12];
    for (lanes, &number) in wide.iter_mut().zip(matrix.as_flattened()) {
        *lanes = Wide::<S>::splat(simd, number);
    }
    wide
}

#[inline(always)]
fn gather<S: Simd>(simd: S, matrices: &[SkinMatrix]) -> WideMatrix<S> {
    let mut rows = [[[0.0; 4]; MAX_LANES]; 3];
    for (lane, matrix) in matrices.iter().enumerate().take(Wide::<S>::LEN) {
        [rows[0][lane], rows[1][lane], rows[2][lane]] = *matrix;
    }
    from_rows::<S>(
        lanes::from_vectors(simd, &rows[0]),
        lanes::from_vectors(simd, &rows[1]),
        lanes::from_vectors(simd, &rows[2]),
    )
}

#[inline(always)]
fn from_rows<S: Simd>(x: Wide4<S>, y: Wide4<S>, z: Wide4<S>) -> WideMatrix<S> {
    [x[0], x[1], x[2], x[3], y[0], y[1], y[2], y[3], z[0], z[1], z[2], z[3]]
}
