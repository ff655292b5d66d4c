//! Puts new cues into a scene's list.

use super::focus::Focus;
use crate::animation::Fades;
use crate::scene::Cue;
use crate::scene::spec::SceneSpec;

/// To a ten-thousandth of a second, so that a saved scene reads well; down, so that it has started.
pub fn tidy(seconds: f64) -> f64 {
    (seconds * 1e4 + 1e-6).floor() / 1e4
}

/// Adds each actor's cue at the present time, in place of the later cues on its layer.
pub fn insert(focus: Focus, spec: &mut SceneSpec, cues: Vec<(usize, Cue)>, replace_all_at_now: bool) {
    let (scene, now) = (focus.scene, tidy(focus.time));
    let layer_of = |actor: usize, cue: &Cue| {
        let action =
            scene.spec.actors[actor].actions.iter().find(|action| cue.action.is_some() && action.name == cue.action);
        cue.layer
            .as_ref()
            .or(action.and_then(|action| action.layer.as_ref()))
            .and_then(|name| scene.actors[actor].find_layer(name).ok())
            .unwrap_or(0)
    };
    let mut kept = vec![true; spec.cues.len()];
    for (actor, cue) in &cues {
        let index = layer_of(*actor, cue);
        let layer = &scene.actors[*actor].layers[index];
        // On a per-bone layer, clips cued at one moment run together.
        let is_replaced = |at: f64| at > now || (at == now && (replace_all_at_now || layer.fades == Fades::Pose));
        layer.plays().iter().filter(|play| is_replaced(play.at)).for_each(|play| kept[play.cue] = false);
        // Cues that were ignored as repeats have no play, and would come alive after the new one.
        for (kept, old) in kept.iter_mut().zip(&spec.cues).filter(|(_, old)| is_replaced(old.at.unwrap_or(0.0))) {
            *kept &= scene.spec.actor_of(old) != Some(*actor) || layer_of(*actor, old) != index;
        }
    }
    let mut kept = kept.into_iter();
    spec.cues.retain(|_| kept.next().unwrap_or(true));
    for (actor, cue) in cues {
        spec.cues.push(Cue { at: Some(now), actor: (actor > 0).then(|| scene.spec.actors[actor].name.clone()), ..cue });
    }
}
