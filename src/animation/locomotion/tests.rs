use std::f64::consts::TAU;

use glam::DVec2;
use proptest::prelude::*;

use super::*;
use crate::animation::Clip;
use crate::testing::{seeded, strategies};

fn space(points: &[[f64; 2]], axes: usize) -> Space {
    let (skeleton, clips) = (strategies::chain(), [Clip::new("", 1.0, []).into()]);
    let samples = points.iter().zip(0..).map(|(&at, leaf)| Sample { at, inner: None, leaf }).collect();
    let leaves =
        vec![Leaf { speed_by: None, looping: None, clip: 0, speed: 1.0, steps: None, whole: None }; points.len()];
    Space::new((0..axes).collect(), samples, leaves, &skeleton, &clips, &[])
}

fn rounded(space: &Space, point: [f64; 2]) -> Vec<f32> {
    space.weights(point)[..space.samples.len()].iter().map(|weight| (weight * 1e3).round() / 1e3).collect()
}

#[test]
fn markers_wrap_past_the_end_once() {
    let steps = Steps::new(&[0.8, 0.1], 1.0).unwrap();
    for (count, time) in [(0.0, 0.8), (0.5, 0.95), (1.5, 1.45), (2.0, 1.8), (-1.0, 0.1)] {
        assert!((steps.time(count) - time).abs() < 1e-12 && (steps.count_at(time) - count).abs() < 1e-12, "{count}");
    }
    for markers in [&[][..], &[0.2, 0.2], &[0.0, 1.0], &[0.1, 0.7, 0.4], &[0.5, 0.1, 0.9]] {
        assert_eq!(Steps::new(markers, 1.0), None, "{markers:?}");
    }
}

#[test]
fn a_step_of_a_mix_takes_the_weighted_length_of_its_clips_steps() {
    let steps = [Steps::new(&[0.0, 0.4], 1.0).unwrap(), Steps::new(&[0.0], 0.2).unwrap()];
    let mut pace = Pace::new(&steps);
    pace.add(0, 0.0, 0.25, 1.0);
    pace.add(1, 0.0, 0.25, 1.0);
    // Steps of 0.3 s and 0.4 s in turn.
    for (seconds, count) in [(0.15, 0.5), (0.5, 1.5), (7000.5, 20_001.5), (-0.2, -0.5)] {
        assert!((pace.advance(0.0, seconds) - count).abs() < 1e-6, "{seconds}");
    }
    assert_eq!(Pace::new(&steps).advance(3.5, 9.0), 3.5);
}

#[test]
fn a_ramp_starts_from_wherever_the_last_has_got_to() {
    let mut parameter = Parameter::new(1.0);
    parameter.set(1.0, 2.0, 5.0);
    parameter.set(2.0, 1.0, 0.0);
    assert_eq!([0.0, 1.5, 2.0, 2.5, 9.0].map(|time| parameter.value(time)), [1.0, 2.0, 3.0, 1.5, 0.0]);
}

#[test]
fn along_a_line_two_samples_mix_and_the_ends_hold() {
    let line = space(&[[4.0, 0.0], [0.0, 0.0], [1.0, 0.0]], 1);
    assert_eq!(rounded(&line, [1.75, 0.0]), [0.25, 0.0, 0.75]);
    assert_eq!(rounded(&line, [-1.0, 0.0]), [0.0, 1.0, 0.0]);
    assert_eq!(rounded(&line, [9.0, 0.0]), [1.0, 0.0, 0.0]);
}

#[test]
fn midway_between_two_directions_is_half_and_half() {
    for (directions, speeds) in [(3, &[1.0][..]), (4, &[1.0]), (8, &[1.9, 4.8, 7.3])] {
        let at =
            |direction: f64, speed: f64| (DVec2::from_angle(TAU * direction / f64::from(directions)) * speed).into();
        let rings = speeds.iter().flat_map(|&speed| (0..directions).map(move |direction| at(direction.into(), speed)));
        let wheel = space(&rings.chain([[0.0, 0.0]]).collect::<Vec<_>>(), 2);
        for (ring, &speed) in speeds.iter().enumerate() {
            for direction in 0..directions {
                let weights = rounded(&wheel, at(f64::from(direction) + 0.5, speed));
                let of = |direction: u8| weights[ring * usize::from(directions) + usize::from(direction % directions)];
                assert_eq!([of(direction), of(direction + 1)], [0.5, 0.5], "{weights:?}");
            }
        }
        let slow = rounded(&wheel, at(0.0, speeds[0] / 4.0));
        assert_eq!([slow[0], slow[slow.len() - 1]], [0.25, 0.75]);
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    /// Samples lie in sixteen directions at up to three speeds, and need not surround the origin or have one there.
    #[test]
    fn planar_weights_are_exact_at_the_samples_and_never_jump(
        cells in prop::collection::btree_set((0..16_u8, 0..4_u8), 1..10),
        [from, to] in prop::array::uniform2(prop::array::uniform2(-4.0..4.0_f64)),
        through_the_origin: bool,
    ) {
        let place = |&(direction, speed): &(u8, u8)| DVec2::from_angle(TAU * f64::from(direction) / 16.0) * f64::from(speed);
        let mut points: Vec<[f64; 2]> = Vec::new();
        for point in cells.iter().map(|cell| place(cell).to_array()) {
            points.extend((!points.contains(&point)).then_some(point));
        }
        let plane = space(&points, 2);
        for (sample, &point) in points.iter().enumerate() {
            prop_assert_eq!(rounded(&plane, point)[sample], 1.0);
        }
        let (from, to) = (DVec2::from(from), if through_the_origin { -DVec2::from(from) } else { to.into() });
        let change = |a: f64, b: f64| {
            let [a, b] = [a, b].map(|share| plane.weights(from.lerp(to, share).into()));
            a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f32>()
        };
        for step in 0..100 {
            // Closing in on the steepest part leaves a jump as large as it was.
            let (mut a, mut b) = (f64::from(step) / 100.0, f64::from(step + 1) / 100.0);
            prop_assert!((plane.weights(from.lerp(to, a).into()).iter().sum::<f32>() - 1.0).abs() < 1e-5);
            for _ in 0..14 {
                let middle = a.midpoint(b);
                if change(a, middle) > change(middle, b) { b = middle } else { a = middle }
            }
            prop_assert!(change(a, b) < 0.01, "{} at {}", change(a, b), from.lerp(to, a));
        }
    }
}
