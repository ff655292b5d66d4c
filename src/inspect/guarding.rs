//! Judges a case's whole motion, and a shot's model, against what is stored of them.

use std::path::Path;
use std::time::Instant;

use super::baseline;
use super::cases::Case;
use super::guard::file::{self, Label};
use super::guard::{ModelPrint, Motion};
use super::outcome::{NEW, Outcome, RENAMED, Verdict};
use super::pose::ActorRecord;
use super::suite::Suite;
use crate::error::Result;
use crate::scene::Scene;

impl Case<'_> {
    /// `None` for a shot of single times. A difference comes with the old pose at its time, which is one of `pictured` if
    /// that shows it as plainly.
    pub(super) fn judge_motion(
        &self,
        suite: &Suite,
        scene: &Scene,
        pictured: &[f64],
        update: bool,
    ) -> Option<(Outcome, Option<Vec<ActorRecord>>)> {
        let (place, degrees, started) = (self.motion_place(suite)?, self.shot.max_turn(), Instant::now());
        let (mut time, mut old_pose) = (None, None);
        let mut judge = || -> Result<(Verdict, String)> {
            let old = baseline::stored(place.stored(), update, |path| file::read(path, Motion::from_bytes))?;
            let found = old.as_ref().and_then(|old| old.difference(scene, degrees, pictured));
            time = found.as_ref().and_then(|found| found.time);
            old_pose = old.as_ref().zip(time).map(|(old, time)| old.pose_at(time));
            let cause = match (found, old) {
                (Some(found), _) if !update => return Ok((Verdict::Failed, found.cause)),
                (None, None) if !update => return Ok((Verdict::Unguarded, String::new())),
                (Some(found), _) => found.cause,
                (None, Some(_)) if update && place.former.is_some() => RENAMED.to_owned(),
                (None, Some(old)) if !(update && old.is_too_rough_for(degrees)) => {
                    return Ok((Verdict::Passed, String::new()));
                }
                (None, _) => NEW.to_owned(),
            };
            let label = Label { clip: self.clip_of_many(), file: self.file(), ..self.label() };
            place.write(|path| file::write(path, &label, &Motion::of(scene, degrees).to_bytes()?))?;
            Ok((Verdict::Updated, cause))
        };
        let judged = judge();
        let outcome = self.outcome(
            time.map_or_else(|| self.subject(), |time| self.subject_at(time)),
            judged,
            place.present(),
            started,
        );
        Some((Outcome { time: time.unwrap_or(0.0), ..outcome }, old_pose))
    }

    /// For the whole shot. `None` if its files did not open.
    pub(super) fn judge_model(&self, suite: &Suite, update: bool) -> Option<Outcome> {
        let (scene, path, started) = (self.opened()?, suite.model_path(&self.shot.name), Instant::now());
        let judge = || -> Result<(Verdict, String)> {
            let old = baseline::stored(&path, update, |path| file::read(path, ModelPrint::from_bytes))?;
            let cause = match old.map(|old| old.difference(scene, self.shot.max_turn())) {
                Some(None) => return Ok((Verdict::Passed, String::new())),
                Some(Some(cause)) if !update => return Ok((Verdict::Failed, cause)),
                None if !update => return Ok((Verdict::Unguarded, String::new())),
                Some(Some(cause)) => cause,
                None => NEW.to_owned(),
            };
            file::write(&path, &self.label(), &ModelPrint::of(scene, true).to_bytes()?)?;
            Ok((Verdict::Updated, cause))
        };
        Some(Outcome { baseline: None, ..self.outcome("the model".into(), judge(), &path, started) })
    }

    fn label(&self) -> Label {
        Label { version: file::VERSION, shot: self.shot.name.clone(), clip: None, file: None }
    }

    pub(super) fn outcome(
        &self,
        name: String,
        judged: Result<(Verdict, String)>,
        path: &Path,
        started: Instant,
    ) -> Outcome {
        let outcome = match judged {
            Ok((verdict, cause)) => Outcome::new(&self.shot.name, name, verdict, cause),
            Err(error) => Outcome::broken(&self.shot.name, name, &error),
        };
        Outcome { baseline: Some(path.into()), took: started.elapsed(), ..outcome }
    }
}
