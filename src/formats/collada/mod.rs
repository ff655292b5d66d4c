//! COLLADA 1.4 and 1.5, converted to metres and Y up.

mod animations;
mod behaviour;
mod controllers;
mod curves;
mod effect;
mod geometry;
mod library;
mod materials;
mod meshes;
mod nodes;
mod sides;
mod skins;
mod skipped;
mod steps;

use super::matrices::Splitter;
use super::reading::Reading;
use super::{Contents, xml};
use crate::error::{Result, ensure};
use library::Library;
use nodes::Scene;

/// Whether the text is sure to hold one clip at most, which is named after its file.
pub fn has_one_take(text: &str) -> bool {
    let tags = text.split("<channel").skip(1).filter_map(|rest| rest.split('>').next());
    let mut targets = tags.map(|tag| tag.split_once("target").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)));
    let mut seen = std::collections::HashSet::new();
    !text.contains("<animation_clip") && targets.all(|target| seen.insert(target))
}

pub fn read(text: &str, reading: &mut Reading) -> Result<Contents> {
    let document = xml::Document::parse(text, &mut reading.budget)?;
    let root = document.root();
    ensure!(root.name() == "COLLADA", "the root element is {}, where COLLADA belongs", root.name());
    let (library, mut splitter) = (Library::new(root), Splitter::default());
    let scene = Scene::read(&library, &mut splitter, &mut reading.budget)?;
    let clips = animations::read(&library, &scene, &mut splitter, reading)?;
    splitter.warn(reading);
    skipped::warn(root, reading);
    let mut figure = if reading.clips_only {
        skins::read_alone(&library, &scene, &mut reading.budget)?
    } else {
        meshes::read(&library, &scene, reading)?
    };
    figure.metadata.stated = scene.kinds.into_iter().map(Into::into).collect();
    let copyright = root.optional("asset").and_then(|asset| asset.below("copyright"));
    figure.metadata.copyright =
        copyright.map(|notice| notice.text().trim().into()).filter(|notice: &String| !notice.is_empty());
    Ok(Contents { figure, clips })
}
