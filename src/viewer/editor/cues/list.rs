//! Puts new cues into a scene's list.

use crate::animation::Fades;
use crate::scene::Cue;
use crate::scene::file::SceneSpec;
use crate::viewer::editor::focus::{Focus, tidy};

/// Adds each actor's cue at the present time, in place of the later cues on its layer.
pub fn insert(focus: Focus, spec: &mut SceneSpec, cues: Vec<(usize, Cue)>, replace_all_at_now: bool) {
    let (scene, now) = (focus.scene, tidy(focus.time));
    let layer_of = |actor: usize, cue: &Cue| {
        let action =
            scene.spec.actors[actor].actions.iter().find(|action| cue.action.is_some() && action.name == cue.action);
        let name = cue.layer.as_ref().or(action.and_then(|action| action.layer.as_ref()));
        let layer = name.and_then(|name| scene.actors[actor].find_layer(name).ok()).unwrap_or(0);
        (!action.unwrap_or(cue).only_steers()).then_some(layer)
    };
    let mut kept = vec![true; spec.cues.len()];
    for (actor, cue) in &cues {
        let Some(index) = layer_of(*actor, cue) else { continue };
        let layer = &scene.actors[*actor].layers[index];
        // On a per-bone layer, clips cued at one moment run together.
        let is_replaced = |at: f64| at > now || (at == now && (replace_all_at_now || layer.fades == Fades::Pose));
        layer
            .plays()
            .iter()
            .filter(|play| is_replaced(play.at))
            .filter_map(|play| play.cue)
            .for_each(|cue| kept[cue] = false);
        // Cues that were ignored as repeats have no play, and would come alive after the new one.
        for (kept, old) in kept.iter_mut().zip(&spec.cues).filter(|(_, old)| is_replaced(old.at.unwrap_or(0.0))) {
            *kept &= scene.spec.actor_of(old) != Some(*actor) || layer_of(*actor, old) != Some(index);
        }
    }
    let mut kept = kept.into_iter();
    spec.cues.retain(|_| kept.next().unwrap_or(true));
    spec.cues.extend(cues.into_iter().map(|(actor, cue)| timed(Focus { actor_index: actor, ..focus }, cue)));
}

/// For the actor in focus, at the present time.
pub fn timed(focus: Focus, cue: Cue) -> Cue {
    Cue { at: Some(tidy(focus.time)), actor: focus.actor_name(), ..cue }
}

/// The scene without the actor's cues that a new one that steers would cross: all the later ones if it is driven, and
/// else those that steer. One at the same time that steers the same goes too.
pub fn cleared_for(focus: Focus, cue: &Cue, is_driven: bool) -> SceneSpec {
    let (mut spec, now) = (focus.scene.spec.clone(), tidy(focus.time));
    let is_outdone = |old: &Cue| {
        old.set.keys().all(|name| cue.set.contains_key(name)) && (old.heading.is_none() || cue.heading.is_some())
    };
    let goes = |old: &Cue| match old.at.unwrap_or(0.0) {
        at if at > now && is_driven => true,
        at => at >= now && old.only_steers() && !old.is_a_deed() && is_outdone(old),
    };
    spec.cues.retain(|old| focus.scene.spec.actor_of(old) != Some(focus.actor_index) || !goes(old));
    spec
}
