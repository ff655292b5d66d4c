//! What glTF asks of skins: a node is a bone only by being in one, and its joints have one root.

use std::collections::BTreeMap;

use glam::Mat4;

use super::rebuild::{Draft, Renumbering};
use crate::animation::{Node, Transform};
use crate::error::Result;
use crate::model::{Figure, Skin, Stated};

/// Each bone that no skin lists joins the largest skin of its skeleton, or a new one. `None` if there is no such bone.
pub fn with_every_bone_in_a_skin(figure: &Figure) -> Result<Option<Figure>> {
    let (skeleton, mut is_missing) = (&figure.skeleton, figure.engine_bones());
    let bones = is_missing.clone();
    figure.skins.iter().flat_map(|skin| &skin.joints).for_each(|&joint| is_missing[joint] = false);
    if !is_missing.contains(&true) {
        return Ok(None);
    }
    // Bones under one node that is no bone are one skeleton. A file's top has no such node.
    let mut skeletons: Vec<usize> = Vec::with_capacity(skeleton.len());
    for node in 0..skeleton.len() {
        skeletons.push(match skeleton.parent(node) {
            Some(parent) if bones[figure.owner(parent)] => skeletons[parent],
            Some(parent) => parent,
            None => node,
        });
    }
    let mut missing: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    (0..skeleton.len())
        .filter(|&node| is_missing[node])
        .for_each(|node| missing.entry(skeletons[node]).or_default().push(node));

    let (bound, mut draft) = (figure.bind_world(), Draft::of(figure));
    for (top, nodes) in missing {
        let is_own = |&joint: &usize| skeletons[joint] == top && bones[figure.owner(joint)];
        let own_skins = (0..draft.skins.len()).filter(|&skin| draft.skins[skin].joints.iter().any(is_own));
        let index = own_skins.max_by_key(|&skin| draft.skins[skin].joints.len()).unwrap_or(draft.skins.len());
        if index == draft.skins.len() {
            draft.skins.push(Skin { name: skeleton.name(top).into(), ..Skin::default() });
        }
        let skin = &mut draft.skins[index];
        let known = skin.joints.iter().zip(&skin.inverse_binds).find(|(joint, _)| is_own(joint));
        let mesh_to_model = known.map_or(Mat4::IDENTITY, |(&joint, inverse_bind)| bound[joint] * *inverse_bind);
        for node in nodes {
            skin.joints.push(node);
            skin.inverse_binds
                .push(Some(bound[node].inverse() * mesh_to_model).filter(Mat4::is_finite).unwrap_or_default());
        }
    }
    Ok(Some(draft.finish()?.0))
}

/// The figure under a new node, if a skin has joints below several of its roots.
pub fn with_skins_under_one_root(figure: &Figure) -> Result<Option<(Figure, Renumbering)>> {
    let skeleton = &figure.skeleton;
    let roots: Vec<usize> = (0..skeleton.len()).filter(|&node| skeleton.parent(node).is_none()).collect();
    let root_of = |&joint: &usize| roots.partition_point(|&root| root <= joint);
    if figure.skins.iter().all(|skin| skin.joints.iter().map(root_of).min() == skin.joints.iter().map(root_of).max()) {
        return Ok(None);
    }
    let mut draft = Draft::of(figure);
    for (node, _) in draft.nodes.iter_mut().flatten() {
        node.parent = node.parent.or(Some(skeleton.len()));
    }
    draft.nodes.push(Some((Node::new("Model", None, Transform::IDENTITY), Stated::default())));
    draft.finish().map(Some)
}
