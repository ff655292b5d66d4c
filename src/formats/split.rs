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
    /// Its loop starts at another phase than its first frame.
    pub is_shifted: bool,
}
