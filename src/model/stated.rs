//! A figure's frame of reference: what its file states of each node, and which nodes the reader added.
//!
//! Playing needs none of it. An engine binds a clip by it, so every writer goes back through it.

use std::sync::Arc;

use glam::{DVec3, Mat4};

#[derive(Clone, Debug, Default)]
pub struct Stated {
    pub kind: NodeKind,
    pub fbx: Option<Arc<FbxNode>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NodeKind {
    /// A node of the file. A skin may still make it a bone.
    #[default]
    Plain,
    Bone,
    /// Added above the file's nodes. Its rest transform takes their unit and axes to metres and Y up.
    Conversion,
    /// Added below a node to hold its scale, which some of its children do not inherit.
    ScaleHelper,
    /// Added below a node to place its mesh.
    GeometryHelper,
}

impl From<NodeKind> for Stated {
    fn from(kind: NodeKind) -> Self {
        Self { kind, fbx: None }
    }
}

#[cfg(feature = "app")]
impl NodeKind {
    pub fn is_helper(self) -> bool {
        matches!(self, Self::ScaleHelper | Self::GeometryHelper)
    }

    pub fn is_added(self) -> bool {
        self == Self::Conversion || self.is_helper()
    }
}

/// How an FBX node takes its parent's scale. The numbers are those of `InheritType`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inheritance {
    /// Along the node's own axes.
    AxisByAxis = 0,
    /// Plain `parent · local`.
    #[default]
    Whole = 1,
    /// Maya's segment scale compensation.
    WithoutScale = 2,
}

/// The parts that an FBX node's transform is made of. Angles are in degrees about X, Y and Z.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub struct FbxNode {
    /// Such as "LimbNode", "Null" or "Mesh".
    pub class: &'static str,
    /// The numbers of its attribute: a bone's size, or the distances of an LOD group.
    pub settings: Vec<(String, f64)>,
    pub has_no_name: bool,
    /// It is hidden only as a level of detail, which the group says.
    pub is_a_coarser_level: bool,
    /// Its own translation, rotation and scale at rest.
    pub local: [DVec3; 3],
    /// The number of `RotationOrder`.
    pub rotation_order: usize,
    pub pre_rotation: DVec3,
    pub post_rotation: DVec3,
    pub rotation_offset: DVec3,
    pub rotation_pivot: DVec3,
    pub scaling_offset: DVec3,
    pub scaling_pivot: DVec3,
    pub inheritance: Inheritance,
    /// Where its skinned mesh stood in the file's space when it was bound.
    pub bound_at: Option<Mat4>,
}

#[cfg(feature = "app")]
impl super::Figure {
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
