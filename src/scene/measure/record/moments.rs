//! When a recording takes its keys: at an even rate, and on both sides of every jump.

use glam::Vec4;

use super::jumps::{JUMP, Jump, jumps, steps};
use crate::animation::{Channel, Interpolation, Property, Track, even_times};
use crate::error::Result;
use crate::scene::Scene;

#[derive(Clone, Copy)]
struct Moment {
    /// The time of the key.
    key: f32,
    /// The time at which the scene is posed for it: a hair to one side of a jump.
    clock: f64,
    /// Every track gets this key, and not only those that jump.
    is_regular: bool,
    ends_a_jump: bool,
}

pub struct Moments(Vec<Moment>);

impl Moments {
    pub fn new(scene: &Scene, duration: f32, rate: f32) -> Result<Self> {
        let end = f64::from(duration);
        let regular = |key: f32| Moment { key, clock: key.into(), is_regular: true, ends_a_jump: false };
        let mut moments: Vec<Moment> = even_times(duration, rate).into_iter().map(regular).collect();
        let mut around_jumps = Vec::new();
        for Jump { time, is_wrap } in jumps(scene, end, steps)? {
            // Wide enough for single precision to tell the two sides apart.
            let gap = JUMP.max(time * 1e-6);
            let after = Moment { key: time as f32, clock: time + gap / 4.0, is_regular: false, ends_a_jump: true };
            let nearest = moments.partition_point(|moment| f64::from(moment.key) < time - 1.5 * gap);
            match moments.get_mut(nearest).filter(|moment| f64::from(moment.key) < time + gap / 2.0) {
                Some(_) if nearest == 0 => continue,
                // A recording of one lap ends on the clip's last pose, not on its first again.
                Some(last) if is_wrap && last.key == duration => {
                    last.clock = time - gap / 100.0;
                    continue;
                }
                Some(moment) => *moment = Moment { key: moment.key.min(after.key), is_regular: true, ..after },
                None => around_jumps.push(after),
            }
            let before =
                time - if around_jumps.last().is_some_and(|last| last.key == after.key) { gap } else { 2.0 * gap };
            around_jumps.push(Moment { key: before as f32, clock: before, is_regular: false, ends_a_jump: false });
        }
        moments.extend(around_jumps);
        moments.sort_by(|a, b| a.key.total_cmp(&b.key));
        moments.dedup_by_key(|moment| moment.key);
        moments.retain(|moment| (0.0..=duration).contains(&moment.key));
        Ok(Self(moments))
    }

    pub fn clock_times(&self) -> impl ExactSizeIterator<Item = f64> {
        self.0.iter().map(|moment| moment.clock)
    }

    /// `values` has one for each of [`Self::clock_times`]. A channel that only ever jumps gets step keys.
    pub fn track(&self, channel: Channel, values: &[Vec4]) -> Track<'static> {
        let keeping = |interpolation: Interpolation, keys: Vec<usize>| {
            let times: Vec<f32> = keys.iter().map(|&key| self.0[key].key).collect();
            Track::new(channel, interpolation, times, keys.iter().map(|&key| values[key]).collect())
        };
        let last = values.len() - 1;
        let changes = || {
            (1..=last).filter(|&key| !values[key].abs_diff_eq(values[key - 1], 1e-6 * values[key].abs().max_element()))
        };
        let only_jumps = changes().next().is_some() && changes().all(|key| self.0[key].ends_a_jump);
        if only_jumps || channel.property == Property::Visibility {
            let mut keys: Vec<usize> = [0].into_iter().chain(changes()).chain([last]).collect();
            keys.dedup();
            return keeping(Interpolation::Step, keys);
        }
        let regular: Vec<usize> = (0..=last).filter(|&key| self.0[key].is_regular).collect();
        let straight = keeping(Interpolation::Linear, regular.clone());
        let strays = |key: usize| {
            let (expected, value) = (straight.sample(self.0[key].key), values[key]);
            let expected = if channel.is_rotation() { expected * expected.dot(value).signum() } else { expected };
            !expected.abs_diff_eq(value, 1e-4 * value.abs().max_element().max(0.1))
        };
        let mut keys = vec![0];
        for pair in regular.windows(2) {
            keys.extend(if (pair[0] + 1..pair[1]).any(strays) { pair[0] + 1 } else { pair[1] }..=pair[1]);
        }
        keeping(Interpolation::Linear, keys)
    }
}
