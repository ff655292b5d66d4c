//! Positions, rotations, scales and the up axis as a scene file spells them.

use glam::{DVec2, DVec3, Quat, Vec3};
use serde::{Deserialize, Serialize};

use crate::animation::root_motion::Ground;
use crate::animation::{Transform, euler_zxy};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Up {
    #[default]
    #[serde(alias = "Y")]
    Y,
    #[serde(alias = "Z")]
    Z,
}

impl Up {
    /// From the model's axes to Y up.
    pub fn rotation(self) -> Quat {
        Quat::from_rotation_x(if self == Self::Z { -std::f32::consts::FRAC_PI_2 } else { 0.0 })
    }

    pub fn ground(self) -> Ground {
        if self == Self::Z { Ground::ZUp } else { Ground::YUp }
    }

    /// A vector's X and Z once the model has been stood upright.
    pub fn on_the_ground(self, vector: Vec3) -> DVec2 {
        let tidy = |number: f32| if number.is_finite() { crate::text::rounded(number.into()) } else { 0.0 };
        DVec2::new(tidy(vector.x), tidy(if self == Self::Z { -vector.y } else { vector.z }))
    }

    pub fn axis(self) -> Vec3 {
        self.ground().up()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, or three in a list")]
pub enum Scale {
    Even(f64),
    PerAxis([f64; 3]),
}

impl Scale {
    pub fn per_axis(self) -> [f64; 3] {
        match self {
            Self::Even(scale) => [scale; 3],
            Self::PerAxis(scale) => scale,
        }
    }
}

impl Default for Scale {
    fn default() -> Self {
        Self::Even(1.0)
    }
}

pub fn vector(numbers: [f64; 3]) -> Vec3 {
    DVec3::from(numbers).as_vec3()
}

pub fn transform(position: [f64; 3], degrees: [f64; 3], scale: Scale) -> Transform {
    Transform {
        translation: vector(position),
        rotation: euler_zxy(vector(degrees.map(f64::to_radians))),
        scale: vector(scale.per_axis()),
    }
}
