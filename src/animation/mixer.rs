//! Mixes layers of plays into the bone palette.

use fearless_simd::prelude::*;

use super::blending::{self, Step, Underway};
use super::lanes::Row;
use super::voices::{Voices, sample};
use super::{Fades, Layer, Rig, Skeleton, Source};

/// Plays that can overlap before a frame has to grow its list of them.
const RESERVED_PLAYS: usize = 64;
const POSES: usize = 6;

/// Working memory, for any skeleton that it has been fitted to.
#[derive(Default)]
pub struct Mixer {
    /// The result, a sampled play, its start, a layer underway, and two for the clips of a space.
    rows: Vec<Row>,
    lanes: Vec<u8>,
    pub showing: Vec<usize>,
}

impl Mixer {
    #[inline(always)]
    pub fn fit(&mut self, skeleton: &Skeleton) {
        let rows = skeleton.layout.rest.len();
        if self.lanes.len() < rows {
            self.rows.resize(POSES * rows, Row::default());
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
        let (layer_pose, spare) = spare.split_at_mut(rows);
        let mut underway = Underway { pose: layer_pose, driven: &mut self.lanes[..rows] };
        // Until something plays, `pose` stands for the rest pose without holding it.
        let mut is_at_rest = true;
        for layer in layers {
            let layer_weight = layer.weight_at(rig.locomotion, time);
            if layer_weight <= 0.0 {
                continue;
            }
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
                let (target, below) = match (is_alone, is_whole || layer.additive || layer.fills_gaps) {
                    (true, _) => (&mut *pose, None),
                    (_, true) => (&mut *sampled, None),
                    _ => (&mut *sampled, Some(&*pose)),
                };
                match play.source {
                    Source::Clip(clip) if play.beat.is_none() => {
                        sample(simd, rig, clip, play.timing.clip_time(rig.elapsed(play, time)), target)
                    }
                    _ => {
                        let moment = layer.moment(rig, &self.showing, play, time);
                        let voices = Voices {
                            rig,
                            play,
                            time,
                            moment: Some(moment),
                            below,
                            is_from_rest: layer.mixes_from_rest,
                        };
                        voices.sample(simd, target, spare);
                    }
                }
                let inertia = layer.inertia(play, time);
                if let Some(inertia) = inertia.filter(|_| is_whole) {
                    inertia.apply(simd, play, time, target);
                }
                if is_alone {
                    continue;
                }
                if is_whole {
                    blending::fade(simd, pose, sampled, weight, layout.rotation_rows());
                    continue;
                }
                if layer.additive && layer.zero.is_none() {
                    Voices { rig, play, time, moment: None, below: None, is_from_rest: layer.mixes_from_rest }
                        .sample(simd, zero, spare);
                }
                if let Some(inertia) = inertia {
                    inertia.fill(simd, play, time, &mut spare[..rows], layout.rotation_rows());
                }
                if number == 0 {
                    underway.driven.fill(0);
                }
                let step = Step {
                    sampled,
                    zero: layer.additive.then(|| layer.zero.as_ref().map_or(&*zero, |zero| &zero.pose)),
                    offset: inertia.map(|_| &spare[..rows]),
                    lanes: rig.lanes(play.source),
                    mask: layer.mask.as_ref().map(|mask| &*mask.lanes),
                    fills_gaps: layer.fills_gaps,
                    adds_before: layer.adds_before,
                    rest: (layer.mixes_from_rest && !layer.additive).then_some(&layout.rest),
                    weight,
                    is_per_bone: layer.fades == Fades::PerBone,
                    layer_weight: (number + 1 == self.showing.len()).then_some(layer_weight),
                };
                step.mix(simd, pose, &mut underway, layout.rotation_rows());
            }
        }
        if is_at_rest {
            pose.copy_from_slice(&layout.rest);
        }
    }
}

/// Drops the plays whose every channel a later play has taken over.
fn drop_covered_plays(rig: &Rig, layer: &Layer, time: f64, showing: &mut Vec<usize>, covered: &mut [u8]) {
    covered.fill(0);
    showing.reverse();
    showing.retain(|&index| {
        let play = &layer.plays()[index];
        let Some(lanes) = rig.lanes(play.source) else { return true };
        let (is_opaque, mut shows) = (play.weight(time) >= 1.0, false);
        for (covered, &lanes) in covered.iter_mut().zip(lanes) {
            shows |= lanes & !*covered != 0;
            *covered |= if is_opaque { lanes } else { 0 };
        }
        shows
    });
    showing.reverse();
}
