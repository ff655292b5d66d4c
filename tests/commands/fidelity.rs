//! Inputs that are easy to get wrong with no error: encodings, mirrors, evidence of a pose, and odd textures.

use glam::{Quat, Vec3};
use serde_json::json;

use crate::rigs::{Glb, humanoid, spelled};
use crate::support::*;

/// ひじ, 肩の骨 and 緑色.dds.
const SHIFT_JIS: [&[u8]; 3] = [b"\x82\xd0\x82\xb6", b"\x8c\xa8\x82\xcc\x8d\x9c", b"\x97\xce\x90\x46.dds"];

fn replaced(bytes: &[u8], old: &str, new: &[u8]) -> Vec<u8> {
    match bytes.windows(old.len()).position(|window| window == old.as_bytes()) {
        Some(at) => [&bytes[..at], new, &replaced(&bytes[at + old.len()..], old, new)].concat(),
        None => bytes.into(),
    }
}

fn plain_humanoid() -> Glb {
    spelled(|_| (Quat::IDENTITY, Vec3::ONE)).0
}

fn about_z(degrees: f32) -> Vec<f32> {
    [Quat::IDENTITY, Quat::from_rotation_z(degrees.to_radians())].map(|turn| turn.to_array()).concat()
}

#[test]
fn names_and_paths_in_shift_jis_are_read_in_text_and_in_binary() {
    let folder = Folder::new();
    let all = ["Elbow", "Shoulder", "quarters.dds"].into_iter().zip(SHIFT_JIS);
    folder.write("a.x", all.fold(folder.read("arm.x"), |bytes, (old, new)| replaced(&bytes, old, new)));
    folder.write("緑色.dds", folder.read("quarters.dds"));
    assert_near(folder.position("a.x", "ひじ"), [0.0, 1.0, -2.0]);
    assert_eq!(folder.run("pose a.x").exits(0).errors, "");

    // Names of the same length keep the file's offsets right.
    folder.write_arm("named.gltf", |arm| {
        (arm["nodes"][0]["name"], arm["nodes"][1]["name"]) = (json!("@@@@@@"), json!("&&&&"))
    });
    folder.run("convert named.gltf -o a.fbx").exits(0);
    folder.write("a.fbx", replaced(&replaced(&folder.read("a.fbx"), "&&&&", SHIFT_JIS[0]), "@@@@@@", SHIFT_JIS[1]));
    assert_near(folder.position("a.fbx", "ひじ"), [0.0, 1.0, 0.0]);
    assert_near(folder.position("a.fbx --clip Bend --time 1 --once", "Hand"), [-1.0, 1.0, 0.0]);
}

#[test]
fn keys_out_of_order_in_an_x_file_play_by_their_times() {
    let folder = Folder::new();
    let keys = "2; 3; 0;3;0.0,0.0,2.0;;, 20;3;0.0,0.0,6.0;;, 10;3;1.0,0.0,2.0;;;";
    folder.write("a.x", folder.text("arm.x").replace("2; 2; 0;3;0.0,0.0,2.0;;, 20;3;0.0,0.0,6.0;;;", keys));
    folder.run("info a.x").exits(0).says("out of order");
    assert_near(folder.position("a.x --clip Slide --time 1.5", "Shoulder"), [0.5, 0.0, -4.0]);
}

#[test]
fn a_clip_is_retargeted_onto_and_from_a_body_with_a_mirrored_arm() {
    let folder = Folder::new();
    let right_arm = humanoid().iter().position(|(name, ..)| name == "RightArm").unwrap();
    let mirrored =
        || spelled(|bone| (Quat::IDENTITY, if bone == right_arm { Vec3::new(-1.0, 1.0, 1.0) } else { Vec3::ONE })).0;
    // Both raise the right forearm, which below a mirror is the opposite turn.
    for (mut source, degrees, target) in [(plain_humanoid(), -90.0, mirrored()), (mirrored(), 90.0, plain_humanoid())] {
        source.key(right_arm + 1, "rotation", &about_z(degrees));
        folder.write("source.glb", source.bytes());
        folder.write("target.glb", target.bytes());
        assert_near(folder.position("target.glb source.glb --retarget --time 1 --once", "RightHand"), [-0.5, 1.7, 0.0]);
    }
}

#[test]
fn an_fbx_that_rests_in_a_pose_stands_as_it_was_bound() {
    let folder = Folder::new();
    let mut hero = Glb::parse(&folder.read("hero.glb"));
    for node in hero.json["nodes"].as_array_mut().unwrap() {
        let rest = serde_json::from_value(node["rotation"].clone()).map_or(Quat::IDENTITY, Quat::from_array);
        let name = node["name"].as_str().unwrap().to_lowercase();
        if ["neck", "head", "chest", "arm", "leg"].iter().any(|part| name.contains(part)) {
            node["rotation"] = json!((rest * Quat::from_rotation_x(0.5)).to_array());
        }
    }
    folder.write("posed.glb", hero.bytes());
    folder.write("body.glb", plain_humanoid().bytes());
    folder.run("convert posed.glb -o posed.fbx").exits(0);
    for bone in ["Head", "LeftHand", "RightFoot"] {
        let [through_fbx, through_glb] = ["fbx", "glb"]
            .map(|format| folder.position(&format!("body.glb posed.{format} --clip Wave --time 0.5"), bone));
        assert_near(through_fbx, through_glb.into());
    }
}

#[test]
fn a_bvh_in_centimetres_with_no_offsets_keeps_the_size_of_the_model() {
    let (folder, bones) = (Folder::new(), humanoid());
    let (mut hierarchy, mut open, mut frame) = (String::from("HIERARCHY\n"), Vec::new(), Vec::new());
    let mut pending = vec![0];
    while let Some(bone) = pending.pop() {
        let (name, parent, place) = &bones[bone];
        while open.pop_if(|last| Some(*last) != *parent).is_some() {
            hierarchy += "}\n";
        }
        let kind = if bone == 0 { "ROOT" } else { "JOINT" };
        hierarchy += &format!(
            "{kind} {name}\n{{\nOFFSET 0 0 0\nCHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation\n"
        );
        let offset = (*place - parent.map_or(Vec3::ZERO, |parent| bones[parent].2)) * 100.0;
        frame.push(format!(
            "{} {} {} {} 0 0",
            offset.x,
            offset.y,
            offset.z,
            if name == "LeftForeArm" { 90 } else { 0 }
        ));
        open.push(bone);
        pending.extend((0..bones.len()).filter(|&child| bones[child].1 == Some(bone)));
    }
    let (ends, frame) = ("}\n".repeat(open.len()), frame.join(" "));
    folder.write("a.bvh", format!("{hierarchy}{ends}MOTION\nFrames: 2\nFrame Time: 1\n{frame}\n{frame}\n"));
    folder.write("body.glb", plain_humanoid().bytes());
    assert_near(folder.position("body.glb a.bvh", "LeftHand"), [0.5, 1.7, 0.0]);
}

#[test]
fn a_vrma_whose_hips_rest_at_zero_keeps_its_travel() {
    let folder = Folder::new();
    let mut walker = plain_humanoid();
    folder.write("body.glb", walker.bytes());
    walker.key(0, "translation", &[0.0, 1.0, 0.0, 0.4, 1.0, 0.5]);
    folder.write("walker.glb", walker.bytes());
    folder.run("convert walker.glb --clip Move -o a.vrma").exits(0);
    let mut vrma = Glb::parse(&folder.read("a.vrma"));
    let hips =
        vrma.json["extensions"]["VRMC_vrm_animation"]["humanoid"]["humanBones"]["hips"]["node"].as_u64().unwrap();
    vrma.json["nodes"][hips as usize]["translation"] = json!([0, 0, 0]);
    folder.write("a.vrma", vrma.bytes());
    assert_near(folder.position("body.glb a.vrma --time 1 --once", "Hips"), [0.4, 1.0, 0.5]);
}

/// A trunk with limbs of two bones at these places, the first of which turns about Z. `mirrored.toml` plays that mirrored.
fn mirrored(limbs: &[(&str, [f32; 3])], reach: impl Fn(Vec3) -> Vec3) -> Folder {
    let (folder, mut glb) = (Folder::new(), Glb::empty());
    let mut nodes =
        vec![json!({"name": "body", "children": (0..limbs.len()).map(|limb| 1 + 2 * limb).collect::<Vec<_>>()})];
    for (name, place) in limbs {
        nodes.push(json!({"name": name, "translation": place, "children": [nodes.len() + 1]}));
        nodes.push(json!({"name": format!("{name}_tip"), "translation": reach((*place).into()).to_array()}));
    }
    glb.json["nodes"] = nodes.into();
    glb.key(1, "rotation", &about_z(90.0));
    folder.write("a.glb", glb.bytes());
    let edit = "[[actor.clip]]\nname = 'M'\nfrom = 'Move'\nmirror = true\n[[cue]]\nplay = 'M'\nloop = false";
    folder.write("mirrored.toml", format!("version = 1\n[[actor]]\nmodel = 'a.glb'\n{edit}"));
    folder
}

#[test]
fn a_mirror_pairs_sides_of_one_letter_and_warns_of_a_bone_with_no_partner() {
    let outwards = |place: Vec3| Vec3::X * place.x.signum();
    let folder = mirrored(&[("lshoulder", [0.2, 1.3, 0.0]), ("rshoulder", [-0.2, 1.33, 0.0])], outwards);
    let [left, right] = ["lshoulder_tip", "rshoulder_tip"].map(|tip| folder.position("mirrored.toml --time 1", tip));
    assert!(
        left.distance(Vec3::new(1.2, 1.3, 0.0)) < 0.05 && right.distance(Vec3::new(-0.2, 2.33, 0.0)) < 0.05,
        "{left} {right}"
    );

    let folder =
        mirrored(&[("sword", [0.9, 0.3, 0.0]), ("arm.L", [0.2, 1.3, 0.0]), ("arm.R", [-0.2, 1.3, 0.0])], outwards);
    folder.run("pose mirrored.toml").exits(0).says("no partner").says("sword");
}

#[test]
fn a_dog_that_faces_x_is_mirrored_from_side_to_side() {
    let legs = [("a", [0.6, 1.0, -0.2]), ("b", [0.6, 1.0, 0.2]), ("c", [0.0, 1.0, -0.2]), ("d", [0.0, 1.0, 0.2])];
    let folder = mirrored(&legs, |_| Vec3::NEG_Y);
    assert_near(folder.position("mirrored.toml --time 1", "a_tip"), [0.6, 0.0, -0.2]);
    assert_near(folder.position("mirrored.toml --time 1", "b_tip"), [1.6, 1.0, 0.2]);
}

#[test]
fn a_toon_ignores_vertex_colours_and_an_expression_does_not_override_itself() {
    let folder = Folder::new();
    // The normals stand in for colours that are blue alone.
    folder.write("a.vrm", folder.text("arm.vrm").replace(r#""NORMAL": 1,"#, r#""NORMAL": 1, "COLOR_0": 1,"#));
    folder.run(&format!("render a.vrm {FLAT} -o a.png")).exits(0);
    assert_eq!(folder.picture("a.png")[(53, 62)].0, [255; 4]);

    let mut avatar: serde_json::Value = serde_json::from_str(&folder.text("arm.vrm")).unwrap();
    avatar["extensions"]["VRMC_vrm"]["expressions"]["preset"]["blink"]["overrideBlink"] = json!("block");
    folder.write("a.vrm", avatar.to_string());
    folder.write("a.toml", "version = 1\n[[actor]]\nmodel = 'a.vrm'\nexpressions = { blink = 1 }");
    assert!((folder.node("a.toml", "Sleeve")["morph_weights"][0].as_f64().unwrap() - 0.2).abs() < 1e-6);
}

#[test]
fn a_dds_with_one_channel_is_grey() {
    let folder = Folder::new();
    let mut dds = folder.read("quarters.dds")[..128].to_vec();
    dds[80..108].copy_from_slice(bytemuck::cast_slice(&[0x40_u32, 0, 8, 0xff, 0, 0, 0]));
    dds.extend([128; 64]);
    folder.write("quarters.dds", dds);
    folder.write("a.dae", folder.text("arm.dae").replace("phong", "constant").replace("diffuse", "emission"));
    folder.run(&format!("render a.dae {FLAT} -o a.png")).exits(0);
    assert_eq!(folder.picture("a.png")[(50, 50)].0, [128, 128, 128, 255]);
}

#[test]
fn a_sprite_sheet_that_plays_once_ends_on_the_last_pose() {
    let folder = Folder::new();
    for (flag, count) in [("", 4), ("--once", 5)] {
        folder.run(&format!("render arm.gltf --clip Bend {flag} --directions 1 --fps 4 --size 32 -o a.png")).exits(0);
        let sheet: serde_json::Value = serde_json::from_str(&folder.text("a.json")).unwrap();
        assert_eq!(sheet["frames"].as_object().unwrap().len(), count);
    }
}

#[test]
fn long_clip_names_that_start_alike_get_a_file_each() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| {
        (0..2).for_each(|clip| arm["animations"][clip]["name"] = json!(format!("{}{clip}", "歩".repeat(100))))
    });
    folder.run("convert a.gltf --clips 歩* -o out/*.glb").exits(0);
    let names: Vec<String> =
        folder.path("out").read_dir().unwrap().map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    assert!(names.len() == 2 && names.iter().all(|name| name.starts_with(&"歩".repeat(70))), "{names:?}");
}

#[test]
fn a_scene_gives_a_material_its_image() {
    let folder = Folder::new();
    folder.write("a.dae", folder.text("arm.dae").replace("quarters.dds", "lost.dds"));
    let scene = |material: &str| {
        format!("version = 1\n[[actor]]\nmodel = 'a.dae'\ntextures = {{ {material} = 'quarters.dds' }}")
    };
    folder.write("a.toml", scene("paint"));
    folder.run(&format!("render a.toml {FLAT} -o a.png")).exits(0);
    let [red, green, ..] = folder.picture("a.png")[(37, 37)].0;
    assert!(red > 150 && green < 80);
    folder.write("a.toml", scene("pain"));
    folder.run("pose a.toml").exits(2).says("line 4").says("did you mean \"paint\"");
}

#[test]
fn keys_alone_take_the_signs_that_the_model_rests_with() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| arm["nodes"][0]["scale"] = json!([1, -1, 1]));
    let key = "AnimationKey { 4; 1; 0;16;1,0,0,0, 0,-1,0,0, 0,0,1,0, 0,0,0,1;;; }";
    folder.write("keys.x", format!("xof 0303txt 0032\nAnimationSet Same {{ Animation {{ {{ Shoulder }} {key} }} }}"));
    let cues = "[[cue]]\nplay = 'Stretch'\n[[cue]]\nat = 1.0\nplay = 'Same'\nfade = 1.0";
    folder.write("a.toml", format!("version = 1\n[[actor]]\nmodel = 'a.gltf'\nclips = ['keys.x']\n{cues}"));
    assert_near(folder.position("a.toml --time 1.5", "Hand"), [0.0, -2.0, 0.0]);
}
