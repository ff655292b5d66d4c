//! Poses a few nodes of a clip, and keys them anew. The legs are a tenth of a body, and a take may be long.

use glam::{Affine3A, Mat4, Vec3};

use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, Transform};

/// Some nodes, with all that they hang from.
pub struct Branches<'a> {
    skeleton: &'a Skeleton,
    /// The whole model, and then parents first, each with its tracks that move and the key that each has come to.
    nodes: Vec<(usize, Vec<(Track<'a>, usize)>)>,
    /// By node, and then the whole model's. Those of other nodes mean nothing.
    locals: Vec<Transform>,
    world: Vec<Mat4>,
}

impl<'a> Branches<'a> {
    pub fn new(skeleton: &'a Skeleton, clip: &'a Clip, ends: impl IntoIterator<Item = usize>) -> Self {
        let whole = skeleton.whole_model();
        let mut nodes: Vec<usize> = ends.into_iter().flat_map(|end| skeleton.ancestors(end).chain([end])).collect();
        nodes.push(whole);
        nodes.sort_unstable();
        nodes.dedup();
        nodes.rotate_right(1);
        let tracks = |node: usize| {
            let own = Property::TRANSFORM.into_iter().filter_map(|property| clip.track(Channel::new(node, property)));
            (node, own.filter(|track| track.times.len() > 1).map(|track| (track, 0)).collect())
        };
        let (locals, world) = (clip.locals(skeleton, 0.0), vec![Mat4::IDENTITY; whole + 1]);
        Self { skeleton, nodes: nodes.into_iter().map(tracks).collect(), locals, world }
    }

    /// Matrices in model space, by node.
    pub fn at(&mut self, time: f32) -> &[Mat4] {
        let whole = self.skeleton.whole_model();
        for (node, tracks) in &mut self.nodes {
            let local = &mut self.locals[*node];
            for (track, next) in tracks {
                *local = local.with(track.channel.property, track.sample_onwards(next, time));
            }
            let parent = self.skeleton.parent(*node).unwrap_or(whole);
            self.world[*node] = if *node == whole { local.matrix() } else { self.world[parent] * local.matrix() };
        }
        &self.world
    }
}

pub fn position(matrix: Mat4) -> Vec3 {
    matrix.w_axis.truncate()
}

/// A node, and which of its translation and rotation are to be keyed.
pub type Keyed = (usize, &'static [Property]);

pub const MOVED: &[Property] = &[Property::Translation];
pub const TURNED: &[Property] = &[Property::Rotation];
pub const PLACED: &[Property] = &[Property::Translation, Property::Rotation];

/// Keys these nodes, parents first, to stand where `placed` says. That is given the number of a time, and the clip's
/// matrices then. If it gives none, the nodes stay as they are.
pub fn rekeyed(
    skeleton: &Skeleton,
    clip: &Clip,
    times: &[f32],
    keyed: &[Keyed],
    mut placed: impl FnMut(usize, &[Mat4]) -> Vec<Mat4>,
) -> Clip {
    let channels =
        || keyed.iter().flat_map(|&(node, properties)| properties.iter().map(move |own| Channel::new(node, *own)));
    let mut keys = vec![Vec::with_capacity(times.len()); channels().count()];
    let mut branches = Branches::new(skeleton, clip, keyed.iter().map(|(node, _)| *node));
    let (whole, mut changed) = (skeleton.whole_model(), branches.world.clone());
    let mut places = vec![None; whole + 1];
    keyed.iter().enumerate().for_each(|(place, (node, _))| places[*node] = Some(place));
    let mut locals = vec![Transform::IDENTITY; keyed.len()];
    for (frame, &time) in times.iter().enumerate() {
        let wanted = placed(frame, branches.at(time));
        keyed.iter().zip(&mut locals).for_each(|((node, _), local)| *local = branches.locals[*node]);
        for &(node, _) in branches.nodes.iter().filter(|_| !wanted.is_empty()) {
            let parent = if node == whole { Mat4::IDENTITY } else { changed[skeleton.parent(node).unwrap_or(whole)] };
            let mut local = branches.locals[node];
            if let Some(place) = places[node] {
                let found = Transform::from_matrix(
                    Mat4::from(Affine3A::from_mat4(parent).inverse())
                        * wanted[place]
                        * Mat4::from_scale(local.scale.recip()),
                );
                if found.is_finite() {
                    local = keyed[place].1.iter().fold(local, |local, &own| local.with(own, found.value(own)));
                }
                locals[place] = local;
            }
            changed[node] = parent * local.matrix();
        }
        let values = keyed.iter().zip(&locals).flat_map(|((_, own), local)| own.iter().map(|own| local.value(*own)));
        keys.iter_mut().zip(values).for_each(|(keys, value)| keys.push(value));
    }
    let new = channels().zip(keys).map(|(channel, keys)| Track::new(channel, Interpolation::Linear, times, keys));
    let mut changed = clip.with_tracks(clip.tracks().chain(new));
    changed.inherited_rate = Some(clip.frame_rate());
    changed
}
