//! Blend spaces, and steering a character through one with keys or a gamepad.

mod commands;
mod errands;
mod gaits;
mod spaces;
mod steering;

pub use commands::Drive;
pub use gaits::Gaits;
pub use spaces::SpaceEdit;
pub use steering::{Driving, Stick};
