//! Finds the parts of a take that loop best: whole strides, or else any stretch whose ends match.

use glam::Vec3;

use super::Walker;
use crate::animation::root_motion::{Ground, body_size};
use crate::animation::travel::Way;
use crate::animation::{Clip, Skeleton, even_times};
use crate::authoring::branches::{Branches, position};
use crate::authoring::gait::Gait;

/// Poses a second that are searched. The ends are then settled on the clip's own frames.
const SEARCH_RATE: f32 = 30.0;
const MAX_FRAMES: f32 = 1e6;
/// A difference in velocity counts as the distance that it makes in this many seconds.
const LOOK_AHEAD: f32 = 0.07;
const LONGEST_STRIDE: f32 = 3.0;
/// Seconds that a loop with no strides lasts.
const STRETCH: [f32; 2] = [1.0, 6.0];
/// Strides whose ends differ by more than this share of their movement are no gait.
const WORST_STRIDES: f32 = 0.4;
const MAX_JOINTS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loop {
    pub span: [f32; 2],
    /// 0 for a stretch.
    pub strides: usize,
    /// The root mean square of how far the joints end from where they start, in the model's units.
    pub gap: f32,
}

#[derive(Clone, Copy)]
struct Candidate {
    /// Among the searched poses.
    ends: [usize; 2],
    strides: usize,
    /// How much its ends differ, as a share of how much it moves.
    cost: f32,
}

/// A clip's joints, apart from its travel.
struct Poses<'a> {
    branches: Branches<'a>,
    joints: Vec<usize>,
    /// They are measured from under this node.
    centre: Option<usize>,
    up: Vec3,
    span: [f32; 2],
}

impl Poses<'_> {
    fn at(&mut self, time: f32) -> Vec<Vec3> {
        let world = self.branches.at(time.clamp(self.span[0], self.span[1]));
        let centre = self.centre.map_or(Vec3::ZERO, |node| position(world[node]).reject_from_normalized(self.up));
        self.joints.iter().map(|&joint| position(world[joint]) - centre).collect()
    }

    /// The root of the summed squares of how far the joints are apart at two times.
    fn gap(&mut self, [from, to]: [f32; 2]) -> f32 {
        self.at(from).into_iter().zip(self.at(to)).map(|(a, b)| a.distance_squared(b)).sum::<f32>().sqrt()
    }

    /// The joints, and then where they are heading.
    fn state(&mut self, time: f32) -> Vec<f32> {
        let [from, to] = [-1.0, 1.0].map(|side| (time + side / SEARCH_RATE).clamp(self.span[0], self.span[1]));
        let heading = self
            .at(to)
            .into_iter()
            .zip(self.at(from))
            .map(|(after, before)| (after - before) * LOOK_AHEAD / (to - from));
        self.at(time).into_iter().chain(heading).flat_map(|vector| vector.to_array()).collect()
    }
}

fn distance(a: &[f32], b: &[f32]) -> f32 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let lanes =
        a_lanes.iter().zip(b_lanes).map(|(a, b)| glam::Vec4::from(*a) - glam::Vec4::from(*b)).map(|gap| gap * gap);
    (lanes.sum::<glam::Vec4>().element_sum() + a_rest.iter().zip(b_rest).map(|(a, b)| (a - b).powi(2)).sum::<f32>())
        .sqrt()
}

/// The best first. No two share more than a third of the shorter.
pub fn best_loops(skeleton: &Skeleton, walker: Option<Walker>, clip: &Clip, ground: Ground, most: usize) -> Vec<Loop> {
    let gait = Gait::measure(skeleton, walker.map(|walker| walker.feet), clip, ground);
    let span @ [from, to] = gait.sound_span(clip);
    let mut times = even_times(clip.duration, clip.frame_rate().min(MAX_FRAMES / clip.duration));
    let slack = 0.1 * times[1];
    times.retain(|time| (from - slack..=to + slack).contains(time));
    if times.len() < 4 || clip.duration <= 0.0 {
        return Vec::new();
    }
    let joints = walker.map_or_else(
        || (0..skeleton.len()).step_by(skeleton.len().div_ceil(MAX_JOINTS).max(1)).collect(),
        Walker::joints,
    );
    let centre =
        walker.map(|walker| walker.feet.hips).or_else(|| Some(Way::of(skeleton, clip, ground, false)?.carrier()));
    let branches = Branches::new(skeleton, clip, joints.iter().copied().chain(centre));
    let mut poses = Poses { branches, joints, centre, up: walker.map_or(ground.up(), Walker::up), span };
    let every = ((times[1] - times[0]) * SEARCH_RATE).recip().round().max(1.0) as usize;
    let searched: Vec<f32> = times.iter().copied().step_by(every).collect();
    let search = Search {
        states: searched.iter().map(|&time| poses.state(time)).collect(),
        times: searched,
        still: 0.01 * body_size(skeleton) * (poses.joints.len() as f32).sqrt(),
    };

    let mut candidates = search.strides(&gait);
    candidates.retain(|candidate| candidate.cost < WORST_STRIDES);
    if candidates.is_empty() {
        candidates = search.stretches();
    }
    candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        let [start, end] = candidate.ends;
        let overlaps = |other: &Candidate| {
            3 * end.min(other.ends[1]).saturating_sub(start.max(other.ends[0]))
                > (end - start).min(other.ends[1] - other.ends[0])
        };
        kept.extend((kept.len() < most && !kept.iter().any(overlaps)).then_some(candidate));
    }
    let settle = |Candidate { ends: [start, end], strides, .. }| {
        let near = &times[((end - 1) * every + 1).min(times.len() - 1)..times.len().min((end + 1) * every)];
        let misses = near.iter().map(|&time| (time, distance(&search.states[start], &poses.state(time))));
        let span = [search.times[start], misses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(to, |(time, _)| time)];
        Loop { span, strides, gap: poses.gap(span) / (poses.joints.len().max(1) as f32).sqrt() }
    };
    let mut loops: Vec<Loop> = kept.into_iter().map(settle).collect();
    // A clip of one stride has each footfall once.
    if poses.gap(span) < 0.1 * search.still
        && to - from <= STRETCH[1]
        && loops.first().is_none_or(|best| best.strides == 0)
    {
        let strides = walker.map_or(0, |walker| gait.markers.len() / if walker.feet.leader.is_some() { 1 } else { 2 });
        loops = vec![Loop { span, strides, gap: 0.0 }];
    }
    loops
}

struct Search {
    times: Vec<f32>,
    states: Vec<Vec<f32>>,
    /// Movement that is too little to tell loops apart by.
    still: f32,
}

impl Search {
    /// The best of the loops from one pose that end within `ends`, which is not empty.
    fn best_from(&self, start: usize, ends: std::ops::Range<usize>, strides: usize) -> Option<Candidate> {
        let mut furthest = 0.0_f32;
        let candidates = (start + 1..ends.end.min(self.states.len())).map(|end| {
            let gap = distance(&self.states[start], &self.states[end]);
            furthest = furthest.max(gap);
            Candidate { ends: [start, end], strides, cost: (gap + 0.1 * self.still) / (furthest + self.still) }
        });
        candidates
            .filter(|candidate| ends.contains(&candidate.ends[1]) && candidate.cost.is_finite())
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// From each footfall to about the same foot's next, and to the one after that.
    fn strides(&self, gait: &Gait) -> Vec<Candidate> {
        let pose = |time: f64| self.times.partition_point(|&own| f64::from(own) < time).min(self.times.len() - 1);
        let mut falls: Vec<(usize, f64)> = gait
            .contacts
            .iter()
            .filter(|contact| contact.is_footfall)
            .map(|contact| (contact.foot, contact.from))
            .collect();
        falls.sort_by_key(|(foot, _)| *foot);
        let candidate = |falls: &[(usize, f64)]| {
            let is_a_stride =
                |pair: &[(usize, f64)]| pair[0].0 == pair[1].0 && pair[1].1 - pair[0].1 < LONGEST_STRIDE.into();
            let (start, end, strides) = (pose(falls[0].1), pose(falls[falls.len() - 1].1), falls.len() - 1);
            falls.windows(2).all(is_a_stride).then_some(())?;
            let leeway = (end - start) / (8 * strides);
            self.best_from(start, end - leeway..end + leeway + 1, strides)
        };
        falls.windows(2).chain(falls.windows(3)).filter_map(candidate).collect()
    }

    fn stretches(&self) -> Vec<Candidate> {
        let last = self.times.len() - 1;
        let rate = last as f32 / (self.times[last] - self.times[0]);
        let [shortest, longest] = STRETCH.map(|seconds| (seconds * rate).round() as usize);
        let shortest = shortest.min(last / 2).max(1);
        let from = |start: usize| self.best_from(start, start + shortest..start + longest.max(shortest) + 1, 0);
        (0..last).step_by(2).filter_map(from).collect()
    }
}
