//! Writes one humanoid clip as VRM Animation.

use std::collections::HashSet;

use glam::{EulerRot, Quat, Vec4};
use serde_json::{Value, json};

use super::write_glb;
use crate::animation::{Channel, Clip, Interpolation, Node, Property, Skeleton, Track, Transform};
use crate::authoring::retarget::{Retargeter, t_pose};
use crate::authoring::standing::Body;
use crate::authoring::weights::Weight;
use crate::error::{Error, Result};
use crate::formats::gltf::extensions::VRM_ANIMATION;
use crate::formats::gltf::vrm::PRESETS;
use crate::model::Figure;
use crate::model::avatar::Gaze;
use crate::text;

const LOOKS: [&str; 4] = ["lookLeft", "lookRight", "lookUp", "lookDown"];

/// Also returns what the format could not hold.
pub fn write_vrma(figure: &Figure, body: &Body, clip: &Clip) -> Result<(Vec<u8>, Vec<String>)> {
    let (bones, retargeter) = t_pose::for_body(body)?;
    let moved = retargeter.retarget(clip, &figure.skeleton, &bones, Default::default());
    let (mut nodes, mut tracks) = (bones.nodes().to_vec(), moved.tracks().collect::<Vec<_>>());
    let human_bones: Value =
        nodes.iter().enumerate().map(|(index, node)| (node.role.clone(), json!({"node": index}))).collect();
    let mut extension = json!({"specVersion": "1.0", "humanoid": {"humanBones": human_bones}});
    let mut add_node = |name: &str| {
        nodes.push(Node::new(name, None, Transform::IDENTITY));
        nodes.len() - 1
    };

    let (gaze, expressions): (Vec<_>, Vec<_>) =
        face(&figure.skeleton, clip).into_iter().partition(|(name, _)| Gaze::NAMES.contains(name));
    // The specification forbids these: an avatar works them out from the gaze.
    let (looks, expressions): (Vec<_>, Vec<_>) = expressions.into_iter().partition(|(name, _)| LOOKS.contains(name));
    for (name, Weight { track, slot }) in expressions {
        let (node, is_preset) = (add_node(name), PRESETS.iter().any(|[preset, _]| *preset == name));
        extension["expressions"][if is_preset { "preset" } else { "custom" }][name] = json!({"node": node});
        tracks.push(Track {
            channel: Channel::new(node, Property::Translation),
            ..track.mapped(|value| Vec4::X * value[slot])
        });
    }
    if !gaze.is_empty() {
        let (node, times) = (add_node("lookAt"), Retargeter::key_times(clip));
        extension["lookAt"] = json!({"node": node});
        let rotation = |&time: &f32| {
            let weight = |way: &str| {
                gaze.iter()
                    .find(|(name, _)| *name == way)
                    .map_or(0.0, |(_, weight)| weight.track.sample(time)[weight.slot])
            };
            let degrees = Gaze::angles(Gaze::NAMES.map(weight));
            Quat::from_euler(EulerRot::YXZ, degrees.x.to_radians(), degrees.y.to_radians(), 0.0).into()
        };
        let values = times.iter().map(rotation).collect();
        tracks.push(Track::new(Channel::new(node, Property::Rotation), Interpolation::Linear, times, values));
    }

    let mut written = Figure::bare(Skeleton::new(nodes).map_err(Error::new)?);
    written.metadata.copyright.clone_from(&figure.metadata.copyright);
    written.metadata.attached = vec![(String::new(), json!({"extensions": {VRM_ANIMATION: extension}}))];
    let (bytes, mut losses) = write_glb(&written, &[clip.with_tracks(tracks)], Quat::IDENTITY)?;
    losses.extend(loss(&figure.skeleton, clip, &retargeter));
    if gaze.is_empty() && !looks.is_empty() {
        let names = text::list(looks.iter().map(|(name, _)| name));
        losses.push(format!("a .vrma moves the eyes by gaze alone; left out {names}"));
    }
    Ok((bytes, losses))
}

/// The expressions that show; for a model that has none, its named morph targets.
fn face<'a>(skeleton: &'a Skeleton, clip: &'a Clip) -> Vec<(&'a str, Weight<'a>)> {
    let nodes = skeleton.face().map_or(0..skeleton.len(), |face| face..face + 1);
    let names =
        nodes.flat_map(|node| skeleton.nodes()[node].morph_names.iter().enumerate().map(move |named| (node, named)));
    let keyed = names.filter_map(|(node, (index, name))| Some((name.as_str(), Weight::of(clip, node, index)?)));
    let mut seen = HashSet::new();
    keyed
        .filter(|(name, weight)| (weight.moves() || weight.track.key(0)[weight.slot] != 0.0) && seen.insert(*name))
        .collect()
}

fn loss(skeleton: &Skeleton, clip: &Clip, retargeter: &Retargeter) -> Option<String> {
    let mut is_carried = vec![false; skeleton.len() + 1];
    for link in retargeter.links() {
        skeleton
            .ancestors(link.source)
            .chain([link.source, skeleton.whole_model()])
            .for_each(|node| is_carried[node] = true);
    }
    let moves = |track: &Track| track.times.len() > 1 && !track.channel.is_weights();
    let lost = clip.nodes_with(skeleton, |track| moves(track) && !is_carried[track.channel.node()]);
    let names = text::list(&lost);
    (!lost.is_empty()).then(|| format!("a .vrma has a humanoid's bones only; left out the motion of {names}"))
}
