//! What a space's samples mean to a driver: which stands still, and which go which way and how fast.

use glam::{DMat2, DVec2};

use crate::animation::Looping;
use crate::scene::Actor;

/// In radians. A sample this near a direction is played as it is, and samples this near each other go the same way.
const SAME_WAY: f64 = 0.3;
/// Samples whose distances from the origin differ by less than this share are one gait.
const SAME_PACE: f64 = 0.15;

pub struct Gaits {
    pub is_planar: bool,
    /// The point at which the character stands, or comes nearest to that.
    pub still: DVec2,
    /// From the character's right and forward to the parameters: a quarter turn or a mirror.
    pub axes: DMat2,
    /// The other samples' points; along one parameter, slowest first.
    moving: Vec<DVec2>,
}

impl Gaits {
    pub fn of(actor: &Actor, space: usize) -> Self {
        let (space, forward) = (&actor.locomotion.spaces[space], actor.up.on_the_ground(actor.forward()));
        let own = |velocity: DVec2| DVec2::new(velocity.dot(forward.perp()), velocity.dot(forward));
        let mut samples: Vec<(DVec2, DVec2)> = space
            .samples
            .iter()
            .map(|sample| {
                (sample.at.into(), own(actor.ground_velocity(space.clip_of(sample)) * space.leaves[sample.leaf].speed))
            })
            .collect();
        if space.parameters.len() == 1 {
            let goes_back = |velocity: &DVec2| velocity.y < -0.5 * velocity.length();
            if !samples.iter().all(|(_, velocity)| goes_back(velocity)) {
                samples.retain(|(_, velocity)| !goes_back(velocity));
            }
            samples.sort_by(|a, b| a.1.length().total_cmp(&b.1.length()).then(a.0.x.total_cmp(&b.0.x)));
            let moving = samples[usize::from(samples.len() > 1)..].iter().map(|(at, _)| *at).collect();
            return Self { is_planar: false, still: samples[0].0, axes: DMat2::IDENTITY, moving };
        }
        let fit = |axes: &DMat2| -> f64 {
            samples.iter().map(|(at, velocity)| at.normalize_or_zero().dot(*axes * velocity.normalize_or_zero())).sum()
        };
        let rights = [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y];
        let all =
            rights.into_iter().flat_map(|right| [1.0, -1.0].map(|side| DMat2::from_cols(right, right.perp() * side)));
        Self {
            is_planar: true,
            still: DVec2::ZERO,
            axes: all.reduce(|best, other| if fit(&other) > fit(&best) { other } else { best }).unwrap_or_default(),
            moving: samples.iter().map(|(at, _)| *at).filter(|at| *at != DVec2::ZERO).collect(),
        }
    }

    /// For a machine with no space: the speeds of the gaits that its states loop, or else those of a walk and a run.
    pub fn of_states(actor: &Actor, machine: usize) -> Self {
        const USUAL: [f64; 2] = [1.5, 4.0];
        let looped =
            actor.machines[machine].run.machine.states.iter().filter(|play| play.timing.looping == Looping::Loop);
        let gaits =
            looped.filter_map(|play| play.source.clip()).filter(|&clip| actor.is_a_gait(actor.clips.found(clip)));
        let mut speeds: Vec<f64> = gaits.map(|clip| actor.ground_velocity(clip).length()).collect();
        speeds.sort_by(f64::total_cmp);
        speeds.dedup_by(|faster, slower| *faster < *slower * (1.0 + SAME_PACE));
        let speeds = if speeds.is_empty() { &USUAL[..] } else { &speeds };
        Self {
            is_planar: false,
            still: DVec2::ZERO,
            axes: DMat2::IDENTITY,
            moving: speeds.iter().map(|speed| DVec2::X * speed).collect(),
        }
    }

    /// For a space that has no idle: its slowest sample is a gait too.
    pub fn all_moving(mut self) -> Self {
        if !self.is_planar && !self.moving.contains(&self.still) {
            self.moving.insert(0, self.still);
        }
        self
    }

    /// The point of each gait that goes this way, slowest first. `way` is to the character's right and forward.
    pub fn towards(&self, way: DVec2) -> Vec<DVec2> {
        if !self.is_planar {
            return self.moving.clone();
        }
        let way = self.axes * way.normalize_or(DVec2::Y);
        let off = |at: &DVec2| at.angle_to(way).abs();
        let nearest = self.moving.iter().map(off).fold(f64::INFINITY, f64::min);
        let mut points: Vec<DVec2> = self.moving.iter().copied().filter(|at| off(at) < nearest + SAME_WAY).collect();
        points.sort_by(|a, b| a.length().total_cmp(&b.length()));
        points.dedup_by(|faster, slower| faster.length() < slower.length() * (1.0 + SAME_PACE));
        points.into_iter().map(|at| if off(&at) < SAME_WAY { at } else { way * at.length() }).collect()
    }

    /// For a stick that is pushed by `way`, up to a length of 1.
    pub fn analog(&self, way: DVec2) -> DVec2 {
        let fastest = self.towards(way).last().copied().unwrap_or(self.still);
        if self.is_planar { self.axes * way * fastest.length() } else { self.still.lerp(fastest, way.length()) }
    }
}
