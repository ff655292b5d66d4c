//! Where a scene names clips and parameters.

use super::{ActorSpec, Cue, Keeping, SceneSpec};
use crate::library::ClipSpec;

impl SceneSpec {
    /// The name of each clip that an actor needs from its files.
    pub fn clips_of(&self, actor: usize) -> impl Iterator<Item = &String> {
        let is_its = move |cue: &&Cue| self.actor_of(cue) == Some(actor) && cue.keeping != Keeping::Shelved;
        let (cues, actor) = (self.cues.iter().filter(is_its), &self.actors[actor]);
        let played = cues.chain(&actor.actions).filter_map(|cue| cue.play.as_ref());
        let sampled = actor.spaces.iter().flat_map(|space| &space.samples).map(|sample| &sample.clip);
        let edited = actor.clip_entries.iter().filter(|clip| clip.makes_a_clip() || clip.markers.is_some());
        let all = played.filter(|name| !actor.has_space(name)).chain(sampled).chain(edited.map(ClipSpec::source));
        all.filter(|name| !actor.clip_entries.iter().any(|clip| clip.from.is_some() && clip.name == **name))
    }

    /// Every place where the actor's cues, actions and spaces name a clip.
    pub fn uses_of_clips(&mut self, actor: usize) -> impl Iterator<Item = &mut String> {
        let is_its: Vec<bool> = self.cues.iter().map(|cue| self.actor_of(cue) == Some(actor)).collect();
        let ActorSpec { actions, spaces, .. } = &mut self.actors[actor];
        let space_names: Vec<String> = spaces.iter().map(|space| space.name.clone()).collect();
        let cues = self.cues.iter_mut().zip(is_its).filter_map(|(cue, is_its)| is_its.then_some(cue));
        let played =
            cues.chain(actions).filter_map(|cue| cue.play.as_mut()).filter(move |name| !space_names.contains(name));
        played.chain(spaces.iter_mut().flat_map(|space| &mut space.samples).map(|sample| &mut sample.clip))
    }

    /// Drops every mention of a parameter that none of the actor's spaces has any more.
    pub fn forget_unused_parameters(&mut self, actor: usize) {
        let is_its: Vec<bool> = self.cues.iter().map(|cue| self.actor_of(cue) == Some(actor)).collect();
        let ActorSpec { spaces, parameters, actions, .. } = &mut self.actors[actor];
        let is_used = |name: &String| spaces.iter().any(|space| space.parameters.contains(name));
        let does_something = |cue: &mut Cue| {
            cue.set.retain(|name, _| is_used(name));
            cue.steers() || cue.stop || cue.play.is_some() || cue.action.is_some()
        };
        parameters.retain(|name, _| is_used(name));
        actions.retain_mut(does_something);
        let has_action = |cue: &Cue| cue.action.is_none() || actions.iter().any(|action| action.name == cue.action);
        let mut is_its = is_its.into_iter();
        self.cues.retain_mut(|cue| is_its.next() != Some(true) || (does_something(cue) && has_action(cue)));
    }
}
