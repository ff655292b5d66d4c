//! What `convert` records keeps its jumps.

use crate::support::{Folder, assert_near};

fn scene(cues: &str) -> Folder {
    let folder = Folder::new();
    folder.write("scene.toml", format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\n{cues}"));
    folder
}

#[test]
fn a_step_between_two_frames_stays_a_step_at_its_own_time() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| arm["animations"][1]["samplers"][0]["interpolation"] = "STEP".into());
    folder.run("convert a.gltf --clip Slide --once --speed 0.8 --duration 2 --rate 3 -o a.glb").exits(0);
    for (time, x) in [(1.1, 0.0), (1.249, 0.0), (1.251, 2.0), (1.9, 2.0)] {
        assert_near(folder.position(&format!("a.glb --time {time}"), "Shoulder"), [x, 0.0, 0.0]);
    }
}

#[test]
fn a_cut_and_a_loops_jump_are_not_smeared() {
    let folder = scene("[[cue]]\nplay = 'Slide'\n[[cue]]\nat = 1.65\nplay = 'Bend'");
    folder.run("convert scene.toml --duration 2 --rate 5 -o a.glb").exits(0);
    for (time, x) in [(0.9, 1.8), (0.99, 1.98), (1.01, 0.02), (1.64, 1.28), (1.66, 0.0)] {
        assert_near(folder.position(&format!("a.glb --time {time}"), "Shoulder"), [x, 0.0, 0.0]);
    }
}

#[test]
fn one_lap_ends_on_its_last_pose() {
    let folder = Folder::new();
    folder.run("convert arm.gltf --clip Slide --rate 4 -o a.glb").exits(0);
    for time in [0.9, 1.0] {
        assert_near(folder.position(&format!("a.glb --once --time {time}"), "Shoulder"), [2.0 * time, 0.0, 0.0]);
    }
}
