//! The actor, the layer, the bone and the clips that keys and panels work on.

pub mod picking;

use super::Editor;
use crate::model::Figure;
use crate::scene::Scene;
use picking::{Picked, PickedVertex};

#[derive(Clone, Debug, PartialEq)]
pub enum Select {
    Actor(usize),
    NextActor,
    Layer(usize),
    Bone(Option<usize>),
    /// By their listed names.
    Clips(Vec<String>),
    Pick(Option<Picked>),
}

#[derive(Default)]
pub struct Selection {
    actor: usize,
    layer: usize,
    bone: Option<usize>,
    vertex: Option<PickedVertex>,
    /// By their listed names, in the order in which they were selected.
    clips: Vec<String>,
    /// The next pick is of a bone to carry the actor.
    pub awaits_a_bone: bool,
}

impl Selection {
    pub fn of_bone(actor: usize, bone: usize) -> Self {
        Self { actor, bone: Some(bone), ..Self::default() }
    }

    pub fn actor(&self) -> usize {
        self.actor
    }

    pub fn layer(&self) -> usize {
        self.layer
    }

    pub fn bone(&self) -> Option<usize> {
        self.bone
    }

    pub fn vertex(&self) -> Option<&PickedVertex> {
        self.vertex.as_ref()
    }

    pub fn clips(&self) -> &[String] {
        &self.clips
    }

    pub fn select_clips(&mut self, clips: Vec<String>) {
        self.clips = clips;
    }

    pub fn select_actor(&mut self, actor: usize, scene: &Scene) {
        if actor != self.actor && actor < scene.actors.len() {
            *self = Self { actor, ..Self::default() };
        }
    }

    pub fn select_layer(&mut self, layer: usize, scene: &Scene) {
        self.layer = layer.min(scene.actors[self.actor].layers.len() - 1);
    }

    pub fn select_bone(&mut self, bone: Option<usize>) {
        self.bone = bone;
    }

    pub fn pick(&mut self, picked: Option<Picked>, scene: &Scene) {
        if let Some(picked) = &picked {
            self.select_actor(picked.actor, scene);
        }
        self.bone = picked.as_ref().map(|picked| picked.node);
        self.vertex = picked.and_then(|picked| picked.vertex);
    }

    /// Finds the bone again by name, as a reloaded model may number its nodes anew.
    pub fn carry_over(&mut self, old: &Figure, scene: &Scene) {
        self.actor = self.actor.min(scene.actors.len() - 1);
        self.select_layer(self.layer, scene);
        if !self.clips.is_empty() {
            let listing = scene.actors[self.actor].model.listing();
            let listed: std::collections::HashSet<&String> = listing.entries.iter().map(|entry| &entry.name).collect();
            self.clips.retain(|name| listed.contains(name));
        }
        let new = &*scene.actors[self.actor].model.figure;
        if !std::ptr::eq(old, new) {
            self.bone = self.bone.and_then(|node| new.skeleton.find(old.skeleton.name(node)));
            self.vertex = None;
        }
    }
}

impl Editor {
    pub(super) fn select(&mut self, select: Select) {
        let scene = &self.document.scene;
        match select {
            Select::Actor(actor) => self.selection.select_actor(actor, scene),
            Select::NextActor => {
                self.selection.select_actor((self.selection.actor + 1) % scene.actors.len(), scene);
                self.notices.say(format!("Actor: {}", scene.spec.actors[self.selection.actor].name));
            }
            Select::Layer(layer) => self.selection.select_layer(layer, scene),
            Select::Bone(bone) => self.selection.select_bone(bone),
            Select::Clips(clips) => self.selection.select_clips(clips),
            Select::Pick(picked) if self.selection.awaits_a_bone => self.attach(picked),
            Select::Pick(picked) => self.selection.pick(picked, scene),
        }
    }
}
