//! Puts a figure and its clips into another unit, with Y up. Nothing moves.

use std::collections::HashMap;

use glam::{Mat3, Mat4, Quat, Vec3, Vec4};

use super::rebuild::{Draft, Renumbering};
use crate::animation::{Clip, Node, Property, Track, Transform};
use crate::error::Result;
use crate::model::{Figure, Mesh, NodeKind, Stated};

/// What becomes of the scale of the bones, and of the nodes above them.
#[derive(Clone, Copy, PartialEq)]
pub enum Scales {
    Kept,
    /// It goes into the lengths and the vertices below. What is uneven in it has to stay.
    Applied,
}

/// How one node changes: `new local = before · local · taken⁻¹`.
#[derive(Clone, Copy)]
struct Change {
    before: Transform,
    /// The scale that the node's world transform loses. It is even, but for its signs.
    taken: Vec3,
}

impl Change {
    fn apply(&self, local: Transform) -> Transform {
        let moved = self.before.compose(&local);
        let scale = moved.scale / self.taken;
        Transform { scale: if scale.abs_diff_eq(Vec3::ONE, 2e-6) { Vec3::ONE } else { scale }, ..moved }
    }
}

pub struct Rescaled {
    pub figure: Figure,
    changes: Vec<Change>,
    renumbering: Renumbering,
}

impl Rescaled {
    /// The nodes that convert units are taken out, and `upright` is applied. Any unit but the metre gets one new such
    /// node, so the figure is always in metres as a whole. Its clips have no keys on those nodes.
    pub fn new(figure: &Figure, upright: Quat, metres_a_unit: f32, scales: Scales) -> Result<Self> {
        let skeleton = &figure.skeleton;
        let top = Transform { rotation: upright, scale: Vec3::splat(metres_a_unit.recip()), ..Transform::IDENTITY };
        let changes = changes(figure, top, scales);
        let mut draft = Draft::of(figure);
        let new_top = (metres_a_unit != 1.0).then_some(skeleton.len());
        for (index, slot) in draft.nodes.iter_mut().enumerate() {
            let kept = slot.take().filter(|_| !is_taken_out(figure, index));
            *slot = kept.map(|(node, stated)| {
                let parent = skeleton.ancestors(index).find(|&above| !is_taken_out(figure, above)).or(new_top);
                // Pivots are in the old unit, and without them a helper is a node like any other.
                let kind = if stated.kind.is_added() { NodeKind::Plain } else { stated.kind };
                (Node { parent, rest: changes[index].apply(node.rest), ..node }, Stated::from(kind))
            });
        }
        if new_top.is_some() {
            let rest = Transform { scale: Vec3::splat(metres_a_unit), ..Transform::IDENTITY };
            draft.nodes.push(Some((Node::new("Scene", None, rest), NodeKind::Conversion.into())));
        }
        rescale_meshes(&mut draft, &changes);
        let (figure, renumbering) = draft.finish()?;
        Ok(Self { figure, changes, renumbering })
    }

    pub fn clip(&self, clip: &Clip) -> Clip {
        let changed = |track: Track| {
            let Some(Change { before, taken }) = self.changes.get(track.channel.node()) else {
                return self.renumbering.track(track.into_owned());
            };
            let turned = |rotation: Quat| before.compose(&Transform { rotation, ..Transform::IDENTITY }).rotation;
            let track = match track.channel.property {
                Property::Translation => track.mapped(|at| before.matrix().transform_point3(at.truncate()).extend(0.0)),
                Property::Rotation => track.mapped(|value| turned(Quat::from_vec4(value)).into()),
                Property::Scale => track.mapped(|value: Vec4| value * (before.scale / *taken).extend(0.0)),
                Property::Weights(_) | Property::Visibility => track,
            };
            self.renumbering.track(track.into_owned())
        };
        clip.with_tracks(clip.tracks().filter_map(changed))
    }
}

/// A mesh or a skin that hangs on a converting node keeps it there.
fn is_taken_out(figure: &Figure, node: usize) -> bool {
    figure.stated(node).kind == NodeKind::Conversion && figure.bindings().iter().all(|binding| binding.node != node)
}

fn changes(figure: &Figure, top: Transform, scales: Scales) -> Vec<Change> {
    let (skeleton, mut is_applied) = (&figure.skeleton, figure.engine_bones());
    figure.skins.iter().flat_map(|skin| &skin.joints).for_each(|&joint| is_applied[joint] = true);
    for (node, parent) in (0..skeleton.len()).rev().filter_map(|node| Some((node, skeleton.parent(node)?))) {
        is_applied[parent] |= is_applied[node];
    }
    // For each node, what its children get before them.
    let (mut changes, mut handed_on) = (Vec::new(), Vec::<Transform>::new());
    for (index, node) in skeleton.nodes().iter().enumerate() {
        let before = node.parent.map_or(top, |parent| handed_on[parent]);
        let moved = before.compose(&node.rest);
        let mean = moved.scale.as_dvec3().element_product().abs().cbrt() as f32;
        let taken = if scales == Scales::Applied && is_applied[index] && mean.is_normal() {
            moved.scale.signum() * mean
        } else {
            before.scale.abs()
        };
        changes.push(Change { before, taken });
        handed_on.push(if is_taken_out(figure, index) {
            moved
        } else {
            Transform { scale: taken, ..Transform::IDENTITY }
        });
    }
    changes
}

/// Vertices take the scale that their nodes lose, so that they are in the new unit too.
fn rescale_meshes(draft: &mut Draft, changes: &[Change]) {
    let mut skin_factors = Vec::new();
    for skin in &mut draft.skins {
        for (inverse_bind, &joint) in skin.inverse_binds.iter_mut().zip(&skin.joints) {
            *inverse_bind = Mat4::from_scale(changes[joint].taken) * *inverse_bind;
        }
        let size = skin.inverse_binds.first().map(|first| Mat3::from_mat4(*first).determinant().abs().cbrt());
        let factor = size.filter(|size| size.is_normal() && (size - 1.0).abs() > 1e-3).unwrap_or(1.0);
        skin.inverse_binds.iter_mut().for_each(|matrix| *matrix *= Mat4::from_scale(Vec3::splat(factor.recip())));
        skin_factors.push(factor);
    }
    let unscaled = draft.meshes.clone();
    let mut scaled_by: HashMap<usize, Vec<(f32, usize)>> = HashMap::new();
    for part in &mut draft.parts {
        let taken = changes[part.node].taken;
        let factor = part.skin.map_or(taken.x.abs(), |skin| skin_factors[skin]);
        if part.skin.is_none() && (part.instance.is_some() || taken.min_element() < 0.0) {
            let before = Transform { scale: taken, ..Transform::IDENTITY };
            let change = Change { before, taken: taken.abs() };
            part.instance = Some(change.apply(part.instance.unwrap_or(Transform::IDENTITY)));
        }
        // A mesh that is shown at several sizes needs a copy for each.
        let sizes = scaled_by.entry(part.mesh).or_default();
        if let Some(&(_, mesh)) = sizes.iter().find(|(known, _)| (known / factor - 1.0).abs() < 1e-5) {
            part.mesh = mesh;
            continue;
        }
        let mesh = scaled(&unscaled[part.mesh], factor);
        if sizes.is_empty() {
            draft.meshes[part.mesh] = mesh;
        } else {
            part.mesh = draft.meshes.len();
            draft.meshes.push(mesh);
        }
        sizes.push((factor, part.mesh));
    }
}

fn scaled(mesh: &Mesh, factor: f32) -> Mesh {
    let mut mesh = mesh.clone();
    for primitive in &mut mesh.primitives {
        let offsets = primitive.morph_targets.iter_mut().flat_map(|target| &mut target.positions);
        primitive.positions.iter_mut().chain(offsets).for_each(|position| *position *= factor);
    }
    mesh
}
