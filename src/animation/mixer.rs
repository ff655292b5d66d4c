//! Mixes layers of plays into the bone palette.
//!
//! [`Plan::update`] picks the plays that show. [`Plan::mix`] then takes each channel through all the
//! layers in registers, so no intermediate pose is ever stored.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::clip::{Curve, PackedTrack};
use super::lanes::{self, Wide, Wide4};
use super::sampling::{self, Cursor};
use super::{Clip, Fades, Layer, Play, Rig, quat};

/// Plays that can overlap before a frame has to grow its buffers.
const RESERVED_STEPS: usize = 32;

#[derive(Clone)]
struct Step {
    play: Play,
    weight: f32,
    first_cursor: usize,
}

#[derive(Clone)]
pub struct Plan {
    time: f64,
    steps: Vec<Step>,
    /// Each layer that shows, with its run of `steps`.
    layers: Vec<(usize, Range<usize>)>,
    cursors: Vec<Cursor>,
    /// The slots that `mix` has to compute: all at first, then only those that depend on the phase.
    slots: Vec<u32>,
    mixes_done: usize,
    showing: Vec<usize>,
    covered: Vec<bool>,
}

impl Plan {
    pub fn new(rig: &Rig) -> Self {
        let slots = rig.skeleton.rest_slots().len();
        let timelines = rig.clips.iter().map(|clip| clip.timelines().len()).max().unwrap_or(0);
        Self {
            time: 0.0,
            steps: Vec::with_capacity(RESERVED_STEPS),
            layers: Vec::with_capacity(RESERVED_STEPS),
            cursors: Vec::with_capacity(timelines.min(256) * RESERVED_STEPS),
            slots: Vec::with_capacity(slots),
            mixes_done: 0,
            showing: Vec::with_capacity(RESERVED_STEPS + rig.clips.len()),
            covered: vec![false; slots],
        }
    }

    pub fn update(&mut self, rig: &Rig, layers: &[Layer], time: f64) {
        (self.time, self.mixes_done) = (time, 0);
        self.steps.clear();
        self.layers.clear();
        let mut cursors = 0;
        for (index, layer) in layers.iter().enumerate().filter(|(_, layer)| layer.weight > 0.0) {
            layer.showing(time, &mut self.showing);
            let clips = self.showing.iter().filter_map(|&play| layer.plays()[play].clip);
            clips.for_each(|clip| rig.clips[clip].prepare(rig.skeleton));
            if layer.fades == Fades::PerBone {
                self.drop_covered_plays(rig, layer);
            }
            let first_step = self.steps.len();
            for play in self.showing.iter().map(|&play| layer.plays()[play]) {
                self.steps.push(Step { play, weight: play.weight(time), first_cursor: cursors });
                cursors += play.clip.map_or(0, |clip| rig.clips[clip].timelines().len());
            }
            self.layers.push((index, first_step..self.steps.len()));
        }
        self.cursors.resize(cursors, Cursor::default());
        self.slots.clear();
        self.slots.extend(0..self.covered.len() as u32);
    }

    /// Drops the plays whose every channel a later play has taken over.
    fn drop_covered_plays(&mut self, rig: &Rig, layer: &Layer) {
        self.covered.fill(false);
        self.showing.reverse();
        self.showing.retain(|&index| {
            let play = &layer.plays()[index];
            let Some(clip) = play.clip else { return true };
            let (opaque, mut shows) = (play.weight(self.time) >= 1.0, false);
            for (slot, covered) in self.covered.iter_mut().enumerate() {
                if !*covered && rig.clips[clip].track_of_slot(slot).is_some() {
                    (*covered, shows) = (opaque, true);
                }
            }
            shows
        });
        self.showing.reverse();
    }

    /// Fills `pose`, with lane `i` ahead by `phases[i]` seconds in every clip.
    ///
    /// Later calls under the same plan must get the same `pose`: its constant channels are kept.
    #[inline(always)]
    pub fn mix<S: Simd>(&mut self, simd: S, rig: &Rig, layers: &[Layer], phases: &[f64], pose: &mut [f32]) {
        lanes::align_stack();
        if self.mixes_done == 1 {
            self.keep_moving_slots(rig);
        }
        self.mixes_done += 1;
        for step in &self.steps {
            let Some(clip) = step.play.clip else { continue };
            let timelines = rig.clips[clip].timelines();
            for lane in 0..Wide::<S>::LEN {
                let elapsed = self.time - step.play.at + phases.get(lane).unwrap_or(&0.0);
                let time = step.play.timing.clip_time(elapsed) as f32;
                for (cursor, timeline) in self.cursors[step.first_cursor..].iter_mut().zip(timelines) {
                    cursor.seek(timeline, lane, time);
                }
            }
        }
        for &slot in &self.slots {
            let slot = slot as usize;
            let node = rig.skeleton.slot_channels()[slot].node();
            let mut value = lanes::splat(simd, &rig.skeleton.rest_slots()[slot]);
            for (layer, steps) in &self.layers {
                if layers[*layer].moves(node) {
                    value = self.mix_layer(simd, rig, &layers[*layer], &self.steps[steps.clone()], slot, &value);
                }
            }
            lanes::store::<S, 4>(&value, pose, slot);
        }
    }

    fn keep_moving_slots(&mut self, rig: &Rig) {
        self.slots.retain(|&slot| {
            let mut tracks =
                self.steps.iter().filter_map(|step| rig.clips[step.play.clip?].track_of_slot(slot as usize));
            tracks.any(|track| track.curve != Curve::Constant)
        });
    }

    #[inline(always)]
    fn mix_layer<S: Simd>(
        &self,
        simd: S,
        rig: &Rig,
        layer: &Layer,
        steps: &[Step],
        slot: usize,
        below: &Wide4<S>,
    ) -> Wide4<S> {
        let per_bone = layer.fades == Fades::PerBone;
        let is_rotation = rig.skeleton.slot_channels()[slot].is_rotation();
        let (mut pose, mut driven) = (*below, false);
        for step in steps {
            let (mut target, mut weight) = (*below, step.weight);
            if let Some(clip) = step.play.clip
                && let Some(track) = rig.clips[clip].track_of_slot(slot)
            {
                target = sampling::sample(simd, &rig.clips[clip], track, &self.cursors[step.first_cursor..]);
                if layer.additive {
                    target = add(simd, below, &target, &rig.clips[clip], track, &step.play);
                }
                if per_bone && !driven {
                    weight = 1.0;
                }
                driven = true;
            } else if !driven || (per_bone && step.play.clip.is_some()) {
                continue;
            }
            pose = blend(simd, &pose, &target, weight, is_rotation, per_bone);
        }
        if driven { blend(simd, below, &pose, layer.weight, is_rotation, false) } else { pose }
    }
}

#[inline(always)]
fn blend<S: Simd>(simd: S, from: &Wide4<S>, to: &Wide4<S>, weight: f32, is_rotation: bool, by_slerp: bool) -> Wide4<S> {
    if weight == 1.0 {
        return *to;
    }
    let weight = Wide::<S>::splat(simd, weight);
    if !is_rotation {
        return lanes::lerp::<S>(from, to, weight);
    }
    let to = lanes::nearer(simd, from, to);
    if by_slerp {
        lanes::slerp(simd, from, &to, weight)
    } else {
        lanes::normalize::<S>(&lanes::lerp::<S>(from, &to, weight))
    }
}

/// `below` plus how far `value` has come from the start of the play's range.
#[inline(always)]
fn add<S: Simd>(
    simd: S,
    below: &Wide4<S>,
    value: &Wide4<S>,
    clip: &Clip,
    track: &PackedTrack,
    play: &Play,
) -> Wide4<S> {
    let zero = clip.unpack(track).sample(play.timing.from as f32);
    if track.channel.is_rotation() {
        let undo = lanes::splat(simd, &quat(zero).conjugate().into());
        lanes::normalize::<S>(&lanes::multiply::<S>(below, &lanes::multiply::<S>(&undo, value)))
    } else {
        lanes::subtract::<S>(below, &lanes::subtract::<S>(&lanes::splat(simd, &zero), value))
    }
}
