//! Swings an actor's springs on its animated pose.

use glam::{Affine3A, Mat4, Quat};

use super::Actor;
use super::pose::Placed;
use crate::animation::springs::{Carrier, Swinging};
use crate::animation::{Channel, Evaluator, Property};
use crate::locking::lock;

/// Where an actor is placed at a time.
pub type Placing<'a> = &'a dyn Fn(f64, &mut Evaluator) -> Mat4;

struct Animated<'a> {
    actor: &'a Actor,
    placing: Placing<'a>,
    evaluator: &'a mut Evaluator,
    placed: &'a mut Placed,
}

impl Carrier for Animated<'_> {
    fn pose(&mut self, time: f64) {
        let placement = (self.placing)(time, self.evaluator);
        self.placed.update(self.evaluator, self.actor.at(time), time, &placement);
    }

    fn world(&self, node: usize) -> Affine3A {
        Affine3A::from_mat4(self.placed.world.matrix(&self.actor.model.figure.skeleton, node))
    }
}

impl Actor {
    pub(super) fn set_springs(&mut self, is_on: bool) {
        let springs = self.model.springs().clone();
        self.swinging = (is_on && !springs.is_empty()).then(|| Swinging::new(springs).into());
    }

    /// Sets the turns that the next update of `placed` adds. It is called on the actor itself, not on one from
    /// [`Self::at`], which has no past.
    #[inline]
    pub(super) fn swing(&self, placed: &mut Placed, evaluator: &mut Evaluator, time: f64, placing: Placing) {
        placed.swung.clear();
        if let Some(swinging) = &self.swinging {
            self.simulate(swinging, placed, evaluator, time, placing);
        }
    }

    #[inline(never)]
    fn simulate(
        &self,
        Swinging { springs, history }: &Swinging,
        placed: &mut Placed,
        evaluator: &mut Evaluator,
        time: f64,
        placing: Placing,
    ) {
        let live = 1.0 - self.at(time).baked_share(springs.joints()[0].node, time, evaluator.showing());
        let (mut history, mut swung) = (lock(history), std::mem::take(&mut placed.swung));
        let mut animated = Animated { actor: self, placing, evaluator, placed };
        let turns = history.turns(springs, &mut animated, time);
        let shown = |turn: Quat| if live < 1.0 { Quat::IDENTITY.lerp(turn, live) } else { turn };
        swung.extend(springs.joints().iter().map(|joint| joint.node).zip(turns.map(shown)));
        placed.swung = swung;
    }

    /// The share of a spring's bone that comes from clips which have the springs baked in.
    fn baked_share(&self, node: usize, time: f64, showing: &mut Vec<usize>) -> f32 {
        if !self.clips.iter().any(|clip| clip.has_baked_springs) {
            return 0.0;
        }
        let (rig, channel, mut total) = (self.rig(), Channel::new(node, Property::Rotation), 0.0);
        let keys_it = |clip: usize| rig.clips[clip].track(channel).is_some();
        for layer in self.layers.iter().filter(|layer| !layer.additive && layer.moves(node)) {
            layer.showing(time, showing);
            let (mut baked, mut replaced) = (0.0, 0.0);
            for (index, share) in layer.shares(time, showing, |source| rig.clips_of(source).any(keys_it)) {
                rig.each_voice(&layer.plays()[index], time, |voice| {
                    let weight = share * voice.weight * layer.weight_at(rig.locomotion, time);
                    baked += weight * f32::from(rig.clips[voice.clip].has_baked_springs);
                    replaced += weight * f32::from(keys_it(voice.clip));
                });
            }
            total = total * (1.0 - replaced) + baked;
        }
        total.clamp(0.0, 1.0)
    }
}
