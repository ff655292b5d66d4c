//! Every choice about how a scene is drawn.

use std::collections::BTreeSet;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::{Camera, Light, Shadows, color};
use crate::error::{Result, ensure};
use crate::model::Bounds;
use crate::model::batch::MIN_BONE_CAP;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PaletteMode {
    /// 4×4 matrices in a uniform buffer: 60 bones a draw
    #[default]
    Uniform,
    /// 4×3 matrices in the same bytes: 80 bones a draw
    Packed,
    /// A storage buffer, instanced: no cap
    Storage,
}

/// Where the skin matrices live, and how many one draw may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette {
    pub mode: PaletteMode,
    pub cap: usize,
}

impl Palette {
    pub fn of(mode: PaletteMode) -> Self {
        let cap = match mode {
            PaletteMode::Uniform => 60,
            PaletteMode::Packed => 80,
            PaletteMode::Storage => usize::MAX,
        };
        Self { mode, cap }
    }

    pub fn capped(mode: PaletteMode, max_bones: Option<usize>) -> Result<Self> {
        let most = Self::of(mode).cap;
        let cap = max_bones.unwrap_or(most);
        ensure!(cap >= MIN_BONE_CAP, "the bone cap cannot be {cap}: one triangle may need {MIN_BONE_CAP} bones");
        ensure!(
            cap <= most,
            "this palette holds {most} bones a draw, not {cap}; the packed one holds 80, and the storage one has no cap"
        );
        Ok(Self { mode, cap })
    }
}

/// A way to look into a rig.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Show {
    /// The bones, through the mesh
    Skeleton,
    /// How much the chosen bone moves each vertex
    Weights,
    /// Each draw in a colour of its own
    Batches,
    /// The edges of the triangles
    Wireframe,
    /// World-space normals as colours
    Normals,
    /// The pose in which the skin was bound
    BindPose,
    /// Ghosts of the poses just before and after
    Onion,
    /// The path of the chosen bone
    Trail,
    /// The path of the character over the ground
    Path,
    /// The skeleton that a retargeted clip was made for
    Source,
    /// The standing poses of that skeleton and of the model, with the bone map between them
    Standing,
    /// Each planted foot, and how far it has slid
    Feet,
    /// The chains that swing, and their colliders
    Springs,
}

impl Show {
    pub fn needs_a_retargeted_clip(self) -> bool {
        matches!(self, Self::Source | Self::Standing)
    }

    pub fn needs_a_bone(self) -> bool {
        matches!(self, Self::Weights | Self::Trail)
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Skeleton => "Skeleton",
            Self::Weights => "Weights",
            Self::Batches => "Batches",
            Self::Wireframe => "Wireframe",
            Self::Normals => "Normals",
            Self::BindPose => "Bind pose",
            Self::Onion => "Onion skins",
            Self::Trail => "Trail",
            Self::Path => "Path",
            Self::Source => "Source skeleton",
            Self::Standing => "Standing poses",
            Self::Feet => "Planted feet",
            Self::Springs => "Springs",
        }
    }
}

/// Where the ground is and how large things are. It is fixed for a whole clip, so that nothing swims.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setting {
    pub ground: [f32; 3],
    pub radius: f32,
    /// The size of one character.
    pub size: f32,
}

impl Setting {
    /// `one` is around one character in one pose, and `all` around everything that will show.
    pub fn around(one: Bounds, all: Bounds) -> Self {
        let Some(size) = Some(one.size()).filter(|size| size.is_normal() && all.size().is_normal()) else {
            return Self { ground: [0.0; 3], radius: 3.0, size: 1.0 };
        };
        // Characters stand on 0 and may dip below it; a model centred on the origin gets a floor under it.
        let stands_on_zero = (-0.12 * size..2.0 * size).contains(&one.min.y);
        let ground = all.center().with_y(if stands_on_zero { 0.0 } else { all.min.y });
        Self { ground: ground.into(), radius: (all.max - all.min).with_y(0.0).length() * 0.75 + size * 1.2, size }
    }

    pub fn center(&self) -> Vec3 {
        self.ground.into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mark {
    pub actor: usize,
    pub node: usize,
    /// From 0, yellow, to 1, red.
    pub heat: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    pub size: [u32; 2],
    pub samples: u32,
    /// Rounds the vertices of meshes as the coarsest rasteriser does, so that all draw the same triangles.
    pub snaps: bool,
    pub palette: Palette,
    pub camera: Camera,
    /// The camera and the ground go along with the first actor's root motion. The window moves its own camera.
    pub follows: bool,
    pub setting: Setting,
    pub ground: bool,
    /// Marks the ground in a level view. Only the window does: stored baselines have no such line.
    pub floor_line: bool,
    /// sRGB.
    pub background: [u8; 4],
    pub light: Light,
    /// The most that it may have.
    pub shadows: Shadows,
    pub shows: BTreeSet<Show>,
    /// The actor and the node that some views are about.
    pub bone: Option<(usize, usize)>,
    /// Bones that a comparison has found to differ.
    pub marks: Vec<Mark>,
    /// Pixels for each unit of line width.
    pub line_scale: f32,
}

impl Look {
    pub fn new(size: [u32; 2]) -> Self {
        Self {
            size,
            samples: 4,
            snaps: false,
            palette: Palette::of(PaletteMode::Uniform),
            camera: Camera::default(),
            follows: false,
            setting: Setting::around(Bounds::EMPTY, Bounds::EMPTY),
            ground: true,
            floor_line: false,
            background: color::BACKGROUND,
            light: Light::Studio,
            shadows: Shadows::Full,
            shows: BTreeSet::new(),
            bone: None,
            marks: Vec::new(),
            line_scale: 1.0,
        }
    }

    pub fn shadows(&self) -> Shadows {
        if self.light == Light::Studio { Shadows::None } else { self.shadows }
    }

    pub fn aspect(&self) -> f32 {
        self.size[0] as f32 / self.size[1] as f32
    }

    pub fn shows(&self, view: Show) -> bool {
        self.shows.contains(&view)
    }
}
