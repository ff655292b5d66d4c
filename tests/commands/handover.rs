//! What `convert` writes binds in an engine, and says so where it will not.

use serde_json::{Value, json};

use crate::rigs::Glb;
use crate::support::{Folder, assert_near, assert_same_points};

/// Hips a metre up that go 2 m along Z, and a head.
const WALK: &str = "HIERARCHY\nROOT Hips\n{\nOFFSET 0 1 0\nCHANNELS 3 Xposition Yposition Zposition\n\
    JOINT Bip01 Head\n{\nOFFSET 0 1 0\nCHANNELS 1 Zrotation\n}\n}\nMOTION\nFrames: 3\nFrame Time: 0.5\n0 1 0 0\n0 1 1 45\n0 1 2 90\n";

fn json_of(folder: &Folder, file: &str) -> Value {
    Glb::parse(&folder.read(file)).json
}

fn names(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item["name"].as_str().unwrap()).collect()
}

#[test]
fn one_line_says_what_an_engine_will_see_differently() {
    let folder = Folder::new();
    folder.run("convert arm.fbx --rate 10 -o a.fbx").exits(0).says("the skeleton is that of arm.fbx\n");
    folder.run("convert arm.fbx -o a.glb").exits(0).says("another skeleton than that of arm.fbx: it gains Scene");
    folder.write(
        "whole.fbx",
        folder
            .text("arm.fbx")
            .replace("*2 {\n\t\t\ta: 2,3", "*4 {\na: 0,1,2,3")
            .replace("*2 {\n\t\t\ta: 1,1", "*4 {\na: 1,1,1,1"),
    );
    let godot = folder.run("convert whole.fbx --for godot -o a.glb").exits(0);
    godot.says("that of whole.fbx, with metres in place of centimetres and Y up in place of Z up");
    folder.write("placed.toml", "version = 1\n[[actor]]\nname = 'left'\nmodel = 'arm.gltf'\nposition = [1, 0, 0]");
    folder.run("convert placed.toml -o a.glb").exits(0).says("it gains left");
    folder.run("convert arm.gltf --for unity -o a.glb").exits(2).says("--for unity writes .fbx");
}

#[test]
fn unreal_gets_centimetres_and_the_same_vertices() {
    let folder = Folder::new();
    folder.run("convert arm.gltf --up z --clip Bend --for unreal -o a.fbx").exits(0);
    let file = ufbx::load_memory(&folder.read("a.fbx"), Default::default()).unwrap();
    assert_eq!((file.settings.unit_meters, file.settings.axes.up), (0.01, ufbx::CoordinateAxis::PositiveY));
    let elbow = file.find_node("Elbow").unwrap();
    assert!(
        (elbow.local_transform.translation.y - 100.0).abs() < 1e-3 && (elbow.node_to_world.m23 + 100.0).abs() < 1e-3
    );
    let [was, is] =
        ["arm.gltf --up z", "a.fbx"].map(|file| folder.vertices(&format!("pose {file} --time 0.5 --vertices")));
    assert_same_points(&is, &was, 1e-4);
}

#[test]
fn a_rig_with_no_root_bone_gets_one_in_every_export_of_its_scene() {
    let folder = Folder::new();
    folder.write("walk.bvh", WALK);
    let scene = "version = 1\n[[actor]]\nmodel = 'walk.bvh'\n[[actor.clip]]\nname = 'Go'\nfrom = 'walk'\nroot_motion = 'root-bone'";
    folder.write("a.toml", scene);
    for format in ["fbx", "glb"] {
        folder.run(&format!("convert a.toml --clips * -o each/*.{format}")).exits(0).says("gets one named \"root\"");
        for (clip, z) in [("Go", 1.0), ("walk", 0.0)] {
            assert_near(folder.position(&format!("each/{clip}.{format} --time 0.5"), "root"), [0.0, 0.0, z]);
            assert_near(folder.position(&format!("each/{clip}.{format} --time 0.5"), "Hips"), [0.0, 1.0, 1.0]);
        }
    }
    let written = json_of(&folder, "each/Go.glb");
    assert_eq!(names(&written["nodes"]), ["Hips", "Bip01 Head", "root"]);
    assert_eq!(written["skins"][0]["joints"], json!([2, 0, 1]));
}

#[test]
fn in_place_takes_the_travel_out_of_the_hips_and_leaves_a_root_bone_still() {
    let folder = Folder::new();
    let rooted =
        WALK.replace("ROOT Hips", "ROOT root\n{\nOFFSET 0 0 0\nCHANNELS 0\nJOINT Hips").replace("MOTION", "}\nMOTION");
    folder.write("walk.bvh", rooted);
    folder.run("convert walk.bvh --root-motion in-place -o a.fbx").exits(0).says("the skeleton is that of");
    assert_near(folder.position("a.fbx --time 0.7", "root"), [0.0; 3]);
    assert_near(folder.position("a.fbx --time 0.7", "Hips"), [0.0, 1.0, 0.0]);
}

#[test]
fn a_length_between_frames_and_what_frames_cannot_hold_are_told() {
    let folder = Folder::new();
    let run = folder.run("convert arm.gltf --clip Slide --speed 0.8 --rate 2 -o a.fbx").exits(0);
    run.says("at 2 a second, the speed changed by up to 16.7% in Slide");
    assert_near(folder.position("a.fbx --once --time 1.5", "Shoulder"), [2.0, 0.0, 0.0]);
    folder.write(
        "a.toml",
        "version = 1\n[[actor]]\nmodel = 'arm.gltf'\n[[cue]]\nplay = 'Slide'\n[[cue]]\nat = 0.75\nplay = 'Bend'",
    );
    folder.run("convert a.toml --duration 2 --rate 2 -o a.fbx").exits(0).says("between them the pose is up to");
}

#[test]
fn godot_gets_the_clips_that_loop_marked_unless_the_scene_says_otherwise() {
    let folder = Folder::new();
    let entries =
        "[[actor.clip]]\nname = 'Run'\nloop = false\n[[actor.clip]]\nname = 'Wave Loop'\nfrom = 'Wave'\nloop = true";
    folder.write("a.toml", format!("version = 1\n[[actor]]\nmodel = 'hero.glb'\n{entries}"));
    folder.run("convert a.toml --clips * --no-mesh --for godot -o a.glb").exits(0);
    let expected = ["Idle_loop", "Walk_loop", "Run", "Jump", "Wave", "Wave Loop", "Punch", "Lean"];
    assert_eq!(names(&json_of(&folder, "a.glb")["animations"]), expected);
}

#[test]
fn the_web_gets_a_small_file_that_looks_the_same() {
    let folder = Folder::new();
    folder.run("convert hero.glb --for web -o web.glb").exits(0).says("the keys are within");
    let written = json_of(&folder, "web.glb");
    assert_eq!(written["extensionsRequired"], json!(["EXT_meshopt_compression", "KHR_mesh_quantization"]));
    assert!(folder.read("web.glb").len() * 2 < folder.read("hero.glb").len());
    for (clip, time) in [("Run", 0.31), ("Wave", 0.77)] {
        let [was, is] = ["hero", "web"]
            .map(|file| folder.vertices(&format!("pose {file}.glb --clip {clip} --time {time} --vertices")));
        assert_same_points(&is, &was, 1.5e-3);
    }
    assert_eq!(folder.run("diff hero.glb web.glb --json").json()["meshes"]["changed"], json!([]));
}

#[test]
fn a_model_and_its_export_differ_only_in_what_shows() {
    let folder = Folder::new();
    for (model, export) in
        [("arm.fbx", "--for godot -o a.glb"), ("arm.fbx", "-o a.glb"), ("arm.gltf", "--for unity -o a.fbx")]
    {
        folder.run(&format!("convert {model} {export}")).exits(0);
        let diff = folder.run(&format!("diff {model} {} --json", export.rsplit(' ').next().unwrap())).json();
        assert_eq!(diff["bones"], json!({"added": [], "removed": [], "changed": []}), "{export}");
        let meshes = diff["meshes"]["changed"].to_string();
        assert!(!meshes.contains("moved") && !meshes.contains("faces") && !meshes.contains("weights"), "{meshes}");
    }
    // The same corners from another start, with one of them elsewhere.
    folder.write(
        "b.fbx",
        folder.text("arm.fbx").replace("a: 0,1,2,-4", "a: 2,3,0,-2").replace("-25,0,0,25", "-35,0,0,25"),
    );
    folder.run("diff arm.fbx b.fbx").exits(1).says("1 vertex moved");
}

#[test]
fn a_bvh_name_is_one_word_and_binds_to_the_name_with_spaces() {
    let folder = Folder::new();
    folder.write("walk.bvh", WALK);
    folder.run("convert walk.bvh -o again.bvh").exits(0).says("Bip01_Head");
    let head = folder.node("walk.bvh again.bvh --clip again --time 1 --once", "Bip01 Head");
    assert!((head["world"][1].as_f64().unwrap() - 1.0).abs() < 1e-4);
}

#[test]
fn a_vrms_credit_goes_into_every_export_also_from_a_second_actor() {
    let folder = Folder::new();
    let meta = r#""meta": {"name": "Arm", "authors": ["The arm makers"], "allowRedistribution": true}, "humanoid""#;
    folder.write("a.vrm", folder.text("arm.vrm").replace(r#""humanoid""#, meta));
    let credit = "\"Arm\" by The arm makers, credit required, no modification";
    folder.run("info a.vrm").exits(0).says(credit);
    folder.write("two.toml", "version = 1\n[[actor]]\nmodel = 'arm.gltf'\n[[actor]]\nname = 'prop'\nmodel = 'a.vrm'");
    let has_credit = |file: &str| String::from_utf8_lossy(&folder.read(file)).contains("The arm makers");
    for output in ["b.glb", "b.fbx", "b.Animation"] {
        folder.run(&format!("convert two.toml -o {output}")).exits(0).says("the terms of a.vrm forbid modification");
        assert!(has_credit(output), "{output}");
    }
    for output in ["b.png", "b.gif"] {
        folder.run(&format!("render two.toml --size 16 -o {output}")).exits(0);
        assert!(has_credit(output), "{output}");
    }
    folder.run("convert b.fbx -o b.bvh").exits(0).says("no place for credit").says(credit);
    folder.run("convert a.vrm -o b.vrm").exits(0);
    assert_eq!(folder.run("info b.vrm --json").json()["credit"], json!([credit]));
    folder.run("convert two.toml --clips Bend -o c.glb").exits(0).says("left out prop");
}

#[test]
fn a_hidden_mesh_leaves_no_bind_in_a_vrm() {
    let folder = Folder::new();
    folder.run("convert arm.vrm --hide Sleeve -o a.vrm").exits(0);
    let expressions = &json_of(&folder, "a.vrm")["extensions"]["VRMC_vrm"]["expressions"]["preset"];
    assert_eq!(*expressions, json!({"happy": {"overrideBlink": "blend"}, "blink": {}}));
}

#[test]
fn a_vrma_has_no_expression_that_gaze_decides() {
    let folder = Folder::new();
    let mut hero = Glb::parse(&folder.read("hero.glb"));
    let targets = hero.json["meshes"][0]["extras"]["targetNames"].as_array_mut().unwrap();
    (targets[0], targets[1]) = (json!("lookLeft"), json!("lookUp"));
    folder.write("a.glb", hero.bytes());
    folder.run("convert a.glb --clips * -o out/*.vrma").exits(0).says("by gaze alone; left out look");
    for clip in folder.clip_names("a.glb") {
        let expressions =
            json_of(&folder, &format!("out/{clip}.vrma"))["extensions"]["VRMC_vrm_animation"]["expressions"]
                .to_string();
        assert!(!expressions.contains("look"), "{expressions}");
    }
}
