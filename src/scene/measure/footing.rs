//! Where an actor's feet would be in a game, which moves the character as its clips say, whatever the view does.

use glam::{DVec2, Vec3};

use crate::animation::root_motion::Stride;
use crate::animation::travel::Travel;
use crate::animation::{Evaluator, Layer, Moment, Rig, Voice, World, to_skin_matrix};
use crate::authoring::gait::Feet;
use crate::authoring::gait::faults::Print;
use crate::scene::{Actor, Pose};

/// Where clips disagree, a foot is planted if this share of them say so and it is this low, in legs.
const LEAST_SHARE: f64 = 0.3;
const LOW: f32 = 0.025;

/// A foot that is on the ground.
pub struct Planted {
    /// 0 is the left.
    pub side: usize,
    /// The middle of its sole, in the world.
    pub at: Vec3,
    /// Since it came down, in the world.
    pub slid: Vec3,
    /// Of its leg, in the world.
    pub length: f32,
}

pub struct Footing<'a> {
    actor: &'a Actor,
    pub feet: &'a Feet,
    rig: Rig<'a>,
    travel: Travel,
}

impl<'a> Footing<'a> {
    /// `None` unless it stands on legs.
    pub fn of(actor: &'a Actor) -> Option<Self> {
        let feet = actor.model.feet()?;
        let (rig, mut travel) = (Rig { unturned: Some(feet.ground), ..actor.rig() }, Travel::new(feet.ground));
        (0..actor.clips.len()).for_each(|clip| travel.note(&rig, clip));
        (0..actor.clips.len())
            .for_each(|clip| travel.glide(&rig, clip, actor.gait(clip).glide, feet.hips, feet.middle));
        Some(Self { actor, feet, rig, travel })
    }

    /// The share of the mix in which a foot is planted. An idle has no say while anything takes steps.
    fn planted_share(&self, foot: usize, time: f64, showing: &mut Vec<usize>) -> f64 {
        let of_voice = |layer: &Layer, voice: Voice, [moment]: [Moment; 1]| {
            let gait = self.actor.gait(voice.clip);
            let planted = f64::from(gait.is_planted(foot, voice.clip_time(&self.rig, moment)));
            (!layer.additive).then(|| DVec2::new(planted, 1.0) * if gait.markers.is_empty() { 0.001 } else { 1.0 })
        };
        let sums = self.travel.mixed(&self.rig, &self.actor.layers, [time], showing, DVec2::ZERO, of_voice);
        sums.x / sums.y.max(f64::MIN_POSITIVE)
    }

    /// At times that rise, in the model's units and in the axes that the character has at the last.
    pub fn prints(&self, times: &[f64]) -> Vec<Print> {
        let (rig, layers, mut world) = (&self.rig, &self.actor.layers, World::default());
        let heading = |time: f64| rig.locomotion.heading.value(time);
        Evaluator::with(|evaluator| {
            let mut later = times.last().copied().unwrap_or(0.0);
            let mut place = Stride { turn: -heading(later), ..Stride::default() };
            let mut prints = Vec::with_capacity(times.len());
            for &time in times.iter().rev() {
                let showing = evaluator.showing();
                place = place.then(self.travel.covered_between(rig, layers, [time, later], showing).inverse());
                later = time;
                let steered = Stride { turn: place.turn + heading(time), ..place };
                let placement = self.travel.matrix(steered, self.travel.in_pose(rig, layers, time, showing));
                let shares: Vec<f64> = self.feet.each().map(|foot| self.planted_share(foot, time, showing)).collect();
                evaluator.mix(rig, layers, time);
                evaluator.place(rig.skeleton, &to_skin_matrix(&placement), &self.actor.overrides, &mut world);
                let soles = self.feet.soles(|node| world.matrix(rig.skeleton, node));
                let is_low =
                    |foot: usize| soles[foot][..2].iter().any(|&point| self.feet.height(point) < LOW * self.feet.leg);
                let is_planted = |foot: usize| shares[foot] > 0.99 || (shares[foot] > LEAST_SHARE && is_low(foot));
                let planted = self.feet.each().map(is_planted).collect();
                prints.push(Print { time, soles, planted });
            }
            prints.reverse();
            prints
        })
    }

    /// `pose` is the actor's at `time`. A foot that has stood for long shows the slide of its last second.
    pub fn marks(&self, pose: &Pose, time: f64) -> Vec<Planted> {
        let mut showing = Vec::new();
        let soles = self.feet.soles(|node| pose.world(node));
        let whole = pose.world(self.rig.skeleton.whole_model());
        let mark = |foot: usize| {
            let earlier = (0..=60).map(|frames| time - f64::from(frames) / 60.0);
            let mut times: Vec<f64> =
                earlier.take_while(|&time| self.planted_share(foot, time, &mut showing) > LEAST_SHARE).collect();
            times.reverse();
            let prints = self.prints(&times);
            let contact = prints.rsplit(|print| !print.planted[foot]).next().unwrap_or_default();
            let slid = self.feet.slides(contact, foot).pop().unwrap_or_default();
            (!contact.is_empty()).then(|| Planted {
                side: self.actor.model.body().plan.as_ref().and_then(|plan| plan.legs[foot].side).unwrap_or(0),
                at: soles[foot][0].midpoint(soles[foot][1]),
                slid: whole.transform_vector3(slid),
                length: whole.transform_vector3(self.feet.ground.up() * self.feet.leg).length(),
            })
        };
        self.feet.each().filter_map(mark).collect()
    }
}
