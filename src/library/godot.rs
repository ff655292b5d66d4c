//! Reads a model as its Godot project has it: with the clips that its `.import` and a scene give it.

use std::path::Path;

use crate::error::{Locate, Result};
use crate::formats::godot::{self, Import, Scene};
use crate::formats::{self, Contents, Reading, files};

/// `None` if it has no settings.
pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Option<Contents>> {
    reading.files.push(godot::settings_of(&reading.path));
    let import = Import::beside(&reading.path, &mut reading.budget)?;
    import.map(|import| imported(bytes, &import, reading)).transpose()
}

fn imported(bytes: &[u8], import: &Import, reading: &mut Reading) -> Result<Contents> {
    let Contents { figure, clips } = formats::read(bytes, reading)?;
    if !reading.clips_only {
        import.warn_of_scale(reading);
    }
    Ok(Contents { figure, clips: import.clips(clips, reading)? })
}

/// `reading.path` is the scene itself, or a model that stands in for the one that it instances.
pub fn read_with_scene(path: &Path, reading: &mut Reading) -> Result<Contents> {
    let given = std::mem::replace(&mut reading.path, path.into());
    let mut scene = Scene::read(path, reading).in_file(path)?;
    let model = if godot::is_a_scene(&given) { scene.model().in_file(path)?.to_owned() } else { given.clone() };
    reading.files.extend([model.clone(), godot::settings_of(&model)]);
    reading.path.clone_from(&model);
    let import = Import::beside(&model, &mut reading.budget)?.unwrap_or_default();
    let mut contents = imported(&files::read(&model)?, &import, reading).in_file(&model)?;
    reading.path = path.into();
    scene.warn(reading);
    godot::add_clips(&mut scene, &import, &mut contents, reading).in_file(path)?;
    reading.path = given;
    Ok(contents)
}
