//! Expressions. Their weights are keyed, mixed and masked as the morph weights of one node, which has no morph
//! targets of its own; a frame then passes them on to the meshes and the materials.

use std::ops::Range;

use glam::{Vec2, Vec4};

use super::Gaze;
use crate::model::Material;

/// What an expression does to those of the blink, the gaze or the mouth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Suppression {
    #[default]
    None,
    Block,
    Blend,
}

#[derive(Clone, Copy, Debug)]
pub enum ColorSlot {
    Lit,
    Emissive,
    Shade,
    Matcap,
    Rim,
    Outline,
}

/// What a material becomes at a weight of 1.
#[derive(Clone, Copy, Debug)]
pub enum MaterialChange {
    Color(ColorSlot, Vec4),
    Uvs { offset: Vec2, scale: Vec2 },
}

#[derive(Clone, Debug, Default)]
pub struct Expression {
    pub name: String,
    /// Indices into the flat list of morph weights, with what each gets at a weight of 1.
    pub morphs: Vec<(usize, f32)>,
    pub materials: Vec<(usize, MaterialChange)>,
    pub is_binary: bool,
    /// For the blink, the gaze and the mouth.
    pub suppresses: [Suppression; 3],
}

impl Expression {
    /// Its place in `suppresses`.
    fn group(&self) -> Option<usize> {
        match &*self.name {
            "blink" | "blinkLeft" | "blinkRight" => Some(0),
            "lookLeft" | "lookRight" | "lookUp" | "lookDown" => Some(1),
            "aa" | "ih" | "ou" | "ee" | "oh" => Some(2),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Face {
    /// Within the flat list of morph weights: one for each expression, and then the gaze's four.
    pub weights: Range<usize>,
    pub expressions: Vec<Expression>,
    pub gaze: Option<Gaze>,
}

impl Face {
    /// Degrees to the left and down. `weight` reads the flat list.
    pub fn gaze_angles(&self, weight: impl Fn(usize) -> f32) -> Vec2 {
        let first = self.weights.start + self.expressions.len();
        self.gaze.as_ref().map_or(Vec2::ZERO, |_| Gaze::angles([0, 1, 2, 3].map(|way| weight(first + way))))
    }

    /// Adds the expressions to the meshes' weights in the same list.
    pub fn express(&self, weights: &mut [f32]) {
        let allowed = self.allowed(weights);
        for (index, expression) in self.expressions.iter().enumerate() {
            let shown = self.shown(index, weights, allowed);
            expression.morphs.iter().for_each(|&(target, full)| weights[target] += shown * full);
        }
    }

    /// Before other expressions suppress it.
    fn asked(&self, index: usize, weights: &[f32]) -> f32 {
        let driven = self.gaze.iter().flat_map(|gaze| gaze.expressions.iter().enumerate());
        let by_gaze = driven.filter_map(|(way, driven)| {
            let (_, range) = driven.filter(|(expression, _)| *expression == index)?;
            Some(range.map(Gaze::parts(self.gaze_angles(|weight| weights[weight]))[way]))
        });
        let weight = (weights[self.weights.start + index] + by_gaze.sum::<f32>()).clamp(0.0, 1.0);
        if self.expressions[index].is_binary { f32::from(weight > 0.5) } else { weight }
    }

    /// The share that is left to the blink, the gaze and the mouth.
    fn allowed(&self, weights: &[f32]) -> [f32; 3] {
        let mut allowed = [1.0_f32; 3];
        for (index, expression) in self.expressions.iter().enumerate() {
            let all = allowed.iter_mut().zip(expression.suppresses).enumerate();
            for (_, (left, suppression)) in all.filter(|(group, _)| expression.group() != Some(*group)) {
                *left -= match suppression {
                    Suppression::None => 0.0,
                    Suppression::Block => self.asked(index, weights).ceil(),
                    Suppression::Blend => self.asked(index, weights),
                };
            }
        }
        allowed.map(|left| left.max(0.0))
    }

    fn shown(&self, index: usize, weights: &[f32], allowed: [f32; 3]) -> f32 {
        let expression = &self.expressions[index];
        let share = expression.group().map_or(1.0, |group| allowed[group]);
        self.asked(index, weights) * if expression.is_binary { share.floor() } else { share }
    }

    /// The figure's material of this index as the expressions leave it; `None` if they leave it alone.
    pub fn dressed(&self, index: usize, plain: &Material, weights: &[f32]) -> Option<Material> {
        let (allowed, mut dressed) = (self.allowed(weights), None);
        for (number, expression) in self.expressions.iter().enumerate() {
            for (_, change) in expression.materials.iter().filter(|(material, _)| *material == index) {
                let shown = self.shown(number, weights, allowed);
                if shown > 0.0 {
                    change.apply(dressed.get_or_insert_with(|| plain.clone()), plain.clone(), shown);
                }
            }
        }
        dressed
    }
}

impl MaterialChange {
    /// Each expression adds its own difference from the plain material.
    fn apply(self, material: &mut Material, mut plain: Material, weight: f32) {
        match self {
            Self::Color(ColorSlot::Lit, target) => material.base_color += (target - plain.base_color) * weight,
            Self::Color(slot, target) => {
                if let Some((color, plain)) = slot.of(material).zip(slot.of(&mut plain)) {
                    *color += (target.truncate() - *plain) * weight;
                }
            }
            Self::Uvs { offset, scale } => {
                for (texture, plain) in material.textures_mut().zip(plain.textures_mut()) {
                    texture.offset += (offset - plain.offset) * weight;
                    texture.scale += (scale - plain.scale) * weight;
                }
            }
        }
    }
}

impl ColorSlot {
    /// `None` for the lit colour, which has an alpha too.
    fn of(self, material: &mut Material) -> Option<&mut glam::Vec3> {
        match (self, material.toon.as_deref_mut()) {
            (Self::Emissive, _) => Some(&mut material.emissive),
            (Self::Shade, Some(toon)) => Some(&mut toon.shade),
            (Self::Matcap, Some(toon)) => Some(&mut toon.matcap),
            (Self::Rim, Some(toon)) => Some(&mut toon.rim),
            (Self::Outline, Some(toon)) => Some(&mut toon.outline),
            _ => None,
        }
    }
}
