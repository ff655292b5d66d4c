//! A clip that an engine's import settings cut from a file's take.

use crate::animation::Event;

#[derive(Clone, Debug)]
pub struct Split {
    pub name: String,
    pub take: String,
    /// The first and the last, at the file's rate and from the file's time 0.
    pub frames: [f64; 2],
    /// Their times are fractions of the clip.
    pub events: Vec<Event>,
    pub loops: bool,
    pub closes_loop: bool,
    pub is_mirrored: bool,
    /// Its travel over the ground stays in its pose.
    pub keeps_its_travel: bool,
    /// Its settings that are not applied, in words that its name completes.
    pub skipped: Vec<&'static str>,
}
