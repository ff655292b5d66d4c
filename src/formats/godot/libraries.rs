//! The animation libraries of a scene's player, which replace the model's clips or add to them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::animation;
use super::import::Import;
use super::resources::{BINARY, Resource};
use super::scene::Scene;
use crate::error::{Error, Result};
use crate::formats::omissions::Omissions;
use crate::formats::{Contents, Reading, WarningKind, files};

/// It holds what properties are when nothing plays.
const RESET: &str = "RESET";

pub enum Library {
    /// Each clip by its name, or why it cannot be read.
    Text(Vec<(String, Result<Resource>)>),
    /// A model's file that is imported for its clips.
    Imported(PathBuf),
    Unread(Error),
}

/// By their names. That of the model's own clips has none.
pub fn read(scene: &mut Scene, reading: &mut Reading) -> BTreeMap<String, Library> {
    let mut libraries = BTreeMap::new();
    for owner in scene.player().map(|player| player.sections.clone()).unwrap_or_default() {
        let in_one_table = owner["libraries"].entries().iter().map(|(name, reference)| (name.as_str(), reference));
        for (name, reference) in in_one_table.chain(owner.between("libraries/", "")) {
            let is_imported = |file: &PathBuf| !["tres", "res"].contains(&&*files::extension(file));
            let imported = scene.resources.file_of(&owner.file, reference).filter(is_imported);
            let library = imported.map(Library::Imported).unwrap_or_else(|| {
                scene.resources.follow(&owner, reference, reading).map_or_else(Library::Unread, |library| {
                    let clips = library["_data"].entries().iter();
                    Library::Text(
                        clips
                            .map(|(name, clip)| (name.clone(), scene.resources.follow(&library, clip, reading)))
                            .collect(),
                    )
                })
            });
            libraries.insert(name.to_owned(), library);
        }
    }
    libraries
}

/// A clip that cannot be read leaves the model's own of that name in its place.
pub fn add_clips(scene: &mut Scene, import: &Import, model: &mut Contents, reading: &mut Reading) -> Result<()> {
    let (mut omissions, mut added) = (Omissions::default(), Vec::new());
    for (library, clips) in read(scene, reading) {
        let clips = match clips {
            Library::Text(clips) => clips,
            Library::Imported(_) => continue,
            Library::Unread(error) => {
                warn_of_unread(&error, reading);
                continue;
            }
        };
        let is_readable = |clip: &Resource| !import.is_retargeted() || !animation::moves_anything(clip);
        let is_replaced = |own: &str| {
            let rival = clips.iter().find(|(name, _)| name == own);
            library.is_empty() && rival.is_none_or(|(_, clip)| clip.as_ref().is_ok_and(is_readable))
        };
        model.clips.retain(|own| !is_replaced(&own.name));
        for (name, clip) in &clips {
            let name = if library.is_empty() { name.clone() } else { format!("{library}/{name}") };
            match clip {
                Err(error) => warn_of_unread(error, reading),
                Ok(clip) if !is_readable(clip) => omissions.note("the scene's clips for a retargeted skeleton", &name),
                Ok(clip) => {
                    let target = animation::Target { figure: &model.figure, scale: import.scale_of_keys() };
                    added.push(clip.locate(animation::read(clip, &name, target, &mut omissions, reading))?);
                }
            }
        }
    }
    let rest = |channel| model.figure.skeleton.rest_value(channel);
    for reset in added.extract_if(.., |clip| clip.name == RESET) {
        let is_off = reset.tracks().any(|track| {
            let (key, rest) = (track.key(0), rest(track.channel));
            !(key.abs_diff_eq(rest, 1e-3) || (track.channel.is_rotation() && key.abs_diff_eq(-rest, 1e-3)))
        });
        omissions.note_if(is_off, "the pose that clips blend from, for the rest pose, in", RESET);
    }
    model.clips.append(&mut added);
    omissions.warn(reading);
    Ok(())
}

fn warn_of_unread(error: &Error, reading: &mut Reading) {
    let name = error.file().map(files::name).unwrap_or_default();
    let kind = if error.cause() == BINARY { WarningKind::Skipped } else { WarningKind::MissingClip };
    reading.warn_about(&name, kind, format!("{name} adds no clips: {}", error.cause()));
}
