//! Moves the keys of a node that a file will not have onto the nodes below it, which stay where they were.

use glam::Mat4;

use crate::animation::root_motion::Ground;
use crate::animation::travel::Way;
use crate::animation::{Channel, Clip, Interpolation, Property, Track, Transform};
use crate::model::Figure;
use crate::text;

/// Seconds that a jump takes.
const JUMP: f32 = 1e-4;
/// As a share of the skeleton's height: a root bone stands no higher.
const ON_THE_GROUND: f32 = 0.15;

/// The same motion with no key on the whole model or on a node that converts units.
pub fn on_own_nodes(figure: &Figure, clip: &Clip, ground: Ground) -> Option<Clip> {
    let mut changed: Option<Clip> = None;
    for holder in [figure.skeleton.whole_model()].into_iter().chain(figure.conversions()) {
        let clip = changed.as_ref().unwrap_or(clip);
        if clip.tracks().any(|track| track.channel.node() == holder) {
            // A root bone that stands still above hips that travel goes on standing still: an engine would take its
            // keys for root motion.
            let below = without(clip, holder);
            let carrier = Way::of(&figure.skeleton, &below, ground, false).map(|way| way.carrier());
            let has_a_root_bone = carrier.is_some_and(|carrier| find_root_bone(figure, carrier, ground).is_some());
            changed = Some(handed_down(figure, clip, holder, !has_a_root_bone));
        }
    }
    let mut clip = changed?;
    if clip.tracks().len() == 0 {
        clip = clip.with_tracks(rest_track(figure));
    }
    Some(clip)
}

/// The node at or above this one that an engine can take root motion from: a bone on the ground, or a plain node
/// that is named as one.
pub fn find_root_bone(figure: &Figure, node: usize, ground: Ground) -> Option<usize> {
    let (skeleton, bones) = (&figure.skeleton, figure.engine_bones());
    let heights: Vec<f32> = skeleton.rest_world().iter().map(|at| at.w_axis.truncate().dot(ground.up())).collect();
    let tallest = (0..skeleton.len()).filter(|&node| bones[node]).map(|node| heights[node]).fold(0.0, f32::max);
    let is_one = |&node: &usize| {
        let is_named_so = text::without_namespace(skeleton.name(node)).to_lowercase().contains("root");
        heights.get(node).is_some_and(|height| *height <= ON_THE_GROUND * tallest) && (bones[node] || is_named_so)
    };
    [node].into_iter().chain(skeleton.ancestors(node)).find(is_one)
}

/// For a clip that would have no track, which no file can hold.
fn rest_track(figure: &Figure) -> Option<Track<'static>> {
    let own = (0..figure.skeleton.len()).find(|&node| !figure.stated(node).kind.is_added());
    let node = figure.engine_bones().iter().position(|is_bone| *is_bone).or(own)?;
    let channel = Channel::new(node, Property::Translation);
    Some(Track::constant(channel, figure.skeleton.rest_value(channel)))
}

fn without(clip: &Clip, node: usize) -> Clip {
    clip.with_tracks(clip.tracks().filter(|track| track.channel.node() != node))
}

fn placing_tracks(clip: &Clip, node: usize) -> impl Iterator<Item = Track<'_>> {
    Property::TRANSFORM.into_iter().filter_map(move |property| clip.track(Channel::new(node, property)))
}

/// The holder is left at rest. With `onto_any_bone`, a bone takes the motion even if nothing shows it.
pub fn handed_down(figure: &Figure, clip: &Clip, holder: usize, onto_any_bone: bool) -> Clip {
    let skeleton = &figure.skeleton;
    let rest = skeleton.nodes().get(holder).map_or(Transform::IDENTITY, |node| node.rest);
    let leaves_rest =
        |track: &Track| !track.is_constant() || !track.key(0).abs_diff_eq(rest.value(track.channel.property), 1e-7);
    let moving: Vec<Track> = placing_tracks(clip, holder).filter(leaves_rest).collect();
    let is_kept = |track: &Track| {
        track.channel.node() != holder
            || (!Property::TRANSFORM.contains(&track.channel.property) && holder != skeleton.whole_model())
    };
    let mut tracks: Vec<Track> = clip.tracks().filter(is_kept).collect();
    if moving.is_empty() {
        return clip.with_tracks(tracks);
    }

    let at = |node: usize, rest: Transform, time: f32| {
        placing_tracks(clip, node).fold(rest, |local, track| local.with(track.channel.property, track.sample(time)))
    };
    let changes = |property: &Property| {
        *property == Property::Translation || moving.iter().any(|track| track.channel.property == *property)
    };
    let properties: Vec<Property> = Property::TRANSFORM.into_iter().filter(changes).collect();
    for (node, between) in takers(figure, clip, holder, onto_any_bone) {
        let own = placing_tracks(clip, node).filter(|track| properties.contains(&track.channel.property));
        let mut times: Vec<f32> = vec![0.0];
        moving.iter().cloned().chain(own).for_each(|track| times.extend(track.linear_times(JUMP)));
        times.sort_by(f32::total_cmp);
        times.dedup();
        let back = (rest.matrix() * between).inverse();
        let local = |&time: &f32| {
            let own = at(node, skeleton.nodes()[node].rest, time);
            let moved = Transform::from_matrix(back * at(holder, rest, time).matrix() * between).compose(&own);
            if moved.is_finite() { moved } else { own }
        };
        let locals: Vec<Transform> = times.iter().map(local).collect();
        tracks.extend(properties.iter().map(|&property| {
            let values = locals.iter().map(|local| local.value(property)).collect();
            Track::new(Channel::new(node, property), Interpolation::Linear, times.clone(), values)
        }));
    }
    clip.with_tracks(tracks)
}

/// The topmost nodes below the holder that move or have vertices, each with what stands still in between.
fn takers(figure: &Figure, clip: &Clip, holder: usize, onto_any_bone: bool) -> Vec<(usize, Mat4)> {
    let skeleton = &figure.skeleton;
    let (bones, has_vertices, start) =
        (figure.engine_bones(), figure.nodes_with_vertices(), clip.locals(skeleton, 0.0));
    let takes = |node: usize| {
        let scale = start[node].scale.abs();
        let would_shear = scale.max_element() > scale.min_element() * 1.001;
        let has_helpers = skeleton.children(node).any(|child| figure.stated(child).kind.is_helper());
        let moves = placing_tracks(clip, node).any(|track| !track.is_constant());
        let shows = has_vertices[node] || (onto_any_bone && bones[node]);
        !figure.stated(node).kind.is_added() && (moves || shows || has_helpers || would_shear)
    };
    let is_a_child = |&node: &usize| skeleton.parent(node).unwrap_or(skeleton.whole_model()) == holder;
    let mut pending: Vec<(usize, Mat4)> =
        (0..skeleton.len()).filter(is_a_child).map(|node| (node, Mat4::IDENTITY)).collect();
    let (mut found, mut topmost) = (Vec::new(), Vec::new());
    while let Some((node, between)) = pending.pop() {
        let is_topmost =
            skeleton.parent(node).is_none_or(|above| above == holder || figure.stated(above).kind.is_added());
        if is_topmost && !figure.stated(node).kind.is_added() {
            topmost.push((node, between));
        }
        if takes(node) {
            found.push((node, between));
        } else {
            pending.extend(skeleton.children(node).map(|child| (child, between * start[node].matrix())));
        }
    }
    if found.is_empty() { topmost } else { found }
}
