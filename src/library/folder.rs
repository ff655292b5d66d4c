//! Lists clip files without reading them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::clip_file::{ClipFile, Role};
use crate::error::{Error, Locate, Result, error};
use crate::formats::{Format, Warning, WarningKind, files, has_arrays_extension, sniff};

/// Taken by their extension alone, so that a broken clip is reported and not passed over.
const CLIPS: [&str; 9] = ["bvh", "fbx", "glb", "gltf", "vrma", "dae", "x", "animation", "xnb"];
/// What lies beside clips by the thousand, and is not worth opening.
const NEVER_CLIPS: [&str; 9] = ["json", "meta", "import", "png", "jpg", "jpeg", "tga", "dds", "bin"];

#[derive(Default)]
pub struct Listed {
    pub files: Vec<ClipFile>,
    /// One for each subfolder that could not be opened.
    pub unreadable: Vec<Error>,
    pub notes: Vec<Warning>,
}

/// Each file as it is; of each folder and its subfolders, the files that can hold clips, by name.
pub fn list(given: &[PathBuf], model: Option<&Path>, follows_project: bool) -> Result<Listed> {
    let (mut listed, mut seen) = (Listed::default(), HashSet::new());
    for path in given {
        let first = listed.files.len();
        let folder = files::resolved(if path.is_dir() { path } else { files::folder_of(path) });
        let above: Arc<[String]> = folder.ancestors().map(files::name).filter(|name| !name.is_empty()).collect();
        if path.is_dir() {
            list_folder(path, &above, model, follows_project, &mut listed).in_file(path)?;
        } else {
            listed.files.push(ClipFile::new(path.clone(), Role::Named, files::name(path), above));
        }
        for file in listed.files[first..].iter_mut().filter(|_| given.len() > 1) {
            if !seen.insert(folder.join(&file.label)) {
                file.role = Role::Repeat;
            }
        }
    }
    listed.files.iter_mut().for_each(|file| file.follows_project = follows_project);
    Ok(listed)
}

impl Listed {
    /// Adds those of a controller's files that are neither listed yet nor the model. A broken one is no error.
    pub fn add_linked(&mut self, linked: Vec<PathBuf>, model: Option<&Path>) -> Result<()> {
        if linked.is_empty() {
            return Ok(());
        }
        let known: HashSet<PathBuf> =
            self.files.iter().map(|file| file.path.as_path()).chain(model).map(files::resolved).collect();
        let new: Vec<PathBuf> = linked.into_iter().filter(|file| !known.contains(&files::resolved(file))).collect();
        for mut file in list(&new, None, true)?.files {
            (file.role, file.is_linked) = (Role::InFolder, true);
            self.files.push(file);
        }
        Ok(())
    }
}

/// The files in a folder and below it that may hold a mesh, by name.
pub fn models_in(folder: &Path) -> Result<Vec<PathBuf>> {
    const MODELS: [&str; 6] = ["glb", "gltf", "vrm", "fbx", "dae", "x"];
    folder.read_dir().in_file(folder)?;
    let listed = list(&[folder.into()], None, false).map(|listed| listed.files).unwrap_or_default();
    let models: Vec<PathBuf> =
        listed.into_iter().map(|file| file.path).filter(|path| MODELS.contains(&&*files::extension(path))).collect();
    let lack = || error!("the folder has no models; to play its clips, name a model first");
    Some(models).filter(|models| !models.is_empty()).ok_or_else(lack).in_file(folder)
}

fn list_folder(
    root: &Path,
    above: &Arc<[String]>,
    model: Option<&Path>,
    follows_project: bool,
    listed: &mut Listed,
) -> Result<()> {
    let model = model.map(files::resolved);
    let mut pending = entries(root, "")?;
    let (mut found, mut trees) = (Vec::new(), vec![files::resolved(root)]);
    while let Some(entry) = pending.pop() {
        // Resolving every path would take longer than all the rest.
        let is_model = model.as_ref().is_some_and(|model| {
            (entry.kind.is_symlink() || entry.path.file_name() == model.file_name())
                && files::resolved(&entry.path) == *model
        });
        if entry.kind.is_symlink() && entry.path.is_dir() {
            // One that leads to what is listed anyway would repeat its clips, perhaps for ever.
            let target = files::resolved(&entry.path);
            if trees.iter().any(|tree| target.starts_with(tree) || tree.starts_with(&target)) {
                continue;
            }
            trees.push(target);
        }
        if entry.kind.is_dir() || (entry.kind.is_symlink() && entry.path.is_dir()) {
            match entries(&entry.path, &format!("{}/", entry.label)) {
                Ok(inside) => pending.extend(inside),
                Err(error) => listed.unreadable.push(error),
            }
        } else if !is_model {
            found.push(entry);
        }
    }
    let is_named_as_clips = |entry: &Entry| CLIPS.iter().any(|known| files::has_extension(&entry.label, known));
    let (arrays, mut found): (Vec<Entry>, Vec<Entry>) =
        found.into_iter().partition(|entry| has_arrays_extension(&entry.label));
    if !found.iter().all(is_named_as_clips) {
        // A stored suite of every clip in a folder must not gain Unity's.
        let is_clips = |format| {
            !matches!(
                format,
                Format::Scene | Format::Arrays | Format::UnityClip | Format::Controller | Format::GodotScene
            )
        };
        let holds_clips = |entry: &Entry| {
            (follows_project && files::has_extension(&entry.label, "anim")) || sniff(&entry.path).is_ok_and(is_clips)
        };
        found = found.into_par_iter().filter(|entry| is_named_as_clips(entry) || holds_clips(entry)).collect();
    }
    // Nor may it gain arrays, which need not be motion at all.
    if found.is_empty() {
        found = arrays;
    } else if !arrays.is_empty() {
        let names = crate::text::short_list(arrays.iter().map(|entry| &entry.label));
        let text = format!("skipping the NumPy files beside its other clips; name them to play them: {names}");
        listed.notes.push(Warning { kind: WarningKind::Skipped, file: root.into(), text, subject: String::new() });
    }
    if found.is_empty() {
        return Err(error!("the folder has no clip files"));
    }
    let file = |entry: Entry| ClipFile::new(entry.path, Role::InFolder, entry.label, above.clone());
    listed.files.extend(found.into_iter().map(file));
    Ok(())
}

struct Entry {
    path: PathBuf,
    label: String,
    kind: std::fs::FileType,
}

/// The last by name comes first, to be taken from the end.
fn entries(folder: &Path, prefix: &str) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for entry in folder.read_dir().in_file(folder)? {
        let entry = entry.in_file(folder)?;
        let (name, kind) = (entry.file_name(), entry.file_type().in_file(folder)?);
        let spelled = name.to_string_lossy();
        let is_other = !kind.is_dir() && NEVER_CLIPS.iter().any(|known| files::has_extension(&spelled, known));
        if !is_other && !spelled.starts_with('.') {
            entries.push(Entry { path: folder.join(&name), label: [prefix, &spelled].concat(), kind });
        }
    }
    entries.sort_unstable_by(|a, b| b.label.cmp(&a.label));
    Ok(entries)
}
