//! What an FBX file holds that rigview does not show. Materials speak for themselves.

use std::collections::HashSet;

use crate::formats::{Reading, WarningKind};

pub fn warn(scene: &ufbx::Scene, reading: &mut Reading) {
    use ufbx::WarningType::{
        IndexClamped, MissingGeometryData, MissingPolygonMapping, TruncatedArray, UnsupportedVersion,
    };

    let animated = || scene.anim_layers.iter().flat_map(|layer| &layer.anim_props);
    // An exporter that bakes a constraint keys its node.
    let baked: HashSet<u32> = animated().map(|prop| prop.element.element_id).collect();
    let is_baked = |node: &ufbx::Node| baked.contains(&node.element.element_id);
    let live = scene.constraints.iter().filter(|constraint| constraint.active && constraint.weight > 0.0);
    let unbaked = live.filter_map(|constraint| constraint.node.as_ref()).filter(|node| !is_baked(node));
    reading.warn_of_skipped("constraints that are not baked into keys, on", unbaked.map(|node| &*node.element.name));

    let is_look =
        |prop: &&ufbx::AnimProp| matches!(prop.element.type_, ufbx::ElementType::Material | ufbx::ElementType::Texture);
    let varies =
        |prop: &&ufbx::AnimProp| prop.anim_value.curves.iter().flatten().any(|curve| curve.min_value < curve.max_value);
    let keyed = animated().filter(is_look).filter(varies).map(|prop| &*prop.element.name);
    reading.warn_of_skipped("the keys on these materials and textures", keyed);
    if reading.clips_only {
        return;
    }

    let nodes_where = |holds: &dyn Fn(&ufbx::Node) -> bool| -> Vec<&str> {
        scene.nodes.iter().filter(|node| holds(node)).map(|node| &*node.element.name).collect()
    };
    let meshes_where = |holds: fn(&ufbx::Mesh) -> bool| nodes_where(&|node| node.mesh.as_deref().is_some_and(holds));
    let is_surface = |node: &ufbx::Node| {
        matches!(node.attrib_type, ufbx::ElementType::NurbsSurface | ufbx::ElementType::NurbsTrimSurface)
    };
    reading.warn_of_skipped("NURBS surfaces; export these as polygons", nodes_where(&is_surface));
    reading.warn_of_skipped("the vertex caches of", meshes_where(|mesh| !mesh.cache_deformers.is_empty()));
    reading.warn_of_skipped(
        "the points and lines of",
        meshes_where(|mesh| mesh.num_point_faces + mesh.num_line_faces > 0),
    );
    let skins_twice =
        |mesh: &ufbx::Mesh| mesh.skin_deformers.iter().filter(|skin| !skin.clusters.is_empty()).count() > 1;
    reading.warn_of_skipped("all but the first skin of", meshes_where(skins_twice));
    let is_dual = |mesh: &ufbx::Mesh| {
        let mut methods = mesh.skin_deformers.iter().map(|skin| skin.skinning_method);
        methods.any(|method| {
            matches!(method, ufbx::SkinningMethod::DualQuaternion | ufbx::SkinningMethod::BlendedDqLinear)
        })
    };
    if !meshes_where(is_dual).is_empty() {
        reading
            .warn(WarningKind::Skipped, "it was skinned with dual quaternions, which --skinning dual-quaternion shows");
    }
    for fault in &scene.metadata.warnings {
        if matches!(
            fault.type_,
            IndexClamped | MissingGeometryData | MissingPolygonMapping | TruncatedArray | UnsupportedVersion
        ) {
            reading.warn(WarningKind::Skipped, format!("read past a fault: {}", &*fault.description));
        }
    }
}

/// What only someone who converts the file would miss.
pub fn unused(scene: &ufbx::Scene) -> Vec<String> {
    let is_custom = |prop: &ufbx::Prop| prop.flags.has_any(ufbx::PropFlags::USER_DEFINED);
    let kinds = [
        (scene.cameras.iter().any(|camera| !camera.element.instances.is_empty()), "cameras"),
        (!scene.lights.is_empty(), "lights"),
        (!scene.nurbs_curves.is_empty() || !scene.line_curves.is_empty(), "curves"),
        (scene.meshes.iter().any(|mesh| mesh.uv_sets.len() > 2), "UV sets after the second"),
        (scene.meshes.iter().any(|mesh| mesh.color_sets.len() > 1), "colour sets after the first"),
        (
            scene.nodes.iter().any(|node| node.element.props.props.iter().any(is_custom)),
            "the custom properties of FBX nodes",
        ),
    ];
    kinds.into_iter().filter(|(is_present, _)| *is_present).map(|(_, what)| what.to_owned()).collect()
}
