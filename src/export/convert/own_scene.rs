//! Writes what a controller gives as a scene of the user's own, to edit.

use std::path::Path;

use crate::error::{Locate, Result, error};
use crate::export::delivery::Watch;
use crate::formats::files;
use crate::scene::play::open::Opened;

/// Returns what to tell of it.
pub fn write(opened: &Opened, output: &Path, watch: &dyn Watch) -> Result<Vec<String>> {
    let (scene, folder) = (&opened.scene, files::folder_of(output));
    if scene.spec.actors.iter().all(|actor| actor.controller.is_none()) {
        return Err(error!("convert writes a scene only from a controller; the window saves any other"))
            .in_file(output);
    }
    if opened.files().any(|file| files::resolved(file) == files::resolved(output)) {
        return Err(error!("this is the scene that it is made from; choose another name")).in_file(output);
    }
    let mut spec = scene.spec.clone();
    for (own, actor) in spec.actors.iter_mut().zip(&scene.actors) {
        own.keep_what_is_lent(&actor.model, &scene.folder)?;
    }
    spec.rebase(&scene.folder, folder);
    spec.make_portable(folder, None);
    spec.save(output, None)?;
    scene.warnings().into_iter().for_each(|warning| watch.warn(warning));
    Ok(vec![format!("wrote {}: a scene that no longer follows the controller", output.display())])
}
