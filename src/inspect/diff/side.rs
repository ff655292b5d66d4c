//! One of the two models, in the terms that they are compared in.

use std::borrow::Cow;

use glam::Quat;

use crate::animation::root_motion::Ground;
use crate::animation::{Clip, Transform};
use crate::authoring::handover::{self, Rescaled, Scales};
use crate::error::Result;
use crate::library::Model;
use crate::model::Figure;

pub struct Side<'a> {
    pub model: &'a Model,
    /// Set if the two files have other units or axes.
    in_metres: Option<Rescaled>,
    /// Whether each node only holds a skinned mesh, so that its place does not show.
    holds_only_a_skin: Vec<bool>,
}

impl<'a> Side<'a> {
    pub fn both(old: &'a Model, new: &'a Model) -> Result<[Self; 2]> {
        let is_in = |model: &Model, other: &Model| {
            let (own, theirs) = (&model.figure.skeleton, &other.figure.skeleton);
            model.figure.conversions().all(|node| {
                let same = theirs.find(own.name(node)).map(|same| theirs.nodes()[same].rest.matrix());
                same.is_some_and(|same| same.abs_diff_eq(own.nodes()[node].rest.matrix(), 1e-6))
            })
        };
        let differ = !is_in(old, new) || !is_in(new, old);
        Ok([Self::new(old, differ)?, Self::new(new, differ)?])
    }

    fn new(model: &'a Model, is_converted: bool) -> Result<Self> {
        let in_metres =
            is_converted.then(|| Rescaled::new(&model.figure, Quat::IDENTITY, 1.0, Scales::Kept)).transpose()?;
        let figure = in_metres.as_ref().map_or(&*model.figure, |rescaled| &rescaled.figure);
        let mut holds_only_a_skin = vec![false; figure.skeleton.len()];
        figure
            .parts
            .iter()
            .for_each(|part| holds_only_a_skin[part.node] = figure.skeleton.subtree(part.node).len() == 1);
        figure.bindings().iter().for_each(|binding| holds_only_a_skin[binding.node] = false);
        Ok(Self { model, in_metres, holds_only_a_skin })
    }

    pub fn figure(&self) -> &Figure {
        self.in_metres.as_ref().map_or(&self.model.figure, |rescaled| &rescaled.figure)
    }

    pub fn clip<'c>(&self, clip: &'c Clip) -> Cow<'c, Clip> {
        let Some(rescaled) = &self.in_metres else { return Cow::Borrowed(clip) };
        let own = handover::on_own_nodes(&self.model.figure, clip, Ground::default());
        Cow::Owned(rescaled.clip(own.as_ref().unwrap_or(clip)))
    }

    pub fn place_shows(&self, node: usize) -> bool {
        self.holds_only_a_skin.get(node) != Some(&true)
    }

    /// What takes its file's unit and axes to ours, with that node's name.
    pub fn conversion(&self) -> Option<(&str, Transform)> {
        let node = &self.model.figure.skeleton.nodes()[self.model.figure.conversions().next()?];
        Some((&node.name, node.rest))
    }
}
