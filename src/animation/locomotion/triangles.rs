//! The weights of a space over two parameters whose samples are joined into triangles.

use glam::DVec2;

use super::Sample;

/// Inside a triangle its corners share the weight. Outside them all, the ends of the nearest edge do.
pub fn weigh(samples: &[Sample], triangles: &[[usize; 3]], point: DVec2, weights: &mut [f32]) {
    let at = |sample: usize| DVec2::from(samples[sample].at);
    for &corners in triangles {
        let [a, b, c] = corners.map(|corner| at(corner) - point);
        let areas = [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)];
        let shares = areas.map(|area| area / areas.iter().sum::<f64>());
        if shares.iter().all(|share| (-1e-9..=2.0).contains(share)) {
            // Rounding must not keep a sample from pausing.
            let exact = shares.map(|share| if share < 1e-9 { 0.0 } else { share as f32 });
            return corners.into_iter().zip(exact).for_each(|(corner, share)| weights[corner] = share);
        }
    }
    let along = |[from, to]: [usize; 2]| {
        let edge = at(to) - at(from);
        ((point - at(from)).dot(edge) / edge.length_squared()).clamp(0.0, 1.0)
    };
    let distance = |&[from, to]: &[usize; 2]| at(from).lerp(at(to), along([from, to])).distance_squared(point);
    let edges = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    if let Some([from, to]) = edges.min_by(|one, other| distance(one).total_cmp(&distance(other))) {
        weights[to] = along([from, to]) as f32;
        weights[from] = 1.0 - weights[to];
    }
}
