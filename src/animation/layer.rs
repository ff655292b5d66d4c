//! A layer's plays, and which of them show at a time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Clip, Looping, Play, Skeleton};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fades {
    /// A play replaces the layer's whole pose.
    #[default]
    Pose,
    /// A play replaces only the channels that its clip has.
    PerBone,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub weight: f32,
    pub additive: bool,
    pub fades: Fades,
    /// Whether the layer moves each node, and the whole model; `None` for all.
    pub mask: Option<Vec<bool>>,
    /// The first layer has only the rest pose to fade from, so its first play starts at once.
    is_first: bool,
    plays: Vec<Play>,
    /// The indices of the plays of each clip, so that a per-bone layer never scans its history.
    by_clip: Vec<(Option<usize>, Vec<usize>)>,
}

impl Layer {
    pub fn new(is_first: bool) -> Self {
        Self {
            weight: 1.0,
            additive: false,
            fades: Fades::Pose,
            mask: None,
            is_first,
            plays: Vec::new(),
            by_clip: Vec::new(),
        }
    }

    pub fn playing(play: Play) -> Self {
        let mut layer = Self::new(true);
        layer.insert(play);
        layer
    }

    /// The subtrees of `include` (everything if it is empty) without the subtrees of `exclude`.
    pub fn set_mask(&mut self, skeleton: &Skeleton, include: &[usize], exclude: &[usize]) {
        let mut mask = vec![include.is_empty(); skeleton.len() + 1];
        include.iter().for_each(|&node| mask[skeleton.subtree(node)].fill(true));
        exclude.iter().for_each(|&node| mask[skeleton.subtree(node)].fill(false));
        self.mask = mask.contains(&false).then_some(mask);
    }

    #[inline(always)]
    pub fn moves(&self, node: usize) -> bool {
        self.mask.as_ref().is_none_or(|mask| mask[node])
    }

    #[cfg(feature = "app")]
    pub fn clear(&mut self) {
        self.drop_plays_after(f64::NEG_INFINITY);
    }

    /// In the order in which they start.
    pub fn plays(&self) -> &[Play] {
        &self.plays
    }

    /// The plays that have started by `time`.
    pub fn started(&self, time: f64) -> &[Play] {
        &self.plays[..self.plays.partition_point(|play| play.at <= time)]
    }

    /// Adds a play, after the previous one ends if `wait`. Ignores one that is already looping.
    pub fn cue(&mut self, mut play: Play, wait: bool, clips: &[Arc<Clip>]) {
        if let Some(previous) = self.plays.last().filter(|_| wait) {
            play.at = play.at.max(previous.at + previous.timing.end_after(play.at - previous.at));
        }
        if self.is_looping(&play, clips) {
            return;
        }
        // What was still waiting would otherwise cut off the newer cue.
        if self.fades == Fades::Pose {
            self.drop_plays_after(play.at);
        }
        if self.is_first && self.started(play.at).is_empty() {
            play.fade = 0.0;
        }
        self.insert(play);
    }

    fn is_looping(&self, wanted: &Play, clips: &[Arc<Clip>]) -> bool {
        let Some(clip) = wanted.clip.filter(|_| wanted.timing.looping != Looping::Once) else { return false };
        let displaces = |play: &&Play| match (self.fades, play.clip) {
            (Fades::PerBone, Some(other)) => other == clip || clips[other].shares_a_channel(&clips[clip]),
            _ => true,
        };
        let latest = self.started(wanted.at).iter().rev().find(displaces);
        latest.is_some_and(|play| play.clip == wanted.clip && play.timing == wanted.timing)
    }

    fn drop_plays_after(&mut self, time: f64) {
        let kept = self.started(time).len();
        self.plays.truncate(kept);
        self.by_clip
            .iter_mut()
            .for_each(|(_, indices)| indices.truncate(indices.partition_point(|&index| index < kept)));
    }

    fn insert(&mut self, play: Play) {
        let index = self.started(play.at).len();
        self.plays.insert(index, play);
        for (_, indices) in &mut self.by_clip {
            indices.iter_mut().rev().take_while(|later| **later >= index).for_each(|later| *later += 1);
        }
        match self.by_clip.iter_mut().find(|(clip, _)| *clip == play.clip) {
            Some((_, indices)) => indices.insert(indices.partition_point(|&earlier| earlier < index), index),
            None => self.by_clip.push((play.clip, vec![index])),
        }
    }

    /// Fills `showing` with the indices of the plays that may show at `time`, oldest first.
    ///
    /// A play that has fully faded in hides all before it, or on a per-bone layer at least those of
    /// its own clip, so the cost does not grow with the number of plays.
    pub fn showing(&self, time: f64, showing: &mut Vec<usize>) {
        showing.clear();
        let started = self.started(time).len();
        let is_opaque = |index: usize| self.plays[index].weight(time) >= 1.0;
        match self.fades {
            Fades::Pose => showing.extend((0..started).rfind(|&index| is_opaque(index)).unwrap_or(0)..started),
            Fades::PerBone => {
                for (_, indices) in &self.by_clip {
                    let indices = &indices[..indices.partition_point(|&index| index < started)];
                    showing.extend(&indices[indices.iter().rposition(|&index| is_opaque(index)).unwrap_or(0)..]);
                }
                showing.sort_unstable();
            }
        }
    }

    /// The share that each play has in the channels where `drives` holds, newest first.
    pub fn shares(
        &self,
        time: f64,
        showing: &[usize],
        drives: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = (usize, f32)> {
        let per_bone = self.fades == Fades::PerBone;
        let first_driver =
            showing.iter().copied().find(|&index| per_bone && self.plays[index].clip.is_some_and(&drives));
        let mut left = 1.0;
        showing.iter().rev().filter(move |&&index| !per_bone || self.plays[index].clip.is_none_or(&drives)).map(
            move |&index| {
                let share = left * if first_driver == Some(index) { 1.0 } else { self.plays[index].weight(time) };
                left -= share;
                (index, share)
            },
        )
    }
}
