mod creatures;
mod inertia;
mod locomotion;
mod machines;
mod simulation;
mod springs;
mod trees;

use std::sync::{LazyLock, Mutex};

use glam::Vec3;
use proptest::prelude::*;

use super::file::SceneSpec;
use super::play::crowd::Crowd;
use super::*;
use crate::animation::Looping;
use crate::testing::{arm_scene, assert_near, position, sample, seeded, try_scene};

const HALF: f32 = std::f32::consts::FRAC_1_SQRT_2;

/// The shoulder's X, which "Slide" takes from 0 to 2 in a second.
fn slid(scene: &Scene, times: &[f64]) -> Vec<f32> {
    times.iter().map(|&time| (position(scene, "Shoulder", time).x * 1e3).round() / 1e3).collect()
}

fn with_cues(actor: &str, cues: &[&str]) -> Scene {
    arm_scene(&format!(
        "{actor}\n{}",
        cues.iter().map(|cue| format!("[[cue]]\n{}\n", cue.replace("; ", "\n"))).collect::<String>()
    ))
}

#[test]
fn a_play_loops_clamps_reflects_and_holds() {
    let at = |settings: &str| slid(&with_cues("", &[&format!("play = 'Slide'; {settings}")]), &[0.25, 1.25]);
    assert_eq!(at(""), [0.5, 0.5]);
    assert_eq!(at("loop = false"), [0.5, 2.0]);
    assert_eq!(at("loop = 'ping-pong'"), [0.5, 1.5]);
    assert_eq!(at("speed = -1; loop = false"), [1.5, 0.0]);
    assert_eq!(at("range = [0.5, 0.9]; start = 0.1; speed = 0.5"), [1.45, 1.65]);
    assert_eq!(at("range = [0.5, 1]; hold = 0.5"), [1.5, 1.5]);
}

#[test]
fn overlapping_fades_mix_oldest_first() {
    let scene = with_cues(
        "",
        &[
            "play = 'Slide'; hold = 1; fade = 9",
            "at = 1; play = 'Bend'; fade = 2",
            "at = 1.5; play = 'Slide'; hold = 0.25; fade = 2",
        ],
    );
    // The first play needs no fade. At 2 s: half way from 2 to the rest pose, then a quarter of the way to 0.5.
    assert_eq!(slid(&scene, &[0.0, 1.5, 2.0, 4.0]), [2.0, 1.5, 0.875, 0.5]);
}

#[test]
fn a_cue_waits_for_the_end_of_the_lap_and_a_repeat_is_ignored() {
    let waiting = with_cues("", &["play = 'Slide'; speed = 0.5", "at = 2.5; play = 'Bend'; wait = true"]);
    let overtaken =
        with_cues("", &["play = 'Bend'; loop = false", "stop = true; wait = true", "at = 0.5; play = 'Slide'"]);
    assert_eq!(slid(&overtaken, &[1.25]), [1.5]);
    assert_eq!(waiting.actors[0].layers[0].plays()[1].at, 4.0);
    assert_eq!(slid(&with_cues("", &["play = 'Slide'", "at = 0.5; play = 'Slide'"]), &[0.75]), [1.5]);
    assert_eq!(
        slid(&with_cues("", &["play = 'Slide'; loop = false", "at = 0.5; play = 'Slide'; loop = false"]), &[0.75]),
        [0.5]
    );
}

#[test]
fn a_masked_layer_moves_only_its_subtree_by_its_weight() {
    let layers = "[[actor.layer]]\nname = 'a'\n[[actor.layer]]\nname = 'b'\nweight = 0.5\nmask = ['Elbow']";
    assert_near(
        position(&with_cues(layers, &["layer = 'b'; play = 'Bend'; hold = 1"]), "Hand", 0.0),
        [-HALF, 1.0 + HALF, 0.0],
    );
    assert_near(position(&with_cues(layers, &["layer = 'b'; play = 'Slide'; hold = 1"]), "Hand", 0.0), [0.0, 2.0, 0.0]);
    assert_near(
        position(
            &with_cues(&format!("{layers}\nexclude = ['Elbow']"), &["layer = 'b'; play = 'Bend'; hold = 1"]),
            "Hand",
            0.0,
        ),
        [0.0, 2.0, 0.0],
    );
}

#[test]
fn an_additive_layer_adds_what_has_changed_since_the_start_of_its_range() {
    let layers = "[[actor.layer]]\nname = 'a'\n[[actor.layer]]\nname = 'b'\nadditive = true";
    let twice = |clip: &str| {
        with_cues(
            layers,
            &[
                &format!("play = '{clip}'; hold = 0.5"),
                &format!("layer = 'b'; play = '{clip}'; range = [0.5, 1]; hold = 1"),
            ],
        )
    };
    assert_eq!(slid(&twice("Slide"), &[0.0]), [2.0]);
    assert_near(position(&twice("Bend"), "Hand", 0.0), [-1.0, 1.0, 0.0]);
}

#[test]
fn per_bone_fades_leave_other_channels_running_and_start_new_ones_at_once() {
    let cues = [
        "play = 'Slide'; loop = false",
        "at = 0.25; play = 'Bend'; hold = 1; fade = 9",
        "at = 1; play = 'Bend'; hold = 0; fade = 3",
    ];
    let scene = with_cues("[[actor.layer]]\nname = 'a'\nfades = 'per-bone'", &cues);
    assert_near(position(&scene, "Hand", 0.25), [-0.5, 1.0, 0.0]);
    // A third of the way back from 90°, by slerp.
    assert_near(position(&scene, "Hand", 2.0), [2.0 - 0.75_f32.sqrt(), 1.5, 0.0]);
}

#[test]
fn the_version_1_sample_opens_with_its_placement_override_and_attachment() {
    let scene = Scene::load(sample("scene-v1.toml")).unwrap();
    let frame = scene.frame_at(1.5);
    assert_near(frame.poses[0].position(2), [10.0, 1.0, 1.0]);
    assert_near(frame.poses[1].position(2), [8.0, 1.0, 1.0]);
    assert_eq!(frame.poses[0].morph_weights("Sleeve"), Some(&[0.5][..]));
}

#[test]
fn placement_turns_about_z_then_x_then_y_after_the_up_axis() {
    assert_near(position(&arm_scene("rotation = [90, 90, 90]"), "Hand", 0.0), [0.0, 0.0, 2.0]);
    assert_near(
        position(&arm_scene("up = 'z'\nrotation = [0, 90, 0]\nscale = 2\nposition = [0, 1, 0]"), "Hand", 0.0),
        [-4.0, 1.0, 0.0],
    );
}

#[test]
fn overrides_reach_and_look_by_their_weight() {
    let reaching =
        |weight: f32| arm_scene(&format!("[[actor.override]]\nnode = 'Hand'\nreach = [1, 1, 0]\nweight = {weight:?}"));
    assert_near(position(&reaching(1.0), "Hand", 0.0), [1.0, 1.0, 0.0]);
    assert_near(position(&reaching(0.5), "Hand", 0.0), [0.5, 1.5, 0.0]);
    assert!((position(&reaching(1.0), "Elbow", 0.0).length() - 1.0).abs() < 1e-4);
    let looking = arm_scene("[[actor.override]]\nnode = 'Hand'\nlook_at = [5, 2, 0]\nweight = 0.5");
    assert_near(looking.frame_at(0.0).poses[0].world(2).transform_vector3(Vec3::Z), [HALF, 0.0, HALF]);
}

#[test]
fn root_motion_stays_in_place_or_travels_on_through_laps_and_fades() {
    assert_eq!(slid(&with_cues("root_motion = 'in-place'", &["play = 'Slide'"]), &[0.25, 3.5]), [0.0, 0.0]);
    let travelling = |cues: &[&str], times: &[f64]| slid(&with_cues("root_motion = 'accumulate'", cues), times);
    assert_eq!(travelling(&["play = 'Slide'"], &[0.25, 3.5]), [0.5, 7.0]);
    assert_eq!(travelling(&["play = 'Slide'; speed = -1"], &[0.25, 3.5]), [-0.5, -7.0]);
    // From 2 m/s to 6 m/s evenly over a second, and later to a stand over two.
    let cues = ["play = 'Slide'", "at = 1.5; play = 'Slide'; speed = 3; fade = 1", "at = 4; play = 'Bend'; fade = 2"];
    assert_eq!(travelling(&cues, &[1.5, 2.0, 2.5, 4.0, 99.0]), [3.0, 4.5, 7.0, 16.0, 22.0]);
}

#[test]
fn a_mistake_gives_its_line_and_the_nearest_name() {
    let mistakes = [
        ("[[cue]]\nplay = 'Bend'\nfdae = 1", "line 6: no key named \"fdae\"; did you mean \"fade\"?"),
        ("[[cue]]\nplay = 'Bnd'", "line 5: no clip named \"Bnd\"; did you mean \"Bend\"?"),
        (
            "[[actor.layer]]\nname = 'a'\nmask = [\n'Hand',\n'Elbo']",
            "line 8: no node named \"Elbo\"; did you mean \"Elbow\"?",
        ),
        ("[[cue]]\nplay = 'Bend'\nlayer = 'bass'", "line 6: no layer named \"bass\"; did you mean \"base\"?"),
        ("[[cue]]\nplay = 'Bend'\nfade = -1", "line 6: fade is -1, and cannot be negative"),
        ("[[cue]]\nat = 1", "line 4: a cue needs exactly one of play, action and stop"),
        ("position = [0, nan, 0]", "line 4: a number is not finite"),
        ("up = 'x'", "line 4: no setting named \"x\""),
        ("attach = { actor = 'arm', node = 'Hand' }", "line 4: the attachments form a loop: arm → arm"),
        ("clips = ['gone.bvh']", "line 4: "),
    ];
    for (rest, expected) in mistakes {
        let message =
            try_scene(&format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\n{rest}")).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
    assert!(
        try_scene("version = 2\nnew_key = 1").unwrap_err().to_string().contains("version 2 is from a later rigview")
    );
}

#[test]
fn a_save_keeps_comments_and_a_failed_one_keeps_the_old_file() {
    let (folder, text) = (tempfile::tempdir().unwrap(), std::fs::read_to_string(sample("scene-v1.toml")).unwrap());
    let (path, mut spec) = (folder.path().join("scene.toml"), SceneSpec::parse(&text).unwrap());
    assert_eq!(spec.save(&path, Some(&text)).unwrap(), text);

    spec.actors[0].position[0] = 3.0;
    spec.actors[0].layers.push(file::Layer::new("new"));
    spec.cues[0].fade = Some(0.5);
    drop(spec.cues.remove(1));
    spec.cues.push(Cue::play("Bend").at(12.0));
    let saved = spec.save(&path, Some(&text)).unwrap();
    for kept in [
        "# Every key of version 1",
        "position = [3.0, 0.0, 0.0] # whole numbers will do",
        "# The layer that the cues fall",
        "[[cue]] # slides to and fro\nat = 0\n",
    ] {
        assert!(saved.contains(kept), "{kept} is not in\n{saved}");
    }
    assert_eq!(SceneSpec::parse(&saved).unwrap(), spec);

    let failed = crate::formats::files::write_with(&path, |file| {
        file.write_all(b"half").and(Err(std::io::ErrorKind::StorageFull.into())).map_err(Into::into)
    });
    assert!(failed.is_err());
    assert_eq!((std::fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count()), (saved, 1));
}

#[test]
fn every_member_of_a_crowd_has_the_pose_of_its_own_phase_on_any_number_of_threads() {
    let scene = with_cues("", &["play = 'Bend'"]);
    for threads in [1, 3] {
        let bend = vec![scene.actors[0].clips.found(0).clone()];
        let mut crowd = Crowd::new(&scene.actors[0], &[bend.clone(), bend], 45, threads).unwrap();
        crowd.update(0.3);
        for member in 0..45 {
            let angle = ((0.3 + member as f32 * 0.618_034).fract() * 90.0).to_radians();
            assert_near(Vec3::from_slice(&crowd.member(member).palette[1][0]), [angle.cos(), -angle.sin(), 0.0]);
        }
    }
}

static BUILT_IN: LazyLock<Mutex<Scene>> = LazyLock::new(|| {
    Mutex::new(Scene::build(SceneSpec::built_in().unwrap(), "".as_ref(), &mut Models::default()).unwrap())
});

/// The built-in scene with random cues that all fade. The clips loop cleanly, so any pop is the mixer's.
fn fading_scene() -> impl Strategy<Value = Scene> {
    let clip = prop::sample::select(&[Some("Idle"), Some("Walk"), Some("Run"), Some("Wave"), None][..]);
    let settings = (
        prop::sample::select(&["legs", "arms", "lean"][..]),
        prop::sample::select(&[Looping::Loop, Looping::Once, Looping::PingPong][..]),
        any::<bool>(),
    );
    prop::collection::vec((clip, 0.0..3.0, 0.2..1.5, -1.5..1.5, settings), 1..12).prop_map(|cues| {
        let base = BUILT_IN.lock().unwrap();
        let mut spec = base.spec.clone();
        for (clip, at, fade, speed, (layer, looping, wait)) in cues {
            spec.cues.push(Cue {
                wait: wait.then_some(true),
                ..clip.map_or(Cue::stop(), Cue::play).at(at).fade(fade).speed(speed).layer(layer).looping(looping)
            });
        }
        base.rebuilt(spec).unwrap()
    })
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn the_pose_does_not_depend_on_what_was_shown_before(scene in fading_scene(), times in prop::collection::vec(0.0..5.0, 8)) {
        let mut reused = Frame::default();
        for time in times {
            scene.pose(time, &mut reused);
            prop_assert_eq!(&reused.poses[0].palette, &scene.frame_at(time).poses[0].palette);
        }
    }

    #[test]
    fn the_pose_is_continuous_where_any_fade_starts_or_ends(scene in fading_scene()) {
        let plays = scene.actors[0].layers.iter().flat_map(|layer| layer.plays());
        for time in plays.flat_map(|play| [play.at, play.at + play.fade / 2.0, play.at + play.fade]).filter(|time| *time > 1e-3) {
            let (before, after) = (scene.frame_at(time - 1e-5), scene.frame_at(time + 1e-5));
            for node in 0..scene.actors[0].model.figure.skeleton.len() {
                prop_assert!(before.poses[0].position(node).distance(after.poses[0].position(node)) < 1e-3, "at {time}");
            }
        }
    }

    #[test]
    fn a_saved_scene_reloads_to_the_same_poses(scene in fading_scene(), time in 0.0..5.0) {
        let folder = tempfile::tempdir().unwrap();
        let text = scene.spec.save(&folder.path().join("scene.toml"), Some(include_str!("../../../assets/character.toml"))).unwrap();
        prop_assert!(text.starts_with("# What"));
        let reloaded = Scene::load(folder.path().join("scene.toml")).unwrap();
        prop_assert_eq!(&reloaded.frame_at(time).poses[0].palette, &scene.frame_at(time).poses[0].palette);
    }
}
