use std::sync::Arc;

use super::*;
use crate::library::Model;

fn times_in(scene: &Scene, time: f64) -> Vec<f64> {
    let actor = &scene.actors[0];
    let time_of = |play| (actor.lead(0, play, time).unwrap().1 * 1e3).round() / 1e3;
    actor.layers[0].started(time).iter().map(time_of).collect()
}

const MARKED: &str =
    "[[actor.clip]]\nname = 'Slide'\nmarkers = [0.0, 0.5]\n[[actor.clip]]\nname = 'Bend'\nmarkers = [0.9, 0.1]";

#[test]
fn a_synced_cue_starts_on_the_same_step_and_then_plays_as_authored() {
    // Half way through the second step, which in Bend runs from 0.1 to 0.9.
    let scene = with_cues(MARKED, &["play = 'Slide'", "at = 2.75; play = 'Bend'; sync = true"]);
    assert_eq!([2.75, 3.0, 1002.75].map(|time| times_in(&scene, time)[1]), [0.5, 0.75, 0.5]);

    let once = with_cues(
        MARKED,
        &["play = 'Slide'", "at = 2.4; play = 'Bend'; sync = true; loop = false", "at = 2.4; stop = true; wait = true"],
    );
    assert_eq!(times_in(&once, 2.4)[1], 0.06);
    assert!((once.actors[0].layers[0].plays()[2].at - 3.34).abs() < 1e-6);
}

#[test]
fn a_synced_fade_follows_the_equation_of_the_count() {
    let scene = with_cues(MARKED, &["play = 'Slide'", "at = 0.2; play = 'Bend'; sync = true; fade = 2"]);
    let (mut count, tick) = (0.4_f64, 1e-5);
    for ticks in 0..200_000 {
        let (weight, of_bend) = (f64::from(ticks) * tick / 2.0, [0.2, 0.8][count as usize % 2]);
        if ticks % 20_000 == 10_000 {
            let expected = (count / 2.0).fract();
            assert!((times_in(&scene, 0.2 + 2.0 * weight)[0] - expected).abs() < 2e-3, "{weight}");
        }
        count += tick / ((1.0 - weight) * 0.5 + weight * of_bend);
    }
}

#[test]
fn a_free_clip_keeps_its_own_clock_while_the_count_stands_still() {
    let space = "[[actor.clip]]\nname = 'Bend'\nmarkers = []\n[[actor.space]]\nname = 'mix'\nparameters = ['x']\n\
        samples = [{ clip = 'Bend', at = [0] }, { clip = 'Slide', at = [1] }]";
    let cues = ["play = 'mix'", "at = 0.3; set = { x = 1 }", "at = 0.5; set = { x = 0 }", "at = 7; set = { x = 0.75 }"];
    let scene = with_cues(space, &cues);
    assert_eq!([0.25, 0.4, 1.6].map(|time| times_in(&scene, time)[0]), [0.25, 0.1, 0.6]);
    // Slide goes on from 0.2 s, and at 0.3 s has come 0.6 m.
    assert_eq!(slid(&scene, &[7.1]), [0.45]);
}

#[test]
fn three_clips_mix_as_a_weighted_sum_and_what_one_lacks_comes_from_below() {
    let actor = "[[actor.layer]]\nname = 'under'\n[[actor.layer]]\nname = 'over'\n[[actor.space]]\nname = 'mix'\n\
        parameters = ['x', 'y']\nsamples = [{ clip = 'Grow', at = [0, 0] }, { clip = 'Slide', at = [1, 0] }, { clip = 'Bend', at = [0, 1] }]\n\
        [actor.parameters]\nx = 0.353553\ny = 0.353553";
    let scene = with_cues(actor, &["play = 'Slide'; hold = 1", "layer = 'over'; play = 'mix'"]);
    // A third each: Slide is at 1 m, and the other two leave the 2 m of the layer below.
    assert_eq!(slid(&scene, &[0.5]), [1.667]);
    let (sine, cosine) = (std::f32::consts::PI / 8.0).sin_cos();
    let bend = position(&scene, "Hand", 0.5) - position(&scene, "Elbow", 0.5);
    assert!((bend.angle_between(Vec3::Y) - 2.0 * sine.atan2(2.0 + cosine)).abs() < 1e-3);
}

#[test]
fn mistakes_in_spaces_and_markers_have_their_lines() {
    let space = "[[actor.space]]\nname = 'mix'\nparameters = ['x']\n";
    let sound = format!("{space}samples = [{{ clip = 'Bend' }}]\n");
    let cases = [
        (format!("{space}samples = []"), "line 7: the space \"mix\" has no samples"),
        (
            format!("{space}samples = [\n{{ clip = 'Bend' }},\n{{ clip = 'Grow' }}]"),
            "line 9: \"Bend\" and \"Grow\" are at one point",
        ),
        (format!("{space}samples = [{{ clip = 'Bend', at = [1, 2] }}]"), "line 7: at needs 1 number"),
        (format!("{space}samples = [{{ clip = 'Bent' }}]"), "line 7: no clip named \"Bent\""),
        (format!("{sound}[actor.parameters]\nxx = 1"), "line 9: no parameter named \"xx\"; did you mean \"x\"?"),
        (format!("{sound}[[cue]]\nat = 1\nset = {{ y = 1 }}"), "line 10: no parameter named \"y\""),
        (format!("{sound}[[cue]]\nplay = 'max'"), "line 9: no clip or space named \"max\"; did you mean \"mix\"?"),
        (format!("{sound}[[cue]]\nplay = 'mix'\nhold = 0.5"), "line 10: a space loops its whole clips"),
        (format!("{sound}[[cue]]\nset = {{ x = 1 }}\nspeed = 2"), "line 10: speed needs a cue that plays something"),
        (
            "[[actor.clip]]\nname = 'Bend'\nmarkers = [0.1, 0.7, 0.4]".into(),
            "line 6: the markers of \"Bend\" are out of order",
        ),
        ("[[actor.clip]]\nname = 'Bend'\nmarkers = [3]".into(), "line 6: a marker is at 3 s"),
    ];
    for (text, expected) in cases {
        let error = try_scene(&format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\n{text}")).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

static HERO: LazyLock<Arc<Model>> = LazyLock::new(|| Model::built_in().unwrap().into());

/// The built-in character, driven, in a space along a line and one on a plane that has nothing at its origin.
static DRIVEN: LazyLock<Scene> = LazyLock::new(|| {
    let text = "version = 1\n[[actor]]\nmodel = 'built-in'\nroot_motion = 'drive'\n\
        [[actor.space]]\nname = 'line'\nparameters = ['x']\nsamples = [{ clip = 'Idle' }, { clip = 'Walk' }, { clip = 'Run' }]\n\
        [[actor.space]]\nname = 'plane'\nparameters = ['x', 'y']\n\
        samples = [{ clip = 'Idle', at = [-1, -1] }, { clip = 'Walk', at = [0, 1] }, { clip = 'Run', at = [2, 0] }]\n\
        [[cue]]\nplay = 'line'";
    try_scene(text).unwrap()
});

fn random_cues() -> impl Strategy<Value = Vec<Cue>> {
    let set = (prop::sample::select(&["x", "y"][..]), -1.0..4.0_f64).prop_map(|(name, value)| Cue::set(name, value));
    let play = (prop::sample::select(&["line", "plane", "Walk", "Run", "Idle"][..]), any::<bool>())
        .prop_map(|(name, sync)| Cue { sync: Some(sync), ..Cue::play(name) });
    let turn = (-90.0..90.0_f64).prop_map(|degrees| Cue { heading: Some(degrees), ..Cue::default() });
    let timed = (prop_oneof![3 => set, 2 => play, 1 => turn], 0..6_u8, 0.2..0.9_f64);
    prop::collection::vec(timed, 1..9).prop_map(|cues| {
        let mut at = 0.1;
        let mut time = |(cue, tenths, fade): (Cue, u8, f64)| {
            at += f64::from(tenths) / 10.0;
            cue.at(at).fade(fade)
        };
        cues.into_iter().map(&mut time).collect()
    })
}

fn driven(cues: &[Cue]) -> Scene {
    DRIVEN.rebuilt(SceneSpec { cues: [&DRIVEN.spec.cues, cues].concat(), ..DRIVEN.spec.clone() }).unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_pose_is_continuous_under_any_parameter_cues(cues in random_cues()) {
        let (scene, feet) = (driven(&cues), HERO.feet().unwrap());
        let mut frame = Frame::default();
        let mut feet_at = |time: f64| {
            scene.pose(time, &mut frame);
            [0, 1].map(|foot| frame.poses[0].position(feet.ankles[foot]))
        };
        let gap = |a: [Vec3; 2], b: [Vec3; 2]| a[0].distance(b[0]) + a[1].distance(b[1]);
        // Where cues start and end, and in the step that moves the feet furthest.
        let mut suspects: Vec<f64> = cues.iter().flat_map(|cue| [cue.at.unwrap(), cue.at.unwrap() + cue.fade.unwrap()]).collect();
        let path: Vec<_> = (0..250).map(|frame| feet_at(f64::from(frame) / 50.0)).collect();
        let furthest = (1..250).max_by(|&a, &b| gap(path[a - 1], path[a]).total_cmp(&gap(path[b - 1], path[b]))).unwrap();
        let (mut early, mut late) = ((furthest - 1) as f64 / 50.0, furthest as f64 / 50.0);
        for _ in 0..12 {
            let middle = feet_at(early.midpoint(late));
            if gap(feet_at(early), middle) > gap(middle, feet_at(late)) { late = early.midpoint(late) } else { early = early.midpoint(late) }
        }
        suspects.push(early);
        for time in suspects {
            prop_assert!(gap(feet_at(time - 1e-5), feet_at(time + 1e-5)) < 3e-3, "at {time}");
        }
    }

    #[test]
    fn the_pose_depends_on_neither_the_order_of_asking_nor_how_the_cues_arrived(
        cues in random_cues(),
        times in prop::collection::vec(0.0..6.0_f64, 8),
    ) {
        let (whole, mut appended, mut frame) = (driven(&cues), DRIVEN.clone(), Frame::default());
        cues.iter().for_each(|cue| appended.append(cue.clone()).unwrap());
        for &time in &times {
            let so_far: Vec<Cue> = cues.iter().filter(|cue| cue.at.unwrap() <= time).cloned().collect();
            appended.pose(time, &mut frame);
            prop_assert_eq!(&frame.poses[0].palette, &whole.frame_at(time).poses[0].palette);
            prop_assert_eq!(&frame.poses[0].palette, &driven(&so_far).frame_at(time).poses[0].palette);
        }
    }

    #[test]
    fn forgetting_the_past_leaves_the_present(cues in random_cues()) {
        let mut keeping = Character::new(HERO.clone());
        DRIVEN.spec.actors[0].spaces.iter().for_each(|space| keeping.add_space(space).unwrap());
        keeping.cue(&Cue::play("plane")).unwrap();
        let mut forgetting = keeping.clone();
        for cue in cues {
            let at = cue.at.unwrap();
            forgetting.forget_before(at);
            [&mut keeping, &mut forgetting].into_iter().for_each(|character| character.cue(&cue).unwrap());
            forgetting.forget_before(at);
            for time in [at, at + 0.33, at + 5.0] {
                prop_assert_eq!(forgetting.pose(time).skin_palette(), keeping.pose(time).skin_palette());
            }
        }
    }
}
