//! Moves and deletes the plays of a take.

use crate::animation::Play;
use crate::scene::file::SceneSpec;
use crate::scene::{Cue, Scene};
use crate::viewer::editor::focus::Focus;

/// The play that a cue of this actor started, with its layer.
pub fn play_of(focus: Focus, cue: usize) -> Option<(usize, Play)> {
    let mut layers = focus.actor().layers.iter().enumerate();
    layers.find_map(|(index, layer)| Some((index, *layer.plays().iter().find(|play| play.cue == Some(cue))?)))
}

/// What waits for it goes along.
pub fn moved(focus: Focus, cue: usize, at: f64) -> Option<SceneSpec> {
    let (mut spec, scene) = (focus.scene.spec.clone(), focus.scene);
    let (layer, play) = play_of(focus, cue)?;
    let later =
        focus.actor().layers[layer].plays().iter().filter(|other| other.at > play.at).filter_map(|other| other.cue);
    let waits =
        |&other: &usize| scene.full_cue(other).wait == Some(true) && spec.cues[other].at.unwrap_or(0.0) <= play.at;
    for waiting in later.take_while(waits).chain([cue]).collect::<Vec<_>>() {
        spec.cues[waiting].at = Some(at);
    }
    spec.cues[cue].wait = spec.cues[cue].action.as_ref().and(scene.full_cue(cue).wait).map(|_| false);
    Some(spec)
}

/// The parameters that it set are still set.
pub fn without_play(scene: &Scene, cue: usize) -> SceneSpec {
    let (mut spec, Cue { at, actor, set, heading, fire, jump, fade, keeping, .. }) =
        (scene.spec.clone(), scene.full_cue(cue));
    let steering = Cue { at, actor, set, heading, fire, jump, fade, keeping, ..Cue::default() };
    spec.cues.splice(cue..=cue, Some(steering).filter(Cue::steers));
    spec
}
