//! The one function from a scene and a time to palettes.

use std::sync::Arc;

use glam::{Mat4, Quat, Vec3};

use super::actor::Goal;
use super::{Actor, Scene};
use crate::animation::ik::{swing, two_bone};
use crate::animation::{Evaluator, SkinMatrix, to_skin_matrix};
use crate::model::Figure;

/// One character's matrices at one time.
#[derive(Clone)]
pub struct Pose {
    pub(crate) figure: Arc<Figure>,
    pub(super) evaluator: Evaluator,
    pub(crate) palette: Vec<SkinMatrix>,
    pub(crate) morph_weights: Vec<f32>,
    /// One for each part of the model.
    pub(crate) hidden: Vec<bool>,
    /// Whether each node shows; empty unless a clip keys that.
    pub(super) shown_nodes: Vec<f32>,
    pub(super) overrides: Vec<(usize, SkinMatrix)>,
    showing: Vec<usize>,
}

impl std::fmt::Debug for Pose {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Pose").field("palette", &self.palette).finish_non_exhaustive()
    }
}

impl Pose {
    /// `world · inverse bind` for each of [`crate::Model::joint_names`], ready for a vertex shader.
    pub fn skin_palette(&self) -> &[SkinMatrix] {
        &self.palette
    }

    /// A node's world matrix, column-major. It searches by name, so keep it out of inner loops.
    pub fn world_matrix(&self, node: &str) -> Option<[f32; 16]> {
        Some(self.world(self.figure.skeleton.find(node)?).to_cols_array())
    }

    /// The weights of the morph targets of a node's mesh. It searches by name.
    pub fn morph_weights(&self, node: &str) -> Option<&[f32]> {
        Some(&self.morph_weights[self.figure.skeleton.weight_range(self.figure.skeleton.find(node)?)])
    }

    pub(crate) fn new(actor: &Actor) -> Self {
        let model = &actor.model;
        Self {
            figure: model.figure.clone(),
            evaluator: Evaluator::new(&actor.rig()),
            hidden: actor.hiding.at_rest.clone(),
            shown_nodes: Vec::new(),
            palette: vec![SkinMatrix::default(); model.figure.bindings().len()],
            morph_weights: vec![0.0; model.figure.skeleton.weight_count()],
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

    /// `carrier` is the world matrix that the actor's placement is relative to.
    pub(crate) fn update(&mut self, actor: &Actor, time: f64, carrier: Mat4) {
        let rig = actor.rig();
        let shift = actor.shift(time, &mut self.showing);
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
        actor.hide_at(time, &mut self.showing, &mut self.shown_nodes, &mut self.hidden);
        self.finish(actor);
    }

    pub(super) fn finish(&mut self, actor: &Actor) {
        let rig = actor.rig();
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

    pub(super) fn fill(&self, frame: &mut Frame, update: impl Fn(&mut Pose, &Actor, Mat4)) {
        let fits = frame.poses.len() == self.actors.len()
            && frame.poses.iter().zip(&self.actors).all(|(pose, actor)| Arc::ptr_eq(&pose.figure, &actor.model.figure));
        if !fits {
            frame.poses = self.actors.iter().map(Pose::new).collect();
        }
        for &index in &self.order {
            let actor = &self.actors[index];
            let carrier = actor.attached_to.map_or(Mat4::IDENTITY, |(carrier, node)| frame.poses[carrier].world(node));
            update(&mut frame.poses[index], actor, carrier);
        }
    }
}
