//! Takes a clip's travel out of its keys, or moves it from the hips to the root.

use glam::{DVec2, Mat4};

use crate::animation::root_motion::{Ground, Stride, body_size, with_loose_nodes};
use crate::animation::travel::Way;
use crate::animation::{Clip, Property, Skeleton, Track, even_times};
use crate::authoring::branches::{MOVED, PLACED, rekeyed};
use crate::model::Figure;

const MAX_KEYS: f32 = 1e5;
/// As a share of the body's size. Twice this would count as travel.
const MOST_SWAY: f32 = 0.07;

/// It stays on its spot, and keeps its height.
pub fn in_place(skeleton: &Skeleton, clip: &Clip, ground: Ground) -> Clip {
    let Some(way) = Way::of(skeleton, clip, ground, false) else { return clip.clone() };
    let nodes = with_loose_nodes(skeleton, clip, way.carrier());
    moved(skeleton, clip, &nodes, MOVED, |time| Mat4::from_translation(-ground.lift(way.at(time.into()).shift)))
}

/// The same for a clip at an even pace, which keeps its sway, so that its planted feet go back as one. `None` for another.
pub fn swaying_in_place(skeleton: &Skeleton, clip: &Clip, ground: Ground) -> Option<Clip> {
    let (way, duration) = (Way::of(skeleton, clip, ground, false)?, f64::from(clip.duration));
    let lap = way.at(duration).shift - way.at(0.0).shift;
    let times = even_times(clip.duration, (MAX_KEYS / clip.duration).min(30.0));
    let sways: Vec<DVec2> =
        times.iter().map(|&time| way.at(time.into()).shift - lap * f64::from(time) / duration).collect();
    let middle = sways.iter().sum::<DVec2>() / sways.len() as f64;
    let is_even = sways.iter().all(|sway| sway.distance(middle) < f64::from(MOST_SWAY * body_size(skeleton)));
    let back = |time: f32| Mat4::from_translation(-ground.lift(middle + lap * f64::from(time) / duration));
    is_even.then(|| moved(skeleton, clip, &with_loose_nodes(skeleton, clip, way.carrier()), MOVED, back))
}

/// Every bone stays where it was, but the root goes along under the hips and turns with them.
pub fn on_the_root_bone(figure: &Figure, clip: &Clip, ground: Ground) -> Clip {
    let skeleton = &figure.skeleton;
    let Some(way) = Way::of(skeleton, clip, ground, true) else { return clip.clone() };
    let hips = hips_of(skeleton, &way);
    let root = root_above(figure, &clip.world(skeleton, 0.0), hips, ground);
    travelling_on(skeleton, clip, &way, [root, hips], ground)
}

/// The same with a root of the caller's choice, above the node that travels.
pub fn on_this_root(skeleton: &Skeleton, clip: &Clip, root: usize, ground: Ground) -> Option<Clip> {
    let way = Way::of(skeleton, clip, ground, true)?;
    let is_below = skeleton.ancestors(way.carrier()).any(|above| above == root);
    is_below.then(|| travelling_on(skeleton, clip, &way, [root, way.carrier()], ground))
}

fn travelling_on(skeleton: &Skeleton, clip: &Clip, way: &Way, [root, hips]: [usize; 2], ground: Ground) -> Clip {
    if root == hips {
        return clip.clone();
    }
    let mut nodes = with_loose_nodes(skeleton, clip, hips);
    nodes.retain(|&node| root == skeleton.whole_model() || skeleton.subtree(root).contains(&node));
    nodes.insert(0, root);

    let on_the_spot = |offset: DVec2| Stride { shift: way.home() + offset, ..Stride::default() };
    let mut start = None;
    let (times, keyed) = (key_times(clip, &nodes), Vec::from_iter(nodes.iter().map(|&node| (node, PLACED))));
    rekeyed(skeleton, clip, &times, &keyed, |frame, world| {
        let place = way.at(times[frame].into());
        // Less any travel that the root had at the start.
        let own = if way.carrier() == hips { DVec2::ZERO } else { way.at(0.0).shift };
        let moved = Stride { turn: place.turn, ..on_the_spot(place.shift) }.then(on_the_spot(own).inverse());
        let root_world = moved.matrix(ground) * *start.get_or_insert(world[root]);
        [root_world].into_iter().chain(nodes[1..].iter().map(|&node| world[node])).collect()
    })
}

/// The lower of the nodes that travel and turn.
fn hips_of(skeleton: &Skeleton, way: &Way) -> usize {
    let depth = |&node: &usize| if node == skeleton.whole_model() { 0 } else { 1 + skeleton.ancestors(node).count() };
    way.turner().into_iter().chain([way.carrier()]).max_by_key(depth).unwrap_or(way.carrier())
}

/// What carries a clip along the ground is a root already.
fn root_above(figure: &Figure, world: &[Mat4], hips: usize, ground: Ground) -> usize {
    let heights: Vec<f32> = world.iter().map(|at| at.w_axis.truncate().dot(ground.up())).collect();
    let tallest = heights.iter().copied().fold(0.0, f32::max);
    if heights.get(hips).is_none_or(|height| height.abs() < 1e-3 * tallest) {
        return hips;
    }
    let (skeleton, bones) = (&figure.skeleton, figure.bones());
    let topmost_bone = skeleton.ancestors(hips).filter(|&node| bones[node] && !figure.skins.is_empty()).last();
    topmost_bone.or(skeleton.parent(hips)).unwrap_or(skeleton.whole_model())
}

/// The node that [`on_the_root_bone`] gives the travel to, which need not be a bone. `hips` serves if there is none.
pub fn root_of(figure: &Figure, clip: &Clip, hips: Option<usize>, ground: Ground) -> Option<usize> {
    let skeleton = &figure.skeleton;
    let hips = Way::of(skeleton, clip, ground, true).map(|way| hips_of(skeleton, &way)).or(hips)?;
    Some(root_above(figure, &clip.world(skeleton, 0.0), hips, ground))
}

/// Keys these nodes, none of which is below another, to be moved in model space as `by` says for each time.
pub fn moved(
    skeleton: &Skeleton,
    clip: &Clip,
    nodes: &[usize],
    properties: &'static [Property],
    by: impl Fn(f32) -> Mat4,
) -> Clip {
    let (times, keyed) = (key_times(clip, nodes), Vec::from_iter(nodes.iter().map(|&node| (node, properties))));
    rekeyed(skeleton, clip, &times, &keyed, |frame, world| {
        let by = by(times[frame]);
        nodes.iter().map(|&node| by * world[node]).collect()
    })
}

/// The clip's frames, and the keys that these nodes have between them.
fn key_times(clip: &Clip, nodes: &[usize]) -> Vec<f32> {
    let mut times = even_times(clip.duration, clip.frame_rate().min(MAX_KEYS / clip.duration));
    let own = |track: &Track| nodes.contains(&track.channel.node()) && track.times.len() > 1;
    times.extend(clip.tracks().filter(own).flat_map(|track| track.times.into_owned()));
    times.sort_by(f32::total_cmp);
    times.dedup_by(|later, kept| *later - *kept < 1e-4);
    times
}
