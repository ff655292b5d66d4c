//! A skeleton with the meshes on it.

use std::ops::Range;
use std::sync::OnceLock;

use glam::Mat4;

use super::avatar::Avatar;
use super::{Bounds, FbxNode, NodeKind, Stated};
use super::{Image, Material, Mesh, Metadata, Primitive};
use crate::animation::{Binding, Bindings, Skeleton, Transform, to_skin_matrix};
use crate::error::Result;
use crate::text;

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
    /// Where one of several rigid copies stands, relative to the node.
    pub instance: Option<Transform>,
}

/// All of a character or prop but its clips: nodes, meshes, skins and materials.
#[derive(Clone, Debug)]
pub struct Figure {
    pub skeleton: Skeleton,
    pub meshes: Vec<Mesh>,
    pub skins: Vec<Skin>,
    pub parts: Vec<Part>,
    pub materials: Vec<Material>,
    pub images: Vec<Image>,
    pub metadata: Metadata,
    pub avatar: Avatar,
    /// The joints of every skin, then one entry for each rigid part.
    bindings: Bindings,
    part_bindings: Vec<Range<usize>>,
    binding_bounds: OnceLock<Vec<Bounds>>,
}

impl Figure {
    /// Every index in the arguments is in range, and a skinned part's vertices name its skin's joints.
    pub fn new(skeleton: Skeleton, meshes: Vec<Mesh>, skins: Vec<Skin>, parts: Vec<Part>) -> Self {
        let mut bindings = Vec::new();
        let mut bind = |joints: &[usize], inverse_binds: &[Mat4]| {
            let start = bindings.len();
            let pairs = joints.iter().zip(inverse_binds);
            bindings.extend(pairs.map(|(&node, matrix)| Binding { node, inverse_bind: to_skin_matrix(matrix) }));
            start..bindings.len()
        };
        let skin_bindings: Vec<_> = skins.iter().map(|skin| bind(&skin.joints, &skin.inverse_binds)).collect();
        let of_part = |part: &Part| {
            part.skin.map_or_else(
                || bind(&[part.node], &[part.instance.map_or(Mat4::IDENTITY, |instance| instance.matrix())]),
                |skin| skin_bindings[skin].clone(),
            )
        };
        let part_bindings = parts.iter().map(of_part).collect();
        Self {
            bindings: Bindings::new(&skeleton, bindings),
            skeleton,
            meshes,
            skins,
            parts,
            materials: Vec::new(),
            images: Vec::new(),
            metadata: Metadata::default(),
            avatar: Avatar::default(),
            part_bindings,
            binding_bounds: OnceLock::new(),
        }
    }

    /// A skeleton with nothing on it.
    pub fn bare(skeleton: Skeleton) -> Self {
        Self::new(skeleton, Vec::new(), Vec::new(), Vec::new())
    }

    pub fn find_node(&self, name: &str) -> Result<usize> {
        self.skeleton.find(name).ok_or_else(|| text::unknown("node", name, self.skeleton.names()))
    }

    pub fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    /// The entries of the skin palette that a part's joints index.
    pub fn part_bindings(&self, part: usize) -> Range<usize> {
        self.part_bindings[part].clone()
    }

    /// Each shown primitive, with the index of its part.
    pub fn primitives(&self) -> impl Iterator<Item = (usize, &Primitive)> {
        let of_part = |(index, part): (usize, &Part)| {
            self.meshes[part.mesh].primitives.iter().map(move |primitive| (index, primitive))
        };
        self.parts.iter().enumerate().flat_map(of_part)
    }

    /// The world palette in which the skins were bound, as near as their matrices tell.
    pub fn bind_world(&self) -> Vec<Mat4> {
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

    /// Each shown morph target's name, and its index in the flat list of weights.
    pub fn morph_targets(&self) -> impl Iterator<Item = (&str, usize)> {
        self.parts.iter().flat_map(|part| {
            self.meshes[part.mesh].morph_names.iter().map(String::as_str).zip(self.skeleton.weight_range(part.node))
        })
    }

    /// The same for each expression of a VRM, and for its gaze.
    pub fn expressions(&self) -> impl Iterator<Item = (&str, usize)> + Clone {
        let named = |node: usize| {
            self.skeleton.nodes()[node].morph_names.iter().map(String::as_str).zip(self.skeleton.weight_range(node))
        };
        self.skeleton.face().into_iter().flat_map(named)
    }

    /// Whether each node is drawn as a bone: the joints of skins, or with no skin every node.
    pub fn bones(&self) -> Vec<bool> {
        let mut bones = vec![self.skins.is_empty(); self.skeleton.len()];
        self.skins.iter().flat_map(|skin| &skin.joints).for_each(|&joint| bones[joint] = true);
        bones
    }
}

/// What drawing, checking and writing ask of a figure.
impl Figure {
    /// The same figure with the parts for which `hidden` holds left out.
    pub fn without_parts(mut self, hidden: &[bool]) -> Self {
        let shown = |part: &usize| !hidden[*part];
        self.metadata.had_meshes |= hidden.contains(&true);
        self.part_bindings = (0..hidden.len()).filter(shown).map(|part| self.part_bindings(part)).collect();
        self.parts = (0..hidden.len()).filter(shown).map(|part| self.parts[part].clone()).collect();
        self
    }

    /// The nodes, and the skins that tell an importer which of them are bones.
    pub fn without_meshes(&self) -> Self {
        let mut figure = Self::new(self.skeleton.clone(), Vec::new(), self.skins.clone(), Vec::new());
        let Metadata { copyright, stated, attached, .. } = &self.metadata;
        figure.metadata = Metadata {
            copyright: copyright.clone(),
            stated: stated.clone(),
            had_meshes: self.metadata.had_meshes || !self.parts.is_empty(),
            attached: attached.iter().filter(|(place, _)| place.starts_with("/nodes/")).cloned().collect(),
            ..Metadata::default()
        };
        figure
    }

    /// Whether each node has vertices that go with it.
    pub fn nodes_with_vertices(&self) -> Vec<bool> {
        let mut has_vertices = vec![false; self.skeleton.len()];
        for (binding, bounds) in self.bindings.iter().zip(self.binding_bounds()) {
            has_vertices[binding.node] |= !bounds.is_empty();
        }
        has_vertices
    }

    /// The longest side of its vertices at rest, or of its nodes if it has none.
    pub fn rest_size(&self) -> f32 {
        let rest = self.skeleton.rest_world();
        let of_bindings = self.bindings.iter().zip(self.binding_bounds()).filter(|(_, bounds)| !bounds.is_empty());
        let placed = of_bindings.map(|(binding, bounds)| {
            bounds.transformed(&(rest[binding.node] * crate::animation::to_mat4(&binding.inverse_bind)))
        });
        let of_nodes = || rest.iter().map(|matrix| matrix.w_axis.truncate()).collect();
        let bounds = placed.reduce(Bounds::union).unwrap_or_else(of_nodes);
        Some((bounds.max - bounds.min).max_element()).filter(|size| size.is_normal()).unwrap_or(1.0)
    }

    pub fn vertex_count(&self) -> usize {
        self.primitives().map(|(_, primitive)| primitive.positions.len()).sum()
    }

    /// For each palette entry, the box in mesh space around the vertices that it moves.
    pub fn binding_bounds(&self) -> &[Bounds] {
        self.binding_bounds.get_or_init(|| self.measure_bindings())
    }

    /// Covers morph weights from 0 to 1.
    fn measure_bindings(&self) -> Vec<Bounds> {
        let mut all = vec![Bounds::EMPTY; self.bindings.len()];
        for (part, primitive) in self.primitives() {
            let (bounds, skinned) = (&mut all[self.part_bindings(part)], self.parts[part].skin.is_some());
            for (vertex, &position) in primitive.positions.iter().enumerate() {
                let (mut low, mut high) = (position, position);
                for delta in primitive.morph_targets.iter().filter_map(|target| target.positions.get(vertex)) {
                    low += delta.min(glam::Vec3::ZERO);
                    high += delta.max(glam::Vec3::ZERO);
                }
                for (joint, _) in primitive.influences(vertex, skinned) {
                    bounds[joint] = bounds[joint].with(low).with(high);
                }
            }
        }
        all
    }
}

impl Figure {
    pub fn stated(&self, node: usize) -> &Stated {
        const PLAIN: &Stated = &Stated { kind: NodeKind::Plain, fbx: None };
        self.metadata.stated.get(self.skeleton.file_index(node)).unwrap_or(PLAIN)
    }

    pub fn fbx_node(&self, node: usize) -> Option<&FbxNode> {
        self.stated(node).fbx.as_deref()
    }

    pub fn is_from_fbx(&self) -> bool {
        self.metadata.stated.iter().any(|stated| stated.fbx.is_some())
    }

    /// The node of the file that a helper is part of. Any other node is its own owner.
    pub fn owner(&self, node: usize) -> usize {
        let mut upwards = [node].into_iter().chain(self.skeleton.ancestors(node));
        upwards.find(|&node| !self.stated(node).kind.is_helper()).unwrap_or(node)
    }

    /// The nodes that take a file's unit and axes to ours.
    pub fn conversions(&self) -> impl Iterator<Item = usize> {
        (0..self.skeleton.len()).filter(|&node| self.stated(node).kind == NodeKind::Conversion)
    }

    /// An engine has a node in metres, and puts the turn of a file's axes into its topmost nodes. This gives the turn
    /// that undoes that, and the metres in the node's own unit.
    pub fn engine_space(&self, node: usize) -> (glam::Quat, f32) {
        let conversion = self.conversions().find(|&above| self.skeleton.subtree(above).contains(&node));
        let Some(rest) = conversion.map(|above| self.skeleton.nodes()[above].rest) else {
            return (glam::Quat::IDENTITY, 1.0);
        };
        let is_topmost = self.skeleton.parent(node) == conversion;
        (if is_topmost { rest.rotation.inverse() } else { glam::Quat::IDENTITY }, rest.scale.x.abs())
    }

    /// Whether each node is to be a bone to an engine. With no declared one and no mesh, all the file's nodes are, unless
    /// it is an FBX file, which types every node.
    pub fn engine_bones(&self) -> Vec<bool> {
        let declared = self.declared_bones();
        if declared.contains(&true) || !self.parts.is_empty() || self.metadata.had_meshes || self.is_from_fbx() {
            return declared;
        }
        (0..self.skeleton.len()).map(|node| !self.stated(node).kind.is_added()).collect()
    }

    /// Whether its file calls each node a bone, a skin uses it, or it lies between two such.
    pub fn declared_bones(&self) -> Vec<bool> {
        let nodes = 0..self.skeleton.len();
        let mut bones: Vec<bool> = nodes.clone().map(|node| self.stated(node).kind == NodeKind::Bone).collect();
        // An FBX file names all its bones. Its skins also list their mesh's node, for vertices with no weight.
        let joints = self.skins.iter().flat_map(|skin| &skin.joints).map(|&joint| self.owner(joint));
        joints.filter(|&joint| self.fbx_node(joint).is_none()).for_each(|joint| bones[joint] = true);
        let (mut is_below, mut is_above) = (bones.clone(), bones);
        for node in nodes.clone() {
            is_below[node] |= self.skeleton.parent(node).is_some_and(|parent| is_below[parent]);
        }
        for (node, parent) in nodes.clone().rev().filter_map(|node| Some((node, self.skeleton.parent(node)?))) {
            is_above[parent] |= is_above[node];
        }
        nodes.map(|node| is_below[node] && is_above[node] && !self.stated(node).kind.is_added()).collect()
    }
}
