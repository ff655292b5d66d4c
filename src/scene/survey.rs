//! What the window and the commands ask of a scene and its poses, beyond the palettes.

use std::path::PathBuf;

use glam::{Mat4, Vec3};

use super::resolve::with_action;
use super::spec::{ActorSpec, SceneSpec};
use super::{Actor, Cue, Frame, Pose, Scene};
use crate::animation::locomotion::Parameter;
use crate::animation::{Evaluator, Layer, Play, Source, Transform, to_skin_matrix};
use crate::error::Result;
use crate::library::{Found, Model, Retargeted};
use crate::model::posed::Posed;
use crate::model::skinning::Skinning;

impl Actor {
    /// The node at which the body forks into spine and legs: the hips, as a rule.
    pub fn trunk(&self) -> Option<usize> {
        let skeleton = &self.model.figure.skeleton;
        let holds_most = |node: &usize| skeleton.subtree(*node).len() * 3 >= skeleton.len();
        let forks =
            |node: &usize| skeleton.children(*node).filter(|&child| skeleton.subtree(child).len() > 2).count() > 1;
        let bones = self.model.figure.bones();
        let is_lifted = |node: &usize| bones[*node] && skeleton.nodes()[*node].rest.translation != Vec3::ZERO;
        let trunk = || (0..skeleton.len()).filter(holds_most);
        trunk().filter(forks).find(is_lifted).or_else(|| trunk().find(forks)).or_else(|| trunk().next_back())
    }

    /// The newest play of the first layer, if its clip was retargeted, with the clip's index in its source and the time in it.
    pub fn retargeted_play(&self, time: f64) -> Option<(&Retargeted, usize, f64)> {
        let (clip, clip_time) = self.lead(0, self.layers.first()?.started(time).last()?, time)?;
        let found = self.clips.found(clip);
        Some((found.file.retargeted.as_ref()?, found.id.take, clip_time))
    }

    /// The heaviest clip of a layer's play, with the time in it; `None` for a stop.
    pub fn lead(&self, layer: usize, play: &Play, time: f64) -> Option<(usize, f64)> {
        let mut showing = Vec::new();
        self.layers[layer].showing(time, &mut showing);
        self.layers[layer].lead(&self.rig(), &showing, play, time)
    }

    /// Whether a clip has been given markers, or takes steps that get it somewhere.
    pub fn is_a_gait(&self, found: &Found) -> bool {
        let by_its_feet = || {
            let gait = self.model.gait_of(found, self.up.ground());
            !gait.markers.is_empty() && gait.velocity != Vec3::ZERO
        };
        self.given_markers(found.id).map_or_else(by_its_feet, |markers| !markers.is_empty())
    }

    /// The way that the model faces, in its own axes.
    pub fn forward(&self) -> Vec3 {
        self.model.feet().map_or_else(|| self.up.rotation().inverse() * Vec3::Z, |feet| feet.forward)
    }

    /// Where a direction of the model points in the world, once root motion and steering have turned it.
    pub fn turned(&self, direction: Vec3, time: f64) -> Vec3 {
        let place = self.place(time, &mut Vec::new());
        (self.placement * place.matrix(self.up.ground())).transform_vector3(direction)
    }

    pub fn clear_cues(&mut self) {
        self.layers.iter_mut().for_each(Layer::clear);
        self.locomotion.parameters.iter_mut().chain([&mut self.locomotion.heading]).for_each(Parameter::clear);
    }

    /// Playing one space from time 0 and nothing else, with its parameters at a point.
    pub fn playing_space(&self, space: usize, point: [f64; 2]) -> Result<Self> {
        let (mut actor, locomotion) = (self.clone(), &self.locomotion);
        actor.clear_cues();
        for (&parameter, value) in locomotion.spaces[space].parameters.iter().zip(point) {
            actor.locomotion.parameters[parameter] = Parameter::new(value);
        }
        actor.restart_travel();
        actor.cue(&Cue::play(&self.space_names()[space]), 0)?;
        actor.plan();
        Ok(actor)
    }

    /// `None` for a stop.
    pub fn name_of(&self, source: Source) -> Option<&str> {
        match source {
            Source::Stop => None,
            Source::Clip(clip) => Some(&self.clips[clip].name),
            Source::Space(space) => Some(&self.space_names()[space]),
        }
    }
}

impl Pose {
    pub(crate) fn position(&self, node: usize) -> Vec3 {
        self.world(node).w_axis.truncate()
    }

    /// Only a scene's poses know it.
    fn mixed(&self, node: usize) -> Transform {
        self.locals.as_ref().map_or(Transform::IDENTITY, |locals| locals.get(&self.figure.skeleton, node))
    }

    /// With the node's overrides.
    pub(crate) fn local(&self, node: usize) -> Mat4 {
        self.placed.local_matrix(node, self.mixed(node))
    }

    /// [`Self::local`] in parts.
    pub(crate) fn local_transform(&self, node: usize) -> Transform {
        self.placed.local(node, self.mixed(node))
    }

    pub(crate) fn posed(&self) -> Posed<'_> {
        Posed { figure: &self.figure, palette: &self.palette, morph_weights: &self.morph_weights }
    }

    /// A few thousand of the shown vertices, or the nodes where there are none: enough to frame by.
    pub(crate) fn outline(&self) -> Vec<Vec3> {
        const MOST_VERTICES: usize = 3000;
        let points: Vec<Vec3> = self
            .posed()
            .vertices(&self.hidden, Skinning::Linear, 1 + self.figure.vertex_count() / MOST_VERTICES)
            .collect();
        if points.is_empty() {
            (0..self.figure.skeleton.len()).map(|node| self.position(node)).collect()
        } else {
            points
        }
    }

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
    /// From +Z to where the first actor's format says its front is.
    pub fn front(&self) -> glam::Quat {
        self.actors[0].model.figure.avatar.front()
    }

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

    /// With no cues, and carried by nothing.
    pub(crate) fn first_actor_alone(&self) -> Result<Self> {
        let actors = vec![ActorSpec { attach: None, ..self.spec.actors[0].clone() }];
        self.rebuilt(SceneSpec { actors, cues: Vec::new(), ..self.spec.clone() })
    }

    pub(crate) fn bind_pose(&self, frame: &mut Frame) {
        self.fill(frame, Pose::show_bind_pose);
    }

    pub(crate) fn frame_at(&self, time: f64) -> Frame {
        let mut frame = Frame::default();
        self.pose(time, &mut frame);
        frame
    }

    /// Where an actor stands on its carrier or in the world, with its travel.
    pub(crate) fn placement(&self, frame: &Frame, index: usize) -> Transform {
        let actor = &self.actors[index];
        let world = frame.poses[index].world(actor.model.figure.skeleton.whole_model());
        let placement =
            actor.attached_to.map_or(world, |(carrier, node)| frame.poses[carrier].world(node).inverse() * world);
        // A carrier scaled to nothing has no inverse, and hides what it carries anyway.
        Transform::from_matrix(if placement.is_finite() { placement } else { actor.placement })
    }

    /// Each visible actor with its pose and its index.
    pub(crate) fn shown<'a>(&'a self, frame: &'a Frame) -> impl Iterator<Item = (usize, &'a Actor, &'a Pose)> {
        self.actors
            .iter()
            .zip(&frame.poses)
            .enumerate()
            .filter(|(_, (actor, _))| actor.visible)
            .map(|(index, (actor, pose))| (index, actor, pose))
    }

    pub(crate) fn outline(&self, frame: &Frame) -> Vec<Vec3> {
        self.shown(frame).flat_map(|(_, _, pose)| pose.outline()).collect()
    }

    /// How far root motion has taken the first actor from its spot.
    pub(crate) fn wandered(&self, time: f64) -> Vec3 {
        let actor = &self.actors[0];
        let shift = actor.up.ground().lift(actor.place(time, &mut Vec::new()).shift);
        Some(actor.placement.transform_vector3(shift)).filter(|shift| shift.is_finite()).unwrap_or_default()
    }

    /// The outlines of all that shows from one time to another, as a camera sees them that `follows` or not.
    pub(crate) fn outline_over(&self, from: f64, to: f64, follows: bool) -> Vec<Vec3> {
        const SAMPLES: u32 = 16;
        let mut frame = Frame::default();
        let outline_at = |sample: u32| {
            // Just short of the end, where a loop is back at its start.
            let time = from + (to - from) * 0.999 * f64::from(sample) / f64::from(SAMPLES - 1);
            self.pose(time, &mut frame);
            let wandered = if follows { self.wandered(time) } else { Vec3::ZERO };
            self.outline(&frame).into_iter().map(move |point| point - wandered)
        };
        (0..if to > from { SAMPLES } else { 1 }).flat_map(outline_at).collect()
    }

    /// Of the files that its models have read.
    pub(crate) fn warnings(&self) -> Vec<String> {
        self.models()
            .flat_map(|model| model.warnings_so_far().iter().map(ToString::to_string).collect::<Vec<_>>())
            .collect()
    }

    /// Glances at every clip file, so that no later use of a list has to.
    pub(crate) fn list_clips(&self) {
        self.models().for_each(|model| drop(model.listing()));
    }

    /// Each model once, however many actors show it.
    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> {
        let mut seen = std::collections::HashSet::new();
        self.actors.iter().map(|actor| &*actor.model).filter(move |model| seen.insert(std::ptr::from_ref(*model)))
    }

    /// The notices of the first actors' files, each once. Whatever is made of those files carries it.
    pub(crate) fn credit_for(&self, actors: usize) -> Option<String> {
        let mut seen = std::collections::HashSet::new();
        let all = self.actors.iter().take(actors).flat_map(|actor| actor.model.copyrights());
        let notices: Vec<&str> = all.filter(|notice| seen.insert(*notice)).collect();
        (!notices.is_empty()).then(|| notices.join("; "))
    }

    pub(crate) fn credit(&self) -> Option<String> {
        self.credit_for(self.actors.len())
    }

    /// The times that a still picture frames: the whole scene, or a run of it that holds `time`.
    pub(crate) fn span_around(&self, time: f64) -> [f64; 2] {
        let duration = self.duration();
        let start = if duration > 0.0 { (time / duration).floor() * duration } else { time };
        [start, start + duration]
    }

    /// Every file and folder that the models were read from.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.models().flat_map(Model::files)
    }

    /// A cue with its action's settings filled in.
    pub(crate) fn full_cue(&self, index: usize) -> Cue {
        let cue = &self.spec.cues[index];
        self.spec
            .actor_of(cue)
            .and_then(|actor| with_action(&self.spec.actors[actor], cue).ok())
            .unwrap_or_else(|| cue.clone())
    }
}
