//! Draws a blended mesh so that its near triangles cover its far ones.

use glam::Vec3;

use super::Camera;
use super::meshes::GpuBatch;
use super::variant::{Coverage, Surface};
use crate::model::Material;

/// From this alpha on, a pixel hides what is behind it.
const SOLID_ALPHA: f32 = 0.99;

/// A blended surface as the draws that it needs: one for its solid pixels, and one for the others.
pub fn split(surface: Surface, material: &Material) -> [Option<Surface>; 2] {
    let varies = surface.has_colors || surface.maps & (1 << Material::BASE_COLOR) != 0;
    let solid = Surface { alpha_blend: false, ..surface };
    match (material.base_color.w >= SOLID_ALPHA, varies) {
        (false, _) => [None, Some(surface)],
        (true, false) => [Some(solid), None],
        (true, true) => [
            Some(Surface { coverage: Coverage::Solid, ..solid }),
            Some(Surface { coverage: Coverage::Faint, ..surface }),
        ],
    }
}

/// Appends the batch's triangles, the furthest first. `position` gives a vertex of its primitive in the world.
pub fn sort_triangles(batch: &GpuBatch, camera: &Camera, position: impl Fn(usize) -> Vec3, sorted: &mut Vec<u32>) {
    let backwards = camera.rotation() * Vec3::Z;
    let nearness: Vec<f32> =
        batch.batch.vertices.iter().map(|&vertex| position(vertex as usize).dot(backwards)).collect();
    let with_nearness =
        |corners: &[u32; 3]| (corners.iter().map(|&corner| nearness[corner as usize]).sum::<f32>(), *corners);
    let mut triangles: Vec<(f32, [u32; 3])> = batch.batch.indices.as_chunks().0.iter().map(with_nearness).collect();
    // Stable, so that decals keep the order that their author gave them.
    triangles.sort_by(|a, b| a.0.total_cmp(&b.0));
    sorted.extend(triangles.into_iter().flat_map(|(_, corners)| corners));
}
