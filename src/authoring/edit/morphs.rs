//! Swaps the weights of left and right morph targets.

use super::sides;
use crate::animation::{Clip, Skeleton, Track};
use crate::authoring::weights::{self, Weight};

/// A morph target takes the weights of the one with the other side's name: in the node's partner if that has it.
pub fn swapped_weights(skeleton: &Skeleton, clip: &Clip, node: usize, partner: usize) -> Vec<Track<'static>> {
    let (own, other) = (&skeleton.nodes()[node], &skeleton.nodes()[partner]);
    let within = sides::by_name(own.morph_names.iter().map(String::as_str));
    let across = sides::by_name(own.morph_names.iter().chain(&other.morph_names).map(String::as_str));
    let source_of = |target: usize| {
        let same_name = || other.morph_names.iter().position(|name| Some(name) == own.morph_names.get(target));
        let in_partner = across.get(target).and_then(|found| found.checked_sub(within.len())).or_else(same_name);
        let in_partner = in_partner.filter(|_| partner != node && within.get(target) == Some(&target));
        in_partner.map_or((node, within.get(target).copied().unwrap_or(target)), |found| (partner, found))
    };
    let sources = || (0..own.morph_weights.len()).map(source_of);
    let keyed: Vec<_> = sources().map(|(node, target)| Weight::of(clip, node, target)).collect();
    let at_rest = |(node, target): (usize, usize)| skeleton.nodes()[node].morph_weights.get(target).copied();
    weights::tracks(node, &keyed, &sources().map(|source| at_rest(source).unwrap_or(0.0)).collect::<Vec<_>>())
}
