//! What an FBX file states of each node, kept so that it can be written again.

use std::collections::HashSet;

use glam::DVec3;

use super::matrix;
use crate::model::{FbxNode, Inheritance, NodeKind, Stated};

/// In the order of the file's nodes.
pub fn read(scene: &ufbx::Scene) -> Vec<Stated> {
    let bones = scene.skin_clusters.iter().filter_map(|cluster| cluster.bone_node.as_ref());
    let joints: HashSet<u32> = bones.map(|bone| bone.element.typed_id).collect();
    let stated = |node: &ufbx::Node| match node {
        _ if node.is_root => NodeKind::Conversion.into(),
        _ if node.is_scale_helper => NodeKind::ScaleHelper.into(),
        _ if node.is_geometry_transform_helper => NodeKind::GeometryHelper.into(),
        _ => {
            let is_bone = with_helpers(node).any(|own| own.bone.is_some() || joints.contains(&own.element.typed_id));
            let kind = if is_bone { NodeKind::Bone } else { NodeKind::Plain };
            Stated { kind, fbx: Some(parts(scene, node).into()) }
        }
    };
    scene.nodes.iter().map(|node| stated(node)).collect()
}

/// ufbx moves a node's attribute and its place in skins to its helpers.
fn with_helpers(node: &ufbx::Node) -> impl Iterator<Item = &ufbx::Node> {
    [Some(node), node.scale_helper.as_deref(), node.geometry_transform_helper.as_deref()].into_iter().flatten()
}

fn parts(scene: &ufbx::Scene, node: &ufbx::Node) -> FbxNode {
    let find = |node: &ufbx::Node, name: &str| {
        let value = node.element.props.find_prop(name)?.value_vec4;
        Some(DVec3::new(value.x, value.y, value.z)).filter(|value| value.is_finite())
    };
    let vector = |name: &str| find(node, name).unwrap_or_default();
    let turn = |name: &str| if node.use_rotation_space { vector(name) } else { DVec3::ZERO };
    let scale = find(node.scale_helper.as_deref().unwrap_or(node), "Lcl Scaling").unwrap_or(DVec3::ONE);
    let holder = with_helpers(node).find(|own| own.attrib.is_some()).unwrap_or(node);
    FbxNode {
        class: class(holder),
        settings: settings(holder),
        has_no_name: node.element.name.is_empty(),
        is_a_coarser_level: super::visibility::is_a_coarser_level(node),
        local: [vector("Lcl Translation"), vector("Lcl Rotation"), scale],
        rotation_order: if node.use_rotation_space { node.rotation_order as usize } else { 0 },
        pre_rotation: turn("PreRotation"),
        post_rotation: turn("PostRotation"),
        rotation_offset: vector("RotationOffset"),
        rotation_pivot: vector("RotationPivot"),
        scaling_offset: vector("ScalingOffset"),
        scaling_pivot: vector("ScalingPivot"),
        inheritance: match node.original_inherit_mode {
            ufbx::InheritMode::Normal => Inheritance::Whole,
            ufbx::InheritMode::IgnoreParentScale => Inheritance::WithoutScale,
            ufbx::InheritMode::ComponentwiseScale => Inheritance::AxisByAxis,
        },
        bound_at: holder.mesh.as_deref().and_then(|mesh| {
            let cluster = mesh.skin_deformers.iter().find_map(|skin| skin.clusters.first())?;
            let in_metres = matrix(&cluster.bind_to_world) * matrix(&cluster.geometry_to_bone);
            let in_the_file = matrix(&scene.root_node.node_to_parent).inverse() * in_metres;
            Some(in_the_file).filter(|place| place.is_finite() && place.inverse().is_finite())
        }),
    }
}

fn class(node: &ufbx::Node) -> &'static str {
    use ufbx::ElementType as Type;

    match node.attrib_type {
        Type::Bone if node.bone.as_ref().is_some_and(|bone| bone.is_root) => "Root",
        Type::Bone => "LimbNode",
        Type::Mesh => "Mesh",
        Type::LodGroup => "LodGroup",
        Type::Camera => "Camera",
        Type::Light => "Light",
        Type::Marker => match node.attrib.as_deref().and_then(ufbx::as_marker).map(|marker| marker.type_) {
            Some(ufbx::MarkerType::IkEffector) => "IKEffector",
            Some(ufbx::MarkerType::FkEffector) => "FKEffector",
            _ => "Marker",
        },
        Type::LineCurve => "Line",
        Type::NurbsCurve => "NurbsCurve",
        Type::NurbsSurface => "NurbsSurface",
        Type::NurbsTrimSurface => "TrimNurbsSurface",
        Type::CameraSwitcher => "CameraSwitcher",
        Type::StereoCamera => "CameraStereo",
        _ => "Null",
    }
}

fn settings(node: &ufbx::Node) -> Vec<(String, f64)> {
    let props = node.attrib.iter().flat_map(|attribute| &attribute.props.props);
    let kept = props.filter(|prop| prop.name == "Size" || prop.name.starts_with("Thresholds"));
    let numbers = kept.filter(|prop| prop.type_ != ufbx::PropType::Compound);
    numbers.map(|prop| (prop.name.to_string(), prop.value_vec4.x)).collect()
}
