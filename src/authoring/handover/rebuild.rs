//! A figure on another hierarchy, with all that names its nodes renumbered.

use crate::animation::{Channel, Clip, Node, Skeleton, Track};
use crate::error::{Error, Result};
use crate::model::{Figure, Mesh, Part, Skin, Stated};

/// The new node for each old one and then for the whole model; `None` for one that is gone.
pub struct Renumbering(Vec<Option<usize>>);

impl Renumbering {
    pub fn clip(&self, clip: &Clip) -> Clip {
        clip.with_tracks(clip.tracks().filter_map(|track| self.track(track)))
    }

    pub fn track<'a>(&self, track: Track<'a>) -> Option<Track<'a>> {
        Some(Track { channel: Channel::new(self.0[track.channel.node()]?, track.channel.property), ..track })
    }
}

/// A figure taken apart, to be changed.
pub struct Draft<'a> {
    figure: &'a Figure,
    /// In the skeleton's order, and then new ones. `None` removes a node that has no child, mesh or joint.
    pub nodes: Vec<Option<(Node, Stated)>>,
    pub meshes: Vec<Mesh>,
    pub skins: Vec<Skin>,
    pub parts: Vec<Part>,
}

impl<'a> Draft<'a> {
    pub fn of(figure: &'a Figure) -> Self {
        let nodes = figure.skeleton.nodes().iter().enumerate();
        Self {
            figure,
            nodes: nodes.map(|(index, node)| Some((node.clone(), figure.stated(index).clone()))).collect(),
            meshes: figure.meshes.clone(),
            skins: figure.skins.clone(),
            parts: figure.parts.clone(),
        }
    }

    /// Old nodes keep the order of their file, which a VRM's tables go by, and new ones follow.
    pub fn finish(self) -> Result<(Figure, Renumbering)> {
        let Self { figure: old, nodes, meshes, mut skins, mut parts } = self;
        let order = old.skeleton.by_file_index().iter().copied().chain(old.skeleton.len()..nodes.len());
        let order: Vec<usize> = order.filter(|&node| nodes[node].is_some()).collect();
        let mut file_indices = vec![None; nodes.len()];
        order.iter().enumerate().for_each(|(file_index, &node)| file_indices[node] = Some(file_index));
        let in_file_order = order.iter().filter_map(|&node| nodes[node].clone()).map(|(node, stated)| {
            (Node { parent: node.parent.and_then(|parent| file_indices[parent]), ..node }, stated)
        });
        let (in_file_order, stated): (Vec<Node>, Vec<Stated>) = in_file_order.unzip();
        let skeleton = Skeleton::new(in_file_order).map_err(Error::new)?;

        let sorted = |node: usize| file_indices[node].map(|file_index| skeleton.by_file_index()[file_index]);
        let joints = skins.iter_mut().flat_map(|skin| &mut skin.joints);
        for node in joints.chain(parts.iter_mut().map(|part| &mut part.node)) {
            *node = sorted(*node).unwrap_or_default();
        }
        let renumbering = (0..old.skeleton.len()).map(sorted).chain([Some(skeleton.whole_model())]).collect();
        let mut figure = Figure::new(skeleton, meshes, skins, parts);
        figure.materials.clone_from(&old.materials);
        figure.images.clone_from(&old.images);
        figure.metadata = crate::model::Metadata { stated, ..old.metadata.clone() };
        Ok((figure, Renumbering(renumbering)))
    }
}
