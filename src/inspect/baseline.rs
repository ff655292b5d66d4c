//! A baseline: one PNG that also holds the pose and the camera, so that it is replaced in one step.

use std::fmt::Display;
use std::io::Cursor;
use std::path::Path;

use image::RgbaImage;
use serde::{Deserialize, Serialize};

use super::changes::{self, Tolerance};
use super::pose::{self, ActorRecord};
use super::story;
use crate::error::{Error, Locate, Result, ensure, error};
use crate::export::picture;
use crate::formats::files;
use crate::render::Setting;
use crate::scene::file::CameraSpec;
use crate::scene::measure::trace::Entry;
use crate::scene::{Frame, Pose, Scene};

/// Version 1 was drawn in another way, so an earlier rigview must not judge version 2.
pub const VERSION: u32 = 2;
const FROM_LATER: &str = "from a later rigview";
const KEYWORD: &str = "rigview";
const MAX_RECORD_BYTES: usize = 256 << 20;

/// JSON in the PNG's iTXt chunk.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    pub shot: String,
    pub clip: Option<String>,
    /// The clip's file, by which the baseline is found again if a new file changes the clip's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub time: f64,
    pub duration: f64,
    pub camera: CameraSpec,
    pub setting: Setting,
    pub actors: Vec<ActorRecord>,
    /// What drew it. Baselines of 0.1.0 and 0.2.0 name none, and were drawn as `render` draws.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub adapter: Option<String>,
    /// The states and events up to its time. Those baselines hold none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub story: Option<Vec<Entry>>,
}

impl Record {
    /// The cause of a difference in pose: the topmost bone that changed.
    pub fn pose_change(&self, scene: &Scene, frame: &Frame, degrees: f32) -> Option<String> {
        let (new, tolerance) = (pose::record_actors(scene, frame), Tolerance::new(degrees, self.setting.size));
        let actor_change = |((old, actor), pose): ((&ActorRecord, &ActorRecord), &Pose)| {
            let change = old.change(actor, pose, tolerance)?;
            Some(if new.len() > 1 { format!("{}: {change}", actor.name) } else { change })
        };
        changes::of_actor_count(self.actors.len(), new.len())
            .or_else(|| Some(story::difference(self.story.as_ref()?, scene, self.time)?.0))
            .or_else(|| changes::of_duration(self.duration, scene.duration()))
            .or_else(|| self.actors.iter().zip(&new).zip(&frame.poses).find_map(actor_change))
    }
}

pub struct Baseline {
    pub record: Record,
    pub picture: RgbaImage,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = files::read(path)?;
        read_record(&bytes).and_then(|record| Ok(Self { record, picture: picture::decode(bytes)? })).in_file(path)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let mut chunk =
            png::text_metadata::ITXtChunk::new(KEYWORD, serde_json::to_string(&self.record).map_err(Error::new)?);
        chunk.compressed = true;
        files::write_with(path, |file| {
            let mut encoder = picture::png_encoder(file, self.picture.dimensions().into());
            // Baselines are committed, so their size matters more than the time to write them.
            encoder.set_compression(png::Compression::Balanced);
            let mut writer = encoder.write_header().map_err(Error::new)?;
            writer
                .write_text_chunk(&chunk)
                .and_then(|()| writer.write_image_data(&self.picture))
                .and_then(|()| writer.finish())
                .map_err(Error::new)
        })
    }
}

pub fn read_record(bytes: &[u8]) -> Result<Record> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    require_no_pointer(bytes)?;
    let reader = png::Decoder::new(Cursor::new(bytes)).read_info().map_err(broken)?;
    let chunk = reader.info().utf8_text.iter().find(|chunk| chunk.keyword == KEYWORD);
    let mut chunk = chunk.cloned().ok_or_else(|| broken("it holds no pose; an image optimiser may have removed it"))?;
    let text = chunk.decompress_text_with_limit(MAX_RECORD_BYTES).and_then(|()| chunk.get_text()).map_err(broken)?;
    require_a_known_version(serde_json::from_str::<Versioned>(&text).map_err(broken)?.version.into(), VERSION)?;
    let record: Record = serde_json::from_str(&text).map_err(broken)?;
    record.camera.fault().map_or(Ok(record), |fault| Err(broken(fault)))
}

pub fn broken(why: impl Display) -> Error {
    error!("this baseline is broken ({why}); renew it with --update")
}

pub fn require_no_pointer(bytes: &[u8]) -> Result<()> {
    ensure!(!bytes.starts_with(b"version https://git-lfs"), "this baseline is a Git LFS pointer; run `git lfs pull`");
    Ok(())
}

pub fn require_a_known_version(version: u64, latest: u32) -> Result<()> {
    ensure!(
        version <= latest.into(),
        "this baseline has version {version}, {FROM_LATER}; this one reads up to version {latest}"
    );
    Ok(())
}

/// `None` if there is no such file, or a broken one that `update` is about to replace.
pub fn stored<T>(path: &Path, update: bool, read: impl FnOnce(&Path) -> Result<T>) -> Result<Option<T>> {
    match path.exists().then(|| read(path)).transpose() {
        Err(error) if update && !error.cause().contains(FROM_LATER) => Ok(None),
        read => read,
    }
}
