//! Mixes one pose into another.

use fearless_simd::prelude::*;

use super::lanes::{self, Row, Wide, Wide4};

/// Moves all of `pose` towards `target`. Its first `rotation_rows` are rotations.
#[inline(always)]
pub fn fade<S: Simd>(simd: S, pose: &mut [Row], target: &[Row], weight: f32, rotation_rows: usize) {
    let (weight, (rotations, others)) = (Wide::splat(simd, weight), pose.split_at_mut(rotation_rows));
    for (rows, to) in rotations.as_chunks_mut().0.iter_mut().zip(target.as_chunks().0) {
        lanes::set4(rows, &nlerp(simd, &lanes::get4(simd, rows), &lanes::get4(simd, to), weight));
    }
    for (row, to) in others.iter_mut().zip(&target[rotation_rows..]) {
        let from = row.get(simd);
        row.set((to.get(simd) - from).mul_add(weight, from));
    }
}

#[inline(always)]
pub fn scale<S: Simd>(simd: S, pose: &mut [Row], weight: f32) {
    for row in pose {
        row.set(row.get(simd) * weight);
    }
}

/// Adds to a weighted sum, with each rotation on the side of its like in `sides`.
#[inline(always)]
pub fn add<S: Simd>(simd: S, sum: &mut [Row], pose: &[Row], weight: f32, sides: &[Row]) {
    let (weight, (rotations, others)) = (Wide::splat(simd, weight), sum.split_at_mut(sides.len()));
    for ((rows, added), side) in rotations.as_chunks_mut().0.iter_mut().zip(pose.as_chunks().0).zip(sides.as_chunks().0)
    {
        let added = lanes::nearer(simd, &lanes::get4(simd, side), &lanes::get4(simd, added));
        lanes::set4(rows, &lanes::scale_add(&added, weight, &lanes::get4(simd, rows)));
    }
    for (row, added) in others.iter_mut().zip(&pose[sides.len()..]) {
        row.set(added.get(simd).mul_add(weight, row.get(simd)));
    }
}

#[inline(always)]
pub fn normalize<S: Simd>(simd: S, rotations: &mut [Row]) {
    for rows in rotations.as_chunks_mut().0 {
        lanes::set4(rows, &lanes::normalize(&lanes::get4(simd, rows)));
    }
}

/// Takes `below` wherever `pose` has no track.
#[inline(always)]
pub fn fill_gaps<S: Simd>(simd: S, pose: &mut [Row], lanes: &[u8], below: &[Row]) {
    for ((row, &lanes), below) in pose.iter_mut().zip(lanes).zip(below) {
        row.set(row.get(simd).or_else(simd, lanes, below.get(simd)));
    }
}

#[inline(always)]
pub fn nlerp<S: Simd>(simd: S, from: &Wide4<S>, to: &Wide4<S>, weight: Wide<S>) -> Wide4<S> {
    lanes::normalize(&lanes::lerp(from, &lanes::nearer(simd, from, to), weight))
}

/// What the plays of a layer are mixed in: eight rotations, or eight plain numbers.
trait Values<S: Simd>: Copy {
    const ROWS: usize;
    fn load(simd: S, rows: &[Row]) -> Self;
    fn store(self, rows: &mut [Row]);
    /// `self` in these lanes, and `other` in the rest.
    fn or_else(self, simd: S, lanes: u8, other: Self) -> Self;
    fn towards(self, simd: S, to: Self, weight: f32, by_slerp: bool) -> Self;
    /// `self` plus how far `value` has come from `zero`.
    fn plus_change(self, zero: Self, value: Self, goes_before: bool) -> Self;
    fn offset_by(self, offset: Self) -> Self;

    /// Takes this much of the way from `rest` to `self`, and then the remainder of that from `rest` to `other`.
    #[inline(always)]
    fn then_from(self, simd: S, rest: Self, share: f32, other: Self) -> Self {
        let [first, second] = [rest.towards(simd, self, share, true), rest.towards(simd, other, 1.0 - share, true)];
        first.plus_change(rest, second, false)
    }
}

impl<S: Simd> Values<S> for Wide<S> {
    const ROWS: usize = 1;

    #[inline(always)]
    fn load(simd: S, rows: &[Row]) -> Self {
        rows[0].get(simd)
    }

    #[inline(always)]
    fn store(self, rows: &mut [Row]) {
        rows[0].set(self);
    }

    #[inline(always)]
    fn or_else(self, simd: S, lanes: u8, other: Self) -> Self {
        lanes::mask(simd, lanes).select(self, other)
    }

    #[inline(always)]
    fn towards(self, _: S, to: Self, weight: f32, _: bool) -> Self {
        if weight == 1.0 { to } else { (to - self).mul_add(weight, self) }
    }

    #[inline(always)]
    fn plus_change(self, zero: Self, value: Self, _: bool) -> Self {
        self + (value - zero)
    }

    #[inline(always)]
    fn offset_by(self, offset: Self) -> Self {
        self + offset
    }
}

impl<S: Simd> Values<S> for Wide4<S> {
    const ROWS: usize = 4;

    #[inline(always)]
    fn load(simd: S, rows: &[Row]) -> Self {
        lanes::get4(simd, &rows.as_chunks().0[0])
    }

    #[inline(always)]
    fn store(self, rows: &mut [Row]) {
        lanes::set4(&mut rows.as_chunks_mut().0[0], &self);
    }

    #[inline(always)]
    fn or_else(self, simd: S, lanes: u8, other: Self) -> Self {
        lanes::select4(lanes::mask(simd, lanes), &self, &other)
    }

    #[inline(always)]
    fn towards(self, simd: S, to: Self, weight: f32, by_slerp: bool) -> Self {
        match (weight == 1.0, by_slerp) {
            (true, _) => to,
            (_, true) => lanes::slerp::<S, 8>(simd, &self, &lanes::nearer(simd, &self, &to), Wide::splat(simd, weight)),
            _ => nlerp(simd, &self, &to, Wide::splat(simd, weight)),
        }
    }

    #[inline(always)]
    fn plus_change(self, [x, y, z, w]: Self, value: Self, goes_before: bool) -> Self {
        let (first, last) = if goes_before { (value, self) } else { (self, value) };
        lanes::normalize(&lanes::multiply(&first, &lanes::multiply(&[-x, -y, -z, w], &last)))
    }

    #[inline(always)]
    fn offset_by(self, offset: Self) -> Self {
        lanes::multiply(&offset, &self)
    }
}

/// Adds this much of the way from `rest` to `pose`.
#[inline(always)]
pub fn add_from_rest<S: Simd>(simd: S, sum: &mut [Row], pose: &[Row], rest: &[Row], weight: f32, rotation_rows: usize) {
    #[inline(always)]
    fn add<S: Simd, V: Values<S>>(simd: S, sum: &mut [Row], pose: &[Row], rest: &[Row], weight: f32) {
        let rest = V::load(simd, rest);
        V::load(simd, sum).plus_change(rest, rest.towards(simd, V::load(simd, pose), weight, true), false).store(sum);
    }
    for row in (0..rotation_rows).step_by(4) {
        add::<S, Wide4<S>>(simd, &mut sum[row..], &pose[row..], &rest[row..], weight);
    }
    for row in rotation_rows..sum.len() {
        add::<S, Wide<S>>(simd, &mut sum[row..], &pose[row..], &rest[row..], weight);
    }
}

/// One play of a layer that has a mask, a weight, additive clips, per-bone fades or other layers below it.
pub struct Step<'a> {
    /// The play's clip as it is now, and for an additive layer at the start of its range.
    pub sampled: &'a [Row],
    pub zero: Option<&'a [Row]>,
    /// Of an inertial fade.
    pub offset: Option<&'a [Row]>,
    /// The lanes of each row that the clip has; `None` for a stop.
    pub lanes: Option<&'a [u8]>,
    pub mask: Option<&'a [u8]>,
    /// The rest pose in the other lanes counts as the clip's.
    pub fills_gaps: bool,
    pub adds_before: bool,
    /// Set if each pose counts by its way from this one.
    pub rest: Option<&'a [Row]>,
    pub weight: f32,
    pub is_per_bone: bool,
    /// Set for the layer's last play, after which the layer is mixed into the pose.
    pub layer_weight: Option<f32>,
}

/// A layer as far as its plays have been mixed.
pub struct Underway<'a> {
    /// Holds numbers only in the lanes that are `driven`.
    pub pose: &'a mut [Row],
    /// For each row, the lanes that some play has had a track for.
    pub driven: &'a mut [u8],
}

impl Step<'_> {
    /// `below` is the result of the layers before, until the last step makes it that of this layer.
    #[inline(always)]
    pub fn mix<S: Simd>(&self, simd: S, below: &mut [Row], layer: &mut Underway, rotation_rows: usize) {
        for row in (0..rotation_rows).step_by(4) {
            self.mix_at::<S, Wide4<S>>(simd, row, below, layer);
        }
        for row in rotation_rows..below.len() {
            self.mix_at::<S, Wide<S>>(simd, row, below, layer);
        }
    }

    #[inline(always)]
    fn mix_at<S: Simd, V: Values<S>>(&self, simd: S, row: usize, pose: &mut [Row], layer: &mut Underway) {
        let mask = self.mask.map_or(u8::MAX, |mask| mask[row]);
        let keyed = self.lanes.map_or(0, |lanes| if self.fills_gaps { u8::MAX } else { lanes[row] }) & mask;
        // An offset also eases out what only the old play had.
        let has = if self.offset.is_some() && !(self.is_per_bone && self.lanes.is_some()) { mask } else { keyed };
        let (driven, rows) = (layer.driven[row], row..row + V::ROWS);
        if has | driven == 0 {
            return;
        }
        let below = V::load(simd, &pose[rows.clone()]);
        let mut target = V::load(simd, &self.sampled[rows.clone()]);
        if let Some(zero) = self.zero {
            target = below.plus_change(V::load(simd, &zero[rows.clone()]), target, self.adds_before);
        }
        target = target.or_else(simd, keyed, below);
        if let Some(offset) = self.offset {
            target = target.offset_by(V::load(simd, &offset[rows.clone()])).or_else(simd, has, below);
        }
        let before =
            if driven == 0 { below } else { V::load(simd, &layer.pose[rows.clone()]).or_else(simd, driven, below) };
        // What is below comes first, and of two plays the newer.
        let mut mixed = match self.rest.filter(|_| self.weight < 1.0) {
            None => before.towards(simd, target, self.weight, self.is_per_bone),
            Some(rest) if driven == 0 => before.then_from(simd, V::load(simd, &rest[row..]), 1.0 - self.weight, target),
            Some(rest) => target.then_from(simd, V::load(simd, &rest[row..]), self.weight, before),
        };
        if self.is_per_bone && self.lanes.is_some() {
            // A channel that no earlier play drove starts at once, and one that the clip lacks goes on as it was.
            mixed = mixed.or_else(simd, driven, target).or_else(simd, has, before);
        }
        match self.layer_weight {
            Some(weight) => {
                let weighted = match self.rest.filter(|_| weight < 1.0) {
                    None => below.towards(simd, mixed, weight, false),
                    Some(rest) => below.then_from(simd, V::load(simd, &rest[row..]), 1.0 - weight, mixed),
                };
                weighted.or_else(simd, has | driven, below).store(&mut pose[rows])
            }
            None => {
                mixed.store(&mut layer.pose[rows]);
                layer.driven[row] = has | driven;
            }
        }
    }
}
