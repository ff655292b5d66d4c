//! The node hierarchy and its rest pose.

use std::ops::Range;

use glam::{Mat4, Vec4};

use super::layout::Layout;
use super::{Channel, Node, Property, Transform};

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum SkeletonError {
    #[error("node {0} is its own ancestor: the hierarchy has a cycle")]
    Cycle(usize),
    #[error("{0} nodes are past the limit of {max} nodes", max = Skeleton::MAX_NODES)]
    TooManyNodes(usize),
}

/// Nodes sorted parents first, each subtree in one run.
#[derive(Clone, Debug)]
pub struct Skeleton {
    nodes: Vec<Node>,
    subtree_ends: Vec<usize>,
    file_indices: Vec<usize>,
    by_file_index: Vec<usize>,
    pub(super) layout: Layout,
}

impl Skeleton {
    pub const MAX_NODES: usize = 65_535;

    /// Sorts `nodes`, whose parents index the same list. Their old indices stay as file indices.
    pub fn new(nodes: Vec<Node>) -> Result<Self, SkeletonError> {
        let count = nodes.len();
        if count > Self::MAX_NODES {
            return Err(SkeletonError::TooManyNodes(count));
        }
        let file_indices = depth_first_order(&nodes)?;
        let mut by_file_index = vec![0; count];
        for (node, &file_index) in file_indices.iter().enumerate() {
            by_file_index[file_index] = node;
        }
        let sorted =
            |&index: &usize| Node { parent: nodes[index].parent.map(|p| by_file_index[p]), ..nodes[index].clone() };
        let nodes: Vec<Node> = file_indices.iter().map(sorted).collect();

        let mut subtree_ends: Vec<usize> = (1..=count).collect();
        for (index, node) in nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                subtree_ends[parent] = subtree_ends[parent].max(subtree_ends[index]);
            }
        }
        Ok(Self { layout: Layout::new(&nodes), nodes, subtree_ends, file_indices, by_file_index })
    }

    /// The same nodes, at rest in another pose.
    pub fn resting_in(&self, locals: &[Transform]) -> Self {
        let nodes: Vec<Node> =
            self.nodes.iter().zip(locals).map(|(node, &rest)| Node { rest, ..node.clone() }).collect();
        let (subtree_ends, file_indices) = (self.subtree_ends.clone(), self.file_indices.clone());
        Self {
            layout: Layout::new(&nodes),
            nodes,
            subtree_ends,
            file_indices,
            by_file_index: self.by_file_index.clone(),
        }
    }

    /// Gives each node the role in a humanoid that its name has.
    pub fn set_roles(&mut self, role_of: impl Fn(&str) -> Option<String>) {
        self.nodes.iter_mut().for_each(|node| node.role = role_of(&node.name).unwrap_or_default());
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The index that a channel uses to move all the roots at once.
    pub fn whole_model(&self) -> usize {
        self.nodes.len()
    }

    pub fn name(&self, node: usize) -> &str {
        self.nodes.get(node).map_or("(whole model)", |node| &node.name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.nodes.iter().map(|node| node.name.as_str())
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names().position(|known| known == name)
    }

    /// The node that holds the expressions.
    pub fn face(&self) -> Option<usize> {
        self.nodes.iter().position(|node| node.holds_expressions)
    }

    pub fn parent(&self, node: usize) -> Option<usize> {
        self.nodes.get(node)?.parent
    }

    /// The parent, its parent and so on up to a root.
    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.parent(node), |&node| self.parent(node))
    }

    /// The node and everything below it.
    pub fn subtree(&self, node: usize) -> Range<usize> {
        node..self.subtree_ends[node]
    }

    pub fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        let within = move |child: usize| (child < self.subtree_ends[node]).then_some(child);
        std::iter::successors(within(node + 1), move |&child| within(self.subtree_ends[child]))
    }

    pub fn depths(&self) -> Vec<usize> {
        let mut depths: Vec<usize> = Vec::with_capacity(self.len());
        for node in &self.nodes {
            depths.push(node.parent.map_or(0, |parent| depths[parent] + 1));
        }
        depths
    }

    pub fn file_index(&self, node: usize) -> usize {
        self.file_indices[node]
    }

    /// The nodes in the order of their file.
    pub fn by_file_index(&self) -> &[usize] {
        &self.by_file_index
    }

    /// Where a node's morph weights lie in the flat list of all weights.
    pub fn weight_range(&self, node: usize) -> Range<usize> {
        let start = self.layout.first_weight(node);
        start..start + self.nodes[node].morph_weights.len()
    }

    /// The length of the flat list of morph weights, padding included.
    pub fn weight_count(&self) -> usize {
        self.layout.weight_count()
    }

    pub fn rest_value(&self, channel: Channel) -> Vec4 {
        match channel.property {
            Property::Visibility => Vec4::X * f32::from(self.nodes.get(channel.node()).is_none_or(|node| node.visible)),
            _ => self.layout.cells(channel).map_or(Vec4::ZERO, |cells| cells.read(&self.layout.rest)),
        }
    }

    pub fn rest_locals(&self) -> Vec<Transform> {
        self.nodes.iter().map(|node| node.rest).collect()
    }

    pub fn rest_world(&self) -> Vec<Mat4> {
        self.world(Mat4::IDENTITY, &self.rest_locals())
    }

    /// [`Self::world`] for locals that end with the whole model's, as a clip gives them.
    pub fn model_space(&self, locals: &[Transform]) -> Vec<Mat4> {
        self.world(locals[self.whole_model()].matrix(), locals)
    }

    /// The plain hierarchy walk, for work at load time.
    pub fn world(&self, placement: Mat4, locals: &[Transform]) -> Vec<Mat4> {
        let mut world: Vec<Mat4> = Vec::with_capacity(self.len());
        for (node, local) in self.nodes.iter().zip(locals) {
            world.push(node.parent.map_or(placement, |parent| world[parent]) * local.matrix());
        }
        world
    }
}

fn depth_first_order(nodes: &[Node]) -> Result<Vec<usize>, SkeletonError> {
    let mut children = vec![Vec::new(); nodes.len()];
    let mut pending = Vec::new();
    for (index, node) in nodes.iter().enumerate().rev() {
        node.parent.map_or(&mut pending, |parent| &mut children[parent]).push(index);
    }
    let (mut order, mut reached) = (Vec::with_capacity(nodes.len()), vec![false; nodes.len()]);
    while let Some(index) = pending.pop() {
        order.push(index);
        reached[index] = true;
        pending.append(&mut children[index]);
    }
    match reached.iter().position(|reached| !reached) {
        None => Ok(order),
        // As many steps up as there are nodes end on the cycle itself.
        Some(cut_off) => Err(SkeletonError::Cycle(nodes.iter().fold(cut_off, |at, _| nodes[at].parent.unwrap_or(at)))),
    }
}
