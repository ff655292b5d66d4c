//! A baseline: one PNG that also holds the pose and the camera, so that it is replaced in one step.

use std::io::Cursor;
use std::path::Path;

use glam::{Mat4, Vec3, Vec4};
use image::RgbaImage;
use serde::{Deserialize, Serialize};

use super::changes::{Change, Local, Pairing, Tolerance};
use crate::animation::{Channel, Clip, Property, Track, Transform, quat};
use crate::error::{Error, Locate, Result, ensure, error};
use crate::export::picture;
use crate::formats::files;
use crate::render::Setting;
use crate::scene::spec::CameraSpec;
use crate::scene::{Frame, Pose, Scene};
use crate::text;

pub const VERSION: u32 = 1;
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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ActorRecord {
    name: String,
    /// The placement, then each node.
    nodes: Vec<NodeRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct NodeRecord {
    name: String,
    translation: [f32; 3],
    rotation: [f32; 4],
    scale: [f32; 3],
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    morph_weights: Vec<f32>,
}

impl NodeRecord {
    fn new(name: &str, local: Transform, morph_weights: &[f32]) -> Self {
        Self {
            name: name.into(),
            translation: local.translation.into(),
            rotation: local.rotation.into(),
            scale: local.scale.into(),
            morph_weights: morph_weights.into(),
        }
    }

    fn local(&self) -> Local<'_> {
        let transform = Transform {
            translation: Vec3::from(self.translation),
            rotation: quat(Vec4::from(self.rotation)),
            scale: Vec3::from(self.scale),
        };
        Local { transform, morph_weights: &self.morph_weights }
    }
}

pub fn record_actors(scene: &Scene, frame: &Frame) -> Vec<ActorRecord> {
    let record = |(index, pose): (usize, &Pose)| {
        let skeleton = &pose.figure.skeleton;
        let node = |node: usize| {
            NodeRecord::new(
                skeleton.name(node),
                pose.local_transform(node),
                &pose.morph_weights[skeleton.weight_range(node)],
            )
        };
        let placement = NodeRecord::new("the whole model", scene.placement(frame, index), &[]);
        ActorRecord {
            name: scene.spec.actors[index].name.clone(),
            nodes: [placement].into_iter().chain((0..skeleton.len()).map(node)).collect(),
        }
    };
    frame.poses.iter().enumerate().map(record).collect()
}

impl Record {
    /// The cause of a difference in pose: the topmost bone that changed. `frame` is what `new` was made from.
    pub fn pose_change(&self, new: &Self, frame: &Frame, degrees: f32) -> Option<String> {
        if self.actors.len() != new.actors.len() {
            return Some(format!(
                "the scene has {}, and had {}",
                text::count(new.actors.len(), "actor"),
                self.actors.len()
            ));
        }
        let tolerance = Tolerance::new(degrees, self.setting.size);
        let actor_change = |((old, actor), pose): ((&ActorRecord, &ActorRecord), &Pose)| {
            let change = old.change(actor, pose, tolerance)?;
            Some(if new.actors.len() > 1 { format!("{}: {change}", actor.name) } else { change })
        };
        let length = ((self.duration - new.duration).abs() > 1e-3)
            .then(|| format!("it lasts {:.2} s, and lasted {:.2} s", new.duration, self.duration));
        length.or_else(|| self.actors.iter().zip(&new.actors).zip(&frame.poses).find_map(actor_change))
    }
}

impl Record {
    /// The scene's models in the recorded pose. A node that it lacks is at rest.
    pub fn staged(&self, scene: &Scene) -> Scene {
        scene.holding(self.actors.iter().zip(&scene.actors).filter_map(|(record, actor)| {
            let (placement, nodes) = record.nodes.split_first()?;
            let skeleton = &actor.model.figure.skeleton;
            let mut tracks = Vec::new();
            for (old, node) in Pairing::new(nodes.iter().map(|node| &*node.name), skeleton.names()).pairs {
                let Local { transform, morph_weights } = nodes[old].local();
                let parts = Property::TRANSFORM.map(|property| (property, transform.value(property)));
                // The meshes' weights have the expressions in them already.
                let fours = morph_weights.chunks(4).zip(0..).filter(|_| !skeleton.nodes()[node].holds_expressions);
                let padded = |four: &[f32]| Vec4::from([0, 1, 2, 3].map(|slot| four.get(slot).copied().unwrap_or(0.0)));
                let weights = fours.map(|(four, group)| (Property::Weights(group), padded(four)));
                tracks.extend(
                    parts
                        .into_iter()
                        .chain(weights)
                        .map(|(property, value)| Track::constant(Channel::new(node, property), value)),
                );
            }
            Some((placement.local().transform, Clip::new("baseline", 0.0, tracks)))
        }))
    }
}

impl ActorRecord {
    fn change(&self, new: &Self, pose: &Pose, tolerance: Tolerance) -> Option<String> {
        let pairing = Pairing::new(self.nodes.iter().map(|node| &*node.name), new.nodes.iter().map(|node| &*node.name));
        let listed = [("removed", &pairing.removed), ("added", &pairing.added)]
            .into_iter()
            .filter(|(_, names)| !names.is_empty());
        let listed: Vec<String> = listed.map(|(what, names)| format!("nodes {what}: {}", text::list(names))).collect();
        if !listed.is_empty() {
            return Some(listed.join("; "));
        }
        let (skeleton, depths) = (&pose.figure.skeleton, pose.figure.skeleton.depths());
        let changed = |&(old, index): &(usize, usize)| {
            let node = index.checked_sub(1);
            let parent =
                node.map_or(Mat4::IDENTITY, |node| pose.world(skeleton.parent(node).unwrap_or(skeleton.whole_model())));
            let (change, _) = Change::between(self.nodes[old].local(), new.nodes[index].local(), &parent, tolerance)?;
            Some((node.map(|node| depths[node]), &new.nodes[index].name, change))
        };
        let changes: Vec<_> = pairing.pairs.iter().filter_map(changed).collect();
        let (_, name, change) = changes.iter().min_by_key(|(depth, ..)| *depth)?;
        Some(match changes.len() - 1 {
            0 => format!("{name} {change}"),
            more => format!("{name} {change}, and {} changed", text::count(more, "more node")),
        })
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
    ensure!(!bytes.starts_with(b"version https://git-lfs"), "this baseline is a Git LFS pointer; run `git lfs pull`");
    let broken = |error: &dyn std::fmt::Display| error!("this baseline is broken ({error}); renew it with --update");
    let reader = png::Decoder::new(Cursor::new(bytes)).read_info().map_err(|error| broken(&error))?;
    let chunk = reader.info().utf8_text.iter().find(|chunk| chunk.keyword == KEYWORD);
    let mut chunk =
        chunk.cloned().ok_or_else(|| broken(&"it holds no pose; an image optimiser may have removed it"))?;
    let text = chunk
        .decompress_text_with_limit(MAX_RECORD_BYTES)
        .and_then(|()| chunk.get_text())
        .map_err(|error| broken(&error))?;
    let version = serde_json::from_str::<Versioned>(&text).map_err(|error| broken(&error))?.version;
    ensure!(
        version <= VERSION,
        "this baseline has version {version}, from a later rigview; this one reads up to version {VERSION}"
    );
    let record: Record = serde_json::from_str(&text).map_err(|error| broken(&error))?;
    record.camera.fault().map_or(Ok(record), |fault| Err(broken(&fault)))
}
