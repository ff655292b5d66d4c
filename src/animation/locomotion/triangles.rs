//! The weights of a space over two parameters whose samples are joined into triangles.

use glam::DVec2;

/// The triangle that holds the point, or else has the nearest edge, with the weights of its corners.
pub fn weigh(place: impl Fn(usize) -> DVec2, triangles: &[[usize; 3]], point: DVec2) -> [(usize, f32); 3] {
    let (mut nearest, mut least) = ([(0, 0.0); 3], f64::INFINITY);
    for corners in triangles {
        let places = corners.map(|corner| place(corner) - point);
        let areas = [0, 1, 2].map(|corner| places[(corner + 1) % 3].perp_dot(places[(corner + 2) % 3]));
        let whole: f64 = areas.iter().sum();
        // A point on an edge belongs to a triangle that goes clockwise, as in Godot.
        if whole != 0.0 && areas.iter().all(|area| (*area > 0.0) == (whole > 0.0)) {
            return [0, 1, 2].map(|corner| (corners[corner], (areas[corner] / whole) as f32));
        }
        for from in 0..3 {
            let (to, other) = ((from + 1) % 3, (from + 2) % 3);
            let edge = places[to] - places[from];
            let along = (-places[from].dot(edge) / edge.length_squared()).clamp(0.0, 1.0);
            let distance = places[from].lerp(places[to], along).length_squared();
            if distance < least {
                least = distance;
                nearest = [(corners[from], 1.0 - along as f32), (corners[to], along as f32), (corners[other], 0.0)];
            }
        }
    }
    nearest
}
