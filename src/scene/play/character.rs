//! One model, driven from code.

use std::sync::Arc;

use glam::{Mat4, Vec3};

use super::actor::fraction;
use super::goal::{Aim, Goal};
use super::{Actor, Event, Pose, Scene};
use crate::animation::locomotion::Parameter;
use crate::animation::root_motion::{Ground, RootMotion};
use crate::animation::{self, Evaluator, to_skin_matrix};
use crate::error::{Result, ensure, error};
use crate::library::{Model, NodeId};
use crate::scene::file::{Cue, Layer, Machine, Space, Up};

/// A node's place in its parent's axes: scaled first, then rotated, then moved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// In metres.
    pub translation: [f32; 3],
    /// A unit quaternion as `[x, y, z, w]`.
    pub rotation: [f32; 4],
    /// Along each of the node's own axes.
    pub scale: [f32; 3],
}

impl Transform {
    /// Changes nothing.
    pub const IDENTITY: Self = Self { translation: [0.0; 3], rotation: [0.0, 0.0, 0.0, 1.0], scale: [1.0; 3] };
}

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
/// let (head, hand) = (hero.model().node("Head")?, hero.model().node("RightHand")?);
/// let pose = hero.pose(2.5);
/// let height = |node| pose.world_matrix_of(node).unwrap()[13];
/// assert!(height(hand) > height(head) - 0.3, "the hand is raised");
/// # Ok::<(), rigview::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Character {
    pub(super) actor: Actor,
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
        self.actor.add_layer(layer)?;
        self.actor.plan_through(f64::NEG_INFINITY);
        Ok(())
    }

    /// Sets a layer's weight, for all times.
    ///
    /// # Errors
    /// If there is no such layer, or the weight is not from 0 to 1.
    pub fn set_layer_weight(&mut self, layer: &str, weight: f64) -> Result<()> {
        let layer = self.actor.find_layer(layer)?;
        self.actor_mut().layers[layer].weight = fraction(weight, "weight")?;
        Ok(())
    }

    /// Adds a blend space, which cues then play by its name. Its new parameters start at 0.
    ///
    /// # Errors
    /// If its name is taken, it has no samples or two at one point, or a clip does not exist.
    pub fn add_space(&mut self, space: &Space) -> Result<()> {
        self.actor.add_space(space)?;
        self.actor.plan_through(f64::NEG_INFINITY);
        Ok(())
    }

    /// Adds a parameter for machines to read, which [`Cue::set`] then moves. A flag is 1 or 0.
    ///
    /// # Errors
    /// If a space or an earlier call has added it already, or the value is not finite.
    pub fn add_parameter(&mut self, name: &str, value: f64) -> Result<()> {
        ensure!(self.actor.parameter_names().iter().all(|known| known != name), "two parameters are named {name:?}");
        ensure!(value.is_finite(), "the value for {name:?} is not finite");
        let index = self.actor_mut().parameter_named(name);
        self.actor.locomotion.parameters[index] = Parameter::new(value);
        Ok(())
    }

    /// Adds a state machine. Its layer, its spaces and its parameters come first.
    ///
    /// A machine keeps half a million transitions and then stands still, so a game calls [`Self::forget_before`].
    ///
    /// # Errors
    /// If a name in it is unknown or taken, a number is out of range, or its layer has a machine or cues already.
    pub fn add_machine(&mut self, machine: &Machine) -> Result<()> {
        self.actor.add_machine(machine)?;
        self.actor.plan_through(f64::NEG_INFINITY);
        self.fit_the_pose();
        Ok(())
    }

    /// The state of a layer's machine at a time; `None` before time 0, and from a play or a stop on that layer until
    /// the next [`Cue::goto`].
    ///
    /// # Errors
    /// If there is no such layer, or it has no machine.
    pub fn state(&self, layer: &str, time: f64) -> Result<Option<&str>> {
        let machine = self.actor.machine_on(self.actor.find_layer(layer)?);
        Ok(self.actor.state_name(machine.ok_or_else(|| error!("the layer {layer:?} has no machine"))?, time))
    }

    /// The events that fire from one time up to but not including another, in order.
    ///
    /// Asked each frame from the last frame's time, it gives every event once. Clips have events from a scene file,
    /// from `extras.events` in a glTF file, or from [`Self::set_events`].
    ///
    /// # Errors
    /// If there are more than a million, or a time is not finite.
    pub fn events(&self, from: f64, to: f64) -> Result<Vec<Event<'_>>> {
        ensure!(from.is_finite() && to.is_finite(), "the times are not finite");
        self.actor.events([from, to])
    }

    /// Gives a clip other markers than its footfalls, for the spaces and cues that are added afterwards.
    ///
    /// They are seconds, in playing order and wrapping past the clip's end. With none the clip keeps its own clock.
    ///
    /// # Errors
    /// If the clip does not exist, or the markers are outside it or out of order.
    pub fn set_markers(&mut self, clip: &str, markers: &[f64]) -> Result<()> {
        let clip = self.actor.clips.index_of(clip, &self.actor.model)?;
        self.actor_mut().set_markers(clip, markers)
    }

    /// Gives a clip these events, each a name and a time in seconds, in place of those that it has.
    ///
    /// # Errors
    /// If the clip does not exist, or an event is outside it or has no name.
    pub fn set_events(&mut self, clip: &str, events: &[(&str, f64)]) -> Result<()> {
        let events = events.iter().map(|&(name, time)| animation::Event { name: name.into(), time });
        self.actor_mut().set_events(clip, events.collect())
    }

    /// A parameter's value at a time.
    ///
    /// # Errors
    /// If there is no such parameter.
    pub fn parameter(&self, name: &str, time: f64) -> Result<f64> {
        Ok(self.actor.locomotion.parameters[self.actor.find_parameter(name)?].value(time))
    }

    /// Starts or stops a play, or sets parameters. Send cues in the order of their times.
    ///
    /// # Errors
    /// If the clip, the layer or a parameter does not exist, the clip's file cannot be read, or a number is out of range.
    pub fn cue(&mut self, cue: &Cue) -> Result<()> {
        let sent = self.actor.cue(cue, 0);
        self.actor.plan_through(cue.at.unwrap_or(0.0));
        self.fit_the_pose();
        Ok(sent?)
    }

    /// Makes room for what the clips may key, so that no frame has to.
    fn fit_the_pose(&mut self) {
        if self.actor.keys_visibility() {
            self.pose.shown_nodes.resize(self.actor.model.figure.skeleton.len(), 0.0);
        }
    }

    /// For a change that its machines have no part in.
    fn actor_mut(&mut self) -> &mut Actor {
        self.actor.later.clear();
        &mut self.actor
    }

    /// Drops the cues that no pose from `time` on depends on. Poses before it are no longer what they were.
    ///
    /// A game that runs for days calls it now and then, or every frame, with the earliest time that it may still
    /// ask about.
    pub fn forget_before(&mut self, time: f64) {
        self.actor.forget_before(time);
    }

    /// The pose at a time in seconds, in model space. Once the thread has posed this model, it allocates
    /// nothing unless a machine takes a transition.
    pub fn pose(&mut self, time: f64) -> &Pose {
        self.actor.reach(time);
        Evaluator::with(|evaluator| {
            self.actor.swing(&mut self.pose.placed, evaluator, time, &|_, _| Mat4::IDENTITY);
            self.pose.update(evaluator, &self.actor, time, &Mat4::IDENTITY);
        });
        &self.pose
    }

    /// [`Self::pose`], which also fills `locals` with each node's local transform, by [`NodeId::index`].
    ///
    /// They include overrides, reaching and looking.
    pub fn pose_with_locals(&mut self, time: f64, locals: &mut Vec<Transform>) -> &Pose {
        self.actor.reach(time);
        Evaluator::with(|evaluator| {
            self.actor.swing(&mut self.pose.placed, evaluator, time, &|_, _| Mat4::IDENTITY);
            self.pose.update(evaluator, &self.actor, time, &Mat4::IDENTITY);
            let skeleton = &self.actor.model.figure.skeleton;
            locals.clear();
            locals.extend((0..skeleton.len()).map(|node| {
                let local = self.pose.placed.local(node, evaluator.local(skeleton, node));
                Transform {
                    translation: local.translation.into(),
                    rotation: local.rotation.into(),
                    scale: local.scale.into(),
                }
            }));
        });
        &self.pose
    }

    /// Changes a node in its own axes after the layers, for all times. [`Transform::IDENTITY`] takes that back.
    ///
    /// # Errors
    /// If the node is of another model, or a number is not finite.
    pub fn set_override(&mut self, node: NodeId, by: Transform) -> Result<()> {
        let node = node.within(&self.actor.model.figure)?;
        let is_finite = by.translation.iter().chain(&by.rotation).chain(&by.scale).all(|number| number.is_finite());
        ensure!(is_finite, "the override is not finite");
        self.actor_mut().overrides.retain(|(overridden, _)| *overridden != node);
        if by != Transform::IDENTITY {
            let rotation = animation::quat(by.rotation.into());
            let matrix = Mat4::from_scale_rotation_translation(by.scale.into(), rotation, by.translation.into());
            self.actor.overrides.push((node, to_skin_matrix(&matrix)));
        }
        self.pose.placed.reserve_for(&self.actor);
        Ok(())
    }

    /// Bends the two bones above a hand or a foot to bring it to a point in model space. A weight of 0 lets go.
    ///
    /// It holds for all times, and may be called every frame. Targets are solved in the order first given.
    ///
    /// # Errors
    /// If the node is of another model or has no two bones above it, or a number is out of range.
    pub fn reach(&mut self, node: NodeId, target: [f32; 3], weight: f64) -> Result<()> {
        self.aim(node, true, target, weight)
    }

    /// Turns the side of a node that faces +Z at rest towards a point in model space, as [`Self::reach`] does a limb.
    ///
    /// # Errors
    /// If the node is of another model, or a number is out of range.
    pub fn look_at(&mut self, node: NodeId, target: [f32; 3], weight: f64) -> Result<()> {
        self.aim(node, false, target, weight)
    }

    fn aim(&mut self, node: NodeId, reaches: bool, target: [f32; 3], weight: f64) -> Result<()> {
        let Actor { model, goals, .. } = self.actor_mut();
        let figure = &model.figure;
        let (node, aim) =
            (node.within(figure)?, Aim { target: Vec3::from(target), weight: fraction(weight, "weight")? });
        ensure!(aim.target.is_finite(), "the target is not finite");
        match goals.iter_mut().find(|goal| goal.node == node && goal.limb.is_some() == reaches) {
            Some(goal) => goal.aim = aim,
            None if reaches => goals.push(Goal::reach(figure, node, Up::Y, aim)?),
            None => goals.push(Goal::look_at(figure, node, Up::Y, aim)),
        }
        self.pose.placed.reserve_for(&self.actor);
        Ok(())
    }

    /// Simulates a VRM's spring bones, and those of the scene that the character came from. They swing in model space.
    ///
    /// Playing forward costs one step for each 1/60 s, and a checkpoint is allocated every two seconds. A change for
    /// all times, such as [`Self::look_at`], leaves the steps that have been taken as they are; call this again to
    /// forget them.
    pub fn set_springs(&mut self, is_on: bool) {
        self.actor_mut().set_springs(is_on);
    }

    /// Takes the clips' travel over the ground out of the pose, so that the game can move the character by
    /// [`Self::travel`]. World matrices and the skin palette lose it; local transforms keep it.
    pub fn set_in_place(&mut self, in_place: bool) {
        self.actor_mut().root_motion = if in_place { RootMotion::InPlace } else { RootMotion::Authored };
    }

    /// Takes the clips' turns out of the pose too, so that the game can turn the character by [`Self::turn`].
    /// [`Self::travel`] is then in the axes that the character has at its first time.
    pub fn set_turning(&mut self, turning: bool) {
        self.actor_mut().unturned = turning.then_some(Ground::YUp);
        self.actor.restart_travel();
    }

    /// Radians about Y by which the clips turn the character from one time to another; 0 without [`Self::set_turning`].
    pub fn turn(&self, from: f64, to: f64) -> f32 {
        self.actor.way(from, to).1 as f32
    }

    /// Root motion: how far the clips carry the character over the ground from one time to another, in model space.
    ///
    /// It goes on over loops, blends through fades, and is 0 for clips that stay in place.
    pub fn travel(&self, from: f64, to: f64) -> [f32; 3] {
        self.actor.way(from, to).0.into()
    }

    pub(super) fn joint_count(&self) -> usize {
        self.pose.palette.len()
    }
}

impl Scene {
    /// An actor with its layers, spaces, parameters, machines and events, but none of the scene's cues.
    ///
    /// It stands at the origin, and unless its root motion is as authored it is [in place](Character::set_in_place).
    pub fn character(&self, actor: &str) -> Option<Character> {
        let mut actor = self.actors[self.actor_names().position(|name| name == actor)?].clone();
        actor.clear_cues();
        if actor.root_motion != RootMotion::Authored {
            actor.root_motion = RootMotion::InPlace;
        }
        actor.restart_travel();
        actor.plan_through(f64::NEG_INFINITY);
        Some(Character { pose: Pose::new(&actor), actor })
    }
}
