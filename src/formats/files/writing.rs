//! Writes files whole or not at all, and spells the paths that go into them.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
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

pub fn check_replaceable(path: &Path) -> Result<()> {
    let Ok(old) = fs::metadata(path) else { return Ok(()) };
    ensure!(old.is_file(), "it exists and is not a regular file");
    ensure!(!old.permissions().readonly(), "the file is read-only");
    Ok(())
}

/// Writes beside `path` and renames over it, so that a failure leaves the old file as it was.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let write = || -> Result<()> {
        let path = resolved(path);
        check_replaceable(&path)?;
        let old = fs::metadata(&path).ok();
        fs::create_dir_all(folder_of(&path))?;
        // Made with `File`, since tempfile's own files are readable by their owner alone.
        let mut temporary =
            tempfile::Builder::new().prefix(".rigview-").make_in(folder_of(&path), |path| File::create_new(path))?;
        let mut writer = BufWriter::new(temporary.as_file_mut());
        fill(&mut writer)?;
        let file = writer.into_inner().map_err(|error| error.into_error())?;
        unless_unsupported(old.map_or(Ok(()), |old| file.set_permissions(old.permissions())))?;
        unless_unsupported(file.sync_data())?;
        Ok(put_in_place(temporary.into_temp_path(), &path)?)
    };
    write().at(|| "cannot write").in_file(path)
}

/// Windows refuses while a virus scanner or an indexer is reading either file, which soon passes.
fn put_in_place(mut temporary: tempfile::TempPath, path: &Path) -> io::Result<()> {
    // ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION.
    let is_in_use = |error: &io::Error| cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32));
    let mut tries = 0..20;
    while let Err(error) = fs::rename(&temporary, path) {
        if !is_in_use(&error) {
            return Err(error);
        } else if tries.next().is_none() {
            return Err(io::Error::other(format!("another program may have the file open: {error}")));
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    temporary.disable_cleanup(true);
    Ok(())
}

/// Network shares and some FUSE file systems have no flushing and no permissions. That loses no data; a full or
/// failing disk does.
fn unless_unsupported(result: io::Result<()>) -> io::Result<()> {
    // ENOTTY and ENOTSUP on macOS, and ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED, have no kind of their own.
    const CODES: [i32; 2] = if cfg!(windows) {
        [1, 50]
    } else if cfg!(target_os = "linux") {
        [25, 95]
    } else {
        [25, 45]
    };
    result.or_else(|error| {
        let is_refusal =
            matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput | ErrorKind::PermissionDenied);
        if is_refusal || error.raw_os_error().is_some_and(|code| CODES.contains(&code)) { Ok(()) } else { Err(error) }
    })
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_file_system_that_cannot_flush_is_no_failure_but_a_full_or_failing_one_is() {
        let refused = File::open("/dev/null").unwrap().sync_data();
        assert!(refused.is_err() && unless_unsupported(refused).is_ok());
        let [unsupported, full, failing] =
            [95, 28, 5].map(|code| unless_unsupported(Err(io::Error::from_raw_os_error(code))));
        assert!(unsupported.is_ok() && full.is_err() && failing.is_err());
    }
}
