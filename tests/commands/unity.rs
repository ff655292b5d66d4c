//! A Unity project's import settings, clips, materials and controllers.

use serde_json::{Value, json};

use crate::support::*;

const JUMP: &str = "version = 1
[[actor]]
model = 'Arm.fbx'
controller = 'Arm.controller'
[[cue]]
at = 1.0
jump = 1.0
";

fn project() -> Folder {
    let folder = Folder::copy_of("tests/samples/unity");
    let model = Folder::new().text("arm.fbx");
    let model = model.replace("Objects:  {", "Objects:  {\n\tMaterial: 20, \"Material::Cloth\", \"\" {\n\t}");
    folder.write("Arm.fbx", model.replace("Connections:  {", "Connections:  {\n\tC: \"OO\",20,4"));
    folder.write("jump.toml", JUMP);
    folder
}

fn change(folder: &Folder, file: &str, old: &str, new: &str) {
    let text = folder.text(file);
    assert!(text.contains(old));
    folder.write(file, text.replace(old, new));
}

fn story(folder: &Folder, scene: &str) -> Vec<(String, f64)> {
    let trace = folder.run(&format!("trace {scene} --duration 3 --json")).exits(0).json();
    let entry = |entry: &Value| {
        (entry["name"].as_str().unwrap().to_owned(), (entry["time"].as_f64().unwrap() * 1e3).round() / 1e3)
    };
    trace["entries"].as_array().unwrap().iter().map(entry).collect()
}

#[test]
fn a_meta_cuts_the_take_only_when_the_project_is_followed() {
    let folder = project();
    assert_eq!(folder.clip_names("Arm.fbx"), ["Take"]);
    folder.run("info Arm.fbx").exits(0).says("--project applies them");
    assert_eq!(folder.clip_names("Arm.fbx --project"), ["Lift", "mixamo.com"]);
    // Frame 36 of 24 a second is half way through the take, which bends by 90° from 1 s to 2 s.
    let half = std::f32::consts::FRAC_1_SQRT_2;
    assert_near(folder.position("Arm.fbx --project --clip Lift --once --time 9", "Hand"), [-half, 1.0 + half, 0.0]);
    change(&folder, "Arm.fbx.meta", "lastFrame: 36", "lastFrame: 3");
    folder.run("info Arm.fbx --project").exits(2).says("Arm.fbx.meta").says("before it starts");
}

#[test]
fn an_anim_is_left_handed_metres_with_hermite_keys_and_steps() {
    let folder = project();
    // Between flat tangents, a quarter of the time is 5/32 of the way, and three quarters 27/32.
    assert_near(folder.position("Arm.fbx Slide.anim --clip Slide --time 0.25", "Hand"), [-0.1, 2.0, 0.0]);
    assert_near(folder.position("Arm.fbx Slide.anim --clip Slide --time 0.75", "Hand"), [-1.54, 1.0, 0.0]);
    folder.write("Binary.anim", [0, 0, 1, 9]);
    folder.run("info Arm.fbx Binary.anim").exits(2).says("Force Text");
}

#[test]
fn a_material_takes_its_look_from_the_mat_that_the_meta_names() {
    let folder = project();
    folder.run("convert Arm.fbx --project -o out.glb").exits(0);
    let glb = folder.read("out.glb");
    let length = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    let document: Value = serde_json::from_slice(&glb[20..20 + length]).unwrap();
    let look = &document["materials"][0]["pbrMetallicRoughness"];
    let colour = [0, 1, 2].map(|channel| look["baseColorFactor"][channel].as_f64().unwrap() as f32);
    assert_near(colour.into(), [1.0, 0.214_04, 0.0]);
    assert_eq!(look["roughnessFactor"], json!(0.75));
    std::fs::remove_file(folder.path("Red.mat.meta")).unwrap();
    folder.run("info Arm.fbx --project").exits(0).says("\"Cloth\" stays the model's own");
}

#[test]
fn a_controller_plays_as_its_numbers_say_and_so_does_the_scene_made_of_it() {
    let folder = project();
    // Lift lasts 1 s at half speed. The fade out of it is a quarter of that and cannot be interrupted, so Slide misses
    // its exit at 0.1 laps, and takes it a lap later.
    let expected = [("Swing", 0.0), ("Lift", 1.0), ("Creak", 1.5), ("Tricks/Slide", 1.75), ("Swing", 2.85)];
    let expected = expected.map(|(name, time)| (name.to_owned(), time));
    assert_eq!(story(&folder, "jump.toml"), expected);
    folder.run("convert jump.toml -o own.toml").exits(0).says("\"Pace\" starts at 0");
    std::fs::remove_file(folder.path("Arm.controller")).unwrap();
    assert_eq!(story(&folder, "own.toml"), expected);
}

#[test]
fn a_parameter_that_is_paired_with_nothing_is_left_alone_by_a_jump() {
    let folder = project();
    change(&folder, "jump.toml", "[[cue]]", "drive = { jump = '' }\n[[cue]]");
    assert_eq!(story(&folder, "jump.toml"), [("Swing".to_owned(), 0.0)]);
}

#[test]
fn check_finds_a_missing_clip_and_diff_names_what_changed() {
    let folder = project();
    folder.write("Old.controller", folder.text("Arm.controller"));
    folder.run("diff Old.controller Arm.controller").exits(0).says("no differences");
    change(&folder, "Arm.controller", "m_ExitTime: 0.75", "m_ExitTime: 0.5");
    change(&folder, "Arm.controller", "a02", "a09");
    folder
        .run("diff Old.controller Arm.controller")
        .exits(1)
        .says("~ transition Base Layer: Lift → Tricks/Slide: the exit time was 0.75, and is 0.5")
        .says("~ state Base Layer: Tricks/Slide: the motion was Slide.anim, and is nothing");
    folder.run("check Arm.fbx Arm.controller --json").exits(1).says("missing-clip");
}

#[test]
fn a_suite_fails_when_the_controller_changes_what_plays() {
    let folder = project();
    folder.write(
        "rigview.toml",
        "version = 1\n[[shot]]\nname = 'jump'\nfiles = ['jump.toml']\nframes = 2\nsize = '32x32'\n",
    );
    folder.run("test --update").exits(0);
    folder.run("test --no-pictures").exits(0);
    change(&folder, "Arm.controller", "m_ExitTime: 0.75", "m_ExitTime: 0.5");
    folder.run("test --no-pictures").exits(1);
}

#[test]
fn settings_that_are_not_played_are_named() {
    let folder = project();
    change(&folder, "Arm.controller", "  m_Speed: 0.5", "  m_WriteDefaultValues: 0");
    let settings = "      hasAdditiveReferencePose: 1\n      maskType: 0\n      transformMask:\n      - path: Hand\n        weight: 0";
    change(&folder, "Arm.fbx.meta", "      loopTime: 0", settings);
    let said = folder.run("info Arm.fbx Arm.controller").exits(0);
    said.says("Write Defaults, which is off in: Lift").says("the mask of: Lift").says("Reference Pose of: Lift");
}

#[test]
fn a_machine_inside_itself_is_refused() {
    let folder = project();
    change(&folder, "Arm.controller", "- m_StateMachine: {fileID: 11}", "- m_StateMachine: {fileID: -10}");
    folder.run("info Arm.fbx Arm.controller").exits(2).says("inside itself");
}
