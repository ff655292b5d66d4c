use glam::{Quat, Vec3, Vec4};
use proptest::prelude::*;

use super::*;
use crate::animation::root_motion::Ground;
use crate::animation::{Channel, Clip, Interpolation, Node, Property, Skeleton, Track, Transform, quat};
use crate::authoring::standing::Body;
use crate::model::Figure;
use crate::testing::strategies::{self, EVERY_KIND};
use crate::testing::{assert_near, seeded};

fn is_alike(track: &Track, a: Vec4, b: Vec4, tolerance: f32) -> bool {
    a.abs_diff_eq(b, tolerance) || (track.channel.is_rotation() && a.abs_diff_eq(-b, tolerance))
}

/// A trunk with two arms of two bones, symmetric about X = 0, whose bones have these axes. The face has morph targets.
fn winged(axes: [Quat; 5], names: [&str; 4]) -> Figure {
    let places =
        [[0.0, 1.0, 0.0], [0.3, 1.4, 0.1], [0.8, 1.2, 0.0], [-0.3, 1.4, 0.1], [-0.8, 1.2, 0.0]].map(Vec3::from);
    let node = |(index, name): (usize, &str)| {
        let parent = [None, Some(0), Some(1), Some(0), Some(3)][index];
        let (origin, turn) =
            parent.map_or((Vec3::ZERO, Quat::IDENTITY), |parent| (places[parent], axes[parent].inverse()));
        Node::new(
            name,
            parent,
            Transform { translation: turn * (places[index] - origin), rotation: turn * axes[index], scale: Vec3::ONE },
        )
    };
    let mut nodes: Vec<Node> = ["Trunk"].into_iter().chain(names).enumerate().map(node).collect();
    nodes[0].morph_names = ["blinkLeft", "jaw", "a", "b", "blinkRight"].map(String::from).into();
    nodes[0].morph_weights = vec![0.0; 5];
    Figure::bare(Skeleton::new(nodes).unwrap())
}

fn mirror_of(figure: &Figure) -> Mirror {
    Mirror::new(figure, &Body::new(figure, &[], None)).unwrap()
}

const NAMINGS: [[&str; 4]; 4] = [
    ["arm.L", "hand.L", "arm.R", "hand.R"],
    ["b_LeftWing_09", "b_LeftTip_010", "b_RightWing_06", "b_RightTip_07"],
    ["左腕", "左ひじ", "右腕", "右ひじ"],
    ["one", "two", "three", "four"],
];

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_cut_and_a_change_of_speed_keep_every_curve(
        clip in strategies::clip(EVERY_KIND),
        (from, length) in (0.0..1.0_f32, 0.1..1.0_f32),
        speed in prop_oneof![0.25..3.0_f32, -3.0..-0.25_f32],
    ) {
        let edited = at_speed(&trimmed(&clip, from, from + length), speed);
        prop_assert!((edited.duration - length / speed.abs()).abs() < 1e-5);
        for (track, share) in clip.tracks().flat_map(|track| [0.013, 0.37, 0.61, 0.987].map(|share| (track.clone(), share))) {
            let found = edited.track(track.channel).unwrap().sample(share * edited.duration);
            let expected = track.sample(from + length * if speed < 0.0 { 1.0 - share } else { share });
            prop_assert!(is_alike(&track, found, expected, 2e-3), "{found} {expected} {track:?}");
        }
    }

    #[test]
    fn a_mirror_reflects_the_pose_whatever_the_axes_and_twice_gives_the_clip_back(
        clip in strategies::clip(EVERY_KIND),
        axes in prop::array::uniform5(prop::array::uniform4(-1.0..1.0_f32)),
        names in prop::sample::select(&NAMINGS[..]),
        time in 0.0..2.0_f32,
    ) {
        let figure = winged(axes.map(|axis| quat(axis.into())), names);
        let (skeleton, mirror) = (&figure.skeleton, mirror_of(&figure));
        let clip = clip.with_tracks(clip.tracks().filter(|track| track.channel.property != Property::Scale));
        let mirrored = mirror.apply(skeleton, &clip);
        let (before, after, rest) = (clip.world(skeleton, time), mirrored.world(skeleton, time), skeleton.rest_world());
        // A point of the skin, off every axis.
        let (flip, on_the_skin) = (Vec3::new(-1.0, 1.0, 1.0), Vec3::new(0.5, 1.1, 0.3));
        for (node, partner) in [0, 3, 4, 1, 2].into_iter().enumerate() {
            let found = (after[node] * rest[node].inverse()).transform_point3(on_the_skin * flip);
            let expected = (before[partner] * rest[partner].inverse()).transform_point3(on_the_skin) * flip;
            prop_assert!(found.abs_diff_eq(expected, 1e-3), "{found} {expected}");
        }
        let twice = mirror.apply(skeleton, &mirrored);
        prop_assert_eq!(twice.tracks().len(), clip.tracks().len());
        for (old, new) in clip.tracks().zip(twice.tracks()) {
            prop_assert!(old.times == new.times && is_alike(&old, old.sample(time), new.sample(time), 1e-4));
        }
    }

    #[test]
    fn a_closed_loop_keeps_its_first_pose_and_ends_in_it_at_its_velocity(clip in strategies::clip(&[Interpolation::Linear, Interpolation::Cubic])) {
        // The first node's translation would be travel.
        let is_smooth = |track: &Track| track.times.is_sorted_by(|a, b| a < b) && track.channel.property != Property::Translation;
        let clip = clip.with_tracks(clip.tracks().filter(is_smooth));
        let closed = closed(&strategies::chain(), &clip, Ground::YUp);
        for (old, new) in clip.tracks().zip(closed.tracks()) {
            let [start, soon, nearly, end] = [0.0, 0.01, 1.99, 2.0].map(|time| new.sample(time));
            prop_assert!(is_alike(&old, start, old.sample(0.0), 1e-5) && is_alike(&old, start, end, 1e-4));
            let change = |from: Vec4, to: Vec4| if old.channel.is_rotation() { (quat(from).inverse() * quat(to)).into() } else { to - from };
            prop_assert!(is_alike(&old, change(start, soon), change(nearly, end), 1e-3));
        }
    }
}

#[test]
fn left_and_right_morph_targets_swap_and_a_rig_with_no_sides_is_refused() {
    let figure = winged([Quat::IDENTITY; 5], NAMINGS[0]);
    let weights = vec![Vec4::ZERO, Vec4::new(1.0, 0.5, 0.0, 0.0)];
    let clip = Clip::new(
        "",
        1.0,
        [Track::new(Channel::new(0, Property::Weights(0)), Interpolation::Linear, vec![0.0, 1.0], weights)],
    );
    let mirrored = mirror_of(&figure).apply(&figure.skeleton, &clip);
    let at = |group| mirrored.track(Channel::new(0, Property::Weights(group))).unwrap().sample(0.5);
    assert_eq!([at(0), at(1)], [Vec4::Y * 0.25, Vec4::X * 0.5]);

    let chain = Figure::bare(strategies::chain());
    assert!(Mirror::new(&chain, &Body::new(&chain, &[], None)).is_none());
}

#[test]
fn travel_is_taken_out_kept_by_a_closed_loop_or_moved_to_the_root() {
    let at = |x, y| Transform { translation: Vec3::new(x, y, 0.0), ..Transform::IDENTITY };
    let nodes = [
        ("Root", None, at(0.0, 0.0)),
        ("Hips", Some(0), at(0.0, 1.0)),
        ("Head", Some(1), at(0.1, 0.8)),
        ("Target", Some(0), at(0.2, 0.0)),
    ];
    let figure =
        Figure::bare(Skeleton::new(nodes.map(|(name, parent, rest)| Node::new(name, parent, rest)).into()).unwrap());
    let track = |node, property, values: [Vec4; 2]| {
        Track::new(Channel::new(node, property), Interpolation::Linear, vec![0.0, 1.0], values.into())
    };
    let tracks = [
        track(1, Property::Translation, [Vec4::Y, Vec4::new(0.0, 0.8, 2.0, 0.0)]),
        track(1, Property::Rotation, [Quat::IDENTITY, Quat::from_rotation_y(1.0)].map(Vec4::from)),
        track(3, Property::Translation, [Vec4::X * 0.2, Vec4::new(0.2, 0.0, 2.5, 0.0)]),
    ];
    let (skeleton, clip) = (&figure.skeleton, Clip::new("", 1.0, tracks));
    let place = |clip: &Clip, node: usize, time: f32| clip.world(skeleton, time)[node].w_axis.truncate();

    let still = in_place(skeleton, &clip, Ground::YUp);
    assert_near(place(&still, 1, 0.5), [0.0, 0.9, 0.0]);
    assert_near(place(&still, 3, 1.0), [0.2, 0.0, 0.5]);

    assert_near(place(&closed(skeleton, &clip, Ground::YUp), 1, 1.0), [0.0, 1.0, 2.0]);

    let rooted = on_the_root_bone(&figure, &clip, Ground::YUp);
    assert_near(place(&rooted, 0, 0.5), [0.0, 0.0, 1.0]);
    let [root, hips] = [0, 1].map(|node| rooted.locals(skeleton, 1.0)[node].rotation);
    assert!(root.abs_diff_eq(Quat::from_rotation_y(1.0), 1e-4) && hips.abs_diff_eq(Quat::IDENTITY, 1e-4));
    (1..4).for_each(|node| assert_near(place(&rooted, node, 0.5), place(&clip, node, 0.5).into()));
}
