//! Dropped or chosen files join the scene.

use std::path::{Path, PathBuf};

use super::open::open;
use crate::error::Result;
use crate::formats::{self, Format, files};
use crate::library;
use crate::model::Bounds;
use crate::scene::file::{ActorSpec, SceneSpec};
use crate::scene::play::open::Playback;
use crate::scene::{Models, Scene};
use crate::text::{self, decimal};
use crate::viewer::editor::jobs::{Done, Job, Kind, build, first_cue};
use crate::viewer::editor::origin::{Origin, is_scene, only_joins};

/// How files join a scene.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joining {
    AsClips,
    /// A model stands beside the others, and a scene file is opened.
    AsTheyAre,
    /// The same, but a model replaces the scene.
    InPlaceOfTheScene,
}

pub fn job(paths: Vec<PathBuf>, joining: Joining) -> Job {
    Job::new(Kind::Adding, move |base, progress| {
        if let Some(path) = paths.iter().find(|path| joining != Joining::AsClips && is_scene(path)) {
            return open(Origin::of(vec![path.clone()]), progress);
        }
        let replaces = joining == Joining::AsTheyAre && base.is_built_in;
        let joining = if replaces { Joining::InPlaceOfTheScene } else { joining };
        add(&base.scene, base.actor, &paths, joining, &mut Models::of(&base.scene).reporting(progress))
    })
}

/// A file with a mesh is a new actor; an image is a texture; all else is clips for the latest actor.
fn add(base: &Scene, mut actor: usize, paths: &[PathBuf], joining: Joining, models: &mut Models) -> Result<Done> {
    let (mut spec, mut others, mut said) = (base.spec.clone(), Vec::new(), Vec::new());
    let mut outline: Bounds = base.outline(&base.frame_at(0.0)).into_iter().collect();
    for path in paths {
        let mut new =
            ActorSpec { project: library::has_settings(path), ..ActorSpec::new(files::relative(&base.folder, path)) };
        if joining == Joining::AsClips
            || needs_a_model(path)
            || is_image(path)
            || models.get(&new.request(&base.folder))?.figure.parts.is_empty()
        {
            others.push(path);
            continue;
        }
        if joining == Joining::InPlaceOfTheScene {
            let (images, clips): (Vec<&PathBuf>, Vec<&PathBuf>) =
                paths.iter().filter(|other| *other != path).partition(|other| is_image(other));
            let playback = Playback { texture: images.first().map(|image| (*image).clone()), ..Playback::default() };
            return open(
                Origin { playback, ..Origin::of([path].into_iter().chain(clips).cloned().collect()) },
                &|_| {},
            );
        }
        let alone = Scene::build(SceneSpec::of(new.clone()), &base.folder, models)?;
        let own: Bounds = alone.outline(&alone.frame_at(0.0)).into_iter().collect();
        let gap = 0.1 * own.size().min(outline.size());
        new.position[0] = Some(outline.max.x - own.min.x + gap)
            .filter(|x| x.is_finite())
            .map_or(0.0, |x| decimal((x * 1e3).round() / 1e3));
        outline = outline.union(own.transformed(&new.placement()));
        new.name = text::unused_name(&new.name, |name| spec.actors.iter().any(|other| other.name == name));
        spec.cues.extend(first_cue(&alone.actors[0].model, Some(new.name.clone())));
        said.push(format!("Added {}", new.name));
        actor = spec.actors.len();
        spec.actors.push(new);
    }
    if let Some(controller) =
        others.iter().position(|path| formats::is_a_controller(path)).map(|place| others.remove(place))
    {
        // Its machines take the place of all that played.
        let name = spec.actors[actor].name.clone();
        spec.cues.retain(|cue| cue.actor.as_ref().map_or(actor != 0, |own| *own != name));
        let joined = &mut spec.actors[actor];
        joined.hand_over_to(files::relative(&base.folder, controller));
        let model = models.get(&joined.request(&base.folder))?;
        joined.follow_controller(&model)?;
        said.push(format!("{name} follows {}: States shows its graph, and Enter drives it", files::name(controller)));
    }
    let joined = &mut spec.actors[actor];
    for written in others.iter().map(|path| (is_image(path), files::relative(&base.folder, path))) {
        match written {
            (true, image) => joined.texture = Some(image),
            (false, clips) if !joined.clips.contains(&clips) => joined.clips.push(clips),
            _ => {}
        }
    }
    let had = base.actors.get(actor).map_or(0, |actor| actor.model.listing().entries.len());
    let model = models.get(&joined.request(&base.folder))?;
    if let Some(before) = base.actors.get(actor) {
        before.keep_meanings(joined, &model);
    }
    if !others.is_empty() {
        let added = model.listing().entries.len().saturating_sub(had);
        said.push(if added > 0 {
            format!("Added {} to {}", text::count(added, "clip"), joined.name)
        } else {
            format!("Updated {}", joined.name)
        });
    }
    // A model that had nothing to play starts on its first clip.
    let name = joined.name.clone();
    if spec.actors[actor].machines.is_empty() && spec.cues.iter().all(|cue| spec.actor_of(cue) != Some(actor)) {
        spec.cues.extend(first_cue(&model, (actor > 0).then_some(name)));
    }
    Ok(Done::added(build(spec, &base.folder, models)?, said.join("; ")))
}

/// Whether a file or folder holds clips with nothing to show them on but, at most, a bare skeleton.
fn needs_a_model(path: &Path) -> bool {
    only_joins(path)
        || matches!(formats::sniff(path), Ok(Format::Bvh | Format::Arrays))
        || files::extension(path) == "vrma"
}

fn is_image(path: &Path) -> bool {
    files::extension(path) == "tga"
        || files::read_start(path, 64).is_ok_and(|start| image::guess_format(&start).is_ok())
}
