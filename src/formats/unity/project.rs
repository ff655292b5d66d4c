//! Finds a project's files by their GUID or their name.

use std::collections::{HashMap, VecDeque};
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
/// Folders are listed outwards from that file, and only until what is sought is found. Opening a `.meta` costs many
/// times what listing it does, so only those of the kind that is sought are opened.
pub struct Project {
    pub root: PathBuf,
    extensions: Vec<&'static str>,
    /// The folder whose subtree is being listed, and what is left of that.
    top: PathBuf,
    unlisted: VecDeque<PathBuf>,
    /// The subtree that was listed before it.
    done: Option<PathBuf>,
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
        let top = files::resolved(files::folder_of(file));
        let is_assets = |folder: &&Path| folder.file_name().is_some_and(|name| name == "Assets");
        let has_settings = |folder: &&Path| folder.with_file_name("ProjectSettings").is_dir();
        let above = || top.ancestors().filter(is_assets);
        let root = above().find(has_settings).or_else(|| above().next()).unwrap_or(&top).to_owned();
        let unlisted = [top.clone()].into();
        Self {
            root,
            extensions: extensions.into(),
            top,
            unlisted,
            done: None,
            assets: Vec::new(),
            by_guid: HashMap::new(),
        }
    }

    /// The same project, from another of its files outwards.
    pub fn restarted_at(&self, file: &Path, extensions: &[&'static str]) -> Self {
        let near = Self::around(file, extensions);
        if near.top.starts_with(&self.root) { Self { root: self.root.clone(), ..near } } else { near }
    }

    pub fn find(&mut self, guid: &str, extensions: &[&str]) -> Option<PathBuf> {
        let mut index = 0;
        while !self.by_guid.contains_key(guid) {
            let asset = self.asset(index)?;
            if !asset.is_read && extensions.contains(&asset.extension) {
                asset.is_read = true;
                if let Some(own) = guid_of(&asset.path) {
                    self.by_guid.entry(own).or_insert(index);
                }
            }
            index += 1;
        }
        Some(self.assets[self.by_guid[guid]].path.clone())
    }

    /// The nearest one.
    pub fn named(&mut self, name: &str) -> Option<PathBuf> {
        let is_named = |asset: &Asset| asset.path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name));
        let index = (0..).map_while(|index| self.asset(index).map(|asset| is_named(asset))).position(|is_it| is_it)?;
        Some(self.assets[index].path.clone())
    }

    /// `None` once the whole project has no more.
    fn asset(&mut self, index: usize) -> Option<&mut Asset> {
        while index >= self.assets.len() {
            let folder = self.unlisted.pop_front().or_else(|| self.go_up())?;
            self.list(&folder);
        }
        self.assets.get_mut(index)
    }

    fn go_up(&mut self) -> Option<PathBuf> {
        let above = self.top.parent().filter(|_| self.top != self.root)?.to_owned();
        self.done = Some(std::mem::replace(&mut self.top, above.clone()));
        Some(above)
    }

    /// Unity passes over hidden folders and those that end in `~`. Links are not followed, as they may go round.
    fn list(&mut self, folder: &Path) {
        let mut folders = Vec::new();
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            let Some(name) = name.to_str().filter(|name| !name.starts_with('.') && !name.ends_with('~')) else {
                continue;
            };
            if let Some(name) = name.strip_suffix(META) {
                let extension = self.extensions.iter().find(|extension| files::has_extension(name, extension));
                self.assets.extend(extension.map(|extension| Asset {
                    path: folder.join(name),
                    extension,
                    is_read: false,
                }));
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) && !is_a_cache(folder, name) {
                folders.push(entry.path());
            }
        }
        folders.sort();
        self.unlisted.extend(folders.into_iter().filter(|folder| Some(folder) != self.done.as_ref()));
    }
}

fn guid_of(file: &Path) -> Option<String> {
    let head = files::read_start(&meta_of(file), HEAD_BYTES).ok()?;
    Some(files::decode_text(&head).lines().find_map(|line| line.strip_prefix("guid:"))?.trim().to_owned())
}

/// A folder of the user's that has the same name has a `.meta`.
fn is_a_cache(folder: &Path, name: &str) -> bool {
    name == "Library" && !meta_of(&folder.join(name)).exists()
}
