//! Swaps the weights of left and right morph targets.

use glam::Vec4;

use super::sides;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track};

/// A morph target takes the weights of the one with the other side's name: in the node's partner if that has it.
pub fn swapped_weights(skeleton: &Skeleton, clip: &Clip, node: usize, partner: usize) -> Vec<Track<'static>> {
    let (own, other) = (&skeleton.nodes()[node], &skeleton.nodes()[partner]);
    let within = sides::by_name(own.morph_names.iter().map(String::as_str));
    let across = sides::by_name(own.morph_names.iter().chain(&other.morph_names).map(String::as_str));
    let source_of = |target: usize| {
        let same_name = || other.morph_names.iter().position(|name| Some(name) == own.morph_names.get(target));
        let in_partner = across.get(target).and_then(|found| found.checked_sub(within.len())).or_else(same_name);
        let in_partner = in_partner.filter(|_| partner != node && within.get(target) == Some(&target));
        let (node, target) =
            in_partner.map_or((node, within.get(target).copied().unwrap_or(target)), |found| (partner, found));
        (Channel::new(node, Property::Weights((target / 4) as u16)), target % 4)
    };
    let of_group = |group: usize| {
        let sources = [0, 1, 2, 3].map(|slot| source_of(group * 4 + slot));
        let keyed = sources.map(|(channel, _)| clip.track(channel));
        let longest = keyed.iter().flatten().max_by_key(|track| track.times.len())?;
        let gathered =
            |value: &dyn Fn(usize) -> Vec4| Vec4::from([0, 1, 2, 3].map(|slot| value(slot)[sources[slot].1]));
        let at = |slot: usize, time: f32| {
            keyed[slot].as_ref().map_or(skeleton.rest_value(sources[slot].0), |track| track.sample(time))
        };
        let channel = Channel::new(node, Property::Weights(group as u16));
        let is_alike = |track: &Track| track.times == longest.times && track.interpolation == longest.interpolation;
        if !keyed.iter().flatten().all(|track| track.times.len() == 1 || is_alike(track)) {
            let mut times: Vec<f32> = keyed
                .iter()
                .flatten()
                .flat_map(|track| track.times.iter().flat_map(|time| [time.next_down().max(0.0), *time]))
                .collect();
            times.sort_by(f32::total_cmp);
            times.dedup();
            let values = times.iter().map(|&time| gathered(&|slot| at(slot, time))).collect();
            return Some(Track::new(channel, Interpolation::Linear, times, values));
        }
        let value = |index: usize| {
            let is_a_tangent = longest.interpolation == Interpolation::Cubic && index % 3 != 1;
            let still = |slot: usize| if is_a_tangent { Vec4::ZERO } else { at(slot, 0.0) };
            gathered(&|slot| {
                keyed[slot]
                    .as_ref()
                    .filter(|track| is_alike(track))
                    .map_or_else(|| still(slot), |track| track.values[index])
            })
        };
        Some(Track::new(
            channel,
            longest.interpolation,
            longest.times.to_vec(),
            (0..longest.values.len()).map(value).collect(),
        ))
    };
    (0..own.morph_weights.len().div_ceil(4)).filter_map(of_group).collect()
}
