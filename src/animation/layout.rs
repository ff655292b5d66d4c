//! Where each number of a pose lies, so that eight joints are worked on at once.
//!
//! A pose is a list of rows. Joints come in groups of eight: first each group's rotations (four rows), then each
//! group's translations (three), then its scales (three), and last the morph weights. Lanes `i` and `i + 4` of a
//! group are a pair, whose matrices share registers. Both parents of a pair are in earlier pairs.

use glam::{Quat, Vec3, Vec4};

use super::lanes::{LANES, Row};
use super::{Channel, Node, Property, Transform};

#[derive(Clone, Debug)]
pub struct Layout {
    /// The group and lane of each node, then of the whole model, as `group · 8 + lane`.
    seats: Vec<u32>,
    /// For each pair after the first, which is the whole model's: where its parents' matrices start.
    pub parents: Vec<[u32; 2]>,
    pub groups: usize,
    /// Where each node's morph weights start among all; each gets a multiple of four. The last entry is the count.
    first_weights: Vec<u32>,
    pub rest: Vec<Row>,
}

/// Up to four numbers of a pose.
#[derive(Clone, Copy, Debug)]
pub struct Cells {
    /// Counted in numbers.
    first: usize,
    step: usize,
    count: usize,
}

impl Cells {
    /// The row and the lane of each.
    pub fn each(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.count).map(move |index| self.first + index * self.step).map(|cell| (cell / LANES, cell % LANES))
    }

    pub fn read(self, pose: &[Row]) -> Vec4 {
        let mut value = Vec4::ZERO;
        self.each().enumerate().for_each(|(index, (row, lane))| value[index] = pose[row].0[lane]);
        value
    }

    pub fn write(self, pose: &mut [Row], value: Vec4) {
        self.each().zip(value.to_array()).for_each(|((row, lane), number)| pose[row].0[lane] = number);
    }
}

impl Layout {
    /// `nodes` has parents first.
    pub fn new(nodes: &[Node]) -> Self {
        let pairs = pairs(nodes);
        let (groups, mut seats) = (pairs.len().div_ceil(4), vec![0; nodes.len() + 1]);
        for (pair, members) in pairs.iter().enumerate() {
            for (half, node) in members.iter().enumerate().filter_map(|(half, node)| Some((half, (*node)?))) {
                seats[node] = (pair / 4 * LANES + half * 4 + pair % 4) as u32;
            }
        }
        let counts = nodes.iter().map(|node| node.morph_weights.len().next_multiple_of(4) as u32).chain([0]);
        let first_weights = counts.scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect();
        let mut layout = Self { seats, parents: Vec::new(), groups, first_weights, rest: Vec::new() };
        let parent_of =
            |node: Option<usize>| layout.matrix_start(node.and_then(|node| nodes[node].parent).unwrap_or(nodes.len()));
        layout.parents = pairs[1..].iter().map(|pair| pair.map(|node| parent_of(node) as u32)).collect();
        layout.rest = layout.rest_pose(nodes);
        layout
    }

    fn rest_pose(&self, nodes: &[Node]) -> Vec<Row> {
        let mut rest = vec![Row::default(); self.first_weight_row() + self.weight_count().div_ceil(LANES)];
        // Empty lanes and the whole model get the identity.
        rest[..self.groups * 4].iter_mut().skip(3).step_by(4).for_each(|row| row.0.fill(1.0));
        rest[self.groups * 7..self.groups * 10].fill(Row([1.0; LANES]));
        for (index, node) in nodes.iter().enumerate() {
            for property in Property::TRANSFORM {
                self.transform_cells(index, property).write(&mut rest, node.rest.value(property));
            }
            let weights: &mut [f32] = bytemuck::cast_slice_mut(&mut rest[self.first_weight_row()..]);
            weights[self.first_weight(index)..][..node.morph_weights.len()].copy_from_slice(&node.morph_weights);
        }
        rest
    }

    pub fn rotation_rows(&self) -> usize {
        self.groups * 4
    }

    pub fn first_weight_row(&self) -> usize {
        self.groups * 10
    }

    pub fn first_weight(&self, node: usize) -> usize {
        self.first_weights[node] as usize
    }

    pub fn weight_count(&self) -> usize {
        self.first_weight(self.seats.len() - 1)
    }

    /// Where a node's matrix starts among the numbers of a world palette. A pair has three rows, with a half of
    /// each for either node.
    pub fn matrix_start(&self, node: usize) -> usize {
        let (group, lane) = (self.seats[node] as usize / LANES, self.seats[node] as usize % LANES);
        (group * 4 + lane % 4) * 3 * LANES + lane / 4 * 4
    }

    /// `None` for visibility, and for a node or a weight that the skeleton lacks.
    pub fn cells(&self, channel: Channel) -> Option<Cells> {
        let node = Some(channel.node()).filter(|&node| node < self.seats.len())?;
        match channel.property {
            Property::Weights(four) => {
                let first = self.first_weight(node) + usize::from(four) * 4;
                let cells = Cells { first: self.first_weight_row() * LANES + first, step: 1, count: 4 };
                (first < *self.first_weights.get(node + 1)? as usize).then_some(cells)
            }
            Property::Visibility => None,
            property => Some(self.transform_cells(node, property)),
        }
    }

    fn transform_cells(&self, node: usize, property: Property) -> Cells {
        let (group, lane) = (self.seats[node] as usize / LANES, self.seats[node] as usize % LANES);
        let (first_row, count) = match property {
            Property::Rotation => (0, 4),
            Property::Translation => (self.groups * 4, 3),
            _ => (self.groups * 7, 3),
        };
        Cells { first: (first_row + group * count) * LANES + lane, step: LANES, count }
    }

    pub fn local(&self, pose: &[Row], node: usize) -> Transform {
        let [translation, rotation, scale] =
            Property::TRANSFORM.map(|property| self.transform_cells(node, property).read(pose));
        Transform {
            translation: Vec3::from_slice(translation.as_ref()),
            rotation: Quat::from_vec4(rotation),
            scale: scale.truncate(),
        }
    }

    /// For each row, a bit for each lane that belongs to one of these channels.
    pub fn lanes_of(&self, channels: impl Iterator<Item = Channel>) -> Vec<u8> {
        let mut lanes = vec![0; self.rest.len()];
        for (row, lane) in channels.filter_map(|channel| self.cells(channel)).flat_map(Cells::each) {
            lanes[row] |= 1 << lane;
        }
        lanes
    }
}

/// Level by level, so that a matrix is seldom needed right after it is made. A node whose only possible partner
/// is its own child goes alone.
fn pairs(nodes: &[Node]) -> Vec<[Option<usize>; 2]> {
    let mut depths: Vec<usize> = Vec::with_capacity(nodes.len());
    for node in nodes {
        depths.push(node.parent.map_or(0, |parent| depths[parent] + 1));
    }
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    order.sort_by_key(|&node| depths[node]);
    let (mut pairs, mut next) = (vec![[Some(nodes.len()), None]], 0);
    while let Some(&first) = order.get(next) {
        const LOOK_AHEAD: usize = 8;
        let may_join = |node: &usize| {
            depths[*node] == depths[first] || (depths[*node] == depths[first] + 1 && nodes[*node].parent != Some(first))
        };
        // A deeper node's parent is placed only if `first` is the last of its level.
        let partner = order[next + 1..].iter().take(LOOK_AHEAD).position(may_join);
        if let Some(offset) = partner {
            order[next + 1..=next + 1 + offset].rotate_right(1);
        }
        pairs.push([Some(first), partner.map(|_| order[next + 1])]);
        next += 1 + usize::from(partner.is_some());
    }
    pairs
}
