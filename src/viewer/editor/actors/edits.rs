//! Changes to actors and layers, each from the present scene to a new spec.

use crate::authoring::humanoid::Humanoid;
use crate::library::Model;
use crate::scene::Frame;
use crate::scene::file::{ActorSpec, Layer, SceneSpec};
use crate::viewer::editor::focus::Focus;
use crate::viewer::editor::props;

/// The last actor stays. What it carried stays where it is.
pub fn without_actor(focus: Focus, frame: &Frame) -> SceneSpec {
    let mut spec = focus.scene.spec.clone();
    if spec.actors.len() > 1 {
        spec.cues.retain(|cue| focus.scene.spec.actor_of(cue) != Some(focus.actor_index));
        for (actor_index, actor) in focus.scene.actors.iter().enumerate() {
            if actor.attached_to.is_some_and(|(carrier, _)| carrier == focus.actor_index) {
                let mut freed = props::reattached(Focus { actor_index, ..focus }, frame, None);
                spec.actors[actor_index] = freed.actors.swap_remove(actor_index);
            }
        }
        spec.actors.remove(focus.actor_index);
    }
    spec
}

/// Its actions and cues go with it. The first layer stays.
pub fn without_layer(focus: Focus) -> SceneSpec {
    let mut spec = focus.scene.spec.clone();
    if (1..focus.actor().layers.len()).contains(&focus.layer) {
        let actor = &mut spec.actors[focus.actor_index];
        let name = Some(actor.layers.remove(focus.layer).name);
        actor.machines.retain(|machine| machine.layer != name);
        let gone: Vec<_> = actor.actions.extract_if(.., |action| action.layer == name).collect();
        spec.cues.retain(|cue| {
            let is_on_it = cue.layer == name || gone.iter().any(|action| action.name == cue.action);
            !is_on_it || focus.scene.spec.actor_of(cue) != Some(focus.actor_index)
        });
        spec.forget_unused_names(focus.actor_index);
    }
    spec
}

/// On a humanoid the first new layer is the upper body, which is what people try first.
/// Also returns the layer's name.
pub fn with_new_layer(focus: Focus) -> (SceneSpec, String) {
    let mut spec = focus.scene.spec.clone();
    let (skeleton, actor) = (&focus.actor().model.figure.skeleton, &mut spec.actors[focus.actor_index]);
    actor.layers = actor.layers_or_base();
    let body = Humanoid::find(skeleton).ok().filter(|_| actor.layers.iter().all(|layer| layer.mask.is_empty()));
    let chest = body.and_then(|body| body.spine.get(body.spine.len().saturating_sub(1) / 2).copied());
    let numbered = (actor.layers.len() + 1..).map(|number| format!("layer {number}"));
    let mut names = chest.map(|_| "upper body".to_owned()).into_iter().chain(numbered);
    let name = names.find(|name| actor.layers.iter().all(|layer| layer.name != *name)).unwrap_or_default();
    let mask = chest.iter().map(|&node| skeleton.name(node).to_owned()).collect();
    actor.layers.push(Layer { mask, ..Layer::new(&name) });
    (spec, name)
}

pub fn forget_missing_nodes(actor: &mut ActorSpec, model: &Model) {
    let exists = |name: &String| model.figure.skeleton.find(name).is_some();
    actor.hide.retain(exists);
    actor.unhide.retain(exists);
    actor.overrides.retain(|item| exists(&item.node));
    actor.textures.retain(|name, _| model.figure.materials.iter().any(|material| material.name == *name));
    actor.morphs.retain(|name, _| model.figure.morph_targets().any(|(known, _)| known == name));
    actor.expressions.retain(|name, _| model.figure.expressions().any(|(known, _)| known == name));
    for layer in &mut actor.layers {
        layer.mask.retain(exists);
        layer.nodes.retain(exists);
        layer.exclude.retain(exists);
    }
}
