//! The three kinds of light, and the shadows that two of them cast.

pub(super) mod environment;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::Camera;
use crate::error::{Result, ensure};
use crate::formats::files;
use crate::locking::lock;
use crate::scene::file::{STUDIO, SUN};
use environment::Environment;

#[derive(Clone, Debug, Default)]
pub enum Light {
    /// Nothing shadows the body. Stored baselines depend on its every pixel.
    #[default]
    Studio,
    Sun,
    Image(Arc<Environment>),
}

impl PartialEq for Light {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Image(one), Self::Image(other)) => Arc::ptr_eq(one, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// How much work goes into the shadows on a body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Shadows {
    None,
    /// The sun's alone, from a small map.
    Quick,
    /// The sun's are soft, and the body also hides the sky from itself.
    #[default]
    Full,
}

impl Light {
    /// `studio`, `sun`, or a file relative to `folder`.
    pub fn named(name: &str, folder: &Path) -> Result<Self> {
        type Loaded = (PathBuf, Option<SystemTime>, Arc<Environment>);
        /// The cases of a suite and the edits of a window ask for the same image again and again.
        static LAST: Mutex<Option<Loaded>> = Mutex::new(None);
        let path = match name {
            STUDIO => return Ok(Self::Studio),
            SUN => return Ok(Self::Sun),
            file => files::find_or_join(folder, file),
        };
        ensure!(path.exists() || name.contains('.'), "the light is {name:?}; write {STUDIO}, {SUN} or a .hdr file");
        let (resolved, changed) =
            (files::resolved(&path), path.metadata().and_then(|metadata| metadata.modified()).ok());
        let last = || lock(&LAST);
        let known = last().clone().filter(|(known, at, _)| (known, at) == (&resolved, &changed));
        let image = known.map_or_else(|| Environment::read(&path).map(Arc::new), |(.., image)| Ok(image))?;
        *last() = Some((resolved, changed, image.clone()));
        Ok(Self::Image(image))
    }

    /// The way to the brightest light. All but an image circle with the camera, so that no side is dark.
    pub(super) fn key(&self, camera: &Camera) -> Vec3 {
        match self {
            Self::Studio => camera.around(Vec3::new(-0.55, 0.7, 0.75)),
            Self::Sun => camera.around(Vec3::new(-0.78, 0.92, 0.5)),
            Self::Image(image) => image.to_sun,
        }
    }

    /// How far the shadow on the ground falls along X and Z for each unit of height.
    pub(super) fn slant(&self, camera: &Camera) -> Vec2 {
        match self {
            Self::Studio => Vec2::new(0.16, -0.3),
            _ => (-self.key(camera).xz() / self.key(camera).y.max(1e-3)).clamp_length_max(LONGEST_SLANT),
        }
    }
}

/// A lower sun would stretch the ground's shadow past its texture.
pub(super) const LONGEST_SLANT: f32 = 1.4;
