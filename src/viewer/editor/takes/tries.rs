//! Browsing is not recording. A click is a cue either way, so that its fade can be scrubbed, but only a take keeps it.

use crate::animation::Play;
use crate::scene::file::SceneSpec;
use crate::scene::file::pairing::Role;
use crate::scene::{Cue, Keeping, Scene};
use crate::viewer::editor::focus::{Focus, tidy};

/// Whether its kept cues tell a story in time. If not, they are a setup: what plays from the start.
pub fn is_a_take(spec: &SceneSpec) -> bool {
    let is_timed = |cue: &Cue| cue.at.unwrap_or(0.0) != 0.0 || (cue.wait == Some(true) && !cue.stop);
    spec.cues.iter().any(|cue| cue.keeping != Keeping::Tried && is_timed(cue))
}

pub fn has_tries(spec: &SceneSpec) -> bool {
    spec.cues.iter().any(|cue| cue.keeping != Keeping::Kept)
}

/// `new` is `old` with some cues taken out and others added. The kept ones among the first come back shelved, and
/// the others are only tried.
pub fn mark_as_tried(old: &SceneSpec, new: &mut SceneSpec) {
    let mut changed = std::mem::take(&mut new.cues).into_iter().peekable();
    for cue in &old.cues {
        let shelved = || (cue.keeping != Keeping::Tried).then(|| Cue { keeping: Keeping::Shelved, ..cue.clone() });
        new.cues.extend(changed.next_if_eq(cue).or_else(shelved));
    }
    new.cues.extend(changed.map(|cue| Cue { keeping: Keeping::Tried, ..cue }));
}

fn keeping_all_but(spec: &SceneSpec, dropped: Keeping) -> SceneSpec {
    let mut spec = spec.clone();
    spec.cues.retain(|cue| cue.keeping != dropped);
    spec.cues.iter_mut().for_each(|cue| cue.keeping = Keeping::Kept);
    spec
}

pub fn without_tries(spec: &SceneSpec) -> SceneSpec {
    keeping_all_but(spec, Keeping::Tried)
}

/// With all that the timeline shows as its take.
pub fn as_shown(spec: &SceneSpec) -> SceneSpec {
    keeping_all_but(spec, Keeping::Shelved)
}

/// What a save writes: the take if there is one, and else what plays at `time`, from time 0.
pub fn kept(scene: &Scene, time: f64) -> SceneSpec {
    match is_a_take(&scene.spec) {
        true => without_tries(&scene.spec),
        false => setup(scene, time, |cue| cue.keeping == Keeping::Tried),
    }
}

/// The same where the take is given up.
pub fn without_the_take(scene: &Scene, time: f64) -> SceneSpec {
    setup(scene, time, |_| true)
}

/// A layer with none of the `passing` cues stays as it was written.
fn setup(scene: &Scene, time: f64, passing: impl Fn(&Cue) -> bool) -> SceneSpec {
    let mut spec = scene.spec.clone();
    let mut stays: Vec<bool> = spec.cues.iter().map(|cue| cue.keeping == Keeping::Kept && !passing(cue)).collect();
    let mut added = Vec::new();
    for (actor_index, actor) in scene.actors.iter().enumerate() {
        let focus = Focus { scene, actor_index, layer: 0, time };
        for (layer, plays) in actor.layers.iter().map(|layer| layer.plays()).enumerate() {
            let cues = || plays.iter().filter_map(|play| play.cue);
            if cues().any(|cue| passing(&scene.spec.cues[cue])) {
                cues().for_each(|cue| stays[cue] = false);
                added.extend(from_the_start(focus.on_layer(layer)));
            }
        }
        let is_its = |cue: &Cue| scene.spec.actor_of(cue) == Some(actor_index);
        let steers = |(index, cue): (usize, &Cue)| is_its(cue) && !stays[index] && scene.full_cue(index).steers();
        if scene.spec.cues.iter().enumerate().any(steers) {
            for (name, parameter) in actor.parameter_names().iter().zip(&actor.locomotion.parameters) {
                let ramp = parameter.ramps().iter().rfind(|ramp| ramp.at <= time);
                // A jump passes.
                let is_of_a_jump =
                    Role::ALL.into_iter().any(|role| role != Role::Speed && actor.paired(role) == Some(name))
                        && !actor.locomotion.flights.is_empty();
                let value = parameter
                    .value(ramp.map_or(time, |ramp| if is_of_a_jump { f64::MAX } else { ramp.at + ramp.fade }));
                spec.actors[actor_index].parameters.insert(name.clone(), crate::text::rounded(value));
            }
            for (cue, stays) in spec.cues.iter_mut().zip(&mut stays).filter(|(cue, _)| is_its(cue)) {
                *stays &= !cue.only_steers() || cue.heading.is_some() || cue.is_a_deed();
                cue.set.clear();
            }
        }
    }
    let mut stays = stays.into_iter();
    spec.cues.retain(|_| stays.next().unwrap_or(false));
    spec.cues.append(&mut added);
    spec
}

/// What a layer shows, and the stop that ends a gesture.
fn from_the_start(focus: Focus) -> Vec<Cue> {
    let (scene, plays) = (focus.scene, focus.actor().layers[focus.layer].plays());
    let cue = |play: &Play| Cue {
        at: Some(0.0),
        actor: focus.actor_name(),
        keeping: Keeping::Kept,
        ..focus.cue_of(play).without_steering()
    };
    let mut shown = focus.visible_plays();
    shown.retain(|play| play.cue.is_some());
    let is_waiting = |play: &&Play| {
        let cued = play.cue.map_or(f64::INFINITY, |cue| scene.spec.cues[cue].at.unwrap_or(0.0));
        play.is_stop() && cued <= tidy(focus.time) && play.at > focus.time && !shown.is_empty()
    };
    let ending = plays.iter().find(is_waiting).map(cue);
    shown
        .iter()
        .map(|play| Cue { fade: None, inertial: None, sync: None, start: None, wait: None, ..cue(play) })
        .chain(ending)
        .collect()
}
