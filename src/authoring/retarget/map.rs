//! Pairs the bones of two skeletons.

use std::collections::HashMap;

use crate::animation::Skeleton;
use crate::authoring::humanoid::Humanoid;
use crate::authoring::plan::{Chain, Kind, Leg, Plan};

/// One target bone and the source bone that drives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub source: usize,
    pub target: usize,
    /// The source and target nodes that the two bones point at, if they are to point alike.
    pub(super) aim: Option<(usize, usize)>,
    /// Both rest level whatever the limb above does, as a foot does on the ground.
    pub(super) level: bool,
}

impl Link {
    fn new(source: usize, target: usize) -> Self {
        Self { source, target, aim: None, level: false }
    }
}

pub fn guess(source: &Humanoid, target: &Humanoid) -> Vec<Link> {
    let mut links = vec![Link::new(source.hips, target.hips), Link::new(source.head, target.head)];
    links.extend(spread(&source.spine, &target.spine).chain(spread(&source.neck, &target.neck)));
    for (from, to) in source.sides.iter().zip(&target.sides) {
        links.extend(from.shoulder.zip(to.shoulder).map(|(from, to)| Link::new(from, to)));
        links.extend(from.toes.zip(to.toes).map(|(from, to)| Link::new(from, to)));
        let knuckles = [2, 1, 3]
            .into_iter()
            .find_map(|finger| Some((*from.fingers[finger].first()?, *to.fingers[finger].first()?)));
        links.extend(aimed(&from.arm, &to.arm).map(|link| Link { aim: link.aim.or(knuckles), ..link }));
        links.extend(aimed(&from.leg, &to.leg).map(|link| Link { level: link.aim.is_none(), ..link }));
        links.extend(from.fingers.iter().zip(&to.fingers).flat_map(|(from, to)| aimed(from, to)));
    }
    links
}

/// All of two creatures but their legs.
pub fn by_chains([source, target]: [&Plan; 2]) -> Vec<Link> {
    let mut links = vec![Link::new(source.root, target.carrier), Link::new(source.root, target.root)];
    links.extend(spread(&source.trunk, &target.trunk));
    for (index, own) in target.chains.iter().enumerate() {
        let is_alike = |chain: &&Chain| (chain.kind, chain.side) == (own.kind, own.side);
        let row = target.chains[..index].iter().filter(is_alike).count();
        let Some(other) = source.chains.iter().filter(is_alike).nth(row) else { continue };
        // A head goes with a head, however long the necks are.
        let [from, to] =
            [other, own].map(|chain| chain.bones.split_at(chain.bones.len() - usize::from(own.kind == Kind::Neck)));
        links.extend(spread(from.0, to.0).chain(spread(from.1, to.1)));
    }
    links
}

/// With the legs of the plans in place of those that `links` has.
pub fn with_legs(mut links: Vec<Link>, [source, target]: [&Plan; 2]) -> Vec<Link> {
    let feet = |leg: &Leg| Vec::from_iter(leg.ankle.into_iter().chain(leg.loose));
    for (from, to) in source.legs.iter().zip(&target.legs) {
        let of_feet = feet(to).into_iter().map(|foot| Link { level: true, ..Link::new(from.foot, foot) });
        let own: Vec<Link> =
            spread(&from.bones, &to.bones).chain(of_feet).chain(spread(&from.toes, &to.toes)).collect();
        links.retain(|link| own.iter().all(|own| own.target != link.target));
        links.extend(own);
    }
    links
}

/// Both stand in VRM's T pose, so no bone is aimed.
pub fn by_roles(source: &Skeleton, target: &Skeleton) -> Vec<Link> {
    let with_roles = |skeleton: &Skeleton| -> HashMap<String, usize> {
        skeleton
            .nodes()
            .iter()
            .zip(0..)
            .filter(|(node, _)| !node.role.is_empty())
            .map(|(node, index)| (node.role.clone(), index))
            .collect()
    };
    let sources = with_roles(source);
    with_roles(target).into_iter().filter_map(|(role, bone)| Some(Link::new(*sources.get(&role)?, bone))).collect()
}

/// Bone for bone, each aimed at the next.
fn aimed(source: &[usize], target: &[usize]) -> impl Iterator<Item = Link> {
    let pair = |index: usize| Some((*source.get(index)?, *target.get(index)?));
    (0..).map_while(move |index| {
        pair(index).map(|(source, target)| Link { aim: pair(index + 1), ..Link::new(source, target) })
    })
}

/// Chains of different length: each target bone follows the source bone at the same share of the way.
fn spread(source: &[usize], target: &[usize]) -> impl Iterator<Item = Link> {
    let driver = |index: usize| source.get(((index + 1) * source.len()).div_ceil(target.len()).checked_sub(1)?);
    target.iter().enumerate().filter_map(move |(index, &bone)| Some(Link::new(*driver(index)?, bone)))
}

/// Applies the user's pairs and sorts by target.
pub fn corrected(mut links: Vec<Link>, by_hand: &[(usize, Option<usize>)], target: &Skeleton) -> Vec<Link> {
    let whole_map = links.is_empty();
    for &(bone, source) in by_hand {
        let guessed = links.iter().position(|link| link.target == bone).map(|index| links.swap_remove(index));
        links.extend(source.map(|source| Link { source, ..guessed.unwrap_or(Link::new(source, bone)) }));
    }
    links.sort_by_key(|link| link.target);
    links.dedup_by_key(|link| link.target);
    let settled = links.clone();
    for link in &mut links {
        // With no body plan to go by, a bone with one mapped bone next below it points at that.
        let next_below = |other: &&Link| {
            target.ancestors(other.target).find(|&node| settled.iter().any(|link| link.target == node))
                == Some(link.target)
        };
        let only_child = || {
            let mut children = settled.iter().filter(next_below);
            children.next().filter(|_| children.next().is_none())
        };
        let end = if whole_map {
            only_child()
        } else {
            link.aim.and_then(|(_, end)| settled.iter().find(|other| other.target == end))
        };
        link.aim = end.map(|end| (end.source, end.target));
    }
    links
}
