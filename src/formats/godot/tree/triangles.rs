//! Joins the points of a `BlendSpace2D` into triangles, which its file holds only if they were drawn by hand.

use glam::DVec2;

/// Delaunay's: no point lies within the circle of a triangle. Their order decides which has a point on a shared edge.
pub fn of(points: &[DVec2]) -> Vec<[usize; 3]> {
    let (count, mut all) = (points.len(), points.to_vec());
    let [low, high] = [DVec2::min, DVec2::max].map(|pick| points.iter().copied().reduce(pick).unwrap_or_default());
    let around = [DVec2::new(-20.0, -1.0), DVec2::new(0.0, 20.0), DVec2::new(20.0, -1.0)];
    all.extend(around.map(|corner| low.midpoint(high) + corner * (high - low).max_element()));
    let mut triangles = vec![[count, count + 1, count + 2]];
    for (new, &point) in points.iter().enumerate() {
        let holds = |corners: &mut [usize; 3]| {
            let [a, b, c] = corners.map(|corner| all[corner] - point);
            let terms = [(a, b, c), (b, c, a), (c, a, b)].map(|(a, b, c)| a.length_squared() * b.perp_dot(c));
            let within = terms.iter().sum::<f64>() * (b - a).perp_dot(c - a).signum();
            within > 1e-12 * terms.iter().map(|term| term.abs()).sum::<f64>()
        };
        let broken: Vec<[usize; 3]> = triangles.extract_if(.., holds).collect();
        let edges = broken.iter().rev().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let edges: Vec<[usize; 2]> = edges.map(|[a, b]| [a.min(b), a.max(b)]).collect();
        let is_outer = |edge: &&[usize; 2]| edges.iter().filter(|other| other == edge).count() == 1;
        triangles.extend(edges.iter().filter(is_outer).map(|&[a, b]| [a, b, new]));
        // Points that all but coincide can break the rule that keeps their number down.
        triangles.truncate(8 * (count + 3));
    }
    triangles.retain(|corners| corners.iter().all(|&corner| corner < count));
    triangles
}
