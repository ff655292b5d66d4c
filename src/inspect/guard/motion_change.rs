//! Finds where a scene leaves its stored motion.

use glam::Vec3;

use super::motion::{ActorMotion, Moment, Motion, ROUNDING, times_of};
use super::sample::{self, NodeSample};
use crate::inspect::changes::{self, Change, Local, Pairing, Tolerance};
use crate::inspect::story;
use crate::scene::{Frame, Scene};

/// Seconds within which a new key is an old one.
const SAME_TIME: f64 = 2.5e-4;

pub struct Difference {
    pub cause: String,
    /// When it is plainest; `None` if it is no matter of one moment.
    pub time: Option<f64>,
}

/// Within this share and this part of the tolerance, which rounding accounts for, two changes are as large.
const AS_LARGE: [f32; 2] = [1.02, 2.0 * ROUNDING];

/// A node's largest change so far.
#[derive(Clone, Copy)]
struct Worst {
    excess: f32,
    time: f64,
    /// `None` if it is shown or hidden in place of the other.
    change: Option<Change>,
    is_hidden: bool,
}

impl Motion {
    /// Whether it was rounded too coarsely for this tolerance.
    pub fn is_too_rough_for(&self, degrees: f32) -> bool {
        self.degrees > degrees
    }

    /// The topmost node that differs, at its own keys or the scene's. Of moments that show it as plainly, one of
    /// `preferred` is named.
    pub fn difference(&self, scene: &Scene, degrees: f32, preferred: &[f64]) -> Option<Difference> {
        if let Some((cause, time)) = self.story.as_ref().and_then(|old| story::difference(old, scene, self.duration)) {
            return Some(Difference { cause, time: Some(time) });
        }
        let whole = changes::of_actor_count(self.actors.len(), scene.actors.len())
            .or_else(|| changes::of_duration(self.duration, scene.duration()));
        if let Some(cause) = whole {
            return Some(Difference { cause, time: None });
        }
        let is_new = |time: &f64| {
            let next = self.times.partition_point(|known| *known < time - SAME_TIME);
            self.times.get(next).is_some_and(|known| *known > time + SAME_TIME)
        };
        let times: Vec<f64> = self.times.iter().copied().chain(times_of(scene).into_iter().filter(is_new)).collect();
        let slack = if self.is_too_rough_for(degrees) { self.turn_step.to_degrees() } else { 0.0 };
        let tolerance = Tolerance::new(degrees + slack, self.size);
        self.actors.iter().zip(scene.actor_names()).enumerate().find_map(|(index, (old, name))| {
            let found = self.actor_difference(old, scene, index, [&times, preferred], tolerance)?;
            Some(if self.actors.len() > 1 {
                Difference { cause: format!("{name}: {}", found.cause), ..found }
            } else {
                found
            })
        })
    }

    fn actor_difference(
        &self,
        old: &ActorMotion,
        scene: &Scene,
        actor: usize,
        [times, preferred]: [&[f64]; 2],
        tolerance: Tolerance,
    ) -> Option<Difference> {
        let pairing = Pairing::new(old.nodes.iter().map(|node| &*node.name), sample::names(scene, actor));
        if let Some(cause) = pairing.in_words("nodes") {
            return Some(Difference { cause, time: None });
        }
        let (mut frame, mut weights, mut worst) = (Frame::default(), Vec::new(), vec![None::<Worst>; old.nodes.len()]);
        for (index, &time) in times.iter().chain(preferred).enumerate() {
            scene.pose(time, &mut frame);
            let (moment, nodes) = (self.moment(time), sample::nodes(scene, &frame, actor));
            for &(from, to) in &pairing.pairs {
                let found = self.node_change(old, from, moment, &nodes[to], tolerance, &mut weights);
                let is_worse = |&(_, excess): &(Option<Change>, f32)| match worst[to] {
                    known if index < times.len() => known.is_none_or(|known| excess > known.excess * AS_LARGE[0]),
                    known => known.is_some_and(|known| excess * AS_LARGE[0] + AS_LARGE[1] >= known.excess),
                };
                if let Some((change, excess)) = found.filter(is_worse) {
                    worst[to] = Some(Worst { excess, time, change, is_hidden: nodes[to].is_hidden });
                }
            }
        }
        let depths = scene.actors[actor].model.figure.skeleton.depths();
        let changed = || {
            sample::names(scene, actor)
                .zip(&worst)
                .enumerate()
                .filter_map(|(index, (name, worst))| Some((index, name, (*worst)?)))
        };
        let (_, name, top) = changed().min_by_key(|(index, ..)| index.checked_sub(1).map(|node| depths[node]))?;
        let how = match top.change {
            Some(change) => change.to_string(),
            None => format!("is now {}", if top.is_hidden { "hidden" } else { "shown" }),
        };
        Some(Difference { cause: changes::of_nodes(name, &how, changed().count() - 1), time: Some(top.time) })
    }

    fn node_change(
        &self,
        actor: &ActorMotion,
        node: usize,
        moment: Moment,
        now: &NodeSample,
        tolerance: Tolerance,
        weights: &mut Vec<f32>,
    ) -> Option<(Option<Change>, f32)> {
        let node = &actor.nodes[node];
        let mut transform = self.transform(node, moment, weights);
        // A change of scale is relative, and so would be rounding where the scale is small.
        let [_, step] = node.steps();
        let is_rounding = (transform.scale - now.local.transform.scale).abs().cmple(Vec3::splat(step));
        transform.scale = Vec3::select(is_rounding, now.local.transform.scale, transform.scale);
        let moved =
            Change::between(Local { transform, morph_weights: weights }, now.local, &now.parent_world, tolerance);
        let moved = moved.map(|(change, excess)| (Some(change), excess));
        moved.or((node.is_hidden(moment) != now.is_hidden).then_some((None, 1.0)))
    }
}
