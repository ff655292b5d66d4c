//! Takes: which cues are kept, recording them, and editing their plays.

mod commands;
mod plays;
mod tries;

pub use commands::{Take, Taking};
pub use tries::{as_shown, has_tries, is_a_take, kept, mark_as_tried, without_tries};
