//! A figure with all the clips that were given for it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::animation::{Clip, Rig};
use crate::authoring::retarget::Retargeter;
use crate::error::Result;
use crate::formats::{Contents, Warning};
use crate::model::Figure;
use crate::text;

/// Clips that were made for another skeleton, with what is needed to show where they came from.
#[derive(Clone, Debug)]
pub struct Retargeted {
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub source: Arc<Contents>,
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub retargeter: Retargeter,
    /// Their indices among the model's clips, in the order of the source's.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub clips: Range<usize>,
}

impl Retargeted {
    /// Each mapped bone of the model, with the source bone that drives it.
    #[cfg(feature = "app")]
    pub fn bone_names<'a>(&'a self, figure: &'a Figure) -> impl Iterator<Item = [&'a str; 2]> {
        let links = self.retargeter.links().iter();
        links.map(|link| [figure.skeleton.name(link.target), self.source.figure.skeleton.name(link.source)])
    }
}

/// A character or prop: its nodes, meshes and clips.
///
/// Load it once and share it: every [`crate::Character`] takes it in an [`Arc`].
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) figure: Arc<Figure>,
    pub(crate) clips: Vec<Clip>,
    /// How many of the clips came from the model's own file; they are first.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) own_clips: usize,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) retargeted: Vec<Retargeted>,
    /// Every file and folder that was read or looked for.
    pub(crate) files: Vec<PathBuf>,
}

impl Model {
    /// The names of the clips, in the order of their files.
    pub fn clip_names(&self) -> impl Iterator<Item = &str> {
        self.clips.iter().map(|clip| clip.name.as_str())
    }

    /// A clip's length in seconds.
    pub fn clip_duration(&self, name: &str) -> Option<f32> {
        self.clips.iter().find(|clip| clip.name == name).map(|clip| clip.duration)
    }

    /// The name of the node behind each entry of a skin palette: the joints of each skin in the
    /// file's order, then the node of each mesh that has no skin.
    pub fn joint_names(&self) -> impl Iterator<Item = &str> {
        self.figure.bindings().iter().map(|binding| self.figure.skeleton.name(binding.node))
    }

    /// What was wrong with the files but did not stop them from loading.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(|warning| warning.message.as_str())
    }

    pub(crate) fn rig(&self) -> Rig<'_> {
        Rig { skeleton: &self.figure.skeleton, clips: &self.clips, bindings: self.figure.bindings() }
    }

    /// By name, or failing that by index.
    pub(crate) fn find_clip(&self, name: &str) -> Result<usize> {
        let by_index = || name.parse().ok().filter(|&index: &usize| index < self.clips.len());
        let found = self.clip_names().position(|known| known == name).or_else(by_index);
        found.ok_or_else(|| text::unknown("clip", name, self.clip_names()))
    }
}
