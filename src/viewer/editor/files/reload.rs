//! Reads a scene's models again after their files have changed.

use crate::error::Result;
use crate::formats::files;
use crate::scene::file::{ActorSpec, SceneSpec};
use crate::scene::play::open::Opened;
use crate::scene::{Cue, Keeping, Models, Scene};
use crate::viewer::editor::Editor;
use crate::viewer::editor::actors::edits::forget_missing_nodes;
use crate::viewer::editor::jobs::{Done, Job, Kind, build, first_cue};

pub fn job() -> Job {
    Job::new(Kind::Apart, |base, progress| {
        let models = &mut Models::default().reporting(progress);
        match &base.source {
            Some(source) if files::read_text(&source.path)? != source.text => {
                let opened = base.origin.open(models)?;
                Ok(Done::then(|editor| editor.take_scene_file(opened)))
            }
            _ => reload(&base.scene, models),
        }
    })
}

/// An export may rename a clip or a bone. What named it is dropped, so that the rest still shows.
fn reload(base: &Scene, models: &mut Models) -> Result<Done> {
    let mut spec = base.spec.clone();
    let loaded: Vec<_> =
        spec.actors.iter().map(|actor| models.get(&actor.request(&base.folder))).collect::<Result<_>>()?;
    for (index, model) in loaded.iter().enumerate() {
        if spec.actors[index].controller.is_none() {
            base.actors[index].keep_meanings(&mut spec.actors[index], model);
        }
        spec.actors[index].follow_controller(model)?;
        let tied = spec.actors[index].clone();
        // A file that is there but cannot be read is being written: the old scene stays until it can.
        for (_, id) in base.actors[index].clips_of_files() {
            base.actors[index].model.label_of(id).map_or(Ok(()), |label| model.require_file(label))?;
        }
        // Edits are someone's work: if they no longer apply, that is an error, and they stay.
        spec.actors[index].clip_entries.retain(|entry| {
            let duration = || Some(model.find_clip(&entry.name, tied.file_of(&entry.name)).ok()?.clip().duration);
            let times = || {
                entry
                    .markers
                    .iter()
                    .flat_map(crate::library::Markers::times)
                    .chain(entry.events.iter().flatten().map(|event| &event.time))
            };
            let fits = |duration: f32| times().all(|&time| time <= duration.into());
            entry.makes_a_clip() || duration().is_some_and(fits)
        });
        let model = &spec.actors[index].edited(model)?;
        let find = |clip: &str| model.find_clip(clip, tied.file_of(clip)).ok();
        let had_cues = spec.cues.iter().any(|cue| base.spec.actor_of(cue) == Some(index));
        forget_missing_nodes(&mut spec.actors[index], model);
        spec.actors[index].keep_clips(|clip| find(clip).is_some());
        spec.forget_unused_names(index);
        let spaces = spec.actors[index].clone();
        let is_playable =
            |cue: &Cue| cue.play.as_ref().is_none_or(|name| spaces.has_space(name) || find(name).is_some());
        spec.actors[index].actions.retain(is_playable);
        let has_action =
            |name: &String| spec.actors[index].actions.iter().any(|action| action.name.as_ref() == Some(name));
        spec.cues.retain(|cue| {
            base.spec.actor_of(cue) != Some(index) || (is_playable(cue) && cue.action.as_ref().is_none_or(has_action))
        });
        // With all that was tried gone, what it had set aside plays again.
        let is_its = |cue: &Cue| base.spec.actor_of(cue) == Some(index);
        if spec.cues.iter().all(|cue| !is_its(cue) || cue.keeping != Keeping::Tried) {
            spec.cues.iter_mut().filter(|cue| is_its(cue)).for_each(|cue| cue.keeping = Keeping::Kept);
        }
        if (had_cues || base.actors[index].model.listing().entries.is_empty())
            && spec.cues.iter().all(|cue| base.spec.actor_of(cue) != Some(index))
            && spec.actors[index].machines.is_empty()
        {
            let actor = (index > 0).then(|| spec.actors[index].name.clone());
            spec.cues.extend(first_cue(model, actor));
        }
    }
    let is_kept = |(now, before): (&ActorSpec, &ActorSpec)| {
        let mut both = [ActorSpec { clip_files: before.clip_files.clone(), ..now.clone() }, before.clone()];
        both.iter_mut().for_each(ActorSpec::give_back);
        both[0] == both[1]
    };
    let is_whole = spec.cues == base.spec.cues && spec.actors.iter().zip(&base.spec.actors).all(is_kept);
    let scene = build(spec, &base.folder, models)?;
    let asked_with = base.spec.clone();
    Ok(Done::then(move |editor| editor.take_reloaded(scene, &asked_with, is_whole)))
}

impl Editor {
    /// `is_whole` if nothing had to be dropped.
    fn take_reloaded(&mut self, mut scene: Scene, asked_with: &SceneSpec, is_whole: bool) {
        if !is_whole {
            self.document.remember(false);
        }
        // Keys pressed while it loaded still count.
        if *asked_with != self.scene().spec {
            let mut spec = self.scene().spec.clone();
            for ((spec, actor), reloaded) in spec.actors.iter_mut().zip(&self.scene().actors).zip(&scene.actors) {
                actor.keep_meanings(spec, &reloaded.model);
            }
            scene = scene.rebuilt(spec).unwrap_or(scene);
        }
        self.replace_scene(|document| document.replace(scene));
        self.notices.say(match is_whole {
            true => "Reloaded",
            false => {
                "Reloaded, without the cues and settings for clips or bones that are gone; \
                 once they are back, undo restores them"
            }
        });
        self.compare_again();
    }

    /// The scene file itself has changed.
    fn take_scene_file(&mut self, opened: Opened) {
        let edits = if self.document.has_unsaved_edits() { "; undo brings back your edits" } else { "" };
        self.replace_scene(|document| document.reread(opened));
        self.notices.say(format!("Reloaded the scene{edits}"));
    }
}
