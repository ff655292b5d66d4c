//! Flattens a scene into one model with one clip: what the blend shows, for other programs to play.

use glam::Vec4;

use super::{Frame, Pose, Scene};
use crate::animation::{Channel, Clip, Interpolation, Node, Property, Skeleton, Track, Transform, even_times};
use crate::error::{Error, Result};
use crate::formats::Contents;
use crate::formats::limits::Budget;
use crate::model::{Figure, Part, Skin};

/// Each actor goes under a node of its own name, which carries its placement and its travel.
/// Also returns what a plain hierarchy could not hold.
pub fn record(scene: &Scene, name: &str, duration: f32, rate: f32) -> Result<(Contents, Vec<String>)> {
    let mut frame = scene.frame_at(0.0);
    let mut firsts = vec![0];
    scene.actors.iter().for_each(|actor| firsts.push(firsts[firsts.len() - 1] + actor.model.figure.skeleton.len() + 1));
    let figure = merged(scene, &frame, &firsts)?;
    let slots = figure.skeleton.len() * 3 + figure.skeleton.weight_count() / 4;
    Budget::default().spend_keys(((f64::from(duration) * f64::from(rate) + 2.0) * slots as f64) as u64)?;

    let times = even_times(duration, rate);
    let (mut tracks, mut sheared) = (Vec::<Track>::new(), false);
    for (key, &time) in times.iter().enumerate() {
        scene.pose(time.into(), &mut frame);
        let mut index = 0;
        let mut push = |node: usize, property: Property, value: Vec4| {
            if key == 0 {
                tracks.push(Track::new(
                    Channel::new(figure.skeleton.by_file_index()[node], property),
                    Interpolation::Linear,
                    &times,
                    Vec::new(),
                ));
            }
            tracks[index].values.to_mut().push(value);
            index += 1;
        };
        for (actor, pose) in frame.poses.iter().enumerate() {
            let skeleton = &pose.figure.skeleton;
            for node in 0..=skeleton.len() {
                let local =
                    if node < skeleton.len() { pose.local_transform(node) } else { scene.placement(&frame, actor) };
                sheared |= node < skeleton.len()
                    && !local.matrix().abs_diff_eq(pose.local(node), 1e-3 * local.scale.abs().max_element());
                Property::TRANSFORM
                    .into_iter()
                    .for_each(|property| push(firsts[actor] + node, property, local.value(property)));
            }
            for (node, group, weights) in weight_groups(pose) {
                push(firsts[actor] + node, Property::Weights(group), weights);
            }
        }
    }
    let differs_from_rest =
        |track: &Track| !track.is_constant() || track.key(0) != figure.skeleton.rest_value(track.channel);
    let clip = Clip::new(
        name,
        duration,
        tracks
            .iter()
            .enumerate()
            .filter(|(index, track)| *index == 0 || differs_from_rest(track))
            .map(|(_, track)| track.clone()),
    );
    Ok((
        Contents { figure, clips: vec![clip] },
        sheared
            .then(|| "an override shears a bone, which keys cannot hold; the shear is left out".to_owned())
            .into_iter()
            .collect(),
    ))
}

fn weight_groups(pose: &Pose) -> impl Iterator<Item = (usize, u16, Vec4)> {
    let skeleton = &pose.figure.skeleton;
    (0..skeleton.len()).flat_map(move |node| {
        let starts = skeleton.weight_range(node).step_by(4);
        starts.zip(0..).map(move |(start, group)| (node, group, Vec4::from_slice(&pose.morph_weights[start..])))
    })
}

/// Actor `a`'s node `n` gets the file index `firsts[a] + n`.
fn merged(scene: &Scene, frame: &Frame, firsts: &[usize]) -> Result<Figure> {
    let mut nodes = Vec::new();
    for (index, actor) in scene.actors.iter().enumerate() {
        let top = actor.model.figure.skeleton.whole_model();
        let under_top = |node: &Node| Node { parent: Some(firsts[index] + node.parent.unwrap_or(top)), ..node.clone() };
        nodes.extend(actor.model.figure.skeleton.nodes().iter().map(under_top));
        let carrier = actor.attached_to.map(|(carrier, node)| firsts[carrier] + node);
        nodes.push(Node::new(&scene.spec.actors[index].name, carrier, Transform::from_matrix(actor.placement)));
    }
    let skeleton = Skeleton::new(nodes).map_err(Error::new)?;

    let (mut meshes, mut skins, mut parts, mut materials, mut images) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (index, actor, _) in scene.shown(frame) {
        let (figure, node_of) = (&actor.model.figure, |node: usize| skeleton.by_file_index()[firsts[index] + node]);
        let shown = figure.parts.iter().zip(&actor.hidden).filter(|(_, hidden)| !**hidden);
        parts.extend(shown.map(|(part, _)| Part {
            node: node_of(part.node),
            mesh: meshes.len() + part.mesh,
            skin: part.skin.map(|skin| skins.len() + skin),
        }));
        skins.extend(
            figure
                .skins
                .iter()
                .map(|skin| Skin { joints: skin.joints.iter().map(|&joint| node_of(joint)).collect(), ..skin.clone() }),
        );
        for mut mesh in figure.meshes.iter().cloned() {
            mesh.primitives
                .iter_mut()
                .flat_map(|primitive| &mut primitive.material)
                .for_each(|material| *material += materials.len());
            meshes.push(mesh);
        }
        for mut material in figure.materials.iter().cloned() {
            material.textures.iter_mut().flatten().for_each(|texture| texture.image += images.len());
            materials.push(material);
        }
        images.extend(figure.images.iter().cloned());
    }
    let mut figure = Figure::new(skeleton, meshes, skins, parts);
    (figure.materials, figure.images) = (materials, images);
    Ok(figure)
}
