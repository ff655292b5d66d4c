//! Hides differences of unit, up axis and wrapper nodes between two files of the same rig.
//!
//! Each paired node gets the world transform that it has in the clip's file, brought into the model's
//! units and axes. Between paired parent and child that only rescales the translation; at the top of
//! the hierarchy it folds in the wrapper nodes of both files.

use std::collections::{HashMap, HashSet};
use std::f32::consts::FRAC_PI_2;

use glam::{Mat4, Quat, Vec3, Vec4};

use super::moved_to;
use crate::animation::{
    Channel, Clip, Interpolation, Property, Skeleton, Track, Transform, angle_between, even_times, half_turn, reflected,
};
use crate::model::Figure;

pub struct Spaces<'a> {
    source: &'a Skeleton,
    pairs: Vec<Option<usize>>,
    nodes: Vec<Option<Conversion>>,
    /// Source nodes that have no pair, but move one that has.
    folded: Vec<bool>,
}

/// `target local = before · between · source local · after`
struct Conversion {
    node: usize,
    before: Mat4,
    /// Unpaired source nodes above this one, topmost first.
    between: Vec<usize>,
    after: f32,
    /// The model's rest scale. Keys take its signs, or a fade to them would pass through 0.
    signs: Vec3,
}

impl<'a> Spaces<'a> {
    pub fn new(source: &'a Skeleton, figure: &'a Figure, mut pairs: Vec<Option<usize>>) -> Self {
        const MAX_BETWEEN: usize = 64;
        let target = &figure.skeleton;
        let (source_rest, target_rest) = (source.rest_world(), target.rest_world());
        let bones = figure.bones();
        let mut above_bones = vec![true; target.len()];
        for node in 0..target.len() {
            above_bones[node] = !bones[node] && target.parent(node).is_none_or(|parent| above_bones[parent]);
        }
        // An "Armature" of the same name may stand for other units and axes in each file.
        for (node, pair) in pairs.iter_mut().enumerate() {
            pair.take_if(|&mut paired| {
                let wraps = above_bones[paired] && target.subtree(paired).any(|below| bones[below]);
                let converts_the_file = target.parent(paired).is_none() && target.name(paired) == "Scene";
                (wraps || converts_the_file) && !source_rest[node].abs_diff_eq(target_rest[paired], 1e-5)
            });
        }
        let to_target = between_files([source, target], [&source_rest, &target_rest], &pairs);
        let size = |matrix: &Mat4| matrix.determinant().abs().cbrt();
        // How much larger a node's own unit is in the model than in the clip's file.
        let unit =
            |node: usize, paired: usize| snapped(size(&target_rest[paired]) / size(&(to_target * source_rest[node])));

        let mut folded = vec![false; source.len()];
        let mut convert = |node: usize| {
            let paired = pairs[node]?;
            let mut between: Vec<usize> =
                source.ancestors(node).take_while(|&above| pairs[above].is_none()).take(MAX_BETWEEN).collect();
            let anchor = source.parent(*between.last().unwrap_or(&node)).and_then(|above| Some((above, pairs[above]?)));
            let parent_rest = target.parent(paired).map_or(Mat4::IDENTITY, |parent| target_rest[parent]);
            let before = match anchor {
                Some((above, paired_above)) if Some(paired_above) == target.parent(paired) => {
                    Mat4::from_scale(Vec3::splat(unit(above, paired_above).recip()))
                }
                Some((above, paired_above)) => {
                    parent_rest.inverse()
                        * target_rest[paired_above]
                        * Mat4::from_scale(Vec3::splat(unit(above, paired_above).recip()))
                }
                None => parent_rest.inverse() * to_target,
            };
            between.reverse();
            between.iter().for_each(|&above| folded[above] = true);
            Some(Conversion {
                node: paired,
                before: if before.is_finite() { before } else { Mat4::IDENTITY },
                between,
                after: unit(node, paired),
                signs: target.nodes()[paired].rest.scale,
            })
        };
        let nodes = (0..source.len()).map(&mut convert).collect();
        Self { source, pairs, nodes, folded }
    }

    /// Whether the motion of a source node shows on the model.
    pub fn carries(&self, node: usize) -> bool {
        self.pairs[node].is_some() || self.folded[node]
    }

    /// The tracks that place nodes.
    pub fn convert<'c>(&self, clip: &'c Clip) -> Vec<Track<'c>> {
        let start = clip.locals(self.source, 0.0);
        let own_tracks = |node: usize| {
            Property::TRANSFORM.into_iter().filter_map(move |property| clip.track(Channel::new(node, property)))
        };
        let mut tracks = Vec::new();
        for (node, conversion) in
            self.nodes.iter().enumerate().filter_map(|(node, conversion)| Some((node, conversion.as_ref()?)))
        {
            if conversion.between.iter().flat_map(|&above| own_tracks(above)).any(|track| !track.is_constant()) {
                tracks.extend(self.resampled(clip, node, conversion));
                continue;
            }
            let before = Transform::from_matrix(conversion.before_in(&start));
            let flips = (before.scale * self.source.nodes()[node].rest.scale).signum() * conversion.signs.signum();
            let (turn, flips) = half_turn(flips).map_or((Quat::IDENTITY, Vec3::ONE), |turn| (turn, flips));
            for track in own_tracks(node) {
                let converted = match track.channel.property {
                    Property::Translation => {
                        track.mapped(|value| before.matrix().transform_point3(value.truncate()).extend(0.0))
                    }
                    Property::Rotation => track.mapped(|value| {
                        (before.rotation * reflected(Quat::from_vec4(value), before.scale) * turn).into()
                    }),
                    _ => track.mapped(|value| value * (before.scale * flips).extend(0.0) * conversion.after),
                };
                tracks.push(moved_to(conversion.node, converted));
            }
        }
        tracks
    }

    /// What to add to each translation so that the model keeps its own bone lengths. Empty unless the clip's rig has
    /// other proportions: a few bones may differ merely by the pose that a file was saved in.
    pub fn length_corrections(&self, target: &Skeleton) -> HashMap<Channel, Vec4> {
        let at_rest = |node: usize| Channel::new(node, Property::Translation);
        let rest = Clip::new(
            "",
            0.0,
            (0..self.source.len())
                .map(at_rest)
                .map(|channel| Track::constant(channel, self.source.rest_value(channel))),
        );
        let paired: HashSet<usize> = self.pairs.iter().flatten().copied().collect();
        let below_a_bone =
            |track: &Track| target.parent(track.channel.node()).is_some_and(|parent| paired.contains(&parent));
        let offsets: Vec<(Channel, Vec4, Vec4)> = self
            .convert(&rest)
            .into_iter()
            .filter(below_a_bone)
            .map(|track| (track.channel, track.key(0), target.rest_value(track.channel)))
            .collect();
        let bones = || {
            offsets
                .iter()
                .map(|(_, theirs, own)| (theirs.length(), own.length()))
                .filter(|(theirs, own)| theirs.min(*own) > 0.0)
        };
        let unlike = bones().filter(|(theirs, own)| (theirs / own - 1.0).abs() > 0.05).count();
        let differs = unlike >= 2 && unlike * 4 >= bones().count();
        offsets.iter().filter(|_| differs).map(|&(channel, theirs, own)| (channel, own - theirs)).collect()
    }

    /// For a node under a wrapper that moves, such as a root bone that only the clip's file has.
    fn resampled(&self, clip: &Clip, node: usize, conversion: &Conversion) -> [Track<'static>; 3] {
        const MAX_SAMPLES: f32 = 1e5;
        let times = even_times(clip.duration, (clip.frame_rate() * 2.0).min(MAX_SAMPLES / clip.duration));
        let local = |&time: &f32| {
            let locals = clip.locals(self.source, time);
            Transform::from_matrix(
                conversion.before_in(&locals) * locals[node].matrix() * Mat4::from_scale(Vec3::splat(conversion.after)),
            )
            .with_signs(conversion.signs)
        };
        let locals: Vec<Transform> = times.iter().map(local).collect();
        Property::TRANSFORM.map(|property| {
            let values: Vec<Vec4> = locals.iter().map(|local| local.value(property)).collect();
            Track::new(Channel::new(conversion.node, property), Interpolation::Linear, times.clone(), values)
        })
    }
}

impl Conversion {
    fn before_in(&self, locals: &[Transform]) -> Mat4 {
        self.between.iter().fold(self.before, |matrix, &node| matrix * locals[node].matrix())
    }
}

/// A ratio near 1 is a pose or a build, not a unit.
fn snapped(ratio: f32) -> f32 {
    if ratio.is_normal() && !(0.67..1.5).contains(&ratio) { ratio } else { 1.0 }
}

/// From the clip file's model space to the model's: a change of unit, and the turn of a wrapper or of the up axis.
fn between_files(
    [source, target]: [&Skeleton; 2],
    [source_rest, target_rest]: [&[Mat4]; 2],
    pairs: &[Option<usize>],
) -> Mat4 {
    let paired = || pairs.iter().enumerate().filter_map(|(node, pair)| Some((node, (*pair)?)));
    let length_ratio = |(node, pair): (usize, usize)| {
        let parent = source.parent(node)?;
        let ratio = target_rest[pair].w_axis.distance(target_rest[pairs[parent]?].w_axis)
            / source_rest[node].w_axis.distance(source_rest[parent].w_axis);
        ratio.is_normal().then_some(ratio)
    };
    let mut ratios: Vec<f32> = paired().filter_map(length_ratio).collect();
    ratios.sort_by(f32::total_cmp);
    let scale = snapped(ratios.get(ratios.len() / 2).copied().unwrap_or(1.0));

    // Another up axis shows in both how the top node is turned and where the body is; a clip that
    // merely starts lying down is not also in the air.
    let rotation = |matrix: &Mat4| Transform::from_matrix(*matrix).rotation;
    let misplacement = |turn: Quat| -> f32 {
        paired()
            .map(|(node, pair)| {
                (turn * source_rest[node].w_axis.truncate() * scale).distance(target_rest[pair].w_axis.truncate())
            })
            .sum()
    };
    let top = paired().min_by_key(|&(node, _)| std::cmp::Reverse(source.subtree(node).len()));
    let explains = |turn: &Quat| {
        let top_agrees = top.is_some_and(|(node, pair)| {
            angle_between(*turn * rotation(&source_rest[node]), rotation(&target_rest[pair])) < 0.6
        });
        top_agrees && misplacement(*turn) < 0.5 * misplacement(Quat::IDENTITY)
    };
    let above = |skeleton: &Skeleton, rest: &[Mat4], node: usize| {
        skeleton.parent(node).map_or(Quat::IDENTITY, |parent| rotation(&rest[parent]))
    };
    let wrappers =
        top.map(|(node, pair)| above(target, target_rest, pair) * above(source, source_rest, node).inverse());
    let turn = wrappers
        .into_iter()
        .chain([FRAC_PI_2, -FRAC_PI_2].map(Quat::from_rotation_x))
        .find(explains)
        .unwrap_or(Quat::IDENTITY);
    Mat4::from_scale_rotation_translation(Vec3::splat(scale), turn, Vec3::ZERO)
}

/// The same motion with its scales' signs as the model rests with them, where a half turn makes up for that.
pub fn with_rest_signs(clip: Clip, skeleton: &Skeleton) -> Clip {
    let respelling = |node: usize| {
        let first = clip.track(Channel::new(node, Property::Scale))?.sample(0.0).truncate();
        clip.track(Channel::new(node, Property::Rotation))?;
        let flips = first.signum() * skeleton.nodes()[node].rest.scale.signum();
        Some((half_turn(flips)?, flips.extend(0.0)))
    };
    if clip.tracks().all(|track| respelling(track.channel.node()).is_none()) {
        return clip;
    }
    clip.with_tracks(clip.tracks().map(|track| match (track.channel.property, respelling(track.channel.node())) {
        (Property::Rotation, Some((turn, _))) => track.mapped(|value| (Quat::from_vec4(value) * turn).into()),
        (Property::Scale, Some((_, flips))) => track.mapped(|value| value * flips),
        _ => track,
    }))
}
