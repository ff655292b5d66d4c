//! Drops the keys that a product can do without.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::product::Product;
use crate::animation::Channel;
use crate::authoring::reduce::{Steps, pack, reduce, resting_channels, without_channels};
use crate::error::Result;
use crate::export::delivery::Watch;

/// As a share of the figure's size: 1 mm in 2 m.
const PACKED_ERROR: f32 = 0.0005;
/// The same for the noise that exporters leave on a channel at rest.
const NOISE: f32 = 1e-5;
/// The share of the error that one channel may take by being left out.
const FOR_A_RESTING_CHANNEL: f32 = 0.1;

impl Product {
    fn resting(&self, slack: f32) -> HashSet<Channel> {
        resting_channels(&self.figure, self.clips.iter().map(|take| &*take.clip), slack)
    }

    /// Rotations stay, as an engine's layers go by which bones a clip has.
    pub fn drop_resting_tracks(&mut self) {
        let mut resting = self.resting(NOISE * self.figure.rest_size());
        resting.retain(|channel| !channel.is_rotation());
        self.change_clips(|_, clip| Some(without_channels(clip, &resting)));
    }

    /// `allowed` is the error that the user asked for. Returns the largest error, if anything was to be done.
    pub fn shrink(&mut self, allowed: Option<f32>, watch: &dyn Watch) -> Result<Option<f32>> {
        let (figure, is_packed) = (&self.figure, self.is_packed);
        let Some(allowed) = allowed.or(is_packed.then(|| PACKED_ERROR * figure.rest_size())) else { return Ok(None) };
        let resting = if is_packed { self.resting(FOR_A_RESTING_CHANNEL * allowed) } else { HashSet::new() };
        let (done, total) = (AtomicUsize::new(0), self.clips.len());
        let errors = self.clips.par_iter_mut().map(|take| {
            watch.step("reducing", done.fetch_add(1, Ordering::Relaxed), total)?;
            let (reduced, steps) = if is_packed {
                pack(figure, &take.clip, &resting, allowed)
            } else {
                (reduce(figure, &take.clip, allowed), Steps::new())
            };
            (take.clip, take.steps) = (reduced.clip.into(), steps);
            Ok(reduced.error)
        });
        errors.try_reduce(|| 0.0, |a, b| Ok(a.max(b))).map(Some)
    }

    pub fn key_count(&self) -> usize {
        self.clips.iter().map(|take| take.clip.key_count()).sum()
    }
}
