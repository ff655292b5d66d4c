//! A Godot project's import settings, clips and trees.

use crate::support::*;

fn project() -> Folder {
    let folder = Folder::copy_of("tests/samples/godot");
    folder.write("arm.gltf", Folder::new().read("arm.gltf"));
    folder
}

fn with_cues(cues: &[&str]) -> Folder {
    let (folder, cues) = (project(), cues.iter().map(|cue| format!("[[cue]]\n{}\n", cue.replace("; ", "\n"))));
    let scene = "version = 1\n[[actor]]\nmodel = 'arm.gltf'\ncontroller = 'Arm.tscn'\n";
    folder.write("cued.toml", scene.to_owned() + &cues.collect::<String>());
    folder
}

fn change(folder: &Folder, old: &str, new: &str) {
    let text = folder.text("Arm.tscn");
    assert!(text.contains(old));
    folder.write("Arm.tscn", text.replace(old, new));
}

fn story(folder: &Folder, scene: &str) -> String {
    let trace = folder.run(&format!("trace {scene} --duration 4 --json")).exits(0).json();
    let entries = trace["entries"].as_array().unwrap().iter().filter(|entry| entry["layer"] == "base");
    let told =
        entries.map(|entry| format!("{} {:.2}", entry["name"].as_str().unwrap(), entry["time"].as_f64().unwrap()));
    told.collect::<Vec<_>>().join(", ")
}

#[test]
fn an_import_gives_slices_only_when_the_project_is_followed_and_a_scene_adds_its_clips() {
    let folder = project();
    assert_eq!(folder.clip_names("arm.gltf").len(), 5);
    let names = ["Bend", "Slide", "Nudge", "Ease", "Grow", "Stretch", "own/Up", "own/Sway"];
    assert_eq!(folder.clip_names("arm.gltf --project"), names[..6]);
    assert_eq!(folder.clip_names("Arm.tscn"), names);
    assert_near(folder.position("Arm.tscn --clip Nudge --once --time 9", "Shoulder"), [1.0, 0.0, 0.0]);
    // From its last key at 0.75 s it goes on to its first at 1.25 s.
    assert_near(folder.position("Arm.tscn --clip own/Sway --time 0.875", "Shoulder"), [0.0, 0.0, 0.75]);
    assert_ne!(
        folder.vertices("pose Arm.tscn --vertices --clip own/Sway --time 0.25"),
        folder.vertices("pose Arm.tscn --vertices --clip own/Up")
    );
    change(&folder, "libraries/own", "libraries/");
    assert_eq!(folder.clip_names("Arm.tscn"), ["Up", "Sway"]);
}

#[test]
fn a_travel_takes_the_shortest_way_in_the_editor_and_waits_for_each_fade() {
    let folder = with_cues(&["at = 1; goto = 'Move'", "at = 2; goto = 'Jump'"]);
    // The way by Jump has fewer transitions, and is longer. Jump is left one fade before its end.
    let expected = "Idle 0.00, Step 1.00, Turn 1.25, Move 1.50, Jump 2.00, peak 2.50, Move 2.75, peak 3.25";
    assert_eq!(story(&folder, "cued.toml"), expected);
    // Half a second into Move: a quarter of Slide's 1, half of Up's 0.5, and a quarter of Sway's 0.5.
    assert_near(folder.position("cued.toml --time 3.25", "Shoulder"), [0.25, 0.25, 0.125]);
    folder.run("convert cued.toml -o own.toml").exits(0);
    change(&folder, "switch_mode = 2", "");
    assert_eq!(story(&folder, "own.toml"), expected);
}

#[test]
fn a_one_shot_ends_with_its_clip_and_holds_the_main_input_while_it_hides_it() {
    let folder = with_cues(&["at = 0.1; fire = 'Hop/request'"]);
    let at = |time: f64| folder.position(&format!("cued.toml --time {time}"), "Shoulder");
    assert_near(at(0.2), [0.2, 0.05, 0.0]);
    // Slide stands still from 0.3 s to 0.7 s, where the fade-out starts.
    assert_near(at(0.9), [0.5, 0.4, 0.0]);
    assert_near(at(1.2), [1.6, 0.0, 0.0]);
}

#[test]
fn what_an_expression_reads_of_a_script_is_a_parameter() {
    let cues = [
        "goto = 'Move'",
        "at = 1; set = { 'velocity.y' = -2, 'is_on_floor()' = true }",
        "at = 1.2; set = { 'is_on_floor()' = false }",
    ];
    let folder = with_cues(&cues);
    assert!(story(&folder, "cued.toml").contains("Jump 1.20"));
    folder.run("info Arm.tscn").exits(0).says("parameters that start at 0: is_on_floor(), velocity.y");
}

#[test]
fn check_finds_a_missing_clip_and_an_end_that_never_comes_and_diff_names_the_change() {
    let folder = project();
    folder.write("Old.tscn", folder.text("Arm.tscn"));
    folder.run("diff Old.tscn Arm.tscn").exits(0).says("no differences");
    change(&folder, "&\"own/Up\"", "&\"own/Sway\"");
    change(&folder, "&\"Bend\"", "&\"Gone\"");
    folder.run("diff Old.tscn Arm.tscn").exits(1).says("~ state base: Step: the motion was Bend, and is Gone");
    folder.run("check Arm.tscn").exits(1).says("missing-clip").says("from Jump to Move is never taken");
}

#[test]
fn what_cannot_be_opened_is_named_with_its_cause() {
    let folder = project();
    let refused = |old: &str, new: &str, cause: &str| {
        folder.write("Bad.tscn", folder.text("Arm.tscn").replace(old, new));
        folder.run("info Bad.tscn").exits(2).says("Bad.tscn").says(cause);
    };
    refused("format=3", "format=2", "Godot 3");
    refused(" instance=ExtResource(\"1\")", "", "instances no model");
    refused("res://arm.gltf", "res://Bad.tscn", "instances itself");
    refused("Body/node = SubResource(\"machine\")", "Body/node = SubResource(\"tree\")", "holds itself");
    refused("(0, 1, 0, 0, 0, 1, 1, 0, 1, 0)", "(0, 1, 0, x)", "line 8");
    folder.write("Arm.scn", "RSCC\0\0\0\0");
    folder.run("info Arm.scn").exits(2).says("binary");
    folder.write("own.res", "RSRC\0\0\0\0");
    change(&folder, "SubResource(\"library\")", "ExtResource(\"2\")\n[ext_resource path=\"res://own.res\" id=\"2\"]");
    folder.run("info Arm.tscn").exits(0).says("own.res adds no clips");
}
