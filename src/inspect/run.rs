//! Runs a suite: one device, each model loaded once.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::baseline::{self, Baseline, Record};
use super::pixels::{Comparison, DEFAULT_MAX_DIFFERING};
use super::shot::{EVERY_CLIP, Shot};
use super::suite::Suite;
use crate::error::{Error, Result};
use crate::export::options::PictureOptions;
use crate::export::picture;
use crate::formats::files;
use crate::render::{Look, Studio};
use crate::scene::crowd::Crowd;
use crate::scene::{Models, Playback, Scene};

const DEFAULT_SIZE: [u32; 2] = [320, 320];
const DEFAULT_MAX_TURN: f64 = 0.5;

/// One shot of one clip: the unit of filtering and sharding.
pub struct Case<'a> {
    pub shot: &'a Shot,
    /// Set where the shot is of every clip.
    pub clip: Option<String>,
    subject: Result<Scene>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Broken,
    Failed,
    Updated,
    Passed,
}

/// PNG files.
#[derive(Default)]
pub struct Evidence {
    pub old: Option<Vec<u8>>,
    pub new: Option<Vec<u8>>,
    pub diff: Option<Vec<u8>>,
}

pub struct Outcome {
    pub shot: String,
    /// "Run at 0.40 s"
    pub name: String,
    pub verdict: Verdict,
    pub cause: String,
    pub baseline: Option<PathBuf>,
    pub evidence: Evidence,
    pub took: Duration,
}

impl Outcome {
    pub fn is_failure(&self) -> bool {
        self.verdict <= Verdict::Failed
    }

    fn new(shot: &str, name: String, verdict: Verdict, cause: String) -> Self {
        Self {
            shot: shot.into(),
            name,
            verdict,
            cause,
            baseline: None,
            evidence: Evidence::default(),
            took: Duration::ZERO,
        }
    }
}

/// Loads the models. A shot that cannot be opened becomes one broken case.
pub fn cases<'a>(suite: &'a Suite, shots: impl IntoIterator<Item = &'a Shot>, models: &mut Models) -> Vec<Case<'a>> {
    let mut cases = Vec::new();
    for shot in shots {
        let playback = shot.playback(suite.folder());
        let (is_every_clip, paths) = (shot.clip_name().as_deref() == Some(EVERY_CLIP), shot.paths(suite.folder()));
        let opening = Playback {
            once: playback.once && !is_every_clip,
            speed: playback.speed.filter(|_| !is_every_clip),
            ..playback.clone()
        };
        match opening.open(&paths, models) {
            Ok(opened) if is_every_clip && opened.scene.actors[0].model.clips.is_empty() => {
                cases.push(Case { shot, clip: None, subject: Err(Error::new("the model has no clips")) });
            }
            Ok(opened) if is_every_clip => {
                let clips = opened.scene.actors[0].model.clip_names().enumerate();
                cases.extend(clips.map(|(index, name)| Case {
                    shot,
                    clip: Some(name.into()),
                    subject: playback.playing(&opened.scene, index),
                }));
            }
            opened => cases.push(Case { shot, clip: None, subject: opened.map(|opened| opened.scene) }),
        }
    }
    cases
}

impl Case<'_> {
    /// What `--filter` is matched against.
    pub fn title(&self) -> String {
        self.clip
            .clone()
            .or_else(|| self.shot.clip_name())
            .map_or_else(|| self.shot.name.clone(), |clip| format!("{}/{clip}", self.shot.name))
    }

    pub fn scene(&self) -> Option<&Scene> {
        self.subject.as_ref().ok()
    }

    fn baseline_paths(&self, suite: &Suite) -> Vec<PathBuf> {
        self.shot
            .moments(0.0)
            .iter()
            .map(|(moment, _)| suite.baseline_path(&self.shot.name, self.clip.as_deref(), moment))
            .collect()
    }

    /// One outcome for each frame. With `update`, a baseline that fails is written anew.
    pub fn run(&self, suite: &Suite, studio: &mut Studio, update: bool) -> Vec<Outcome> {
        let what = self.clip.clone().or_else(|| self.shot.clip_name()).unwrap_or_else(|| self.shot.name.clone());
        let broken =
            |name: String, error: Error| Outcome::new(&self.shot.name, name, Verdict::Broken, error.to_string());
        let mut take = match self.subject.as_ref().map_err(Error::clone).and_then(|scene| Take::new(self, scene)) {
            Ok(take) => take,
            Err(error) => return vec![broken(what, error)],
        };
        let frame = |((_, time), path): ((String, f64), PathBuf)| {
            let (started, name) = (Instant::now(), format!("{what} at {time:.2} s"));
            let outcome = match take.judge(studio, &path, time, update) {
                Ok((verdict, cause, evidence)) => {
                    Outcome { evidence, ..Outcome::new(&self.shot.name, name, verdict, cause) }
                }
                Err(error) => broken(name, error),
            };
            Outcome { baseline: Some(path), took: started.elapsed(), ..outcome }
        };
        self.shot
            .moments(self.scene().map_or(0.0, Scene::duration))
            .into_iter()
            .zip(self.baseline_paths(suite))
            .map(frame)
            .collect()
    }
}

/// A case made ready to draw.
struct Take<'a> {
    case: &'a Case<'a>,
    scene: &'a Scene,
    options: PictureOptions,
    crowd: Option<Crowd>,
    look: Look,
}

impl<'a> Take<'a> {
    fn new(case: &'a Case, scene: &'a Scene) -> Result<Self> {
        let options = case.shot.picture()?;
        let crowd = options.crowd(scene, case.shot.clip.is_some())?;
        let end = case.shot.moments(0.0).iter().map(|(_, time)| *time).fold(scene.duration(), f64::max);
        Ok(Self { look: options.look(scene, crowd.as_ref(), [0.0, end], DEFAULT_SIZE)?, case, scene, options, crowd })
    }

    fn judge(
        &mut self,
        studio: &mut Studio,
        path: &Path,
        time: f64,
        update: bool,
    ) -> Result<(Verdict, String, Evidence)> {
        let old = match path.exists().then(|| Baseline::read(path)).transpose() {
            Err(error) if update && !error.to_string().contains("from a later rigview") => None,
            read => read?,
        };
        let (cause, evidence) = match old {
            Some(old) => match self.compare(studio, &old, time)? {
                Some(failure) => failure,
                None => return Ok((Verdict::Passed, String::new(), Evidence::default())),
            },
            None if update => ("new".to_owned(), Evidence::default()),
            None => {
                let new = Some(picture::to_png(&self.shoot(studio, self.look.clone(), time)?.picture)?);
                (
                    "there is no baseline; make it with `rigview test --update`".to_owned(),
                    Evidence { new, ..Evidence::default() },
                )
            }
        };
        if update {
            self.shoot(studio, self.look.clone(), time)?.write(path)?;
        }
        Ok((if update { Verdict::Updated } else { Verdict::Failed }, cause, evidence))
    }

    /// Draws through the baseline's own camera and on its ground, so that no change hides behind reframing.
    fn compare(&mut self, studio: &mut Studio, old: &Baseline, time: f64) -> Result<Option<(String, Evidence)>> {
        let mut look = Look { setting: old.record.setting, ..self.look.clone() };
        if self.options.camera.is_none() && self.scene.spec.camera.is_none() {
            look.camera = crate::render::Camera {
                fov: look.camera.fov,
                orthographic: look.camera.orthographic,
                ..old.record.camera.into()
            };
        }
        let (new, shot) = (self.shoot(studio, look, time)?, self.case.shot);
        let comparison = Comparison::new(&old.picture, &new.picture);
        let pose = old.record.pose_change(&new.record, &studio.frame, shot.max_turn.unwrap_or(DEFAULT_MAX_TURN) as f32);
        let pixels = comparison
            .mismatch(shot.max_differing.unwrap_or(DEFAULT_MAX_DIFFERING))
            .map(|mismatch| format!("pose equal, {mismatch}"));
        let Some(cause) = pose.or(pixels) else { return Ok(None) };
        let [old, new, diff] =
            [&old.picture, &new.picture, &comparison.diff].map(|picture| picture::to_png(picture).ok());
        Ok(Some((cause, Evidence { old, new, diff })))
    }

    fn shoot(&mut self, studio: &mut Studio, look: Look, time: f64) -> Result<Baseline> {
        studio.draw(self.scene, self.crowd.as_mut(), time, &look)?;
        let record = Record {
            version: baseline::VERSION,
            shot: self.case.shot.name.clone(),
            clip: self.case.clip.clone(),
            time,
            duration: self.scene.duration(),
            camera: look.camera.into(),
            setting: look.setting,
            actors: baseline::record_actors(self.scene, &studio.frame),
        };
        Ok(Baseline { record, picture: studio.read()? })
    }
}

/// A baseline that no case uses.
pub struct Stale {
    pub path: PathBuf,
    /// Set if it belongs to a clip that a shot of every clip no longer finds: an export has lost it.
    pub lost_clip: Option<Outcome>,
}

/// `cases` is the whole suite. Files that rigview did not write, and those of broken shots, are never stale.
pub fn stale(suite: &Suite, cases: &[Case]) -> Vec<Stale> {
    let used: HashSet<PathBuf> = cases.iter().flat_map(|case| case.baseline_paths(suite)).collect();
    let mut paths: Vec<PathBuf> =
        suite.baseline_folder().read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let examine = |path: PathBuf| {
        let record = baseline::read_record(&files::read(&path).ok()?).ok()?;
        let of_shot = || cases.iter().filter(|case| case.shot.name == record.shot);
        let is_lost = |clip: &String| {
            of_shot().any(|case| case.clip.is_some()) && of_shot().all(|case| case.clip.as_ref() != Some(clip))
        };
        let lost = |clip: String| {
            let cause = "the clip is gone; if that is meant, run `rigview test --update --prune`".to_owned();
            Outcome::new(&record.shot, format!("{clip} at {:.2} s", record.time), Verdict::Failed, cause)
        };
        of_shot()
            .all(|case| case.subject.is_ok())
            .then(|| Stale { lost_clip: record.clip.clone().filter(is_lost).map(lost), path })
    };
    paths
        .into_iter()
        .filter(|path| files::extension(path) == "png" && !used.contains(path))
        .filter_map(examine)
        .collect()
}
