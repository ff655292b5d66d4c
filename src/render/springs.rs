//! Draws springs and their colliders.

use glam::{Vec3, Vec4};

use super::overlay::Overlay;
use super::{Look, color};
use crate::animation::springs::Springs;
use crate::scene::Pose;

const COLLIDER: Vec4 = Vec4::new(0.3, 0.6, 1.0, 0.8);
const SEGMENTS: u8 = 24;

pub fn draw(overlay: &mut Overlay, springs: &Springs, pose: &Pose, look: &Look) {
    let (right, up) = (look.camera.rotation() * Vec3::X, look.camera.rotation() * Vec3::Y);
    for collider in springs.colliders() {
        let [from, to] = collider.ends.map(|end| pose.world(collider.node).transform_point3(end));
        // The outline as the camera sees it.
        let rim = |segment: u8| {
            let (sin, cos) = (f32::from(segment) * std::f32::consts::TAU / f32::from(SEGMENTS)).sin_cos();
            let outwards = right * cos + up * sin;
            (if outwards.dot(to - from) > 0.0 { to } else { from }) + outwards * collider.radius
        };
        (0..SEGMENTS).for_each(|segment| overlay.line(rim(segment), rim(segment + 1), 1.2, COLLIDER));
    }
    for joint in springs.joints() {
        let [pivot, tail] = [Vec3::ZERO, joint.tail].map(|point| pose.world(joint.node).transform_point3(point));
        overlay.line(pivot, tail, 2.0, color::accent());
        overlay.dot(tail, 2.5, color::accent());
    }
}
