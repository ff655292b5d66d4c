//! Keyboard keys and gamepad buttons as a scene file names them.

use egui::Key;

use crate::error::Result;
use crate::scene::file::SceneSpec;
use crate::text;

pub const BUTTONS: [&str; 8] =
    ["South", "East", "West", "North", "LeftBumper", "RightBumper", "LeftTrigger", "RightTrigger"];
pub const FACE_BUTTONS: usize = 4;

/// In any letter case.
pub fn named(name: &str) -> Option<Key> {
    Key::from_name(name).or_else(|| Key::ALL.iter().copied().find(|key| key.name().eq_ignore_ascii_case(name)))
}

pub fn check(spec: &SceneSpec) -> Result<()> {
    let mut buttons = spec.actors.iter().flat_map(|actor| &actor.actions).filter_map(|action| action.button.as_ref());
    if let Some(name) = buttons.find(|name| !BUTTONS.iter().any(|known| known.eq_ignore_ascii_case(name))) {
        return Err(text::unknown("gamepad button", name, BUTTONS));
    }
    match spec.keys().find(|name| named(name).is_none()) {
        Some(name) => Err(text::unknown("keyboard key", name, Key::ALL.iter().map(|key| key.name()))),
        None => Ok(()),
    }
}
