//! Work that reads files, and so runs off the window's thread.

mod add;
mod compare;
mod prop;
mod reload;
pub mod space;
mod suite;

use std::path::{Path, PathBuf};

use super::comparison::{Comparison, Failure};
use super::document::Document;
use super::origin::{Gallery, Origin};
use super::stage::Stage;
use crate::error::Result;
use crate::formats::{self, Format, files};
use crate::library::{Model, Progress};
use crate::render::Light;
use crate::scene::file::SceneSpec;
use crate::scene::play::open::{Opened, Source};
use crate::scene::{Cue, Models, Scene};

pub enum Job {
    Open(Origin),
    /// Other settings that need the files again, such as baking.
    Rebuild(SceneSpec),
    /// Reads the clips that a cue is waiting for.
    Fetch(SceneSpec),
    Add {
        paths: Vec<PathBuf>,
        joining: Joining,
    },
    AddProp {
        path: PathBuf,
        bone: Option<usize>,
    },
    /// Reads a panorama.
    Light(PathBuf),
    /// With an earlier export.
    Compare(PathBuf),
    ShowFailure(Box<Failure>),
    /// Opens another model of a folder, on the clip of this name if it has one.
    Browse(Origin, Option<String>),
    Reload,
    MakeSpace(space::NewSpace),
    AddToSuite(Box<suite::NewShot>),
}

/// How files join a scene.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joining {
    AsClips,
    /// A model stands beside the others, and a scene file is opened.
    AsTheyAre,
    /// The same, but a model replaces the scene.
    InPlaceOfTheScene,
}

/// The document as it is when a job starts, so that a job which had to wait builds on the one before.
pub struct Base {
    scene: Scene,
    source: Option<Source>,
    origin: Origin,
    is_built_in: bool,
    actor: usize,
}

impl Base {
    pub fn of(document: &Document, actor: usize) -> Self {
        Self {
            scene: document.scene.clone(),
            source: document.source.clone(),
            origin: document.origin.clone(),
            is_built_in: document.is_built_in(),
            actor,
        }
    }
}

pub enum Done {
    Opened(Opened, Origin),
    Rebuilt(Scene),
    /// The scene keeps the clips in memory until they have been cued.
    Fetched(Result<Scene>),
    Added {
        scene: Scene,
        said: String,
    },
    Reloaded {
        scene: Scene,
        asked_with: SceneSpec,
        /// Whether nothing had to be dropped.
        is_whole: bool,
    },
    /// The scene file itself changed.
    Reread(Opened),
    /// The scene's name for a light that has been read.
    Lit(String),
    Compared(Box<Comparison>),
    AtFailure {
        opened: Opened,
        failure: Failure,
        comparison: Box<Comparison>,
    },
    Said(String),
}

pub fn is_scene(path: &Path) -> bool {
    matches!(formats::sniff(path), Ok(Format::Scene))
}

/// Whether a path can only join a model, and not be opened by itself.
pub fn only_joins(path: &Path) -> bool {
    path.is_dir() || matches!(formats::sniff(path), Ok(Format::XnaXml | Format::Xnb))
}

impl Job {
    pub fn builds_on_the_scene(&self) -> bool {
        matches!(self, Self::Rebuild(_) | Self::Add { .. } | Self::AddProp { .. } | Self::MakeSpace(_))
    }

    pub fn open(files: Vec<PathBuf>) -> Self {
        Self::Open(Origin::of(files))
    }

    pub fn add_to_suite(document: &Document, stage: &Stage, time: f64) -> Self {
        Self::AddToSuite(Box::new(suite::NewShot::of_view(document, stage, time)))
    }

    pub fn run(self, base: Base, progress: Progress) -> Result<Done> {
        let Base { scene, origin, .. } = &base;
        match self {
            Self::Open(origin) => open(origin, progress),
            Self::Rebuild(spec) => {
                Ok(Done::Rebuilt(build(spec, &scene.folder, &mut Models::of(scene).reporting(progress))?))
            }
            Self::Fetch(spec) => Ok(Done::Fetched(scene.rebuilt(spec))),
            Self::Add { paths, joining } => {
                if let Some(path) = paths.iter().find(|path| joining != Joining::AsClips && is_scene(path)) {
                    return open(Origin::of(vec![path.clone()]), progress);
                }
                let replaces = joining == Joining::AsTheyAre && base.is_built_in;
                let joining = if replaces { Joining::InPlaceOfTheScene } else { joining };
                add::add(scene, base.actor, &paths, joining, &mut Models::of(scene).reporting(progress))
            }
            Self::AddProp { path, bone } => {
                prop::add(scene, base.actor, bone, &path, &mut Models::of(scene).reporting(progress))
            }
            Self::Light(path) => {
                let name = files::relative(&scene.folder, &path);
                Light::named(&name, &scene.folder).map(|_| Done::Lit(name))
            }
            Self::Compare(old) => compare::with_export(scene, &old, progress),
            Self::ShowFailure(failure) => compare::with_baseline(*failure, progress),
            Self::Browse(origin, clip) => {
                let mut opened = origin.open(&mut Models::default().reporting(progress))?;
                if let Some(scene) = clip.and_then(|clip| origin.playback.playing(&opened.scene, &clip).ok()) {
                    opened.scene = scene;
                }
                Ok(Done::Opened(opened, origin))
            }
            Self::Reload => match &base.source {
                Some(source) if files::read_text(&source.path)? != source.text => {
                    origin.open(&mut Models::default().reporting(progress)).map(Done::Reread)
                }
                _ => reload::reload(scene, &mut Models::default().reporting(progress)),
            },
            Self::MakeSpace(space) => space.add(scene, base.actor),
            Self::AddToSuite(shot) => shot.add(),
        }
    }
}

fn build(spec: SceneSpec, folder: &Path, models: &mut Models) -> Result<Scene> {
    Ok(Scene::build(spec, folder, models).inspect(Scene::list_clips)?)
}

/// What a model that has had nothing to play starts on.
fn first_cue(model: &Model, actor: Option<String>) -> Option<Cue> {
    model.first_added_clip().map(|clip| Cue { actor, ..Cue::play(model.name_of(clip)).at(0.0) })
}

fn open(origin: Origin, progress: Progress) -> Result<Done> {
    let open = |origin: Origin| Ok(Done::Opened(origin.open(&mut Models::default().reporting(progress))?, origin));
    let Some(mut gallery) = Gallery::of(&origin)? else { return open(origin) };
    // One broken model does not keep the others from being seen.
    let first = open(gallery.origin());
    let mut others = (1..gallery.models.len()).filter_map(|_| {
        gallery.step(1);
        open(gallery.origin()).ok()
    });
    first.or_else(|error| others.next().ok_or(error))
}
