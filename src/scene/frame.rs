//! The one function from a scene and a time to palettes.

use std::sync::Arc;

use glam::{Mat4, Quat, Vec3};

use super::actor::Goal;
use super::{Actor, Scene};
use crate::animation::ik::{swing, two_bone};
use crate::animation::root_motion::RootMotion;
use crate::animation::{Evaluator, SkinMatrix, Transform, to_skin_matrix};
use crate::model::Model;
use crate::model::skinning::{Posed, Skinning};

/// One character's matrices at one time.
#[derive(Clone)]
pub struct Pose {
    pub(crate) model: Arc<Model>,
    evaluator: Evaluator,
    pub(crate) palette: Vec<SkinMatrix>,
    pub(crate) morph_weights: Vec<f32>,
    overrides: Vec<(usize, SkinMatrix)>,
    showing: Vec<usize>,
}

impl std::fmt::Debug for Pose {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Pose").field("palette", &self.palette).finish_non_exhaustive()
    }
}

impl Pose {
    /// `world · inverse bind` for each of [`Model::joint_names`], ready for a vertex shader.
    pub fn skin_palette(&self) -> &[SkinMatrix] {
        &self.palette
    }

    /// A node's world matrix, column-major. It searches by name, so keep it out of inner loops.
    pub fn world_matrix(&self, node: &str) -> Option<[f32; 16]> {
        Some(self.world(self.model.skeleton.find(node)?).to_cols_array())
    }

    /// The weights of the morph targets of a node's mesh. It searches by name.
    pub fn morph_weights(&self, node: &str) -> Option<&[f32]> {
        Some(&self.morph_weights[self.model.skeleton.weight_range(self.model.skeleton.find(node)?)])
    }

    pub(crate) fn new(model: &Arc<Model>) -> Self {
        Self {
            model: model.clone(),
            evaluator: Evaluator::new(&model.rig()),
            palette: vec![SkinMatrix::default(); model.bindings().len()],
            morph_weights: vec![0.0; model.skeleton.weight_count()],
            overrides: Vec::new(),
            showing: Vec::new(),
        }
    }

    pub(crate) fn world(&self, node: usize) -> Mat4 {
        self.evaluator.world(0, node)
    }

    pub(crate) fn position(&self, node: usize) -> Vec3 {
        self.world(node).w_axis.truncate()
    }

    /// With the node's overrides.
    pub(crate) fn local(&self, node: usize) -> Mat4 {
        let overrides = self.overrides.iter().filter(|(overridden, _)| *overridden == node);
        overrides.fold(self.evaluator.local(0, node).matrix(), |local, (_, by)| local * crate::animation::to_mat4(by))
    }

    /// [`Self::local`] in parts. Taking a matrix apart loses which axis was mirrored, so a node
    /// with no override keeps the parts that were mixed.
    pub(crate) fn local_transform(&self, node: usize) -> Transform {
        let mixed = self.evaluator.local(0, node);
        if mixed.matrix() == self.local(node) { mixed } else { Transform::from_matrix(self.local(node)) }
    }

    pub(crate) fn posed(&self) -> Posed<'_> {
        Posed { model: &self.model, palette: &self.palette, morph_weights: &self.morph_weights }
    }

    /// A few thousand of the shown vertices, or the nodes where there are none: enough to frame by.
    pub(crate) fn outline(&self, hidden: &[bool]) -> Vec<Vec3> {
        const MOST_VERTICES: usize = 3000;
        let points: Vec<Vec3> =
            self.posed().vertices(hidden, Skinning::Linear, 1 + self.model.vertex_count() / MOST_VERTICES).collect();
        if points.is_empty() {
            (0..self.model.skeleton.len()).map(|node| self.position(node)).collect()
        } else {
            points
        }
    }

    /// `carrier` is the world matrix that the actor's placement is relative to.
    pub(crate) fn update(&mut self, actor: &Actor, time: f64, carrier: Mat4) {
        let rig = actor.model.rig();
        let shift = match actor.root_motion {
            RootMotion::Authored => Vec3::ZERO,
            RootMotion::InPlace => -actor.travel.in_pose(&rig, &actor.layers, time, &mut self.showing),
            RootMotion::Accumulate => {
                actor.travel.covered(&rig, &actor.layers, time, &mut self.showing)
                    - actor.travel.in_pose(&rig, &actor.layers, time, &mut self.showing)
            }
        };
        let placement = [to_skin_matrix(&(carrier * actor.placement * Mat4::from_translation(shift)))];
        self.evaluator.plan(&rig, &actor.layers, time);
        self.evaluator.mix(&rig, &actor.layers, &[]);
        self.overrides.clone_from(&actor.overrides);
        self.evaluator.place(&rig, &placement, &self.overrides);
        for goal in &actor.goals {
            for (node, turn) in self.turns_towards(goal).into_iter().flatten() {
                self.turn_in_world(node, turn);
                self.evaluator.place(&rig, &placement, &self.overrides);
            }
        }
        self.finish(actor);
    }

    fn finish(&mut self, actor: &Actor) {
        let rig = actor.model.rig();
        self.evaluator.skin(&rig, &mut self.palette);
        self.evaluator.morph_weights(&rig, 0, &mut self.morph_weights);
        actor.morphs.iter().for_each(|&(index, weight)| self.morph_weights[index] = weight);
    }

    fn turns_towards(&self, goal: &Goal) -> [Option<(usize, Quat)>; 2] {
        match *goal {
            Goal::LookAt { node, forward, target, weight } => {
                let turn = swing(self.world(node).transform_vector3(forward), target - self.position(node));
                [Some((node, Quat::IDENTITY.slerp(turn, weight))), None]
            }
            Goal::Reach { limb, bend, target, weight } => {
                let joints = limb.map(|node| self.position(node));
                let [upper, lower] =
                    two_bone(joints, joints[2].lerp(target, weight), self.world(limb[0]).transform_vector3(bend));
                [Some((limb[0], upper)), Some((limb[1], lower))]
            }
        }
    }

    /// Adds the override that turns a node about its own origin.
    fn turn_in_world(&mut self, node: usize, turn: Quat) {
        let axes = glam::Mat3::from_mat4(self.world(node));
        let local = axes.inverse() * glam::Mat3::from_quat(turn) * axes;
        if local.is_finite() {
            let after_the_others = self.overrides.partition_point(|(overridden, _)| *overridden <= node);
            self.overrides.insert(after_the_others, (node, to_skin_matrix(&Mat4::from_mat3(local))));
        }
    }

    /// Replaces the palette with that of the pose in which the skins were bound.
    pub(crate) fn show_bind_pose(&mut self, actor: &Actor, carrier: Mat4) {
        let (rig, skeleton) = (actor.model.rig(), &actor.model.skeleton);
        let (bound, rest) = (actor.model.bind_world(), skeleton.rest_locals());
        let from_rest = |node: usize| {
            (skeleton.parent(node).map_or(Mat4::IDENTITY, |parent| bound[parent]) * rest[node].matrix()).inverse()
                * bound[node]
        };
        let overrides =
            (0..skeleton.len()).map(|node| (node, from_rest(node))).filter(|(_, matrix)| matrix.is_finite());
        self.overrides = overrides.map(|(node, matrix)| (node, to_skin_matrix(&matrix))).collect();
        self.evaluator.plan(&rig, &[], 0.0);
        self.evaluator.mix(&rig, &[], &[]);
        self.evaluator.place(&rig, &[to_skin_matrix(&(carrier * actor.placement))], &self.overrides);
        self.finish(actor);
    }
}

/// The poses of all the actors of a [`Scene`]. Keep one and pass it in again: it is the working memory.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub(crate) poses: Vec<Pose>,
}

impl Frame {
    /// One for each actor, in the order of the scene file.
    pub fn poses(&self) -> &[Pose] {
        &self.poses
    }
}

impl Scene {
    /// Fills `frame` with the pose at `time`. What was asked for before makes no difference.
    pub fn pose(&self, time: f64, frame: &mut Frame) {
        self.fill(frame, |pose, actor, carrier| pose.update(actor, time, carrier));
    }

    pub(crate) fn bind_pose(&self, frame: &mut Frame) {
        self.fill(frame, Pose::show_bind_pose);
    }

    pub(crate) fn frame_at(&self, time: f64) -> Frame {
        let mut frame = Frame::default();
        self.pose(time, &mut frame);
        frame
    }

    fn fill(&self, frame: &mut Frame, update: impl Fn(&mut Pose, &Actor, Mat4)) {
        let fits = frame.poses.len() == self.actors.len()
            && frame.poses.iter().zip(&self.actors).all(|(pose, actor)| Arc::ptr_eq(&pose.model, &actor.model));
        if !fits {
            frame.poses = self.actors.iter().map(|actor| Pose::new(&actor.model)).collect();
        }
        for &index in &self.order {
            let actor = &self.actors[index];
            let carrier = actor.attached_to.map_or(Mat4::IDENTITY, |(carrier, node)| frame.poses[carrier].world(node));
            update(&mut frame.poses[index], actor, carrier);
        }
    }

    /// Where an actor stands on its carrier or in the world, with its travel.
    pub(crate) fn placement(&self, frame: &Frame, index: usize) -> Transform {
        let actor = &self.actors[index];
        let world = frame.poses[index].world(actor.model.skeleton.whole_model());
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
        self.shown(frame).flat_map(|(_, actor, pose)| pose.outline(&actor.hidden)).collect()
    }

    /// The outlines of all that shows from one time to another.
    pub(crate) fn outline_over(&self, from: f64, to: f64) -> Vec<Vec3> {
        const SAMPLES: u32 = 16;
        let mut frame = Frame::default();
        let outline_at = |sample: u32| {
            // Just short of the end, where a loop is back at its start.
            self.pose(from + (to - from) * 0.999 * f64::from(sample) / f64::from(SAMPLES - 1), &mut frame);
            self.outline(&frame)
        };
        (0..if to > from { SAMPLES } else { 1 }).flat_map(outline_at).collect()
    }
}
