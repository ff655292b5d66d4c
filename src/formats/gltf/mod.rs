//! glTF 2.0. The `gltf` crate gives the document model; every index and length is checked here.

mod accessor;
mod animations;
mod buffers;
mod document;
mod draco;
mod events;
mod extensions;
mod instances;
mod materials;
mod meshes;
mod meshopt;
mod metadata;
mod nodes;
mod pointers;
mod vrm;
#[cfg(feature = "app")]
pub mod write;

use gltf::json::Index;

use super::Contents;
use super::reading::Reading;
use crate::error::{Result, error};
pub use animations::peek;

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Contents> {
    let (root, binary) = document::parse(bytes, reading)?;
    let skeleton = nodes::skeleton(&root, &mut reading.budget)?;
    let shown = if reading.clips_only { Vec::new() } else { nodes::shown_meshes(&root, &skeleton)? };
    // All the declared sizes first, so that a file past a limit costs nothing.
    meshes::spend(&root, &skeleton, &shown, &mut reading.budget)?;
    animations::spend(&root, &mut reading.budget)?;
    let data = buffers::Data::load(&root, binary, reading)?;

    let shown = instances::expand(&data, &skeleton, shown, reading)?;
    let (mut figure, meshes) = meshes::read(&data, skeleton, &shown, reading)?;
    let (mut clips, vrm) = (animations::read(&data, &figure.skeleton)?, vrm::Extension::of(&root));
    if let Some(vrm) = vrm {
        figure.avatar = vrm.avatar(&figure.skeleton, reading)?;
        clips.iter_mut().try_for_each(|clip| vrm.move_to_the_face(clip, &figure.skeleton, &mut reading.budget))?;
    }
    if !reading.clips_only {
        let mut reader = materials::Reader::new(&data, reading);
        figure.materials = reader.materials()?;
        let simplified = vrm.map(|vrm| vrm.add_toon(&mut figure.materials, &mut reader)).unwrap_or_default();
        figure.metadata = metadata::read(&root, &meshes, &mut reader);
        figure.images = reader.into_images();
        reading.warn_of_skipped("MToon's moving UVs and its rim and shading maps, of", simplified);
    }
    let notice = root.asset.copyright.clone().unwrap_or_default();
    // A VRM that rigview wrote has its credit in both places.
    let credit = vrm.and_then(vrm::Extension::credit).filter(|credit| !notice.contains(credit));
    let notices: Vec<String> = credit.into_iter().chain([notice]).filter(|text| !text.is_empty()).collect();
    figure.metadata.copyright = (!notices.is_empty()).then(|| notices.join("; "));
    figure.metadata.forbids_modification = vrm.is_some_and(vrm::Extension::forbids_modification);
    Ok(Contents { figure, clips })
}

fn item<'a, T>(list: &'a [T], index: Index<T>, kind: &str) -> Result<&'a T> {
    numbered(list, index.value(), kind)
}

fn numbered<'a, T>(list: &'a [T], index: usize, kind: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| error!("{kind} {index} does not exist; the file has {}", list.len()))
}

/// An extension's object, read into a type of our own.
fn extension<T: serde::de::DeserializeOwned>(
    all: Option<&serde_json::Map<String, serde_json::Value>>,
    name: &str,
) -> Result<Option<T>> {
    all.and_then(|all| all.get(name))
        .map(|value| T::deserialize(value).map_err(|error| error!("{name}: {error}")))
        .transpose()
}
