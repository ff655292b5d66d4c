//! The transform elements of a node, whose product is its local matrix.

use glam::{Mat3, Mat4, Vec3};

use super::library::floats;
use crate::animation::Transform;
use crate::error::Result;
use crate::formats::xml::Element;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Matrix,
    Translate,
    Rotate,
    Scale,
    LookAt,
    Skew,
}

#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub kind: Kind,
    /// What channels call it.
    pub sid: Option<&'a str>,
    pub numbers: [f32; 16],
    pub count: usize,
}

impl<'a> Step<'a> {
    /// `None` for any other element.
    pub fn read(element: Element<'a>) -> Result<Option<Self>> {
        let (kind, count) = match element.name() {
            "matrix" => (Kind::Matrix, 16),
            "translate" => (Kind::Translate, 3),
            "rotate" => (Kind::Rotate, 4),
            "scale" => (Kind::Scale, 3),
            "lookat" => (Kind::LookAt, 9),
            "skew" => (Kind::Skew, 7),
            _ => return Ok(None),
        };
        let (given, mut numbers) = (floats(element)?, [0.0; 16]);
        if given.len() != count {
            return Err(element.error(format!("{} has {} numbers, not {count}", element.name(), given.len())));
        }
        numbers[..count].copy_from_slice(&given);
        Ok(Some(Self { kind, sid: element.attribute("sid"), numbers, count }))
    }

    /// The first of the numbers that a channel's selector means, such as `.ANGLE`, `.X` or `(3)(0)`.
    pub fn select(&self, selector: &str) -> Option<usize> {
        let indices =
            selector.split(['(', ')']).filter(|index| !index.is_empty()).map(|index| index.parse::<u8>().ok());
        let first = match &*selector.to_uppercase() {
            "" | ".X" => 0,
            ".Y" => 1,
            ".Z" => 2,
            ".ANGLE" if self.kind == Kind::Rotate => 3,
            _ if !selector.starts_with('(') => return None,
            _ => match indices.collect::<Option<Vec<u8>>>()?[..] {
                [index] => index.into(),
                // The exporters that key a matrix's numbers one by one give the column first.
                [column, row] => usize::from(row) * 4 + usize::from(column),
                _ => return None,
            },
        };
        (first < self.count).then_some(first)
    }

    fn matrix(&self) -> Mat4 {
        let vector = |first: usize| Vec3::from_slice(&self.numbers[first..]);
        match self.kind {
            Kind::Matrix => Mat4::from_cols_array(&self.numbers).transpose(),
            Kind::Translate => Mat4::from_translation(vector(0)),
            Kind::Rotate => vector(0)
                .try_normalize()
                .map_or(Mat4::IDENTITY, |axis| Mat4::from_axis_angle(axis, self.numbers[3].to_radians())),
            Kind::Scale => Mat4::from_scale(vector(0)),
            Kind::LookAt => {
                let back = (vector(0) - vector(3)).normalize_or(Vec3::Z);
                let right = vector(6).cross(back).normalize_or(back.any_orthonormal_vector());
                Mat4::from_translation(vector(0)) * Mat4::from_mat3(Mat3::from_cols(right, back.cross(right), back))
            }
            Kind::Skew => {
                let (across, along) = (vector(1).normalize_or_zero(), vector(4).normalize_or_zero());
                let [x, y, z] =
                    Vec3::AXES.map(|axis| axis + along * axis.dot(across) * self.numbers[0].to_radians().tan());
                Mat4::from_mat3(Mat3::from_cols(x, y, z))
            }
        }
    }
}

/// Their product, and its parts if the steps state them: a matrix would lose the signs of a scale, and a turn beside a
/// scale of 0.
pub fn product(steps: &[Step]) -> (Mat4, Option<Transform>) {
    let matrix: Mat4 = steps.iter().map(Step::matrix).product();
    let stated = steps.iter().try_fold(Transform::IDENTITY, |outer, step| match step.kind {
        Kind::Scale => {
            Some(outer.compose(&Transform { scale: Vec3::from_slice(&step.numbers), ..Transform::IDENTITY }))
        }
        Kind::Translate | Kind::Rotate | Kind::LookAt => Some(outer.compose(&Transform::from_matrix(step.matrix()))),
        Kind::Matrix | Kind::Skew => None,
    });
    let is_exact = |parts: &Transform| {
        Mat3::from_mat4(parts.matrix()).abs_diff_eq(Mat3::from_mat4(matrix), 1e-4 * parts.scale.abs().max_element())
    };
    let stated = stated.map(|parts| Transform {
        translation: matrix.w_axis.truncate(),
        rotation: parts.rotation.normalize(),
        ..parts
    });
    (matrix, stated.filter(is_exact))
}
