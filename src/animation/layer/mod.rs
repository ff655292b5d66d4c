//! A layer's plays, and which of them show at a time.

mod events;
mod laps;
mod sync;
mod voice;

use std::sync::Arc;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::inertia::Inertia;
use super::lanes::Row;
use super::locomotion::{Locomotion, NextStop};
use super::timeline::started;
use super::{Channel, Looping, Play, Property, Rig, Skeleton, Source};
pub(super) use laps::middle;
pub use laps::{Lap, Laps};
pub use voice::{Moment, Voice};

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
pub struct Mask {
    /// Whether the layer moves each node, and the whole model.
    nodes: Vec<bool>,
    /// The same for each row of a pose.
    pub(super) lanes: Vec<u8>,
}

/// The pose that an additive layer is relative to.
#[derive(Debug)]
pub struct Zero {
    pub(super) pose: Box<[Row]>,
    /// How far from its spot it stands.
    pub(super) shift: DVec2,
}

/// Parameters whose product, kept within 0 and 1, scales a layer's weight.
#[derive(Clone, Debug)]
pub struct WeightBy {
    pub parameters: Vec<usize>,
    /// -1 if it is the product below 0 that counts.
    pub sign: f64,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub weight: f32,
    pub weight_by: Option<Box<WeightBy>>,
    /// Its plays stand still while it has no weight.
    pub pauses: bool,
    /// Those of the layers below stand still while it hides them.
    pub pauses_below: bool,
    /// A channel that a clip lacks shows the rest pose, and not the layers below.
    pub fills_gaps: bool,
    /// Poses are mixed as Godot does it: each turns a bone by its share of its way from the rest pose.
    pub mixes_from_rest: bool,
    pub additive: bool,
    /// A bone takes its added turn first, and then the turn that it has below.
    pub adds_before: bool,
    /// `None` is the start of each play's range.
    pub zero: Option<Arc<Zero>>,
    pub fades: Fades,
    /// `None` if it moves everything.
    pub mask: Option<Box<Mask>>,
    /// The first layer has only the rest pose to fade from, so its first play starts at once.
    is_first: bool,
    plays: Vec<Play>,
    /// On a per-bone layer, the indices of the plays of each clip, so that it never scans its history.
    by_clip: Vec<(Source, Vec<usize>)>,
    /// `None` until a play has to keep in step.
    counts: Option<Box<sync::Counts>>,
    /// The offsets of the inertial plays, in the order of their serial numbers. `None` until it has been worked out.
    inertias: Vec<(u32, Option<Arc<Inertia>>)>,
}

impl Layer {
    pub fn new(is_first: bool) -> Self {
        Self {
            weight: 1.0,
            weight_by: None,
            pauses: false,
            pauses_below: false,
            fills_gaps: false,
            mixes_from_rest: false,
            additive: false,
            adds_before: false,
            fades: Fades::Pose,
            mask: None,
            is_first,
            plays: Vec::new(),
            by_clip: Vec::new(),
            counts: None,
            zero: None,
            inertias: Vec::new(),
        }
    }

    /// The subtrees of `include` (everything if it is empty) without the subtrees of `exclude`.
    pub fn set_mask(&mut self, skeleton: &Skeleton, include: &[usize], single: &[usize], exclude: &[usize]) {
        let mut mask = vec![include.is_empty() && single.is_empty(); skeleton.len() + 1];
        single.iter().for_each(|&node| mask[node] = true);
        include.iter().for_each(|&node| mask[skeleton.subtree(node)].fill(true));
        exclude.iter().for_each(|&node| mask[skeleton.subtree(node)].fill(false));
        let channels = (0..mask.len()).filter(|&node| mask[node]).flat_map(|node| {
            let weights = skeleton.nodes().get(node).map_or(0, |node| node.morph_weights.len().div_ceil(4) as u16);
            Property::TRANSFORM
                .into_iter()
                .chain((0..weights).map(Property::Weights))
                .map(move |property| Channel::new(node, property))
        });
        let lanes = skeleton.layout.lanes_of(channels);
        self.mask = mask.contains(&false).then(|| Box::new(Mask { nodes: mask, lanes }));
    }

    #[inline(always)]
    pub fn moves(&self, node: usize) -> bool {
        self.mask.as_ref().is_none_or(|mask| mask.nodes[node])
    }

    #[inline(always)]
    pub fn weight_at(&self, locomotion: &Locomotion, time: f64) -> f32 {
        let Some(by) = &self.weight_by else { return self.weight };
        let product: f64 =
            by.parameters.iter().map(|&parameter| locomotion.parameters[parameter].value(time)).product();
        self.weight * (product * by.sign).clamp(0.0, 1.0) as f32
    }

    /// Whether, with nothing below it, its pose is simply that of its plays.
    #[inline(always)]
    pub(super) fn replaces_everything(&self) -> bool {
        self.weight == 1.0
            && self.weight_by.is_none()
            && !self.mixes_from_rest
            && !self.additive
            && self.fades == Fades::Pose
            && self.mask.is_none()
    }

    pub fn clear(&mut self) {
        self.drop_plays_after(f64::NEG_INFINITY);
        self.counts = None;
    }

    /// In the order in which they start.
    pub fn plays(&self) -> &[Play] {
        &self.plays
    }

    /// The plays that have started by `time`.
    #[inline(always)]
    pub fn started(&self, time: f64) -> &[Play] {
        &self.plays[..started(&self.plays, time, |play| play.at)]
    }

    /// Adds a play, after the previous one ends if `wait`. Returns its index, unless it is already looping: only a
    /// machine restarts a loop.
    ///
    /// Call [`Self::plan`] after the last cue.
    pub fn cue(&mut self, mut play: Play, wait: bool, rig: &Rig) -> Option<usize> {
        if wait {
            self.plan(rig, &mut Vec::new());
            play.at = self.plays.last().map_or(play.at, |previous| play.at.max(self.end_of(rig, previous, play.at)));
        }
        if play.cue.is_some() && self.is_looping(&play, rig) {
            return None;
        }
        // What was still waiting would otherwise cut off the newer cue.
        if self.fades == Fades::Pose {
            self.drop_plays_after(play.at);
        }
        if self.is_first && self.started(play.at).is_empty() {
            play.fade = 0.0;
            play.inertia = 0.0;
        }
        if play.inertia > 0.0 {
            play.serial = self.inertias.last().map_or(0, |(serial, _)| serial.wrapping_add(1));
            self.inertias.push((play.serial, None));
        }
        if let Some(by) = &mut play.speed_by {
            by.origin = rig.locomotion.dial(by.dial).integral(play.at);
        }
        if let Some(before) = self.plays.last_mut().filter(|_| play.ends_fades && self.fades == Fades::Pose) {
            before.whole_from = play.at;
        }
        if play.needs_a_beat() {
            self.counts.get_or_insert_default();
        }
        self.outdate(play.at);
        Some(self.insert(play))
    }

    /// Says where a fade or a parameter next calls for a stop. `showing` is for the time that `stop` looks on from.
    pub fn mind_changes(&self, rig: &Rig, time: f64, showing: &[usize], stop: &mut NextStop) {
        let showing = || showing.iter().map(|&index| &self.plays[index]);
        for play in showing().chain(self.plays.get(self.started(time).len())) {
            stop.mind(play.at, play.fade);
        }
        let is_uneven = |play: &Play| play.speed_by.is_some() || play.beat.is_some_and(|beat| beat.since <= time);
        if self.weight_by.is_some() || showing().any(is_uneven) {
            let clocks = rig.locomotion.clocks.iter().map(|clock| &clock.rate);
            rig.locomotion.parameters.iter().chain(clocks).for_each(|parameter| stop.mind_parameter(parameter));
        }
    }

    /// Drops the plays that show at no time from `time` on. `showing` is working memory.
    pub fn forget_before(&mut self, time: f64, showing: &mut Vec<usize>) {
        self.counts.iter_mut().for_each(|counts| counts.forget_before(time));
        self.showing(time, showing);
        if showing.len() == self.started(time).len() {
            return;
        }
        let (started, mut indices) = (self.started(time).len(), 0..);
        self.plays
            .retain(|_| indices.next().is_some_and(|index| index >= started || showing.binary_search(&index).is_ok()));
        self.plays.shrink_to(2 * self.plays.len().max(4));
        self.inertias.retain(|(serial, _)| self.plays.iter().any(|play| play.inertia > 0.0 && play.serial == *serial));
        self.index_by_clip();
    }

    /// Takes back the plays that start at `time` or later. Call [`Self::plan`] afterwards.
    pub fn take_back_from(&mut self, time: f64) {
        self.drop_plays_after(time.next_down());
        self.outdate(time.next_down());
    }

    /// Only what shows from one time to another, out of its first `count` plays.
    pub(super) fn excerpt(&self, [from, to]: [f64; 2], count: usize) -> Self {
        let mut indices = Vec::new();
        self.showing_of(count.min(self.started(from).len()), from, &mut indices);
        indices.extend(self.started(from).len()..count.min(self.started(to).len()));
        let plays: Vec<Play> = indices.iter().map(|&index| self.plays[index]).collect();
        let mut inertias: Vec<_> =
            plays.iter().filter_map(|play| Some(self.inertias[self.place_of_inertia(play)?].clone())).collect();
        inertias.sort_by_key(|(serial, _)| *serial);
        let mut excerpt = Self {
            weight_by: self.weight_by.clone(),
            zero: self.zero.clone(),
            mask: self.mask.clone(),
            plays,
            by_clip: Vec::new(),
            counts: self.counts.as_ref().map(|counts| counts.excerpt([from, to]).into()),
            inertias,
            ..*self
        };
        excerpt.index_by_clip();
        excerpt
    }

    fn place_of_inertia(&self, play: &Play) -> Option<usize> {
        self.inertias.binary_search_by_key(&play.serial, |(serial, _)| *serial).ok().filter(|_| play.inertia > 0.0)
    }

    pub fn inertia_count(&self) -> usize {
        self.inertias.len()
    }

    pub fn has_inertia(&self) -> bool {
        !self.inertias.is_empty()
    }

    /// A play's offset, while it has one.
    #[inline(always)]
    pub(super) fn inertia(&self, play: &Play, time: f64) -> Option<&Inertia> {
        if time - play.at >= play.inertia {
            return None;
        }
        self.inertias[self.place_of_inertia(play)?].1.as_deref()
    }

    pub(super) fn set_inertia(&mut self, play: &Play, inertia: Option<Inertia>) {
        if let Some(place) = self.place_of_inertia(play) {
            self.inertias[place].1 = inertia.map(Arc::new);
        }
    }

    /// Call when the clips have been numbered anew.
    pub fn renumber_clips(&mut self, renumbered: impl Fn(usize) -> usize) {
        for play in &mut self.plays {
            play.source = play.source.clip().map_or(play.source, |clip| Source::Clip(renumbered(clip)));
        }
        self.index_by_clip();
    }

    fn index_by_clip(&mut self) {
        self.by_clip.clear();
        if self.fades == Fades::PerBone {
            (0..self.plays.len()).for_each(|index| self.index_play(index));
        }
    }

    fn index_play(&mut self, index: usize) {
        let clip = self.plays[index].source;
        match self.by_clip.iter_mut().find(|(known, _)| *known == clip) {
            Some((_, indices)) => indices.insert(indices.partition_point(|&earlier| earlier < index), index),
            None => self.by_clip.push((clip, vec![index])),
        }
    }

    fn is_looping(&self, wanted: &Play, rig: &Rig) -> bool {
        let latest = || Some(&self.plays[self.displaced_by(rig, wanted.source, self.started(wanted.at).len())?]);
        !wanted.is_stop()
            && wanted.timing.looping != Looping::Once
            && latest().is_some_and(|play| play.source == wanted.source && play.timing == wanted.timing)
    }

    /// The newest of the first `count` plays that `source` would take over from.
    fn displaced_by(&self, rig: &Rig, source: Source, count: usize) -> Option<usize> {
        self.plays[..count].iter().rposition(|play| {
            self.fades == Fades::Pose
                || play.is_stop()
                || play.source == source
                || rig.share_a_channel(play.source, source)
        })
    }

    fn drop_plays_after(&mut self, time: f64) {
        let kept = self.started(time).len();
        for play in self.plays.drain(kept..).rev().filter(|play| play.inertia > 0.0) {
            self.inertias.pop_if(|(serial, _)| *serial == play.serial);
        }
        if let Some(last) = self.plays.last_mut() {
            last.whole_from = f64::INFINITY;
        }
        self.by_clip
            .iter_mut()
            .for_each(|(_, indices)| indices.truncate(indices.partition_point(|&index| index < kept)));
    }

    fn insert(&mut self, play: Play) -> usize {
        let index = self.started(play.at).len();
        self.plays.insert(index, play);
        if self.fades == Fades::Pose {
            return index;
        }
        for (_, indices) in &mut self.by_clip {
            indices.iter_mut().rev().take_while(|later| **later >= index).for_each(|later| *later += 1);
        }
        self.index_play(index);
        index
    }

    /// Fills `showing` with the indices of the plays that may show at `time`, oldest first.
    ///
    /// A play that has fully faded in hides all before it, or on a per-bone layer at least those of
    /// its own clip, so the cost does not grow with the number of plays.
    #[inline(always)]
    pub fn showing(&self, time: f64, showing: &mut Vec<usize>) {
        self.showing_of(self.started(time).len(), time, showing);
    }

    /// The same if only the first few had started.
    #[inline(always)]
    fn showing_of(&self, started: usize, time: f64, showing: &mut Vec<usize>) {
        showing.clear();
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
        drives: impl Fn(Source) -> bool,
    ) -> impl Iterator<Item = (usize, f32)> {
        let per_bone = self.fades == Fades::PerBone;
        let first_driver = showing
            .iter()
            .copied()
            .find(|&index| per_bone && !self.plays[index].is_stop() && drives(self.plays[index].source));
        let mut left = 1.0;
        let counts = move |play: &Play| !per_bone || play.is_stop() || drives(play.source);
        showing.iter().rev().filter(move |&&index| counts(&self.plays[index])).map(move |&index| {
            let share = left * if first_driver == Some(index) { 1.0 } else { self.plays[index].weight(time) };
            left -= share;
            (index, share)
        })
    }
}
