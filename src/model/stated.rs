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
