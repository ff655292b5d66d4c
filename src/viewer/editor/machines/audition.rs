//! Loops one transition in place of what the actor plays. Only the built actor changes, never the scene's spec.

use super::Part;
use crate::scene::Actor;
use crate::scene::play::Trial;
use crate::viewer::editor::Editor;

pub struct Audition {
    pub trial: Trial,
    /// When the transition starts, and how long it takes.
    pub at: f64,
    pub fade: f64,
    actor: usize,
    /// The actor as its scene has it, and the time to go back to.
    own: Actor,
    left_at: f64,
}

impl Editor {
    /// With no phase, where it is likeliest to be taken.
    pub(super) fn audition(&mut self, transition: usize, from: Option<usize>, phase: Option<f64>) {
        self.stop_driving();
        self.end_audition();
        let focus = self.focus();
        let Some(machine) = focus.machine() else { return };
        let graph = &focus.actor().machines[machine].run.machine;
        let leads_out = |state: &usize| graph.exits.get(*state).is_some_and(|exits| exits.contains(&transition));
        let live = focus.actor().visit(machine, focus.time).map(|visit| visit.state);
        let Some(from) = from.into_iter().chain(live).chain(0..graph.states.len()).find(leads_out) else { return };
        let phases = graph.transitions[transition].phases();
        if !phases[0].is_finite() {
            return;
        }
        let trial = Trial { machine, transition, from, phase: phase.unwrap_or(phases[phases.len() / 2]) };
        let (actor, left_at) = (focus.actor_index, focus.time);
        self.graph.audition =
            Some(Audition { trial, at: 0.0, fade: 0.0, actor, own: self.scene().actors[actor].clone(), left_at });
        self.keep_auditioning();
        self.clock.jump(self.looped_span().map_or(0.0, |[from, _]| from));
        self.clock.resume();
    }

    /// Call when the scene has been built anew.
    pub(crate) fn keep_auditioning(&mut self) {
        let Some(mut audition) = self.graph.audition.take() else { return };
        let (trial, scene) = (&mut audition.trial, &mut self.document.scene);
        let machine = scene.actors.get(audition.actor).and_then(|actor| actor.machines.get(trial.machine));
        let graph = machine.map(|machine| machine.run.machine.clone());
        let Some(graph) =
            graph.filter(|graph| graph.exits.get(trial.from).is_some_and(|exits| exits.contains(&trial.transition)))
        else {
            self.graph.selected.take_if(|part| matches!(part, Part::Transition(..)));
            return self.clock.jump(audition.left_at);
        };
        let transition = &graph.transitions[trial.transition];
        let [opens, closes] = transition.during.unwrap_or([0.0, f64::INFINITY]);
        trial.phase = transition.exit.unwrap_or(trial.phase.clamp(opens, closes));
        let (mut actor, at) = scene.actors[audition.actor].before(*trial, audition.left_at);
        let fade = actor.take(*trial, at, false);
        audition.own = std::mem::replace(&mut scene.actors[audition.actor], actor);
        self.graph.audition = Some(Audition { at, fade, ..audition });
    }

    pub(crate) fn end_audition(&mut self) {
        if let Some(Audition { actor, own, left_at, .. }) = self.graph.audition.take() {
            self.document.scene.actors[actor] = own;
            self.graph.selected = None;
            self.clock.jump(left_at);
        }
    }
}
