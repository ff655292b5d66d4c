//! Works out how far a foot has to move in each frame, to stay where it is planted.

use glam::Vec3;

use super::series::{Frames, fading};
use crate::authoring::gait::faults::Pivot;
use crate::authoring::gait::{Feet, Gait, Sole};
use crate::authoring::median::{median, median_vector};

/// Seconds over which a foot finds back to its own way, at most.
const EASE: f32 = 0.25;
/// Seconds that a foot takes to settle after it touches, and to peel off before it leaves.
const SETTLING: f32 = 0.12;
/// In legs. A foot that slides further is meant to, as a skater's is.
const FURTHEST: f32 = 0.3;
const HIGHEST: f32 = 0.06;
/// In legs. Rather than pull the body further down than the first, a foot lifts to the second.
const EASY_CROUCH: f32 = 0.03;
const CLEARANCE: f32 = 0.05;
/// Seconds: how much sooner it does so at most, and how long that takes.
const EARLIEST_LIFT: f32 = 0.2;
const LIFTING: f32 = 0.07;
/// Moving a print counts for this share of moving the whole body as far.
const PRICE_OF_MOVING: f32 = 0.1;

/// The height that a planted sole is held at.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Own,
    /// And no sole goes below it.
    Floor,
}

#[derive(Clone, Copy, Default)]
pub struct Hold {
    pub shift: Vec3,
    pub is_planted: bool,
}

#[derive(Clone, Copy)]
struct Footing {
    pivot: Pivot,
    /// In one frame.
    drift: Vec3,
}

/// One foot through a clip.
pub struct Path<'a> {
    pub feet: &'a Feet,
    pub foot: usize,
    /// In each frame, over ground that stands still.
    pub soles: Vec<Sole>,
    /// How far the body would have to go down in a frame, if the foot were shifted so.
    pub crouch: &'a dyn Fn(usize, Vec3) -> f32,
}

impl Path<'_> {
    fn slides_further(&self, frames: &[usize], tolerance: f32) -> bool {
        let slides = |pivot: Pivot| {
            let mut slid = Vec3::ZERO;
            frames[..frames.len() - 1].iter().any(|&frame| {
                slid += self.feet.slip(self.soles[frame], self.soles[frame + 1], pivot);
                slid.length() >= tolerance
            })
        };
        Pivot::BOTH.into_iter().all(slides)
    }

    /// A level sole keeps to one of its points, the one that moves more nearly by `drift`. By turns it would creep.
    fn slips(&self, spans: &[usize], pivot: Pivot, drift: Vec3) -> Vec<Vec3> {
        let stands_on = |frame: usize| self.feet.standing_point(self.soles[frame + 1], pivot);
        let slip = |frame: usize, point: usize| self.feet.flat(self.soles[frame + 1][point] - self.soles[frame][point]);
        let mut slips = Vec::with_capacity(spans.len());
        for alike in spans.chunk_by(|&a, &b| stands_on(a) == stands_on(b)) {
            let unevenness = |point: usize| alike.iter().map(|&frame| slip(frame, point).distance(drift)).sum::<f32>();
            let evenest = || if unevenness(1) < unevenness(pivot as usize) { 1 } else { pivot as usize };
            let point = stands_on(alike[0]).unwrap_or_else(evenest);
            slips.extend(alike.iter().map(|&frame| slip(frame, point)));
        }
        slips
    }

    /// The point that a foot truly stands on drifts as the rest of its contact does. `spans` start at these frames.
    fn footing(&self, spans: &[usize]) -> Footing {
        let drift = median_vector(&self.slips(spans, Pivot::Heel, Vec3::ZERO));
        let [heel, ankle] = Pivot::BOTH
            .map(|pivot| self.slips(spans, pivot, drift).iter().map(|slip| slip.distance(drift)).sum::<f32>());
        Footing { pivot: if ankle < heel { Pivot::Ankle } else { Pivot::Heel }, drift }
    }

    /// The shifts over the ground that keep it still through these frames.
    fn stilled(&self, frames: &[usize], Footing { pivot, drift }: Footing) -> Vec<Vec3> {
        let mut shifts = vec![Vec3::ZERO];
        for slip in self.slips(&frames[..frames.len() - 1], pivot, drift) {
            shifts.push(shifts[shifts.len() - 1] - slip);
        }
        let middle = shifts.iter().sum::<Vec3>() / shifts.len() as f32;
        shifts.iter_mut().for_each(|shift| *shift -= middle);
        let nearer = self.easiest_place(frames, &shifts);
        shifts.iter().map(|shift| (*shift + nearer).clamp_length_max(FURTHEST * self.feet.leg)).collect()
    }

    /// How many of its last frames a foot gives up, where holding it would pull the body down.
    fn frames_to_give_up(&self, frames: &[usize], footing: Footing, step: f32) -> usize {
        let crouch = |given_up: usize| {
            let kept = &frames[..frames.len() - given_up];
            kept.iter()
                .zip(self.stilled(kept, footing))
                .map(|(&frame, shift)| (self.crouch)(frame, shift))
                .fold(0.0, f32::max)
        };
        let (most, least) = ((frames.len() / 4).min((EARLIEST_LIFT / step) as usize), EASY_CROUCH * self.feet.leg);
        let whole = crouch(0);
        if whole <= least || crouch(most) > 0.8 * whole {
            return 0;
        }
        (1..most).step_by(most.div_ceil(6).max(1)).find(|&given_up| crouch(given_up) <= least).unwrap_or(most)
    }

    /// Where along its slide the foot is reached with the least crouch, from the middle of that.
    fn easiest_place(&self, frames: &[usize], shifts: &[Vec3]) -> Vec3 {
        let half = (shifts[0] - shifts[shifts.len() - 1]) / 2.0;
        let cost = |share: f32| {
            let crouches = frames.iter().zip(shifts).map(|(&frame, shift)| (self.crouch)(frame, *shift + half * share));
            crouches.fold(0.0, f32::max) + PRICE_OF_MOVING * (half * share).length()
        };
        if cost(0.0) == 0.0 {
            return Vec3::ZERO;
        }
        let narrowed = |[low, high]: [f32; 2], _| {
            let [lower, upper] = [low + (high - low) / 3.0, high - (high - low) / 3.0];
            if cost(lower) < cost(upper) { [low, upper] } else { [lower, high] }
        };
        let [low, high] = (0..10).fold([-1.0, 1.0], narrowed);
        half * low.midpoint(high)
    }
}

/// One for each frame. A contact that slides by less than `tolerance` is left as it is.
pub fn holds(path: &Path, gait: &Gait, frames: Frames, level: Level, tolerance: f32) -> Vec<Hold> {
    let Path { feet, soles, .. } = path;
    let (order, planted): (Vec<usize>, _) = (frames.unrolled().collect(), planted_spans(gait, path.foot, frames));
    let (up, mut holds) = (feet.ground.up(), vec![Hold::default(); order.len()]);
    // The bone of a paw does not tell where its sole is.
    let minds_height = feet.middle.is_none();
    let spans: Vec<usize> = (0..order.len() - 1).collect();
    let runs = spans.chunk_by(|&a, &b| planted[order[a]] == planted[order[b]]).filter(|run| planted[order[run[0]]]);
    let mut runs: Vec<[usize; 2]> = runs.map(|run| [run[0], run[run.len() - 1] + 1]).collect();
    // One that runs over the end is judged as a whole, even if the clip does not quite close.
    let over_the_end = match runs[..] {
        [[0, to], .., [from, last]] if last == spans.len() => {
            Some(path.footing(&[&order[from..last], &order[..to]].concat()))
        }
        _ => None,
    };
    runs.retain(|&[first, last]| path.slides_further(&order[first..=last], tolerance));
    let mut lifted = Vec::new();
    for run in &mut runs {
        let [first, end] = *run;
        let mut footing = path.footing(&order[first..end]);
        footing.pivot = over_the_end.filter(|_| first == 0 || end == spans.len()).unwrap_or(footing).pivot;
        let last =
            end - if end < spans.len() { path.frames_to_give_up(&order[first..=end], footing, frames.step) } else { 0 };
        lifted.extend((last < end).then_some([last, end]));
        *run = [first, last];
        let heights: Vec<f32> = order[first..=last].iter().map(|&frame| feet.sole_height(soles[frame])).collect();
        let held = if level == Level::Floor { 0.0 } else { median(heights.clone()).unwrap_or(0.0) };
        for (frame, (shift, height)) in
            (first..).zip(path.stilled(&order[first..=last], footing).into_iter().zip(heights))
        {
            let from_an_edge = [(first > 0).then(|| frame - first), (last < spans.len()).then(|| last - frame)];
            let settled = from_an_edge
                .into_iter()
                .flatten()
                .min()
                .map_or(1.0, |far| 1.0 - fading(far as f32 * frames.step / SETTLING));
            let lift = (held - height).clamp(-HIGHEST * feet.leg, HIGHEST * feet.leg) * f32::from(minds_height);
            holds[frame] = Hold { shift: shift + up * lift.max(lift * settled), is_planted: true };
        }
    }
    ease(&mut holds, &runs, frames.step);
    lifted.into_iter().for_each(|span| lift(&mut holds, span, up * CLEARANCE * feet.leg, frames.step));
    let mut holds = holds[frames.own()].to_vec();
    if frames.loops {
        let gap = holds[frames.count - 1].shift - holds[0].shift;
        holds
            .iter_mut()
            .enumerate()
            .for_each(|(frame, hold)| hold.shift -= gap * frame as f32 / (frames.count - 1) as f32);
    }
    for (hold, sole) in
        holds.iter_mut().zip(soles).filter(|_| minds_height && level == Level::Floor && tolerance == 0.0)
    {
        hold.shift += up * (-feet.sole_height(*sole) - hold.shift.dot(up)).max(0.0);
    }
    holds
}

/// For each stretch from one frame to the next, whether any of a contact falls in it.
fn planted_spans(gait: &Gait, foot: usize, frames: Frames) -> Vec<bool> {
    const SLACK: f64 = 0.05;
    let (spans, step) = (frames.count - 1, f64::from(frames.step));
    let mut planted = vec![false; spans];
    for contact in gait.contacts.iter().filter(|contact| contact.foot == foot) {
        let (first, end) = ((contact.from / step + SLACK) as usize, (contact.to / step - SLACK).ceil() as usize);
        (first..end.min(2 * spans)).for_each(|span| planted[span % spans] = true);
    }
    planted
}

/// Lets each run's shift fade over the frames before and after it.
fn ease(holds: &mut [Hold], runs: &[[usize; 2]], step: f32) {
    for (index, &[first, last]) in runs.iter().enumerate() {
        let before = index.checked_sub(1).map(|earlier| first - runs[earlier][1]);
        let after = runs.get(index + 1).map(|later| later[0] - last);
        for (edge, room, direction) in [(first, before, -1), (last, after, 1)] {
            let (shift, length) = (holds[edge].shift, room.map_or(EASE / step, |room| (EASE / step).min(room as f32)));
            for far in 1..length.ceil().min(holds.len() as f32) as usize {
                if let Some(hold) =
                    edge.checked_add_signed(direction * far as isize).and_then(|frame| holds.get_mut(frame))
                {
                    hold.shift += shift * fading(far as f32 / length);
                }
            }
        }
    }
}

/// Raises a foot through the frames that it has given up, and lets it find back after them.
fn lift(holds: &mut [Hold], [from, to]: [usize; 2], by: Vec3, step: f32) {
    let airborne = holds.iter_mut().enumerate().skip(from + 1).take_while(|(_, hold)| !hold.is_planted);
    for (frame, hold) in airborne {
        let [since_it_left, since_it_would_have] = [from, to].map(|start| frame.saturating_sub(start) as f32 * step);
        hold.shift += by * (1.0 - fading(since_it_left / LIFTING)) * fading(since_it_would_have / SETTLING);
    }
}
