use glam::{Quat, Vec4};

use super::*;
use crate::animation::{Channel, Interpolation, Property, Track};
use crate::library::Model;

/// scripts/character/locomotion.py makes the walk at this speed, with the left heel down at 0 and for 60% of the lap.
const WALK_SPEED: f32 = 1.15;

fn measured(change: impl Fn(&Clip, usize) -> Clip) -> (Gait, f64) {
    let model = Model::built_in().unwrap();
    let (skeleton, walk) = (&model.figure.skeleton, model.find_clip("Walk", None).unwrap());
    let clip = change(walk.clip(), skeleton.whole_model());
    (Gait::measure(skeleton, model.feet(), &clip, Ground::YUp), walk.clip().duration.into())
}

fn retimed(clip: &Clip, laps: u8, time_at: impl Fn(f32) -> f32) -> Clip {
    let times = even_times(clip.duration * f32::from(laps), 30.0);
    let track = |track: Track| {
        let values = times.iter().map(|&time| track.sample(time_at(time).rem_euclid(clip.duration))).collect();
        Track::new(track.channel, Interpolation::Linear, times.clone(), values)
    };
    Clip::new("", clip.duration * f32::from(laps), clip.tracks().map(track))
}

#[track_caller]
fn assert_gait(gait: &Gait, markers: &[f64], velocity: Vec3) {
    let is_near = |(found, expected): (&f64, &f64)| {
        let off = (found - expected).abs();
        off.min(gait.duration - off) < 0.04
    };
    assert!(gait.markers.len() == markers.len() && gait.markers.iter().zip(markers).all(is_near), "{:?}", gait.markers);
    assert!(gait.velocity.distance(velocity) < 0.04, "{}", gait.velocity);
}

#[test]
fn a_walk_in_place_is_measured_forwards_backwards_sideways_and_over_many_strides() {
    let (gait, lap) = measured(|clip, _| clip.clone());
    assert_gait(&gait, &[0.0, lap / 2.0], Vec3::Z * WALK_SPEED);
    assert_eq!(gait.glide, gait.velocity);

    let shifted = measured(|clip, _| retimed(clip, 3, |time| time + clip.duration / 4.0)).0;
    assert_gait(&shifted, &[0.75, 1.25, 1.75, 2.25, 2.75, 0.25].map(|laps| laps * lap), Vec3::Z * WALK_SPEED);

    // Backwards, a foot comes down where it used to lift.
    let backwards = measured(|clip, _| retimed(clip, 1, |time| -time)).0;
    assert_gait(&backwards, &[0.38 * lap, 0.88 * lap], Vec3::NEG_Z * WALK_SPEED);

    let quarter = |whole| {
        Track::constant(
            Channel::new(whole, Property::Rotation),
            Quat::from_rotation_y(std::f32::consts::FRAC_PI_2).into(),
        )
    };
    let sideways = measured(|clip, whole| clip.with_tracks(clip.tracks().chain([quarter(whole)]))).0;
    assert_gait(&sideways, &[0.0, lap / 2.0], Vec3::X * WALK_SPEED);
}

#[test]
fn a_travelling_walk_goes_by_its_root_and_slides_by_what_its_feet_disagree() {
    let travelling = |clip: &Clip, whole: usize| {
        let way = vec![Vec4::ZERO, Vec4::Z * clip.duration * (WALK_SPEED + 0.3)];
        let root = Track::new(
            Channel::new(whole, Property::Translation),
            Interpolation::Linear,
            vec![0.0, clip.duration],
            way,
        );
        clip.with_tracks(clip.tracks().chain([root]))
    };
    let (gait, lap) = measured(travelling);
    assert_gait(&gait, &[0.0, lap / 2.0], Vec3::Z * (WALK_SPEED + 0.3));
    assert_eq!(gait.glide, Vec3::ZERO);
    {
        let model = Model::built_in().unwrap();
        let (feet, skeleton) = (model.feet().unwrap(), &model.figure.skeleton);
        let clip = travelling(model.find_clip("Walk", None).unwrap().clip(), skeleton.whole_model());
        let slide = feet.worst_slide(&feet.prints_of(skeleton, &clip, &gait)).unwrap();
        assert!((slide.distance - 0.3 * 0.6 * lap as f32).abs() < 0.04, "{slide:?}");
    }
}

#[test]
fn standing_and_jumping_are_no_gaits() {
    let model = Model::built_in().unwrap();
    for name in ["Idle", "Jump", "Wave", "Lean"] {
        let gait = model.gait(name).unwrap();
        assert_eq!((gait.footfalls, gait.velocity), (Vec::new(), [0.0; 3]), "{name}");
    }
}
