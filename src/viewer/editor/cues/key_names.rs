//! Keyboard keys as a scene file names them.

use egui::Key;

use crate::error::Result;
use crate::scene::file::SceneSpec;
use crate::text;

/// In any letter case.
pub fn named(name: &str) -> Option<Key> {
    Key::from_name(name).or_else(|| Key::ALL.iter().copied().find(|key| key.name().eq_ignore_ascii_case(name)))
}

pub fn check(spec: &SceneSpec) -> Result<()> {
    match spec.keys().find(|name| named(name).is_none()) {
        Some(name) => Err(text::unknown("keyboard key", name, Key::ALL.iter().map(|key| key.name()))),
        None => Ok(()),
    }
}
