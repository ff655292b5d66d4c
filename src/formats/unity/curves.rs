//! A `.anim`'s curves: Hermite keys of up to four numbers, where an infinite slope is a step.

use glam::Vec4;

use super::yaml::Value;
use crate::animation::{Channel, Interpolation, Track, even_times};
use crate::error::{Result, ensure, error};
use crate::formats::limits::Budget;

/// Samples a second, for what our own cubic tracks cannot hold.
const RATE: f32 = 120.0;
/// Seconds that a step takes once it is sampled.
const JUMP: f32 = 1e-4;

#[derive(Clone, Copy)]
struct Key {
    time: f32,
    value: Vec4,
    arriving: Vec4,
    leaving: Vec4,
}

/// Has at least one key.
pub struct Curve {
    keys: Vec<Key>,
    /// Its tangents have lengths of their own, which are not followed.
    pub is_weighted: bool,
}

impl Curve {
    /// `None` if it has no keys. Its times count from `start`.
    pub fn read(curve: &Value, start: f32, budget: &mut Budget) -> Result<Option<Self>> {
        let listed = curve["m_Curve"].items();
        budget.spend_keys(3 * listed.len() as u64)?;
        let key = |key: &Value| {
            let time = key["time"].number().map(|time| time - start).filter(|time| time.is_finite());
            let value = numbers(&key["value"]).filter(|value| value.is_finite());
            Some(Key {
                time: time?,
                value: value?,
                arriving: numbers(&key["inSlope"])?,
                leaving: numbers(&key["outSlope"])?,
            })
        };
        let keys: Vec<Key> =
            listed.iter().map(key).collect::<Option<_>>().ok_or_else(|| error!("a key lacks a finite number"))?;
        ensure!(keys.is_sorted_by_key(|key| key.time), "a key is out of order");
        let is_weighted = listed.iter().any(|key| key["weightedMode"].number().is_some_and(|mode| mode != 0.0));
        Ok((!keys.is_empty()).then_some(Self { keys, is_weighted }))
    }

    pub fn sample(&self, time: f32) -> Vec4 {
        let next = self.keys.partition_point(|key| key.time <= time);
        let (from, to) = (self.keys[next.saturating_sub(1)], self.keys[next.min(self.keys.len() - 1)]);
        let span = to.time - from.time;
        if span <= 0.0 {
            return from.value;
        }
        let t = (time - from.time) / span;
        let bend = (from.leaving * (1.0 - t) - to.arriving * t) * (span * t * (1.0 - t));
        Vec4::select(bend.is_finite_mask(), from.value.lerp(to.value, t * t * (3.0 - 2.0 * t)) + bend, from.value)
    }

    /// With its own keys where a track can hold them. `map` is linear.
    pub fn track(
        &self,
        channel: Channel,
        duration: f32,
        map: impl Fn(Vec4) -> Vec4,
        budget: &mut Budget,
    ) -> Result<Track<'static>> {
        if self.has_steps() || self.keys[0].time < 0.0 {
            return sampled(&[self], channel, duration, |time| map(self.sample(time)), budget);
        }
        let times: Vec<f32> = self.keys.iter().map(|key| key.time).collect();
        let values: Vec<Vec4> =
            self.keys.iter().flat_map(|key| [key.arriving, key.value, key.leaving]).map(map).collect();
        Ok(Track::new(channel, Interpolation::Cubic, times, values))
    }

    fn has_steps(&self) -> bool {
        self.keys.iter().any(|key| !key.arriving.is_finite() || !key.leaving.is_finite())
    }
}

/// A linear track of what `value` makes of these curves.
pub fn sampled(
    curves: &[&Curve],
    channel: Channel,
    duration: f32,
    value: impl Fn(f32) -> Vec4,
    budget: &mut Budget,
) -> Result<Track<'static>> {
    budget.spend_keys((duration * RATE) as u64)?;
    let mut times = even_times(duration, RATE);
    for curve in curves {
        let own = || curve.keys.iter().map(|key| key.time);
        times.extend(own().chain(curve.has_steps().then(own).into_iter().flatten().map(|time| time - JUMP)));
    }
    times.retain(|time| (0.0..=duration).contains(time));
    times.sort_by(f32::total_cmp);
    times.dedup();
    let values: Vec<Vec4> = times.iter().copied().map(value).collect();
    Ok(Track::new(channel, Interpolation::Linear, times, values))
}

/// One number, or a map of x, y, z and perhaps w. They may be infinite.
fn numbers(value: &Value) -> Option<Vec4> {
    let number = |value: &Value| value.text().parse::<f32>().ok();
    if value.entries().is_empty() {
        return Some(Vec4::ZERO.with_x(number(value)?));
    }
    Some(Vec4::new(
        number(&value["x"])?,
        number(&value["y"])?,
        number(&value["z"])?,
        number(&value["w"]).unwrap_or(0.0),
    ))
}
