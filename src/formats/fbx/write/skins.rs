//! Skins and the bind pose.
//!
//! glTF gives each joint a matrix from the mesh's space. FBX gives where the bones stood in the scene when they were
//! bound, so each skinned mesh is moved to where it stood then. One from an FBX file stays in its node.

use std::collections::BTreeMap;

use glam::{DMat4, Mat3, Mat4, Vec3};

use super::document::{Document, Id, numbers};
use super::nodes::Nodes;
use super::record::Record;
use crate::animation::{Clip, Property, Transform};
use crate::model::{Figure, NodeKind, Part, Primitive, Skin, Stated};

pub struct BindPose {
    /// For each skin, from its meshes' space to the file's.
    meshes: Vec<Mat4>,
    /// For each skin from an FBX file, where its mesh lies within its node.
    in_nodes: Vec<Option<Mat4>>,
    /// For each node, in the file's space.
    nodes: Vec<Mat4>,
    /// For each node, where the holder of its topmost bone stood. Blender takes that for the armature.
    armatures: Vec<Mat4>,
    /// For each node, what is put before its matrix: see [`nudges`].
    nudges: Vec<Mat4>,
}

impl BindPose {
    pub fn new(figure: &Figure, clips: &[&Clip], to_file: Mat4) -> Self {
        let (skeleton, rest) = (&figure.skeleton, figure.skeleton.rest_world());
        let (mut bound, mut meshes) = (vec![None::<Mat4>; skeleton.len()], vec![Mat4::IDENTITY; figure.skins.len()]);
        let mut in_nodes = vec![None; figure.skins.len()];
        // The largest skin says where the bones were, and the others go by the bones that they share with it.
        let mut by_size: Vec<usize> = (0..figure.skins.len()).collect();
        by_size.sort_by_key(|&skin| std::cmp::Reverse(figure.skins[skin].joints.len()));
        for index in by_size {
            let skin = &figure.skins[index];
            let joints = || skin.joints.iter().copied().zip(&skin.inverse_binds);
            let by_a_known_bone = joints().find_map(|(joint, inverse_bind)| Some(bound[joint]? * *inverse_bind));
            let part = figure.parts.iter().find(|part| part.skin == Some(index));
            let stated = part.and_then(|part| stated_place(figure, part, &rest));
            in_nodes[index] = stated.map(|(_, in_node)| in_node);
            let known = stated.map(|(place, _)| place).or(by_a_known_bone);
            meshes[index] = known.unwrap_or_else(|| place_of(skin, &rest, part.map(|part| rest[part.node])));
            for (joint, inverse_bind) in joints() {
                bound[joint] = bound[joint].or(Some(meshes[index] * inverse_bind.inverse()).filter(Mat4::is_finite));
            }
        }
        let mut nodes: Vec<Mat4> = Vec::with_capacity(skeleton.len());
        for (node, bound) in skeleton.nodes().iter().zip(bound) {
            let carried = || node.parent.map_or(to_file, |parent| nodes[parent]) * node.rest.matrix();
            nodes.push(bound.map_or_else(carried, |bound| to_file * bound));
        }
        let (bones, mut armatures) = (figure.engine_bones(), Vec::<Option<Mat4>>::with_capacity(skeleton.len()));
        for (node, is_bone) in skeleton.nodes().iter().zip(bones) {
            let holder = is_bone.then(|| node.parent.map_or(to_file, |parent| nodes[parent]));
            armatures.push(node.parent.and_then(|parent| armatures[parent]).or(holder));
        }
        let armatures = armatures.into_iter().map(Option::unwrap_or_default).collect();
        Self {
            armatures,
            in_nodes,
            nudges: nudges(figure, clips, &nodes),
            meshes: meshes.into_iter().map(|mesh| to_file * mesh).collect(),
            nodes,
        }
    }

    pub fn applied_to_vertices(&self, skin: usize) -> Mat4 {
        if self.in_nodes[skin].is_some() { Mat4::IDENTITY } else { self.meshes[skin] }
    }

    pub fn write(&self, figure: &Figure, nodes: &Nodes, document: &mut Document) {
        // A later entry replaces an earlier: a scale helper has all of its owner's transform.
        let mut all: BTreeMap<Id, Mat4> = BTreeMap::new();
        for node in (0..self.nodes.len()).filter(|&node| figure.stated(node).kind != NodeKind::GeometryHelper) {
            all.extend(nodes.of_node[node].map(|id| (id, self.nudges[node] * self.nodes[node])));
        }
        for (skin, &id) in figure.parts.iter().zip(&nodes.of_part).filter_map(|(part, id)| Some((part.skin?, id))) {
            all.insert(id, self.in_nodes[skin].map_or(Mat4::IDENTITY, |in_node| self.meshes[skin] * in_node.inverse()));
        }
        let entry =
            |(&id, &matrix): (&Id, &Mat4)| Record::new("PoseNode").field("Node", id).field("Matrix", unsheared(matrix));
        document.add(["Pose", "Pose", "BindPose"], "Bind pose", |pose| {
            let pose = pose.field("Type", "BindPose").field("Version", 100).field("NbPoseNodes", all.len() as i32);
            pose.children(all.iter().map(entry))
        });
    }
}

/// Where a mesh from an FBX file stood in the model when it was bound, and where it lies within its node.
fn stated_place(figure: &Figure, part: &Part, rest: &[Mat4]) -> Option<(Mat4, Mat4)> {
    let (skeleton, stated) = (&figure.skeleton, figure.fbx_node(figure.owner(part.node))?);
    let file = skeleton.ancestors(part.node).find(|&above| figure.stated(above).kind == NodeKind::Conversion);
    let place = stated.bound_at.zip(file).map_or(rest[part.node], |(in_the_file, file)| rest[file] * in_the_file);
    let is_helper = figure.stated(part.node).kind == NodeKind::GeometryHelper;
    let in_node = Some(skeleton.nodes()[part.node].rest.matrix()).filter(|at| is_helper && at.inverse().is_finite());
    Some((place, in_node.unwrap_or_default()))
}

/// Autodesk's SDK takes a bind matrix apart into Euler angles. Near a quarter turn about Y, the shear that rounding
/// leaves becomes a whole degree.
fn unsheared(matrix: Mat4) -> Vec<f64> {
    let Transform { translation, rotation, scale } = Transform::from_matrix(matrix);
    let exact = DMat4::from_scale_rotation_translation(
        scale.as_dvec3(),
        rotation.as_dquat().normalize(),
        translation.as_dvec3(),
    );
    let is_rounding = exact.as_mat4().abs_diff_eq(matrix, 1e-3 * scale.abs().max_element());
    if is_rounding { exact.to_cols_array().into() } else { numbers(matrix) }
}

/// The skins with no mesh that are all that makes some node a bone.
pub fn needed_with_no_mesh(figure: &Figure) -> impl Iterator<Item = usize> {
    let is_no_limb = |&joint: &usize| {
        let Stated { kind, fbx } = figure.stated(figure.owner(joint));
        *kind == NodeKind::Bone && fbx.as_ref().is_some_and(|fbx| !["LimbNode", "Root"].contains(&fbx.class))
    };
    let has_no_mesh = |&skin: &usize| figure.parts.iter().all(|part| part.skin != Some(skin));
    (0..figure.skins.len()).filter(has_no_mesh).filter(move |&skin| figure.skins[skin].joints.iter().any(is_no_limb))
}

/// Blender joins a bone to its parent if it lies exactly at the parent's tip, and then ignores its translation keys.
/// A bone that slides is therefore bound a hundred-thousandth of the model to one side, unless its own file says where.
fn nudges(figure: &Figure, clips: &[&Clip], bound: &[Mat4]) -> Vec<Mat4> {
    let reach = bound.iter().map(|matrix| matrix.w_axis.truncate().length()).fold(0.0, f32::max);
    let (skeleton, mut nudges) = (&figure.skeleton, vec![Mat4::IDENTITY; bound.len()]);
    for track in
        clips.iter().flat_map(|clip| clip.tracks()).filter(|track| track.channel.property == Property::Translation)
    {
        let (node, rest) = (track.channel.node(), skeleton.rest_value(track.channel));
        let slides = (0..track.times.len()).any(|key| track.key(key).distance(rest) > 1e-4 * rest.length());
        if node < bound.len() && slides && figure.fbx_node(node).is_none() {
            // Unlike its parent's, which may slide too.
            let side = if skeleton.ancestors(node).take(64).count() % 2 == 0 { 1e-5 } else { -1e-5 };
            nudges[node] = Mat4::from_translation(Vec3::splat(side * reach));
        }
    }
    nudges
}

/// Where a skin's meshes stood when they were bound: where they or their node lie, unless that is of another size
/// or way up than the skeleton.
fn place_of(skin: &Skin, rest: &[Mat4], own_node: Option<Mat4>) -> Mat4 {
    let top = skin.joints.iter().zip(&skin.inverse_binds).min_by_key(|(joint, _)| **joint);
    let by_the_top_joint = top.map_or(Mat4::IDENTITY, |(&joint, inverse_bind)| rest[joint] * *inverse_bind);
    let agrees = |place: &Mat4| {
        let off = Mat3::from_mat4(*place * by_the_top_joint.inverse());
        (off.determinant() - 1.0).abs() < 0.01 && off.y_axis.y > 0.8
    };
    let place = own_node.into_iter().chain([Mat4::IDENTITY]).find(agrees).unwrap_or(by_the_top_joint);
    if place.inverse().is_finite() { place } else { Mat4::IDENTITY }
}

/// Returns the deformer.
pub fn write(
    figure: &Figure,
    index: usize,
    pose: &BindPose,
    primitives: &[&Primitive],
    nodes: &Nodes,
    document: &mut Document,
) -> Id {
    let (skin, place) = (&figure.skins[index], pose.meshes[index]);
    let deformer = document.add(["Deformer", "Deformer", "Skin"], &skin.name, |deformer| {
        deformer.field("Version", 101).field("Link_DeformAcuracy", 50.0)
    });
    let mut clusters = vec![(Vec::<i32>::new(), Vec::<f64>::new()); skin.joints.len()];
    let vertices = primitives
        .iter()
        .flat_map(|primitive| (0..primitive.positions.len()).map(|vertex| primitive.influences(vertex, true)));
    for (point, influences) in (0..).zip(vertices) {
        for (joint, weight) in influences {
            clusters[joint].0.push(point);
            clusters[joint].1.push(weight.into());
        }
    }
    for ((&joint, inverse_bind), (points, weights)) in skin.joints.iter().zip(&skin.inverse_binds).zip(clusters) {
        let owner = figure.stated(figure.owner(joint));
        // The reader gave the vertices with no weight to the mesh's node, which is what FBX does with them anyway.
        let is_the_mesh = owner.fbx.is_some() && owner.kind != NodeKind::Bone;
        let Some(bone) = nodes.of_node[joint].filter(|_| !is_the_mesh) else { continue };
        let to_bone = *inverse_bind * (pose.nudges[joint] * place).inverse();
        let link = Some(to_bone.inverse()).filter(Mat4::is_finite).unwrap_or(Mat4::IDENTITY);
        let to_bone = pose.in_nodes[index].map_or(to_bone, |in_node| *inverse_bind * in_node.inverse());
        let cluster = document.add(["Deformer", "SubDeformer", "Cluster"], "", |cluster| {
            let mut cluster = cluster.field("Version", 100).children([Record::new("UserData").values(["", ""])]);
            if !points.is_empty() {
                cluster = cluster.field("Indexes", points).field("Weights", weights);
            }
            cluster
                .field("Transform", numbers(to_bone))
                .field("TransformLink", unsheared(link))
                .field("TransformAssociateModel", numbers(pose.armatures[joint]))
        });
        document.connect(cluster, deformer);
        document.connect(bone, cluster);
    }
    deformer
}
