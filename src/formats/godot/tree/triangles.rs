//! Joins the points of a `BlendSpace2D` into triangles, which its file holds only if they were drawn by hand.

use glam::DVec2;

/// Delaunay's: no point lies within the circle of a triangle. Of points on one circle, the last goes in last.
pub fn of(points: &[DVec2]) -> Vec<[usize; 3]> {
    let (count, mut all) = (points.len(), points.to_vec());
    let reach = 1e3 * points.iter().fold(f64::MIN_POSITIVE, |reach, point| point.length().max(reach));
    all.extend([DVec2::new(-2.0, -1.0), DVec2::new(2.0, -1.0), DVec2::new(0.0, 2.0)].map(|corner| corner * reach));
    // Each goes anticlockwise.
    let mut triangles = vec![[count, count + 1, count + 2]];
    for (new, &point) in points.iter().enumerate() {
        let holds = |corners: &mut [usize; 3]| {
            let [a, b, c] = corners.map(|corner| all[corner] - point);
            let terms = [(a, b, c), (b, c, a), (c, a, b)].map(|(a, b, c)| a.length_squared() * b.perp_dot(c));
            terms.iter().sum::<f64>() > 1e-12 * terms.iter().map(|term| term.abs()).sum::<f64>()
        };
        let edges: Vec<[usize; 2]> =
            triangles.extract_if(.., holds).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        triangles.extend(edges.iter().filter(|[a, b]| !edges.contains(&[*b, *a])).map(|&[a, b]| [a, b, new]));
    }
    triangles.retain(|corners| corners.iter().all(|&corner| corner < count));
    triangles
}
