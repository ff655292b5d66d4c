//! Judges a clip that was made for another rig by what it does to the skin.

use std::collections::BTreeMap;

use glam::{Mat4, Vec3};

use super::plan::Plan;
use crate::animation::{Clip, Skeleton, to_mat4};
use crate::model::{Figure, Primitive};

/// Moments of each clip that are looked at, and how many of the model's own clips.
const MOMENTS: u16 = 8;
const MAX_OWN_CLIPS: usize = 32;
const MAX_EDGES: usize = 256;
/// An edge is torn if it is this many times as long as the model's own clips make it,
const STRETCH: f32 = 2.5;
/// and longer by this share of the model's size. With no clips of its own there is only the rest pose to go by.
const TEAR: f32 = 0.08;
const TEAR_FROM_REST: f32 = 0.3;
/// The same for the gap between a leg and its loose foot.
const GAP: f32 = 0.04;

/// A vertex, as its place in the axes of each node that moves it, with that node's weight.
type Point = Vec<(usize, Vec3, f32)>;

#[derive(Debug)]
struct Seam {
    ends: [Point; 2],
    /// The bone to name.
    node: usize,
    is_an_ankle: bool,
    /// At rest and in the model's own clips.
    longest: f32,
}

impl Seam {
    fn length(&self, world: &[Mat4]) -> f32 {
        let place = |point: &Point| {
            point.iter().map(|&(node, place, weight)| world[node].transform_point3(place) * weight).sum::<Vec3>()
        };
        place(&self.ends[0]).distance(place(&self.ends[1]))
    }
}

/// Where bones meet: an edge of the skin between each two, and each loose foot with the end of its leg.
#[derive(Debug)]
pub struct Seams {
    seams: Vec<Seam>,
    size: f32,
    tear: f32,
}

impl Seams {
    pub fn new(figure: &Figure, plan: Option<&Plan>, own_clips: &[&Clip]) -> Self {
        let (skeleton, rest) = (&figure.skeleton, figure.skeleton.rest_world());
        let mut seams = edges(figure);
        for (leg, foot) in plan.iter().flat_map(|plan| &plan.legs).filter_map(|leg| Some((leg, leg.loose?))) {
            let end = rest[leg.last_bone()].inverse().transform_point3(rest[foot].w_axis.truncate());
            let ends = [vec![(leg.last_bone(), end, 1.0)], vec![(foot, Vec3::ZERO, 1.0)]];
            seams.push(Seam { ends, node: foot, is_an_ankle: true, longest: 0.0 });
        }
        let own = own_clips.iter().take(if seams.is_empty() { 0 } else { MAX_OWN_CLIPS });
        let poses = own.flat_map(|clip| moments(clip).map(|time| clip.world(skeleton, time)));
        for world in poses.chain([rest.clone()]) {
            seams.iter_mut().for_each(|seam| seam.longest = seam.longest.max(seam.length(&world)));
        }
        let joints = || seams.iter().map(|seam| rest[seam.node].w_axis.truncate());
        let size = (joints().fold(Vec3::NEG_INFINITY, Vec3::max) - joints().fold(Vec3::INFINITY, Vec3::min)).length();
        let size = size.max(plan.map_or(0.0, |plan| plan.size));
        Self { seams, size, tear: if own_clips.len() < 2 { TEAR_FROM_REST } else { TEAR } }
    }

    /// The worst that a clip does, in words.
    pub fn fault_in(&self, skeleton: &Skeleton, clip: &Clip) -> Option<String> {
        let mut worst: Option<(f32, &Seam, f32, f32)> = None;
        for time in moments(clip).filter(|_| !self.seams.is_empty() && self.size > 0.0) {
            let world = clip.world(skeleton, time);
            for seam in &self.seams {
                let length = seam.length(&world);
                let excess = (length - seam.longest) / self.size / if seam.is_an_ankle { GAP } else { self.tear };
                if length > STRETCH * seam.longest && excess > worst.map_or(1.0, |(excess, ..)| excess) {
                    worst = Some((excess, seam, time, length));
                }
            }
        }
        let (_, seam, time, length) = worst?;
        let bone = skeleton.name(seam.node);
        Some(match seam.is_an_ankle {
            true => format!(
                "at {time:.2} s {bone} leaves its leg, by {:.0}% of the model's size",
                100.0 * length / self.size
            ),
            false => {
                format!("at {time:.2} s the skin at {bone} stretches to {:.0} times its length", length / seam.longest)
            }
        })
    }
}

fn moments(clip: &Clip) -> impl Iterator<Item = f32> {
    (0..MOMENTS).map(|moment| clip.duration * (f32::from(moment) + 0.5) / f32::from(MOMENTS))
}

/// For each two bones, the edge between them whose ends are most their own.
fn edges(figure: &Figure) -> Vec<Seam> {
    let mut best: BTreeMap<[usize; 2], (f32, usize, &Primitive, [usize; 2])> = BTreeMap::new();
    let bindings = |part: usize| &figure.bindings()[figure.part_bindings(part)];
    for (part, primitive) in figure.primitives().filter(|(_, primitive)| !primitive.joints.is_empty()) {
        let bindings = bindings(part);
        let node = |vertex: usize| Some(bindings.get(usize::from(primitive.joints.get(vertex)?[0]))?.node);
        for corners in primitive.indices.chunks_exact(primitive.topology.corners()).filter(|corners| corners.len() > 1)
        {
            let edge = [corners[0] as usize, corners[1] as usize];
            let (Some(a), Some(b)) = (node(edge[0]), node(edge[1])) else { continue };
            let has_length = || primitive.positions[edge[0]] != primitive.positions[edge[1]];
            if a != b && has_length() {
                let own = (primitive.weights[edge[0]][0] + primitive.weights[edge[1]][0], part, primitive, edge);
                let known = best.entry([a.min(b), a.max(b)]).or_insert(own);
                *known = if own.0 > known.0 { own } else { *known };
            }
        }
    }
    let seam = |([_, node], (_, part, primitive, edge)): ([usize; 2], (f32, usize, &Primitive, [usize; 2]))| {
        let point = |vertex: usize| {
            let influence = |(joint, weight): (u16, f32)| {
                let binding = bindings(part).get(usize::from(joint)).filter(|_| weight > 0.0)?;
                Some((
                    binding.node,
                    to_mat4(&binding.inverse_bind).transform_point3(primitive.positions[vertex]),
                    weight,
                ))
            };
            primitive.joints[vertex].into_iter().zip(primitive.weights[vertex]).filter_map(influence).collect()
        };
        Seam { ends: edge.map(point), node, is_an_ankle: false, longest: 0.0 }
    };
    let every = best.len().div_ceil(MAX_EDGES).max(1);
    best.into_iter().step_by(every).map(seam).collect()
}
