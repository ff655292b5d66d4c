use std::sync::Arc;

use fearless_simd::Level;
#[cfg(target_arch = "x86_64")]
use fearless_simd::Simd;
use glam::{Mat4, Quat, Vec3, Vec4};
use proptest::prelude::*;

use super::*;
use crate::testing::strategies::{self, EVERY_KIND, NODES};
use crate::testing::{assert_near, seeded, translation};

/// Every instruction set that this processor has, so that each lane width is tested.
fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let narrower =
        [best.as_sse2().map(Simd::level), best.as_sse4_2().map(Simd::level), best.as_avx2().map(Simd::level)];
    #[cfg(not(target_arch = "x86_64"))]
    let narrower = [None];
    narrower.into_iter().flatten().chain([best]).collect()
}

fn tree(parents: &[prop::sample::Index]) -> Skeleton {
    let rest = Transform { translation: Vec3::Y, rotation: Quat::from_rotation_x(0.3), scale: Vec3::ONE };
    let node =
        |(index, parent): (usize, &prop::sample::Index)| Node::new("", parent.index(index + 1).checked_sub(1), rest);
    Skeleton::new(parents.iter().enumerate().map(node).collect()).unwrap()
}

#[derive(Clone, Debug)]
struct RandomLayer {
    weight: f32,
    /// Additive, per-bone and masked.
    switches: [bool; 3],
    /// The clip, the start and the fade.
    plays: Vec<(Option<usize>, f64, f64)>,
}

fn layer() -> impl Strategy<Value = RandomLayer> {
    let play = (prop::option::weighted(0.85, 0..3_usize), 0.0..2.0, prop_oneof![Just(0.0), 0.1..4.0]);
    let switches = prop::array::uniform3(prop::bool::weighted(0.3));
    (prop_oneof![Just(1.0), 0.0..1.0_f32], switches, prop::collection::vec(play, 0..6))
        .prop_map(|(weight, switches, plays)| RandomLayer { weight, switches, plays })
}

impl RandomLayer {
    fn build(mut self, is_first: bool, skeleton: &Skeleton, clips: &[Arc<Clip>]) -> Layer {
        let ([additive, is_per_bone, is_masked], mut layer) = (self.switches, Layer::new(is_first));
        (layer.weight, layer.additive, layer.fades) =
            (self.weight, additive, if is_per_bone { Fades::PerBone } else { Fades::Pose });
        layer.set_mask(skeleton, &[0][..usize::from(is_masked)], &[], &[skeleton.len() / 2][..usize::from(is_masked)]);
        self.plays.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (clip, at, fade) in self.plays {
            let source = clip.map_or(Source::Stop, Source::Clip);
            layer.cue(Play { source, at, fade, ..Play::looped(0, 2.0) }, false, &Rig::new(skeleton, clips));
        }
        layer
    }
}

/// One channel through every play that has started, as docs/blending.md defines it.
fn scalar_mix(rig: &Rig, layers: &[Layer], time: f64, channel: Channel) -> Vec4 {
    let mix = |from: Vec4, to: Vec4, weight: f32, by_slerp: bool| match channel.is_rotation() {
        true if by_slerp => quat(from).slerp(quat(to), weight).into(),
        true => quat(from).lerp(quat(to), weight).into(),
        false => from.lerp(to, weight),
    };
    let through = |below: Vec4, layer: &Layer| {
        let (is_per_bone, mut pose, mut is_driven) = (layer.fades == Fades::PerBone, below, false);
        for play in layer.started(time) {
            let track = play.source.clip().and_then(|clip| rig.clips[clip].track(channel));
            let target = track.as_ref().map_or(below, |track| {
                let (value, zero) = (track.sample(play.timing.clip_time(time - play.at) as f32), track.sample(0.0));
                match (layer.additive, channel.is_rotation()) {
                    (true, true) => (quat(below) * quat(zero).inverse() * quat(value)).into(),
                    (true, false) => below + value - zero,
                    _ => value,
                }
            });
            let weight = match (is_per_bone && !play.is_stop(), track.is_some()) {
                (true, false) => 0.0,
                (true, true) if !is_driven => 1.0,
                _ => play.weight(time),
            };
            (pose, is_driven) = (mix(pose, target, weight, is_per_bone), is_driven || track.is_some());
        }
        mix(below, pose, layer.weight, false)
    };
    layers.iter().filter(|layer| layer.moves(channel.node())).fold(rig.skeleton.rest_value(channel), through)
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn every_instruction_set_gives_the_scalar_palettes(
        parents in prop::collection::vec(any::<prop::sample::Index>(), 1..NODES * 6),
        clips in prop::array::uniform3(strategies::clip(EVERY_KIND)),
        layers in prop::collection::vec(layer(), 1..4),
        time in 0.0..4.0_f64,
    ) {
        let skeleton = tree(&parents);
        // Over all the lanes and groups, and not only the first few nodes.
        let spread = |(offset, clip): (usize, &Clip)| {
            let copies = (offset..skeleton.len()).step_by(3).flat_map(|shift| clip.tracks().map(move |track| (shift, track)));
            let moved = |(shift, track): (usize, Track<'_>)| {
                let node = (track.channel.node() + shift) % (skeleton.len() + 1);
                Track::new(Channel::new(node, track.channel.property), track.interpolation, track.times.to_vec(), track.values.to_vec())
            };
            Arc::new(clip.with_tracks(copies.map(moved)))
        };
        let clips: Vec<Arc<Clip>> = clips.iter().enumerate().map(spread).collect();
        let layers: Vec<Layer> = layers.into_iter().enumerate().map(|(index, layer)| layer.build(index == 0, &skeleton, &clips)).collect();
        let rig = Rig::new(&skeleton, &clips);
        let (inverse_bind, placement) = (Mat4::from_rotation_y(1.0) * Mat4::from_translation(Vec3::NEG_ONE), Mat4::from_rotation_x(0.5));
        let bindings = (1..skeleton.len()).rev().chain((0..skeleton.len()).step_by(2)).map(|node| Binding { node, inverse_bind: to_skin_matrix(&inverse_bind) });
        let bindings = Bindings::new(&skeleton, bindings.collect());

        for level in levels() {
            let (mut evaluator, mut world) = (Evaluator::with_level(level), World::default());
            let mut palette = vec![SkinMatrix::default(); bindings.len()];
            evaluator.mix(&rig, &layers, time);
            evaluator.place(&skeleton, &to_skin_matrix(&placement), &[], &mut world);
            evaluator.skin(&world, &bindings, &mut palette);
            let locals: Vec<Transform> = (0..=skeleton.len()).map(|node| evaluator.local(&skeleton, node)).collect();
            for (node, property) in (0..=skeleton.len()).flat_map(|node| Property::TRANSFORM.map(|property| (node, property))) {
                let (found, expected) = (locals[node].value(property), scalar_mix(&rig, &layers, time, Channel::new(node, property)));
                let is_near = |expected: Vec4| found.abs_diff_eq(expected, 3e-4);
                prop_assert!(is_near(expected) || (property == Property::Rotation && is_near(-expected)), "{level:?}, {node} {property:?}: {found} for {expected}");
            }
            let scalar = skeleton.world(placement * locals[skeleton.whole_model()].matrix(), &locals);
            for (binding, found) in bindings.iter().zip(&palette) {
                let expected = scalar[binding.node] * inverse_bind;
                let size = expected.to_cols_array().into_iter().map(f32::abs).fold(1.0, f32::max);
                prop_assert!(to_mat4(found).abs_diff_eq(expected, 1e-4 * size), "{level:?}, node {}", binding.node);
            }
        }
    }

    #[test]
    fn eight_abreast_have_the_scalar_palettes_on_every_instruction_set(
        clips in prop::array::uniform3(strategies::clip(&[Interpolation::Step, Interpolation::Linear])),
        blend in prop::collection::vec(0..3_usize, 0..4),
        times in prop::array::uniform8(0.0..4.0_f64),
    ) {
        let (skeleton, clips) = (strategies::chain(), clips.map(Arc::new));
        let rig = Rig::new(&skeleton, &clips);
        let layer = |(below, &clip): (usize, &usize)| {
            let layer = RandomLayer { weight: 1.0 / (below + 1) as f32, switches: [false; 3], plays: vec![(Some(clip), 0.0, 0.0)] };
            layer.build(true, &skeleton, &clips)
        };
        let layers: Vec<Layer> = blend.iter().enumerate().map(layer).collect();
        let inverse_bind = Mat4::from_rotation_y(1.0) * Mat4::from_translation(Vec3::NEG_ONE);
        let bindings: Vec<Binding> = (0..NODES).rev().map(|node| Binding { node, inverse_bind: to_skin_matrix(&inverse_bind) }).collect();
        let placement = |lane: usize| Mat4::from_translation(Vec3::X * lane as f32);
        let members = abreast::Members { times, placements: std::array::from_fn(|lane| to_skin_matrix(&placement(lane))) };
        let abreast = abreast::Abreast::new(&rig, &blend).unwrap();
        for level in levels() {
            // One lane stays empty.
            let mut palettes = vec![SkinMatrix::default(); 7 * NODES];
            let mut rank = abreast::Rank::default();
            abreast.prepare(&mut rank);
            abreast.pose(level, &mut rank, (&skeleton, &bindings), &members, &mut palettes);
            for (lane, palette) in palettes.chunks(NODES).enumerate() {
                let local = |node: usize| {
                    let [translation, rotation, scale] = Property::TRANSFORM.map(|property| scalar_mix(&rig, &layers, times[lane], Channel::new(node, property)));
                    Transform { translation: translation.truncate(), rotation: quat(rotation), scale: scale.truncate() }
                };
                let world = skeleton.world(placement(lane), &(0..NODES).map(local).collect::<Vec<_>>());
                for (binding, found) in bindings.iter().zip(palette) {
                    prop_assert!(to_mat4(found).abs_diff_eq(world[binding.node] * inverse_bind, 5e-4), "{level:?}, lane {lane}");
                }
            }
        }
    }

    #[test]
    fn forgetting_changes_no_later_pose(clips in prop::array::uniform3(strategies::clip(EVERY_KIND)), layer in layer(), now in 0.0..3.0_f64) {
        let (skeleton, clips) = (strategies::chain(), clips.map(Arc::new));
        let (rig, mut layers) = (Rig::new(&skeleton, &clips), [layer.build(true, &skeleton, &clips)]);
        let later_poses = |layers: &[Layer]| {
            [0.0, 0.3, 1.0].map(|later| Evaluator::with(|evaluator| {
                evaluator.mix(&rig, layers, now + later);
                (0..NODES).map(|node| evaluator.local(&skeleton, node)).collect::<Vec<_>>()
            }))
        };
        let before = later_poses(&layers);
        layers[0].forget_before(now, &mut Vec::new());
        prop_assert_eq!(later_poses(&layers), before);
    }

    #[test]
    fn a_matrix_comes_apart_and_together_again(numbers in prop::array::uniform10(-2.0..2.0_f32), flattened in 0..5_usize) {
        let mut scale = Vec3::from_slice(&numbers);
        (flattened < 3).then(|| scale[flattened] = 0.0);
        let matrix = Mat4::from_scale_rotation_translation(scale, quat(Vec4::from_slice(&numbers[3..])), Vec3::from_slice(&numbers[7..]));
        prop_assert!(Transform::from_matrix(matrix).matrix().abs_diff_eq(matrix, 1e-4));
    }
}

#[test]
fn a_track_holds_its_ends_and_jumps_at_a_repeated_time() {
    let track = translation(Interpolation::Linear, &[(1.0, 10.0), (2.0, 20.0), (2.0, 50.0), (4.0, 60.0)]);
    assert_eq!([0.0, 1.5, 2.0, 3.0, 9.0].map(|time| track.sample(time).x), [10.0, 15.0, 50.0, 55.0, 60.0]);
}

#[test]
fn rotation_keys_of_opposite_sign_take_the_short_way_at_an_even_pace() {
    let keys = vec![Quat::IDENTITY.into(), Vec4::from(-Quat::from_rotation_z(160_f32.to_radians()))];
    let track = Track::new(Channel::new(0, Property::Rotation), Interpolation::Linear, &[0.0, 1.0], keys);
    assert_near(quat(track.sample(0.375)) * Vec3::X, [0.5, 0.75_f32.sqrt(), 0.0]);
}

#[test]
fn a_constant_channel_is_stored_once() {
    assert_eq!(
        Clip::new("", 2.0, [translation(Interpolation::Linear, &[(0.0, 7.0), (1.0, 7.0), (2.0, 7.0)])])
            .tracks()
            .map(|track| track.times.len())
            .sum::<usize>(),
        1
    );
}

#[test]
fn nodes_are_sorted_parents_first_and_a_cycle_is_refused() {
    let nodes = |parents: &[Option<usize>]| {
        parents
            .iter()
            .enumerate()
            .map(|(index, &parent)| Node::new(index.to_string(), parent, Transform::IDENTITY))
            .collect()
    };
    let skeleton = Skeleton::new(nodes(&[Some(2), None, Some(1), Some(1)])).unwrap();
    assert_eq!(skeleton.names().collect::<Vec<_>>(), ["1", "2", "0", "3"]);
    assert_eq!((skeleton.subtree(1), skeleton.children(0).collect::<Vec<_>>()), (1..3, vec![1, 3]));
    assert_eq!(Skeleton::new(nodes(&[Some(1), Some(1)])).unwrap_err(), SkeletonError::Cycle(1));
}

#[test]
fn ten_thousand_finished_fades_leave_two_plays_to_mix() {
    let clips = [0.0, 1.0].map(|x| Clip::new("", 1.0, [translation(Interpolation::Step, &[(0.0, x)])])).map(Arc::new);
    for fades in [Fades::Pose, Fades::PerBone] {
        let (mut layer, mut showing) = (Layer::new(true), Vec::new());
        layer.fades = fades;
        (0..10_000).for_each(|cue| {
            _ = layer.cue(
                Play { at: cue as f64, fade: 0.5, ..Play::looped(cue % 2, 1.0) },
                false,
                &Rig::new(&strategies::chain(), &clips),
            )
        });
        layer.showing(9_999.25, &mut showing);
        assert_eq!(showing[showing.len() - 2..], [9_998, 9_999]);
        assert!(showing.len() <= 3, "{showing:?}");
    }
}

#[test]
fn a_far_camera_does_not_turn_travel_into_sway() {
    let node = |parent, translation| Node::new("", parent, Transform { translation, ..Transform::IDENTITY });
    let body = [None, Some(0), Some(1)].map(|parent| node(parent, Vec3::Y));
    let skeleton = Skeleton::new(body.into_iter().chain([node(None, Vec3::splat(30.0))]).collect()).unwrap();
    let travels = |distance: f32| {
        let clip = Clip::new("", 1.0, [translation(Interpolation::Linear, &[(0.0, 0.0), (1.0, distance)])]);
        root_motion::Carrier::find_both(&skeleton, &clip)[0].is_some()
    };
    // The body is 2 m tall, so travel starts at 0.3 m.
    assert_eq!([0.2, 1.0].map(travels), [false, true]);
}
