//! Finds a creature's trunk, and the chains on it that are no legs.

use glam::Vec3;

use super::survey::Survey;
use super::{Chain, Kind, Leg};

const MAX_CHAINS: usize = 64;

pub struct Trunk {
    pub root: usize,
    pub carrier: usize,
    pub trunk: Vec<usize>,
    pub chains: Vec<Chain>,
}

/// `None` if the legs are not of one body.
pub fn find(survey: &Survey, legs: &[Leg], forward: Vec3) -> Option<Trunk> {
    let Survey { skeleton, pose, words, .. } = survey;
    let (up, left) = (survey.ground.up(), survey.ground.up().cross(forward));
    let holds = |node: usize, below: usize| skeleton.subtree(node).contains(&below);
    let holds_a_leg = |node: usize| legs.iter().any(|leg| holds(node, leg.bones[0]));
    let hips = skeleton.ancestors(legs[0].bones[0]).find(|&node| legs.iter().all(|leg| holds(node, leg.bones[0])))?;
    let middle = legs.iter().map(|leg| pose.positions[leg.bones[0]]).sum::<Vec3>() / legs.len() as f32;
    let place = |node: usize| (pose.positions[node] - middle) / survey.tall;
    let is_in_a_leg = |node: usize| legs.iter().any(|leg| holds(leg.bones[0], node) || holds(leg.foot, node));
    let is_central = |node: usize| words[node].side.is_none() && place(node).dot(left).abs() < 0.15;
    let central = || survey.nodes().filter(|&node| is_central(node) && !is_in_a_leg(node));
    let furthest = |way: Vec3, nodes: &mut dyn Iterator<Item = usize>| {
        let ends = nodes.filter(|&node| holds(hips, node) && !holds_a_leg(node) && place(node).dot(way) > 0.1);
        ends.max_by(|&a, &b| place(a).dot(way).total_cmp(&place(b).dot(way)))
    };
    let given = |kind: Kind| survey.given.iter().filter(move |(_, own)| *own == kind).map(|(node, _)| *node);

    let named_head = || central().find(|&node| words[node].has(&["head"]) && !words[node].is_helper());
    let given_head = || survey.chain_from(given(Kind::Neck).next()?).pop();
    let head = given_head().or_else(named_head).or_else(|| furthest(forward + up / 2.0, &mut central()));
    let named_tail = central().find(|&node| words[node].has(&["tail"]) && !holds_a_leg(node));
    let holds_both = |node: &usize| head.into_iter().chain(named_tail).all(|end| holds(*node, end));
    let root = [hips].into_iter().chain(skeleton.ancestors(hips)).find(holds_both);
    let (root, head, named_tail) = root.map_or((hips, None, None), |root| (root, head, named_tail));
    let down_to = |end: usize| {
        let mut path: Vec<usize> =
            [end].into_iter().chain(skeleton.ancestors(end)).take_while(|&node| node != root).collect();
        path.reverse();
        path
    };
    let mut trunk = down_to(head.unwrap_or_else(|| skeleton.parent(legs[0].bones[0]).unwrap_or(root)));

    let mut chains: Vec<Chain> = Vec::new();
    let side_of = |bones: &[usize]| {
        let end = bones[bones.len() - 1];
        (!is_central(end)).then(|| usize::from(place(end).dot(left) < 0.0))
    };
    let on_the_trunk = [root].into_iter().chain(trunk.iter().copied().filter(|&node| Some(node) != head));
    let branches = on_the_trunk.flat_map(|node| skeleton.children(node));
    let is_free = |node: usize| !holds_a_leg(node) && head.is_none_or(|head| !holds(node, head));
    for top in branches.filter(|&node| survey.counts[node] && is_free(node)).take(MAX_CHAINS) {
        let bones = survey.chain_from(top);
        let is_a_limb = survey.length_from(top) > 0.2 * survey.tall && !survey.any_is_called(&bones, &["ear", "horn"]);
        if let Some(side) = side_of(&bones).filter(|_| is_a_limb && !survey.any_is_called(&bones, &["tail"])) {
            let kind = if survey.any_is_called(&bones, &["wing", "fin"]) { Kind::Wing } else { Kind::Arm };
            chains.push(Chain { kind, side: Some(side), bones });
        }
    }

    let starts_the_neck = |node: &usize| given(Kind::Neck).any(|own| own == *node) || words[*node].has(&["neck"]);
    let carries = |&node: &usize| holds_a_leg(node) || chains.iter().any(|chain| holds(node, chain.bones[0]));
    let after_the_limbs = trunk.iter().rposition(carries).map_or(trunk.len() / 2, |last| last + 1);
    let neck = trunk.iter().position(starts_the_neck).unwrap_or(after_the_limbs).min(trunk.len().saturating_sub(1));
    let neck = head.map(|_| trunk.split_off(neck)).filter(|bones| !bones.is_empty());
    chains.extend(neck.map(|bones| Chain { kind: Kind::Neck, side: None, bones }));

    let tail = named_tail.and_then(|top| survey.chain_from(top).pop()).or_else(|| furthest(-forward, &mut central()));
    let tail = tail.map(|end| down_to(end).into_iter().filter(|&node| is_free(node)).collect::<Vec<_>>());
    chains.extend(tail.filter(|bones| bones.len() > 1).map(|bones| Chain { kind: Kind::Tail, side: None, bones }));

    let is_as_found =
        |chain: &Chain| survey.given_kind(&chain.bones).is_none_or(|kind| kind == Kind::Neck && kind == chain.kind);
    chains.retain(is_as_found);
    for (kind, top) in
        [Kind::Arm, Kind::Wing, Kind::Tail].into_iter().flat_map(|kind| given(kind).map(move |top| (kind, top)))
    {
        let bones = survey.chain_from(top);
        chains.push(Chain { kind, side: side_of(&bones).filter(|_| kind != Kind::Tail), bones });
    }
    let front = |chain: &Chain| place(chain.bones[0]).dot(forward);
    chains.sort_by(|a, b| (a.kind as u8, a.side).cmp(&(b.kind as u8, b.side)).then(front(b).total_cmp(&front(a))));

    // A bone on the floor, or one that holds the loose feet, is the ground's and not the body's.
    let moves_with_the_root = |&node: &usize| {
        survey.counts[node]
            && survey.height(node) > 0.1 * survey.height(root)
            && legs.iter().filter_map(|leg| leg.loose).all(|foot| !holds(node, foot))
    };
    let carrier = skeleton.ancestors(root).take_while(moves_with_the_root).last().unwrap_or(root);
    Some(Trunk { root, carrier, trunk, chains })
}
