//! Regression suites, checks and diffs. Knows nothing of the window.

pub mod baseline;
pub mod cases;
pub mod changes;
pub mod check;
pub mod diff;
pub mod guard;
mod guarding;
pub mod junit;
pub mod outcome;
pub mod painter;
pub mod pixels;
pub mod pose;
pub mod report;
pub mod run;
pub mod shot;
mod story;
pub mod suite;
mod take;
