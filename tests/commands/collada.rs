//! The standard parts of COLLADA that exporters seldom write, each as a change to the sample arm.

use crate::support::*;

const RED: usize = 0;
const GREEN: usize = 1;
const BLUE: usize = 2;
const TEXTURED: &str = r#"<diffuse><texture texture="sampler" texcoord="uv"/></diffuse>"#;

fn arm_with(changes: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    let changed = changes.iter().fold(folder.text("arm.dae"), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    });
    folder.write("a.dae", changed);
    folder
}

/// The strongest channel in the upper half of the sleeve, at each eighth of its width that is asked for.
fn colours<const N: usize>(folder: &Folder, camera_z: f32, eighths: [u32; N]) -> [usize; N] {
    let flat = FLAT.replace("0,1,2,", &format!("0,1,{camera_z},"));
    folder.run(&format!("render a.dae --clip Ease {flat} -o a.png")).exits(0);
    let picture = folder.picture("a.png");
    eighths.map(|eighth| (0..3).max_by_key(|&channel| picture[(25 + eighth * 50 / 8, 37)][channel]).unwrap())
}

fn assert_same_mesh(folder: &Folder) {
    let [found, expected] =
        ["a.dae", "arm.dae"].map(|file| folder.vertices(&format!("pose {file} --vertices --clip Spin --time 0.25")));
    assert_same_points(&found, &expected, 1e-4);
}

#[test]
fn a_scale_that_starts_at_zero_or_changes_sign_does_not_turn_the_bone() {
    let turned = r#"<rotate sid="turn">0 1 0 90</rotate><scale sid="size">1 1 1</scale>"#;
    for (keys, time, reach) in [("0 1", 0.5, 0.5), ("1 -1", 0.25, 0.5), ("1 -1", 0.75, -0.5)] {
        let folder = arm_with(&[
            (r#"<rotate sid="turn">1 0 0 0</rotate>"#, turned),
            (r#""stretch-v-a" count="2">0 1<"#, &format!(r#""stretch-v-a" count="2">{keys}<"#)),
            ("amounts(0)", "elbow/size.Z"),
        ]);
        assert_near(folder.position(&format!("a.dae --clip Stretch --time {time}"), "Hand"), [reach, 1.0, 0.0]);
    }
}

#[test]
fn a_fade_between_equal_poses_from_two_formats_keeps_a_mirrored_bone() {
    let mirrored = "1 0 0 0 0 -1 0 0 0 0 1 0 0 0 0 1";
    let folder = arm_with(&[
        ("Z_UP", "Y_UP"),
        (r#""transform">1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1"#, &format!(r#""transform">{mirrored}"#)),
        ("1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 1 0 0 200 0 1 0 0 0 0 1 0 0 0 0 1", &format!("{mirrored} {mirrored}")),
    ]);
    folder.write_arm("model.gltf", |arm| {
        arm["nodes"][0]["scale"] = serde_json::json!([1, -1, 1]);
        arm["animations"].as_array_mut().unwrap().drain(..4);
    });
    let cues = "[[cue]]\nplay = 'Stretch'\n[[cue]]\nat = 1.0\nplay = 'Slide'\nfade = 1.0";
    folder.write("a.toml", format!("version = 1\n[[actor]]\nmodel = 'model.gltf'\nclips = ['a.dae']\n{cues}"));
    for time in [0.5, 1.5, 2.5] {
        assert_near(folder.position(&format!("a.toml --time {time}"), "Hand"), [0.0, -2.0, 0.0]);
    }
}

#[test]
fn unnamed_params_are_passed_over_and_whole_numbers_are_numbers() {
    let params = r##"<accessor source="#points-a" count="4" stride="4"><param name="X" type="int"/><param type="int"/><param name="Y" type="int"/><param name="Z" type="int"/></accessor>"##;
    assert_same_mesh(&arm_with(&[
        (
            r#"<float_array id="points-a" count="12">-100 0 -50 100 0 -50 -100 0 150 100 0 150</float_array>"#,
            r#"<int_array id="points-a" count="16">-100 7 0 -50 100 7 0 -50 -100 7 0 150 100 7 0 150</int_array>"#,
        ),
        (r##"<accessor source="#points-a" count="4" stride="3"/>"##, params),
    ]));
}

#[test]
fn joints_may_be_ids_that_are_other_nodes_sids_or_have_spaces_in_their_names() {
    assert_same_mesh(&arm_with(&[
        ("<Name_array>j0 j1</Name_array>", "<IDREF_array>shoulder elbow</IDREF_array>"),
        (r#"sid="j0""#, r#"sid="elbow""#),
    ]));
    assert_same_mesh(&arm_with(&[("j0", "Bip01 L"), ("j1", "Bip01 L Forearm")]));
}

#[test]
fn a_colour_may_be_a_parameter_that_the_material_sets() {
    let by_reference = (TEXTURED, r#"<diffuse><param ref="tint"/></diffuse>"#);
    let declared = ("<profile_COMMON>", r#"<newparam sid="tint"><float4>0 1 0 1</float4></newparam><profile_COMMON>"#);
    assert_eq!(colours(&arm_with(&[by_reference, declared]), 2.0, [1]), [GREEN]);
    let set = (r##""#fx"/>"##, r##""#fx"><setparam ref="tint"><float4>0 0 1 1</float4></setparam></instance_effect>"##);
    assert_eq!(colours(&arm_with(&[by_reference, declared, set]), 2.0, [1]), [BLUE]);
}

#[test]
fn textures_wrap_and_repeat_as_their_sampler_and_maya_say() {
    let twice = ("0 0 1 0 1 1 0 1", "0 0 2 0 2 1 0 1");
    for (mode, expected) in [("WRAP", [RED, GREEN]), ("MIRROR", [GREEN, RED]), ("CLAMP", [GREEN, GREEN])] {
        let folder = arm_with(&[twice, ("</sampler2D>", &format!("<wrap_s>{mode}</wrap_s></sampler2D>"))]);
        assert_eq!(colours(&folder, 2.0, [5, 7]), expected, "{mode}");
    }
    let repeated = r#""uv"><extra><technique profile="MAYA"><repeatU>2</repeatU></technique></extra></texture>"#;
    assert_eq!(colours(&arm_with(&[(r#""uv"/>"#, repeated)]), 2.0, [1, 3, 5, 7]), [RED, GREEN, RED, GREEN]);
}

#[test]
fn an_image_may_be_in_the_file() {
    let digits: String = Folder::new().read("quarters.dds").iter().map(|byte| format!("{byte:02X}")).collect();
    let folder = arm_with(&[("<init_from>file:///C:/art/quarters.dds</init_from>", &format!("<data>{digits}</data>"))]);
    assert_eq!(colours(&folder, 2.0, [2, 6]), [RED, GREEN]);
}

#[test]
fn faces_that_lie_back_to_back_each_show_their_own_material() {
    let back = r##"</polylist><polylist material="back" count="1"><input semantic="VERTEX" source="#vertices" offset="0"/><vcount>4</vcount><p>0 2 3 1</p></polylist>"##;
    let blue = r#"<effect id="blue"><profile_COMMON><technique><constant><emission><color>0 0 1 1</color></emission></constant></technique></profile_COMMON></effect></library_effects>"#;
    let folder = arm_with(&[
        ("</polylist>", back),
        ("</library_effects>", blue),
        (
            "</library_materials>",
            r##"<material id="back"><instance_effect url="#blue"/></material></library_materials>"##,
        ),
    ]);
    assert_eq!([colours(&folder, 2.0, [2, 6]), colours(&folder, -2.0, [2, 6])], [[RED, GREEN], [BLUE, BLUE]]);
}

#[test]
fn a_curve_goes_on_after_its_last_key_as_its_sampler_says() {
    let longer = (r#"name="Slide" start="1" end="2""#, r#"name="Slide" start="0" end="4""#);
    for (behaviour, x) in
        [("CONSTANT", 2.0), ("CYCLE", 0.5), ("OSCILLATE", 1.5), ("CYCLE_RELATIVE", 2.5), ("GRADIENT", 2.5)]
    {
        let folder = arm_with(&[longer, (r#"id="slide-s""#, &format!(r#"id="slide-s" post_behavior="{behaviour}""#))]);
        assert_near(folder.position("a.dae --clip Slide --time 2.25", "Shoulder"), [x, 0.0, 0.0]);
    }
}

#[test]
fn two_animations_of_one_channel_are_two_clips_in_a_model_and_in_a_folder() {
    let folder = arm_with(&[
        ("library_animation_clips", "unused"),
        ("animation_clip ", "x "),
        ("animation_clip>", "x>"),
        ("amounts(0)", "elbow/place.X"),
    ]);
    assert_eq!(folder.clip_names("a.dae"), ["a", "stretch"]);
    assert_near(folder.position("a.dae --clip a --time 1", "Elbow"), [1.0, 1.0, 0.0]);
    folder.write("clips/a.dae", folder.read("a.dae"));
    assert_near(folder.position("arm.dae clips --clip stretch --time 1 --once", "Elbow"), [0.01, 1.0, 0.0]);
}

#[test]
fn a_node_that_maya_hid_is_not_drawn() {
    let hidden =
        r#"<node name="Sleeve"><extra><technique profile="FCOLLADA"><visibility>0</visibility></technique></extra>"#;
    let folder = arm_with(&[(r#"<node name="Sleeve">"#, hidden)]);
    let counts = ["", "--unhide Sleeve"].map(|flag| folder.vertices(&format!("pose a.dae --vertices {flag}")).len());
    assert_eq!(counts, [0, 4]);
}

#[test]
fn what_would_show_and_is_not_read_gets_a_warning() {
    for (change, warning) in [
        (("profile_COMMON", "profile_CG"), "no effect of the common profile: paint"),
        ((r##"target="#paint""##, r##"target="#ink""##), "not in this file: #ink"),
        (("</sampler2D>", "<wrap_t>BORDER</wrap_t></sampler2D>"), "BORDER"),
        (("BEZIER BEZIER", "BSPLINE BSPLINE"), "B-spline"),
        (
            ("<scene>", r##"<instance_physics_model url="#ragdoll"/><scene>"##),
            "physics, kinematics and formulas: ragdoll",
        ),
        (
            (r#"name="Hand">"#, r#"name="Hand"><asset><unit meter="1"/></asset>"#),
            "unit or up axis of their own, of: Hand",
        ),
    ] {
        arm_with(&[change]).run("info a.dae").exits(0).says(warning);
    }
}
