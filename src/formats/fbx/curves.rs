//! Samples a take's curves where ufbx's baking falls short.
//!
//! It makes at most 32 samples between two keys, however far apart they are or however fast they turn, and none
//! beyond a curve's keys, where it may go on in cycles. Raising its limit would also sample what lies outside the take.

use std::collections::HashMap;

use glam::Vec4;

use super::{quaternion, vector};
use crate::animation::{Interpolation, Property, Track, angle_between, even_times, quat};
use crate::error::Result;
use crate::formats::limits::Budget;

/// ufbx takes keys this close for an exporter's own samples, between which an Euler flip must not be followed.
const ALREADY_SAMPLED: f64 = 1.0 / 19.5;
/// ufbx's default for `max_keyframe_segments`.
const MOST_BAKED_SEGMENTS: f64 = 32.0;
/// Slerp follows Euler angles closely enough over this many degrees.
const DEGREES_A_SAMPLE: f64 = 20.0;
const MOST_SAMPLES_A_SECOND: f64 = 4000.0;
/// Seconds that a jump is narrowed down to. ufbx's own steps last one millisecond.
const JUMP: f32 = 1.5e-3;

/// The stretch of a take's curves that is the clip.
pub struct Window<'a> {
    pub take: &'a ufbx::AnimStack,
    pub start: f64,
    pub duration: f32,
    pub rate: f64,
    /// By the id of their element.
    props: HashMap<u32, Vec<&'a ufbx::AnimProp>>,
}

/// One of ufbx's samples, in the clip's time.
#[derive(Clone, Copy)]
pub struct Key {
    pub time: f32,
    pub value: Vec4,
    /// Whether the file has a key there.
    pub is_authored: bool,
}

impl<'a> Window<'a> {
    pub fn new(take: &'a ufbx::AnimStack, start: f64, duration: f32, rate: f64) -> Self {
        let mut props: HashMap<u32, Vec<&ufbx::AnimProp>> = HashMap::new();
        for prop in take.anim.layers.iter().flat_map(|layer| &layer.anim_props) {
            props.entry(prop.element.element_id).or_default().push(prop);
        }
        Self { take, start, duration, rate, props }
    }

    /// A hair late, so that rounding cannot put it before a step.
    pub fn scene_time(&self, time: f32) -> f64 {
        self.start + f64::from(time) + f64::from(time.next_up() - time)
    }

    fn props(&self, element: &ufbx::Element) -> impl Iterator<Item = &'a ufbx::AnimProp> {
        self.props.get(&element.element_id).into_iter().flatten().copied()
    }

    pub fn is_keyed(&self, element: &ufbx::Element) -> bool {
        self.props.contains_key(&element.element_id)
    }

    /// The curves of one property, from every layer.
    pub fn curves(&self, element: &ufbx::Element, property: &str) -> Vec<&'a ufbx::AnimCurve> {
        let props = self.props(element).filter(|prop| prop.prop_name == property);
        props.flat_map(|prop| prop.anim_value.curves.iter().flatten().map(|curve| &**curve)).collect()
    }

    /// Even times, and where the curves step, the moments on either side.
    pub fn times_for(&self, curves: &[&ufbx::AnimCurve], budget: &mut Budget) -> Result<Vec<f32>> {
        budget.spend_keys((f64::from(self.duration) * self.rate) as u64)?;
        let mut times = even_times(self.duration, self.rate as f32);
        for pair in
            curves.iter().flat_map(|curve| curve.keyframes.windows(2)).filter(|pair| pair[0].value != pair[1].value)
        {
            let sides = match pair[0].interpolation {
                ufbx::Interpolation::ConstantPrev => [pair[1].time - 1e-3, pair[1].time],
                ufbx::Interpolation::ConstantNext => [pair[0].time, pair[0].time + 1e-3],
                _ => continue,
            };
            times.extend(
                sides
                    .map(|time| (time - self.start) as f32)
                    .into_iter()
                    .filter(|time| (0.0..self.duration).contains(time)),
            );
        }
        times.sort_by(f32::total_cmp);
        times.dedup();
        Ok(times)
    }

    /// The samples a second that a node needs; `None` if ufbx's own are enough.
    pub fn rate_for(&self, node: &ufbx::Node) -> Option<f64> {
        let mut needed = None::<f64>;
        for prop in self.props(&node.element).filter(|prop| prop.prop_name != "Visibility") {
            let is_angle = prop.prop_name.ends_with("Rotation");
            for curve in prop.anim_value.curves.iter().flatten() {
                if let Some(rate) = self.rate_for_curve(curve, is_angle) {
                    needed = Some(needed.map_or(rate, |known| known.max(rate)));
                }
            }
        }
        needed
    }

    fn rate_for_curve(&self, curve: &ufbx::AnimCurve, is_angle: bool) -> Option<f64> {
        let goes_on = |extrapolation: &ufbx::Extrapolation| extrapolation.mode != ufbx::ExtrapolationMode::Constant;
        let mut is_undersampled = (goes_on(&curve.pre_extrapolation) && curve.min_time > self.start)
            || (goes_on(&curve.post_extrapolation) && curve.max_time < self.start + f64::from(self.duration));
        let mut rate = self.rate;
        for pair in curve.keyframes.windows(2) {
            let (span, change) = (pair[1].time - pair[0].time, (pair[1].value - pair[0].value).abs());
            let is_curved = match pair[0].interpolation {
                ufbx::Interpolation::Cubic => change > 0.0 || pair[0].right.dy != 0.0 || pair[1].left.dy != 0.0,
                ufbx::Interpolation::Linear => is_angle && change > 0.0,
                _ => false,
            };
            if is_curved && span > ALREADY_SAMPLED {
                is_undersampled |= span * self.rate >= MOST_BAKED_SEGMENTS;
                rate = rate.max(if is_angle { change / span / DEGREES_A_SAMPLE } else { 0.0 });
            }
        }
        let multiple = (rate.min(MOST_SAMPLES_A_SECOND) / self.rate).ceil();
        (is_undersampled || multiple > 1.0).then_some(self.rate * multiple)
    }

    /// Adds samples at `rate` between the baked keys. `None` if they would change nothing.
    pub fn refined(
        &self,
        node: &ufbx::Node,
        baked: &Track,
        keys: &[Key],
        rate: f64,
        budget: &mut Budget,
    ) -> Result<Option<Track<'static>>> {
        budget.spend_keys((f64::from(self.duration) * rate) as u64)?;
        let sampler = Sampler { window: self, node, baked };
        let mut anchors = vec![sampler.key_at(0.0)];
        anchors.extend(keys.iter().filter(|key| key.time > 1e-5 && key.time < self.duration - 1e-5));
        anchors.push(sampler.key_at(self.duration));

        let mut refined = vec![anchors[0]];
        for pair in anchors.windows(2) {
            let span = f64::from(pair[1].time - pair[0].time);
            let is_fine =
                span < f64::from(JUMP) || (pair[0].is_authored && pair[1].is_authored && span <= ALREADY_SAMPLED);
            let steps = if is_fine { 1.0 } else { (span * rate - 1e-2).ceil().max(1.0) };
            for step in 1..=steps as u32 {
                let time = (f64::from(pair[0].time) + span * f64::from(step) / steps) as f32;
                let key = if f64::from(step) == steps { pair[1] } else { sampler.key_at(time) };
                if !is_fine {
                    refined.extend(sampler.jump_between(refined[refined.len() - 1], key).into_iter().flatten());
                }
                refined.push(key);
            }
        }
        let size = refined.iter().map(|key| key.value.length()).fold(0.0, f32::max);
        let differs = refined.iter().any(|key| sampler.gap(key.value, baked.sample(key.time)) > 1e-4 * size);
        let (times, values): (Vec<f32>, Vec<Vec4>) = refined.into_iter().map(|key| (key.time, key.value)).unzip();
        Ok(differs.then(|| Track::new(baked.channel, Interpolation::Linear, times, values)))
    }
}

/// Evaluates one channel of one node.
struct Sampler<'a> {
    window: &'a Window<'a>,
    node: &'a ufbx::Node,
    baked: &'a Track<'a>,
}

impl Sampler<'_> {
    fn key_at(&self, time: f32) -> Key {
        let transform = self.node.evaluate_transform(&self.window.take.anim, self.window.start + f64::from(time));
        let value = match self.baked.channel.property {
            Property::Translation => vector(transform.translation).extend(0.0),
            Property::Rotation => quaternion(transform.rotation),
            _ => vector(transform.scale).extend(0.0),
        };
        Key { time, value, is_authored: false }
    }

    fn gap(&self, a: Vec4, b: Vec4) -> f32 {
        if self.baked.channel.is_rotation() { angle_between(quat(a), quat(b)) } else { a.distance(b) }
    }

    /// The two sides of the jump with which a cycle starts over, if there is one between these keys.
    fn jump_between(&self, from: Key, to: Key) -> Option<[Key; 2]> {
        let (whole, mut sides) = (self.gap(from.value, to.value), [from, to]);
        while sides[1].time - sides[0].time > JUMP.max(sides[1].time * 1e-6) {
            let middle = self.key_at(sides[0].time.midpoint(sides[1].time));
            let halves = sides.map(|side| self.gap(side.value, middle.value));
            // Smooth motion is shared out over the halves; a jump stays whole in one.
            if halves[0].max(halves[1]) <= 0.8 * whole || whole < 1e-5 {
                return None;
            }
            sides[usize::from(halves[0] > halves[1])] = middle;
        }
        Some(sides)
    }
}
