//! Which nodes are hidden: for good, or by keys.

use glam::Vec4;

use super::curves::Window;
use super::sorted_node;
use crate::animation::{Channel, Interpolation, Property, Skeleton, Track};
use crate::error::Result;
use crate::formats::limits::Budget;

const PROPERTY: &str = "Visibility";

/// For each node, whether it is hidden whatever its keys say: by its Show switch, by a display layer, or as a
/// level of detail after the first.
pub fn switched_off(scene: &ufbx::Scene) -> Vec<bool> {
    let is_off = |node: &ufbx::Node| node.element.props.find_prop("Show").is_some_and(|show| show.value_int == 0);
    let mut off: Vec<bool> = scene.nodes.iter().map(|node| is_off(node)).collect();
    let in_hidden_layers = scene.display_layers.iter().filter(|layer| !layer.visible).flat_map(|layer| &layer.nodes);
    let coarser = scene.nodes.into_iter().filter(|node| is_a_coarser_level(node));
    for node in in_hidden_layers.chain(coarser) {
        off[node.element.typed_id as usize] = true;
    }
    off
}

/// Whether it is a level of an LOD group, and not the first.
pub fn is_a_coarser_level(node: &ufbx::Node) -> bool {
    let is_level = |child: &ufbx::Node| !child.is_geometry_transform_helper && !child.is_scale_helper;
    let group = node.parent.as_ref().filter(|parent| parent.attrib_type == ufbx::ElementType::LodGroup);
    let first = group.and_then(|group| group.children.iter().find(|child| is_level(child)));
    is_level(node) && first.is_some_and(|first| first.element.typed_id != node.element.typed_id)
}

pub fn is_inherited(node: &ufbx::Node) -> bool {
    let is_helper = node.is_geometry_transform_helper || node.is_scale_helper;
    is_helper || node.element.props.find_prop("Visibility Inheritance").is_none_or(|inherits| inherits.value_int != 0)
}

pub fn tracks(
    scene: &ufbx::Scene,
    window: &Window,
    skeleton: &Skeleton,
    switched_off: &[bool],
    budget: &mut Budget,
) -> Result<Vec<Track<'static>>> {
    let mut tracks = Vec::new();
    for (node, _) in scene.nodes.iter().zip(switched_off).filter(|(_, is_off)| !**is_off) {
        let curves = window.curves(&node.element, PROPERTY);
        if curves.is_empty() {
            continue;
        }
        // 3ds Max fades a node by this number; it shows for as long as any of it is left.
        let is_shown = |time: f32| {
            ufbx::evaluate_prop(&window.take.anim, &node.element, PROPERTY, window.scene_time(time)).value_vec4.x > 1e-3
        };
        let is_flat = curves.iter().all(|curve| curve.min_value == curve.max_value);
        let times = if is_flat { vec![0.0] } else { window.times_for(&curves, budget)? };
        let mut keys: Vec<(f32, bool)> = times.into_iter().map(|time| (time, is_shown(time))).collect();
        keys.dedup_by_key(|(_, shown)| *shown);
        // Baking keys this on every joint, to no purpose.
        let has_mesh = node.mesh.is_some() || node.geometry_transform_helper.is_some();
        if keys.len() > 1 || keys[0].1 != node.visible || has_mesh {
            let (times, values): (Vec<f32>, Vec<Vec4>) =
                keys.into_iter().map(|(time, shown)| (time, Vec4::X * f32::from(shown))).unzip();
            let channel = Channel::new(sorted_node(skeleton, node), Property::Visibility);
            tracks.push(Track::new(channel, Interpolation::Step, times, values));
        }
    }
    Ok(tracks)
}
