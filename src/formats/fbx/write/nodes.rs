//! The hierarchy. A node from an FBX file is written as that file had it. Of any other, a mesh that cannot be its node
//! gets one of its own, and a skinned mesh goes to the top.

use glam::{DVec3, Vec3};

use super::document::{Document, Id, ROOT};
use super::record::Record;
use super::space::Space;
use super::transforms::{self, Parts};
use crate::animation::{Property, Transform};
use crate::model::{FbxNode, Figure, NodeKind};
use crate::text;

struct Planned<'a> {
    name: String,
    parent: Option<usize>,
    class: &'static str,
    rest: [DVec3; 3],
    visible: bool,
    stated: Option<&'a FbxNode>,
    /// Where its mesh lies within it.
    geometry: Option<Transform>,
}

pub struct Nodes {
    /// For each of the figure's nodes, unless it is left out. A helper has its owner's.
    pub of_node: Vec<Option<Id>>,
    pub of_part: Vec<Id>,
    /// For each of the figure's nodes, its translation, rotation and scale as written.
    pub rest: Vec<[DVec3; 3]>,
}

struct Plan<'a> {
    figure: &'a Figure,
    planned: Vec<Planned<'a>>,
    of_node: Vec<Option<usize>>,
    of_part: Vec<usize>,
}

pub fn write(figure: &Figure, space: &Space, document: &mut Document, losses: &mut Vec<String>) -> Nodes {
    let skeleton = &figure.skeleton;
    let scales: Vec<Vec3> = skeleton.nodes().iter().map(|node| node.rest.scale).collect();
    let rest = skeleton.nodes().iter().zip(transforms::scalings(figure, space.node, &scales)).enumerate();
    let rest = rest.map(|(index, (node, scaling))| match figure.fbx_node(index) {
        Some(stated) => Parts::of(stated).rest_values(&node.rest, scaling),
        None => transforms::plain_values(&node.rest),
    });
    let rest: Vec<[DVec3; 3]> = rest.collect();
    let Plan { planned, of_node, of_part, .. } = Plan::new(figure, space, &rest);

    let mut ids: Vec<Id> = Vec::new();
    for (node, name) in planned.iter().zip(names(&planned, losses)) {
        ids.push(model(node, &name, document));
        document.connect(ids[ids.len() - 1], node.parent.map_or(ROOT, |parent| ids[parent]));
    }
    Nodes {
        of_node: of_node.into_iter().map(|node| Some(ids[node?])).collect(),
        of_part: of_part.into_iter().map(|node| ids[node]).collect(),
        rest,
    }
}

impl<'a> Plan<'a> {
    fn new(figure: &'a Figure, space: &Space, rest: &[[DVec3; 3]]) -> Self {
        let (skeleton, bones) = (&figure.skeleton, figure.engine_bones());
        let mut parts_at = vec![Vec::new(); skeleton.len()];
        figure.parts.iter().enumerate().for_each(|(index, part)| parts_at[part.node].push(index));
        let (of_node, of_part) = (vec![None; skeleton.len()], vec![0; figure.parts.len()]);
        let mut plan = Self { figure, planned: Vec::new(), of_node, of_part };
        let mut shown = vec![true; skeleton.len()];
        for (index, node) in skeleton.nodes().iter().enumerate().filter(|(index, _)| Some(*index) != space.node) {
            shown[index] =
                node.visible && (!node.inherits_visibility || node.parent.is_none_or(|parent| shown[parent]));
            let planned = Planned {
                name: node.name.clone(),
                parent: node.parent.and_then(|parent| plan.of_node[parent]),
                class: if bones[index] { "LimbNode" } else { "Null" },
                rest: rest[index],
                visible: shown[index],
                stated: figure.fbx_node(index),
                geometry: None,
            };
            if figure.fbx_node(figure.owner(index)).is_some() {
                plan.add_stated(index, planned, &parts_at[index]);
            } else {
                plan.add_other(index, planned, &parts_at[index]);
            }
        }
        plan
    }

    fn push(&mut self, planned: Planned<'a>) -> usize {
        self.planned.push(planned);
        self.planned.len() - 1
    }

    fn add_stated(&mut self, index: usize, planned: Planned<'a>, parts: &[usize]) {
        let node = &self.figure.skeleton.nodes()[index];
        let own = match planned.stated {
            Some(stated) => self.push(Planned {
                name: if stated.has_no_name { String::new() } else { planned.name },
                // Until it turns out to have its mesh.
                class: if stated.class == "Mesh" { "Null" } else { stated.class },
                visible: node.visible || stated.is_a_coarser_level,
                ..planned
            }),
            None => planned.parent.unwrap_or_default(),
        };
        self.of_node[index] = Some(own);
        let written = &mut self.planned[own];
        if self.figure.stated(index).kind == NodeKind::GeometryHelper {
            written.geometry = Some(node.rest);
        }
        for &part in parts {
            self.of_part[part] = own;
            written.class = if written.class == "Null" { "Mesh" } else { written.class };
        }
    }

    fn add_other(&mut self, index: usize, planned: Planned<'a>, parts: &[usize]) {
        let figure = self.figure;
        let lone = if let [part] = parts { Some(&figure.parts[*part]) } else { None };
        let lone = lone.filter(|part| part.instance.is_none() && planned.class == "Null");
        if lone.is_some_and(|part| part.skin.is_none()) {
            let own = self.push(Planned { class: "Mesh", ..planned });
            (self.of_node[index], self.of_part[parts[0]]) = (Some(own), own);
            return;
        }
        // A skinned mesh takes nothing from its node, which then need not be written.
        let is_a_joint = || figure.skins.iter().any(|skin| skin.joints.contains(&index));
        let is_left_out = lone.is_some() && figure.skeleton.subtree(index).len() == 1 && !is_a_joint();
        let name = if is_left_out { planned.name.clone() } else { format!("{} mesh", planned.name) };
        let visible = planned.visible;
        if !is_left_out {
            self.of_node[index] = Some(self.push(planned));
        }
        for &part in parts {
            let (parent, rest) = match &figure.parts[part] {
                part if part.skin.is_some() => (None, Transform::IDENTITY),
                part => (self.of_node[index], part.instance.unwrap_or(Transform::IDENTITY)),
            };
            let (name, rest) = (name.clone(), transforms::plain_values(&rest));
            self.of_part[part] =
                self.push(Planned { name, parent, class: "Mesh", rest, visible, stated: None, geometry: None });
        }
    }
}

/// Some importers find a take's nodes by name. One FBX file's own names stay all the same, as engines know them.
fn names(planned: &[Planned], losses: &mut Vec<String>) -> Vec<String> {
    let wanted = || planned.iter().map(|node| node.name.clone());
    if planned.iter().all(|node| node.stated.is_some() || node.class == "LimbNode")
        && planned.iter().any(|node| node.stated.is_some())
    {
        return wanted().collect();
    }
    // Of a bone and a mesh with one name, the bone keeps it.
    let mut order: Vec<usize> = (0..planned.len()).collect();
    order.sort_by_key(|&node| planned[node].class != "LimbNode");
    let mut names: Vec<String> = wanted().collect();
    let distinct = text::distinct(order.iter().map(|&node| planned[node].name.clone()));
    order.into_iter().zip(distinct).for_each(|(node, name)| names[node] = name);
    let renamed: Vec<&String> =
        names.iter().zip(planned).filter(|(name, node)| **name != node.name).map(|(name, _)| name).collect();
    losses.extend((!renamed.is_empty()).then(|| format!("some nodes shared a name; wrote {}", text::list(renamed))));
    names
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
    let plain = FbxNode::default();
    let stated = node.stated.unwrap_or(&plain);
    let placing = Property::TRANSFORM.map(property_name).into_iter().zip(node.rest);
    let placing = placing.map(|(name, value)| Record::property(name, name, "", "A+").values(value.to_array()));
    let vector =
        |(name, value): (&str, DVec3)| Record::property(name, "Vector3D", "Vector", "").values(value.to_array());
    let parts = [
        ("RotationOffset", stated.rotation_offset),
        ("RotationPivot", stated.rotation_pivot),
        ("ScalingOffset", stated.scaling_offset),
        ("ScalingPivot", stated.scaling_pivot),
        ("PreRotation", stated.pre_rotation),
        ("PostRotation", stated.post_rotation),
    ];
    let parts = parts.into_iter().filter(|(_, value)| *value != DVec3::ZERO);
    let geometry = node.geometry.iter().flat_map(|geometry| {
        ["GeometricTranslation", "GeometricRotation", "GeometricScaling"]
            .into_iter()
            .zip(transforms::plain_values(geometry))
    });
    let others = [
        Record::property("RotationActive", "bool", "", "").value(1),
        Record::property("RotationOrder", "enum", "", "").value(stated.rotation_order as i32),
        Record::property("InheritType", "enum", "", "").value(stated.inheritance as i32),
        Record::property("DefaultAttributeIndex", "int", "Integer", "").value(0),
        Record::property("Visibility", "Visibility", "", "A+").value(f64::from(node.visible)),
    ];
    let id = document.add(["Model", "Model", node.class], name, |model| {
        model
            .field("Version", 232)
            .properties(parts.chain(geometry).map(vector).chain(others).chain(placing))
            .field("Shading", true)
            .field("Culling", "CullingOff")
    });
    if let Some(attribute) = attribute(node.class, &stated.settings, name, document) {
        document.connect(attribute, id);
    }
    id
}

/// A mesh's is its geometry. Those of cameras, lights and curves are not read, so their nodes stay empty.
fn attribute(class: &'static str, settings: &[(String, f64)], name: &str, document: &mut Document) -> Option<Id> {
    let flags: &[&str] = match class {
        "Null" => &["Null"],
        "LimbNode" => &["Skeleton"],
        "Root" => &["Null", "Skeleton", "Root"],
        "Marker" | "IKEffector" | "FKEffector" => &["Marker"],
        "LodGroup" => &[],
        _ => return None,
    };
    let setting = |(name, value): &(String, f64)| match name.as_str() {
        "Size" => Record::property(name, "double", "Number", "").value(*value),
        "ThresholdsUsedAsPercentage" => Record::property(name, "bool", "", "").value(*value as i32),
        _ => Record::property(name, "Distance", "", "").value(*value as f32).value("cm"),
    };
    let group = settings.iter().any(|(name, _)| name.starts_with("Thresholds|"));
    let group = group.then(|| Record::property("Thresholds", "Compound", "", ""));
    Some(document.add(["NodeAttribute", "NodeAttribute", class], name, |attribute| {
        let flags = (!flags.is_empty()).then(|| Record::new("TypeFlags").values(flags.iter().copied()));
        attribute.properties(group.into_iter().chain(settings.iter().map(setting))).children(flags)
    }))
}
