//! Runs the cases of a shot, with pictures or without, and says each fault once.

use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;

use super::baseline;
use super::cases::{Case, Place};
use super::outcome::{Evidence, NEW, NO_BASELINE, Outcome, POSE_EQUAL, RENAMED, Verdict};
use super::painter::Painter;
use super::pixels::DEFAULT_MAX_DIFFERING;
use super::suite::Suite;
use super::take::Take;
use crate::error::{Locate, Result};
use crate::formats::files;
use crate::scene::Scene;

/// Hears of each case's outcomes as they come, and last of the model's, which has no case.
pub type Listener<'a> = &'a mut dyn FnMut(Option<&Case>, Vec<Outcome>) -> Result<()>;

/// `cases` are of one shot. With `update`, what fails is written anew.
pub fn with_pictures(
    suite: &Suite,
    cases: &[&Case],
    painter: &mut Painter,
    update: bool,
    hear: Listener,
) -> Result<()> {
    let mut model = cases.iter().find_map(|case| case.judge_model(suite, update));
    // A shot that lets more pixels differ has asked for its looks to be judged loosely.
    let is_loose = cases.iter().any(|case| case.shot.max_differing > Some(DEFAULT_MAX_DIFFERING));
    model.iter_mut().for_each(|model| {
        model.is_implied |= model.verdict == Verdict::Passed || (is_loose && model.verdict == Verdict::Failed)
    });
    for case in cases {
        let mut outcomes = case.with_scene(suite, |scene| case.pictured(suite, scene, painter, update));
        if let Some(model) = &mut model {
            outcomes.iter_mut().for_each(|frame| fold_into(frame, model));
        }
        hear(Some(case), outcomes)?;
    }
    hear(None, model.into_iter().collect())
}

/// The same with no adapter.
pub fn without_pictures(suite: &Suite, cases: &[&Case], update: bool, hear: Listener) -> Result<()> {
    let of_case = |case: &&Case| case.with_scene(suite, |scene| Ok(case.unpictured(suite, scene, update)));
    let (model, all) = rayon::join(
        || cases.iter().find_map(|case| case.judge_model(suite, update)),
        || cases.par_iter().map(of_case).collect::<Vec<_>>(),
    );
    cases.iter().zip(all).try_for_each(|(case, outcomes)| hear(Some(case), outcomes))?;
    hear(None, model.into_iter().collect())
}

/// A change of the model is the reason why a frame's pixels differ, and no failure of its own then.
fn fold_into(frame: &mut Outcome, model: &mut Outcome) {
    if frame.verdict != model.verdict || model.verdict == Verdict::Broken || frame.is_implied {
        return;
    }
    if frame.cause.starts_with(POSE_EQUAL) && model.cause != NEW {
        let pixels = frame.cause.split(';').next().unwrap_or_default();
        frame.cause = format!("{pixels}; {}", model.cause);
    }
    model.is_implied |=
        model.cause == NEW || frame.cause.ends_with(&model.cause) || model.cause.ends_with(&frame.cause);
}

impl Case<'_> {
    fn with_scene(&self, suite: &Suite, run: impl FnOnce(&Scene) -> Result<Vec<Outcome>>) -> Vec<Outcome> {
        let ran = self.scene(suite).and_then(|scene| run(&scene));
        ran.unwrap_or_else(|error| vec![Outcome::broken(&self.shot.name, self.subject(), &error)])
    }

    fn pictured(&self, suite: &Suite, scene: &Scene, painter: &mut Painter, update: bool) -> Result<Vec<Outcome>> {
        let mut take = Take::new(self, scene, suite, painter)?;
        let mut outcomes = self.frames(suite, scene, |place, time| take.judge(place, time, update));
        let changed = || outcomes.iter().filter(|frame| frame.verdict < Verdict::Passed);
        let of_pose = |frame: &&Outcome| {
            !frame.cause.starts_with(POSE_EQUAL) && ![NEW, RENAMED, NO_BASELINE].contains(&&*frame.cause)
        };
        let pictured: Vec<f64> = changed().filter(of_pose).map(|frame| frame.time).collect();
        if let Some((mut motion, old_pose)) = self.judge_motion(suite, scene, &pictured, update) {
            let says_the_same = |frame: &Outcome| match old_pose {
                Some(_) => frame.time == motion.time && pictured.contains(&frame.time),
                None => frame.cause == motion.cause || (motion.cause == NEW && frame.verdict == Verdict::Updated),
            };
            motion.is_implied |= motion.verdict == Verdict::Passed || changed().any(says_the_same);
            if let Some(old_pose) = old_pose.filter(|_| !motion.is_implied) {
                motion.evidence = take.evidence_of(&old_pose, motion.time)?;
            }
            outcomes.push(motion);
        }
        Ok(outcomes)
    }

    /// Where no motion is stored, the poses in the baselines stand in for it.
    fn unpictured(&self, suite: &Suite, scene: &Scene, update: bool) -> Vec<Outcome> {
        let motion = self.judge_motion(suite, scene, &[], update).map(|(motion, _)| motion);
        let of_pose = |place: &Place, time: f64| {
            let read = |path: &Path| baseline::read_record(&files::read(path)?).in_file(path);
            let cause = match baseline::stored(place.stored(), false, read)? {
                Some(old) => old.pose_change(scene, &self.shot.frame(scene, time), self.shot.max_turn()),
                None => Some(NO_BASELINE.to_owned()),
            };
            Ok((
                if cause.is_some() { Verdict::Failed } else { Verdict::Passed },
                cause.unwrap_or_default(),
                Evidence::default(),
            ))
        };
        let is_guarded = motion.as_ref().is_some_and(|motion| motion.verdict != Verdict::Unguarded);
        let frames = if is_guarded { Vec::new() } else { self.frames(suite, scene, of_pose) };
        frames.into_iter().chain(motion).collect()
    }

    fn frames(
        &self,
        suite: &Suite,
        scene: &Scene,
        mut judge: impl FnMut(&Place, f64) -> Result<(Verdict, String, Evidence)>,
    ) -> Vec<Outcome> {
        let frame = |((_, time), place): ((String, f64), Place)| {
            let (started, mut evidence) = (Instant::now(), Evidence::default());
            let mut judge = |place: &Place, time: f64| scene.require_reach(time).and_then(|()| judge(place, time));
            let judged = judge(&place, time).map(|(verdict, cause, shown)| {
                evidence = shown;
                (verdict, cause)
            });
            Outcome { time, evidence, ..self.outcome(self.subject_at(time), judged, place.present(), started) }
        };
        self.shot.moments(scene.duration()).into_iter().zip(self.places(suite)).map(frame).collect()
    }
}
