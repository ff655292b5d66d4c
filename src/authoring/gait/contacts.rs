//! Tells from the paths of the soles when each foot is on the ground.
//!
//! A foot is down while it is low and not swinging through. How still it is plays no part, as that is what gets judged.
//! Lengths here are in legs.

use std::ops::Range;

use glam::Vec3;

use super::Contact;
use super::feet::{Feet, Stance};
use crate::authoring::median::median_vector;

/// Above a foot's lowest.
const CONTACT_HEIGHT: f32 = 0.035;
/// A creature whose feet stay higher is on the wing.
const FLYING_HEIGHT: f32 = 0.25;
/// Legs a second. A slower body stands, and a slower foot of such a body rests.
const STANDING_SPEED: f32 = 0.25;
const RESTING_SPEED: f32 = 0.4;
/// A foot that keeps up with this share of the body's speed is on its way forward.
const SWING_SHARE: f32 = 0.55;
/// A step goes at least this far, or lifts the foot this high.
const STEP_LENGTH: f32 = 0.22;
const STEP_HEIGHT: f32 = 0.09;

pub struct Trace<'a> {
    feet: &'a Feet,
    /// Evenly spaced over the clip, with both ends; at least two.
    frames: Vec<Stance>,
    /// Seconds from one to the next.
    step: f32,
    loops: bool,
}

impl<'a> Trace<'a> {
    pub fn new(feet: &'a Feet, frames: Vec<Stance>, duration: f32) -> Self {
        let (first, last) = (&frames[0], &frames[frames.len() - 1]);
        // By their distance from the hips and from each other, since a loop may turn.
        let shape = |Stance { hips, soles }: &Stance, foot: usize| {
            let (heel, next) = (soles[foot][0], soles[(foot + 1) % soles.len()][0]);
            Vec3::new(hips.distance(heel), heel.distance(next), feet.height(heel))
        };
        let loops = feet.each().all(|foot| shape(first, foot).abs_diff_eq(shape(last, foot), 0.22 * feet.leg));
        Self { feet, step: duration / (frames.len() - 1) as f32, frames, loops }
    }

    /// The stretches from one frame to the next.
    fn spans(&self) -> Range<usize> {
        0..self.frames.len() - 1
    }

    /// Of the hips, from start to end.
    pub fn travel(&self) -> Vec3 {
        self.feet.flat(self.frames[self.spans().end].hips - self.frames[0].hips)
    }

    fn height(&self, span: usize, foot: usize, point: usize) -> f32 {
        let of_point = |point: usize| {
            let [before, after] = [span, span + 1].map(|frame| self.frames[frame].soles[foot][point]);
            self.feet.height(before.midpoint(after)) / self.feet.leg
        };
        // The bone of a paw is often longer than the paw, and drags through the floor as it swings.
        let ground = if self.feet.middle.is_some() { of_point(0).min(0.0) } else { f32::NEG_INFINITY };
        if of_point(point) < ground { 2.0 * ground - of_point(point) } else { of_point(point) }
    }

    fn lower_point(&self, span: usize, foot: usize) -> usize {
        usize::from(self.height(span, foot, 1) < self.height(span, foot, 0))
    }

    fn foot_height(&self, span: usize, foot: usize) -> f32 {
        self.height(span, foot, self.lower_point(span, foot))
    }

    /// Of the foot's lower point, in the model's units.
    fn velocity(&self, span: usize, foot: usize) -> Vec3 {
        let [before, after] =
            [span, span + 1].map(|frame| self.frames[frame].soles[foot][self.lower_point(span, foot)]);
        self.feet.flat(after - before) / self.step
    }

    /// For each foot, the height below which it touches. A clip may float or sink as a whole, and a foot may dip for
    /// a moment.
    fn touching_heights(&self) -> Vec<f32> {
        let low = |foot: usize| {
            let mut heights: Vec<f32> = self.spans().map(|span| self.foot_height(span, foot)).collect();
            let rank = heights.len() / 12;
            *heights.select_nth_unstable_by(rank, f32::total_cmp).1
        };
        let lows: Vec<f32> = self.feet.each().map(low).collect();
        let flying = if self.feet.middle.is_some() { FLYING_HEIGHT } else { f32::INFINITY };
        let highest = lows.iter().fold(flying, |highest, low| highest.min(low + STEP_HEIGHT));
        lows.iter().map(|low| low.min(highest) + CONTACT_HEIGHT).collect()
    }

    /// How fast the ground passes under a clip that stays in place: as fast as the lower foot of each pair, while
    /// that touches.
    pub fn belt(&self) -> Vec3 {
        let (touching, feet) = (self.touching_heights(), Vec::from_iter(self.feet.each()));
        let carrying = |(span, pair): (usize, &[usize])| {
            let height = |foot: &usize| self.foot_height(span, *foot);
            let foot = pair.iter().min_by(|a, b| height(a).total_cmp(&height(b)))?;
            (height(foot) < touching[*foot]).then(|| self.velocity(span, *foot))
        };
        let pairs = self.spans().flat_map(|span| feet.chunks(2).map(move |pair| (span, pair)));
        let seen: Vec<Vec3> = pairs.filter_map(carrying).filter(|velocity| velocity.is_finite()).collect();
        if seen.is_empty() {
            return Vec3::ZERO;
        }
        let median = median_vector(&seen);
        // The mean is the speed with the least slide, once the moments of a foot's swing are left out.
        let near: Vec<&Vec3> =
            seen.iter().filter(|velocity| velocity.distance(median) <= 0.6 * median.length()).collect();
        let belt = near.iter().copied().sum::<Vec3>() / near.len().max(1) as f32;
        if belt.length() < 0.5 * STANDING_SPEED * self.feet.leg { Vec3::ZERO } else { belt }
    }

    /// Of the hips, over half a second, which evens out their sway.
    fn body_velocity(&self, span: usize) -> Vec3 {
        let reach = (0.25 / self.step).min(1e4) as usize;
        let (from, to) = (span.saturating_sub(reach), (span + 1 + reach).min(self.spans().end));
        self.feet.flat(self.frames[to].hips - self.frames[from].hips) / ((to - from) as f32 * self.step)
    }

    /// By their start. `belt` is the velocity of the ground.
    pub fn contacts(&self, belt: Vec3) -> Vec<Contact> {
        let feet = self.touching_heights().into_iter().enumerate();
        let mut contacts: Vec<Contact> =
            feet.flat_map(|(foot, touching)| self.contacts_of(foot, touching, belt)).collect();
        contacts.sort_by(|a, b| a.from.total_cmp(&b.from));
        contacts
    }

    fn contacts_of(&self, foot: usize, touching: f32, belt: Vec3) -> Vec<Contact> {
        let count = self.spans().end;
        let is_down = |&span: &usize| {
            let body = if belt == Vec3::ZERO { self.body_velocity(span) } else { -belt } / self.feet.leg;
            let own = (self.velocity(span, foot) - belt) / self.feet.leg;
            let swings = match body.length() {
                ..STANDING_SPEED => own.length() > RESTING_SPEED,
                speed => own.dot(body) / speed > (SWING_SHARE * speed).max(RESTING_SPEED),
            };
            self.foot_height(span, foot) < touching && !swings
        };
        let down: Vec<usize> = self.spans().filter(is_down).collect();
        let is_a_step = |air: Range<usize>| {
            let air = air.map(|span| span % count);
            let moved: Vec3 = air.clone().map(|span| (self.velocity(span, foot) - belt) * self.step).sum();
            let lift = air.map(|span| self.foot_height(span, foot) - touching).fold(0.0, f32::max);
            moved.length() > STEP_LENGTH * self.feet.leg || lift > STEP_HEIGHT
        };
        // A foot that rocks or shuffles stays down.
        let mut runs: Vec<Range<usize>> = down
            .chunk_by(|&earlier, &later| earlier + 1 == later || !is_a_step(earlier + 1..later))
            .map(|run| run[0]..run[run.len() - 1] + 1)
            .collect();
        // One that brushes the ground on its way has not come down.
        let longest = runs.iter().map(Range::len).max().unwrap_or(0) as f32;
        let is_cut_off = |run: &Range<usize>| run.start == 0 || run.end == count;
        runs.retain(|run| is_cut_off(run) || run.len() as f32 >= (0.3 * longest).min(0.06 / self.step));

        let (Some(first), Some(last)) = (runs.first().cloned(), runs.last().cloned()) else { return Vec::new() };
        let mut starts_with_a_step = is_a_step(if self.loops { last.end..count + first.start } else { 0..first.start });
        if self.loops && !starts_with_a_step && runs.len() > 1 {
            runs.remove(0);
            runs.last_mut().into_iter().for_each(|last| last.end = count + first.end);
            starts_with_a_step = true;
        }
        let seconds = |span: usize| crate::text::rounded(span as f64 * f64::from(self.step));
        let contact = |(index, run): (usize, &Range<usize>)| Contact {
            foot,
            from: seconds(run.start),
            to: seconds(run.end),
            is_footfall: index > 0 || starts_with_a_step,
        };
        runs.iter().enumerate().map(contact).collect()
    }
}
