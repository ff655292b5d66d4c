//! A model's import settings: what the `.import` beside it says.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::names;
use super::resources::Resources;
use super::text::{self, Value};
use crate::animation::Clip;
use crate::authoring::edit;
use crate::error::{Locate, Result, ensure};
use crate::formats::limits::Budget;
use crate::formats::{Reading, WarningKind, files};

const MAX_SLICES: f64 = 256.0;

pub fn settings_of(model: &Path) -> PathBuf {
    model.with_added_extension("import")
}

/// The default is what Godot does with a file that it has not seen yet.
#[derive(Default)]
pub struct Import {
    params: Value,
}

impl Import {
    /// `None` if the file has no `.import`.
    pub fn beside(model: &Path, budget: &mut Budget) -> Result<Option<Self>> {
        let path = settings_of(model);
        if !path.exists() {
            return Ok(None);
        }
        let sections = text::parse(&files::read_text(&path)?, budget).in_file(&path)?;
        Ok(sections.into_iter().find(|section| section.tag == "params").map(|params| Self { params: params.body }))
    }

    /// The clips with the names, the ranges and the loop modes that Godot gives them.
    pub fn clips(&self, takes: Vec<Clip>, reading: &mut Reading) -> Result<Vec<Clip>> {
        let (mut clips, mut ping_pongs) = (Vec::new(), Vec::new());
        let rate = self.params["animation/fps"].number().filter(|rate| *rate > 0.0).unwrap_or(30.0);
        for mut clip in takes.into_iter().filter(|_| self.params["animation/import"].flag(true)) {
            let (name, is_hinted) = names::of_a_clip(&clip.name);
            let first_key = clip.tracks().map(|track| track.times[0]).reduce(f32::min).unwrap_or(0.0);
            if self.params["animation/trimming"].flag(false) && 0.0 < first_key && first_key < clip.duration {
                clip = edit::trimmed(&clip, first_key, clip.duration);
            }
            let settings = &self.params["_subresources"]["animations"][&name];
            let mut named = |mut clip: Clip, name: &str, mode: f64| {
                ping_pongs.extend((mode == 2.0).then(|| name.to_owned()));
                (clip.name, clip.loops) = (name.to_owned(), Some(mode != 0.0));
                clip
            };
            let mut slices = Vec::new();
            for number in 1..=settings["slices/amount"].number().unwrap_or(0.0).min(MAX_SLICES) as u32 {
                let key = |key: &str| &settings[&format!("slice_{number}/{key}")];
                let seconds = |end: &str| ((key(end).number().unwrap_or(0.0) / rate) as f32).clamp(0.0, clip.duration);
                let (from, to) = (seconds("start_frame"), seconds("end_frame"));
                if !key("name").text().is_empty() {
                    ensure!(from < to, "the slice {:?} of {name:?} is empty", key("name").text());
                    let slice = edit::trimmed(&clip, from, to);
                    reading.budget.spend_keys(slice.tracks().map(|track| track.values.len() as u64).sum())?;
                    slices.push(named(slice, key("name").text(), key("loop_mode").number().unwrap_or(0.0)));
                }
            }
            let mode = settings["settings/loop_mode"].number().unwrap_or((is_hinted && !settings.is_there()).into());
            clips.push(named(clip, &name, mode));
            clips.append(&mut slices);
        }
        reading.warn_of_skipped("Ping-Pong, for a plain loop, in", ping_pongs);
        Ok(clips)
    }

    /// The model keeps its file's size, so that an export binds to that file.
    pub fn warn_of_scale(&self, reading: &mut Reading) {
        if self.scale() != 1.0 {
            reading.warn(
                WarningKind::Skipped,
                format!("Godot shows it at {} times the size that it has here", self.scale()),
            );
        }
    }

    fn scale(&self) -> f64 {
        self.params["nodes/root_scale"].number().filter(|scale| *scale > 0.0).unwrap_or(1.0)
    }

    /// What a position in one of the scene's own clips has been multiplied by.
    pub(super) fn scale_of_keys(&self) -> f32 {
        if self.params["nodes/apply_root_scale"].flag(true) { self.scale() as f32 } else { 1.0 }
    }

    fn bone_maps(&self) -> impl Iterator<Item = &Value> {
        let nodes = self.params["_subresources"]["nodes"].entries().iter();
        nodes.map(|(_, node)| &node["retarget/bone_map"]).filter(|map| map.is_there())
    }

    /// Whether Godot gives its bones other names and other axes.
    pub(super) fn is_retargeted(&self) -> bool {
        self.bone_maps().next().is_some()
    }

    /// The model's own name for each bone that Godot renames. A map that cannot be read gives none.
    pub(super) fn renamed(
        &self,
        model: &Path,
        resources: &mut Resources,
        reading: &mut Reading,
    ) -> HashMap<String, String> {
        let mut renamed = HashMap::new();
        for map in self.bone_maps() {
            // In a file of its own it is `Resource(PATH)` or `Resource(UID, PATH)`.
            let path = map.items().last().map(|path| resources.path(model, path.text()));
            let saved = path.and_then(|path| resources.main_of(&path, reading).ok());
            for (key, own) in saved.as_ref().map_or(map, |saved| &saved.section().body).entries() {
                renamed.extend(key.strip_prefix("bone_map/").map(|new| (new.to_owned(), own.text().to_owned())));
            }
        }
        renamed
    }
}
