//! A clip in, a clip out: work that is done once, ahead of playing. Knows nothing of files or scenes.

pub mod avatar;
pub mod bake;
mod branches;
pub mod cleanup;
pub mod edit;
pub mod gait;
#[cfg(feature = "app")]
pub mod handover;
pub mod humanoid;
mod median;
pub mod plan;
pub mod posture;
#[cfg(feature = "app")]
pub mod reduce;
pub mod retarget;
pub mod seams;
pub mod spline;
pub mod standing;
mod stray;
#[cfg(feature = "app")]
pub mod swing;
pub mod weights;
