//! Opens files, or a model of a folder, in place of the scene.

use crate::error::Result;
use crate::library::Progress;
use crate::scene::Models;
use crate::viewer::editor::jobs::{Done, Job, Kind};
use crate::viewer::editor::origin::{Gallery, Origin};

pub fn job(origin: Origin) -> Job {
    Job::new(Kind::Apart, |_, progress| open(origin, progress))
}

/// Opens another model of a folder, on the clip of this name if it has one.
pub fn browse(origin: Origin, clip: Option<String>) -> Job {
    Job::new(Kind::Browsing, |_, progress| {
        let mut opened = origin.open(&mut Models::default().reporting(progress))?;
        if let Some(scene) = clip.and_then(|clip| origin.playback.playing(&opened.scene, &clip).ok()) {
            opened.scene = scene;
        }
        Ok(Done::opened(opened, origin))
    })
}

pub fn open(origin: Origin, progress: Progress) -> Result<Done> {
    let open = |origin: Origin| Ok(Done::opened(origin.open(&mut Models::default().reporting(progress))?, origin));
    let Some(mut gallery) = Gallery::of(&origin)? else { return open(origin) };
    // One broken model does not keep the others from being seen.
    let first = open(gallery.origin());
    let mut others = (1..gallery.models.len()).filter_map(|_| {
        gallery.step(1);
        open(gallery.origin()).ok()
    });
    first.or_else(|error| others.next().ok_or(error))
}
