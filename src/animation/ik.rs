//! Two-bone inverse kinematics.

use glam::{Quat, Vec3};

/// The shortest turn from one direction to another; none if either has no length.
pub fn swing(from: Vec3, to: Vec3) -> Quat {
    let (Some(from), Some(to)) = (from.try_normalize(), to.try_normalize()) else { return Quat::IDENTITY };
    // Unlike glam's `from_rotation_arc`, this keeps turns of a few hundredths of a degree.
    let axis = from.cross(to);
    Quat::from_axis_angle(axis.normalize_or(from.any_orthonormal_vector()), axis.length().atan2(from.dot(to)))
}

/// Radians from one direction to another, anticlockwise about `axis`. Both are at right angles to that.
pub fn angle_about(from: Vec3, to: Vec3, axis: Vec3) -> f32 {
    from.cross(to).dot(axis).atan2(from.dot(to))
}

/// Turns in world space that bring the end of a limb to `target`, or as near as it reaches.
///
/// The first turns the whole limb about its root; the second then turns the lower bone. The joint
/// keeps the side that it bends to, and a straight limb bends towards `bend_hint`.
pub fn two_bone([root, joint, end]: [Vec3; 3], target: Vec3, bend_hint: Vec3) -> [Quat; 2] {
    let (upper, lower) = (root.distance(joint), joint.distance(end));
    let Some(aim) = (target - root).try_normalize().filter(|_| upper > 0.0 && lower > 0.0) else {
        return [Quat::IDENTITY; 2];
    };
    let reach = root.distance(target).max((upper - lower).abs()).min(upper + lower);

    let aiming = swing(end - root, aim);
    let bent = (aiming * (joint - root)).reject_from_normalized(aim);
    let side = if bent.length() > upper * 1e-3 { bent } else { (aiming * bend_hint).reject_from_normalized(aim) };
    let along = (reach * reach + upper * upper - lower * lower) / (2.0 * reach);
    let new_joint =
        aim * along + side.normalize_or(aim.any_orthonormal_vector()) * (upper * upper - along * along).max(0.0).sqrt();

    let root_turn = swing(aiming * (joint - root), new_joint) * aiming;
    [root_turn, swing(root_turn * (end - joint), aim * reach - new_joint)]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solved(limb: [Vec3; 3], target: Vec3) -> [Vec3; 2] {
        let [upper, lower] = two_bone(limb, target, Vec3::Z);
        let joint = limb[0] + upper * (limb[1] - limb[0]);
        [joint, joint + lower * upper * (limb[2] - limb[1])]
    }

    #[test]
    fn a_straight_limb_of_3_and_4_reaches_5_with_a_right_angle_towards_the_hint() {
        let [joint, end] = solved([Vec3::ZERO, Vec3::NEG_Y * 3.0, Vec3::NEG_Y * 7.0], Vec3::NEG_Y * 5.0);
        assert!(joint.abs_diff_eq(Vec3::new(0.0, -1.8, 2.4), 1e-5), "{joint}");
        assert!(end.abs_diff_eq(Vec3::NEG_Y * 5.0, 1e-5), "{end}");
    }

    #[test]
    fn a_bent_limb_keeps_its_side() {
        let [joint, _] = solved([Vec3::ZERO, Vec3::new(-0.6, -0.8, 0.0), Vec3::NEG_Y * 1.6], Vec3::NEG_Y * 1.2);
        assert!(joint.abs_diff_eq(Vec3::new(-0.8, -0.6, 0.0), 1e-5), "{joint}");
    }

    #[test]
    fn a_far_target_straightens_the_limb_towards_it() {
        let [joint, end] = solved([Vec3::ZERO, Vec3::Y, Vec3::new(0.0, 1.0, 1.0)], Vec3::X * 9.0);
        assert!(joint.abs_diff_eq(Vec3::X, 1e-3) && end.abs_diff_eq(Vec3::X * 2.0, 1e-3), "{joint} {end}");
    }
}
