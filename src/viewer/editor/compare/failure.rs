//! A failed test, as the window is handed it.

use std::path::PathBuf;

use crate::inspect::cases::Case;
use crate::inspect::outcome::{Outcome, Verdict};
use crate::inspect::suite::Suite;
use crate::scene::play::open::Playback;
use crate::viewer::editor::Origin;

/// What the window is opened to compare with.
#[derive(Clone)]
pub enum Against {
    Export(PathBuf),
    Failures(Vec<Failure>),
}

/// A moment of a suite that is unlike its baseline.
#[derive(Clone, Debug)]
pub struct Failure {
    pub title: String,
    pub cause: String,
    pub origin: Origin,
    pub time: f64,
    pub baseline: PathBuf,
}

impl Failure {
    /// `None` if it passed, or has no baseline to show.
    pub fn of(outcome: &Outcome, case: &Case, suite: &Suite) -> Option<Self> {
        let baseline = outcome
            .baseline
            .clone()
            .filter(|path| outcome.verdict == Verdict::Failed && !outcome.is_implied && path.exists())?;
        let playback = Playback { clip: case.clip_name().into_iter().collect(), ..case.shot.playback(suite.folder()) };
        Some(Self {
            title: format!("{}: {}", outcome.shot, outcome.name),
            cause: outcome.cause.clone(),
            origin: Origin { playback, ..Origin::of(case.shot.paths(suite.folder())) },
            time: outcome.time,
            baseline,
        })
    }
}
