//! Turns what a VRM player works out in each frame into keys, for players that know only morphs and bones.

use std::collections::BTreeSet;

use glam::{Mat4, Quat, Vec4};

use super::retarget::Retargeter;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, Transform};
use crate::model::Figure;
use crate::model::avatar::Joints;

struct Locals<'a> {
    skeleton: &'a Skeleton,
    transforms: Vec<Transform>,
}

impl Joints for Locals<'_> {
    fn rotation(&self, node: usize) -> Quat {
        self.transforms[node].rotation
    }

    fn set_rotation(&mut self, node: usize, rotation: Quat) {
        self.transforms[node].rotation = rotation;
    }

    fn world(&mut self, node: usize) -> Mat4 {
        let above = self
            .skeleton
            .ancestors(node)
            .chain((node != self.skeleton.whole_model()).then_some(self.skeleton.whole_model()));
        above.fold(self.transforms[node].matrix(), |below, node| self.transforms[node].matrix() * below)
    }
}

/// `None` if the clip has no expressions and the figure no constraints.
pub fn as_plain_keys(figure: &Figure, clip: &Clip) -> Option<Clip> {
    let (skeleton, avatar, holder) = (&figure.skeleton, &figure.avatar, figure.skeleton.face());
    let is_expression = |track: &Track| track.channel.is_weights() && Some(track.channel.node()) == holder;
    let face = avatar.face.as_ref().filter(|_| clip.tracks().any(|track| is_expression(&track)));
    let turned = face
        .iter()
        .flat_map(|_| avatar.eyes())
        .map(|eye| eye.node)
        .chain(avatar.constraints.iter().map(|constraint| constraint.node));
    let mut channels: Vec<Channel> = turned.map(|node| Channel::new(node, Property::Rotation)).collect();
    let driven: BTreeSet<usize> = face
        .iter()
        .flat_map(|face| &face.expressions)
        .flat_map(|own| &own.morphs)
        .map(|(target, _)| target / 4)
        .collect();
    let fours = |node: usize| {
        skeleton
            .weight_range(node)
            .step_by(4)
            .zip(0..)
            .map(move |(first, four)| (first, Channel::new(node, Property::Weights(four))))
    };
    let fours: Vec<(usize, Channel)> = (0..skeleton.len()).flat_map(fours).collect();
    channels.extend(fours.iter().filter(|(first, _)| driven.contains(&(first / 4))).map(|(_, channel)| *channel));
    channels.first()?;

    let (times, mut keys) = (Retargeter::key_times(clip), vec![Vec::new(); channels.len()]);
    for &time in &times {
        let value = |channel: Channel| {
            clip.track(channel).map_or_else(|| skeleton.rest_value(channel), |track| track.sample(time))
        };
        let mut weights: Vec<f32> = fours.iter().flat_map(|(_, channel)| value(*channel).to_array()).collect();
        let mut locals = Locals { skeleton, transforms: clip.locals(skeleton, time) };
        avatar.turn(
            skeleton,
            face.map(|face| face.gaze_angles(|index| weights[index])).unwrap_or_default(),
            &mut locals,
        );
        if let Some(face) = face {
            face.express(&mut weights);
        }
        for (keys, channel) in keys.iter_mut().zip(&channels) {
            keys.push(match channel.property {
                Property::Weights(four) => {
                    Vec4::from_slice(&weights[skeleton.weight_range(channel.node()).start + usize::from(four) * 4..])
                }
                _ => locals.rotation(channel.node()).into(),
            });
        }
    }
    let baked =
        channels.into_iter().zip(keys).map(|(channel, keys)| Track::new(channel, Interpolation::Linear, &times, keys));
    Some(clip.with_tracks(clip.tracks().filter(|track| !is_expression(track)).chain(baked)))
}
