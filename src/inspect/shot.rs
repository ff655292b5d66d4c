//! One shot of a suite: the options of `render`, as the file spells them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::animation::root_motion::RootMotion;
use crate::export::options::{self, PaletteOptions, PictureOptions};
use crate::formats::files;
use crate::model::skinning::Skinning;
use crate::render::{PaletteMode, Show, color};
use crate::scene::file::defaults::is_default;
use crate::scene::file::toml_file::{Fault, Under, require};
use crate::scene::file::{BUILT_IN, Up, respelled_light};
use crate::scene::play::open::Playback;
use crate::scene::{Frame, Scene};

pub const EVERY_CLIP: &str = "*";
const DEFAULT_MAX_TURN: f64 = 0.5;
const MAX_FRAMES: usize = 1000;

/// A value that may be written as on the command line, or in TOML's own types.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected text, a number or a list of numbers")]
pub enum Written {
    Text(String),
    Number(i64),
    Numbers(Vec<f64>),
}

impl Written {
    fn text(&self, separator: &str) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Numbers(numbers) => numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(separator),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Shot {
    pub name: String,
    pub files: Vec<String>,
    pub clip: Option<Written>,
    pub time: Option<f64>,
    pub times: Option<Vec<f64>>,
    pub frames: Option<usize>,
    /// Degrees that a bone may turn.
    pub max_turn: Option<f64>,
    /// The percentage of pixels that may differ.
    pub max_differing: Option<f64>,

    #[serde(skip_serializing_if = "is_default")]
    pub once: bool,
    pub speed: Option<f64>,
    pub up: Option<Up>,
    #[serde(skip_serializing_if = "is_default")]
    pub spline: bool,
    pub bake: Option<f64>,
    #[serde(alias = "source-fps")]
    pub source_fps: Option<f64>,
    pub skinning: Option<Skinning>,
    pub texture: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub hide: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub unhide: Vec<String>,
    pub retarget: Option<bool>,
    #[serde(skip_serializing_if = "is_default")]
    pub project: bool,
    #[serde(alias = "plant-feet", skip_serializing_if = "is_default")]
    pub plant_feet: bool,
    #[serde(alias = "join-hands", skip_serializing_if = "is_default")]
    pub join_hands: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub springs: bool,
    #[serde(alias = "root-motion")]
    pub root_motion: Option<RootMotion>,
    #[serde(skip_serializing_if = "is_default")]
    pub set: BTreeMap<String, f64>,

    pub size: Option<Written>,
    pub camera: Option<Written>,
    pub fov: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub orthographic: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub follow: bool,
    pub background: Option<String>,
    pub light: Option<String>,
    #[serde(alias = "no-ground", skip_serializing_if = "is_default")]
    pub no_ground: bool,
    pub samples: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub show: Vec<Show>,
    pub bone: Option<String>,
    pub crowd: Option<usize>,
    pub palette: Option<PaletteMode>,
    #[serde(alias = "max-bones")]
    pub max_bones: Option<usize>,
}

impl Shot {
    /// A shot with the given flags, whose paths are rewritten for a suite in `folder`.
    pub fn new(name: String, given: &[PathBuf], playback: &Playback, picture: &PictureOptions, folder: &Path) -> Self {
        let path = |path: &PathBuf| {
            if path == Path::new(BUILT_IN) { BUILT_IN.to_owned() } else { files::relative(folder, path) }
        };
        Self {
            name,
            files: given.iter().map(path).collect(),
            clip: playback.clip.first().cloned().map(Written::Text),
            once: playback.once,
            speed: playback.speed,
            up: playback.up,
            spline: playback.spline,
            bake: playback.bake,
            source_fps: playback.source_fps,
            skinning: playback.skinning,
            texture: playback.texture.as_ref().map(path),
            hide: playback.hide.clone(),
            unhide: playback.unhide.clone(),
            retarget: (playback.retarget || playback.no_retarget).then_some(playback.retarget),
            project: playback.project,
            plant_feet: playback.plant_feet,
            join_hands: playback.join_hands,
            springs: playback.springs,
            root_motion: playback.root_motion,
            set: playback.set.iter().cloned().collect(),
            size: picture.size.map(|[width, height]| Written::Text(format!("{width}x{height}"))),
            camera: picture.camera.map(|numbers| Written::Numbers(numbers.into())),
            fov: picture.fov,
            orthographic: picture.orthographic,
            follow: picture.follow,
            background: picture.background.map(color::spelled),
            light: picture.light.as_ref().map(|light| respelled_light(light, |file| path(&file.into()))),
            no_ground: picture.no_ground,
            samples: picture.samples,
            show: picture.show.clone(),
            bone: picture.bone.clone(),
            crowd: picture.crowd,
            palette: picture.palette.palette,
            max_bones: picture.palette.max_bones,
            ..Self::default()
        }
    }

    pub fn clip_name(&self) -> Option<String> {
        self.clip.as_ref().map(|clip| clip.text(","))
    }

    pub fn paths(&self, folder: &Path) -> Vec<PathBuf> {
        self.files
            .iter()
            .map(|written| if written == BUILT_IN { BUILT_IN.into() } else { files::find_or_join(folder, written) })
            .collect()
    }

    pub fn playback(&self, folder: &Path) -> Playback {
        Playback {
            clip: self.clip_name().into_iter().filter(|clip| clip != EVERY_CLIP).collect(),
            once: self.once,
            speed: self.speed,
            up: self.up,
            spline: self.spline,
            bake: self.bake,
            source_fps: self.source_fps,
            skinning: self.skinning,
            texture: self.texture.as_ref().map(|written| files::find_or_join(folder, written)),
            hide: self.hide.clone(),
            unhide: self.unhide.clone(),
            retarget: self.retarget == Some(true),
            no_retarget: self.retarget == Some(false),
            project: self.project,
            plant_feet: self.plant_feet,
            join_hands: self.join_hands,
            springs: self.springs,
            root_motion: self.root_motion,
            set: self.set.clone().into_iter().collect(),
        }
    }

    pub fn picture(&self, folder: &Path) -> Result<PictureOptions, Fault> {
        Ok(PictureOptions {
            size: self.size.as_ref().map(|size| options::parse_size(&size.text("x"))).transpose().under("size")?,
            camera: self
                .camera
                .as_ref()
                .map(|camera| options::parse_camera(&camera.text(",")))
                .transpose()
                .under("camera")?,
            fov: self.fov,
            orthographic: self.orthographic,
            follow: self.follow,
            background: self.background.as_deref().map(color::parse).transpose().under("background")?,
            light: self
                .light
                .as_ref()
                .map(|light| respelled_light(light, |file| files::find_or_join(folder, file).display().to_string())),
            no_ground: self.no_ground,
            samples: self.samples,
            show: self.show.clone(),
            bone: self.bone.clone(),
            crowd: self.crowd,
            palette: PaletteOptions { palette: self.palette, max_bones: self.max_bones },
        })
    }

    /// Each frame's label, which names its baseline, and its time.
    pub fn moments(&self, duration: f64) -> Vec<(String, f64)> {
        let at = |&time: &f64| (format!("{time}s"), time);
        match (self.frames, &self.times) {
            (Some(frames), _) => (0..frames)
                .map(|frame| (format!("{}of{frames}", frame + 1), duration * (frame as f64 + 0.5) / frames as f64))
                .collect(),
            (None, Some(times)) => times.iter().map(at).collect(),
            (None, None) => vec![at(&self.time.unwrap_or(0.0))],
        }
    }

    pub fn max_turn(&self) -> f32 {
        self.max_turn.unwrap_or(DEFAULT_MAX_TURN) as f32
    }

    /// The pose that its picture shows.
    pub fn frame(&self, scene: &Scene, time: f64) -> Frame {
        let mut frame = Frame::default();
        if self.show.contains(&Show::BindPose) {
            scene.bind_pose(&mut frame)
        } else {
            scene.pose(time, &mut frame)
        }
        frame
    }

    pub fn check(&self) -> Result<(), Fault> {
        require(!self.name.is_empty(), "name", "a shot needs a name")?;
        require(
            !self.files.is_empty(),
            "files",
            format!("a shot needs files: a scene, a model and its clips, or \"{BUILT_IN}\""),
        )?;
        let ways = [self.time.is_some(), self.times.is_some(), self.frames.is_some()];
        require(
            ways.iter().filter(|&&given| given).count() <= 1,
            "frames",
            "a shot has one of time, times and frames, not several",
        )?;
        require(
            self.frames.is_none_or(|frames| (1..=MAX_FRAMES).contains(&frames)),
            "frames",
            format!("frames must be from 1 to {MAX_FRAMES}"),
        )?;
        require(self.times.as_ref().is_none_or(|times| !times.is_empty()), "times", "times is empty")?;
        require(self.moments(0.0).iter().all(|(_, time)| *time >= 0.0), "times", "a time cannot be negative")?;
        require(self.max_turn.is_none_or(|degrees| degrees > 0.0), "max_turn", "max_turn must be above 0")?;
        require(
            self.max_differing.is_none_or(|percent| percent >= 0.0),
            "max_differing",
            "max_differing cannot be negative",
        )?;
        self.picture(Path::new("")).map(drop)
    }
}
