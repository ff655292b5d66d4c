//! Euler angles that go on from one key to the next, for the formats and the curves that need them.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DQuat, DVec3, Quat};

/// Three different axes, outermost first: `[2, 0, 1]` is `Rz · Rx · Ry`.
pub type Order = [usize; 3];

/// `angles` are radians, in the sequence of `order`.
pub fn rotation(order: Order, angles: DVec3) -> DQuat {
    (0..3).map(|place| DQuat::from_axis_angle(DVec3::AXES[order[place]], angles[place])).product()
}

/// Of all the angles that give this rotation, those nearest to `previous`.
pub fn nearest(order: Order, rotation: Quat, previous: DVec3) -> DVec3 {
    let (matrix, [i, j, k]) = (DMat3::from_quat(rotation.as_dquat().normalize()), order);
    let at = |row: usize, column: usize| matrix.col(column)[row];
    let sign = if (j + 3 - i) % 3 == 1 { 1.0 } else { -1.0 };
    let cosine = at(i, i).hypot(at(i, j));
    let middle = (sign * at(i, k)).atan2(cosine);
    // In gimbal lock the outer two share one turn, and the first may stay as it was.
    let first = if cosine > 1e-5 { (-sign * at(j, k)).atan2(at(k, k)) } else { previous.x };
    let rest = self::rotation(order, DVec3::new(first, middle, 0.0)).inverse() * rotation.as_dquat();
    let last = 2.0 * rest.xyz()[k].atan2(rest.w);
    let unwound = |angles: DVec3| angles - ((angles - previous) / TAU).round() * TAU;
    let [direct, flipped] =
        [DVec3::new(first, middle, last), DVec3::new(first + PI, PI - middle, last + PI)].map(unwound);
    if direct.distance_squared(previous) <= flipped.distance_squared(previous) { direct } else { flipped }
}

/// The angles of each rotation, going on from those of the one before.
pub fn unwound(order: Order, rotations: impl IntoIterator<Item = Quat>) -> impl Iterator<Item = DVec3> {
    rotations.into_iter().scan(DVec3::ZERO, move |angles, rotation| {
        *angles = nearest(order, rotation, *angles);
        Some(*angles)
    })
}
