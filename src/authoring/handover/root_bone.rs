//! Gives a rig with no root bone one, to carry its travel.

use std::collections::HashSet;

use super::hand_down::handed_down;
use super::rebuild::{Draft, Renumbering};
use crate::animation::{Clip, Node, Transform};
use crate::error::Result;
use crate::model::{Figure, NodeKind};
use crate::text;

const NAME: &str = "root";

pub struct RootBone {
    pub figure: Figure,
    pub node: usize,
    renumbering: Renumbering,
}

impl RootBone {
    /// The bone goes below this node, or above the bones that it is one of. They keep their transforms.
    pub fn add(figure: &Figure, node: usize) -> Result<Self> {
        let (skeleton, bones) = (&figure.skeleton, figure.engine_bones());
        let mut upwards = [node].into_iter().chain(skeleton.ancestors(node)).filter(|&node| node < skeleton.len());
        let parent = upwards.find(|&node| !bones[figure.owner(node)]);
        // Unreal does not tell names apart by their case.
        let taken: HashSet<String> = skeleton.names().map(str::to_lowercase).collect();
        let name = text::unused_name(NAME, |name| taken.contains(&name.replace(' ', "_"))).replace(' ', "_");
        let has_no_bones = !bones.contains(&true);

        let mut draft = Draft::of(figure);
        for (index, (node, _)) in draft.nodes.iter_mut().flatten().enumerate() {
            if node.parent == parent && (has_no_bones || bones[skeleton.subtree(index)].contains(&true)) {
                node.parent = Some(skeleton.len());
            }
        }
        // A skeleton that has bones only for lack of anything else would lose them to the one that is named.
        let own_bones = draft.nodes.iter_mut().flatten().zip(&bones).filter(|(_, is_bone)| **is_bone);
        own_bones.for_each(|((_, stated), _)| stated.kind = NodeKind::Bone);
        draft.nodes.push(Some((Node::new(name, parent, Transform::IDENTITY), NodeKind::Bone.into())));
        let (figure, renumbering) = draft.finish()?;
        Ok(Self { node: figure.skeleton.by_file_index()[skeleton.len()], figure, renumbering })
    }

    /// A clip of the old figure, with what moved the node above the new bone on that bone.
    pub fn clip(&self, clip: &Clip) -> Clip {
        let renumbered = self.renumbering.clip(clip);
        let holder = self.figure.skeleton.parent(self.node).unwrap_or(self.figure.skeleton.whole_model());
        let changed = handed_down(&self.figure, &renumbered, holder, true);
        if changed.tracks().len() == 0 { renumbered } else { changed }
    }
}
