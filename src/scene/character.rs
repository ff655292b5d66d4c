//! One model, driven from code.

use std::sync::Arc;

use glam::Mat4;

use super::actor::fraction;
use super::spec::Layer;
use super::{Actor, Cue, Pose};
use crate::error::Result;
use crate::library::Model;

/// A model with layers and cues: what a game keeps for each of its characters.
///
/// There is no `update(delta)`. Cues carry their time, and [`Self::pose`] answers for any time, in
/// any order, exactly as the viewer shows it.
///
/// ```
/// use rigview::{Character, Cue, Layer, Model};
///
/// let mut hero = Character::new(Model::built_in()?);
/// hero.add_layer(&Layer::new("arms").mask("Spine1"))?;
/// hero.cue(&Cue::play("Walk"))?;
/// hero.cue(&Cue::play("Run").at(1.0).fade(0.3))?;
/// hero.cue(&Cue::play("Wave").at(1.5).layer("arms").fade(0.2))?;
///
/// let head = hero.pose(2.5).world_matrix("Head").unwrap();
/// let hand = hero.pose(2.5).world_matrix("RightHand").unwrap();
/// assert!(hand[13] > head[13] - 0.3, "the hand is raised");
/// # Ok::<(), rigview::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Character {
    actor: Actor,
    pose: Pose,
}

impl Character {
    /// Starts in the rest pose, with one layer named "base". Pass an `Arc` to share a model.
    pub fn new(model: impl Into<Arc<Model>>) -> Self {
        let actor = Actor::at_rest(model.into());
        Self { pose: Pose::new(&actor), actor }
    }

    /// The model that it was made with.
    pub fn model(&self) -> &Arc<Model> {
        &self.actor.model
    }

    /// Adds a layer on top of the others.
    ///
    /// # Errors
    /// If its name is taken, its mask names no node, or its weight is not from 0 to 1.
    pub fn add_layer(&mut self, layer: &Layer) -> Result<()> {
        Ok(self.actor.add_layer(layer)?)
    }

    /// Sets a layer's weight, for all times.
    ///
    /// # Errors
    /// If there is no such layer, or the weight is not from 0 to 1.
    pub fn set_layer_weight(&mut self, layer: &str, weight: f64) -> Result<()> {
        let layer = self.actor.find_layer(layer)?;
        self.actor.layers[layer].weight = fraction(weight, "weight")?;
        Ok(())
    }

    /// Starts or stops a play. Send cues in the order of their times.
    ///
    /// # Errors
    /// If the clip or the layer does not exist, the clip's file cannot be read, or a number is out of range.
    pub fn cue(&mut self, cue: &Cue) -> Result<()> {
        Ok(self.actor.cue(cue, 0)?)
    }

    /// The pose at a time in seconds, in model space.
    pub fn pose(&mut self, time: f64) -> &Pose {
        self.pose.update(&self.actor, time, Mat4::IDENTITY);
        &self.pose
    }
}
