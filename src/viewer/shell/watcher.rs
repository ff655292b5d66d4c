//! Notices when the open files are saved.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use notify::event::{AccessKind, AccessMode};
use notify::{EventKind, RecursiveMode, Watcher as _};

use crate::error::{Result, error};
use crate::formats::files;

/// Watches folders and not files: an exporter often writes a new file and renames it over the old.
pub struct Watcher {
    watcher: notify::RecommendedWatcher,
    folders: BTreeMap<PathBuf, bool>,
    wanted: BTreeSet<PathBuf>,
}

impl Watcher {
    /// Calls `changed` from another thread.
    pub fn new(changed: impl Fn(PathBuf) + Send + 'static) -> Result<Self> {
        let handle = move |event: notify::Result<notify::Event>| {
            // Reading a file is an event too, and a reload would cause the next.
            let is_write = |event: &notify::Event| match event.kind {
                EventKind::Access(kind) => kind == AccessKind::Close(AccessMode::Write),
                _ => true,
            };
            event.into_iter().filter(is_write).flat_map(|event| event.paths).for_each(&changed);
        };
        let watcher =
            notify::recommended_watcher(handle).map_err(|error| error!("files will not reload when saved: {error}"))?;
        Ok(Self { watcher, folders: BTreeMap::new(), wanted: BTreeSet::new() })
    }

    /// Replaces what is watched.
    pub fn watch(&mut self, paths: &[PathBuf]) {
        self.wanted = paths.iter().map(|path| files::resolved(path)).collect();
        let mut folders: BTreeMap<PathBuf, bool> = self
            .wanted
            .iter()
            .filter_map(|path| Some((path.ancestors().skip(1).find(|above| above.is_dir())?.into(), false)))
            .collect();
        folders.extend(self.wanted.iter().filter(|path| path.is_dir()).map(|path| (path.clone(), true)));
        // A folder that is gone or unreadable cannot be watched; its parent's events bring it back.
        self.folders.keys().filter(|old| !folders.contains_key(*old)).for_each(|old| _ = self.watcher.unwatch(old));
        for (folder, &recursive) in &folders {
            _ = self
                .watcher
                .watch(folder, if recursive { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive });
        }
        self.folders = folders;
    }

    pub fn concerns(&self, changed: &Path) -> bool {
        let is_temporary = files::name(changed).starts_with('.');
        self.wanted.iter().any(|wanted| wanted.starts_with(changed) || (!is_temporary && changed.starts_with(wanted)))
    }
}
