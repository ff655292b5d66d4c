//! Finds limbs where names say nothing: two pairs of like chains, and one more chain for the head.

use glam::Vec3;

use super::Extremities;
use crate::animation::Skeleton;
use crate::authoring::posture::Posture;

/// No joint of a body has more children than this, and a hostile file stays cheap.
const MAX_CHILDREN: usize = 24;

struct Shape<'a> {
    skeleton: &'a Skeleton,
    positions: Vec<Vec3>,
    /// For each node, the length of the longest chain down from it, and that chain's next node.
    longest: Vec<(f32, Option<usize>)>,
}

/// Two like limbs from one fork, each as upper bone, lower bone and end.
#[derive(Clone, Copy)]
struct Pair {
    fork: usize,
    limbs: [[usize; 3]; 2],
    length: f32,
}

/// `side_of` tells the side from a name where it can.
pub fn extremities(
    skeleton: &Skeleton,
    side_of: impl Fn(usize) -> Option<usize>,
    is_helper: impl Fn(usize) -> bool,
) -> Option<Extremities> {
    let shape = Shape::new(skeleton);
    let mut pairs: Vec<Pair> = (0..skeleton.len()).flat_map(|fork| shape.pairs_at(fork)).collect();
    pairs.retain(|pair| !pair.limbs.iter().any(|limb| is_helper(limb[0])));
    pairs.sort_by(|a, b| b.length.total_cmp(&a.length));
    pairs.truncate(4);
    let candidates = pairs.iter().flat_map(|legs| pairs.iter().map(move |arms| (legs, arms)));
    let (legs, arms, head) = candidates
        .filter(|(legs, arms)| shape.is_upright(legs, arms))
        .find_map(|(legs, arms)| Some((legs, arms, shape.head(legs, arms)?)))?;

    let up = shape.middle(arms, 0) - shape.middle(legs, 0);
    let left = up.cross(shape.forward(legs, up));
    let ordered = |[a, b]: [[usize; 3]; 2]| {
        let is_left =
            side_of(a[0]).map_or((shape.positions[a[0]] - shape.positions[b[0]]).dot(left) >= 0.0, |side| side == 0);
        if is_left { [a, b] } else { [b, a] }
    };
    Some(Extremities { arms: ordered(arms.limbs), legs: ordered(legs.limbs), head })
}

impl<'a> Shape<'a> {
    fn new(skeleton: &'a Skeleton) -> Self {
        let positions = Posture::at_rest(skeleton).positions;
        let mut longest = vec![(0.0, None); skeleton.len()];
        for node in (0..skeleton.len()).rev() {
            let Some(parent) = skeleton.parent(node) else { continue };
            let length = longest[node].0 + positions[node].distance(positions[parent]);
            if length >= longest[parent].0 {
                longest[parent] = (length, Some(node));
            }
        }
        Self { skeleton, positions, longest }
    }

    fn chain(&self, first: usize) -> Vec<usize> {
        std::iter::successors(Some(first), |&node| self.longest[node].1).take(16).collect()
    }

    /// The two long bones in a row of a chain, with their lengths.
    fn limb(&self, first: usize) -> Option<([usize; 3], [f32; 2])> {
        let measured = |&[upper, lower, end]: &[usize; 3]| {
            (
                [upper, lower, end],
                [(upper, lower), (lower, end)].map(|(from, to)| self.positions[from].distance(self.positions[to])),
            )
        };
        self.chain(first)
            .array_windows()
            .take(4)
            .map(measured)
            .max_by(|(_, a), (_, b)| (a[0] * a[1]).total_cmp(&(b[0] * b[1])))
    }

    fn pairs_at(&self, fork: usize) -> Vec<Pair> {
        let limbs: Vec<_> =
            self.skeleton.children(fork).take(MAX_CHILDREN).filter_map(|child| self.limb(child)).collect();
        let mut pairs = Vec::new();
        for (index, (one, lengths)) in limbs.iter().enumerate() {
            let is_alike = |others: &[f32; 2]| lengths.iter().zip(others).all(|(a, b)| (a - b).abs() < 0.08 * a);
            let alike = limbs[..index].iter().filter(|(_, others)| is_alike(others));
            pairs.extend(alike.map(|(other, _)| Pair { fork, limbs: [*other, *one], length: lengths[0] + lengths[1] }));
        }
        pairs
    }

    fn middle(&self, pair: &Pair, joint: usize) -> Vec3 {
        self.positions[pair.limbs[0][joint]].midpoint(self.positions[pair.limbs[1][joint]])
    }

    /// The legs lead away from the arms, as those of a four-footed animal do not. The arms are nearer the head.
    fn is_upright(&self, legs: &Pair, arms: &Pair) -> bool {
        let (trunk, down) = (self.middle(arms, 0) - self.middle(legs, 0), self.middle(legs, 2) - self.middle(legs, 0));
        let is_above = arms.fork != legs.fork && !self.skeleton.subtree(arms.fork).contains(&legs.fork);
        let is_in_proportion = (0.35..3.0).contains(&(arms.length / legs.length)) && legs.length > 0.4 * trunk.length();
        is_above && is_in_proportion && trunk.normalize_or_zero().dot(down.normalize_or_zero()) < -0.6
    }

    /// On the chain that goes on upwards from between the arms: where the face branches, or else before the tip.
    fn head(&self, legs: &Pair, arms: &Pair) -> Option<usize> {
        let (shoulders, up) = (self.middle(arms, 0), self.middle(arms, 0) - self.middle(legs, 0));
        let is_free = |child: &usize| !arms.limbs.iter().any(|limb| self.skeleton.subtree(*child).contains(&limb[0]));
        let height = |chain: &Vec<usize>| (self.positions[chain[chain.len() - 1]] - shoulders).dot(up);
        let chains =
            self.skeleton.children(arms.fork).take(MAX_CHILDREN).filter(is_free).map(|child| self.chain(child));
        let chain = chains.filter(|chain| height(chain) > 0.0).max_by(|a, b| height(a).total_cmp(&height(b)))?;
        let branching = chain.iter().copied().find(|&node| self.skeleton.children(node).nth(1).is_some());
        branching.or(Some(chain[chain.len() - if chain.len() > 2 { 2 } else { 1 }]))
    }

    /// Where the toes point, or failing that the knees, or failing that +Z.
    fn forward(&self, legs: &Pair, up: Vec3) -> Vec3 {
        let toes = |[_, _, foot]: [usize; 3]| {
            self.longest[foot].1.map_or(Vec3::ZERO, |toes| self.positions[toes] - self.positions[foot])
        };
        let knees = self.middle(legs, 1) - self.middle(legs, 0).midpoint(self.middle(legs, 2));
        let level = [toes(legs.limbs[0]) + toes(legs.limbs[1]), knees].map(|hint| hint.reject_from(up));
        level.into_iter().find(|hint| hint.length() > 0.01 * legs.length).unwrap_or(Vec3::Z)
    }
}
