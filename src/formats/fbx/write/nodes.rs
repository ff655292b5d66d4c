//! The hierarchy as FBX wants it: each node a bone, one mesh or a plain holder, and skinned meshes at the top.

use glam::{DVec3, Mat4, Quat, Vec3};

use super::document::{Document, Id, ROOT};
use super::record::Record;
use crate::animation::euler::{self, Order};
use crate::animation::{Clip, Property, Transform};
use crate::model::Figure;
use crate::text;

/// FBX's default: X is applied first.
pub const XYZ: Order = [2, 1, 0];

/// From angles in [`XYZ`] to degrees about X, Y and Z.
pub fn degrees(angles: DVec3) -> DVec3 {
    DVec3::new(angles.z, angles.y, angles.x).map(f64::to_degrees)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Holder,
    Bone,
    Mesh,
}

struct Planned {
    name: String,
    parent: Option<usize>,
    rest: Transform,
    kind: Kind,
    visible: bool,
}

pub struct Nodes {
    /// For each of the figure's nodes and the whole model, unless it is left out.
    pub of_node: Vec<Option<Id>>,
    pub of_part: Vec<Id>,
    pub metres_a_unit: f32,
    /// From the figure's model space to the file's.
    pub to_file: Mat4,
}

/// A lone root that only scales, as one that was read from FBX does, becomes the file's unit.
fn unit_node(figure: &Figure, clips: &[&Clip]) -> Option<usize> {
    let (skeleton, root) = (&figure.skeleton, figure.skeleton.nodes().first()?);
    let scale = root.rest.scale.x;
    let only_scales = root.rest.matrix().abs_diff_eq(Mat4::from_scale(Vec3::splat(scale)), 1e-6 * scale) && scale > 0.0;
    let is_keyed = clips
        .iter()
        .flat_map(|clip| clip.tracks())
        .any(|track| [0, skeleton.whole_model()].contains(&track.channel.node()));
    let is_used =
        figure.parts.iter().any(|part| part.node == 0) || figure.skins.iter().any(|skin| skin.joints.contains(&0));
    let is_a_unit = scale != 1.0 || root.name == "Scene";
    (skeleton.subtree(0).len() == skeleton.len() && only_scales && is_a_unit && !is_keyed && !is_used && root.visible)
        .then_some(0)
}

pub fn write(
    figure: &Figure,
    clips: &[&Clip],
    upright: Quat,
    document: &mut Document,
    losses: &mut Vec<String>,
) -> Nodes {
    let (skeleton, unit) = (&figure.skeleton, unit_node(figure, clips));
    let metres_a_unit = unit.map_or(1.0, |node| skeleton.nodes()[node].rest.scale.x);
    let mut planned: Vec<Planned> = Vec::new();
    let mut plan = |name: &str, parent: Option<usize>, rest: Transform, kind: Kind, visible: bool| {
        planned.push(Planned { name: name.into(), parent, rest, kind, visible });
        planned.len() - 1
    };
    let turned = Transform { rotation: upright, ..Transform::IDENTITY };
    let top = (upright != Quat::IDENTITY).then(|| plan("Y up", None, turned, Kind::Holder, true));
    let moves_whole =
        clips.iter().flat_map(|clip| clip.tracks()).any(|track| track.channel.node() == skeleton.whole_model());
    let whole = moves_whole.then(|| plan("Model", top, Transform::IDENTITY, Kind::Holder, true));

    let bones =
        if figure.skins.is_empty() && !figure.parts.is_empty() { vec![false; skeleton.len()] } else { figure.bones() };
    let mut parts_at = vec![Vec::new(); skeleton.len()];
    figure.parts.iter().enumerate().for_each(|(index, part)| parts_at[part.node].push(index));
    let (mut of_node, mut of_part) = (vec![None; skeleton.len()], vec![0; figure.parts.len()]);
    let mut shown = vec![true; skeleton.len()];
    for (index, node) in skeleton.nodes().iter().enumerate().filter(|(index, _)| Some(*index) != unit) {
        shown[index] = node.visible && (!node.inherits_visibility || node.parent.is_none_or(|parent| shown[parent]));
        let parent = node.parent.and_then(|parent| of_node[parent]).or(whole).or(top);
        let lone = if let [part] = parts_at[index][..] { Some(&figure.parts[part]) } else { None };
        let lone = lone.filter(|part| part.instance.is_none() && !bones[index]);
        let is_the_mesh = lone.is_some_and(|part| part.skin.is_none());
        // A skinned mesh takes nothing from its node, which then need not be written.
        let is_left_out = lone.is_some_and(|part| part.skin.is_some()) && skeleton.subtree(index).len() == 1;
        let kind = if is_the_mesh {
            Kind::Mesh
        } else if bones[index] {
            Kind::Bone
        } else {
            Kind::Holder
        };
        of_node[index] = (!is_left_out).then(|| plan(&node.name, parent, node.rest, kind, shown[index]));
        for &part in &parts_at[index] {
            let name = if is_left_out { node.name.clone() } else { format!("{} mesh", node.name) };
            let (parent, rest) = match &figure.parts[part] {
                part if part.skin.is_some() => (None, Transform::IDENTITY),
                part => (of_node[index], part.instance.unwrap_or(Transform::IDENTITY)),
            };
            of_part[part] = of_node[index]
                .filter(|_| is_the_mesh)
                .unwrap_or_else(|| plan(&name, parent, rest, Kind::Mesh, shown[index]));
        }
    }

    // Importers find a take's nodes by name.
    let names = text::distinct(planned.iter().map(|node| node.name.clone()));
    let renamed: Vec<&String> =
        names.iter().zip(&planned).filter(|(name, node)| **name != node.name).map(|(name, _)| name).collect();
    losses.extend((!renamed.is_empty()).then(|| format!("some nodes shared a name; wrote {}", text::list(renamed))));
    let mut ids: Vec<Id> = Vec::new();
    for (node, name) in planned.iter().zip(&names) {
        ids.push(model(node, name, document));
        document.connect(ids[ids.len() - 1], node.parent.map_or(ROOT, |parent| ids[parent]));
    }
    Nodes {
        of_node: of_node.into_iter().chain([whole]).map(|node| Some(ids[node?])).collect(),
        of_part: of_part.into_iter().map(|node| ids[node]).collect(),
        metres_a_unit,
        to_file: Mat4::from_scale(Vec3::splat(metres_a_unit.recip())) * Mat4::from_quat(upright),
    }
}

pub fn property_name(property: Property) -> &'static str {
    match property {
        Property::Translation => "Lcl Translation",
        Property::Rotation => "Lcl Rotation",
        Property::Scale => "Lcl Scaling",
        Property::Weights(_) => "DeformPercent",
        Property::Visibility => "Visibility",
    }
}

fn model(node: &Planned, name: &str, document: &mut Document) -> Id {
    let rest = [
        node.rest.translation.as_dvec3(),
        degrees(euler::nearest(XYZ, node.rest.rotation, DVec3::ZERO)),
        node.rest.scale.as_dvec3(),
    ];
    let placing = Property::TRANSFORM.map(property_name).into_iter().zip(rest);
    let placing = placing.map(|(name, value)| Record::property(name, name, "", "A+").values(value.to_array()));
    let others = [
        // Plain `parent · local`.
        Record::property("InheritType", "enum", "", "").value(1),
        Record::property("DefaultAttributeIndex", "int", "Integer", "").value(0),
        Record::property("Visibility", "Visibility", "", "A+").value(f64::from(node.visible)),
    ];
    let (class, flags) = match node.kind {
        Kind::Holder => ("Null", Some("Null")),
        Kind::Bone => ("LimbNode", Some("Skeleton")),
        Kind::Mesh => ("Mesh", None),
    };
    let id = document.add(["Model", "Model", class], name, |model| {
        model
            .field("Version", 232)
            .properties(placing.chain(others))
            .field("Shading", true)
            .field("Culling", "CullingOff")
    });
    if let Some(flags) = flags {
        let attribute = document
            .add(["NodeAttribute", "NodeAttribute", class], name, |attribute| attribute.field("TypeFlags", flags));
        document.connect(attribute, id);
    }
    id
}
