//! Tells the names of a file's takes at a small fraction of the cost of reading it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::limits::MAX_BYTES;
use super::{Format, collada, fbx, files, gltf, sniff};

/// Reading may show that some of them are empty, or that the file is broken. `None` if only reading will tell.
pub fn peek(path: &Path) -> Option<Vec<String>> {
    let named_after_it = || Some(vec![files::stem(path)]);
    if files::extension(path) == "bvh" {
        return named_after_it();
    }
    // Asked before opening, as opening a named pipe blocks.
    let size = path.metadata().ok().filter(|metadata| metadata.is_file() && metadata.len() <= MAX_BYTES)?.len();
    let (mut file, mut head) = (File::open(path).ok()?, [0; 32]);
    file.read_exact(&mut head).ok()?;
    if head.starts_with(b"Kaydara FBX Binary") {
        return fbx::peek::binary(&mut file, &head);
    }
    if head.starts_with(b"glTF") {
        let length = u64::from(u32::from_le_bytes(*head[12..].first_chunk()?)).min(size);
        return gltf::peek(files::read_start(path, 20 + length).ok()?.get(20..)?);
    }
    match sniff(path).ok()? {
        Format::Gltf => gltf::peek(&files::read(path).ok()?),
        Format::Fbx => fbx::peek::text(&files::read_text(path).ok()?),
        Format::Bvh | Format::Arrays | Format::Xnb | Format::UnityClip => named_after_it(),
        Format::XnaXml => {
            let start = files::read_start(path, 1024).ok()?;
            named_after_it().filter(|_| files::decode_text(&start).contains("<AnimationSequence"))
        }
        Format::Collada => {
            named_after_it().filter(|_| files::read_text(path).is_ok_and(|text| collada::has_one_take(&text)))
        }
        Format::DirectX | Format::Controller | Format::GodotScene | Format::Scene => None,
    }
}
