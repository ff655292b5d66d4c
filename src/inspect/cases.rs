//! Turns shots into cases, and finds the baselines that belong to each.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::baseline::{self, Record};
use super::guard::file::{self, Label};
use super::guard::{MODEL_EXTENSION, MOTION_EXTENSION};
use super::outcome::{Outcome, Verdict};
use super::shot::{EVERY_CLIP, Shot};
use super::suite::Suite;
use crate::error::{Error, Locate, Result};
use crate::formats::files;
use crate::library::{ClipId, Model, Progress};
use crate::scene::play::open::Playback;
use crate::scene::{Models, Scene};

/// One shot of one clip: the unit of filtering and sharding. Its clip is read when it runs.
pub struct Case<'a> {
    pub shot: &'a Shot,
    /// Set where the shot is of every clip.
    clip: Option<(ClipId, String)>,
    /// What baselines on disk call the clip, if it has had other names.
    former_names: Vec<String>,
    opened: Result<Arc<Scene>>,
}

/// Where one frame's baseline is, or a clip's motion.
pub struct Place {
    pub proper: PathBuf,
    /// Set if it is still under an earlier name of its clip.
    pub former: Option<PathBuf>,
}

impl Place {
    pub fn stored(&self) -> &Path {
        self.former.as_ref().unwrap_or(&self.proper)
    }

    /// The same, after it may have been written.
    pub fn present(&self) -> &Path {
        self.former.as_ref().filter(|former| former.exists()).unwrap_or(&self.proper)
    }

    pub fn write(&self, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        write(&self.proper)?;
        self.former.iter().try_for_each(|former| std::fs::remove_file(former).in_file(former))
    }
}

/// Loads the models and reads every clip file once. What cannot be opened becomes a broken case.
pub fn cases<'a>(suite: &'a Suite, shots: impl IntoIterator<Item = &'a Shot>, progress: Progress) -> Vec<Case<'a>> {
    let (mut cases, mut models) = (Vec::new(), Models::default().reporting(progress));
    for shot in shots {
        let case = |clip, opened| Case { shot, clip, former_names: Vec::new(), opened };
        let is_every_clip = shot.clip_name().as_deref() == Some(EVERY_CLIP);
        let playback = shot.playback(suite.folder());
        let opening = if is_every_clip { Playback { once: false, speed: None, ..playback } } else { playback };
        let scene = match opening.open(&shot.paths(suite.folder()), &mut models) {
            Ok(opened) => Arc::new(opened.scene),
            Err(error) => {
                cases.push(case(None, Err(error)));
                continue;
            }
        };
        for model in scene.models() {
            model.read_all(progress);
            cases.extend(model.require_every_file().err().map(|error| case(None, Err(error))));
        }
        let listing = scene.actors[0].model.listing();
        match &listing.entries[..] {
            _ if !is_every_clip => cases.push(case(None, Ok(scene))),
            [] => cases.push(case(None, Err(Error::new("the model has no clips")))),
            entries => {
                cases.extend(entries.iter().map(|entry| case(Some((entry.id, entry.name.clone())), Ok(scene.clone()))))
            }
        }
    }
    adopt_renamed(suite, &mut cases);
    cases
}

impl Case<'_> {
    /// What `--filter` is matched against: also the names that the clip had, as a script may use those.
    pub fn titles(&self) -> impl Iterator<Item = String> {
        let titled = |clip: &String| format!("{}/{clip}", self.shot.name);
        let title = self.clip_name().as_ref().map_or_else(|| self.shot.name.clone(), titled);
        [title].into_iter().chain(self.former_names.iter().map(titled))
    }

    pub fn clip_name(&self) -> Option<String> {
        self.clip_of_many().or_else(|| self.shot.clip_name().filter(|name| name != EVERY_CLIP))
    }

    /// What its outcomes are named after.
    pub fn subject(&self) -> String {
        self.clip_name().unwrap_or_else(|| self.shot.name.clone())
    }

    pub fn subject_at(&self, time: f64) -> String {
        format!("{} at {time:.2} s", self.subject())
    }

    pub fn clip_of_many(&self) -> Option<String> {
        self.clip.as_ref().map(|(_, name)| name.clone())
    }

    pub fn file(&self) -> Option<String> {
        self.model()?.label_of(self.clip.as_ref()?.0).map(str::to_owned)
    }

    /// The shot's scene, which for a shot of every clip all its cases share.
    pub fn opened(&self) -> Option<&Scene> {
        self.opened.as_deref().ok()
    }

    pub fn scene(&self, suite: &Suite) -> Result<Scene> {
        let scene = self.opened.as_deref().map_err(Error::clone)?;
        match &self.clip {
            Some((id, _)) => self.shot.playback(suite.folder()).playing_found(scene, &scene.actors[0].model.clip(*id)?),
            None => Ok(scene.clone()),
        }
    }

    /// One for each frame.
    pub fn places(&self, suite: &Suite) -> Vec<Place> {
        let place = |(moment, _): &(String, f64)| self.place(|clip| suite.baseline_path(&self.shot.name, clip, moment));
        self.shot.moments(0.0).iter().map(place).collect()
    }

    /// Only a shot with `frames` is of a whole clip.
    pub fn motion_place(&self, suite: &Suite) -> Option<Place> {
        self.shot.frames.map(|_| self.place(|clip| suite.motion_path(&self.shot.name, clip)))
    }

    fn place(&self, path: impl Fn(Option<&str>) -> PathBuf) -> Place {
        let proper = path(self.clip_of_many().as_deref());
        let former =
            self.former_names.iter().map(|name| path(Some(name))).find(|former| former.exists() && !proper.exists());
        Place { proper, former }
    }

    fn model(&self) -> Option<&Model> {
        Some(&self.opened()?.actors[0].model)
    }
}

/// A stored file that no case uses.
struct Unused {
    path: PathBuf,
    label: Label,
    /// Set for a picture.
    time: Option<f64>,
}

/// Files that rigview did not write are none of them.
fn unused(suite: &Suite, cases: &[Case]) -> Vec<Unused> {
    let places = cases.iter().flat_map(|case| case.places(suite).into_iter().chain(case.motion_place(suite)));
    let models = cases.iter().map(|case| suite.model_path(&case.shot.name));
    let used: HashSet<PathBuf> = places.map(|place| place.stored().into()).chain(models).collect();
    let mut paths: Vec<PathBuf> =
        suite.baseline_folder().read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let labelled = |path: PathBuf| match &*files::extension(&path) {
        "png" => {
            let Record { version, shot, clip, file, time, .. } =
                baseline::read_record(&files::read(&path).ok()?).ok()?;
            Some(Unused { path, label: Label { version, shot, clip, file }, time: Some(time) })
        }
        MOTION_EXTENSION | MODEL_EXTENSION => Some(Unused { label: file::label(&path)?, path, time: None }),
        _ => None,
    };
    paths.into_iter().filter(|path| !used.contains(path)).filter_map(labelled).collect()
}

/// A clip's name changes when another file comes to share it, and release 0.1.0 named clips otherwise.
fn adopt_renamed(suite: &Suite, cases: &mut [Case]) {
    let by_clip: HashMap<(&str, ClipId), usize> = cases
        .iter()
        .enumerate()
        .filter_map(|(index, case)| Some(((case.shot.name.as_str(), case.clip.as_ref()?.0), index)))
        .collect();
    let owner = |record: Label| {
        let of_shot = cases.iter().find(|case| case.shot.name == record.shot && case.clip.is_some())?;
        let id = of_shot.model()?.former_owner(record.clip.as_ref()?, record.file.as_deref())?;
        Some((*by_clip.get(&(record.shot.as_str(), id))?, record.clip?))
    };
    let unused = if by_clip.is_empty() { Vec::new() } else { unused(suite, cases) };
    let adopted: Vec<(usize, String)> = unused.into_iter().filter_map(|unused| owner(unused.label)).collect();
    for (case, name) in adopted {
        if !cases[case].former_names.contains(&name) {
            cases[case].former_names.push(name);
        }
    }
}

/// A baseline that no case uses.
pub struct Stale {
    pub path: PathBuf,
    /// Set if it belongs to a clip that a shot of every clip no longer finds: an export has lost it.
    pub lost_clip: Option<Outcome>,
}

/// `cases` is the whole suite. The baselines of broken shots are never stale.
pub fn stale(suite: &Suite, cases: &[Case]) -> Vec<Stale> {
    let unused = unused(suite, cases);
    let pictured: HashSet<_> =
        unused.iter().filter(|file| file.time.is_some()).map(|file| (&file.label.shot, &file.label.clip)).collect();
    let examine = |Unused { path, label: record, time }: &Unused| {
        let of_shot = || cases.iter().filter(|case| case.shot.name == record.shot);
        let has = |case: &Case, clip: &String| {
            case.clip.as_ref().is_some_and(|(_, name)| name == clip) || case.former_names.contains(clip)
        };
        let is_lost = |clip: &String| {
            (time.is_some() || !pictured.contains(&(&record.shot, &record.clip)))
                && of_shot().any(|case| case.clip.is_some())
                && !of_shot().any(|case| has(case, clip))
        };
        let lost = |clip: String| {
            let cause = "the clip is gone; if that is meant, run `rigview test --update --prune`".to_owned();
            Outcome::new(
                &record.shot,
                time.map_or(clip.clone(), |time| format!("{clip} at {time:.2} s")),
                Verdict::Failed,
                cause,
            )
        };
        of_shot()
            .all(|case| case.opened.is_ok())
            .then(|| Stale { lost_clip: record.clip.clone().filter(is_lost).map(lost), path: path.clone() })
    };
    unused.iter().filter_map(examine).collect()
}
