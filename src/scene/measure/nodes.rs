//! Where a pose has each node.

use glam::{Mat4, Vec3};

use crate::animation::Transform;
use crate::model::posed::Posed;
use crate::scene::{Actor, Pose};

impl Actor {
    /// In the scene, for each of its model's units.
    pub fn centimetres_a_unit(&self) -> f32 {
        self.placement.transform_vector3(self.up.ground().up()).length() * 100.0
    }

    /// The node at which the body forks into spine and legs: the hips, as a rule.
    pub fn trunk(&self) -> Option<usize> {
        let skeleton = &self.model.figure.skeleton;
        let holds_most = |node: &usize| skeleton.subtree(*node).len() * 3 >= skeleton.len();
        let forks =
            |node: &usize| skeleton.children(*node).filter(|&child| skeleton.subtree(child).len() > 2).count() > 1;
        let bones = self.model.figure.bones();
        let is_lifted = |node: &usize| bones[*node] && skeleton.nodes()[*node].rest.translation != Vec3::ZERO;
        let trunk = || (0..skeleton.len()).filter(holds_most);
        trunk().filter(forks).find(is_lifted).or_else(|| trunk().find(forks)).or_else(|| trunk().next_back())
    }
}

impl Pose {
    pub(crate) fn position(&self, node: usize) -> Vec3 {
        self.world(node).w_axis.truncate()
    }

    /// Only a scene's poses know it.
    fn mixed(&self, node: usize) -> Transform {
        self.locals.as_ref().map_or(Transform::IDENTITY, |locals| locals.get(&self.figure.skeleton, node))
    }

    /// With the node's overrides.
    pub(crate) fn local(&self, node: usize) -> Mat4 {
        self.placed.local_matrix(node, self.mixed(node))
    }

    /// [`Self::local`] in parts.
    pub(crate) fn local_transform(&self, node: usize) -> Transform {
        self.placed.local(node, self.mixed(node))
    }

    pub(crate) fn posed(&self) -> Posed<'_> {
        Posed { figure: &self.figure, palette: &self.palette, morph_weights: &self.morph_weights }
    }
}
