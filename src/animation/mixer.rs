//! Mixes layers of plays into the bone palette.

use fearless_simd::prelude::*;

use super::blending::{self, Step, Underway};
use super::lanes::Row;
use super::{Fades, Layer, Play, Rig, Skeleton, sampling};

/// Plays that can overlap before a frame has to grow its list of them.
const RESERVED_PLAYS: usize = 64;

/// Working memory, for any skeleton that it has been fitted to.
#[derive(Default)]
pub struct Mixer {
    /// Four poses: the result, a sampled clip, its start, and a layer underway.
    rows: Vec<Row>,
    lanes: Vec<u8>,
    pub showing: Vec<usize>,
}

impl Mixer {
    #[inline(always)]
    pub fn fit(&mut self, skeleton: &Skeleton) {
        let rows = skeleton.layout.rest.len();
        if self.lanes.len() < rows {
            self.rows.resize(4 * rows, Row::default());
            self.lanes.resize(rows, 0);
            self.showing.reserve(RESERVED_PLAYS);
        }
    }

    /// What [`Self::mix`] made.
    #[inline(always)]
    pub fn pose(&self, skeleton: &Skeleton) -> &[Row] {
        &self.rows[..skeleton.layout.rest.len()]
    }

    #[inline(always)]
    pub fn mix<S: Simd>(&mut self, simd: S, rig: &Rig, layers: &[Layer], time: f64) {
        let layout = &rig.skeleton.layout;
        let rows = layout.rest.len();
        let (pose, spare) = self.rows.split_at_mut(rows);
        let (sampled, spare) = spare.split_at_mut(rows);
        let (zero, spare) = spare.split_at_mut(rows);
        let mut underway = Underway { pose: &mut spare[..rows], driven: &mut self.lanes[..rows] };
        // Until something plays, `pose` stands for the rest pose without holding it.
        let mut is_at_rest = true;
        for layer in layers.iter().filter(|layer| layer.weight > 0.0) {
            layer.showing(time, &mut self.showing);
            let is_whole = is_at_rest && layer.replaces_everything();
            if layer.fades == Fades::PerBone {
                drop_covered_plays(rig, layer, time, &mut self.showing, underway.driven);
            }
            for (number, &play) in self.showing.iter().enumerate() {
                let play = &layer.plays()[play];
                let weight = play.weight(time);
                let is_alone = is_whole && is_at_rest && weight >= 1.0;
                if is_at_rest && !is_alone {
                    pose.copy_from_slice(&layout.rest);
                }
                is_at_rest = false;
                sample(simd, rig, play, play.timing.clip_time(time - play.at), if is_alone { pose } else { sampled });
                if is_alone {
                    continue;
                }
                if is_whole {
                    blending::fade(simd, pose, sampled, weight, layout.rotation_rows());
                    continue;
                }
                if layer.additive {
                    sample(simd, rig, play, play.timing.from, zero);
                }
                if number == 0 {
                    underway.driven.fill(0);
                }
                let step = Step {
                    sampled,
                    zero: layer.additive.then_some(zero),
                    lanes: play.clip.map(|clip| &*rig.clips[clip].playable(rig.skeleton).lanes),
                    mask: layer.mask.as_ref().map(|mask| &*mask.lanes),
                    weight,
                    is_per_bone: layer.fades == Fades::PerBone,
                    layer_weight: (number + 1 == self.showing.len()).then_some(layer.weight),
                };
                step.mix(simd, pose, &mut underway, layout.rotation_rows());
            }
        }
        if is_at_rest {
            pose.copy_from_slice(&layout.rest);
        }
    }
}

/// A stop shows the rest pose.
#[inline(always)]
fn sample<S: Simd>(simd: S, rig: &Rig, play: &Play, clip_time: f64, pose: &mut [Row]) {
    match play.clip {
        Some(clip) => sampling::sample(simd, &rig.clips[clip], rig.skeleton, clip_time as f32, pose),
        None => pose.copy_from_slice(&rig.skeleton.layout.rest),
    }
}

/// Drops the plays whose every channel a later play has taken over.
fn drop_covered_plays(rig: &Rig, layer: &Layer, time: f64, showing: &mut Vec<usize>, covered: &mut [u8]) {
    covered.fill(0);
    showing.reverse();
    showing.retain(|&index| {
        let play = &layer.plays()[index];
        let Some(clip) = play.clip else { return true };
        let (is_opaque, mut shows) = (play.weight(time) >= 1.0, false);
        for (covered, &lanes) in covered.iter_mut().zip(&rig.clips[clip].playable(rig.skeleton).lanes) {
            shows |= lanes & !*covered != 0;
            *covered |= if is_opaque { lanes } else { 0 };
        }
        shows
    });
    showing.reverse();
}
