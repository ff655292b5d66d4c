//! Finds the tracks that only repeat the rest pose.

use std::collections::HashSet;

use super::gauge::Gauge;
use crate::animation::{Channel, Clip, Property, Track, angle_between, quat};
use crate::model::Figure;

/// The channels that every one of the clips leaves at rest, give or take a move of `slack` in the world. Only those can
/// be left out, as some players keep the value that another clip gave a channel.
pub fn resting_channels<'a>(figure: &Figure, clips: impl Iterator<Item = &'a Clip>, slack: f32) -> HashSet<Channel> {
    let gauge = Gauge::new(figure);
    let rests = |track: &Track| {
        let (rest, reach) = (figure.skeleton.rest_value(track.channel), gauge.reach(track));
        let gap = |time: f32| match track.channel.property {
            Property::Rotation => angle_between(quat(track.sample(time)), quat(rest)),
            _ => track.sample(time).distance(rest),
        };
        Property::TRANSFORM.contains(&track.channel.property)
            && reach > 0.0
            && track.curve_times().all(|time| gap(time) * reach <= slack)
    };
    let (mut resting, mut needed) = (HashSet::new(), HashSet::new());
    for track in clips.flat_map(|clip| clip.tracks()) {
        if rests(&track) { &mut resting } else { &mut needed }.insert(track.channel);
    }
    &resting - &needed
}

/// One track stays in any case, as no file holds a clip with none.
pub fn without_channels(clip: &Clip, channels: &HashSet<Channel>) -> Clip {
    let kept: Vec<Track> = clip.tracks().filter(|track| !channels.contains(&track.channel)).collect();
    clip.with_tracks(if kept.is_empty() { clip.tracks().take(1).collect() } else { kept })
}
