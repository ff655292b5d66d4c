//! Draws each frame of a case, and judges it against its baseline.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::baseline::{self, Baseline, Record};
use super::cases::{Case, Place};
use super::pixels::{Comparison, DEFAULT_MAX_DIFFERING};
use super::suite::Suite;
use crate::error::{Error, Result};
use crate::export::options::PictureOptions;
use crate::export::picture;
use crate::render::{Look, Studio};
use crate::scene::Scene;
use crate::scene::crowd::Crowd;

const DEFAULT_SIZE: [u32; 2] = [320, 320];
const DEFAULT_MAX_TURN: f64 = 0.5;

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
    /// Of its frame.
    pub time: f64,
    pub evidence: Evidence,
    pub took: Duration,
}

impl Outcome {
    pub fn is_failure(&self) -> bool {
        self.verdict <= Verdict::Failed
    }

    pub fn new(shot: &str, name: String, verdict: Verdict, cause: String) -> Self {
        Self {
            shot: shot.into(),
            name,
            verdict,
            cause,
            baseline: None,
            time: 0.0,
            evidence: Evidence::default(),
            took: Duration::ZERO,
        }
    }
}

impl Case<'_> {
    /// One outcome for each frame. With `update`, a baseline that fails is written anew.
    pub fn run(&self, suite: &Suite, studio: &mut Studio, update: bool) -> Vec<Outcome> {
        let what = self.clip_name().unwrap_or_else(|| self.shot.name.clone());
        let broken =
            |name: String, error: Error| Outcome::new(&self.shot.name, name, Verdict::Broken, error.to_string());
        let mut take = match self.scene(suite).and_then(|scene| Take::new(self, scene, suite)) {
            Ok(take) => take,
            Err(error) => return vec![broken(what, error)],
        };
        let moments = self.shot.moments(take.scene.duration());
        let frame = |((_, time), place): ((String, f64), Place)| {
            let (started, name) = (Instant::now(), format!("{what} at {time:.2} s"));
            let outcome = match take.judge(studio, &place, time, update) {
                Ok((verdict, cause, evidence)) => {
                    Outcome { evidence, ..Outcome::new(&self.shot.name, name, verdict, cause) }
                }
                Err(error) => broken(name, error),
            };
            let baseline = place.former.filter(|former| former.exists()).or(Some(place.proper));
            Outcome { baseline, time, took: started.elapsed(), ..outcome }
        };
        moments.into_iter().zip(self.places(suite)).map(frame).collect()
    }
}

/// A case made ready to draw.
struct Take<'a> {
    case: &'a Case<'a>,
    scene: Scene,
    options: PictureOptions,
    crowd: Option<Crowd>,
    look: Look,
}

impl<'a> Take<'a> {
    fn new(case: &'a Case, scene: Scene, suite: &Suite) -> Result<Self> {
        let options = case.shot.picture(suite.folder())?;
        let crowd = options.crowd(&scene, case.shot.clip.is_some())?;
        let end = case.shot.moments(0.0).iter().map(|(_, time)| *time).fold(scene.duration(), f64::max);
        Ok(Self { look: options.look(&scene, crowd.as_ref(), [0.0, end], DEFAULT_SIZE)?, case, scene, options, crowd })
    }

    fn judge(
        &mut self,
        studio: &mut Studio,
        place: &Place,
        time: f64,
        update: bool,
    ) -> Result<(Verdict, String, Evidence)> {
        let path = place.stored();
        let old = match path.exists().then(|| Baseline::read(path)).transpose() {
            Err(error) if update && !error.cause().contains("from a later rigview") => None,
            read => read?,
        };
        let (cause, evidence) = match old {
            Some(old) => match self.compare(studio, &old, time)? {
                Some(failure) => failure,
                None if update && place.former.is_some() => {
                    let record = Record { clip: self.case.clip_of_many(), file: self.case.file(), ..old.record };
                    place.write(&Baseline { record, ..old })?;
                    return Ok((Verdict::Updated, "renamed after its clip".to_owned(), Evidence::default()));
                }
                None => return Ok((Verdict::Passed, String::new(), Evidence::default())),
            },
            None if update => ("new".to_owned(), Evidence::default()),
            None => {
                let new = Some(picture::to_png(&self.shoot(studio, self.look.clone(), time)?.picture, None)?);
                (
                    "there is no baseline; make it with `rigview test --update`".to_owned(),
                    Evidence { new, ..Evidence::default() },
                )
            }
        };
        if update {
            place.write(&self.shoot(studio, self.look.clone(), time)?)?;
        }
        Ok((if update { Verdict::Updated } else { Verdict::Failed }, cause, evidence))
    }

    /// Draws through the baseline's own camera and on its ground, so that no change hides behind reframing.
    fn compare(&mut self, studio: &mut Studio, old: &Baseline, time: f64) -> Result<Option<(String, Evidence)>> {
        let mut look = Look { setting: old.record.setting, ..self.look.clone() };
        if self.options.camera.is_none() && (self.crowd.is_some() || self.scene.spec.camera.is_none()) {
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
            [&old.picture, &new.picture, &comparison.diff].map(|picture| picture::to_png(picture, None).ok());
        Ok(Some((cause, Evidence { old, new, diff })))
    }

    fn shoot(&mut self, studio: &mut Studio, look: Look, time: f64) -> Result<Baseline> {
        studio.draw(&self.scene, self.crowd.as_mut(), time, &look)?;
        let record = Record {
            version: baseline::VERSION,
            shot: self.case.shot.name.clone(),
            clip: self.case.clip_of_many(),
            file: self.case.file(),
            time,
            duration: self.scene.duration(),
            camera: look.camera.into(),
            setting: look.setting,
            actors: baseline::record_actors(&self.scene, &studio.frame),
        };
        Ok(Baseline { record, picture: studio.read()? })
    }
}
