//! Runs the stages in order, on the widest vector instructions that the processor has.

use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};
use glam::{Mat4, Vec4};

use super::lanes::{LaneBuffer, Wide};
use super::mixer::Plan;
use super::{Binding, Clip, Layer, Skeleton, SkinMatrix, palette, to_mat4};

/// What the stages read and every character of one model shares.
#[derive(Clone, Copy)]
pub struct Rig<'a> {
    pub skeleton: &'a Skeleton,
    pub clips: &'a [Arc<Clip>],
    pub bindings: &'a [Binding],
}

/// The working memory for posing up to [`Self::lanes`] characters at once.
///
/// Call `plan`, then `mix`, `place` and `skin` once for each group of characters, always with the
/// rig that it was made for. One character takes the same path as a crowd, in lane 0.
#[derive(Clone)]
pub struct Evaluator {
    level: Level,
    lanes: usize,
    plan: Plan,
    pose: LaneBuffer,
    world: LaneBuffer,
}

fn lanes_of<S: Simd>(_: S) -> usize {
    Wide::<S>::LEN
}

impl Evaluator {
    pub fn new(rig: &Rig) -> Self {
        Self::with_level(rig, Level::new())
    }

    pub(super) fn with_level(rig: &Rig, level: Level) -> Self {
        let lanes = dispatch!(level, simd => lanes_of(simd));
        let pose = LaneBuffer::new(rig.skeleton.rest_slots().len() * 4, lanes);
        Self { level, lanes, plan: Plan::new(rig), pose, world: LaneBuffer::new((rig.skeleton.len() + 1) * 12, lanes) }
    }

    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// Picks the plays that show at `time`, and their weights.
    pub fn plan(&mut self, rig: &Rig, layers: &[Layer], time: f64) {
        self.plan.update(rig, layers, time);
    }

    /// The bone palette. The character in lane `i` is `phases[i]` seconds ahead in its clips.
    pub fn mix(&mut self, rig: &Rig, layers: &[Layer], phases: &[f64]) {
        let (plan, pose) = (&mut self.plan, self.pose.numbers_mut());
        dispatch!(self.level, simd => plan.mix(simd, rig, layers, phases, pose));
    }

    /// The world palette. `overrides` is sorted by node.
    pub fn place(&mut self, rig: &Rig, placements: &[SkinMatrix], overrides: &[(usize, SkinMatrix)]) {
        self.place_ahead_of(rig, placements, overrides, &[]);
    }

    /// [`Self::place`], while warming the cache for the `palettes` that [`Self::skin`] will fill.
    pub fn place_ahead_of(
        &mut self,
        rig: &Rig,
        placements: &[SkinMatrix],
        overrides: &[(usize, SkinMatrix)],
        palettes: &[SkinMatrix],
    ) {
        let (pose, world) = (self.pose.numbers(), self.world.numbers_mut());
        dispatch!(self.level, simd => palette::world_palette(simd, rig.skeleton, pose, placements, overrides, world, palettes));
    }

    /// The skin palettes, one character after another.
    pub fn skin(&self, rig: &Rig, palettes: &mut [SkinMatrix]) {
        let world = self.world.numbers();
        dispatch!(self.level, simd => palette::skin_palette(simd, rig.bindings, world, palettes));
    }

    #[cfg(feature = "app")]
    pub fn local(&self, lane: usize, node: usize) -> super::Transform {
        let [translation, rotation, scale] = [0, 1, 2].map(|slot| self.vector(&self.pose, lane, node * 3 + slot));
        super::Transform {
            translation: translation.truncate(),
            rotation: glam::Quat::from_vec4(rotation),
            scale: scale.truncate(),
        }
    }

    pub fn world(&self, lane: usize, node: usize) -> Mat4 {
        to_mat4(&[0, 1, 2].map(|row| self.vector(&self.world, lane, node * 3 + row).to_array()))
    }

    /// `weights` has [`Skeleton::weight_count`] entries.
    pub fn morph_weights(&self, rig: &Rig, lane: usize, weights: &mut [f32]) {
        for (group, four) in weights.chunks_exact_mut(4).enumerate() {
            self.vector(&self.pose, lane, rig.skeleton.first_weight_slot() + group).write_to_slice(four);
        }
    }

    fn vector(&self, buffer: &LaneBuffer, lane: usize, index: usize) -> Vec4 {
        [0, 1, 2, 3].map(|component| buffer.numbers()[(index * 4 + component) * self.lanes + lane]).into()
    }
}
