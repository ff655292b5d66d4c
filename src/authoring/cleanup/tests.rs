use std::f32::consts::TAU;

use glam::{Mat4, Quat, Vec3, Vec4};
use proptest::prelude::*;

use super::*;
use crate::animation::root_motion::Ground;
use crate::animation::{Channel, Clip, Interpolation, Property, Skeleton, Track, even_times};
use crate::authoring::branches::{PLACED, position};
use crate::authoring::edit::{moved, swaying_in_place};
use crate::authoring::gait::Feet;
use crate::authoring::standing::Body;
use crate::library::Model;
use crate::testing::beast::Beast;
use crate::testing::walking::{SPEED, travelling, walk};
use crate::testing::{assert_near, seeded, strategies, translation};

fn place(skeleton: &Skeleton, clip: &Clip, node: usize, time: f32) -> Vec3 {
    position(clip.world(skeleton, time)[node])
}

fn curve(rate: f32, seconds: f32, value: impl Fn(f32) -> f32) -> Clip {
    let keys: Vec<(f32, f32)> = even_times(seconds, rate).into_iter().map(|time| (time, value(time))).collect();
    let turning = vec![Vec4::W, Quat::from_rotation_x(1.0).into()];
    let open_ended =
        Track::new(Channel::new(1, Property::Rotation), Interpolation::Linear, vec![0.0, seconds], turning);
    Clip::new("", seconds, [translation(Interpolation::Linear, &keys), open_ended])
}

#[test]
fn smoothing_halves_its_cut_off_with_no_lag_and_keeps_a_parabola_to_its_ends() {
    for rate in [30.0, 120.0] {
        let smooth = |value: &dyn Fn(f32) -> f32| smoothed(&strategies::chain(), &curve(rate, 4.0, value), 6.0);
        let at = |clip: &Clip, time: f32| clip.tracks().next().unwrap().sample(time).x;
        for (hertz, gain) in [(1.0, 1.0), (6.0, 0.5), (15.0, 0.0)] {
            let clip = smooth(&|time| 0.01 * (TAU * hertz * time).cos());
            assert!((at(&clip, 2.0) / 0.01 - gain).abs() < 0.045, "{hertz} Hz at {rate}");
            assert!((at(&clip, 2.1) - at(&clip, 1.9)).abs() < 1e-5);
        }
        let fall = smooth(&|time| time * time);
        assert!([0.0, 4.0].iter().all(|&time| (at(&fall, time) - time * time).abs() < 1e-3));
    }
}

#[test]
fn a_spike_amid_jitter_leaves_no_trace() {
    let shaky = curve(30.0, 4.0, |time| time + 0.05 * (TAU * 15.0 * time).cos() + f32::from(time == 2.0));
    let clip = smoothed(&strategies::chain(), &shaky, 6.0);
    assert!((clip.tracks().next().unwrap().sample(2.0).x - 2.0).abs() < 0.01);
}

#[test]
fn a_smoothed_loop_still_closes() {
    let model = Model::built_in().unwrap();
    let (skeleton, run) = (&model.figure.skeleton, model.find_clip("Run", None).unwrap());
    let (clip, foot) = (smoothed(skeleton, run.clip(), 3.0), model.feet().unwrap().ankles[0]);
    assert!(place(skeleton, &clip, foot, 0.0).distance(place(skeleton, &clip, foot, clip.duration)) < 0.004);
}

#[test]
fn a_clip_is_turned_to_the_front_and_set_on_the_floor_and_a_backward_one_stays_backward() {
    let model = Model::built_in().unwrap();
    let walker @ Walker { skeleton, feet, .. } = model.walker().unwrap();
    let askew = Mat4::from_rotation_translation(Quat::from_rotation_y(2.0), Vec3::new(3.0, 0.2, -1.0));
    for way in [1.0, -1.0] {
        let straight = walk(&model, 3.0, |time| way * time, travelling(way * SPEED));
        let raw = walk(&model, 3.0, |time| way * time, |time| askew * travelling(way * SPEED)(time));
        let clip = on_the_floor(walker, &facing_forward(skeleton, Some(walker), &raw, Ground::YUp));
        for time in [0.0, 2.5] {
            let [found, expected] = [&clip, &straight].map(|clip| place(skeleton, clip, feet.ankles[0], time));
            assert!(found.distance(expected) < 0.03 && (found.y - expected.y).abs() < 0.005, "{found} {expected}");
        }
    }
}

#[test]
fn locked_feet_stand_still_with_whole_bones_calm_knees_and_a_body_that_hardly_moves() {
    let model = Model::built_in().unwrap();
    let walker @ Walker { skeleton, feet, plan, .. } = model.walker().unwrap();
    let lap = model.clip_duration("Walk").unwrap();
    for speed in [0.85 * SPEED, 1.15 * SPEED] {
        let raw = walk(&model, 3.0, |time| time, travelling(speed));
        let clip = with_locked_feet(walker, &raw, Level::Own).clip;
        let (ankle, knee, hip) = (feet.ankles[0], plan.legs[0].bones[1], plan.legs[0].bones[0]);
        // At its true speed the foot only rolls.
        let right = walk(&model, 3.0, |time| time, travelling(SPEED));
        let moves = |clip: &Clip| place(skeleton, clip, ankle, 1.15 * lap) - place(skeleton, clip, ankle, 1.35 * lap);
        let [before, after] = [&raw, &clip].map(|clip| moves(clip).distance(moves(&right)));
        assert!(before > 0.03 && after < 0.004, "{before} {after}");
        assert!(walker.slide(&clip, &walker.gait(&clip)) < 0.01);

        let times = even_times(clip.duration, 30.0);
        let jolt = |clip: &Clip| {
            let bend = |&time: &f32| {
                let [hip, knee, ankle] = [hip, knee, ankle].map(|node| place(skeleton, clip, node, time));
                (knee - hip).angle_between(ankle - knee)
            };
            Vec::from_iter(times.iter().map(bend))
                .windows(3)
                .map(|bends| (bends[0] + bends[2] - 2.0 * bends[1]).abs())
                .fold(0.0, f32::max)
        };
        assert!(jolt(&clip) < 1.5 * jolt(&raw), "{} {}", jolt(&raw), jolt(&clip));
        for &time in &times {
            let [old, new] = [&raw, &clip].map(|clip| [hip, knee, ankle].map(|node| place(skeleton, clip, node, time)));
            assert!((old[0] - new[0]).abs().cmplt(Vec3::new(1e-4, 0.04, 1e-4)).all(), "{}", old[0] - new[0]);
            assert!(
                (0..2).all(|bone| (old[bone].distance(old[bone + 1]) - new[bone].distance(new[bone + 1])).abs() < 1e-4)
            );
        }
    }
}

#[test]
fn a_locked_loop_closes_and_keeps_its_feet_in_place() {
    let model = Model::built_in().unwrap();
    let walker @ Walker { skeleton, feet, .. } = model.walker().unwrap();
    let locked = with_locked_feet(walker, &walk(&model, 1.0, |time| time, travelling(1.1 * SPEED)), Level::Floor).clip;
    let clip = swaying_in_place(skeleton, &locked, Ground::YUp).unwrap();
    feet.ankles.iter().for_each(|&foot| {
        assert_near(place(skeleton, &clip, foot, clip.duration), place(skeleton, &clip, foot, 0.0).into())
    });
    let gait = walker.gait(&clip);
    assert!((gait.glide.z - 1.1 * SPEED).abs() < 0.03 && walker.slide(&clip, &gait) < 0.012, "{}", gait.glide);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn any_creature_s_feet_are_locked(legs in 2..=8_usize, bones in 2..=3_usize, has_loose_feet: bool, error in 1.08..1.2_f32) {
        let beast = Beast { legs, bones, has_loose_feet, ..Beast::DOG };
        let (figure, gait) = (beast.figure(), beast.gait("Walk", 1.0, 0.8));
        let body = Body::new(&figure, &[&gait], None);
        let feet = Feet::of(&body);
        let walker = Walker::of(&figure.skeleton, &body, feet.as_ref()).unwrap();
        let raw = moved(&figure.skeleton, &gait, &[0], PLACED, travelling(0.8 * error));
        let (clip, foot) = (with_locked_feet(walker, &raw, Level::Own).clip, figure.find_node(&beast.foot(0)).unwrap());
        let [before, after] = [&raw, &clip].map(|clip| place(&figure.skeleton, clip, foot, 0.2).distance(place(&figure.skeleton, clip, foot, 0.6)));
        prop_assert!(before > 0.02 && after < 0.01, "{before} {after}");
    }
}

#[test]
fn the_best_loop_is_whole_strides_of_the_steady_part() {
    let model = Model::built_in().unwrap();
    let (walker, lap) = (model.walker(), model.clip_duration("Walk").unwrap());
    let pace = |time: f32| if time < 3.0 { time * time / 6.0 } else { time - 1.5 };
    let clip = walk(&model, 7.0, pace, |time| travelling(SPEED)(pace(time)));
    let loops = best_loops(&model.figure.skeleton, walker, &clip, Ground::YUp, 3);
    let Loop { span: [from, to], strides, gap } = loops[0];
    assert!(from > 2.7 && strides > 0 && (to - from - lap * strides as f32).abs() < 0.02 && gap < 0.01, "{loops:?}");

    let one_stride = model.find_clip("Walk", None).unwrap();
    assert_eq!(best_loops(&model.figure.skeleton, walker, one_stride.clip(), Ground::YUp, 3)[0].span, [0.0, lap]);
}

#[test]
fn with_no_strides_it_is_a_stretch_that_moves_and_repeats() {
    let clip = curve(120.0, 9.0, |time| 0.2 * (TAU * (time - 4.0).max(0.0) / 1.725).sin());
    let clip = clip.with_tracks(clip.tracks().take(1));
    let [from, to] = best_loops(&strategies::chain(), None, &clip, Ground::YUp, 1)[0].span;
    assert!(from >= 4.0 && [1.725, 3.45].iter().any(|period| (to - from - period).abs() < 0.005), "{from} {to}");
}

#[test]
fn a_t_pose_at_the_start_is_no_footfall_and_is_smoothed_away() {
    let model = Model::built_in().unwrap();
    let walker @ Walker { skeleton, feet, .. } = model.walker().unwrap();
    let clean = walk(&model, 2.0, |time| time + 0.85, |_| Mat4::IDENTITY);
    let from_rest = |track: Track| {
        let mut track = track.into_owned();
        if track.times.len() > 1 {
            track.values.to_mut()[0] = skeleton.rest_value(track.channel);
        }
        track
    };
    let raw = clean.with_tracks(clean.tracks().map(from_rest));
    let [expected, found] = [&clean, &raw].map(|clip| walker.gait(clip));
    assert_eq!(expected.sound_span(&clean), [0.0, clean.duration]);
    assert_eq!(found.sound_span(&raw), [1.0 / 30.0, raw.duration]);
    assert!(found.markers.len() == 4 && found.markers.iter().zip(&expected.markers).all(|(a, b)| (a - b).abs() < 0.02));
    let smooth = smoothed(skeleton, &raw, 10.0);
    assert!(
        place(skeleton, &smooth, feet.ankles[0], 0.0).distance(place(skeleton, &clean, feet.ankles[0], 0.0)) < 0.03
    );
}
