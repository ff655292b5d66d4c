//! Left for right, about the body's own middle plane.
//!
//! A symmetric pose of the rig tells how each bone's axes relate to its partner's. From there every key is mapped
//! alike, so the keys and their curves stay as they were made, and each bone keeps its own length.

use std::cmp::Ordering;

use glam::{Mat3, Mat4, Quat, Vec3, Vec4};

use super::morphs::swapped_weights;
use super::sides;
use crate::animation::{Channel, Clip, Property, Skeleton, Track, Transform};
use crate::authoring::posture::nearest_axis;
use crate::authoring::standing::Body;
use crate::model::{Bounds, Figure};

/// How one node takes its partner's keys.
#[derive(Clone, Debug)]
struct Reflected {
    partner: usize,
    /// The partner's transform in the symmetric pose, and its own.
    from: Transform,
    to: Transform,
    translation: Mat3,
    /// Before and after the partner's rotation.
    rotation: [Quat; 2],
    /// Which of the partner's axes each of its own is.
    scale: Mat3,
}

impl Reflected {
    fn apply(&self, property: Property, value: Vec4) -> Vec4 {
        match property {
            Property::Translation => {
                (self.to.translation + self.translation * (value.truncate() - self.from.translation)).extend(0.0)
            }
            Property::Rotation => (self.rotation[0] * Quat::from_vec4(value) * self.rotation[1]).into(),
            Property::Scale => (self.to.scale * (self.scale * (value.truncate() / self.from.scale))).extend(0.0),
            Property::Weights(_) | Property::Visibility => value,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Mirror {
    /// For each node and the whole model; `None` for what only one side has, which keeps its keys.
    nodes: Vec<Option<Reflected>>,
    /// Nodes that lie well to one side and have no partner, so that they are mirrored as if they lay in the middle.
    strays: Vec<usize>,
}

/// A pose that is meant to be symmetric, with its middle plane.
struct Reference {
    world: Vec<Mat4>,
    reflection: Mat4,
    partners: Vec<usize>,
    /// How far it is from its own reflection.
    error: f32,
}

impl Reference {
    /// With no sides in the names, the body faces along whichever axis gives more bones a partner.
    fn new(skeleton: &Skeleton, world: Vec<Mat4>, partners: Vec<usize>) -> Self {
        let paired = |partners: &[usize]| partners.iter().enumerate().filter(|(own, partner)| own != *partner).count();
        let sideways =
            (paired(&partners) == 0).then(|| Self::across(Vec3::Z, skeleton, world.clone(), partners.clone()));
        let usual = Self::across(Vec3::X, skeleton, world, partners);
        // Four legs pair up either way, but only one plane goes through the trunk.
        let is_better = |sideways: &Self| match paired(&sideways.partners).cmp(&paired(&usual.partners)) {
            Ordering::Equal => paired(&usual.partners) > 0 && sideways.error < 0.5 * usual.error,
            order => order.is_gt(),
        };
        sideways.filter(is_better).unwrap_or(usual)
    }

    /// `otherwise` is the normal of the middle plane if no partners show it.
    fn across(otherwise: Vec3, skeleton: &Skeleton, world: Vec<Mat4>, mut partners: Vec<usize>) -> Self {
        let places: Vec<Vec3> = world.iter().map(|matrix| matrix.w_axis.truncate()).collect();
        let pairs = |partners: &[usize]| -> Vec<[Vec3; 2]> {
            (0..places.len())
                .filter(|&node| node < partners[node])
                .map(|node| [places[node], places[partners[node]]])
                .collect()
        };
        let named = pairs(&partners);
        let widest =
            named.iter().map(|[a, b]| a - b).fold(Vec3::ZERO, |a, b| if b.length() > a.length() { b } else { a });
        let across =
            named.iter().map(|[a, b]| (a - b) * (a - b).dot(widest).signum()).sum::<Vec3>().normalize_or(otherwise);
        let normal = nearest_axis(across).filter(|axis| axis.dot(across) > 0.98).unwrap_or(across);
        let bounds: Bounds = places.iter().copied().collect();
        let middle = match named.len() {
            0 => bounds.center(),
            count => named.iter().map(|[a, b]| a.midpoint(*b)).sum::<Vec3>() / count as f32,
        };
        let flip = Mat3::from_cols(Vec3::X.reflect(normal), Vec3::Y.reflect(normal), Vec3::Z.reflect(normal));
        let reflection = Mat4::from_mat3_translation(flip, normal * 2.0 * middle.dot(normal));
        sides::add_by_place(&mut partners, skeleton, &places, reflection, 0.01 * bounds.size());
        let has_an_image = |&node: &usize| {
            partners[node] != node || skeleton.ancestors(node).take(32).all(|above| partners[above] == above)
        };
        let off = |node: usize| reflection.transform_point3(places[node]).distance(places[partners[node]]);
        let error = (0..places.len()).filter(has_an_image).map(off).sum();
        Self { world, reflection, partners, error }
    }

    /// Swings each bone of one side to point as its partner's reflection does. A model may have been built mid-stride.
    fn even_out(&mut self, skeleton: &Skeleton) {
        for node in (0..skeleton.len()).filter(|&node| node < self.partners[node]) {
            let partner = self.partners[node];
            let has_its_like = |child: &usize| skeleton.parent(self.partners[*child]) == Some(partner);
            let Some(child) =
                skeleton.children(node).filter(has_its_like).max_by_key(|&child| skeleton.subtree(child).len())
            else {
                continue;
            };
            let span = |from: usize, to: usize| (self.world[to].w_axis - self.world[from].w_axis).truncate();
            let (wanted, own) =
                (self.reflection.transform_vector3(span(node, child)), span(partner, self.partners[child]));
            // Bones of unlike lengths are unlike by design.
            if (wanted.length() / own.length() - 1.0).abs() < 0.05 && own.angle_between(wanted) > 0.01 {
                let origin = self.world[partner].w_axis.truncate();
                let swing = Quat::from_rotation_arc(own.normalize(), wanted.normalize());
                let swing = Mat4::from_rotation_translation(swing, origin - swing * origin);
                self.world[skeleton.subtree(partner)].iter_mut().for_each(|matrix| *matrix = swing * *matrix);
            }
        }
    }

    fn reflected(&self, skeleton: &Skeleton, node: usize) -> Option<Reflected> {
        let partner = self.partners.get(node).copied().unwrap_or(node);
        let world = |node: Option<usize>| node.and_then(|node| self.world.get(node).copied()).unwrap_or(Mat4::IDENTITY);
        let local = |node: usize| {
            // The scale keeps the signs that the file gave it.
            let signs = skeleton.nodes().get(node).map_or(Vec3::ONE, |node| node.rest.scale.signum());
            let local = Transform::from_matrix(
                world(skeleton.parent(node)).inverse() * world(Some(node)) * Mat4::from_scale(signs),
            );
            Transform { scale: local.scale.abs() * signs, ..local }
        };
        let (from, to) = (local(partner), local(node));
        let translation =
            Mat3::from_mat4(world(skeleton.parent(node)).inverse() * self.reflection * world(skeleton.parent(partner)));
        // A reflection and the turn that is its negative do the same to a rotation.
        let before = Transform::from_matrix(Mat4::from_mat3(translation * translation.determinant().signum())).rotation;
        let after = (before * from.rotation).inverse() * to.rotation;
        let axes = Mat3::from_quat(after.inverse());
        let scale = Mat3::from_cols(axes.x_axis * axes.x_axis, axes.y_axis * axes.y_axis, axes.z_axis * axes.z_axis);
        let is_sound = from.is_finite() && to.is_finite() && translation.is_finite() && from.scale.recip().is_finite();
        is_sound.then_some(Reflected { partner, from, to, translation, rotation: [before, after], scale })
    }
}

/// The standing pose may have been put upright by moving what holds the body. Clips leave that where it rests.
fn standing(skeleton: &Skeleton, body: &Body, partners: &[usize]) -> Vec<Mat4> {
    let (mut world, rest) = (body.standing.rest_world(), skeleton.rest_world());
    let mut is_of_the_body: Vec<bool> = Vec::with_capacity(skeleton.len());
    for node in 0..skeleton.len() {
        let is_the_hips = body.bones.as_ref().is_ok_and(|bones| bones.hips == node);
        is_of_the_body.push(
            is_the_hips || partners[node] != node || skeleton.parent(node).is_some_and(|parent| is_of_the_body[parent]),
        );
        if !is_of_the_body[node] {
            world[node] = rest[node];
        }
    }
    world
}

impl Mirror {
    /// `None` if the figure has no left and right, in bones or in morph targets.
    pub fn new(figure: &Figure, body: &Body) -> Option<Self> {
        let skeleton = &figure.skeleton;
        let mut partners = sides::by_name(skeleton.names());
        sides::add_limbs(&mut partners, body);
        let mut reference = Reference::new(skeleton, standing(skeleton, body, &partners), partners.clone());
        // A guessed standing pose can be less symmetric than the file's own poses. Those may be turned, though.
        for world in [skeleton.rest_world(), figure.bind_world()] {
            let other = Reference::new(skeleton, world, partners.clone());
            let faces_alike = body.bones.is_err() || other.reflection.x_axis == reference.reflection.x_axis;
            if faces_alike && other.error < 0.7 * reference.error {
                reference = other;
            }
        }
        reference.even_out(skeleton);
        let is_paired = |partners: &[usize]| partners.iter().enumerate().any(|(own, &partner)| own != partner);
        let mut morphs =
            skeleton.nodes().iter().map(|node| sides::by_name(node.morph_names.iter().map(String::as_str)));
        if !is_paired(&reference.partners) && !morphs.any(|partners| is_paired(&partners)) {
            return None;
        }
        let mut is_in_a_limb = vec![false; skeleton.len() + 1];
        let mut reflect = |node: usize| {
            let is_paired = reference.partners.get(node).is_some_and(|&partner| partner != node);
            let is_lone = !is_paired && skeleton.parent(node).is_some_and(|parent| is_in_a_limb[parent]);
            is_in_a_limb[node] = is_paired || is_lone;
            reference.reflected(skeleton, node).filter(|_| !is_lone)
        };
        let nodes = (0..=skeleton.len()).map(&mut reflect).collect();
        let place = |node: usize| reference.world[node].w_axis.truncate();
        let size = (0..skeleton.len()).map(place).collect::<Bounds>().size();
        let is_astray = |&node: &usize| {
            !is_in_a_limb[node] && reference.reflection.transform_point3(place(node)).distance(place(node)) > 0.1 * size
        };
        Some(Self { nodes, strays: (0..skeleton.len()).filter(is_astray).collect() })
    }

    /// The bones off the middle that a clip turns, and that have no partner to take their keys.
    pub fn strays_in<'a>(&self, skeleton: &'a Skeleton, clip: &Clip) -> Vec<&'a str> {
        let turns = |node: &&usize| {
            clip.track(Channel::new(**node, Property::Rotation)).is_some_and(|track| !track.is_constant())
        };
        self.strays.iter().filter(turns).map(|&node| skeleton.name(node)).collect()
    }

    pub fn apply(&self, skeleton: &Skeleton, clip: &Clip) -> Clip {
        let mut tracks = Vec::new();
        for (node, reflected) in self.nodes.iter().enumerate() {
            let partner = reflected.as_ref().map_or(node, |reflected| reflected.partner);
            for property in Property::TRANSFORM.into_iter().chain([Property::Visibility]) {
                let (channel, theirs) = (Channel::new(node, property), Channel::new(partner, property));
                let map = |value: Vec4| reflected.as_ref().map_or(value, |reflected| reflected.apply(property, value));
                // A model that rests in a pose has that pose to mirror, where the clip leaves a bone alone.
                let at_rest = || {
                    let (own, value) = (skeleton.rest_value(channel), map(skeleton.rest_value(theirs)));
                    let is_same = |value: Vec4| value.abs_diff_eq(own, 1e-4 * own.abs().max_element().max(1.0));
                    let is_symmetric = is_same(value) || (channel.is_rotation() && is_same(-value));
                    (!is_symmetric && property != Property::Visibility).then(|| Track::constant(channel, value))
                };
                tracks.extend(clip.track(theirs).map(|track| Track { channel, ..track.mapped(map) }).or_else(at_rest));
            }
            if node < skeleton.len() {
                tracks.extend(swapped_weights(skeleton, clip, node, partner));
            }
        }
        clip.with_tracks(tracks)
    }
}
