//! Meshes, materials and skins, and their splitting by the bone cap. Knows nothing of files or the GPU.

pub mod batch;
mod bounds;
mod image;
mod material;
mod mesh;
pub mod reduce;
pub mod skinning;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use glam::Mat4;

use crate::animation::retarget::Retargeter;
use crate::animation::{Binding, Clip, Rig, Skeleton, to_skin_matrix};
use crate::error::Result;
use crate::text;
pub use bounds::Bounds;
pub use image::Image;
pub use material::{Alpha, Material, Sampler, Texture, Wrap};
pub use mesh::{InfluenceFaults, Mesh, MorphTarget, Primitive, Topology};

#[derive(Clone, Debug, Default)]
pub struct Skin {
    pub name: String,
    pub joints: Vec<usize>,
    pub inverse_binds: Vec<Mat4>,
}

/// A mesh shown at a node.
#[derive(Clone, Debug)]
pub struct Part {
    pub node: usize,
    pub mesh: usize,
    pub skin: Option<usize>,
}

/// Clips that were made for another skeleton, with what is needed to show where they came from.
#[derive(Clone, Debug)]
pub struct Retargeted {
    pub source: Arc<Model>,
    pub retargeter: Retargeter,
    /// Their indices among the model's clips, in the order of the source's.
    pub clips: Range<usize>,
}

impl Retargeted {
    /// Each mapped bone of the model, with the source bone that drives it.
    pub fn bone_names<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = [&'a str; 2]> {
        self.retargeter
            .links()
            .iter()
            .map(|link| [model.skeleton.name(link.target), self.source.skeleton.name(link.source)])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WarningKind {
    DroppedInfluences,
    UnweightedVertices,
    RenormalisedWeights,
    /// A mesh has weights, but its node has no skin.
    LostSkin,
    UnboundTracks,
    Texture,
    Retargeted,
    /// Something in the file that rigview has no use for.
    Skipped,
}

#[derive(Clone, Debug)]
pub struct Warning {
    pub kind: WarningKind,
    pub message: String,
}

/// A character or prop: its nodes, meshes and clips.
///
/// Load it once and share it: every [`crate::Character`] takes it in an [`Arc`].
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) skeleton: Skeleton,
    pub(crate) clips: Vec<Clip>,
    /// How many of the clips came from the model's own file; they are first.
    pub(crate) own_clips: usize,
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) skins: Vec<Skin>,
    pub(crate) parts: Vec<Part>,
    pub(crate) materials: Vec<Material>,
    pub(crate) images: Vec<Image>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) retargeted: Vec<Retargeted>,
    /// Every file and folder that was read or looked for.
    pub(crate) files: Vec<PathBuf>,
    /// The joints of every skin, then one entry for each rigid part.
    bindings: Vec<Binding>,
    part_bindings: Vec<Range<usize>>,
    binding_bounds: OnceLock<Vec<Bounds>>,
}

impl Model {
    /// Every index in the arguments is in range, and a skinned part's vertices name its skin's joints.
    pub(crate) fn new(skeleton: Skeleton, meshes: Vec<Mesh>, skins: Vec<Skin>, parts: Vec<Part>) -> Self {
        let mut bindings = Vec::new();
        let mut bind = |joints: &[usize], inverse_binds: &[Mat4]| {
            let start = bindings.len();
            let pairs = joints.iter().zip(inverse_binds);
            bindings.extend(pairs.map(|(&node, matrix)| Binding { node, inverse_bind: to_skin_matrix(matrix) }));
            start..bindings.len()
        };
        let skin_bindings: Vec<_> = skins.iter().map(|skin| bind(&skin.joints, &skin.inverse_binds)).collect();
        let of_part = |part: &Part| {
            part.skin.map_or_else(|| bind(&[part.node], &[Mat4::IDENTITY]), |skin| skin_bindings[skin].clone())
        };
        let part_bindings = parts.iter().map(of_part).collect();
        Self {
            skeleton,
            clips: Vec::new(),
            own_clips: 0,
            meshes,
            skins,
            parts,
            materials: Vec::new(),
            images: Vec::new(),
            warnings: Vec::new(),
            retargeted: Vec::new(),
            files: Vec::new(),
            bindings,
            part_bindings,
            binding_bounds: OnceLock::new(),
        }
    }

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
        self.bindings.iter().map(|binding| self.skeleton.name(binding.node))
    }

    /// What was wrong with the files but did not stop them from loading.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(|warning| warning.message.as_str())
    }

    pub(crate) fn rig(&self) -> Rig<'_> {
        Rig { skeleton: &self.skeleton, clips: &self.clips, bindings: &self.bindings }
    }

    /// By name, or failing that by index.
    pub(crate) fn find_clip(&self, name: &str) -> Result<usize> {
        let by_index = || name.parse().ok().filter(|&index: &usize| index < self.clips.len());
        let found = self.clip_names().position(|known| known == name).or_else(by_index);
        found.ok_or_else(|| text::unknown("clip", name, self.clip_names()))
    }

    pub(crate) fn find_node(&self, name: &str) -> Result<usize> {
        self.skeleton.find(name).ok_or_else(|| text::unknown("node", name, self.skeleton.names()))
    }

    /// Appends clips, numbering a name that is taken, since cues name their clips.
    pub(crate) fn add_clips(&mut self, clips: impl IntoIterator<Item = Clip>) {
        let mut taken: std::collections::HashMap<String, usize> =
            self.clip_names().map(|name| (name.to_owned(), 1)).collect();
        for mut clip in clips {
            while let Some(uses) = taken.get_mut(&clip.name) {
                *uses += 1;
                clip.name = format!("{} ({uses})", clip.name);
            }
            taken.insert(clip.name.clone(), 1);
            self.clips.push(clip);
        }
    }

    /// The same model with the parts for which `hidden` holds left out.
    pub(crate) fn without_parts(mut self, hidden: &[bool]) -> Self {
        let shown = |part: &usize| !hidden[*part];
        self.part_bindings = (0..hidden.len()).filter(shown).map(|part| self.part_bindings(part)).collect();
        self.parts = (0..hidden.len()).filter(shown).map(|part| self.parts[part].clone()).collect();
        self
    }

    pub(crate) fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    /// The entries of the skin palette that a part's joints index.
    pub(crate) fn part_bindings(&self, part: usize) -> Range<usize> {
        self.part_bindings[part].clone()
    }

    /// Each shown primitive, with the index of its part.
    pub(crate) fn primitives(&self) -> impl Iterator<Item = (usize, &Primitive)> {
        let of_part = |(index, part): (usize, &Part)| {
            self.meshes[part.mesh].primitives.iter().map(move |primitive| (index, primitive))
        };
        self.parts.iter().enumerate().flat_map(of_part)
    }

    /// Each shown morph target's name, and its index in the flat list of weights.
    pub(crate) fn morph_targets(&self) -> impl Iterator<Item = (&str, usize)> {
        self.parts.iter().flat_map(|part| {
            self.meshes[part.mesh].morph_names.iter().map(String::as_str).zip(self.skeleton.weight_range(part.node))
        })
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.primitives().map(|(_, primitive)| primitive.positions.len()).sum()
    }

    /// Whether each node is drawn as a bone: the joints of skins, or with no skin every node.
    pub(crate) fn bones(&self) -> Vec<bool> {
        let mut bones = vec![self.skins.is_empty(); self.skeleton.len()];
        self.skins.iter().flat_map(|skin| &skin.joints).for_each(|&joint| bones[joint] = true);
        bones
    }

    /// For each palette entry, the box in mesh space around the vertices that it moves.
    pub(crate) fn binding_bounds(&self) -> &[Bounds] {
        self.binding_bounds.get_or_init(|| bounds::of_bindings(self))
    }

    /// The world palette in which the skins were bound, as near as their matrices tell.
    pub(crate) fn bind_world(&self) -> Vec<Mat4> {
        let rest = self.skeleton.rest_world();
        let mut bound = vec![None; rest.len()];
        for skin in self.skins.iter().rev() {
            let Some((top, &top_node)) = skin.joints.iter().enumerate().min_by_key(|(_, node)| **node) else {
                continue;
            };
            // Mesh space may differ from model space by a unit or an axis: the top joint tells how.
            let mesh_to_model = rest[top_node] * skin.inverse_binds[top];
            for (&joint, inverse_bind) in skin.joints.iter().zip(&skin.inverse_binds) {
                bound[joint] = Some(mesh_to_model * inverse_bind.inverse()).filter(Mat4::is_finite);
            }
        }
        let mut world: Vec<Mat4> = Vec::with_capacity(rest.len());
        for (node, bound) in self.skeleton.nodes().iter().zip(bound) {
            world
                .push(bound.unwrap_or_else(|| {
                    node.parent.map_or(Mat4::IDENTITY, |parent| world[parent]) * node.rest.matrix()
                }));
        }
        world
    }
}
