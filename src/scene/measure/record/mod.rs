//! Flattens a scene into one model with one clip: what the blend shows, for other programs to play.

mod figure;
mod jumps;
pub mod key_times;
mod moments;

use glam::Vec4;

use crate::animation::{Channel, Clip, Event, Property, Skeleton, Track, Transform};
use crate::error::Result;
use crate::formats::limits::Budget;
use crate::scene::{Frame, Scene};
use figure::Numbering;
pub use figure::{merged, needs_wrappers};
use moments::Moments;

/// A clip for the skeleton that [`merged`] gives, or for the model's own if the scene needs no wrappers: its travel
/// then moves the whole model. Also returns what a plain hierarchy could not hold.
pub fn clip(scene: &Scene, skeleton: &Skeleton, name: &str, duration: f32, rate: f32) -> Result<(Clip, Vec<String>)> {
    scene.require_reach(duration.into())?;
    let slots = skeleton.len() * 3 + skeleton.weight_count() / 4;
    Budget::default().spend_keys(((f64::from(duration) * f64::from(rate) + 2.0) * slots as f64) as u64)?;
    let moments = Moments::new(scene, duration, rate)?;
    Budget::default().spend_keys((moments.clock_times().len() * slots) as u64)?;

    let (numbering, mut frame) = (Numbering::new(scene), Frame::default());
    let (mut channels, mut is_sheared) = (Vec::<(Channel, Vec<Vec4>)>::new(), false);
    for time in moments.clock_times() {
        scene.pose(time, &mut frame);
        is_sheared |= shears(&frame);
        for (index, (actor, node, property, value)) in values(scene, &frame).into_iter().enumerate() {
            if index == channels.len() {
                let own = skeleton.by_file_index().get(numbering.file_index(actor, node));
                let node = own.copied().unwrap_or(skeleton.whole_model());
                channels.push((Channel::new(node, property), Vec::new()));
            }
            channels[index].1.push(value);
        }
    }
    let differs_from_rest =
        |track: &Track| !track.is_constant() || !track.key(0).abs_diff_eq(skeleton.rest_value(track.channel), 2e-7);
    let tracks = channels.into_iter().map(|(channel, values)| moments.track(channel, &values)).enumerate();
    // One track stays in any case, as a clip with none cannot be written.
    let tracks = tracks.filter(|(index, track)| *index == 0 || differs_from_rest(track)).map(|(_, track)| track);
    let shear = "an override shears a bone, which keys cannot hold; the shear is left out";
    Ok((Clip::new(name, duration, tracks), is_sheared.then(|| shear.to_owned()).into_iter().collect()))
}

/// Those that fire in a recording of this length.
pub fn events(scene: &Scene, duration: f32) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for actor in &scene.actors {
        let fired = actor.events([0.0, duration.into()])?.into_iter();
        events.extend(
            fired.map(|event| Event { name: event.name.into(), time: crate::text::finely_rounded(event.time) }),
        );
    }
    Ok(events)
}

/// The actor, the node and the value of every channel, in the same order for every frame.
fn values(scene: &Scene, frame: &Frame) -> Vec<(usize, usize, Property, Vec4)> {
    let mut values = Vec::new();
    for (actor, pose) in frame.poses.iter().enumerate() {
        let skeleton = &pose.figure.skeleton;
        for node in 0..=skeleton.len() {
            let local = match node < skeleton.len() {
                true => pose.local_transform(node),
                false if needs_wrappers(scene) => scene.placement(frame, actor),
                false => Transform::from_matrix(scene.actors[actor].placement.transpose() * pose.world(node)),
            };
            values.extend(Property::TRANSFORM.map(|property| (actor, node, property, local.value(property))));
        }
        for node in 0..skeleton.len() {
            for (start, group) in skeleton.weight_range(node).step_by(4).zip(0..) {
                values.push((actor, node, Property::Weights(group), Vec4::from_slice(&pose.morph_weights[start..])));
            }
        }
        for (node, &shown) in pose.shown_nodes.iter().enumerate() {
            let channel = Channel::new(node, Property::Visibility);
            if scene.actors[actor].clips.iter().any(|clip| clip.track(channel).is_some()) {
                values.push((actor, node, Property::Visibility, Vec4::X * shown));
            }
        }
    }
    values
}

fn shears(frame: &Frame) -> bool {
    frame.poses.iter().any(|pose| {
        pose.placed.overrides.iter().any(|&(node, _)| {
            let local = pose.local_transform(node);
            !local.matrix().abs_diff_eq(pose.local(node), 1e-3 * local.scale.abs().max_element())
        })
    })
}
