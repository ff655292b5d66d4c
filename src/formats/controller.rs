//! The files that say how an engine plays a model: Unity's controllers and Godot's scenes.

use std::path::Path;

use super::graph::Graph;
use super::{Reading, godot, unity};
use crate::error::Result;

/// Thousands of clip files may be named, so only the name is looked at.
pub fn is_a_controller(path: &Path) -> bool {
    (unity::controller::is_one("", path) || godot::is_a_scene(path)) && !path.is_dir()
}

/// Reads `reading.path`. The files that it refers to are sought in the project of `near`.
pub fn read_controller(near: &Path, reading: &mut Reading) -> Result<Graph> {
    if godot::is_a_scene(near) { godot::read_tree(near, reading) } else { unity::controller::read(near, reading) }
}
