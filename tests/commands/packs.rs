//! Folders of clips: their names, and files that come and go.

use rigview::{Character, Cue, Model};
use serde_json::json;

use crate::support::{Folder, assert_near};

/// A file with one take, which holds the shoulder `x` metres along X.
fn write_take(folder: &Folder, path: &str, take: &str, x: f32) {
    use base64::Engine;
    let key = base64::prelude::BASE64_STANDARD.encode(bytemuck::cast_slice(&[0.0, 1.0, x, 0.0, 0.0, x, 0.0, 0.0]));
    let file = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"name": "Shoulder"}],
        "buffers": [{"byteLength": 32, "uri": format!("data:application/octet-stream;base64,{key}")}],
        "bufferViews": [{"buffer": 0, "byteLength": 32}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 2, "type": "SCALAR", "min": [0], "max": [1]},
            {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 2, "type": "VEC3"},
        ],
        "animations": [{
            "name": take,
            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
            "samplers": [{"input": 0, "output": 1}],
        }],
    });
    folder.write(path, file.to_string());
}

fn pack() -> Folder {
    let folder = Folder::new();
    folder.write_arm("bare.gltf", |arm| arm["animations"] = json!([]));
    for (name, x) in [("Jump", 0.1), ("Run", 0.2), ("Walk", 0.3)] {
        write_take(&folder, &format!("clips/{name}.gltf"), "mixamo.com", x);
    }
    folder
}

fn x_of(folder: &Folder, arguments: &str) -> f32 {
    folder.position(arguments, "Shoulder").x
}

#[test]
fn default_names_give_way_to_the_files_and_shared_ones_to_their_paths() {
    let folder = pack();
    write_take(&folder, "clips/old/Run.gltf", "Armature|Take 001|BaseLayer", 0.4);
    write_take(&folder, "clips/a.gltf", "Wave", 0.5);
    write_take(&folder, "clips/b.gltf", "Wave", 0.6);
    let names = folder.clip_names("bare.gltf clips");
    assert_eq!(names, ["Jump", "Run.gltf", "Walk", "a/Wave", "b/Wave", "old/Run"]);
    let played = names.iter().map(|name| x_of(&folder, &format!("bare.gltf clips --clip {name}")));
    assert_eq!(played.collect::<Vec<_>>(), [0.1, 0.2, 0.3, 0.5, 0.6, 0.4]);
    folder.run("pose bare.gltf clips --clip Run").exits(2).says("several files").says("old/Run");

    folder.run("convert bare.gltf clips -o all.glb").exits(0);
    assert_eq!(folder.clip_names("all.glb"), names);
    assert_eq!(x_of(&folder, "all.glb --clip old/Run"), 0.4);
}

#[test]
fn the_names_of_the_first_release_find_the_same_clips_and_warn_that_they_may_not_last() {
    let folder = pack();
    let model = Model::load_with_clips(folder.path("bare.gltf"), [folder.path("clips")]).unwrap();
    assert_eq!(model.clip_names().collect::<Vec<_>>(), ["Jump", "Run", "Walk"]);
    assert_eq!(model.clip_duration("mixamo.com (2)"), Some(1.0));
    let mut arm = Character::new(model);
    arm.cue(&Cue::play("mixamo.com (2) (2)")).unwrap();
    assert_eq!(arm.pose(0.0).world_matrix("Shoulder").unwrap()[12], 0.3);

    folder.write(
        "scene.toml",
        "version = 1\n[[actor]]\nmodel = 'bare.gltf'\nclips = ['clips']\n[[cue]]\nplay = 'mixamo.com (2)'",
    );
    assert_eq!(x_of(&folder, "scene.toml"), 0.2);
    folder.run("pose scene.toml").says("Run.gltf").says("depends on the order");
}

fn pack_with_baselines() -> Folder {
    let folder = pack();
    folder.write(
        "rigview.toml",
        "version = 1\n[[shot]]\nname = 'a'\nfiles = ['bare.gltf', 'clips']\nclip = '*'\nsize = '48x48'",
    );
    folder.run("test --update").exits(0);
    folder
}

#[test]
fn baselines_follow_their_clips_when_files_are_added() {
    let folder = pack_with_baselines();
    write_take(&folder, "clips/Bow.gltf", "mixamo.com", 0.5);
    write_take(&folder, "clips/old/Run.gltf", "mixamo.com", 0.6);
    let run = folder.run("test").exits(1).says("3 passed, 2 failed").says("Bow at 0.00 s: there is no baseline");
    assert!(run.out.contains("old/Run at") && !run.out.contains("stale") && !run.out.contains("gone"), "{}", run.out);
    folder.run("test --update").exits(0).says("renamed after its clip");
    assert_eq!(folder.path("rigview.baselines").read_dir().unwrap().count(), 5 + 1, "the pictures and the model");
    folder.run("test").exits(0).says("5 passed");
}

#[test]
fn released_baselines_take_their_clips_names_on_update_and_then_survive_a_new_file() {
    let folder = Folder::copy_of("tests/released/0.1.0");
    folder.run("test --update").exits(0);
    folder.write("clips/Ahead.fbx", folder.read("clips/Salute.fbx"));
    folder.run("test --filter arm/").exits(1).says("8 passed, 1 failed").says("Ahead at");
}

#[test]
fn an_unusable_file_in_a_folder_is_a_warning_but_fails_whatever_answers_for_the_pack() {
    let folder = pack_with_baselines();
    folder.write("clips/Run.gltf", "{ half written");
    assert_eq!(x_of(&folder, "bare.gltf clips --clip Walk"), 0.3);
    folder.run("pose bare.gltf clips").exits(0).says("warning").says("Run.gltf");
    for command in ["check bare.gltf clips", "convert bare.gltf clips -o all.glb", "pose bare.gltf clips/Run.gltf"] {
        folder.run(command).exits(2).says("Run.gltf");
    }
    assert!(!folder.path("all.glb").exists());
    folder.run("test --update --prune").exits(1).says("Run.gltf").says("2 passed, 1 failed");
    assert_eq!(folder.path("rigview.baselines").read_dir().unwrap().count(), 3 + 1, "its baseline is kept");
}

#[test]
fn a_big_folder_reads_only_the_clip_that_is_asked_for_and_groups_like_warnings() {
    let folder = pack();
    let with_a_tail = folder.text("arm.bvh").replace("JOINT Elbow", "JOINT Tail").replace("JOINT Hand", "JOINT Tip");
    for number in 0..300 {
        folder.write(&format!("big/{number:03}x.bvh"), &with_a_tail);
    }
    folder.write("big/wanted.bvh", folder.read("arm.bvh"));
    let one = folder.run("pose bare.gltf big --clip wanted --time 0.5").exits(0);
    assert_eq!(one.errors, "", "the other files would warn if they were read");
    assert_near(folder.position("bare.gltf big --clip wanted --time 0.5", "Hand"), [3.0, 1.0, 1.0]);

    let info = folder.run("info bare.gltf big --json").exits(0).json();
    assert_eq!(info["clips"].as_array().unwrap().len(), 301);
    let [warning] = &info["warnings"].as_array().unwrap()[..] else { panic!("{}", info["warnings"]) };
    assert!(warning.as_str().unwrap().contains("and 299 more like it"), "{warning}");
}

#[test]
fn morph_tracks_bind_by_the_names_of_their_targets() {
    let folder = Folder::new();
    folder.write_arm("face.gltf", |arm| {
        arm["meshes"][0]["primitives"][0]["targets"] = json!([{"POSITION": 6}, {"POSITION": 6}]);
        arm["meshes"][0]["extras"]["targetNames"] = json!(["Blink", "Long"]);
        arm["animations"] = json!([]);
    });
    folder.write_arm("unnamed.gltf", |arm| arm["meshes"][0]["extras"] = json!({}));
    let weights = |clips: &str| {
        folder.node(&format!("face.gltf {clips} --clip Stretch --time 0.5"), "Sleeve")["morph_weights"].take()
    };
    assert_eq!((weights("arm.gltf"), weights("unnamed.gltf")), (json!([0.0, 0.5]), json!([0.5, 0.0])));
}

#[test]
fn a_creature_keeps_its_own_bone_lengths() {
    let folder = Folder::new();
    folder.write_arm("keyed.gltf", |arm| {
        (arm["nodes"][1]["translation"], arm["nodes"][2]["translation"]) = (json!([0, 0.8, 0]), json!([0, 1.4, 0]));
        // Slide's keys, on the elbow: at its start the bone is 0.8 shorter than this rig's own.
        arm["animations"][1]["channels"][0]["target"]["node"] = json!(1);
    });
    assert_near(folder.position("arm.gltf keyed.gltf --clip keyed/Slide", "Elbow"), [0.0, 0.2, 0.0]);
}

#[test]
fn a_scene_names_the_standing_poses() {
    let folder = Folder::new();
    folder.write("other.glb", folder.read("hero.glb"));
    let scene = |keys: &str| {
        let actor = "version = 1\n[[actor]]\nmodel = 'hero.glb'\nclips = ['other.glb']\nretarget = true";
        folder.write("scene.toml", format!("{actor}\n{keys}\n[[cue]]\nplay = 'other/Lean'\nhold = 1.0"));
        folder.run("pose scene.toml")
    };
    // Told that the end of the lean is how the source stands, the model stands as it does at rest.
    let upright = folder.position("hero.glb --clip Lean", "Head");
    let duration = Model::built_in().unwrap().clip_duration("Lean").unwrap();
    scene("").exits(0);
    assert!(folder.position("scene.toml", "Head").distance(upright) > 0.05);
    scene(&format!("source_standing = {{ clip = 'Lean', time = {duration} }}")).exits(0);
    assert!(folder.position("scene.toml", "Head").distance(upright) < 0.01);
    scene("standing = { clip = 'Idel' }").exits(2).says("line 6").says("Idle");
    scene("source_standing = { clip = 'Lean', time = 99 }").exits(2).says("lasts");
}

#[cfg(unix)]
#[test]
fn a_linked_subfolder_is_read_once_even_if_it_leads_in_a_circle() {
    let folder = Folder::copy_of("tests/released/0.1.0");
    std::fs::create_dir(folder.path("pack")).unwrap();
    for (target, link) in [("../clips", "pack/a"), ("../clips", "pack/b"), ("../pack", "clips/back")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    assert_eq!(folder.clip_names("arm.gltf pack")[5..], ["Bow", "Reach", "Salute"]);
}
