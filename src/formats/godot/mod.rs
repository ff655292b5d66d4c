//! The text files of a Godot 4 project: a scene's model, clips and `AnimationTree`, and the `.import` beside a model.

mod animation;
mod import;
mod libraries;
mod names;
mod resources;
mod scene;
mod text;
mod tree;

pub use import::{Import, settings_of};
pub use libraries::add_clips;
pub use names::means;
pub use resources::{BINARY, is_binary};
pub use scene::{Scene, is_a_scene};
pub use tree::read as read_tree;
