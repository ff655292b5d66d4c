//! Work that reads files, and so runs off the window's thread.

use std::path::{Path, PathBuf};

use super::document::Origin;
use super::state::State;
use crate::error::{Locate, Result, error};
use crate::formats::{self, Format, files};
use crate::inspect::picture::PictureOptions;
use crate::inspect::run;
use crate::inspect::shot::Shot;
use crate::inspect::suite::{DEFAULT_FILE, Suite};
use crate::model::{Bounds, Model};
use crate::render::{Gpu, Studio};
use crate::scene::spec::{ActorSpec, SceneSpec, decimal};
use crate::scene::{Cue, Models, Opened, Playback, Scene, Source};
use crate::text;

pub enum Job {
    Open(Origin),
    /// Other settings that need the files again, such as baking.
    Rebuild {
        base: Scene,
        spec: SceneSpec,
    },
    /// Dropped or chosen files join the scene.
    Add {
        base: Scene,
        actor: usize,
        paths: Vec<PathBuf>,
        as_clips: bool,
        replaces_built_in: bool,
    },
    Reload {
        base: Scene,
        source: Option<Source>,
        origin: Origin,
    },
    AddToSuite {
        suite: PathBuf,
        scene_path: PathBuf,
        spec: SceneSpec,
        shot: Box<Shot>,
    },
}

pub enum Done {
    Opened(Opened, Origin),
    Rebuilt(Scene),
    Added {
        scene: Scene,
        said: String,
    },
    Reloaded {
        scene: Scene,
        asked_with: SceneSpec,
        said: String,
    },
    /// The scene file itself changed.
    Reread(Opened),
    Said(String),
}

pub fn is_scene(path: &Path) -> bool {
    matches!(formats::sniff(path), Ok(Format::Scene))
}

/// Whether a path can only join a model, and not be opened by itself.
pub fn only_joins(path: &Path) -> bool {
    path.is_dir() || matches!(formats::sniff(path), Ok(Format::XnaXml | Format::Xnb))
}

fn is_image(path: &Path) -> bool {
    files::extension(path) == "tga"
        || files::read_start(path, 64).is_ok_and(|start| image::guess_format(&start).is_ok())
}

impl Job {
    pub fn open(files: Vec<PathBuf>) -> Self {
        Self::Open(Origin { files, playback: Playback::default() })
    }

    /// The view goes into the suite of the present folder, as a scene file of its own and a shot of it.
    pub fn add_to_suite(state: &State) -> Self {
        let suite = PathBuf::from(DEFAULT_FILE);
        let stem = state.document.origin.files.first().map_or_else(|| "built-in".to_owned(), |file| files::stem(file));
        let scene_path = files::unused(&suite.with_extension("scenes"), &stem, "toml");
        let look = &state.look;
        let bone = state.bone().map(|node| state.selected().model.skeleton.name(node).to_owned());
        let options = PictureOptions {
            size: Some([(400.0 * look.aspect()).clamp(100.0, 1600.0) as u32, 400]),
            background: state.options.background,
            no_ground: !look.ground,
            show: look.shows.iter().copied().filter(|show| bone.is_some() || !show.needs_a_bone()).collect(),
            bone,
            crowd: state.options.crowd,
            ..PictureOptions::default()
        };
        let shot = Shot::new(
            files::stem(&scene_path),
            std::slice::from_ref(&scene_path),
            &Playback::default(),
            &options,
            Path::new(""),
        );
        let shot = Box::new(Shot { time: Some((state.time * 1e4).ceil() / 1e4), ..shot });
        Self::AddToSuite { spec: state.document.spec_for(&scene_path, look.camera.into()), suite, scene_path, shot }
    }

    pub fn run(self, progress: &mut dyn FnMut(&Path)) -> Result<Done> {
        match self {
            Self::Open(origin) => open(origin, progress),
            Self::Rebuild { base, spec } => {
                Ok(Done::Rebuilt(Scene::build(spec, &base.folder, &mut Models::of(&base).reporting(progress))?))
            }
            Self::Add { base, actor, paths, as_clips, replaces_built_in } => match paths
                .iter()
                .find(|path| is_scene(path))
            {
                Some(scene) if !as_clips => Self::open(vec![scene.clone()]).run(progress),
                _ => {
                    add(&base, actor, &paths, [as_clips, replaces_built_in], &mut Models::of(&base).reporting(progress))
                }
            },
            Self::Reload { base, source, origin } => match source {
                Some(source) if files::read_text(&source.path)? != source.text => {
                    origin.playback.open(&origin.files, &mut Models::default().reporting(progress)).map(Done::Reread)
                }
                _ => reload(&base, &mut Models::default().reporting(progress)),
            },
            Self::AddToSuite { suite, scene_path, spec, shot } => add_shot(&suite, &scene_path, &spec, *shot),
        }
    }
}

fn open(origin: Origin, progress: &mut dyn FnMut(&Path)) -> Result<Done> {
    Ok(Done::Opened(origin.playback.open(&origin.files, &mut Models::default().reporting(progress))?, origin))
}

/// A file with a mesh is a new actor; an image is a texture; all else is clips for the latest actor.
fn add(
    base: &Scene,
    mut actor: usize,
    paths: &[PathBuf],
    [as_clips, replaces_built_in]: [bool; 2],
    models: &mut Models,
) -> Result<Done> {
    let (mut spec, mut others, mut said) = (base.spec.clone(), Vec::new(), Vec::new());
    let mut outline: Bounds = base.outline(&base.frame_at(0.0)).into_iter().collect();
    for path in paths {
        let mut new = ActorSpec::new(files::relative(&base.folder, path));
        if as_clips
            || formats::needs_a_model(path)
            || is_image(path)
            || models.get(&new.request(&base.folder))?.parts.is_empty()
        {
            others.push(path);
            continue;
        }
        if replaces_built_in {
            let (images, clips): (Vec<&PathBuf>, Vec<&PathBuf>) =
                paths.iter().filter(|other| *other != path).partition(|other| is_image(other));
            let playback = Playback { texture: images.first().map(|image| (*image).clone()), ..Playback::default() };
            return open(Origin { files: [path].into_iter().chain(clips).cloned().collect(), playback }, &mut |_| {});
        }
        let alone = Scene::build(SceneSpec::of(new.clone()), &base.folder, models)?;
        let own: Bounds = alone.outline(&alone.frame_at(0.0)).into_iter().collect();
        let gap = 0.1 * own.size().min(outline.size());
        new.position[0] = Some(outline.max.x - own.min.x + gap)
            .filter(|x| x.is_finite())
            .map_or(0.0, |x| decimal((x * 1e3).round() / 1e3));
        outline = outline.union(own.transformed(&new.placement()));
        new.name = text::unused_name(&new.name, |name| spec.actors.iter().any(|other| other.name == name));
        spec.cues.extend(
            alone.actors[0]
                .model
                .clip_names()
                .next()
                .map(|clip| Cue { actor: Some(new.name.clone()), ..Cue::play(clip).at(0.0) }),
        );
        said.push(format!("Added {}", new.name));
        actor = spec.actors.len();
        spec.actors.push(new);
    }
    let joined = &mut spec.actors[actor];
    for written in others.iter().map(|path| (is_image(path), files::relative(&base.folder, path))) {
        match written {
            (true, image) => joined.texture = Some(image),
            (false, clips) if !joined.clips.contains(&clips) => joined.clips.push(clips),
            _ => {}
        }
    }
    let had = base.actors.get(actor).map_or(0, |actor| actor.model.clips.len());
    let model = models.get(&joined.request(&base.folder))?;
    if !others.is_empty() {
        let added = model.clips.len().saturating_sub(had);
        said.push(if added > 0 {
            format!("Added {} to {}", text::count(added, "clip"), joined.name)
        } else {
            format!("Updated {}", joined.name)
        });
    }
    // A model that had nothing to play starts on its first clip.
    let name = joined.name.clone();
    if spec.cues.iter().all(|cue| spec.actor_of(cue) != Some(actor)) {
        spec.cues.extend(
            model.clip_names().next().map(|clip| Cue { actor: (actor > 0).then_some(name), ..Cue::play(clip).at(0.0) }),
        );
    }
    Ok(Done::Added { scene: Scene::build(spec, &base.folder, models)?, said: said.join("; ") })
}

/// An export may rename a clip or a bone. What named it is dropped, so that the rest still shows.
fn reload(base: &Scene, models: &mut Models) -> Result<Done> {
    let mut spec = base.spec.clone();
    let loaded: Vec<_> =
        spec.actors.iter().map(|actor| models.get(&actor.request(&base.folder))).collect::<Result<_>>()?;
    for (index, model) in loaded.iter().enumerate() {
        let is_playable = |cue: &Cue| cue.play.as_ref().is_none_or(|clip| model.find_clip(clip).is_ok());
        let had_cues = spec.cues.iter().any(|cue| base.spec.actor_of(cue) == Some(index));
        forget_missing_nodes(&mut spec.actors[index], model);
        spec.actors[index].actions.retain(is_playable);
        let has_action =
            |name: &String| spec.actors[index].actions.iter().any(|action| action.name.as_ref() == Some(name));
        spec.cues.retain(|cue| {
            base.spec.actor_of(cue) != Some(index) || (is_playable(cue) && cue.action.as_ref().is_none_or(has_action))
        });
        if (had_cues || base.actors[index].model.clips.is_empty())
            && spec.cues.iter().all(|cue| base.spec.actor_of(cue) != Some(index))
        {
            let actor = (index > 0).then(|| spec.actors[index].name.clone());
            spec.cues.extend(model.clip_names().next().map(|clip| Cue { actor, ..Cue::play(clip).at(0.0) }));
        }
    }
    let said = if spec == base.spec {
        "Reloaded"
    } else {
        "Reloaded, without the cues and settings for clips or bones that are gone"
    };
    Ok(Done::Reloaded {
        scene: Scene::build(spec, &base.folder, models)?,
        asked_with: base.spec.clone(),
        said: said.into(),
    })
}

fn forget_missing_nodes(actor: &mut ActorSpec, model: &Model) {
    let exists = |name: &String| model.skeleton.find(name).is_some();
    actor.hide.retain(exists);
    actor.overrides.retain(|item| exists(&item.node));
    actor.morphs.retain(|name, _| model.morph_targets().any(|(known, _)| known == name));
    for layer in &mut actor.layers {
        layer.mask.retain(exists);
        layer.exclude.retain(exists);
    }
}

fn add_shot(suite: &Path, scene_path: &Path, spec: &SceneSpec, shot: Shot) -> Result<Done> {
    spec.save(scene_path, None)?;
    let name = Suite::add(suite, shot).inspect_err(|_| _ = std::fs::remove_file(scene_path))?;
    let (suite, mut studio) = (Suite::read(suite)?, Studio::new(Gpu::headless()?)?);
    let cases = run::cases(&suite, suite.shots.iter().filter(|shot| shot.name == name), &mut Models::default());
    match cases.iter().flat_map(|case| case.run(&suite, &mut studio, true)).find(run::Outcome::is_failure) {
        Some(failure) => {
            Err(error!("added {name:?}, but could not write its baseline: {}", failure.cause)).in_file(&suite.path)
        }
        None => Ok(Done::Said(format!("Added “{name}” to {}, with its baseline", suite.path.display()))),
    }
}
