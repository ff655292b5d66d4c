//! The two matrix stages with one character in each lane, where a product needs no shuffles.

use fearless_simd::prelude::*;

use crate::animation::lanes::{self, LANES, Row, Wide, Wide4};
use crate::animation::palette::local_rows;
use crate::animation::{Binding, Skeleton, SkinMatrix};

/// A matrix for each character, in registers and in memory.
type Matrices<S> = [Wide4<S>; 3];
pub type Stored = [[Row; 4]; 3];

/// `locals` has each node's translation, rotation and scale, and then the whole model's.
#[inline(always)]
pub fn world<S: Simd>(
    simd: S,
    skeleton: &Skeleton,
    locals: &[Stored],
    placements: &[SkinMatrix; LANES],
    worlds: &mut [Stored],
    soon_written: &[SkinMatrix],
) {
    let whole_model = skeleton.whole_model();
    put_under(simd, &gather(simd, placements), &locals[whole_model], &mut worlds[whole_model]);
    let mut soon_written = soon_written.chunks(LANES);
    for (index, (node, local)) in skeleton.nodes().iter().zip(locals).enumerate() {
        // A large crowd's palettes have left the cache, and the next stage would wait for every line.
        lanes::prefetch(simd, soon_written.next().unwrap_or_default());
        let parent = load(simd, &worlds[node.parent.unwrap_or(whole_model)]);
        put_under(simd, &parent, local, &mut worlds[index]);
    }
}

/// Writes whole palettes one after another, for as many characters as there is room.
#[inline(always)]
pub fn skin<S: Simd>(simd: S, worlds: &[Stored], bindings: &[Binding], palettes: &mut [SkinMatrix]) {
    for (joint, binding) in bindings.iter().enumerate() {
        let [x, y, z] = multiply(&load(simd, &worlds[binding.node]), &splat(simd, &binding.inverse_bind));
        let (x, y, z) = (lanes::transpose_halves(x), lanes::transpose_halves(y), lanes::transpose_halves(z));
        for character in 0..4 {
            let (x, y, z) = (x[character].split(), y[character].split(), z[character].split());
            if let Some(matrix) = palettes.get_mut(character * bindings.len() + joint) {
                *matrix = [x.0.to_array(), y.0.to_array(), z.0.to_array()];
            }
            if let Some(matrix) = palettes.get_mut((character + 4) * bindings.len() + joint) {
                *matrix = [x.1.to_array(), y.1.to_array(), z.1.to_array()];
            }
        }
    }
}

#[inline(always)]
fn put_under<S: Simd>(simd: S, parent: &Matrices<S>, [translation, rotation, scale]: &Stored, world: &mut Stored) {
    let product = multiply(parent, &local_rows(simd, &translation.as_chunks().0[0], rotation, &scale.as_chunks().0[0]));
    for row in 0..3 {
        lanes::set4(&mut world[row], &product[row]);
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, rows: &Stored) -> Matrices<S> {
    [lanes::get4(simd, &rows[0]), lanes::get4(simd, &rows[1]), lanes::get4(simd, &rows[2])]
}

#[inline(always)]
fn splat<S: Simd>(simd: S, [x, y, z]: &SkinMatrix) -> Matrices<S> {
    [lanes::splat4(simd, x), lanes::splat4(simd, y), lanes::splat4(simd, z)]
}

#[inline(always)]
fn gather<S: Simd>(simd: S, matrices: &[SkinMatrix; LANES]) -> Matrices<S> {
    let mut wide = [[Wide::splat(simd, 0.0); 4]; 3];
    for (row, wide) in wide.iter_mut().enumerate() {
        for (character, wide) in wide.iter_mut().enumerate() {
            *wide = lanes::join(simd, &matrices[character][row], &matrices[character + 4][row]);
        }
        *wide = lanes::transpose_halves(*wide);
    }
    wide
}

#[inline(always)]
fn multiply<S: Simd>(a: &Matrices<S>, b: &Matrices<S>) -> Matrices<S> {
    let mut product = *a;
    for row in 0..3 {
        for column in 0..4 {
            let first = if column == 3 { a[row][0].mul_add(b[0][3], a[row][3]) } else { a[row][0] * b[0][column] };
            product[row][column] = a[row][2].mul_add(b[2][column], a[row][1].mul_add(b[1][column], first));
        }
    }
    product
}
