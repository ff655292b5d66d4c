//! Loads the other side of a comparison.

use std::path::Path;

use super::comparison::Difference;
use super::{Comparison, Failure, Old};
use crate::error::Result;
use crate::formats::files;
use crate::inspect::baseline::Baseline;
use crate::inspect::diff::{Described, Diff, Section, diff, names_as_before};
use crate::inspect::guard::{MOTION_EXTENSION, Motion, file};
use crate::inspect::pose;
use crate::library::Progress;
use crate::scene::file::{ActorSpec, BUILT_IN, SceneSpec};
use crate::scene::play::open::Opened;
use crate::scene::{Models, Scene};
use crate::viewer::editor::origin::only_joins;

/// A file with a mesh stands in for the first actor's model. Any other, or a folder, stands in for its clip files.
pub fn with_export(base: &Scene, given: &Path, progress: Progress) -> Result<Comparison> {
    let (new_actor, folder) = (&base.spec.actors[0], &base.folder);
    let written = if given == Path::new(BUILT_IN) { BUILT_IN.to_owned() } else { files::relative(folder, given) };
    let mut models = Models::of(base).reporting(progress);
    let mut has_no_mesh =
        || models.get(&ActorSpec::new(written.clone()).request(folder)).map(|model| model.figure.parts.is_empty());
    let is_of_clips = !new_actor.clips.is_empty() && (only_joins(given) || has_no_mesh()?);
    let mut old_actor =
        ActorSpec { up: new_actor.up, clips: new_actor.clips.clone(), ..ActorSpec::new(new_actor.model.clone()) };
    let plain = models.get(&old_actor.request(folder))?;
    let new_file = match new_actor.clips.first() {
        Some(first) if is_of_clips => {
            old_actor.clips = vec![written];
            first
        }
        _ => {
            old_actor.model = written;
            &new_actor.model
        }
    };
    let (model, clips) = (old_actor.model.clone(), old_actor.clips.clone());
    let scene = Scene::build(SceneSpec::of(old_actor), folder, &mut models)?;
    let (old, new) = (&scene.actors[0].model, &plain);
    [old, new].into_iter().for_each(|model| model.read_all(progress));

    let before = names_as_before([given, new_file.as_ref()], old, new);
    let now = |name: &str| {
        before.iter().zip(new.clip_names()).find(|(was, _)| *was == name).map_or(name, |(_, now)| now).to_owned()
    };
    let differences = differences(diff(old, new, &before)?, now);
    let renamed = new.clip_names().zip(&before).filter(|(now, was)| now != was);
    let names = renamed.map(|(now, was)| (now.to_owned(), was.clone())).collect();
    let titles = [given.display().to_string(), new_file.clone()];
    Ok(Comparison::new(Old::Export { given: given.into(), model, clips, names }, titles, differences, scene))
}

/// `now` gives a clip's present name.
fn differences(Diff { bones, clips, meshes, .. }: Diff, now: impl Fn(&str) -> String) -> Vec<Difference> {
    let line = |title: String, message: &str, moment| Difference { title, message: message.into(), moment };
    let mut all = Vec::new();
    all.extend(clips.added.iter().map(|name| line(now(name), "a new clip", Some((now(name), 0.0)))));
    all.extend(clips.removed.iter().map(|name| line(name.clone(), "the clip is gone", None)));
    for clip in &clips.changed {
        let time = clip.largest_deviation.as_ref().map(|most| most.time).or(clip.bones.first().map(|bone| bone.time));
        // The very end of a loop is its start.
        let time = time.unwrap_or(0.0).min(clip.old_duration.min(clip.new_duration) - 1e-4).max(0.0);
        all.push(line(now(&clip.name), &clip.message, Some((now(&clip.name), time.into()))));
    }
    for (kind, Section { added, removed, changed }) in [("bone", bones), ("mesh", meshes)] {
        all.extend(
            changed.into_iter().map(|Described { name, message }| line(format!("{name} ({kind})"), &message, None)),
        );
        all.extend(added.into_iter().map(|name| line(name, &format!("a new {kind}"), None)));
        all.extend(removed.into_iter().map(|name| line(name, &format!("the {kind} is gone"), None)));
    }
    all
}

pub fn with_baseline(failure: &Failure, progress: Progress) -> Result<(Opened, Comparison)> {
    let mut opened = failure.origin.playback.open(&failure.origin.files, &mut Models::default().reporting(progress))?;
    opened.scene.list_clips();
    let (pose, picture) = if files::extension(&failure.baseline) == MOTION_EXTENSION {
        (file::read(&failure.baseline, Motion::from_bytes)?.pose_at(failure.time), None)
    } else {
        let Baseline { record, picture } = Baseline::read(&failure.baseline)?;
        opened.scene.spec.camera = Some(record.camera);
        (record.actors, Some(picture))
    };
    let (scene, titles) =
        (pose::staged(&pose, &opened.scene), [format!("the baseline, at {:.2} s", failure.time), "now".to_owned()]);
    let comparison =
        Comparison::new(Old::Baseline { path: failure.baseline.clone(), pose, picture }, titles, Vec::new(), scene);
    Ok((opened, comparison))
}
