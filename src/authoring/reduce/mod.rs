//! Drops keys for as long as no vertex and no node moves further than a given distance.

mod gauge;
mod packing;
pub mod quantise;
mod resting;
mod track;

use crate::animation::Clip;
use crate::model::Figure;
pub use gauge::Gauge;
pub use packing::{Steps, pack};
pub use resting::{resting_channels, without_channels};
use track::simplify;

pub struct Reduced {
    pub clip: Clip,
    /// The furthest that a node or a vertex can have moved, in world units.
    pub error: f32,
}

/// What each track may take of the error. Errors add up along a chain, but seldom all at once: start loose and tighten
/// until it holds.
fn shares(allowed_error: f32) -> impl Iterator<Item = f32> {
    (0..24).map(move |attempt| allowed_error * 0.7_f32.powi(attempt))
}

/// The error is measured at every key of `clip` and half way between its keys.
pub fn reduce(figure: &Figure, clip: &Clip, allowed_error: f32) -> Reduced {
    let (gauge, times) = (Gauge::new(figure), Gauge::times(clip));
    let attempt = |share: f32| {
        let reduced = clip.with_tracks(clip.tracks().map(|track| simplify(&track, share / gauge.reach(&track))));
        Some(Reduced { error: gauge.error(clip, &reduced, &times, allowed_error)?, clip: reduced })
    };
    shares(allowed_error).find_map(attempt).unwrap_or_else(|| Reduced { clip: clip.clone(), error: 0.0 })
}
