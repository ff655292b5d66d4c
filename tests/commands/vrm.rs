//! VRM avatars and their animations.

use glam::{Mat4, Quat, Vec3};
use serde_json::json;

use crate::support::*;

fn weight(folder: &Folder, arguments: &str) -> f64 {
    (folder.node(arguments, "Sleeve")["morph_weights"][0].as_f64().unwrap() * 1e4).round() / 1e4
}

#[track_caller]
fn assert_turned(folder: &Folder, arguments: &str, node: &str, axis: Vec3, degrees: f32) {
    let world = Mat4::from_cols_array(&serde_json::from_value(folder.node(arguments, node)["world"].take()).unwrap());
    let expected = Mat4::from_quat(Quat::from_axis_angle(axis, degrees.to_radians()));
    assert!(glam::Mat3::from_mat4(world).abs_diff_eq(glam::Mat3::from_mat4(expected), 1e-3), "{node}: {world}");
}

fn set(folder: &Folder, model: &str, expressions: &str) {
    folder.write("set.toml", format!("version = 1\n[[actor]]\nmodel = '{model}'\nexpressions = {{ {expressions} }}"));
}

#[test]
fn a_vrma_plays_expressions_and_gaze_on_both_versions_and_in_an_exported_glb() {
    let folder = Folder::new();
    folder.run("convert arm.vrm smile.vrma -o baked.glb").exits(0);
    for files in ["arm.vrm smile.vrma", "baked.glb"] {
        let arguments = format!("{files} --clip Smile --time 0.5");
        assert_eq!(weight(&folder, &arguments), 0.25);
        assert_turned(&folder, &arguments, "Eye", Vec3::Y, 15.0);
    }
    // Half of 40% for joy, and half of 10% for the look to the left.
    assert_eq!(weight(&folder, "arm-0.vrm smile.vrma --clip Smile --time 0.5"), 0.25);
    folder.run("info arm-0.vrm").exits(0).says("happy, lookLeft, gazeLeft");
}

#[test]
fn a_scene_sets_expressions_which_suppress_each_other_and_change_materials() {
    let folder = Folder::new();
    set(&folder, "arm.vrm", "happy = 0.25, blink = 1, gazeRight = 1");
    assert_eq!(weight(&folder, "set.toml"), 0.25 * 0.5 + 0.75 * 0.2);
    assert_turned(&folder, "set.toml", "Eye", Vec3::Y, -10.0);
    for (level, white_quarter) in [(0.4, [255, 255, 255, 255]), (0.6, [255, 0, 0, 255])] {
        set(&folder, "arm.vrm", &format!("red = {level}"));
        folder.run(&format!("render set.toml {FLAT} -o a.png")).exits(0);
        assert_eq!(folder.picture("a.png")[(53, 62)].0, white_quarter);
    }
    set(&folder, "arm.vrm", "hapy = 1");
    folder.run("pose set.toml").exits(2).says("line 4").says("did you mean \"happy\"");
}

#[test]
fn constraints_follow_in_the_order_of_their_sources_and_are_exported_as_keys() {
    let folder = Folder::new();
    folder.run("convert arm.vrm -o baked.fbx").exits(0);
    for file in ["arm.vrm", "baked.fbx"] {
        // The elbow is a quarter turn about Z, so the hand is at (−1, 1).
        for (node, degrees) in [("Half", 45.0), ("Copy", 45.0), ("Roll", 0.0), ("Aim", 45.0)] {
            assert_turned(&folder, &format!("{file} --clip Bend --time 1 --once"), node, Vec3::Z, degrees);
        }
    }
    folder.write("roll.vrm", folder.text("arm.vrm").replace(r#""rollAxis": "X""#, r#""rollAxis": "Z""#));
    assert_turned(&folder, "roll.vrm --time 1 --once", "Roll", Vec3::Z, 90.0);
    folder.write("circle.vrm", folder.text("arm.vrm").replace(r#""source": 1, "weight""#, r#""source": 4, "weight""#));
    folder.run("pose circle.vrm").exits(0).says("circular").says("Copy, Half");
}

#[test]
fn a_toon_has_its_shade_and_its_outline_and_an_old_avatar_is_seen_from_its_front() {
    let folder = Folder::new();
    folder.write(
        "shade.vrm",
        folder.text("arm.vrm").replace(r#""shadingShiftFactor": 1"#, r#""shadingShiftFactor": -1"#),
    );
    folder.run(&format!("render shade.vrm {FLAT} -o a.png")).exits(0);
    assert_eq!(folder.picture("a.png")[(47, 37)].0, [0, 0, 255, 255]);
    // From behind, the outline is the only side that is drawn, unless the material has two.
    folder.write("back.vrm", folder.text("arm.vrm").replace(r#""doubleSided": true"#, r#""doubleSided": false"#));
    folder
        .run("render back.vrm --size 100 --camera=0,1,-2,0,1,0 --background transparent --no-ground -o a.png")
        .exits(0);
    assert_eq!(folder.picture("a.png")[(50, 50)].0, [0, 0, 0, 255]);

    // The elbow bends to −X, which is the picture's right from −Z.
    for (file, bends_left) in [("arm.gltf", true), ("arm-0.vrm", false)] {
        folder
            .run(&format!("render {file} --time 0.9 --size 100 --background transparent --no-ground -o a.png"))
            .exits(0);
        let drawn = |half: u32| {
            folder
                .picture("a.png")
                .enumerate_pixels()
                .filter(|(x, y, pixel)| x / 50 == half && *y > 75 && pixel[3] > 0)
                .count()
        };
        assert_eq!(drawn(1) > drawn(0), bends_left, "{file}");
    }
}

#[test]
fn a_humanoid_clip_comes_back_from_a_vrma_and_a_vrm_stays_one() {
    let folder = Folder::new();
    folder.run("convert hero.glb --clip Run -o again.vrma").exits(0);
    for node in ["LeftHand", "RightFoot", "Head"] {
        let [old, new] = ["hero.glb --clip Run", "hero.glb again.vrma --clip again/Run"]
            .map(|files| folder.position(&format!("{files} --time 0.3"), node));
        assert!(old.distance(new) < 0.01, "{node}: {old} {new}");
    }
    folder.run("convert arm.gltf -o a.vrma").exits(2).says("for a humanoid");
    folder.run("convert hero.glb -o a.vrm").exits(2).says("written from a VRM");
    for file in ["arm.vrm", "arm-0.vrm"] {
        folder.run(&format!("convert {file} -o copy.vrm")).exits(0);
        assert_eq!(weight(&folder, "copy.vrm smile.vrma --clip Smile --time 0.5"), 0.25);
    }
}

#[test]
fn the_springs_of_both_versions_swing_when_asked_and_are_kept() {
    let current = json!({"VRMC_vrm": {}, "VRMC_springBone": {"springs": [{"joints": [
        {"node": 1, "stiffness": 4, "gravityPower": 4, "gravityDir": [1, 0, 0]}, {"node": 2}, {"node": 99}]}]}});
    let old = json!({"VRM": {"secondaryAnimation": {"boneGroups": [
        {"bones": [1, 99], "center": -1, "stiffiness": 4, "gravityPower": 4, "gravityDir": {"x": 1, "y": 0, "z": 0}}]}}});
    for extensions in [current, old] {
        let folder = Folder::new();
        folder.write_arm("avatar.gltf", |arm| (arm["extensions"], arm["animations"]) = (extensions, json!([])));
        folder.run("convert avatar.gltf -o kept.glb").exits(0).says("name no node");
        assert_near(folder.position("avatar.gltf --time 20", "Hand"), [0.0, 2.0, 0.0]);
        // It is pulled as hard to the side as up.
        for file in ["avatar.gltf", "kept.glb"] {
            assert_near(
                folder.position(&format!("{file} --time 20 --springs"), "Hand"),
                [0.5_f32.sqrt(), 1.0 + 0.5_f32.sqrt(), 0.0],
            );
        }
    }
}
