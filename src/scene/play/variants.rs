//! Scenes and actors that are made from another: alone, still, in the bind pose, or on one space.

use std::path::PathBuf;

use glam::Mat4;

use super::{Actor, Frame, Pose, Scene};
use crate::animation::locomotion::Parameter;
use crate::animation::{Clip, Evaluator, Play, Transform, to_skin_matrix};
use crate::error::Result;
use crate::library::{Found, Model};
use crate::scene::file::{ActorSpec, Cue, SceneSpec};

impl Actor {
    /// Playing one space from time 0 and nothing else, with its parameters at a point.
    pub fn playing_space(&self, space: usize, point: [f64; 2]) -> Result<Self> {
        let (mut actor, locomotion) = (self.clone(), &self.locomotion);
        actor.clear_cues();
        actor.machines.clear();
        for (&parameter, value) in locomotion.spaces[space].parameters.iter().zip(point) {
            actor.locomotion.parameters[parameter] = Parameter::new(value);
        }
        actor.restart_travel();
        actor.cue(&Cue::play(&self.space_names()[space]), 0)?;
        actor.plan();
        Ok(actor)
    }
}

impl Pose {
    /// Replaces the palette with that of the pose in which the skins were bound.
    pub(crate) fn show_bind_pose(&mut self, actor: &Actor, placement: &Mat4) {
        let (rig, skeleton) = (actor.rig(), &actor.model.figure.skeleton);
        let (bound, rest) = (actor.model.figure.bind_world(), skeleton.rest_locals());
        let from_rest = |node: usize| {
            (skeleton.parent(node).map_or(Mat4::IDENTITY, |parent| bound[parent]) * rest[node].matrix()).inverse()
                * bound[node]
        };
        let overrides =
            (0..skeleton.len()).map(|node| (node, from_rest(node))).filter(|(_, matrix)| matrix.is_finite());
        self.placed.overrides = overrides.map(|(node, matrix)| (node, to_skin_matrix(&matrix))).collect();
        self.hidden.clone_from(&actor.hiding.at_rest);
        Evaluator::with(|evaluator| {
            evaluator.mix(&rig, &[], 0.0);
            evaluator.place(skeleton, &to_skin_matrix(placement), &self.placed.overrides, &mut self.placed.world);
            self.finish(evaluator, actor);
        });
    }
}

impl Scene {
    /// Nothing at all, for a window to hold until its files have loaded.
    pub(crate) fn empty() -> Result<Self> {
        let (spec, actor) = (SceneSpec::of(ActorSpec::new(String::new())), Actor::at_rest(Model::empty()?.into()));
        Ok(Self {
            spec,
            folder: PathBuf::new(),
            actors: vec![actor],
            order: vec![0],
            requests: Vec::new(),
            latest_cue: 0.0,
        })
    }

    /// With no cues and no machines, and carried by nothing.
    pub(crate) fn first_actor_alone(&self) -> Result<Self> {
        let actors = vec![ActorSpec { attach: None, machines: Vec::new(), ..self.spec.actors[0].clone() }];
        let mut spec = SceneSpec { actors, cues: Vec::new(), ..self.spec.clone() };
        spec.forget_unused_names(0);
        self.rebuilt(spec)
    }

    pub(crate) fn bind_pose(&self, frame: &mut Frame) {
        self.fill(frame, Pose::show_bind_pose);
    }

    /// Each actor at a placement, in the first pose of a clip, with no layers, overrides or travel.
    pub(crate) fn holding(&self, poses: impl IntoIterator<Item = (Transform, Clip)>) -> Self {
        let mut scene = self.clone();
        for (actor, (placement, clip)) in scene.actors.iter_mut().zip(poses) {
            let Actor { attached_to, visible, hiding, up, .. } = actor.clone();
            *actor = Actor {
                placement: placement.matrix(),
                attached_to,
                visible,
                hiding,
                up,
                ..Actor::at_rest(actor.model.clone())
            };
            let clip = actor.clips.add(Found::of_no_file(clip), &actor.model);
            _ = actor.start(0, Play::looped(clip, 0.0), false);
            actor.plan();
        }
        scene
    }
}
