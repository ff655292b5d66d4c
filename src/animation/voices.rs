//! The pose of one play: a clip, or the mix of a space's clips.

use fearless_simd::prelude::*;

use super::lanes::Row;
use super::{Moment, Play, Rig, Source, Voice, blending, sampling};

#[inline(always)]
pub fn sample<S: Simd>(simd: S, rig: &Rig, clip: usize, time: f64, pose: &mut [Row]) {
    let clip = &rig.clips[clip];
    sampling::sample(simd, clip, rig.skeleton, time as f32, pose);
    if let Some(turning) = rig.unturned.and_then(|ground| clip.turning(rig.skeleton, ground)) {
        turning.take_out(clip, rig.skeleton, time, pose);
    }
}

pub struct Voices<'a> {
    pub rig: &'a Rig<'a>,
    pub play: &'a Play,
    pub time: f64,
    /// `None` for the start of each clip's range.
    pub moment: Option<Moment>,
    /// What shows in the channels that one clip of a space lacks, if not the rest pose.
    pub below: Option<&'a [Row]>,
    /// Each clip of a space adds its share of its way from the rest pose, in their order.
    pub is_from_rest: bool,
}

impl Voices<'_> {
    /// `spare` has room for two poses. A stop shows the rest pose.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, simd: S, pose: &mut [Row], spare: &mut [Row]) {
        // A function of its own, as three more copies of the sampler would slow the mixer's plain path.
        simd.vectorize(
            #[inline(always)]
            || match self.play.source {
                Source::Stop => pose.copy_from_slice(&self.rig.skeleton.layout.rest),
                Source::Clip(clip) => self.sample_voice(simd, self.play.voice(clip), pose),
                Source::Space(space) => self.sample_space(simd, space, pose, spare),
            },
        );
    }

    #[inline(always)]
    fn sample_voice<S: Simd>(&self, simd: S, voice: Voice, pose: &mut [Row]) {
        let time = if let Some(moment) = self.moment { voice.clip_time(self.rig, moment) } else { voice.timing.from };
        sample(simd, self.rig, voice.clip, time, pose);
        if let Some((below, lanes)) = self.below.zip(self.rig.lanes(Source::Clip(voice.clip))) {
            blending::fill_gaps(simd, pose, lanes, below);
        }
    }

    #[inline(always)]
    fn sample_space<S: Simd>(&self, simd: S, space: usize, pose: &mut [Row], spare: &mut [Row]) {
        let (locomotion, rotation_rows) = (self.rig.locomotion, self.rig.skeleton.layout.rotation_rows());
        let weights = &locomotion.weights(space, self.time)[..locomotion.spaces[space].leaves.len()];
        let heaviest = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        let others = || (0..weights.len()).filter(|&sample| sample != heaviest && weights[sample] > 0.0);
        let voice = |sample: usize| self.rig.voice_of(self.play, space, sample, weights[sample]);
        let (lead, other) = spare[..2 * pose.len()].split_at_mut(pose.len());
        if self.is_from_rest {
            let rest = &self.rig.skeleton.layout.rest;
            pose.copy_from_slice(rest);
            for sample in (0..weights.len()).filter(|&sample| weights[sample] > 0.0) {
                self.sample_voice(simd, voice(sample), other);
                blending::add_from_rest(simd, pose, other, rest, weights[sample], rotation_rows);
            }
            return;
        }
        let is_a_fade = others().count() <= 1;
        self.sample_voice(simd, voice(heaviest), pose);
        if !is_a_fade {
            lead.copy_from_slice(pose);
            blending::scale(simd, pose, weights[heaviest]);
        }
        for sample in others() {
            self.sample_voice(simd, voice(sample), other);
            if is_a_fade {
                blending::fade(simd, pose, other, weights[sample], rotation_rows);
            } else {
                blending::add(simd, pose, other, weights[sample], &lead[..rotation_rows]);
            }
        }
        if !is_a_fade {
            blending::normalize(simd, &mut pose[..rotation_rows]);
        }
    }
}
