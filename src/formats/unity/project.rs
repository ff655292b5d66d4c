//! Finds a project's files by their GUID or their name.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::formats::files;

const META: &str = ".meta";
/// The GUID is on a `.meta`'s second line.
const HEAD_BYTES: u64 = 128;

pub fn meta_of(file: &Path) -> PathBuf {
    file.with_added_extension("meta")
}

/// The files of some kinds under the `Assets` folder that holds a file, or else under that file's own folder.
///
/// Opening a `.meta` costs many times what listing it does. So only those of the kind that is sought are opened, the
/// nearest first, and only until the GUID is found.
pub struct Project {
    pub root: PathBuf,
    /// Those that have a `.meta`, nearest first.
    assets: Vec<Asset>,
    by_guid: HashMap<String, usize>,
}

struct Asset {
    path: PathBuf,
    extension: &'static str,
    is_read: bool,
}

impl Project {
    pub fn around(file: &Path, extensions: &[&'static str]) -> Self {
        let near = files::resolved(files::folder_of(file));
        let is_assets = |folder: &&Path| folder.file_name().is_some_and(|name| name == "Assets");
        let has_settings = |folder: &&Path| folder.with_file_name("ProjectSettings").is_dir();
        let above = || near.ancestors().filter(is_assets);
        let root = above().find(has_settings).or_else(|| above().next()).unwrap_or(&near).to_owned();
        let mut assets = list(&root, extensions);
        let shared = |path: &Path| path.components().zip(near.components()).take_while(|(a, b)| a == b).count();
        assets.sort_by_cached_key(|asset| (Reverse(shared(&asset.path)), asset.path.clone().into_os_string()));
        Self { root, assets, by_guid: HashMap::new() }
    }

    pub fn find(&mut self, guid: &str, extensions: &[&str]) -> Option<PathBuf> {
        let mut unread = self.assets.iter_mut().enumerate();
        while !self.by_guid.contains_key(guid) {
            let (index, asset) = unread.find(|(_, asset)| !asset.is_read && extensions.contains(&asset.extension))?;
            asset.is_read = true;
            if let Some(own) = guid_of(&asset.path) {
                self.by_guid.entry(own).or_insert(index);
            }
        }
        Some(self.assets[self.by_guid[guid]].path.clone())
    }

    /// Nearest first.
    pub fn named(&self, name: &str) -> impl Iterator<Item = &Path> {
        let is_named = move |path: &&Path| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name));
        self.assets.iter().map(|asset| asset.path.as_path()).filter(is_named)
    }
}

fn guid_of(file: &Path) -> Option<String> {
    let head = files::read_start(&meta_of(file), HEAD_BYTES).ok()?;
    Some(files::decode_text(&head).lines().find_map(|line| line.strip_prefix("guid:"))?.trim().to_owned())
}

/// Unity passes over hidden folders and those that end in `~`. Links are not followed, as they may go round.
fn list(root: &Path, extensions: &[&'static str]) -> Vec<Asset> {
    let (mut assets, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            let Some(name) = name.to_str().filter(|name| !name.starts_with('.') && !name.ends_with('~')) else {
                continue;
            };
            if let Some(name) = name.strip_suffix(META) {
                let extension = extensions.iter().find(|extension| files::has_extension(name, extension));
                assets.extend(extension.map(|extension| Asset { path: folder.join(name), extension, is_read: false }));
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) && !is_a_cache(&folder, name) {
                folders.push(entry.path());
            }
        }
    }
    assets
}

/// A folder of the user's that has the same name has a `.meta`.
fn is_a_cache(folder: &Path, name: &str) -> bool {
    name == "Library" && !meta_of(&folder.join(name)).exists()
}
