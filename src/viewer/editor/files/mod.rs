//! Opening, adding, reloading and saving files.

mod add;
mod commands;
pub mod open;
pub mod reload;
mod suite;

pub use commands::{Effect, File, Filing, Prompt, Purpose, scene_path};
