//! From one actor and a time to its palettes. Characters, scenes and crowds all come through here.

use std::sync::Arc;

use glam::{Mat3, Mat4, Quat};

use super::Actor;
use crate::animation::visibility::shown_nodes;
use crate::animation::{Evaluator, Locals, SkinMatrix, Transform, World, to_mat4, to_skin_matrix};
use crate::library::{Mesh, NodeId};
use crate::model::Figure;

/// A world palette, with the overrides that went into it.
#[derive(Clone, Debug, Default)]
pub struct Placed {
    pub world: World,
    /// The actor's own, then the turns that its goals needed.
    pub overrides: Vec<(usize, SkinMatrix)>,
    /// The turns of its springs, which come last.
    pub(super) swung: Vec<(usize, Quat)>,
}

impl Placed {
    /// Leaves the bone palette in the evaluator.
    #[inline]
    pub fn update(&mut self, evaluator: &mut Evaluator, actor: &Actor, time: f64, placement: &Mat4) {
        let rig = actor.rig();
        let placement = actor.shifted(placement, time, evaluator);
        evaluator.mix(&rig, &actor.layers, time);
        self.overrides.clone_from(&actor.overrides);
        // Goals and constraints must see the pose without its springs. With none, one world palette serves.
        let swings_last =
            !self.swung.is_empty() && (!actor.goals.is_empty() || !actor.model.figure.avatar.constraints.is_empty());
        if !self.swung.is_empty() && !swings_last {
            self.add_swung();
        }
        evaluator.place(rig.skeleton, &placement, &self.overrides, &mut self.world);
        for goal in actor.goals.iter().filter(|goal| goal.aim.weight > 0.0) {
            for (node, turn) in goal.turns(|node| self.world.matrix(rig.skeleton, node)).into_iter().flatten() {
                self.turn_in_world(node, self.world.matrix(rig.skeleton, node), turn);
                evaluator.place(rig.skeleton, &placement, &self.overrides, &mut self.world);
            }
        }
        if actor.model.figure.avatar.turned_count() > 0 {
            actor.turn_avatar(self, evaluator, &placement);
        }
        if swings_last {
            self.add_swung();
            evaluator.place(rig.skeleton, &placement, &self.overrides, &mut self.world);
        }
    }

    fn add_swung(&mut self) {
        self.overrides.extend(self.swung.iter().map(|&(node, turn)| (node, to_skin_matrix(&Mat4::from_quat(turn)))));
    }

    /// Adds the override that turns a node about its own origin.
    fn turn_in_world(&mut self, node: usize, world: Mat4, turn: Quat) {
        let axes = Mat3::from_mat4(world);
        let local = axes.inverse() * Mat3::from_quat(turn) * axes;
        if local.is_finite() {
            self.overrides.push((node, to_skin_matrix(&Mat4::from_mat3(local))));
        }
    }

    /// Makes room for all that this actor may add, so that no frame has to.
    pub fn reserve_for(&mut self, actor: &Actor) {
        let most = actor.overrides.len() + 2 * actor.goals.len() + actor.model.figure.avatar.turned_count();
        self.overrides.reserve(most.saturating_sub(self.overrides.len()));
    }

    /// A node's mixed transform with its overrides.
    pub fn local_matrix(&self, node: usize, mixed: Transform) -> Mat4 {
        let overrides = self.overrides.iter().filter(|(overridden, _)| *overridden == node);
        overrides.fold(mixed.matrix(), |local, (_, by)| local * to_mat4(by))
    }

    /// The same in parts. Taking a matrix apart loses which axis was mirrored, so a node with no override keeps
    /// the parts that were mixed.
    pub fn local(&self, node: usize, mixed: Transform) -> Transform {
        let is_overridden = self.overrides.iter().any(|(overridden, _)| *overridden == node);
        let matrix = is_overridden.then(|| self.local_matrix(node, mixed)).filter(|matrix| *matrix != mixed.matrix());
        matrix.map_or(mixed, Transform::from_matrix)
    }
}

/// One character's matrices at one time.
#[derive(Clone)]
pub struct Pose {
    pub(crate) figure: Arc<Figure>,
    pub(crate) placed: Placed,
    pub(crate) palette: Vec<SkinMatrix>,
    pub(crate) morph_weights: Vec<f32>,
    /// One for each part of the model.
    pub(crate) hidden: Vec<bool>,
    /// Whether each node shows; empty unless a clip keys that.
    pub(crate) shown_nodes: Vec<f32>,
    /// A scene's poses keep them. For a game's thousand characters they would be a third more memory.
    pub(crate) locals: Option<Locals>,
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

    /// A node's world matrix, column-major; `None` for a node of another model.
    pub fn world_matrix_of(&self, node: NodeId) -> Option<[f32; 16]> {
        Some(self.world(node.within(&self.figure).ok()?).to_cols_array())
    }

    /// [`Self::world_matrix_of`] after a search by name, so keep it out of inner loops.
    pub fn world_matrix(&self, node: &str) -> Option<[f32; 16]> {
        Some(self.world(self.figure.skeleton.find(node)?).to_cols_array())
    }

    /// The weights of the morph targets of a node's mesh; `None` for a node of another model.
    pub fn morph_weights_of(&self, node: NodeId) -> Option<&[f32]> {
        Some(&self.morph_weights[self.figure.skeleton.weight_range(node.within(&self.figure).ok()?)])
    }

    /// [`Self::morph_weights_of`] after a search by name.
    pub fn morph_weights(&self, node: &str) -> Option<&[f32]> {
        Some(&self.morph_weights[self.figure.skeleton.weight_range(self.figure.skeleton.find(node)?)])
    }

    /// Whether to draw a mesh: its file or a clip may hide it. A mesh of another model never shows.
    pub fn shows(&self, mesh: &Mesh) -> bool {
        mesh.node().within(&self.figure).is_ok() && !self.hidden[mesh.part()]
    }

    pub(super) fn new(actor: &Actor) -> Self {
        let (figure, mut placed) = (&actor.model.figure, Placed::default());
        placed.world.fit(&figure.skeleton);
        placed.reserve_for(actor);
        Evaluator::with(|evaluator| evaluator.fit(&figure.skeleton));
        Self {
            figure: figure.clone(),
            placed,
            palette: vec![SkinMatrix::default(); figure.bindings().len()],
            morph_weights: vec![0.0; figure.skeleton.weight_count()],
            hidden: actor.hiding.at_rest.clone(),
            shown_nodes: vec![0.0; if actor.keys_visibility() { figure.skeleton.len() } else { 0 }],
            locals: None,
        }
    }

    pub(super) fn keeping_locals(actor: &Actor) -> Self {
        Self { locals: Some(Locals::default()), ..Self::new(actor) }
    }

    pub(crate) fn world(&self, node: usize) -> Mat4 {
        self.placed.world.matrix(&self.figure.skeleton, node)
    }

    pub(super) fn update(&mut self, evaluator: &mut Evaluator, actor: &Actor, time: f64, placement: &Mat4) {
        evaluator.prefetch(&self.placed.world, &self.palette);
        self.placed.update(evaluator, actor, time, placement);
        // A character's meshes stay as they are until a clip keys their visibility; a scene may have been edited.
        if self.locals.is_some() || !self.shown_nodes.is_empty() {
            actor.hide_at(time, evaluator.showing(), &mut self.shown_nodes, &mut self.hidden);
        }
        self.finish(evaluator, actor);
    }

    pub(super) fn finish(&mut self, evaluator: &Evaluator, actor: &Actor) {
        evaluator.skin(&self.placed.world, self.figure.bindings(), &mut self.palette);
        if !self.morph_weights.is_empty() {
            actor.weigh_morphs(evaluator, &mut self.morph_weights);
        }
        if let Some(locals) = &mut self.locals {
            evaluator.keep_locals(&self.figure.skeleton, locals);
        }
    }
}

impl Actor {
    pub fn keys_visibility(&self) -> bool {
        self.clips.iter().any(|clip| clip.keys_visibility)
    }

    /// Fills `hidden` for each part. If any clip keys visibility, it also fills `shown` for each node.
    pub fn hide_at(&self, time: f64, showing: &mut Vec<usize>, shown: &mut Vec<f32>, hidden: &mut [bool]) {
        if !self.keys_visibility() {
            return hidden.copy_from_slice(&self.hiding.at_rest);
        }
        shown.resize(self.model.figure.skeleton.len(), 0.0);
        shown_nodes(&self.rig(), &self.layers, time, showing, shown);
        for ((hidden, chosen), part) in hidden.iter_mut().zip(&self.hiding.chosen).zip(&self.model.figure.parts) {
            *hidden = chosen.unwrap_or(shown[part.node] == 0.0);
        }
    }

    pub(super) fn weigh_morphs(&self, evaluator: &Evaluator, weights: &mut [f32]) {
        let mixed = evaluator.morph_weights(&self.model.figure.skeleton);
        weights[..mixed.len()].copy_from_slice(mixed);
        self.express(weights);
        self.morphs.iter().for_each(|&(index, weight)| weights[index] = weight);
    }
}
