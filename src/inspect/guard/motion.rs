//! The whole motion of a scene: every node, morph weight and visibility at every key, rounded to a twentieth of what may
//! change.

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::curve::Curve;
use super::{file, sample};
use crate::animation::Transform;
use crate::error::Result;
use crate::inspect::baseline::broken;
use crate::inspect::changes::Tolerance;
use crate::inspect::pose::{ActorRecord, NodeRecord};
use crate::inspect::story::story;
use crate::scene::measure::record::key_times::{MAX_KEY_TIMES, key_times};
use crate::scene::measure::trace::Entry;
use crate::scene::{Frame, Scene};

/// The share of the tolerance that rounding may take.
pub const ROUNDING: f32 = 0.05;
const TICKS_A_SECOND: f64 = 1e6;
/// A node's curves: three each for its translation, rotation and scale, then whether it is hidden, then its weights.
const HIDDEN: usize = 9;

#[derive(Serialize, Deserialize)]
pub struct Motion {
    pub duration: f64,
    /// The tolerance that it was rounded for.
    pub degrees: f32,
    /// What radians and weights count in. Rounding three numbers errs by at most √3⁄2 of it.
    pub turn_step: f32,
    pub size: f32,
    pub actors: Vec<ActorMotion>,
    /// Its states and events.
    #[serde(default)]
    pub story: Option<Vec<Entry>>,
    #[serde(skip)]
    pub times: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct ActorMotion {
    pub name: String,
    /// The placement, then each node.
    pub nodes: Vec<NodeMotion>,
}

#[derive(Serialize, Deserialize)]
pub struct NodeMotion {
    pub name: String,
    /// The powers of two that its translation and its scale count in.
    steps: [i8; 2],
    #[serde(default, skip_serializing_if = "crate::scene::file::defaults::is_default")]
    weights: u32,
    #[serde(skip)]
    curves: Vec<Curve>,
}

/// A place among the times.
#[derive(Clone, Copy)]
pub struct Moment {
    pub index: usize,
    /// Of the way to the next.
    pub fraction: f32,
}

/// When a scene is looked at, in whole microseconds.
pub fn times_of(scene: &Scene) -> Vec<f64> {
    let mut times: Vec<f64> = key_times(scene).into_iter().map(|time| ticks(time) as f64 / TICKS_A_SECOND).collect();
    times.dedup();
    times
}

fn ticks(time: f64) -> i64 {
    (time * TICKS_A_SECOND).round() as i64
}

impl Motion {
    pub fn of(scene: &Scene, degrees: f32) -> Self {
        let first = &scene.actors[0];
        let size = first.model.figure.rest_size() * first.placement.x_axis.length();
        let (tolerance, times) = (Tolerance::new(degrees, size), times_of(scene));
        let turn_step = degrees.to_radians() * ROUNDING;
        let mut motion = Self {
            duration: scene.duration(),
            degrees,
            turn_step,
            size,
            actors: Vec::new(),
            story: story(scene, scene.duration()),
            times: Vec::new(),
        };
        let mut frame = Frame::default();
        for (actor, name) in scene.actor_names().enumerate() {
            let mut nodes = empty_nodes(scene, actor, &times, tolerance);
            let mut turns = vec![Quat::IDENTITY; nodes.len()];
            for (index, &time) in times.iter().enumerate() {
                scene.pose(time, &mut frame);
                for ((node, turn), now) in nodes.iter_mut().zip(&mut turns).zip(sample::nodes(scene, &frame, actor)) {
                    let Transform { translation, rotation, scale } = now.local.transform;
                    *turn = continued(*turn, rotation);
                    let [for_translation, for_scale] = node.steps();
                    let vectors =
                        [translation / for_translation, logarithm(*turn) / motion.turn_step, scale / for_scale];
                    let weights = now.local.morph_weights.iter().map(|weight| weight / motion.turn_step);
                    let numbers =
                        vectors.iter().flat_map(Vec3::to_array).chain([f32::from(now.is_hidden)]).chain(weights);
                    node.curves
                        .iter_mut()
                        .zip(numbers)
                        .for_each(|(curve, number)| curve.set(index, number.round() as i32));
                }
            }
            motion.actors.push(ActorMotion { name: name.into(), nodes });
        }
        Self { times, ..motion }
    }

    pub fn moment(&self, time: f64) -> Moment {
        let index = self.times.partition_point(|&known| known <= time).saturating_sub(1);
        let fraction = match self.times.get(index..index + 2) {
            Some(&[from, to]) if from < time => (time - from) / (to - from),
            _ => 0.0,
        };
        Moment { index, fraction: fraction as f32 }
    }

    /// Also fills `weights`.
    pub fn transform(
        &self,
        node: &NodeMotion,
        Moment { index, fraction }: Moment,
        weights: &mut Vec<f32>,
    ) -> Transform {
        let vector =
            |first: usize, index: usize| Vec3::from([0, 1, 2].map(|axis| node.curves[first + axis].at(index) as f32));
        let between = |first: usize| vector(first, index).lerp(vector(first, index + 1), fraction);
        let turn = |index: usize| Quat::from_scaled_axis(vector(3, index) * self.turn_step);
        let weight = |curve: &Curve| curve.at(index) as f32 * (1.0 - fraction) + curve.at(index + 1) as f32 * fraction;
        weights.clear();
        weights.extend(node.curves[HIDDEN + 1..].iter().map(|curve| weight(curve) * self.turn_step));
        let [for_translation, for_scale] = node.steps();
        Transform {
            translation: between(0) * for_translation,
            rotation: if fraction > 0.0 { turn(index).slerp(turn(index + 1), fraction) } else { turn(index) },
            scale: between(6) * for_scale,
        }
    }

    pub fn pose_at(&self, time: f64) -> Vec<ActorRecord> {
        let (moment, mut weights) = (self.moment(time), Vec::new());
        let mut record = |node: &NodeMotion| {
            let transform = self.transform(node, moment, &mut weights);
            NodeRecord::new(&node.name, transform, &weights).hidden(node.is_hidden(moment))
        };
        let mut of_actor = |actor: &ActorMotion| ActorRecord {
            name: actor.name.clone(),
            nodes: actor.nodes.iter().map(&mut record).collect(),
        };
        self.actors.iter().map(&mut of_actor).collect()
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        // A time does not fit one number, but the step to it does.
        let (mut gaps, mut numbers) = (Curve::default(), Vec::new());
        let earlier = [0.0].into_iter().chain(self.times.iter().copied());
        for (index, (&time, earlier)) in self.times.iter().zip(earlier).enumerate() {
            gaps.set(index, (ticks(time) - ticks(earlier)).try_into().unwrap_or(i32::MAX));
        }
        let curves = self.actors.iter().flat_map(|actor| &actor.nodes).flat_map(|node| &node.curves);
        [&gaps].into_iter().chain(curves).for_each(|curve| curve.write(&mut numbers));
        file::joined(&(self, self.times.len()), &numbers)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let ((mut motion, count), mut numbers): ((Self, usize), _) = file::split(bytes)?;
        let is_sound = (1..=MAX_KEY_TIMES).contains(&count) && motion.degrees > 0.0 && motion.size.is_finite();
        if !is_sound {
            return Err(broken("its numbers are out of range"));
        }
        let (gaps, mut passed) = (Curve::read(&mut numbers)?, 0);
        for index in 0..count {
            passed += i64::from(gaps.at(index).max(0));
            motion.times.push(passed as f64 / TICKS_A_SECOND);
        }
        for node in motion.actors.iter_mut().flat_map(|actor| &mut actor.nodes) {
            node.curves =
                (0..HIDDEN + 1 + node.weights as usize).map(|_| Curve::read(&mut numbers)).collect::<Result<_>>()?;
        }
        Ok(motion)
    }
}

impl NodeMotion {
    /// Of its translation and its scale.
    pub fn steps(&self) -> [f32; 2] {
        self.steps.map(|power| f32::from(power).exp2())
    }

    pub fn is_hidden(&self, moment: Moment) -> bool {
        self.curves[HIDDEN].at(moment.index) != 0
    }
}

/// With steps that are fine enough wherever a node or its parent is largest.
fn empty_nodes(scene: &Scene, actor: usize, times: &[f64], tolerance: Tolerance) -> Vec<NodeMotion> {
    let (mut frame, mut largest) = (Frame::default(), vec![Vec3::ZERO; sample::names(scene, actor).count()]);
    for &time in times {
        scene.pose(time, &mut frame);
        for (largest, now) in largest.iter_mut().zip(sample::nodes(scene, &frame, actor)) {
            let parent = Vec3::AXES.map(|axis| now.parent_world.transform_vector3(axis).length());
            let Transform { translation, scale, .. } = now.local.transform;
            *largest = largest.max(Vec3::new(
                Vec3::from(parent).max_element(),
                scale.abs().max_element(),
                translation.length(),
            ));
        }
    }
    let power = |step: f32| step.log2().floor().clamp(-100.0, 100.0) as i8;
    let node = |((name, largest), now): ((&str, Vec3), sample::NodeSample)| {
        let (parent_scale, scale, reach) = largest.into();
        let for_translation = (tolerance.distance * ROUNDING / parent_scale).min(reach.max(1.0)).max(reach * 1e-8);
        let weights = now.local.morph_weights.len();
        NodeMotion {
            name: name.into(),
            steps: [for_translation, tolerance.degrees.to_radians() * ROUNDING * scale].map(power),
            weights: weights as u32,
            curves: vec![Curve::default(); HIDDEN + 1 + weights],
        }
    };
    sample::names(scene, actor).zip(largest).zip(sample::nodes(scene, &frame, actor)).map(node).collect()
}

/// With the sign that keeps the numbers smooth, until it nears a whole turn, where they would not be.
fn continued(previous: Quat, rotation: Quat) -> Quat {
    let nearer = if previous.dot(rotation) < 0.0 { -rotation } else { rotation };
    if nearer.w < -0.7 { -nearer } else { nearer }
}

/// Its axis times its angle, which may be past half a turn.
fn logarithm(rotation: Quat) -> Vec3 {
    rotation.xyz().normalize_or_zero() * 2.0 * rotation.xyz().length().atan2(rotation.w)
}
