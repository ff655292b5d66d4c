//! What the window and the commands ask of a scene that plays.

mod bounds;
pub mod footing;
mod heading;
mod nodes;
mod playing;
pub mod record;
mod sources;
pub mod trace;
