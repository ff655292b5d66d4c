//! A clip: its keys, what its file says of it, and the form that frames sample.

use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::playable::Playable;
use super::root_motion::{Ground, Turning};
use super::{Keys, Skeleton, Track};

/// A moment of a clip that a game acts on, such as a footstep or a hit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Event {
    pub name: String,
    pub time: f64,
}

/// One animation, bound to one skeleton. It derefs to its keys.
#[derive(Clone, Debug)]
pub struct Clip {
    pub name: String,
    /// The name of the file that it came from.
    pub source: String,
    /// JSON that its author attached to it; empty if there is none.
    pub extras: String,
    /// Those of its file. A scene may give it others.
    pub events: Vec<Event>,
    /// The frames a second that its author worked in, where its file tells. Its keys may be denser.
    pub authored_rate: Option<f64>,
    /// Whether its engine loops it, where its project tells.
    pub loops: Option<bool>,
    /// Over the ground, in the model's axes, if the user has stated it.
    pub velocity: Option<glam::Vec3>,
    /// Springs leave its bones alone.
    pub has_baked_springs: bool,
    keys: Keys,
    playable: OnceLock<Box<Playable>>,
}

impl Deref for Clip {
    type Target = Keys;

    #[inline(always)]
    fn deref(&self) -> &Keys {
        &self.keys
    }
}

impl DerefMut for Clip {
    fn deref_mut(&mut self) -> &mut Keys {
        self.playable.take();
        &mut self.keys
    }
}

impl Clip {
    pub fn new<'a>(name: impl Into<String>, duration: f32, tracks: impl IntoIterator<Item = Track<'a>>) -> Self {
        Self {
            name: name.into(),
            source: String::new(),
            extras: String::new(),
            events: Vec::new(),
            authored_rate: None,
            loops: None,
            velocity: None,
            has_baked_springs: false,
            keys: Keys::new(duration, tracks),
            playable: OnceLock::new(),
        }
    }

    /// It lasts until its last key.
    pub fn of_tracks(name: impl Into<String>, tracks: Vec<Track>) -> Self {
        Self::new(name, tracks.iter().filter_map(|track| track.times.last()).copied().fold(0.0, f32::max), tracks)
    }

    /// The same clip with other tracks.
    pub fn with_tracks<'a>(&self, tracks: impl IntoIterator<Item = Track<'a>>) -> Self {
        let mut clip = Self {
            source: self.source.clone(),
            extras: self.extras.clone(),
            events: self.events.clone(),
            authored_rate: self.authored_rate,
            loops: self.loops,
            velocity: self.velocity,
            has_baked_springs: self.has_baked_springs,
            ..Self::new(self.name.clone(), self.duration, tracks)
        };
        clip.inherited_rate = self.inherited_rate;
        clip
    }

    /// The rate to write it at.
    pub fn own_rate(&self) -> f64 {
        self.authored_rate.unwrap_or_else(|| f64::from(self.frame_rate().round()))
    }

    /// The form that frames sample. It is made at the first call, as most clips of a file are never played.
    #[inline(always)]
    pub fn playable(&self, skeleton: &Skeleton) -> &Playable {
        self.playable.get_or_init(|| Box::new(Playable::new(self, skeleton)))
    }

    /// `None` if it ends facing as it began.
    #[inline]
    pub(super) fn turning(&self, skeleton: &Skeleton, ground: Ground) -> Option<&Turning> {
        let playable = self.playable(skeleton);
        let find = || Turning::find(skeleton, self, playable.carriers[ground as usize], ground).map(Box::new);
        playable.turnings[ground as usize].get_or_init(find).as_deref()
    }
}
