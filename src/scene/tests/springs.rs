//! Springs on the built-in character's scarf, and on a pendulum.

use std::cell::Cell;

use glam::{Affine3A, Quat};

use super::*;
use crate::animation::springs::{Carrier, Collider, Joint, Settings, Springs, Swinging};
use crate::animation::{Node, Skeleton, Transform};
use crate::scene::file::Cue;

fn scarf(settings: &str, rest: &str) -> Scene {
    let actor = "version = 1\n[[actor]]\nmodel = 'built-in'\nsprings = true";
    try_scene(&format!("{actor}\n[[actor.spring]]\nroot = 'Scarf1'\n{settings}\n{rest}")).unwrap()
}

fn end(scene: &Scene, time: f64) -> Vec3 {
    position(scene, "Scarf3", time)
}

const RUN_AND_STOP: &str = "[[cue]]\nplay = 'Run'\n[[cue]]\nat = 2.5\nplay = 'Idle'\nfade = 0.2";

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_pose_is_the_same_whatever_was_asked_before(times in prop::collection::vec(-1.0..9.0_f64, 1..8)) {
        let scene = scarf("gravity = 0.3", RUN_AND_STOP);
        for time in times {
            prop_assert_eq!(end(&scene, time), end(&scene.clone(), time));
        }
    }

    #[test]
    fn a_late_cue_gives_what_the_whole_scene_does(at in 0.1..5.0_f64, ahead in 0.0..3.0_f64) {
        let mut scene = scarf("", "[[cue]]\nplay = 'Run'");
        end(&scene, at + ahead);
        scene.append(Cue::play("Jump").at(at).fade(0.1)).unwrap();
        prop_assert_eq!(end(&scene, at + 0.3), end(&scene.rebuilt(scene.spec.clone()).unwrap(), at + 0.3));
    }
}

/// One bone that hangs from the origin, on a node that `motion` places.
struct Pendulum<F> {
    motion: F,
    now: Affine3A,
    poses: Cell<usize>,
}

impl<F: Fn(f64) -> Affine3A> Carrier for Pendulum<F> {
    fn pose(&mut self, time: f64) {
        self.now = (self.motion)(time);
        self.poses.set(self.poses.get() + 1);
    }

    fn world(&self, node: usize) -> Affine3A {
        if node < 3 { self.now } else { Affine3A::IDENTITY }
    }
}

fn pendulum<F>(motion: F, length: f32, settings: Settings, colliders: Vec<Collider>) -> (Swinging, Pendulum<F>) {
    let below = Transform { translation: Vec3::NEG_Y, ..Transform::IDENTITY };
    let nodes = [
        Node::new("", None, Transform::IDENTITY),
        Node::new("", Some(0), Transform::IDENTITY),
        Node::new("", Some(1), below),
    ];
    let joint = Joint { node: 1, tail: Vec3::NEG_Y * length, settings };
    let springs = Springs::new(&Skeleton::new(nodes.into()).unwrap(), vec![joint], colliders);
    (Swinging::new(springs.into()), Pendulum { motion, now: Affine3A::IDENTITY, poses: Cell::new(0) })
}

fn turn(Swinging { springs, history }: &Swinging, carrier: &mut impl Carrier, time: f64) -> Quat {
    history.lock().unwrap().turns(springs, carrier, time).next().unwrap()
}

fn usual() -> Settings {
    Settings { stiffness: 1.0, drag: 0.4, gravity: Vec3::ZERO, radius: 0.0, colliders: Vec::new(), center: None }
}

#[test]
fn a_bone_settles_between_its_pull_and_gravity_or_on_a_collider() {
    let still = |_| Affine3A::IDENTITY;
    let (springs, mut carrier) = pendulum(still, 0.2, Settings { gravity: Vec3::X, ..usual() }, Vec::new());
    assert_near(turn(&springs, &mut carrier, 5.0) * Vec3::NEG_Y, [HALF, -HALF, 0.0]);

    let ball = Collider { node: 0, ends: [Vec3::new(-0.01, -0.2, 0.0); 2], radius: 0.05 };
    let (springs, mut carrier) =
        pendulum(still, 0.2, Settings { radius: 0.02, colliders: vec![0], ..usual() }, vec![ball]);
    let tail = turn(&springs, &mut carrier, 5.0) * Vec3::NEG_Y * 0.2;
    assert!((tail.distance(ball.ends[0]) - 0.07).abs() < 2e-3 && tail.x > 0.0, "{tail}");
}

#[test]
fn a_jump_takes_the_chain_along_and_a_fast_move_swings_it() {
    let swing = |seconds: f64| {
        let motion =
            |time: f64| Affine3A::from_translation(Vec3::X * ((time - 1.005) / seconds).clamp(0.0, 1.0) as f32);
        let (springs, mut carrier) = pendulum(motion, 0.2, usual(), Vec::new());
        (60..90)
            .map(|step| turn(&springs, &mut carrier, f64::from(step) / 60.0).angle_between(Quat::IDENTITY))
            .fold(0.0, f32::max)
    };
    assert!(swing(1e-9) < 0.01 && swing(0.1) > 0.5);
}

#[test]
fn playing_costs_a_step_a_frame_and_a_jump_into_ten_minutes_at_most_120() {
    let motion = |time: f64| Affine3A::from_translation(Vec3::X * time.sin() as f32 * 0.1);
    let (springs, mut carrier) = pendulum(motion, 0.2, usual(), Vec::new());
    (0..36_000).for_each(|frame| _ = turn(&springs, &mut carrier, (f64::from(frame) + 0.5) / 60.0));
    assert_eq!(carrier.poses.take(), 36_001);
    for time in [599.99, 1.99, 301.999, 0.3, 123.456] {
        turn(&springs, &mut carrier, time);
        assert!(carrier.poses.take() <= 121, "a start, and 120 steps");
    }
    assert!(springs.history.lock().unwrap().bytes() < 100_000);
    turn(&springs, &mut carrier, 1e12);
    assert!(carrier.poses.take() < 60_000);
}

#[test]
fn no_setting_scale_or_length_gives_a_turn_that_is_not_finite() {
    for (stiffness, drag, length) in [(0.0, 0.0, 0.2), (1e6, 0.0, 1e-9), (1.0, 1.0, 0.0), (1e6, 1.0, 1e6)] {
        let motion = |time: f64| {
            Affine3A::from_scale(Vec3::new([1.0, 0.0, -1e20, 1.0][time as usize], 1.0, time.fract() as f32))
        };
        let settings = Settings { stiffness, drag, gravity: Vec3::Y, colliders: vec![0], ..usual() };
        let ball = Collider { node: 0, ends: [Vec3::ZERO; 2], radius: 1.0 };
        let (springs, mut carrier) = pendulum(motion, length, settings, vec![ball]);
        assert!((0..200).all(|step| turn(&springs, &mut carrier, f64::from(step) * 0.019).is_finite()));
    }
}

#[test]
fn a_baked_loop_is_the_settled_lap_and_is_not_swung_again() {
    let live = scarf("gravity = 0.3", "[[cue]]\nplay = 'Walk'");
    let baked = scarf("gravity = 0.3", "[[actor.clip]]\nname = 'Walk'\nbake_springs = true\n[[cue]]\nplay = 'Walk'");
    let lap = live.duration();
    for time in [0.0, 0.3, lap - 1e-4] {
        assert!(end(&baked, time).distance(end(&live, time + 6.0 * lap)) < 0.01, "at {time}");
    }
    let mut spec = baked.spec.clone();
    spec.actors[0].springs = false;
    assert!(end(&baked, 2.2).distance(end(&baked.rebuilt(spec).unwrap(), 2.2)) < 1e-5);
}

#[test]
fn a_mistake_in_a_spring_is_named() {
    let fault =
        |rest: &str| try_scene(&format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\n{rest}")).unwrap_err().to_string();
    assert!(fault("[[actor.spring]]\nroot = 'Shoulder'\ndrag = 2").contains("line 6: drag is 2"));
    assert!(fault("[[actor.collider]]\nnode = 'Sholder'\nradius = 1").contains("Shoulder"));
    assert!(fault("[[actor.clip]]\nname = 'Slide'\nbake_springs = true").contains("has no springs"));
}

#[test]
fn a_driven_gait_is_baked_as_it_shows() {
    let driven = |rest: &str| {
        let mut spec = scarf("", &format!("{rest}\n[[cue]]\nplay = 'Run'")).spec;
        spec.actors[0].root_motion = crate::animation::root_motion::RootMotion::Drive;
        end(&scarf("", "").rebuilt(spec).unwrap(), 5.1)
    };
    assert!(driven("").distance(driven("[[actor.clip]]\nname = 'Run'\nbake_springs = true")) < 0.01);
}
