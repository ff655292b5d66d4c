//! Finds the bone or the posed mesh under the pointer.

use glam::{Vec2, Vec3};

use crate::render::{Look, Show};
use crate::scene::{Frame, Scene};

/// How near a bone the pointer must be, in half heights of the view.
const BONE_REACH: f32 = 0.022;

#[derive(Clone, Debug, PartialEq)]
pub struct Picked {
    pub actor: usize,
    /// The bone itself, or the one that moves the picked vertex most.
    pub node: usize,
    pub vertex: Option<PickedVertex>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PickedVertex {
    pub part: usize,
    pub primitive: usize,
    pub index: usize,
    /// Nodes and their weights, heaviest first.
    pub influences: Vec<(usize, f32)>,
}

/// `point` runs from (−1, −1) at the bottom left to (1, 1). A drawn bone wins over the mesh around it.
pub fn pick(scene: &Scene, frame: &Frame, look: &Look, point: Vec2) -> Option<Picked> {
    bone(scene, frame, look, point).or_else(|| mesh(scene, frame, look, point))
}

fn bone(scene: &Scene, frame: &Frame, look: &Look, point: Vec2) -> Option<Picked> {
    let (view, stretch) = (look.camera.view_projection(look.aspect()), Vec2::new(look.aspect(), 1.0));
    let mut nearest: Option<(f32, Picked)> = None;
    for (actor, _, pose) in
        scene.shown(frame).filter(|(_, actor, _)| look.shows(Show::Skeleton) || actor.model.figure.parts.is_empty())
    {
        let from_pointer = |node: usize| {
            Some(view * pose.position(node).extend(1.0))
                .filter(|clip| clip.w > 0.0)
                .map(|clip| (Vec2::new(clip.x, clip.y) / clip.w - point) * stretch)
        };
        let bones = pose.figure.bones();
        for node in (0..bones.len()).filter(|&node| bones[node]) {
            let Some(head) = from_pointer(node) else { continue };
            let tails = pose.figure.skeleton.children(node).filter(|&child| bones[child]).filter_map(from_pointer);
            // A joint counts as a little nearer than the bones that end in it.
            let along = |tail: Vec2| {
                head.lerp(tail, (-head.dot(tail - head) / head.distance_squared(tail)).clamp(0.0, 0.9)).length()
            };
            let distance = tails.map(along).fold(head.length() * 0.7, f32::min);
            if distance < nearest.as_ref().map_or(BONE_REACH, |(least, _)| *least) {
                nearest = Some((distance, Picked { actor, node, vertex: None }));
            }
        }
    }
    nearest.map(|(_, picked)| picked)
}

fn mesh(scene: &Scene, frame: &Frame, look: &Look, point: Vec2) -> Option<Picked> {
    let (origin, direction) = look.camera.ray(point, look.aspect());
    let mut nearest: Option<(f32, Picked)> = None;
    for (actor, shown, pose) in scene.shown(frame) {
        let model = &shown.model;
        for (part, source) in model.figure.parts.iter().enumerate().filter(|(part, _)| !pose.hidden[*part]) {
            for (number, primitive) in model.figure.meshes[source.mesh]
                .primitives
                .iter()
                .enumerate()
                .filter(|(_, primitive)| primitive.topology.corners() == 3)
            {
                let posed: Vec<Vec3> = (0..primitive.positions.len())
                    .map(|vertex| pose.posed().vertex(part, primitive, vertex, scene.spec.skinning))
                    .collect();
                for triangle in primitive.indices.as_chunks::<3>().0 {
                    let hit = intersect(origin, direction, triangle.map(|index| posed[index as usize]));
                    let Some((distance, shares)) =
                        hit.filter(|(distance, _)| nearest.as_ref().is_none_or(|(least, _)| distance < least))
                    else {
                        continue;
                    };
                    let (index, bindings) = (
                        triangle[shares.max_position()] as usize,
                        &model.figure.bindings()[model.figure.part_bindings(part)],
                    );
                    let influences: Vec<(usize, f32)> = primitive
                        .influences(index, source.skin.is_some())
                        .map(|(joint, weight)| (bindings[joint].node, weight))
                        .collect();
                    nearest = Some((
                        distance,
                        Picked {
                            actor,
                            node: influences[0].0,
                            vertex: Some(PickedVertex { part, primitive: number, index, influences }),
                        },
                    ));
                }
            }
        }
    }
    nearest.map(|(_, picked)| picked)
}

/// The distance to a triangle along a ray, and each corner's share of the point that it hits.
fn intersect(origin: Vec3, direction: Vec3, corners: [Vec3; 3]) -> Option<(f32, Vec3)> {
    let [a, b, c] = corners.map(|corner| corner - origin);
    let volumes =
        Vec3::new(direction.dot(b.cross(c - b)), direction.dot(c.cross(a - c)), direction.dot(a.cross(b - a)));
    let shares = volumes / volumes.element_sum();
    let distance = (a * shares.x + b * shares.y + c * shares.z).dot(direction);
    (shares.cmpge(Vec3::ZERO).all() && distance > 0.0 && distance.is_finite()).then_some((distance, shares))
}
