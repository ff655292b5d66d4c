//! XNA's clip formats: AnimationSequence as XML and XNB, and AnimationData.

mod content;
mod sequence;
mod sequence_xml;
mod write;
mod xnb;

use super::reading::Reading;
use super::{Contents, xml};
use crate::animation::{Clip, Node, Skeleton, Transform};
use crate::error::{Error, Result, bail};
use crate::model::Figure;
pub use write::{xml as write_sequence_xml, xml_comment, xnb as write_xnb};

pub enum Clips {
    /// The clip's node numbers index `bones`.
    Named { bones: Vec<String>, clip: Box<Clip> },
    /// Already on the nodes of a skeleton that has this many.
    Bound { nodes: usize, clips: Vec<Clip> },
}

impl Clips {
    /// A model of unconnected nodes, one for each bone that the clips name.
    pub fn on_stand_in_skeleton(self) -> Result<Contents> {
        let (names, clips) = match self {
            Self::Named { bones, clip } => (bones, vec![*clip]),
            Self::Bound { nodes, clips } => ((0..nodes).map(|node| format!("node_{node}")).collect(), clips),
        };
        Ok(Contents { figure: Figure::bare(unconnected(names)?), clips })
    }
}

fn unconnected(names: Vec<String>) -> Result<Skeleton> {
    Skeleton::new(names.into_iter().map(|name| Node::new(name, None, Transform::IDENTITY)).collect())
        .map_err(Error::new)
}

/// With no `skeleton`, keys that are relative to the rest pose stay so.
pub fn read_xml(text: &str, skeleton: Option<&Skeleton>, reading: &mut Reading) -> Result<Clips> {
    let document = xml::Document::parse(text, &mut reading.budget)?;
    match document.root().name() {
        "AnimationSequence" => sequence_xml::read(document.root())?.into_clips(reading),
        "XnaContent" => {
            let last_index = document
                .root()
                .subtree()
                .filter(|element| matches!(element.name(), "Bone" | "BoneIndex"))
                .filter_map(|index| index.value::<u16>("").ok())
                .max();
            let stand_in = unconnected(vec![String::new(); last_index.map_or(0, |last| usize::from(last) + 1)])?;
            let skeleton = skeleton.unwrap_or(&stand_in);
            Ok(Clips::Bound { nodes: skeleton.len(), clips: content::read(document.root(), skeleton, reading)? })
        }
        other => bail!("the root element is {other}, where AnimationSequence or XnaContent belongs"),
    }
}

pub fn read_xnb(bytes: &[u8], reading: &mut Reading) -> Result<Clips> {
    xnb::read(bytes)?.into_clips(reading)
}
