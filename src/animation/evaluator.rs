//! Runs the stages, on the widest vector instructions that the processor has.

use std::cell::RefCell;

use fearless_simd::{Level, dispatch};

use super::lanes::{self, Row};
use super::mixer::Mixer;
use super::{Bindings, Layer, Rig, Skeleton, SkinMatrix, Transform, World};

/// Each node's local transform as the layers left it, kept beyond the frame.
#[derive(Clone, Debug, Default)]
pub struct Locals(Vec<Row>);

impl Locals {
    pub fn get(&self, skeleton: &Skeleton, node: usize) -> Transform {
        skeleton.layout.local(&self.0, node)
    }
}

/// The working memory for posing one character after another. Each thread has one.
///
/// Call `mix`, then `place` and `skin` with the same skeleton.
pub struct Evaluator {
    pub level: Level,
    mixer: Mixer,
}

impl Evaluator {
    pub fn new() -> Self {
        Self::with_level(Level::new())
    }

    pub(super) fn with_level(level: Level) -> Self {
        Self { level, mixer: Mixer::default() }
    }

    /// Lends this thread's.
    #[inline(always)]
    pub fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static OWN: RefCell<Evaluator> = RefCell::new(Evaluator::new()));
        // A thread that is ending has dropped its own.
        let is_free = OWN.try_with(|own| own.try_borrow_mut().is_ok()) == Ok(true);
        if is_free { OWN.with_borrow_mut(work) } else { work(&mut Self::new()) }
    }

    /// Takes the memory that this skeleton needs now, and not in the first frame.
    pub fn fit(&mut self, skeleton: &Skeleton) {
        self.mixer.fit(skeleton);
    }

    /// A list for whoever needs to know which plays show.
    pub fn showing(&mut self) -> &mut Vec<usize> {
        &mut self.mixer.showing
    }

    /// Starts to fetch what the later stages will write: among a thousand characters it has left the cache.
    pub fn prefetch(&self, world: &World, palette: &[SkinMatrix]) {
        dispatch!(self.level, simd => {
            world.prefetch(simd);
            lanes::prefetch(simd, palette);
        });
    }

    /// The bone palette.
    pub fn mix(&mut self, rig: &Rig, layers: &[Layer], time: f64) {
        let mixer = &mut self.mixer;
        mixer.fit(rig.skeleton);
        dispatch!(self.level, simd => mixer.mix(simd, rig, layers, time));
    }

    /// The world palette.
    pub fn place(
        &self,
        skeleton: &Skeleton,
        placement: &SkinMatrix,
        overrides: &[(usize, SkinMatrix)],
        world: &mut World,
    ) {
        let pose = self.mixer.pose(skeleton);
        world.fit(skeleton);
        dispatch!(self.level, simd => world.fill(simd, skeleton, pose, placement, overrides));
    }

    /// The skin palette, which has one entry for each binding.
    pub fn skin(&self, world: &World, bindings: &Bindings, palette: &mut [SkinMatrix]) {
        dispatch!(self.level, simd => world.skin(simd, bindings, palette));
    }

    pub(super) fn rows(&self, skeleton: &Skeleton) -> &[Row] {
        self.mixer.pose(skeleton)
    }

    pub fn local(&self, skeleton: &Skeleton, node: usize) -> Transform {
        skeleton.layout.local(self.mixer.pose(skeleton), node)
    }

    pub fn keep_locals(&self, skeleton: &Skeleton, locals: &mut Locals) {
        self.mixer.pose(skeleton).clone_into(&mut locals.0);
    }

    /// All the nodes' weights, as [`Skeleton::weight_range`] counts them.
    pub fn morph_weights(&self, skeleton: &Skeleton) -> &[f32] {
        let rows = &self.mixer.pose(skeleton)[skeleton.layout.first_weight_row()..];
        &bytemuck::cast_slice(rows)[..skeleton.weight_count()]
    }
}
