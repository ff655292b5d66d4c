//! A node's local transform.

use glam::{EulerRot, Mat3, Mat4, Quat, Vec3, Vec4};

use super::Property;

/// `T · R · S`, acting on column vectors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
}

impl Transform {
    pub const IDENTITY: Self = Self { translation: Vec3::ZERO, rotation: Quat::IDENTITY, scale: Vec3::ONE };

    pub fn matrix(&self) -> Mat4 {
        Mat4::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }

    /// Drops shear. Unlike glam's decomposition, it stays finite when an axis has no length.
    pub fn from_matrix(matrix: Mat4) -> Self {
        let basis = Mat3::from_mat4(matrix);
        let mut axes = [basis.x_axis, basis.y_axis, basis.z_axis];
        let mut scale = Vec3::from(axes.map(Vec3::length));
        if basis.determinant() < 0.0 {
            scale.x = -scale.x;
            axes[0] = -axes[0];
        }
        let mut axes = axes.map(Vec3::normalize_or_zero);
        for index in 0..3 {
            let (next, last) = (axes[(index + 1) % 3], axes[(index + 2) % 3]);
            if axes[index] == Vec3::ZERO {
                let known = (next + last).normalize_or(Vec3::AXES[(index + 1) % 3]);
                let own = Vec3::AXES[index].reject_from_normalized(known);
                axes[index] = next.cross(last).normalize_or(own.normalize_or(known.any_orthonormal_vector()));
            }
        }
        let rotation = Quat::from_mat3(&Mat3::from_cols(axes[0], axes[1], axes[2]));
        Self { translation: matrix.w_axis.truncate(), rotation: super::quat(rotation.into()), scale }
    }

    /// The same matrix with the scale's signs as those of `signs`, if a half turn can make up for that.
    pub(crate) fn with_signs(self, signs: Vec3) -> Self {
        let flips = self.scale.signum() * signs.signum();
        half_turn(flips).map_or(self, |turn| Self { rotation: self.rotation * turn, scale: self.scale * flips, ..self })
    }

    /// A matrix does not say which axis is mirrored, nor where one with no length points. `like` decides that.
    pub(crate) fn from_matrix_like(matrix: Mat4, like: &Self) -> Self {
        let parts = Self::from_matrix(matrix);
        let rotation = match (0..3).filter(|&axis| parts.scale[axis] != 0.0).collect::<Vec<_>>()[..] {
            [] => like.rotation,
            [axis] => {
                let [was, is] = [like.rotation, parts.rotation].map(|rotation| rotation * Vec3::AXES[axis]);
                Quat::from_rotation_arc(was.normalize_or(Vec3::X), is.normalize_or(Vec3::X)) * like.rotation
            }
            _ if parts.scale.signum().element_product() == like.scale.signum().element_product() => {
                return parts.with_signs(like.scale);
            }
            _ => {
                let flipped = Vec3::AXES.map(|axis| parts.with_signs(like.scale * (1.0 - 2.0 * axis)));
                let off = |parts: &Self| angle_between(parts.rotation, like.rotation);
                return flipped.into_iter().min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(parts);
            }
        };
        Self { rotation, ..parts }
    }

    /// `self · child`. Exact unless `self` scales unevenly, which would shear a turned child.
    pub fn compose(&self, child: &Self) -> Self {
        Self {
            translation: self.translation + self.rotation * (self.scale * child.translation),
            rotation: self.rotation * reflected(child.rotation, self.scale),
            scale: self.scale * child.scale,
        }
    }

    /// The value that a track of `property` would hold.
    pub fn value(&self, property: Property) -> Vec4 {
        match property {
            Property::Translation => self.translation.extend(0.0),
            Property::Rotation => self.rotation.into(),
            Property::Scale => self.scale.extend(0.0),
            Property::Weights(_) | Property::Visibility => Vec4::ZERO,
        }
    }

    /// With the value of a track of `property`.
    pub fn with(self, property: Property, value: Vec4) -> Self {
        match property {
            Property::Translation => Self { translation: value.truncate(), ..self },
            Property::Rotation => Self { rotation: super::quat(value), ..self },
            Property::Scale => Self { scale: value.truncate(), ..self },
            Property::Weights(_) | Property::Visibility => self,
        }
    }

    pub fn is_finite(&self) -> bool {
        self.translation.is_finite() && self.rotation.is_finite() && self.scale.is_finite()
    }
}

/// A rotation as it acts beyond a scale: a mirror reflects its axis and reverses its sense. Twice gives it back.
pub fn reflected(rotation: Quat, scale: Vec3) -> Quat {
    let signs = scale.signum();
    Quat::from_vec4((rotation.xyz() * signs * signs.element_product()).extend(rotation.w))
}

/// The rotation that does what these signs do, if two of them are negative.
pub fn half_turn(signs: Vec3) -> Option<Quat> {
    (signs.element_sum() == -1.0).then(|| Quat::from_vec4(signs.max(Vec3::ZERO).extend(0.0)))
}

/// Radians about X, Y and Z, with Z applied first, then X, then Y.
pub fn euler_zxy(radians: Vec3) -> Quat {
    Quat::from_euler(EulerRot::YXZ, radians.y, radians.x, radians.z)
}

/// The turn from one rotation to another in radians; precise near zero, where `acos` is not.
pub fn angle_between(a: Quat, b: Quat) -> f32 {
    let turn = a.conjugate() * b;
    2.0 * turn.xyz().length().atan2(turn.w.abs())
}
