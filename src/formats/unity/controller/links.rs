//! From a reference to the clip that it means. Clips of many files share ids and names, so it takes both its parts.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::{Result, bail, ensure, error};
use crate::formats::graph::{ClipLink, Motion};
use crate::formats::unity::anim;
use crate::formats::unity::import::Import;
use crate::formats::unity::project::{Project, meta_of};
use crate::formats::unity::yaml::Value;
use crate::formats::{Reading, WarningKind, files};

pub const CONTROLLERS: [&str; 2] = ["controller", "overridecontroller"];
pub const MASKS: [&str; 1] = ["mask"];
const CLIPS: [&str; 8] = ["fbx", "anim", "dae", "glb", "gltf", "blend", "ma", "mb"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    /// Empty for an object of the same file.
    pub guid: String,
    pub id: i64,
}

impl Link {
    /// `None` if it refers to nothing.
    pub fn of(value: &Value) -> Option<Self> {
        let id = value["fileID"].text().parse().ok().filter(|id| *id != 0)?;
        Some(Self { guid: value["guid"].text().to_owned(), id })
    }
}

/// Whether a link means the clip of this name. With no table, an id is a hash of the name.
pub fn answers(link: &ClipLink, name: &str) -> bool {
    let hash = || xxhash_rust::xxh64::xxh64(format!("Type:AnimationClip->{name}0").as_bytes(), 0).cast_signed();
    link.name.as_ref().map_or_else(|| hash() == link.id, |own| own == name)
}

pub struct Links {
    project: Project,
    known: HashMap<Link, Result<Motion>>,
    /// The names of the curves in the `.meta` files of the clips so far.
    pub curves: Vec<String>,
}

impl Links {
    pub fn around(file: &Path) -> Self {
        Self {
            project: Project::around(file, &[&CONTROLLERS[..], &MASKS, &CLIPS].concat()),
            known: HashMap::new(),
            curves: Vec::new(),
        }
    }

    pub fn file(&mut self, guid: &str, extensions: &[&str]) -> Option<PathBuf> {
        self.project.find(guid, extensions)
    }

    /// Fails with why it is missing.
    pub fn clip(&mut self, link: &Link, reading: &mut Reading) -> Result<Motion> {
        if let Some(known) = self.known.get(link) {
            return known.clone();
        }
        let found = self.find(link, reading);
        self.known.entry(link.clone()).or_insert(found).clone()
    }

    fn find(&mut self, &Link { ref guid, id }: &Link, reading: &mut Reading) -> Result<Motion> {
        ensure!(!guid.is_empty(), "it lies inside the controller's own file, where clips are not read");
        let Some(file) = self.file(guid, &CLIPS) else { bail!("no model or .anim in the project has the GUID {guid}") };
        let name = files::name(&file);
        reading.files.extend([file.clone(), meta_of(&file)]);
        ensure!(file.exists(), "{name} is missing, though its .meta is there");
        if files::extension(&file) != "anim" {
            let import = Import::beside(&file, &mut reading.budget)?;
            let name = import.as_ref().and_then(|import| import.names.get(&id).cloned());
            self.curves.extend(import.iter().flat_map(|import| import.curves.clone()));
            let splits = import.as_ref().and_then(|import| import.splits.as_ref());
            let link = ClipLink { file, name, id, may_be_the_only: splits.is_none(), ..ClipLink::default() };
            let is_baked =
                splits.into_iter().flatten().any(|split| split.keeps_its_travel && answers(&link, &split.name));
            let has_root_motion = !is_baked && import.is_some_and(|import| import.has_a_root);
            return Ok(Motion::Clip(ClipLink { has_root_motion, ..link }));
        }
        let unplayable = anim::unplayable(&files::read_text(&file)?).map_err(|error| error!("{name}: {error}"))?;
        let Some((seconds, why)) = unplayable else {
            return Ok(Motion::Clip(ClipLink { file, id, may_be_the_only: true, ..ClipLink::default() }));
        };
        reading.warn_about(&name, WarningKind::Skipped, format!("showing the pose below in place of {name}: {why}"));
        Ok(Motion::Nothing(seconds))
    }
}
