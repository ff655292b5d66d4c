//! Reads a file as its project has it. Unity's `.meta` gives it clips, a body map and materials.

use std::collections::BTreeSet;
use std::path::Path;

use super::godot;
use crate::animation::Clip;
use crate::animation::root_motion::Ground;
use crate::authoring::edit::{self, Mirror};
use crate::authoring::standing::Body;
use crate::error::Result;
use crate::formats::limits::Budget;
use crate::formats::unity::{self, Import};
use crate::formats::{self, Contents, Format, Reading, Split, WarningKind};
use crate::model::{Figure, RoleSource};

/// Whether the project's settings would change how this file plays.
pub fn has_settings(file: &Path) -> bool {
    !matches!(Import::beside(file, &mut Budget::default()), Ok(None)) || formats::godot::settings_of(file).exists()
}

pub fn is_generic(file: &Path) -> bool {
    matches!(Import::beside(file, &mut Budget::default()), Ok(Some(import)) if import.is_generic)
}

/// The names of its clips, if its settings give them.
pub fn peek(file: &Path) -> Option<Vec<String>> {
    let splits = Import::beside(file, &mut Budget::default()).ok()??.splits?;
    (formats::sniff(file).ok()? == Format::Fbx).then(|| splits.into_iter().map(|split| split.name).collect())
}

/// `None` if it has no settings.
pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Option<Contents>> {
    reading.files.push(unity::meta_of(&reading.path));
    let Some(import) = Import::beside(&reading.path, &mut reading.budget)? else { return godot::read(bytes, reading) };
    let is_fbx = formats::detect(bytes, &reading.path)? == Format::Fbx;
    let (splits, ignored) = if is_fbx { (import.splits.clone(), None) } else { (None, import.splits.as_ref()) };
    reading.splits.clone_from(&splits);
    reading.shows_everything = !import.has_visibility;
    let Contents { mut figure, mut clips } = formats::read(bytes, reading)?;
    let ignored = ignored.into_iter().flatten().map(|split| &split.name);
    reading.warn_of_skipped("the clips that Unity cuts from a file that is not FBX", ignored);

    if !import.roles.is_empty() {
        figure.skeleton.set_roles(|name| import.roles.get(name).cloned());
        figure.metadata.role_source = RoleSource::Unity;
    }
    match splits {
        Some(splits) => edit_splits(&figure, &mut clips, &splits, reading),
        None => clips.iter_mut().for_each(|clip| clip.loops = Some(false)),
    }
    if !reading.clips_only {
        unity::dress(&mut figure, &import, reading)?;
        warn_of_scale(&figure, &import, reading);
    }
    Ok(Some(Contents { figure, clips }))
}

/// There is a clip for each split, unless the file has no keys at all.
fn edit_splits(figure: &Figure, clips: &mut [Clip], splits: &[Split], reading: &mut Reading) {
    let body = || Body::new(figure, &clips.iter().collect::<Vec<_>>(), None);
    let mirror = splits.iter().any(|split| split.is_mirrored).then(|| Mirror::new(figure, &body())).flatten();
    for (clip, split) in clips.iter_mut().zip(splits) {
        if let Some(mirror) = mirror.as_ref().filter(|_| split.is_mirrored) {
            *clip = mirror.apply(&figure.skeleton, clip);
        }
        if split.closes_loop {
            *clip = edit::closed(&figure.skeleton, clip, Ground::default());
        }
    }
    let unmirrored = splits.iter().filter(|split| split.is_mirrored && mirror.is_none()).map(|split| &split.name);
    reading.warn_of_skipped("Mirror, as there are no left and right bones to swap, in", unmirrored);
    for what in splits.iter().flat_map(|split| &split.skipped).collect::<BTreeSet<_>>() {
        let owners = splits.iter().filter(|split| split.skipped.contains(what));
        reading.warn_of_skipped(what, owners.map(|split| &split.name));
    }
}

/// The model keeps its file's size, so that an export binds to that file.
fn warn_of_scale(figure: &Figure, import: &Import, reading: &mut Reading) {
    let Some(conversion) = figure.conversions().next() else { return };
    let unit = figure.skeleton.nodes()[conversion].rest.scale.x.abs();
    let ratio = if import.uses_file_scale { import.scale } else { import.scale / unit };
    if (ratio - 1.0).abs() > 1e-3 {
        let ratio = crate::text::rounded(ratio.into());
        reading.warn(WarningKind::Skipped, format!("Unity shows it at {ratio} times the size that it has here"));
    }
}
