//! The clips that a controller's links mean. They are the files' own, whatever a scene has made of them.

use std::path::Path;

use super::clip_file::{ClipId, Found};
use super::controller::Controller;
use super::{Listing, Model};
use crate::error::{Result, error};
use crate::formats::graph::ClipLink;
use crate::formats::{Warning, WarningKind, files, unity};

impl Model {
    pub(crate) fn controller(&self) -> Option<&Controller> {
        self.pack.controller.as_ref()
    }

    pub(crate) fn linked_clip(&self, link: &ClipLink) -> Result<Found> {
        let (name, wanted) = (files::name(&link.file), files::resolved(&link.file));
        let is_it = |path: &Path| path.file_name() == wanted.file_name() && files::resolved(path) == wanted;
        let is_own = link.file.as_os_str().is_empty();
        let listed = self.pack.listed().find(|(_, file)| is_own || is_it(&file.path));
        let (file, _) = listed.ok_or_else(|| error!("{name} is not listed"))?;
        let name = if is_own { "the model".to_owned() } else { name };
        let takes = &self.pack.summary(file).map_err(|_| error!("{name} cannot be used"))?.takes;
        let take = takes.iter().position(|take| unity::controller::answers(link, take));
        let lack = || {
            error!(
                "{name} has no clip {}",
                link.name.as_ref().map_or(format!("with the id {}", link.id), |name| format!("{name:?}"))
            )
        };
        self.pack.found(ClipId {
            file,
            take: take.or((link.may_be_the_only && takes.len() == 1).then_some(0)).ok_or_else(lack)?,
        })
    }

    pub(crate) fn listing_of_files(&self) -> Listing {
        Listing::new(&self.pack)
    }

    /// Those that the controller brought, as far as they give clips.
    pub(crate) fn controller_files(&self) -> impl Iterator<Item = &Path> {
        self.pack.files.iter().filter(|file| file.is_linked && !file.takes().is_empty()).map(|file| file.path.as_path())
    }

    pub(crate) fn warn_of_controller(&self, kind: WarningKind, subject: &str, text: String) {
        let file = self.controller().map(|controller| controller.path.clone()).unwrap_or_default();
        self.pack.note(Warning { kind, file, text, subject: subject.to_owned() });
    }
}
