//! The keys of one channel, and their exact value at a time.

use std::borrow::Cow;

use glam::{Quat, Vec4};

/// Keys a second that stand in for a cubic curve, and the most that they come to.
const CUBIC_RATE: f32 = 120.0;
const MAX_CUBIC_KEYS: f32 = 1e5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    /// Four morph weights, from target `4 · n` on.
    Weights(u16),
    /// In X: 1 where the node shows, 0 where it is hidden.
    Visibility,
}

impl Property {
    pub const TRANSFORM: [Self; 3] = [Self::Translation, Self::Rotation, Self::Scale];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Channel {
    node: u16,
    pub property: Property,
}

impl Channel {
    /// `node` is at most [`super::Skeleton::MAX_NODES`].
    pub fn new(node: usize, property: Property) -> Self {
        Self { node: node as u16, property }
    }

    pub fn node(self) -> usize {
        self.node.into()
    }

    pub fn is_rotation(self) -> bool {
        self.property == Property::Rotation
    }

    pub fn is_weights(self) -> bool {
        matches!(self.property, Property::Weights(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    Step,
    Linear,
    /// Three values a key: in-tangent, value, out-tangent.
    Cubic,
}

/// Has at least one key, and times that never decrease.
#[derive(Clone, Debug)]
pub struct Track<'a> {
    pub channel: Channel,
    pub interpolation: Interpolation,
    pub times: Cow<'a, [f32]>,
    pub values: Cow<'a, [Vec4]>,
}

impl<'a> Track<'a> {
    pub fn new(
        channel: Channel,
        interpolation: Interpolation,
        times: impl Into<Cow<'a, [f32]>>,
        values: Vec<Vec4>,
    ) -> Self {
        Self { channel, interpolation, times: times.into(), values: values.into() }
    }

    pub fn constant(channel: Channel, value: Vec4) -> Self {
        Self::new(channel, Interpolation::Step, &[0.0], vec![value])
    }

    pub fn key(&self, index: usize) -> Vec4 {
        self.values[if self.interpolation == Interpolation::Cubic { index * 3 + 1 } else { index }]
    }

    /// But for the noise in the last digit that exporters leave on a channel at rest.
    pub fn is_constant(&self) -> bool {
        let first = self.key(0);
        match self.interpolation {
            _ if self.times.len() == 1 => true,
            Interpolation::Cubic => self.values.chunks(3).all(|key| key == [Vec4::ZERO, first, Vec4::ZERO]),
            _ => self.values.iter().all(|value| value.abs_diff_eq(first, first.abs().max_element() * 1e-6)),
        }
    }

    /// The plain scalar definition that the vector path is tested against.
    pub fn sample(&self, time: f32) -> Vec4 {
        self.sample_before(self.times.partition_point(|&key_time| key_time <= time), time)
    }

    /// The same, and quick for times that rise in small steps. `next` is kept from one call to the next.
    pub fn sample_onwards(&self, next: &mut usize, time: f32) -> Vec4 {
        let is_next = |key: &usize| {
            self.times.get(*key).is_some_and(|&after| time < after) && (*key == 0 || self.times[key - 1] <= time)
        };
        *next = (*next..*next + 6)
            .find(is_next)
            .unwrap_or_else(|| self.times.partition_point(|&key_time| key_time <= time));
        self.sample_before(*next, time)
    }

    fn sample_before(&self, next: usize, time: f32) -> Vec4 {
        let value = if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            self.key(next.saturating_sub(1))
        } else {
            let (from, to) = (self.key(next - 1), self.key(next));
            let span = self.times[next] - self.times[next - 1];
            let t = (time - self.times[next - 1]) / span;
            if self.interpolation == Interpolation::Cubic {
                let (leaving, arriving) = (self.values[next * 3 - 1] * span, self.values[next * 3] * span);
                from.lerp(to, t * t * (3.0 - 2.0 * t)) + (leaving * (1.0 - t) - arriving * t) * (t * (1.0 - t))
            } else {
                self.interpolate(from, to, t)
            }
        };
        if self.channel.is_rotation() { quat(value).into() } else { value }
    }

    /// Linear interpolation as this channel means it: slerp for a rotation.
    pub fn interpolate(&self, from: Vec4, to: Vec4, t: f32) -> Vec4 {
        if self.channel.is_rotation() { quat(from).slerp(quat(to), t).into() } else { from.lerp(to, t) }
    }

    /// Its keys' times, and on a cubic curve enough more for straight lines to follow it. In no order.
    pub fn curve_times(&self) -> impl Iterator<Item = f32> {
        let (first, span) = (self.times[0], self.times[self.times.len() - 1] - self.times[0]);
        let between = (self.interpolation == Interpolation::Cubic)
            .then(|| even_times(span, CUBIC_RATE.min(MAX_CUBIC_KEYS / span)).into_iter().map(move |time| first + time));
        self.times.iter().copied().chain(between.into_iter().flatten())
    }

    /// The same, with a time before each jump, so that a straight line takes no more than `jump` seconds over it.
    pub fn linear_times(&self, jump: f32) -> impl Iterator<Item = f32> {
        let jumps =
            self.times.windows(2).filter(|pair| self.interpolation == Interpolation::Step || pair[0] == pair[1]);
        self.curve_times().chain(jumps.map(move |pair| (pair[1] - jump).min(pair[1].next_down())))
    }

    pub fn resampled<'b>(&self, times: &'b [f32], interpolation: Interpolation) -> Track<'b> {
        if self.is_constant() {
            return Track::constant(self.channel, self.key(0));
        }
        Track::new(self.channel, interpolation, times, times.iter().map(|&time| self.sample(time)).collect())
    }

    /// Applies an affine map to the values; tangents take its linear part.
    pub fn mapped(mut self, map: impl Fn(Vec4) -> Vec4) -> Self {
        let (cubic, origin) = (self.interpolation == Interpolation::Cubic, map(Vec4::ZERO));
        for (index, value) in self.values.to_mut().iter_mut().enumerate() {
            *value = if cubic && index % 3 != 1 { map(*value) - origin } else { map(*value) };
        }
        self
    }

    pub fn into_owned(self) -> Track<'static> {
        Track::new(self.channel, self.interpolation, self.times.into_owned(), self.values.into_owned())
    }
}

/// A unit quaternion from four numbers; the identity if they have no direction.
pub fn quat(value: Vec4) -> Quat {
    Quat::from_vec4(value.normalize_or(Vec4::W))
}

/// Evenly spaced times from 0 to `duration`, both included, about `rate` a second.
pub fn even_times(duration: f32, rate: f32) -> Vec<f32> {
    let steps = (duration * rate - 1e-3).ceil().max(1.0) as usize;
    (0..=steps).map(|step| (f64::from(duration) * step as f64 / steps as f64) as f32).collect()
}
