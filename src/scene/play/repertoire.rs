//! The clips that one actor has cued, out of the thousands that its model may have.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::animation::locomotion::Space;
use crate::animation::{Clip, Layer};
use crate::error::Result;
use crate::library::{Found, Model};

/// Derefs to the clips, which plays refer to by index. They stay in memory for as long as the actor does.
#[derive(Clone, Debug, Default)]
pub struct Repertoire {
    clips: Vec<Arc<Clip>>,
    found: Vec<Found>,
    /// Each name as it was written, with its clip.
    names: Vec<(Box<str>, usize)>,
    /// The file that a name meant when it was stored.
    files: BTreeMap<String, String>,
    /// The first few keep their places, as a machine refers to them.
    pinned: usize,
}

impl std::ops::Deref for Repertoire {
    type Target = [Arc<Clip>];

    fn deref(&self) -> &Self::Target {
        &self.clips
    }
}

impl Repertoire {
    pub fn tied_to(files: BTreeMap<String, String>) -> Self {
        Self { files, ..Self::default() }
    }

    /// Has a name mean this clip.
    pub fn name(&mut self, name: &str, found: Found, model: &Model) {
        let clip = self.add(found, model);
        self.names.insert(0, (name.into(), clip));
    }

    /// Reads the clip if need be.
    pub fn index_of(&mut self, name: &str, model: &Model) -> Result<usize> {
        if let Some(&(_, index)) = self.names.iter().find(|(known, _)| **known == *name) {
            return Ok(index);
        }
        let index = self.add(model.find_clip(name, self.files.get(name).map(String::as_str))?, model);
        self.names.push((name.into(), index));
        Ok(index)
    }

    pub fn add(&mut self, found: Found, model: &Model) -> usize {
        self.found.iter().position(|known| known.id == found.id).unwrap_or_else(|| {
            found.clip().playable(&model.figure.skeleton);
            self.clips.push(found.clip().clone());
            self.found.push(found);
            self.clips.len() - 1
        })
    }

    pub fn pin(&mut self) {
        self.pinned = self.clips.len();
    }

    /// Lets go of the clips that no play or space refers to, if there are enough to be worth it.
    pub fn keep_those_in(&mut self, layers: &mut [Layer], spaces: &mut [Space]) {
        const FEW: usize = 12;
        let sampled = || spaces.iter().flat_map(|space| &space.leaves).map(|leaf| leaf.clip).chain(0..self.pinned);
        let played = || layers.iter().flat_map(Layer::plays).filter_map(|play| play.source.clip()).chain(sampled());
        if self.clips.len() <= FEW + played().count() {
            return;
        }
        let kept: Vec<usize> = played().collect::<BTreeSet<usize>>().into_iter().collect();
        self.clips = kept.iter().map(|&clip| self.clips[clip].clone()).collect();
        self.found = kept.iter().map(|&clip| self.found[clip].clone()).collect();
        self.names.retain_mut(|(_, clip)| kept.binary_search(clip).map(|place| *clip = place).is_ok());
        let renumbered = |clip: usize| kept.partition_point(|&earlier| earlier < clip);
        layers.iter_mut().for_each(|layer| layer.renumber_clips(renumbered));
        spaces.iter_mut().flat_map(|space| &mut space.leaves).for_each(|leaf| leaf.clip = renumbered(leaf.clip));
    }

    pub fn found(&self, clip: usize) -> &Found {
        &self.found[clip]
    }

    /// Each name that has been asked for, with its clip.
    pub fn named(&self) -> impl Iterator<Item = (&str, &Found)> {
        self.names.iter().map(|(name, clip)| (&**name, &self.found[*clip]))
    }
}
