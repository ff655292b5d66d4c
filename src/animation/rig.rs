//! All that plays refer to.

use std::sync::Arc;

use super::locomotion::Locomotion;
use super::root_motion::Ground;
use super::{Clip, Play, Skeleton, Source};

/// A skeleton with the clips and the spaces that plays refer to.
#[derive(Clone, Copy)]
pub struct Rig<'a> {
    pub skeleton: &'a Skeleton,
    pub clips: &'a [Arc<Clip>],
    pub locomotion: &'a Locomotion,
    /// Set if each clip's turn over this ground is taken out of its pose.
    pub unturned: Option<Ground>,
}

impl<'a> Rig<'a> {
    /// With no spaces.
    pub fn new(skeleton: &'a Skeleton, clips: &'a [Arc<Clip>]) -> Self {
        static NONE: Locomotion = Locomotion::NONE;
        Self { skeleton, clips, locomotion: &NONE, unturned: None }
    }

    pub fn clips_of(&self, source: Source) -> impl Iterator<Item = usize> + use<'a> {
        let leaves = source.space().map_or(&[][..], |space| &self.locomotion.spaces[space].leaves);
        source.clip().into_iter().chain(leaves.iter().map(|leaf| leaf.clip))
    }

    /// Seconds on a play's own clock, which a parameter may run faster or slower.
    #[inline(always)]
    pub fn elapsed(&self, play: &Play, time: f64) -> f64 {
        match play.speed_by {
            None => time - play.at,
            Some(by) => self.locomotion.dial(by.dial).integral(time) - by.origin,
        }
    }

    /// A play's speed at a time.
    #[inline(always)]
    pub fn speed(&self, play: &Play, time: f64) -> f64 {
        play.timing.speed * play.speed_by.map_or(1.0, |by| self.locomotion.dial(by.dial).value(time))
    }

    /// For each row of a pose, the lanes that have a track; `None` for a stop.
    #[inline(always)]
    pub(super) fn lanes(&self, source: Source) -> Option<&'a [u8]> {
        match source {
            Source::Stop => None,
            Source::Clip(clip) => Some(&self.clips[clip].playable(self.skeleton).lanes),
            Source::Space(space) => Some(&self.locomotion.spaces[space].lanes),
        }
    }

    pub fn share_a_channel(&self, one: Source, other: Source) -> bool {
        self.clips_of(one)
            .any(|one| self.clips_of(other).any(|other| self.clips[one].shares_a_channel(&self.clips[other])))
    }
}
