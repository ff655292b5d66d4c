//! What came of one comparison in a suite.

use std::path::PathBuf;
use std::time::Duration;

use image::RgbaImage;

use crate::error::Error;
use crate::export::picture;

/// The cause of an update that is not worth a line.
pub const NEW: &str = "new";
pub const RENAMED: &str = "renamed after its clip";
pub const NO_BASELINE: &str = "there is no baseline; make it with `rigview test --update`";
/// How the cause starts where only pixels differ.
pub const POSE_EQUAL: &str = "pose equal, ";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Broken,
    Failed,
    Updated,
    Passed,
    /// There is no stored motion or model to compare with.
    Unguarded,
}

/// PNG files.
#[derive(Default)]
pub struct Evidence {
    pub old: Option<Vec<u8>>,
    pub new: Option<Vec<u8>>,
    pub diff: Option<Vec<u8>>,
}

impl Evidence {
    /// The old picture, the new one and their difference.
    pub fn of(pictures: [&RgbaImage; 3]) -> Self {
        let [old, new, diff] = pictures.map(|picture| picture::to_png(picture, None).ok());
        Self { old, new, diff }
    }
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
    /// It is neither listed nor counted, as the frames beside it say the same.
    pub is_implied: bool,
}

impl Outcome {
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
            is_implied: verdict == Verdict::Unguarded,
        }
    }

    pub fn broken(shot: &str, name: String, error: &Error) -> Self {
        Self::new(shot, name, Verdict::Broken, error.to_string())
    }

    pub fn is_failure(&self) -> bool {
        self.verdict <= Verdict::Failed
    }

    /// Whether the console should have a line for it.
    pub fn is_news(&self) -> bool {
        self.verdict < Verdict::Passed && self.cause != NEW && !self.is_implied
    }
}
