//! Tells whether a humanoid's pose stands, and sets it on the floor.

use glam::{Mat3, Mat4, Quat, Vec3};

use crate::animation::{Skeleton, Transform};
use crate::authoring::humanoid::Humanoid;
use crate::authoring::posture::{Posture, nearest_axis};
use crate::model::Figure;

/// Which way is up in the file, and to the body's left: each along an axis.
#[derive(Clone, Copy)]
pub struct Axes {
    pub up: Vec3,
    pub left: Vec3,
}

impl Axes {
    pub fn of(rest: &Posture, body: &Humanoid, frames: &[Posture]) -> Self {
        let seen = if frames.is_empty() { std::slice::from_ref(rest) } else { frames };
        let mean = |of: &dyn Fn(&Posture) -> Vec3| seen.iter().map(of).sum::<Vec3>() / seen.len() as f32;
        let (along, hips) = (mean(&|pose| upwards(pose, body)), mean(&|pose| pose.middle(body.legs(0))));
        // A body that merely lies down along an axis does not also have its hips a leg's length up that axis.
        let is_upright_along = |axis: Vec3| {
            let feet = mean(&|pose| pose.middle(body.legs(2))).dot(axis) / rest.length(body.sides[0].leg);
            nearest_axis(along) == Some(axis)
                && feet.abs() < 0.5
                && hips.dot(axis) > 0.5 * rest.length(body.sides[0].leg)
        };
        let up = match stands(rest, body) {
            Some(up) if !is_upright_along(Vec3::Y) => up,
            // Mirroring a left-handed file turns its Z up to −Z.
            None if hips.y.abs() < hips.z.abs() / 2.0 && is_upright_along(Vec3::Z * hips.z.signum()) => {
                Vec3::Z * hips.z.signum()
            }
            _ => Vec3::Y,
        };
        let across = |pose: &Posture| {
            [body.legs(0), body.arms(0)].map(|[left, right]| pose.span(right, left).normalize_or_zero())
        };
        let left = across(&seen[0]).into_iter().sum::<Vec3>().reject_from_normalized(up).normalize_or_zero();
        // A fighter stands half turned, and still faces the usual way.
        let is_usual = left.x > 0.3 && up.x == 0.0;
        Self { up, left: if is_usual { Vec3::X } else { nearest_axis(left).unwrap_or(up.any_orthonormal_vector()) } }
    }

    pub fn forward(self) -> Vec3 {
        self.left.cross(self.up)
    }
}

fn upwards(pose: &Posture, body: &Humanoid) -> Vec3 {
    pose.positions[body.head] - pose.middle(body.legs(2))
}

/// The axis that a pose stands along: its trunk upright, and its legs under it, nearly straight and alike.
pub fn stands(pose: &Posture, body: &Humanoid) -> Option<Vec3> {
    let up = nearest_axis(upwards(pose, body))?;
    let is_within =
        |a: Vec3, b: Vec3, degrees: f32| a.normalize_or_zero().dot(b.normalize_or_zero()) > degrees.to_radians().cos();
    let [left, right] =
        body.sides.each_ref().map(|side| [0, 1].map(|bone| pose.span(side.leg[bone], side.leg[bone + 1])));
    let hip_to_hip = pose.span(body.legs(0)[1], body.legs(0)[0]);
    let across = nearest_axis(hip_to_hip.reject_from_normalized(up))?;
    let legs_stand = left
        .iter()
        .zip(right)
        .all(|(left, right)| is_within(*left, -up, 30.0) && is_within(*left, right.reflect(across), 12.0));
    let trunk = pose.positions[body.head] - pose.middle(body.legs(0));
    let faces_an_axis = is_within(hip_to_hip, across, 15.0);
    (legs_stand && faces_an_axis && is_within(trunk, up, 15.0)).then_some(up)
}

/// The turn that takes two directions to two others; the first exactly.
pub fn turn_between([first, second]: [Vec3; 2], to: [Vec3; 2]) -> Quat {
    let frame = |[first, second]: [Vec3; 2]| {
        let first = first.normalize_or(Vec3::Y);
        let second = second.reject_from_normalized(first).normalize_or(first.any_orthonormal_vector());
        Quat::from_mat3(&Mat3::from_cols(first, second, first.cross(second)))
    };
    (frame(to) * frame([first, second]).inverse()).normalize()
}

/// Moves the whole body rigidly, in model space.
fn moved(skeleton: &Skeleton, by: Mat4) -> Skeleton {
    let mut locals = skeleton.rest_locals();
    let by = Transform::from_matrix(by);
    for (local, _) in locals.iter_mut().zip(skeleton.nodes()).filter(|(_, node)| node.parent.is_none()) {
        *local = by.compose(local);
    }
    skeleton.resting_in(&locals)
}

/// With its ankles this high, over the origin.
pub fn set_down(skeleton: &Skeleton, body: &Humanoid, up: Vec3, ankle_height: f32) -> Skeleton {
    let pose = Posture::at_rest(skeleton);
    let spot =
        pose.middle(body.legs(0)).reject_from_normalized(up) + up * (pose.middle(body.legs(2)).dot(up) - ankle_height);
    moved(skeleton, Mat4::from_translation(-spot))
}

/// The height of the ankles where the motion has them on the floor, or else that over the toes.
pub fn ankle_height(standing: &Posture, body: &Humanoid, up: Vec3, frames: &[Posture]) -> f32 {
    let heights = frames.iter().flat_map(|pose| body.legs(2).map(|ankle| pose.positions[ankle].dot(up)));
    let (lowest, side) = (heights.fold(f32::INFINITY, f32::min), &body.sides[0]);
    let over_the_toes = side.toes.map_or(0.0, |toes| standing.span(toes, side.leg[2]).dot(up).max(0.0));
    if (-0.05..0.25).contains(&(lowest / standing.length(side.leg))) { lowest } else { over_the_toes }
}

/// A root's offset may put the rest pose far from where the motion is.
pub fn brought_home(
    skeleton: Skeleton,
    rest: &Posture,
    body: &Humanoid,
    Axes { up, .. }: Axes,
    frames: &[Posture],
) -> Skeleton {
    let Some(first) = frames.first() else { return skeleton };
    let leg = rest.length(body.sides[0].leg);
    let [spot, start] = [rest, first].map(|pose| pose.middle(body.legs(0)).reject_from_normalized(up));
    let height = |pose: &Posture| pose.middle(body.legs(2)).dot(up) / leg;
    let floats = height(rest) > 0.5 && frames.iter().any(|pose| height(pose) < height(rest) - 0.4);
    let is_away = spot.distance(start) > start.length() + 0.5 * leg;
    if floats || is_away { set_down(&skeleton, body, up, ankle_height(rest, body, up, frames)) } else { skeleton }
}

/// The pose in which the skin was bound, upright and with its soles on the ground, if that is a standing one.
pub fn bound(figure: &Figure, body: &Humanoid, axes: Axes) -> Option<Skeleton> {
    let (skeleton, world) = (&figure.skeleton, figure.skins.first().map(|_| figure.bind_world())?);
    let local = |node: usize| {
        let matrix = skeleton.parent(node).map_or(Mat4::IDENTITY, |parent| world[parent].inverse()) * world[node];
        let rest = skeleton.nodes()[node].rest;
        Some(Transform::from_matrix(matrix).with_signs(rest.scale)).filter(Transform::is_finite).unwrap_or(rest)
    };
    let bound = skeleton.resting_in(&(0..skeleton.len()).map(local).collect::<Vec<_>>());
    let pose = Posture::at_rest(&bound);
    let [left, right] = body.legs(0);
    let upright = Mat4::from_quat(turn_between([upwards(&pose, body), pose.span(right, left)], [axes.up, axes.left]));
    let bound = moved(&bound, upright);
    let pose = Posture::at_rest(&bound);
    stands(&pose, body)?;

    let height = |(part, primitive): (usize, &crate::model::Primitive)| {
        let bindings = &figure.bindings()[figure.part_bindings(part)];
        let matrix = |binding: &crate::animation::Binding| {
            upright * world[binding.node] * crate::animation::to_mat4(&binding.inverse_bind)
        };
        let matrices: Vec<Mat4> = bindings.iter().map(matrix).collect();
        let placed =
            primitive.positions.iter().zip(&primitive.joints).filter_map(|(position, joints)| {
                Some(matrices.get(usize::from(joints[0]))?.transform_point3(*position))
            });
        placed.map(|position| position.dot(axes.up)).fold(f32::INFINITY, f32::min)
    };
    let over_the_soles =
        pose.middle(body.legs(2)).dot(axes.up) - figure.primitives().map(height).fold(f32::INFINITY, f32::min);
    let is_likely = (0.0..0.35).contains(&(over_the_soles / pose.length(body.sides[0].leg)));
    Some(set_down(
        &bound,
        body,
        axes.up,
        if is_likely { over_the_soles } else { ankle_height(&pose, body, axes.up, &[]) },
    ))
}
