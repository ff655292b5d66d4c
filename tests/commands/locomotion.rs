//! Turning root motion, driving, `--set`, and feet under test.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3};
use rigview::{Character, Cue, Model, Space};

use crate::support::*;

/// One second of a root with a nose a metre ahead. `at` gives the root's place and its heading in degrees.
fn clip(at: impl Fn(f32) -> (Vec3, f32)) -> String {
    let frame = |frame: u8| {
        let (Vec3 { x, y, z }, heading) = at(f32::from(frame) / 50.0);
        format!("{x} {y} {z} {heading} 0 0 0 0 0\n")
    };
    let frames: String = (0..=50).map(frame).collect();
    "HIERARCHY\nROOT Body\n{\nOFFSET 0 0 0\nCHANNELS 6 Xposition Yposition Zposition Yrotation Xrotation Zrotation\n\
     JOINT Nose\n{\nOFFSET 0 0 1\nCHANNELS 3 Yrotation Xrotation Zrotation\nEnd Site\n{\nOFFSET 0 0 0.1\n}\n}\n}\n\
     MOTION\nFrames: 51\nFrame Time: 0.02\n"
        .to_owned()
        + &frames
}

/// On a circle of radius 2 to the left, a quarter of the way round each second.
fn on_the_circle(time: f32) -> Vec3 {
    Vec3::X * 2.0 - Quat::from_rotation_y(time * FRAC_PI_2) * Vec3::X * 2.0
}

fn with_paths() -> Folder {
    let folder = Folder::new();
    folder.write("curve.bvh", clip(|time| (on_the_circle(time), 90.0 * time)));
    // It sways by 6°, and is cut a degree off its first heading.
    folder.write("straight.bvh", clip(|time| (Vec3::Z * time * 3.0, 6.0 * (time * 6.1).sin())));
    folder.write("pivot.bvh", clip(|time| (Vec3::ZERO, -180.0 * time * time)));
    folder
}

#[test]
fn a_turning_loop_closes_its_circle_and_sway_bends_nothing() {
    let folder = with_paths();
    let at = |file: &str, time: f32, node: &str| {
        folder.position(&format!("{file}.bvh --root-motion accumulate-turns --time {time}"), node)
    };
    for time in [0.5, 1.5, 4.0, 1002.3] {
        assert_near(at("curve", time, "Body"), on_the_circle(time % 4.0).into());
        let ahead = Quat::from_rotation_y(time % 4.0 * FRAC_PI_2) * Vec3::Z;
        assert_near(at("curve", time, "Nose") - at("curve", time, "Body"), ahead.into());
    }
    assert_near(at("straight", 100.5, "Body"), [0.0, 0.0, 301.5]);
    assert_near(at("pivot", 1.0, "Nose"), [0.0, 0.0, -1.0]);
    assert_near(at("pivot", 2.0, "Nose"), [0.0, 0.0, 1.0]);
}

#[test]
fn a_turn_carries_through_a_fade_and_mixes_in_a_space() {
    let folder = with_paths();
    let actor =
        "version = 1\n[[actor]]\nmodel = 'curve.bvh'\nclips = ['straight.bvh']\nroot_motion = 'accumulate-turns'\n";
    // The fade runs over the seam of the curve, and turns by half of what the curve would: 90° in all.
    folder
        .write("fade.toml", format!("{actor}[[cue]]\nplay = 'curve'\n[[cue]]\nat = 0.5\nplay = 'straight'\nfade = 1"));
    let [then, later] = [2, 12].map(|time| folder.position(&format!("fade.toml --time {time}"), "Body"));
    assert!((later - then).abs_diff_eq(Vec3::X * 30.0, 0.01), "{}", later - then);

    let space = "[[actor.space]]\nname = 'steer'\nparameters = ['left']\n\
        samples = [{ clip = 'straight', at = [0] }, { clip = 'curve', at = [1] }]\n[[cue]]\nplay = 'steer'";
    folder.write("space.toml", format!("{actor}{space}"));
    // Half of 3 and π metres, and 45°, a second.
    let radius = (3.0 + std::f32::consts::PI) / 2.0 / (FRAC_PI_2 / 2.0);
    let at = |time: u32| folder.position(&format!("space.toml --set left=0.5 --time {time}"), "Body");
    assert!(at(4).abs_diff_eq(Vec3::X * 2.0 * radius, 0.01) && at(3600).length() < 0.01, "{} {}", at(4), at(3600));
    folder.run("pose space.toml --set lift=1").exits(2).says("no parameter named \"lift\"; did you mean \"left\"?");
    folder.run("pose space.toml --set left").exits(2).says("speed=2.5");
}

#[test]
fn a_game_gets_the_travel_and_the_turn_of_each_frame() {
    let folder = with_paths();
    let mut walker = Character::new(Model::load(folder.path("curve.bvh")).unwrap());
    walker.set_in_place(true);
    walker.set_turning(true);
    walker.cue(&Cue::play("curve")).unwrap();
    let (mut place, mut heading) = (Vec3::ZERO, 0.0);
    for [from, to] in (0..75).map(|frame| [frame, frame + 1].map(|frame| f64::from(frame) / 30.0)) {
        place += Quat::from_rotation_y(heading) * Vec3::from(walker.travel(from, to));
        heading += walker.turn(from, to);
    }
    assert_near(place, on_the_circle(2.5).into());
    assert_near(Vec3::from_slice(&walker.pose(2.5).world_matrix("Nose").unwrap()[12..]), [0.0, 0.0, 1.0]);
}

#[test]
fn a_space_allocates_nothing_in_a_frame_and_stays_small_under_a_stick() {
    let model = std::sync::Arc::new(Model::built_in().unwrap());
    let drive = |frames: u32| {
        let mut hero = Box::new(Character::new(model.clone()));
        hero.add_space(&Space::new("move").parameter("speed").sample("Idle").sample("Walk").sample("Run")).unwrap();
        hero.cue(&Cue::play("move")).unwrap();
        for now in (0..frames).map(|frame| f64::from(frame) / 60.0) {
            hero.cue(&Cue::set("speed", 1.5 + 1.5 * now.sin()).at(now).fade(0.1)).unwrap();
            hero.forget_before(now);
        }
        hero
    };
    let mut hero = drive(60);
    let [soon, late] =
        [60, 6000].map(|frames| allocation_counter::measure(|| std::mem::forget(drive(frames))).bytes_current);
    assert_eq!(soon, late);
    let counted = allocation_counter::measure(|| (60..90).for_each(|frame| _ = hero.pose(f64::from(frame) / 60.0)));
    assert_eq!(counted.count_total, 0);
}

const DRIVE: &str = "version = 1\n[[actor]]\nmodel = 'hero.glb'\nroot_motion = 'drive'\n[[actor.space]]\nname = 'move'\n\
    parameters = ['speed']\nsamples = [{ clip = 'Idle' }, { clip = 'Walk' }, { clip = 'Run' }]\n[[cue]]\nplay = 'move'\n\
    [[cue]]\nat = 0.5\nset = { speed = 9 }\nheading = 90\nfade = 0.3\n";

#[test]
fn a_drive_moves_clips_that_were_made_in_place_and_converts_and_tests_as_it_plays() {
    let folder = Folder::new();
    folder.write("drive.toml", DRIVE);
    // Three laps of the run, which was made for 3.2 m/s.
    let [then, later] = [1.0, 3.2].map(|time| folder.position(&format!("drive.toml --time {time}"), "Hips"));
    assert!((later - then).abs_diff_eq(Vec3::X * 3.2 * 2.2, 0.25), "{}", later - then);

    folder.run("convert drive.toml --duration 2 -o drive.glb").exits(0);
    for time in [0.6, 1.5] {
        let [played, recorded] =
            ["drive.toml", "drive.glb"].map(|file| folder.position(&format!("{file} --time {time}"), "LeftFoot"));
        assert_near(recorded, played.into());
    }

    let shot = |speed: f32| {
        format!(
            "version = 1\n[[shot]]\nname = 'walk'\nfiles = ['drive.toml']\nclip = 'move'\nset = {{ speed = {speed} }}\n\
            time = 20\nfollow = true\nsize = 96\nbackground = 'transparent'\nno_ground = true\nshow = ['feet']"
        )
    };
    folder.write("rigview.toml", shot(1.5));
    folder.run("test --update").exits(0);
    folder.run("test").exits(0);
    folder.write("rigview.toml", shot(1.6));
    folder.run("test").exits(1);
    folder
        .run("render drive.toml --time 50 --follow --size 64 --background transparent --no-ground -o far.png")
        .exits(0);
    assert!(folder.picture("far.png").pixels().filter(|pixel| pixel[3] > 0).count() > 200);
}

#[test]
fn sliding_and_sinking_feet_are_notes_until_a_limit_is_set() {
    let folder = Folder::new();
    let fade = |sync: bool| {
        format!(
            "version = 1\n[[actor]]\nmodel = 'hero.glb'\n[[cue]]\nplay = 'Walk'\n[[cue]]\nat = 0.85\nplay = 'Run'\nfade = 0.3\nsync = {sync}"
        )
    };
    folder.write("plain.toml", fade(false));
    folder.write("synced.toml", fade(true));
    folder.run("check hero.glb --max-foot-slide 6 --max-below-floor 1.5").exits(0);
    let report = folder.run("check plain.toml --strict --json").exits(0).json();
    let sinking =
        report["findings"].as_array().unwrap().iter().find(|finding| finding["code"] == "below-floor").unwrap();
    assert!(sinking["severity"] == "note" && sinking["centimetres"].as_f64() > Some(3.0), "{sinking}");
    assert!((0.85..1.15).contains(&sinking["time"].as_f64().unwrap()));
    folder.run("check plain.toml --max-below-floor 3").exits(1).says("the fade from Walk to Run").says("limit of 3 cm");
    folder.run("check synced.toml --max-below-floor 3").exits(0);

    folder.write("drive.toml", DRIVE);
    folder.run("check drive.toml --max-below-floor 2").exits(1).says("the space move at speed=0.");
    folder.run("check arm.gltf --max-foot-slide 10").exits(2).says("stands on legs");

    let info = folder.run("info drive.toml --json").exits(0).json();
    let walk = &info["clips"][1];
    assert!((walk["speed"].as_f64().unwrap() - 1.15).abs() < 0.04 && walk["footfalls"].as_array().unwrap().len() == 2);
    assert_eq!(info["spaces"][0]["samples"][1]["at"][0], walk["speed"]);
}
