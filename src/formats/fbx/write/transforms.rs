//! From plain `T · R · S` back to the parts of an FBX node: its pivots, its pre- and post-rotation, its order of
//! axes and its way of inheriting scale.

use glam::{DQuat, DVec3, Quat, Vec3};

use crate::animation::Transform;
use crate::animation::euler::{self, Order};
use crate::model::{FbxNode, Figure, Inheritance, NodeKind};

/// By the number of `RotationOrder`, whose name has the axis that is applied first at its start.
const ORDERS: [Order; 6] = [[2, 1, 0], [1, 2, 0], [0, 2, 1], [2, 0, 1], [1, 0, 2], [0, 1, 2]];

/// What a node's scale comes to without its helper.
#[derive(Clone, Copy, PartialEq)]
pub struct Scaling {
    /// Its `Lcl Scaling`.
    pub own: Vec3,
    /// What the reader multiplied its translation by, as it does not hang below its parent's helper.
    pub of_translation: Vec3,
}

/// For each node, given each node's plain scale. `unit` is the node that the file does not have.
pub fn scalings(figure: &Figure, unit: Option<usize>, scales: &[Vec3]) -> Vec<Scaling> {
    let skeleton = &figure.skeleton;
    let mut in_helper = vec![Vec3::ONE; skeleton.len()];
    for node in (0..skeleton.len()).filter(|&node| figure.stated(node).kind == NodeKind::ScaleHelper) {
        in_helper[figure.owner(node)] = scales[node];
    }
    let divided = |scale: Vec3, by: Vec3| Vec3::select((scale / by).is_finite_mask(), scale / by, scale);
    // For each node: the scale that its children may ignore, and the node whose such scale it takes axis by axis.
    let (mut last_scales, mut givers) = (Vec::<Vec3>::new(), Vec::<Option<usize>>::new());
    let mut scalings = Vec::with_capacity(skeleton.len());
    for node in 0..skeleton.len() {
        let parent = skeleton.parent(node).filter(|&parent| Some(parent) != unit);
        let inheritance = figure.fbx_node(node).map_or(Inheritance::Whole, |fbx| fbx.inheritance);
        let mut last_scale = scales[node] * in_helper[node];
        let (mut giver, mut of_translation) = (None, Vec3::ONE);
        if let Some(parent) = parent.filter(|_| inheritance != Inheritance::Whole) {
            let owner = figure.owner(parent);
            of_translation = in_helper[parent];
            if last_scales[owner] != of_translation {
                last_scale *= divided(last_scales[owner], of_translation);
            }
            giver = if inheritance == Inheritance::AxisByAxis { Some(owner) } else { givers[owner] };
        }
        let own = giver.map_or(last_scale, |giver| divided(last_scale, last_scales[giver]));
        scalings.push(Scaling { own, of_translation });
        last_scales.push(last_scale);
        givers.push(giver);
    }
    scalings
}

/// One node's parts.
pub struct Parts<'a> {
    stated: &'a FbxNode,
    order: Order,
    pre_rotation: DQuat,
    post_rotation: DQuat,
}

impl<'a> Parts<'a> {
    pub fn of(stated: &'a FbxNode) -> Self {
        Self {
            stated,
            order: ORDERS[stated.rotation_order % ORDERS.len()],
            pre_rotation: rotation(ORDERS[0], stated.pre_rotation),
            post_rotation: rotation(ORDERS[0], stated.post_rotation),
        }
    }

    /// `Lcl Translation`, `Lcl Rotation` and `Lcl Scaling`, with the angles that are nearest to `previous`.
    pub fn values(&self, local: &Transform, scaling: Scaling, previous: DVec3) -> [DVec3; 3] {
        let FbxNode { rotation_offset, rotation_pivot, scaling_offset, scaling_pivot, .. } = *self.stated;
        // The reader scaled about the pivot by what it left on the node.
        let (whole_turn, scale) = (local.rotation.as_dquat().normalize(), local.scale.as_dvec3());
        let by_pivots = rotation_offset
            + rotation_pivot
            + whole_turn * (scaling_offset + scaling_pivot - scale * scaling_pivot - rotation_pivot);
        let stretched = local.translation.as_dvec3() - by_pivots;
        let translation = stretched / scaling.of_translation.as_dvec3();
        let translation = DVec3::select(translation.is_finite_mask(), translation, self.stated.local[0]);
        let own_turn = self.pre_rotation.inverse() * whole_turn * self.post_rotation;
        [translation, degrees(self.order, own_turn.as_quat(), previous), scaling.own.as_dvec3()]
    }

    /// The same at rest, in the file's very numbers where they still hold.
    pub fn rest_values(&self, rest: &Transform, scaling: Scaling) -> [DVec3; 3] {
        let [translation, angles, scale] = self.stated.local;
        let found = self.values(rest, scaling, angles);
        let slack = 1e-6 * f64::from(rest.translation.length()).max(translation.length()) + 1e-12;
        let is_as_stated = [
            found[0].distance(translation) < slack * 4.0,
            rotation(self.order, found[1]).angle_between(rotation(self.order, angles)) < 2e-6,
            found[2].distance(scale) < 1e-6 * scale.length(),
        ];
        [0, 1, 2].map(|part| if is_as_stated[part] { self.stated.local[part] } else { found[part] })
    }
}

fn rotation(order: Order, degrees: DVec3) -> DQuat {
    euler::rotation(order, order.map(|axis| degrees[axis].to_radians()).into())
}

/// About X, Y and Z.
fn degrees(order: Order, rotation: Quat, previous: DVec3) -> DVec3 {
    let in_order = euler::nearest(order, rotation, order.map(|axis| previous[axis].to_radians()).into());
    let mut degrees = DVec3::ZERO;
    (0..3).for_each(|place| degrees[order[place]] = in_order[place].to_degrees());
    degrees
}

/// The translation, the angles and the scale of a node with no other parts.
pub fn plain_values(local: &Transform) -> [DVec3; 3] {
    [local.translation.as_dvec3(), degrees(ORDERS[0], local.rotation, DVec3::ZERO), local.scale.as_dvec3()]
}
