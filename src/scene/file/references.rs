//! Where a scene names clips, parameters, triggers and states.

use super::condition::When;
use super::{ActorSpec, Cue, Keeping, RelativeTo, SceneSpec};
use crate::library::ClipSpec;

impl SceneSpec {
    /// The name of each clip that an actor needs from its files.
    pub fn clips_of(&self, actor: usize) -> impl Iterator<Item = &String> {
        let is_its = move |cue: &&Cue| self.actor_of(cue) == Some(actor) && cue.keeping != Keeping::Shelved;
        let (cues, actor) = (self.cues.iter().filter(is_its), &self.actors[actor]);
        let states = actor.machines.iter().flat_map(|machine| &machine.states).filter_map(|state| state.source());
        let played = cues.chain(&actor.actions).filter_map(|cue| cue.play.as_ref()).chain(states);
        let sampled = actor.spaces.iter().flat_map(|space| &space.samples).map(|sample| &sample.clip);
        let zeros = actor.layers.iter().filter_map(|layer| layer.relative_to.as_ref()?.clip());
        let edited = actor
            .clip_entries
            .iter()
            .filter(|clip| clip.makes_a_clip() || clip.markers.is_some() || clip.events.is_some());
        let all = played
            .chain(sampled)
            .filter(|name| !actor.has_space(name))
            .chain(zeros)
            .chain(edited.map(ClipSpec::source));
        all.filter(|name| !actor.clip_entries.iter().any(|clip| clip.from.is_some() && clip.name == **name))
    }

    /// Wherever the actor's cues, actions, spaces, layers and states name a clip that `renamed` has another name for.
    pub fn rename_clips(&mut self, actor: usize, renamed: impl Fn(&str) -> Option<String>) {
        let is_its: Vec<bool> = self.cues.iter().map(|cue| self.actor_of(cue) == Some(actor)).collect();
        let ActorSpec { actions, spaces, layers, machines, .. } = &mut self.actors[actor];
        let space_names: Vec<String> = spaces.iter().map(|space| space.name.clone()).collect();
        for state in machines.iter_mut().flat_map(|machine| &mut machine.states) {
            let new = state.source().filter(|name| !space_names.contains(name)).and_then(|name| renamed(name));
            if new.is_some() && new.as_ref() != state.source() {
                state.play = new;
            }
        }
        let cues = self.cues.iter_mut().zip(is_its).filter_map(|(cue, is_its)| is_its.then_some(cue));
        let played = cues.chain(actions).filter_map(|cue| cue.play.as_mut()).filter(|name| !space_names.contains(name));
        let sampled = spaces.iter_mut().flat_map(|space| &mut space.samples).map(|sample| &mut sample.clip);
        let zeros = layers.iter_mut().filter_map(|layer| match &mut layer.relative_to {
            Some(RelativeTo::Clip(moment)) => Some(&mut moment.clip),
            _ => None,
        });
        for name in played.chain(sampled).chain(zeros) {
            if let Some(new) = renamed(name) {
                *name = new;
            }
        }
    }

    /// Drops every mention of a parameter, a trigger or a state that the actor has no more. A parameter that a machine
    /// reads stays.
    pub fn forget_unused_names(&mut self, actor: usize) {
        let is_its: Vec<bool> = self.cues.iter().map(|cue| self.actor_of(cue) == Some(actor)).collect();
        let actor = &mut self.actors[actor];
        for name in actor.parameters_of_machines() {
            if !actor.parameter_names().any(|known| *known == name) {
                actor.parameters.insert(name, 0.0);
            }
        }
        let used: Vec<String> = actor.parameter_names().cloned().collect();
        let ActorSpec { parameters, actions, machines, drive, .. } = actor;
        drive.retain(|_, name| {
            name.is_empty() || used.contains(name) || machines.iter().any(|machine| machine.triggers.contains(name))
        });
        let does_something = |cue: &mut Cue| {
            cue.set.retain(|name, _| used.contains(name));
            cue.fire.take_if(|name| machines.iter().all(|machine| !machine.triggers.contains(name)));
            cue.goto.take_if(|name| machines.iter().all(|machine| machine.goal(name).is_none()));
            cue.steers() || cue.stop || cue.play.is_some() || cue.action.is_some()
        };
        parameters.retain(|name, _| used.contains(name));
        actions.retain_mut(does_something);
        let has_action = |cue: &Cue| cue.action.is_none() || actions.iter().any(|action| action.name == cue.action);
        let mut is_its = is_its.into_iter();
        self.cues.retain_mut(|cue| is_its.next() != Some(true) || (does_something(cue) && has_action(cue)));
    }
}

impl ActorSpec {
    /// Those that conditions and speeds name.
    fn parameters_of_machines(&self) -> Vec<String> {
        let mut names = Vec::new();
        for machine in &self.machines {
            let conditions = machine.transitions.iter().flat_map(|transition| &transition.when);
            let tested = conditions.filter_map(|text| Some(When::parse(text).ok()?.name.to_owned()));
            names.extend(tested.filter(|name| !machine.triggers.contains(name)));
            names.extend(machine.states.iter().filter_map(|state| state.speed_by.clone()));
        }
        names
    }
}
