//! Autodesk FBX through ufbx, converted to metres and Y up.

mod curves;
mod materials;
mod meshes;
pub mod peek;
mod recode;
mod skipped;
mod stated;
mod takes;
mod textures;
mod visibility;
#[cfg(feature = "app")]
pub mod write;

use glam::{Mat4, Vec3, Vec4};

use super::Contents;
use super::limits::MAX_BYTES;
use super::reading::Reading;
use crate::animation::{Node, Skeleton, Transform, quat};
use crate::error::{Error, Locate, Result, ensure, error};
use crate::model::Figure;

/// The property of a file's scene info in which rigview hands on credit.
const COPYRIGHT: &str = "Copyright";

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Contents> {
    let mut scene = parse(bytes, reading.clips_only)?;
    if scene.metadata.has_warning[ufbx::WarningType::BadUnicode as usize]
        && let Some(recoded) = recode::to_utf8(bytes).and_then(|bytes| parse(&bytes, reading.clips_only).ok())
    {
        scene = recoded;
    }
    ensure!(scene.nodes.len() <= Skeleton::MAX_NODES, "{} nodes are past the limit of 65,535 nodes", scene.nodes.len());
    let switched_off = visibility::switched_off(&scene);
    let nodes = scene.nodes.iter().zip(&switched_off).map(|(source, &is_off)| node(source, is_off));
    let nodes = nodes.map(|node| node.map(|node| Node { visible: node.visible || reading.shows_everything, ..node }));
    let skeleton = Skeleton::new(nodes.collect::<Result<_>>()?).map_err(Error::new)?;
    let clips = takes::read(&scene, &skeleton, &switched_off, reading)?;
    skipped::warn(&scene, reading);
    let mut figure =
        if reading.clips_only { meshes::read_skins(&scene, skeleton) } else { dressed(&scene, skeleton, reading)? };
    let notice = scene.metadata.scene_props.find_prop(COPYRIGHT).map(|notice| notice.value_str.to_string());
    figure.metadata.copyright = notice.filter(|notice| !notice.is_empty());
    Ok(Contents { figure, clips })
}

fn dressed(scene: &ufbx::Scene, skeleton: Skeleton, reading: &mut Reading) -> Result<Figure> {
    let materials = materials::read(scene, reading)?;
    let mut figure = meshes::read(scene, skeleton, &materials.second_sets, reading)?;
    figure.materials = materials.materials;
    figure.images = materials.images;
    figure.metadata.left_out = skipped::unused(scene);
    figure.metadata.stated = stated::read(scene);
    Ok(figure)
}

/// ufbx's errors have no place, so its progress reports stand in for one.
fn parse(bytes: &[u8], clips_only: bool) -> Result<ufbx::SceneRoot> {
    let text = (!bytes.starts_with(b"Kaydara")).then(|| super::files::decode_text(bytes));
    // Up to version 7.1 a mesh's blend shapes are inside it, and their keys are lost without it.
    let keeps_shapes_in_geometry = match &text {
        Some(text) => text.contains("Shape: "),
        None => bytes.get(23..27).is_some_and(|version| bytemuck::pod_read_unaligned::<u32>(version).to_le() <= 7100),
    };
    let mut offset = 0;
    let mut note = |progress: &ufbx::Progress| {
        offset = progress.bytes_read as usize;
        ufbx::ProgressResult::Continue
    };
    let options = ufbx::LoadOpts {
        progress_cb: ufbx::ProgressCb::Mut(&mut note),
        progress_interval_hint: 64,
        ..options(clips_only, keeps_shapes_in_geometry)
    };
    let loaded = ufbx::load_memory(text.as_ref().map_or(bytes, |text| text.as_bytes()), options);
    let place = || {
        text.as_ref()
            .map_or(format!("near offset {offset}"), |text| format!("near line {}", crate::text::line_of(text, offset)))
    };
    loaded.map_err(|error| describe(&error)).at(place)
}

fn allocator() -> ufbx::AllocatorOpts {
    ufbx::AllocatorOpts { memory_limit: (MAX_BYTES / 2) as usize, ..Default::default() }
}

fn options<'a>(clips_only: bool, keeps_shapes_in_geometry: bool) -> ufbx::LoadOpts<'a> {
    ufbx::LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        file_format: ufbx::FileFormat::Fbx,
        ignore_geometry: clips_only && !keeps_shapes_in_geometry,
        ignore_embedded: clips_only,
        generate_missing_normals: true,
        use_blender_pbr_material: true,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        // The conversion goes into the root node, so bones keep the numbers that the animator keyed.
        space_conversion: ufbx::SpaceConversion::TransformRoot,
        // Helper nodes turn FBX's own ways of inheriting into plain `parent · local`.
        geometry_transform_handling: ufbx::GeometryTransformHandling::HelperNodes,
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        ..Default::default()
    }
}

fn describe(error: &ufbx::Error) -> Error {
    match error.type_ {
        ufbx::ErrorType::MemoryLimit => error!("the FBX would decode to more than the limit of 2 GiB"),
        ufbx::ErrorType::TruncatedFile => error!("the FBX is truncated"),
        _ => error!("the FBX is broken or cut off: {}", format!("{} {}", &*error.description, error.info()).trim()),
    }
}

fn node(node: &ufbx::Node, is_switched_off: bool) -> Result<Node> {
    let parent_name = node.parent.as_ref().map_or("", |parent| &parent.element.name);
    let name = match &*node.element.name {
        _ if node.is_root => "Scene".to_owned(),
        _ if node.is_scale_helper => format!("{parent_name} scale helper"),
        _ if node.is_geometry_transform_helper => format!("{parent_name} geometry helper"),
        "" => format!("node_{}", node.element.typed_id),
        name => name.to_owned(),
    };
    let local = &node.local_transform;
    let rest = Transform {
        translation: vector(local.translation),
        rotation: quat(quaternion(local.rotation)),
        scale: vector(local.scale),
    };
    ensure!(rest.is_finite(), "node {name:?} has a transform that is not finite");
    let morph_weights = node
        .mesh
        .iter()
        .flat_map(|mesh| meshes::shapes(mesh))
        .map(|(channel, shape)| channel.keyframes[shape].effective_weight as f32);
    Ok(Node {
        name,
        parent: node.parent.as_ref().map(|parent| parent.element.typed_id as usize),
        rest,
        morph_weights: morph_weights.collect(),
        morph_names: node.mesh.iter().flat_map(|mesh| meshes::shape_names(mesh)).collect(),
        holds_expressions: false,
        role: String::new(),
        visible: node.visible && !is_switched_off,
        inherits_visibility: visibility::is_inherited(node),
    })
}

fn sorted_node(skeleton: &Skeleton, node: &ufbx::Node) -> usize {
    skeleton.by_file_index()[node.element.typed_id as usize]
}

fn vector(value: ufbx::Vec3) -> Vec3 {
    Vec3::new(value.x as f32, value.y as f32, value.z as f32)
}

fn quaternion(value: ufbx::Quat) -> Vec4 {
    Vec4::new(value.x as f32, value.y as f32, value.z as f32, value.w as f32)
}

fn color(value: ufbx::Vec4) -> Vec4 {
    Vec4::new(value.x as f32, value.y as f32, value.z as f32, value.w as f32)
}

fn matrix(m: &ufbx::Matrix) -> Mat4 {
    let columns =
        [m.m00, m.m10, m.m20, 0.0, m.m01, m.m11, m.m21, 0.0, m.m02, m.m12, m.m22, 0.0, m.m03, m.m13, m.m23, 1.0];
    Mat4::from_cols_array(&columns.map(|number| number as f32))
}
