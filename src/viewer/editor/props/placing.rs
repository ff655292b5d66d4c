//! Attaches one actor to a bone of another.

use glam::{EulerRot, Mat4, Quat};

use crate::animation::Transform;
use crate::scene::file::{ActorSpec, AttachSpec, Scale, SceneSpec};
use crate::scene::{Frame, Scene};
use crate::text::decimal;
use crate::viewer::editor::focus::Focus;

/// To four digits, so that a saved scene reads well.
pub fn tidy(number: f32) -> f64 {
    format!("{number:.3e}").parse().unwrap_or(0.0)
}

/// The degrees that a scene file has for a rotation.
pub fn degrees(rotation: Quat) -> [f64; 3] {
    let (y, x, z) = rotation.to_euler(EulerRot::YXZ);
    [x, y, z].map(|radians| decimal((radians.to_degrees() * 100.0).round() / 100.0) + 0.0)
}

fn size(matrix: Mat4) -> f32 {
    Some(matrix.determinant().abs().cbrt()).filter(|size| size.is_normal()).unwrap_or(1.0)
}

/// The world that an actor's placement is relative to.
pub fn carrier(scene: &Scene, frame: &Frame, actor: usize) -> Mat4 {
    scene.actors[actor].attached_to.map_or(Mat4::IDENTITY, |(carrier, node)| frame.poses[carrier].world(node))
}

/// Puts it on the bone, at a given size in the world: the bone may be in other units.
pub fn attach(prop: &mut ActorSpec, size_in_world: f32, scene: &Scene, frame: &Frame, (actor, node): (usize, usize)) {
    let node_name = scene.actors[actor].model.figure.skeleton.name(node).to_owned();
    prop.attach = Some(AttachSpec { actor: scene.spec.actors[actor].name.clone(), node: node_name });
    prop.position = [0.0; 3];
    prop.rotation = [0.0; 3];
    prop.scale = Scale::Even(tidy(size_in_world / size(frame.poses[actor].world(node))));
}

/// With the actor in focus on another bone, or with `None` standing where it is now.
pub fn reattached(focus: Focus, frame: &Frame, bone: Option<(usize, usize)>) -> SceneSpec {
    let (mut spec, scene) = (focus.scene.spec.clone(), focus.scene);
    let world = carrier(scene, frame, focus.actor_index) * focus.actor().placement;
    let prop = &mut spec.actors[focus.actor_index];
    match bone {
        Some(bone) => attach(prop, size(world), scene, frame, bone),
        None => {
            let placed = Transform::from_matrix(world * Mat4::from_quat(prop.up.rotation().inverse()));
            prop.attach = None;
            prop.position = placed.translation.to_array().map(tidy);
            prop.rotation = degrees(placed.rotation);
            prop.scale = Scale::Even(tidy(size(world)));
        }
    }
    spec
}
