//! Where root motion and steering take an actor.

use glam::{Mat4, Vec3};

use super::Actor;
use super::actor::rig;
use crate::animation::locomotion::{Flight, Locomotion};
use crate::animation::root_motion::{RootMotion, Stride};
use crate::animation::travel::Travel;
use crate::animation::{Evaluator, SkinMatrix, Source, offsets, to_skin_matrix};
use crate::scene::file::pairing::Role;

impl Actor {
    /// Call [`Self::plan`] afterwards.
    pub fn set_root_motion(&mut self, mode: RootMotion) {
        self.root_motion = mode;
        self.unturned = mode.turns().then(|| self.up.ground());
        self.restart_travel();
    }

    pub(super) fn restart_travel(&mut self) {
        self.travel = Travel::new(self.up.ground());
        self.unplanned_from = f64::NEG_INFINITY;
        let sources: Vec<Source> = self.layers.iter().flat_map(|layer| layer.plays()).map(|play| play.source).collect();
        sources.into_iter().for_each(|source| self.note_travel(source));
    }

    pub(super) fn note_travel(&mut self, source: Source) {
        let rig = rig(&self.model, &self.clips, &self.locomotion, self.unturned);
        for clip in rig.clips_of(source) {
            self.travel.note(&rig, clip);
            if self.root_motion == RootMotion::Climb {
                self.travel.climb(&rig, clip);
            } else if self.root_motion == RootMotion::Drive {
                let (found, feet) = (self.clips.found(clip), self.model.feet());
                // With no legs, a clip glides only at a velocity that was given.
                let first_bone = || found.clip().velocity.and(self.model.figure.bones().iter().position(|&is| is));
                if let Some(hips) = feet.map(|feet| feet.hips).or_else(first_bone) {
                    let glide = self.model.gait_of(found, self.up.ground()).glide;
                    self.travel.glide(&rig, clip, glide, hips, feet.and_then(|feet| feet.middle));
                }
            }
        }
    }

    /// Works out the counts of steps, the inertial offsets and the way over the ground, from the earliest new cue on.
    pub(super) fn plan_motion(&mut self) {
        let rig = rig(&self.model, &self.clips, &self.locomotion, self.unturned);
        let from = std::mem::replace(&mut self.unplanned_from, f64::INFINITY);
        Evaluator::with(|evaluator| {
            self.layers.iter_mut().for_each(|layer| layer.plan(&rig, evaluator.showing()));
            offsets::plan_inertias(&rig, &mut self.layers, &self.travel, from, evaluator);
            if self.root_motion.travels() {
                self.travel.plan(&rig, &self.layers, from, evaluator.showing());
            }
        });
    }

    /// The placement with what root motion and steering add to it.
    #[inline]
    pub(super) fn shifted(&self, placement: &Mat4, time: f64, evaluator: &mut Evaluator) -> SkinMatrix {
        let Locomotion { heading, flights, .. } = &self.locomotion;
        if self.root_motion == RootMotion::Authored && heading.ramps().is_empty() && flights.is_empty() {
            return to_skin_matrix(placement);
        }
        let mut shifted = *placement * self.shift(time, evaluator.showing());
        if let Some(flight) = self.locomotion.flight(time) {
            shifted.w_axis.y += flight.height(time) as f32;
        }
        to_skin_matrix(&shifted)
    }

    fn shift(&self, time: f64, showing: &mut Vec<usize>) -> Mat4 {
        let off = match self.root_motion {
            RootMotion::Authored => Stride::default(),
            _ => self.travel.in_pose(&self.rig(), &self.layers, time, showing),
        };
        self.travel.matrix(self.place(time, showing), off)
    }

    /// Where it has got to, and which way it faces. `showing` is working memory.
    pub fn place(&self, time: f64, showing: &mut Vec<usize>) -> Stride {
        let actor = self.at(time);
        let covered = actor.travel.covered(&actor.rig(), &actor.layers, time, showing);
        Stride { turn: covered.turn + self.locomotion.heading.value(time), ..covered }
    }

    /// Throws it into the air with the velocity that it has, and tells the parameters that games use for that.
    pub(super) fn jump(&mut self, at: f64, metres: f64) {
        /// Seconds before the jump over which its velocity is measured.
        const RUN_UP: f64 = 0.1;
        const TAKE_OFF: f64 = 0.15;
        self.plan_motion();
        let run_up = [at - RUN_UP, at];
        let way = Evaluator::with(|evaluator| {
            self.travel.covered_between(&self.rig(), &self.layers, run_up, evaluator.showing())
        });
        let ahead = Stride { turn: -self.locomotion.heading.value(at - RUN_UP / 2.0), ..Stride::default() }.then(way);
        let flight = Flight::to_a_height(at, metres, ahead.shift / RUN_UP);
        self.locomotion.flights.push(flight);
        let (seconds, landing) = (flight.seconds(), flight.lands_at());
        let airborne = at + TAKE_OFF.min(seconds / 2.0);
        for (role, at, fade, value) in [
            (Role::Grounded, at, 0.0, 0.0),
            (Role::Grounded, landing, 0.0, 1.0),
            (Role::VerticalSpeed, at, 0.0, flight.speed),
            (Role::VerticalSpeed, at, seconds, -flight.speed),
            (Role::VerticalSpeed, landing, 0.0, 0.0),
            (Role::Jump, at, 0.0, 1.0),
            (Role::Jump, airborne, 0.0, 0.0),
            (Role::Falling, airborne, 0.0, 1.0),
            (Role::Falling, landing, 0.0, 0.0),
        ] {
            if let Some(name) = self.paired(role).cloned() {
                self.set_parameter(&name, at, fade, value);
            }
        }
    }

    /// The way from one time to another, in the axes that the character has at the first.
    pub(super) fn way(&self, from: f64, to: f64) -> (Vec3, f64) {
        let span = [from.min(to), from.max(to)];
        let covered = Evaluator::with(|evaluator| {
            let actor = self.at(span[1]);
            actor.travel.covered_between(&actor.rig(), &actor.layers, span, evaluator.showing())
        });
        let way = if to < from { covered.inverse() } else { covered };
        (self.up.ground().lift(way.shift), way.turn)
    }
}
