//! Finds, reads and writes files: regular files only, in any text encoding.

mod encoding;
mod writing;

#[cfg(not(windows))]
use std::fs::canonicalize;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

// The standard one starts every path with `\\?\`, which dialogs refuse and messages would show.
#[cfg(windows)]
use dunce::canonicalize;

use super::limits::MAX_BYTES;
use crate::error::{Locate, Result, ensure};
pub use encoding::{decode_text, likeliest_encoding, misreadings};
pub use writing::{check_replaceable, relative, unused, write, write_with};

pub fn read(path: &Path) -> Result<Vec<u8>> {
    read_start(path, u64::MAX)
}

/// No more than the first `most` bytes.
pub fn read_start(path: &Path, most: u64) -> Result<Vec<u8>> {
    let read = || {
        // Asked before opening, as opening a named pipe blocks.
        let metadata = fs::metadata(path)?;
        ensure!(!metadata.is_dir(), "this is a folder, where a file is needed");
        ensure!(metadata.is_file(), "not a regular file");
        ensure!(metadata.len() <= MAX_BYTES, "{} bytes are past the limit of 2 GiB for one file", metadata.len());
        let (size, mut bytes) = (metadata.len().min(most), Vec::new());
        ensure!(bytes.try_reserve_exact(size as usize).is_ok(), "there is not enough memory for its {size} bytes");
        File::open(path)?.take(size).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().in_file(path)
}

pub fn read_text(path: &Path) -> Result<String> {
    Ok(decode_text(&read(path)?).into_owned())
}

/// Finds a file that a model names: as written, percent-decoded, with `\` as `/`, in any letter
/// case, then by its bare name in `folder`.
pub fn find(folder: &Path, written: &str) -> Option<PathBuf> {
    let spellings = spellings(written);
    let mut bare_names = spellings[..2].iter().map(|path| bare_name(path)).filter(|name| !name.is_empty());
    find_spelled(folder, &spellings).or_else(|| bare_names.find_map(|name| find_in_any_case(folder, Path::new(name))))
}

/// As [`find`], for a path in a scene or a suite; one that is missing keeps its spelling.
///
/// The bare name stands in only for a path on a Windows drive that is not here. Otherwise a test of an export that
/// was never written could pass on an older file of the same name.
pub fn find_or_join(folder: &Path, written: &str) -> PathBuf {
    let is_from_elsewhere = drive_of(written).is_some_and(|drive| !Path::new(&format!("{drive}/")).exists());
    if is_from_elsewhere { find(folder, written) } else { find_exactly_there(folder, written) }
        .unwrap_or_else(|| folder.join(written))
}

/// Such as `C:`.
pub fn drive_of(written: &str) -> Option<&str> {
    written.get(..2).filter(|start| start.ends_with(':'))
}

/// The last part of a path that was written on any system.
pub fn bare_name(written: &str) -> &str {
    written.rsplit(['/', '\\']).next().unwrap_or(written)
}

/// As [`find`], but never by the bare name.
pub fn find_exactly_there(folder: &Path, written: &str) -> Option<PathBuf> {
    find_spelled(folder, &spellings(written))
}

/// The last is the plainest.
pub fn spellings(written: &str) -> [String; 4] {
    let decoded = percent_encoding::percent_decode_str(written).decode_utf8_lossy();
    [written.to_owned(), decoded.to_string(), written.replace('\\', "/"), decoded.replace('\\', "/")]
}

fn find_spelled(folder: &Path, spellings: &[String]) -> Option<PathBuf> {
    // A path to another machine's share would be fetched over the network.
    let local = || spellings.iter().filter(|path| !path.replace('\\', "/").starts_with("//"));
    let exact = local().map(|path| folder.join(path)).find(|path| path.exists());
    exact.or_else(|| local().find_map(|path| find_in_any_case(folder, Path::new(path))))
}

fn find_in_any_case(folder: &Path, relative: &Path) -> Option<PathBuf> {
    relative.components().try_fold(folder.to_path_buf(), |found, component| {
        let exact = found.join(component);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = component.as_os_str().to_string_lossy().to_lowercase();
        let names = fs::read_dir(found.join(".")).ok()?.flatten().map(|entry| entry.file_name());
        names
            .filter(|name| decode_text(name.as_encoded_bytes()).to_lowercase() == wanted)
            .min()
            .map(|name| found.join(name))
    })
}

/// The folder that a file is in; empty for a bare name.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

pub fn stem(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// In lower case, without the dot.
pub fn extension(file: &Path) -> String {
    file.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// In any letter case, and without allocating: a folder may hold thousands of names.
pub fn has_extension(name: &str, wanted: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case(wanted))
}

/// Absolute and with links followed, as far as the path exists.
pub fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.into());
    let existing =
        absolute.ancestors().find_map(|start| Some((canonicalize(start).ok()?, absolute.strip_prefix(start).ok()?)));
    existing.map_or(absolute.clone(), |(start, rest)| start.components().chain(rest.components()).collect())
}
