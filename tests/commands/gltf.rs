//! glTF extensions and metadata.

use serde_json::json;

use crate::rigs::Glb;
use crate::support::{Folder, assert_same_points};

#[test]
fn a_hidden_node_hides_what_is_below_it() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| {
        arm["nodes"][0] =
            json!({"name": "Shoulder", "children": [1, 3], "extensions": {"KHR_node_visibility": {"visible": false}}});
        arm["scenes"][0]["nodes"] = json!([0]);
    });
    let counts =
        ["", "--gpu", "--unhide Sleeve"].map(|flag| folder.vertices(&format!("pose a.gltf --vertices {flag}")).len());
    assert_eq!(counts, [0, 0, 6]);
}

#[test]
fn each_instance_is_drawn_and_written() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| {
        // The accessor of Slide's keys: nothing, and two metres along X.
        arm["nodes"][3] = json!({"name": "Sleeve", "mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 10}}}});
        arm["extensionsRequired"] = json!(["EXT_mesh_gpu_instancing"]);
    });
    let strip =
        |x: f32| [0.0, 1.0, 2.0].into_iter().flat_map(move |y| [-0.25, 0.25].map(|side| glam::vec3(x + side, y, 0.0)));
    let expected: Vec<_> = strip(0.0).chain(strip(2.0)).collect();
    folder.run("convert a.gltf -o a.glb").exits(0);
    for arguments in ["a.gltf --vertices", "a.gltf --gpu", "a.glb --vertices"] {
        assert_same_points(&folder.vertices(&format!("pose {arguments}")), &expected, 1e-5);
    }
}

#[test]
fn a_pointer_to_one_morph_weight_leaves_the_others_at_rest() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| {
        arm["meshes"][0] = json!({"primitives": [{"attributes": {"POSITION": 0}, "targets": [{"POSITION": 6}, {"POSITION": 6}]}], "weights": [0.75, 0]});
        arm["nodes"][3] = json!({"name": "Sleeve", "mesh": 0});
        let pointer = json!({"KHR_animation_pointer": {"pointer": "/nodes/3/weights/1"}});
        arm["animations"][4]["channels"][0]["target"] = json!({"path": "pointer", "extensions": pointer});
    });
    assert_eq!(folder.node("a.gltf --clip Stretch --time 0.5", "Sleeve")["morph_weights"], json!([0.75, 0.5]));
}

#[test]
fn a_required_extension_is_refused_only_if_it_may_change_a_pose_or_a_mesh() {
    let folder = Folder::new();
    for (extension, code) in [("KHR_lights_punctual", 0), ("KHR_materials_sheen", 0), ("ACME_squeezed_vertices", 2)] {
        folder.write_arm("a.gltf", |arm| arm["extensionsRequired"] = json!([extension]));
        folder.run("pose a.gltf").exits(code).says(extension);
    }
}

#[test]
fn convert_hands_on_the_copyright_extras_and_vrm_data_whether_or_not_it_records() {
    let folder = Folder::new();
    let vrm = json!({"specVersion": "1.0", "humanoid": {"humanBones": {"leftHand": {"node": 2}}}});
    folder.write_arm("a.gltf", |arm| {
        arm["asset"]["copyright"] = json!("CC0");
        arm["nodes"][2]["extras"] = json!({"socket": true, "tags": []});
        arm["animations"][0]["extras"] = json!({"events": [0.5]});
        arm["extensions"] = json!({"VRMC_vrm": vrm});
        arm["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]);
    });
    for flags in ["", "--speed 2"] {
        folder.run(&format!("convert a.gltf {flags} -o a.glb")).exits(0).says("cameras");
        let json = Glb::parse(&folder.read("a.glb")).json;
        assert_eq!((&json["asset"]["copyright"], &json["extensions"]["VRMC_vrm"]), (&json!("CC0"), &vrm));
        assert_eq!(
            (&json["nodes"][2]["name"], &json["nodes"][2]["extras"]),
            (&json!("Hand"), &json!({"socket": true, "tags": []}))
        );
        assert_eq!(json["animations"][0]["extras"], json!({"events": [0.5]}));
    }
}

#[test]
fn a_plain_channels_extras_mean_nothing_and_a_nodes_survive_mending() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| {
        arm["animations"][4]["channels"][0]["target"]["extras"] = json!({"Weight": 99});
        arm["nodes"][0]["extras"] = json!({"owner": null, "mass": 1.0});
        arm["nodes"][1]["children"] = json!([2.0]);
    });
    assert_eq!(folder.node("a.gltf --clip Stretch --time 0.5", "Sleeve")["morph_weights"], json!([0.5]));
    folder.run("convert a.gltf -o a.glb").exits(0);
    let written = String::from_utf8_lossy(&folder.read("a.glb")).into_owned();
    assert!(written.contains(r#""owner":null"#) && written.contains(r#""mass":1.0"#));
}

#[test]
fn a_texture_is_found_by_any_spelling_of_a_windows_path() {
    let folder = Folder::new();
    folder.run("render arm.gltf --size 8x8 -o skin.png").exits(0);
    for uri in ["C://Art/skin.png", "FILE:///C:/Art/skin.png", r"C:\Art\skin.png"] {
        folder.write_arm("a.gltf", |arm| arm["images"][0] = json!({"uri": uri}));
        assert_eq!(folder.run("info a.gltf --json").exits(0).json()["warnings"], json!([]), "{uri}");
    }
}
