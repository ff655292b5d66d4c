//! Binds morph tracks by the names of their targets, and by position only where names are absent.

use std::collections::{BTreeSet, HashMap};

use crate::animation::{Clip, Skeleton, Track};
use crate::authoring::weights::{self, Weight};

/// A morph target: its node, and its index there.
type Target = (usize, usize);

pub struct Morphs<'a> {
    source: &'a Skeleton,
    model: &'a Skeleton,
    /// For each node of the model that has morph targets, the source's target behind each.
    drivers: Vec<(usize, Vec<Option<Target>>)>,
}

impl<'a> Morphs<'a> {
    /// `pairs` gives the model's node for each of the source's.
    pub fn new(source: &'a Skeleton, model: &'a Skeleton, pairs: &[Option<usize>]) -> Self {
        let paired: HashMap<usize, usize> =
            pairs.iter().enumerate().filter_map(|(from, to)| Some(((*to)?, from))).collect();
        let all_targets =
            |nodes: &mut dyn Iterator<Item = usize>| {
                Names::new(nodes.flat_map(|node| {
                    source.nodes()[node].morph_names.iter().zip((0..).map(move |index| (node, index)))
                }))
            };
        // A face may be one mesh in one file and several in the other, or go by another name.
        // Expressions drive the model's if it has any, and else its targets of the same names.
        let face = source.face();
        let kept_apart = face.filter(|_| model.face().is_some());
        let anywhere = all_targets(&mut (0..source.len()).filter(|&node| Some(node) != kept_apart));
        let expressions = all_targets(&mut face.into_iter());
        let mut drivers = Vec::new();
        for (node, own) in model.nodes().iter().enumerate().filter(|(_, node)| !node.morph_weights.is_empty()) {
            let pair = paired
                .get(&node)
                .copied()
                .filter(|&from| !source.nodes()[from].morph_weights.is_empty() && Some(from) != face);
            let on_pair = all_targets(&mut pair.into_iter());
            let driver = |index: usize| match (own.morph_names.get(index), pair) {
                (name, _) if own.holds_expressions => expressions.find(name?),
                (Some(name), Some(_)) if !on_pair.is_empty() => on_pair.find(name),
                (_, Some(from)) => (index < source.nodes()[from].morph_weights.len()).then_some((from, index)),
                (name, None) => anywhere.find(name?),
            };
            drivers.push((node, (0..own.morph_weights.len()).map(driver).collect()));
        }
        Self { source, model, drivers }
    }

    pub fn convert(&self, clip: &Clip) -> Vec<Track<'static>> {
        let of_node = |(node, drivers): &(usize, Vec<Option<Target>>)| {
            let keyed: Vec<Option<Weight>> =
                drivers.iter().map(|driver| driver.and_then(|(node, index)| Weight::of(clip, node, index))).collect();
            weights::tracks(*node, &keyed, &self.model.nodes()[*node].morph_weights)
        };
        self.drivers.iter().flat_map(of_node).collect()
    }

    /// The names of the targets that move in some clip, and drive nothing.
    pub fn unbound(&self, clips: &[Clip]) -> BTreeSet<&'a str> {
        let bound: BTreeSet<Target> = self.drivers.iter().flat_map(|(_, drivers)| drivers).flatten().copied().collect();
        let name = |(node, index): Target| {
            self.source.nodes()[node].morph_names.get(index).map_or(self.source.name(node), String::as_str)
        };
        // A name that drives one mesh of the model is not missed on another.
        let bound_names: BTreeSet<&str> = bound
            .iter()
            .filter_map(|&(node, index)| self.source.nodes()[node].morph_names.get(index))
            .map(String::as_str)
            .collect();
        let nodes = self.source.nodes().iter().enumerate();
        let targets = nodes.flat_map(|(node, own)| (0..own.morph_weights.len()).map(move |index| (node, index)));
        let moves = |&(node, index): &Target| {
            clips.iter().any(|clip| Weight::of(clip, node, index).is_some_and(|weight| weight.moves()))
        };
        let lost = targets.filter(|target| !bound.contains(target)).filter(moves);
        lost.map(name).filter(|name| !bound_names.contains(name)).collect()
    }
}

/// Finds a name exactly, else ignoring case, outer spaces and a prefix such as "blendShape1.".
struct Names<'a> {
    exact: HashMap<&'a str, Target>,
    /// `None` where two names are alike but for their prefix, as "brow.L" and "lip.L" are.
    loose: HashMap<String, Option<(&'a str, Target)>>,
}

impl<'a> Names<'a> {
    fn new(all: impl Iterator<Item = (&'a String, Target)>) -> Self {
        let mut names = Self { exact: HashMap::new(), loose: HashMap::new() };
        for (name, target) in all {
            names.exact.entry(name).or_insert(target);
            let known = names.loose.entry(loose(name)).or_insert(Some((name, target)));
            known.take_if(|(other, _)| other != name);
        }
        names
    }

    fn is_empty(&self) -> bool {
        self.exact.is_empty()
    }

    fn find(&self, name: &str) -> Option<Target> {
        self.exact.get(name).copied().or_else(|| Some((*self.loose.get(&loose(name))?)?.1))
    }
}

fn loose(name: &str) -> String {
    let name = crate::text::without_namespace(name);
    // What follows the dot of "Smile.L" or "Key.001" is no name by itself.
    let is_name = |rest: &&str| rest.chars().take_while(|letter| letter.is_alphabetic()).count() > 2;
    let after_prefix = name.split_once('.').map(|(_, rest)| rest).filter(is_name);
    let after_prefix = after_prefix.filter(|rest| !["left", "right"].contains(&rest.to_lowercase().as_str()));
    after_prefix.unwrap_or(name).trim().to_lowercase()
}
