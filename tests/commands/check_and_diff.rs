use serde_json::json;

use crate::rigs::Glb;
use crate::support::Folder;

#[test]
fn check_is_quiet_on_a_good_character_and_tells_of_the_cap_when_asked() {
    let folder = Folder::new();
    folder.run("check hero.glb --strict").exits(0).says("0 errors, 0 warnings");
    folder
        .run("check hero.glb --max-bones 59 --strict")
        .exits(1)
        .says("66 bones, over the cap of 59: it is drawn in 2 batches");
}

#[test]
fn check_finds_a_spike_and_a_pop_at_the_seam() {
    let folder = Folder::new();
    let hero =
        Glb::parse(&folder.read("hero.glb")).turn_keys("Run", "Head", |key, _| if key == 9 { 30.0 } else { 0.0 });
    folder.write(
        "hero.glb",
        hero.turn_keys("Walk", "LeftArm", |key, keys| 12.0 * key as f32 / (keys - 1) as f32).bytes(),
    );
    folder.run("check hero.glb").exits(0).says("LeftArm has turned 12.0°");
    let findings = folder.run("check hero.glb --strict --json").exits(1).json()["findings"].take();
    let [pop, spike] = [0, 1].map(|index| ["code", "clip", "node"].map(|key| findings[index][key].as_str().unwrap()));
    assert_eq!((pop, spike), (["seam-pop", "Walk", "LeftArm"], ["spike", "Run", "Head"]));
    assert!((findings[1]["time"].as_f64().unwrap() - 0.3).abs() < 1e-6);
}

#[test]
fn unweighted_vertices_and_tracks_with_no_bone_are_errors() {
    let folder = Folder::new();
    let hero = Glb::parse(&folder.read("hero.glb"))
        .edit_vertices("WEIGHTS_0", |at, weights: &mut u32| *weights *= u32::from(at.y < 1.7));
    folder.write("hero.glb", hero.bytes());
    folder.run("check hero.glb").exits(1).says("[unweighted-vertices]");
    folder.write("clip.Animation", folder.text("sequence.Animation").replace("Elbow", "Knee"));
    folder.run("check arm.gltf clip.Animation").exits(1).says("no node for these tracks: Knee [unbound-tracks]");
}

#[test]
fn diff_names_what_was_added_removed_and_changed() {
    let folder = Folder::new();
    let mut hero =
        Glb::parse(&folder.read("hero.glb")).turn_keys("Walk", "LeftLeg", |key, _| if key == 15 { 10.0 } else { 0.0 });
    let (jump, finger) = (hero.index("animations", "Jump"), hero.index("nodes", "LeftHandPinky3"));
    (hero.json["animations"][jump]["name"], hero.json["nodes"][finger]["name"]) = (json!("Leap"), json!("Tip"));
    folder.write("new.glb", hero.bytes());
    folder
        .run("diff hero.glb new.glb")
        .exits(1)
        .says("~ clip Walk: LeftLeg turned 10.0° at 0.50 s; largest deviation")
        .says("- clip Jump\n+ clip Leap");
    let diff = folder.run("diff hero.glb new.glb --json").json();
    assert_eq!(diff["bones"], json!({"added": ["Tip"], "removed": ["LeftHandPinky3"], "changed": []}));
    assert_eq!(
        (diff["clips"]["changed"].as_array().unwrap().len(), &diff["clips"]["changed"][0]["largest_deviation"]["time"]),
        (1, &json!(0.5))
    );
}

#[test]
fn diff_measures_the_deviation_and_compares_bare_clips() {
    let folder = Folder::new();
    folder.write("new.Animation", folder.text("sequence.Animation").replace("<Z>5</Z>", "<Z>5.25</Z>"));
    folder
        .run("diff sequence.Animation new.Animation --model arm.gltf")
        .exits(1)
        .says("Shoulder moved 25.0 cm at 1.00 s; largest deviation 25.0 cm");
    folder.run("diff sequence.Animation new.Animation").exits(1).says("moved 25.0 cm at 1.00 s");
}

#[test]
fn diff_sees_the_bind_pose_the_material_and_the_whole_model() {
    let folder = Folder::new();
    let mut hero = Glb::parse(&folder.read("hero.glb"));
    hero.json["skins"][0].as_object_mut().unwrap().remove("inverseBindMatrices");
    hero.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 0, 0, 1]);
    folder.write("new.glb", hero.bytes());
    folder.run("diff hero.glb new.glb").exits(1).says("the bind pose changed for Hips").says("its material changed");
    folder.write("new.xml", folder.text("content.xml").replace("<Position>0 0 1<", "<Position>0 0 3<"));
    folder
        .run("diff content.xml new.xml --model arm.gltf")
        .exits(1)
        .says("Topple: (whole model) moved 2.00 m at 1.00 s");
}

#[test]
fn diff_sees_vertex_colours_and_a_node_that_is_hidden_at_rest() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| {
        // The normals, which are blue.
        arm["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = json!(1);
        arm["nodes"][3]["extensions"] = json!({"KHR_node_visibility": {"visible": false}});
    });
    folder.run("diff arm.gltf a.gltf").exits(1).says("6 vertices changed colour").says("it is now hidden");
}
