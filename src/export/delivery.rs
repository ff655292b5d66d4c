//! Gets what an export makes to where it belongs, once all of it has been made.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use tempfile::TempDir;

use crate::error::{Locate, Result, ensure, error};
use crate::formats::files::{self, resolved};
use crate::text;

/// File systems allow 255. The rest is for a number that tells two apart, and for the extension of a file beside it.
const MAX_NAME_BYTES: usize = 230;

/// Whoever waits for an export. It may be told from any thread.
pub trait Watch: Sync {
    /// Fails if the export is to stop.
    fn step(&self, doing: &'static str, done: usize, total: usize) -> Result<()>;
    fn warn(&self, warning: String);
}

/// For reading a pack, which cannot be stopped half way.
pub fn counting(watch: &dyn Watch, files: usize) -> impl Fn(&Path) + Sync {
    let read = AtomicUsize::new(0);
    move |_| _ = watch.step("reading", read.fetch_add(1, Ordering::Relaxed), files)
}

/// Whether a file's name has a `*`, which stands for the name of each clip.
pub fn is_for_each_clip(output: &Path) -> bool {
    files::name(output).contains('*')
}

/// One path for each clip, in letters that every file system takes.
pub fn for_each_clip<'a>(output: &Path, clips: impl IntoIterator<Item = &'a str>) -> Vec<PathBuf> {
    let named = |name: &str| files::name(output).replace('*', name);
    let stars = files::name(output).matches('*').count().max(1);
    let room = MAX_NAME_BYTES.saturating_sub(named("").len()) / stars;
    let safe = |clip: &str| {
        let name = clip[..clip.floor_char_boundary(room)]
            .replace(|letter: char| letter.is_control() || r#"/\:*?"<>|#%"#.contains(letter), "_");
        if name.is_empty() || is_a_device(&named(&name)) { format!("_{name}") } else { name }
    };
    let mut taken = HashSet::new();
    let path = |clip: &str| {
        let name = text::unused_name(&safe(clip), |name| taken.contains(&name.to_lowercase()));
        taken.insert(name.to_lowercase());
        output.with_file_name(named(&name))
    };
    clips.into_iter().map(path).collect()
}

/// On Windows, whatever its extension.
fn is_a_device(file_name: &str) -> bool {
    let stem = file_name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_a_port = matches!(stem.as_bytes(), [b'C', b'O', b'M', b'1'..=b'9'] | [b'L', b'P', b'T', b'1'..=b'9']);
    is_a_port || ["CON", "PRN", "AUX", "NUL"].contains(&&*stem)
}

/// Holds the files of one export, which all go into one folder, until the last is whole.
pub struct Delivery {
    waiting: TempDir,
    folder: PathBuf,
}

impl Delivery {
    /// For files beside `output`.
    pub fn beside(output: &Path) -> Result<Self> {
        Ok(Self {
            waiting: tempfile::tempdir().at(|| "cannot make a temporary folder")?,
            folder: files::folder_of(output).into(),
        })
    }

    /// `write` is given the path that stands in for `output` meanwhile.
    pub fn add(&self, output: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        write(&self.waiting.path().join(output.file_name().unwrap_or_default())).map_err(|error| {
            if error
                .file()
                .is_some_and(|file| file.starts_with(resolved(self.waiting.path())) || file.starts_with(&self.waiting))
            {
                error.moved_to(output)
            } else {
                error
            }
        })
    }

    pub fn add_bytes(&self, output: &Path, bytes: &[u8]) -> Result<()> {
        self.add(output, |path| std::fs::write(path, bytes).at(|| "cannot write").in_file(output))
    }

    pub fn finish<'a>(self, inputs: impl IntoIterator<Item = &'a PathBuf>, watch: &dyn Watch) -> Result<()> {
        let mut names =
            self.waiting.path().read_dir()?.map(|entry| Ok(entry?.file_name())).collect::<Result<Vec<_>>>()?;
        names.sort();
        let outputs = || names.iter().map(|name| self.folder.join(name));
        protect(inputs, outputs())?;
        outputs().try_for_each(|output| files::check_replaceable(&output).at(|| "cannot write").in_file(&output))?;
        watch.step("writing", 0, 1)?;
        for (name, output) in names.iter().zip(outputs()) {
            let mut whole = std::fs::File::open(self.waiting.path().join(name))?;
            files::write_with(&output, |file| Ok(std::io::copy(&mut whole, file).map(drop)?))?;
        }
        Ok(())
    }
}

/// Fails if several clips would go into one file that holds one.
pub fn require_room(output: &Path, clips: usize) -> Result<()> {
    let example = output.with_file_name(format!("*.{}", files::extension(output)));
    ensure!(
        clips <= 1 || is_for_each_clip(output),
        "{clips} clips are chosen, and this file holds one; for a file each, write a * in its name: -o '{}'",
        example.display()
    );
    Ok(())
}

/// Refuses to write over anything that a command read.
pub fn protect<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = PathBuf>,
) -> Result<()> {
    // Resolving the thousands of files of a pack takes longer than drawing one clip of it.
    let outputs: Vec<PathBuf> = outputs.into_iter().filter(|output| output.exists()).collect();
    let identity = |path: &PathBuf| path.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok()));
    let identities: HashSet<_> = outputs.iter().filter_map(identity).collect();
    let suspects = inputs
        .into_iter()
        .filter(|input| !identities.is_empty() && identity(input).is_some_and(|found| identities.contains(&found)));
    let inputs: HashSet<PathBuf> = suspects.map(|input| resolved(input)).collect();
    match outputs.into_iter().find(|output| inputs.contains(&resolved(output))) {
        Some(output) => {
            Err(error!("this is one of the inputs, and is never written over; choose another name")).in_file(&output)
        }
        None => Ok(()),
    }
}
