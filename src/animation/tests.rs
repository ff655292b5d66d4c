use fearless_simd::{Level, prelude::*};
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

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn every_instruction_set_gives_the_scalar_palettes(
        under in strategies::clip(EVERY_KIND),
        over in strategies::clip(EVERY_KIND),
        weight in 0.0..1.0_f32,
        time in 0.0..4.0_f64,
    ) {
        let (skeleton, clips) = (strategies::chain(), [under, over].map(std::sync::Arc::new));
        let inverse_bind = Mat4::from_rotation_y(1.0) * Mat4::from_translation(Vec3::NEG_ONE);
        let bindings: Vec<Binding> = (0..NODES).rev().map(|node| Binding { node, inverse_bind: to_skin_matrix(&inverse_bind) }).collect();
        let rig = Rig { skeleton: &skeleton, clips: &clips, bindings: &bindings };
        let mut layers = [0, 1].map(|clip| Layer::playing(Play::looped(clip, 2.0)));
        layers[1].weight = weight;
        let scalar = |time: f32, placement: Mat4| {
            let mix = |(a, b): (Transform, Transform)| Transform {
                translation: a.translation.lerp(b.translation, weight),
                rotation: a.rotation.lerp(b.rotation, weight),
                scale: a.scale.lerp(b.scale, weight),
            };
            let both = clips[0].with_tracks(clips[0].tracks().chain(clips[1].tracks()));
            let locals: Vec<Transform> = clips[0].locals(&skeleton, time).into_iter().zip(both.locals(&skeleton, time)).map(mix).collect();
            skeleton.world(placement, &locals)
        };

        for level in levels() {
            let mut evaluator = Evaluator::with_level(&rig, level);
            evaluator.plan(&rig, &layers, time);
            // The second group takes the path that skips constant channels, and leaves a lane empty.
            for count in [evaluator.lanes(), evaluator.lanes() - 1] {
                let phases: Vec<f64> = (0..count).map(|lane| (lane * count) as f64 * 0.037).collect();
                let placement = |lane: usize| Mat4::from_translation(Vec3::X * lane as f32);
                let mut palettes = vec![SkinMatrix::default(); count * NODES];
                evaluator.mix(&rig, &layers, &phases);
                evaluator.place(&rig, &(0..count).map(|lane| to_skin_matrix(&placement(lane))).collect::<Vec<_>>(), &[]);
                evaluator.skin(&rig, &mut palettes);
                for (lane, palette) in palettes.chunks(NODES).enumerate() {
                    let world = scalar(((time + phases[lane]) % 2.0) as f32, placement(lane));
                    for (binding, found) in bindings.iter().zip(palette) {
                        prop_assert!(to_mat4(found).abs_diff_eq(world[binding.node] * inverse_bind, 5e-4), "{level:?}, lane {lane}");
                    }
                }
            }
        }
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
    let clips = [0.0, 1.0]
        .map(|x| Clip::new("", 1.0, [translation(Interpolation::Step, &[(0.0, x)])]))
        .map(std::sync::Arc::new);
    for fades in [Fades::Pose, Fades::PerBone] {
        let (mut layer, mut showing) = (Layer::new(true), Vec::new());
        layer.fades = fades;
        (0..10_000)
            .for_each(|cue| layer.cue(Play { at: cue as f64, fade: 0.5, ..Play::looped(cue % 2, 1.0) }, false, &clips));
        layer.showing(9_999.25, &mut showing);
        assert_eq!(showing[showing.len() - 2..], [9_998, 9_999]);
        assert!(showing.len() <= 3, "{showing:?}");
    }
}
