//! The hierarchy of the visual scene, and what its nodes show.

use std::collections::{HashMap, HashSet};
use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3};

use super::controllers::Instance;
use super::library::{Library, title};
use super::steps::{self, Step};
use crate::animation::{Node, Skeleton, SkeletonError, Transform};
use crate::error::{Error, Locate, Result};
use crate::formats::limits::{Budget, MAX_NESTING};
use crate::formats::matrices::Splitter;
use crate::formats::xml::Element;
use crate::model::NodeKind;

/// The file's order is parents first already, so its indices are the skeleton's.
pub struct Scene<'a> {
    pub skeleton: Skeleton,
    /// For each node, as are the steps.
    pub kinds: Vec<NodeKind>,
    pub steps: Vec<Vec<Step<'a>>>,
    pub instances: Vec<(usize, Instance<'a>)>,
    /// Nodes whose geometry is not in the file, as when only a skeleton was exported.
    pub lacking_geometry: Vec<usize>,
    /// The nodes by an attribute and its value. There are several where a node is instanced.
    by_attribute: HashMap<[&'a str; 2], Vec<usize>>,
}

struct Reader<'a, 'b> {
    library: &'b Library<'a>,
    splitter: &'b mut Splitter,
    budget: &'b mut Budget,
    /// What the file's channels aim at.
    keyed: HashSet<&'a str>,
    nodes: Vec<Node>,
    kinds: Vec<NodeKind>,
    steps: Vec<Vec<Step<'a>>>,
    instances: Vec<(usize, Instance<'a>)>,
    lacking_geometry: Vec<usize>,
    by_attribute: HashMap<[&'a str; 2], Vec<usize>>,
}

impl<'a> Scene<'a> {
    /// The node that converts units and axes.
    pub const ROOT: usize = 0;

    pub fn read(library: &Library<'a>, splitter: &mut Splitter, budget: &mut Budget) -> Result<Self> {
        let named = library.root.optional("scene").and_then(|scene| scene.optional("instance_visual_scene"));
        let named = named.and_then(|instance| library.follow(instance, "url", "visual_scene").ok());
        let scene = named.or_else(|| library.root.below("visual_scene"));
        let scene = scene.ok_or_else(|| library.root.error("the file has no visual scene"))?;
        let channels = library.root.subtree().filter(|element| element.name() == "channel");
        let mut reader = Reader {
            library,
            splitter,
            budget,
            keyed: channels.filter_map(|channel| channel.attribute("target")).collect(),
            nodes: vec![Node::new("Scene", None, conversion(library.root)?)],
            kinds: vec![NodeKind::Conversion],
            steps: vec![Vec::new()],
            instances: Vec::new(),
            lacking_geometry: Vec::new(),
            by_attribute: HashMap::new(),
        };
        scene.all("node").try_for_each(|node| reader.add(node, Self::ROOT, 1))?;
        let Reader { nodes, kinds, steps, instances, lacking_geometry, by_attribute, .. } = reader;
        Ok(Self {
            skeleton: Skeleton::new(nodes).map_err(Error::new)?,
            kinds,
            steps,
            instances,
            lacking_geometry,
            by_attribute,
        })
    }

    /// In their order.
    pub fn nodes_with(&self, attribute: &'a str, value: &'a str) -> &[usize] {
        self.by_attribute.get(&[attribute, value]).map_or(&[], Vec::as_slice)
    }
}

/// Bones keep the numbers that the animator keyed.
pub fn conversion(root: Element) -> Result<Transform> {
    let setting = |name: &str| root.optional("asset")?.optional(name);
    let metres = setting("unit").map_or(Ok(None), |unit| unit.number::<f32>("meter"))?;
    let rotation = match setting("up_axis").map(|axis| axis.text().trim()) {
        Some("Z_UP") => Quat::from_rotation_x(-FRAC_PI_2),
        Some("X_UP") => Quat::from_rotation_z(FRAC_PI_2),
        _ => Quat::IDENTITY,
    };
    let scale = Vec3::splat(metres.filter(|metres| metres.is_normal() && *metres > 0.0).unwrap_or(1.0));
    Ok(Transform { translation: Vec3::ZERO, rotation, scale })
}

impl<'a> Reader<'a, '_> {
    fn add(&mut self, element: Element<'a>, parent: usize, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(
                element.error(format!("nodes hold each other, or are nested deeper than the limit of {MAX_NESTING}"))
            );
        }
        // An instanced node is read again at each use.
        self.budget.spend_bytes(element.children().count() as u64, size_of::<Step>() as u64).at(|| element.line())?;
        let steps = element.children().filter_map(|child| Step::read(child).transpose()).collect::<Result<Vec<_>>>()?;
        let node = self.push(element, parent, steps)?;
        for attribute in ["id", "sid", "name"] {
            if let Some(value) = element.attribute(attribute) {
                self.by_attribute.entry([attribute, value]).or_default().push(node);
            }
        }
        let shown =
            element.children().filter(|child| matches!(child.name(), "instance_geometry" | "instance_controller"));
        let mut instances = Vec::new();
        for child in shown {
            match Instance::read(self.library, child, self.budget)? {
                Some(instance) => instances.push(instance),
                None => self.lacking_geometry.push(node),
            }
        }
        let is_alone = instances.len() == 1;
        for instance in instances {
            // Morph weights belong to a node, so a mesh that has them shares none.
            let own = if is_alone || instance.morph.is_none() {
                node
            } else {
                self.push(instance.geometry, node, Vec::new())?
            };
            if let Some(morph) = &instance.morph {
                self.nodes[own].morph_weights.clone_from(&morph.weights);
                self.nodes[own].morph_names = morph.names();
            }
            self.instances.push((own, instance));
        }
        for child in element.children() {
            match child.name() {
                "node" => self.add(child, node, depth + 1)?,
                "instance_node" => self.add(self.library.follow(child, "url", "node")?, node, depth + 1)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Maya's exporters write this among a node's extras. Keys for it are not read, so what has them stays in sight.
    fn is_hidden(&self, node: Element) -> bool {
        let is_keyed = |setting: Element| {
            let target = node.attribute("id").zip(setting.attribute("sid"));
            target.is_some_and(|(id, sid)| self.keyed.contains(&*format!("{id}/{sid}")))
        };
        let setting = node.all("extra").find_map(|extra| extra.below("visibility"));
        setting.is_some_and(|setting| setting.text().trim().parse() == Ok(0.0) && !is_keyed(setting))
    }

    fn push(&mut self, element: Element, parent: usize, steps: Vec<Step<'a>>) -> Result<usize> {
        let node = self.nodes.len();
        if node >= Skeleton::MAX_NODES {
            return Err(element.error(SkeletonError::TooManyNodes(node + 1)));
        }
        let name = title(element).map_or_else(|| format!("node_{node}"), str::to_owned);
        self.budget.spend_bytes(name.len() as u64, 2).at(|| element.line())?;
        let rest = self.splitter.split_keys(&[steps::product(&steps)], None, &name).at(|| element.line())?[0];
        self.nodes.push(Node { visible: !self.is_hidden(element), ..Node::new(name, Some(parent), rest) });
        self.kinds.push(if element.attribute("type") == Some("JOINT") { NodeKind::Bone } else { NodeKind::Plain });
        self.steps.push(steps);
        Ok(node)
    }
}
