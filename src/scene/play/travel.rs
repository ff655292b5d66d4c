//! Where root motion and steering take an actor.

use glam::{DVec2, Mat4, Vec3};

use super::Actor;
use super::actor::rig;
use crate::animation::root_motion::{RootMotion, Stride};
use crate::animation::travel::Travel;
use crate::animation::{Evaluator, SkinMatrix, Source, to_skin_matrix};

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
        let feet = (self.root_motion == RootMotion::Drive).then(|| self.model.feet()).flatten();
        for clip in rig.clips_of(source) {
            self.travel.note(&rig, clip);
            if let Some(feet) = feet {
                let glide = self.model.gait_of(self.clips.found(clip), self.up.ground()).glide;
                self.travel.glide(&rig, clip, glide, feet.hips);
            }
        }
    }

    /// Works out the counts of steps and the way over the ground, from the earliest new cue on.
    pub fn plan(&mut self) {
        let rig = rig(&self.model, &self.clips, &self.locomotion, self.unturned);
        let from = std::mem::replace(&mut self.unplanned_from, f64::INFINITY);
        Evaluator::with(|evaluator| {
            self.layers.iter_mut().for_each(|layer| layer.plan(&rig, evaluator.showing()));
            if self.root_motion.travels() {
                self.travel.plan(&rig, &self.layers, from, evaluator.showing());
            }
        });
    }

    /// The placement with what root motion and steering add to it.
    #[inline]
    pub(super) fn shifted(&self, placement: &Mat4, time: f64, evaluator: &mut Evaluator) -> SkinMatrix {
        if self.root_motion == RootMotion::Authored && self.locomotion.heading.ramps().is_empty() {
            return to_skin_matrix(placement);
        }
        to_skin_matrix(&(*placement * self.shift(time, evaluator.showing())))
    }

    fn shift(&self, time: f64, showing: &mut Vec<usize>) -> Mat4 {
        let off = match self.root_motion {
            RootMotion::Authored => DVec2::ZERO,
            _ => self.travel.in_pose(&self.rig(), &self.layers, time, showing).shift,
        };
        self.travel.matrix(self.place(time, showing), off)
    }

    /// Where it has got to, and which way it faces. `showing` is working memory.
    pub fn place(&self, time: f64, showing: &mut Vec<usize>) -> Stride {
        let covered = self.travel.covered(&self.rig(), &self.layers, time, showing);
        Stride { turn: covered.turn + self.locomotion.heading.value(time), ..covered }
    }

    /// The way from one time to another, in the axes that the character has at the first.
    pub(super) fn way(&self, from: f64, to: f64) -> (Vec3, f64) {
        let span = [from.min(to), from.max(to)];
        let covered = Evaluator::with(|evaluator| {
            self.travel.covered_between(&self.rig(), &self.layers, span, evaluator.showing())
        });
        let way = if to < from { covered.inverse() } else { covered };
        (self.up.ground().lift(way.shift), way.turn)
    }
}
