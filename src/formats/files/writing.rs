//! Writes files whole or not at all, and spells the paths that go into them.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use super::{folder_of, resolved};
use crate::error::{Locate, Result, ensure};

/// How a file in `folder` should name `path`: relative and with `/`, so that it works on any machine.
pub fn relative(folder: &Path, path: &Path) -> String {
    // The file itself may be a link that the user means to keep following.
    let path = path.file_name().map_or_else(|| resolved(path), |name| resolved(folder_of(path)).join(name));
    let folder = resolved(folder);
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.to_string_lossy().into_owned();
    }
    let steps = folder.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared));
    let steps: Vec<_> = steps.map(|step| step.as_os_str().to_string_lossy()).collect();
    if steps.is_empty() { ".".into() } else { steps.join("/") }
}

/// `stem-1.extension` in `folder`, or the first such name that is free.
pub fn unused(folder: &Path, stem: &str, extension: &str) -> PathBuf {
    (1..)
        .map(|number| folder.join(format!("{stem}-{number}.{extension}")))
        .find(|path| !path.exists())
        .unwrap_or_default()
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| Ok(file.write_all(bytes)?))
}

/// Writes beside `path` and renames over it, so that a failure leaves the old file as it was.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let write = || {
        let path = resolved(path);
        let old = fs::metadata(&path).ok();
        ensure!(old.as_ref().is_none_or(|old| old.is_file()), "it exists and is not a regular file");
        ensure!(old.as_ref().is_none_or(|old| !old.permissions().readonly()), "the file is read-only");
        fs::create_dir_all(folder_of(&path))?;
        // Made with `File`, since tempfile's own files are readable by their owner alone.
        let mut temporary =
            tempfile::Builder::new().prefix(".rigview-").make_in(folder_of(&path), |path| File::create_new(path))?;
        let mut writer = BufWriter::new(temporary.as_file_mut());
        fill(&mut writer)?;
        let file = writer.into_inner().map_err(|error| error.into_error())?;
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.sync_data()?;
        temporary.persist(&path).map_err(|error| error.error)?;
        Ok(())
    };
    write().at(|| "cannot write").in_file(path)
}
