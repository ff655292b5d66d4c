//! A sampler's curve.

use super::behaviour::Behaviour;
use super::library::{Library, names};
use crate::error::{Locate, Result};
use crate::formats::limits::Budget;
use crate::formats::polygons::Column;
use crate::formats::xml::Element;

/// Keys a second that follow a bent segment.
const RATE: f32 = 60.0;
/// The most that an angle turns from one key to the next, in degrees.
const TURN: f32 = 15.0;
const MAX_PIECES: f32 = 1e4;

#[derive(Clone, Copy, PartialEq)]
enum Segment {
    Step,
    Straight,
    Bezier,
    Hermite,
}

/// Has at least one key, and times that never decrease.
pub struct Curve {
    pub times: Vec<f32>,
    pub values: Column,
    /// From each key to the next.
    segments: Vec<Segment>,
    /// In and out.
    tangents: Option<[Column; 2]>,
    /// Before and after its keys.
    behaviours: [Behaviour; 2],
    /// It has segments of a kind that is played as straight.
    pub is_straightened: bool,
}

impl Curve {
    /// `None` if it has no keys.
    pub fn read<'a>(
        library: &Library<'a>,
        sampler: Element<'a>,
        behaviours: [Behaviour; 2],
        budget: &mut Budget,
    ) -> Result<Option<Self>> {
        let column =
            |semantic: &str| library.input(sampler, semantic)?.map(|source| library.column(source)).transpose();
        let [times, values] =
            ["INPUT", "OUTPUT"].map(|semantic| library.column(library.needed_input(sampler, semantic)?));
        let (times, values) = (times?, values?);
        budget.spend_keys(times.count.max(values.count * values.width / 4) as u64).at(|| sampler.line())?;
        let times: Vec<f32> = times.items().map(|time| time[0]).collect();
        if values.count < times.len() {
            return Err(sampler.error(format!("it has {} values for {} keys", values.count, times.len())));
        }
        if !times.is_sorted() || times.iter().chain(values.items().flatten()).any(|number| !number.is_finite()) {
            return Err(sampler.error("its times go backwards, or a key is not finite"));
        }
        let fits =
            |tangents: &Column| tangents.count >= times.len() && [1, 2].contains(&(tangents.width / values.width));
        let tangents = column("IN_TANGENT")?.filter(fits).zip(column("OUT_TANGENT")?.filter(fits)).map(Into::into);
        let kinds = library.input(sampler, "INTERPOLATION")?.map(names).unwrap_or_default();
        let segment = |key: usize| match kinds.get(key).or(kinds.last()).copied() {
            Some("STEP") => Segment::Step,
            Some("BEZIER") if tangents.is_some() => Segment::Bezier,
            Some("HERMITE") if tangents.is_some() => Segment::Hermite,
            _ => Segment::Straight,
        };
        let segments = (0..times.len()).map(segment).collect();
        let is_straightened = kinds.iter().any(|kind| matches!(*kind, "BSPLINE" | "CARDINAL"));
        Ok((!times.is_empty()).then_some(Self { times, values, segments, tangents, behaviours, is_straightened }))
    }

    /// The times of its first and last keys.
    pub fn span(&self) -> [f32; 2] {
        [self.times[0], self.times[self.times.len() - 1]]
    }

    /// Fills as much of `out` as it has numbers for.
    pub fn sample(&self, time: f32, out: &mut [f32]) {
        let ([first, last], count) = (self.span(), self.times.len());
        let behaviour = self.behaviours[usize::from(time > last)];
        if (first..=last).contains(&time) || first == last || behaviour == Behaviour::Constant {
            return self.sample_keys(time, out);
        }
        // A lap holds its end, so that a jump comes just after it.
        let lap = ((time - first) / (last - first)).ceil() - 1.0;
        let into = time - first - lap * (last - first);
        let (time, [from, to], times) = match behaviour {
            Behaviour::Gradient => {
                let (edge, keys) = if time > last { (last, [count - 2, count - 1]) } else { (first, [0, 1]) };
                let times = (time - edge) / (self.times[keys[1]] - self.times[keys[0]]);
                (edge, keys, if times.is_finite() { times } else { 0.0 })
            }
            _ if behaviour.is_reversed_in(lap) => (last - into, [0, 0], 0.0),
            _ => (first + into, [0, count - 1], if behaviour == Behaviour::CycleRelative { lap } else { 0.0 }),
        };
        self.sample_keys(time, out);
        let rises = self.values.item(to).iter().zip(self.values.item(from)).map(|(to, from)| to - from);
        out.iter_mut().zip(rises).for_each(|(out, rise)| *out += rise * times);
    }

    /// As [`Self::add_key_times`], and so on from 0 to `end` if it goes on beyond its keys.
    pub fn add_times(&self, angle: Option<usize>, end: f32, times: &mut Vec<f32>, budget: &mut Budget) -> Result<()> {
        const JUMP: f32 = 1e-4;
        let ([first, last], start) = (self.span(), times.len());
        self.add_key_times(angle, times, budget)?;
        let own = start..times.len();
        for (behaviour, [from, to]) in self.behaviours.into_iter().zip([[0.0, first], [last, end]]) {
            if behaviour == Behaviour::Constant || from >= to || first == last {
                continue;
            }
            // A slope has no keys to repeat, and an angle needs some on its way.
            let step = if behaviour.repeats() { last - first } else { RATE.recip() };
            let [earliest, latest] = [from, to].map(|time| ((time - first) / step).floor());
            budget.spend_keys(
                ((latest - earliest + 1.0) * if behaviour.repeats() { own.len() as f32 } else { 1.0 }) as u64,
            )?;
            times.extend([from, to]);
            for lap in (earliest as i32..=latest as i32).map(|lap| lap as f32) {
                let begins = first + lap * step;
                let keys = times[own.clone()].iter().take_while(|_| behaviour.repeats());
                let keys =
                    keys.map(|key| begins + if behaviour.is_reversed_in(lap) { last - key } else { key - first });
                let all = keys.chain([begins]).chain(behaviour.repeats().then_some(begins + JUMP));
                times.append(&mut all.filter(|time| (from..=to).contains(time)).collect());
            }
        }
        Ok(())
    }

    fn sample_keys(&self, time: f32, out: &mut [f32]) {
        let next = self.times.partition_point(|&key| key <= time);
        let key = next.saturating_sub(1);
        for (slot, out) in out.iter_mut().take(self.values.width).enumerate() {
            let from = self.values.item(key)[slot];
            *out = match self.segments[key] {
                _ if next == 0 || next == self.times.len() => from,
                Segment::Step => from,
                kind => {
                    let (to, share) =
                        (self.values.item(next)[slot], (time - self.times[key]) / (self.times[next] - self.times[key]));
                    match self.handles(key, slot).filter(|_| kind != Segment::Straight) {
                        Some([[x1, y1], [x2, y2]]) => bezier([from, y1, y2, to], solve([0.0, x1, x2, 1.0], share)),
                        None => from + (to - from) * share,
                    }
                }
            };
        }
    }

    /// The two inner control points of the segment after a key, with their times as shares of it.
    fn handles(&self, key: usize, slot: usize) -> Option<[[f32; 2]; 2]> {
        let [arriving, leaving] = self.tangents.as_ref()?;
        let handle = |tangents: &Column, at: usize, third: f32, sign: f32| {
            // Older files give a value alone, and newer ones a time with it.
            let (item, has_times) = (tangents.item(at), tangents.width >= 2 * self.values.width);
            let value = item[if has_times { slot * 2 + 1 } else { slot }];
            match self.segments[key] {
                Segment::Hermite => [third, self.values.item(at)[slot] + sign * value / 3.0],
                _ if has_times => [
                    ((item[slot * 2] - self.times[key]) / (self.times[key + 1] - self.times[key])).clamp(0.0, 1.0),
                    value,
                ],
                _ => [third, value],
            }
        };
        let handles = [handle(leaving, key, 1.0 / 3.0, 1.0), handle(arriving, key + 1, 2.0 / 3.0, -1.0)];
        handles.as_flattened().iter().all(|number| number.is_finite()).then_some(handles)
    }

    /// Adds the times between which straight lines follow it. `angle` is the slot that holds degrees, if one does.
    fn add_key_times(&self, angle: Option<usize>, times: &mut Vec<f32>, budget: &mut Budget) -> Result<()> {
        budget.spend_bytes(self.times.len() as u64, 8)?;
        times.extend(&self.times);
        for (key, pair) in self.times.windows(2).enumerate() {
            let (from, to, span) = (self.values.item(key), self.values.item(key + 1), pair[1] - pair[0]);
            let is_flat = |slot: usize| {
                self.handles(key, slot).is_none_or(|[[_, y1], [_, y2]]| [y1, y2, to[slot]] == [from[slot]; 3])
            };
            let turn = angle.and_then(|slot| Some((to.get(slot)? - from[slot]).abs())).unwrap_or(0.0);
            let pieces = match self.segments[key] {
                Segment::Step => {
                    times.extend((from != to && span > 0.0).then(|| pair[1].next_down()));
                    continue;
                }
                Segment::Bezier | Segment::Hermite if !(0..from.len()).all(is_flat) => (span * RATE).max(turn / TURN),
                _ => turn / TURN,
            };
            let pieces = (pieces - 0.01).ceil().min(MAX_PIECES);
            budget.spend_bytes(pieces as u64, 8)?;
            times.extend(
                (1..pieces as u32).map(|piece| pair[0] + span * piece as f32 / pieces).filter(|time| time.is_finite()),
            );
        }
        Ok(())
    }
}

fn bezier([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    let s = 1.0 - t;
    s * s * (s * a + 3.0 * t * b) + t * t * (3.0 * s * c + t * d)
}

/// The parameter at which a rising curve has this value.
fn solve(points: [f32; 4], value: f32) -> f32 {
    let (mut low, mut high) = (0.0_f32, 1.0);
    for _ in 0..22 {
        let middle = low.midpoint(high);
        *if bezier(points, middle) < value { &mut low } else { &mut high } = middle;
    }
    low
}
