use std::path::PathBuf;

use glam::{Quat, Vec3};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::reading::Reading;
use super::*;
use crate::animation::{Clip, Interpolation};
use crate::error::Result;
use crate::library::Model;
use crate::scene::play::open::Playback;
use crate::scene::{Models, Scene};
use crate::testing::strategies::{self, EVERY_KIND};
use crate::testing::{assert_near, position, sample, seeded};

const HALF: f32 = std::f32::consts::FRAC_1_SQRT_2;

fn playing(files: &[PathBuf], clip: &str) -> Scene {
    Playback { clip: vec![clip.into()], once: true, ..Playback::default() }
        .open(files, &mut Models::default())
        .unwrap()
        .scene
}

fn hand(files: &[&str], clip: &str, time: f64) -> Vec3 {
    position(&playing(&files.iter().map(|name| sample(name)).collect::<Vec<_>>(), clip), "Hand", time)
}

fn has_vertex(scene: &Scene, time: f64, wanted: [f32; 3]) -> bool {
    scene.outline(&scene.frame_at(time)).iter().any(|vertex| vertex.abs_diff_eq(wanted.into(), 5e-3))
}

fn from_bytes(bytes: &[u8]) -> Result<(Contents, Vec<String>)> {
    let mut reading = Reading::default();
    let model = read(bytes, &mut reading)?;
    Ok((model, reading.warnings.into_iter().map(|warning| warning.to_string()).collect()))
}

fn edited_arm(edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut arm: Value = serde_json::from_slice(&std::fs::read(sample("arm.gltf")).unwrap()).unwrap();
    edit(&mut arm);
    arm.to_string().into_bytes()
}

#[test]
fn gltf_keys_skins_and_morphs_give_the_worked_values() {
    assert_near(hand(&["arm.gltf"], "Bend", 0.5), [-HALF, 1.0 + HALF, 0.0]);
    // With flat tangents the curve is 3t² − 2t³.
    assert_near(hand(&["arm.gltf"], "Ease", 0.25), [0.0, 2.625, 0.0]);
    assert!(has_vertex(&playing(&[sample("arm.gltf")], "Stretch"), 0.5, [0.25, 2.5, 0.0]));
    for file in ["arm.gltf", "arm-meshopt.glb", "arm-draco.glb"] {
        let bent = playing(&[sample(file)], "Bend");
        assert!(has_vertex(&bent, 1.0, [-1.0, 1.25, 0.0]) && has_vertex(&bent, 1.0, [0.125, 1.125, 0.0]), "{file}");
    }
}

#[test]
fn bvh_follows_each_joints_channel_order() {
    // Z then X in the file: X acts first and takes +Y to +Z, where Z leaves it.
    assert_near(hand(&["arm.bvh"], "arm", 0.5), [3.0, 1.0, 1.0]);
    assert_near(hand(&["arm.gltf", "arm.bvh"], "arm", 1.0), [2.0, 1.0, 0.0]);
}

#[test]
fn fbx_comes_in_metres_with_y_up_and_starts_at_its_take() {
    assert_near(hand(&["arm.fbx"], "Take", 0.5), [-HALF, 1.0 + HALF, 0.0]);
    let scene = playing(&[sample("arm.fbx")], "Take");
    assert!(has_vertex(&scene, 1.0, [-1.0, 1.25, 0.0]) && has_vertex(&scene, 1.0, [0.25, 0.0, 0.0]));
}

#[test]
fn xna_clips_give_the_worked_values() {
    assert_near(hand(&["arm.gltf", "sequence.Animation"], "sequence", 0.75), [-2.0, 2.0, 3.0]);
    assert_near(hand(&["arm.gltf", "content.xml"], "Two turns", 3.0), [1.0, 1.0, 0.0]);
    assert_near(hand(&["arm.gltf", "content.xml"], "Held", 59.0), [4.0, 2.0, 0.0]);
    assert_near(hand(&["arm.gltf", "content.xml"], "Topple", 1.0), [0.0, 0.0, 3.0]);
}

#[test]
fn another_files_unit_up_axis_and_wrapper_do_not_show() {
    // The same arm under a wrapper: in centimetres, lying along Z, and turned anyhow.
    for (scale, turn) in [
        (100.0, Quat::IDENTITY),
        (1.0, Quat::from_rotation_x(std::f32::consts::FRAC_PI_2)),
        (1.0, Quat::from_rotation_z(2.0)),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let other = edited_arm(|arm| {
            arm["nodes"].as_array_mut().unwrap().push(json!({"name": "Armature", "children": [0], "scale": [scale, scale, scale], "rotation": turn.to_array()}));
            arm["scenes"][0]["nodes"][0] = json!(4);
        });
        std::fs::write(folder.path().join("other.gltf"), other).unwrap();
        assert_near(
            position(&playing(&[sample("arm.gltf"), folder.path().into()], "Slide (2)"), "Hand", 0.5),
            [1.0, 2.0, 0.0],
        );
        assert_near(
            position(&playing(&[folder.path().join("other.gltf"), sample("arm.gltf")], "Slide (2)"), "Shoulder", 0.5),
            (turn * Vec3::X * scale).into(),
        );
    }
}

#[test]
fn text_is_read_in_any_encoding_with_any_line_ends() {
    for name in ["arm.gltf", "arm.bvh", "arm.fbx", "sequence.Animation"] {
        let text = std::fs::read_to_string(sample(name)).unwrap();
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let expected = from_bytes(text.as_bytes()).unwrap().0;
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            text.replace('\n', "\r").into_bytes(),
        ] {
            let model = from_bytes(&bytes).unwrap().0;
            assert_eq!(
                model.clips[0].world(&model.figure.skeleton, 0.6),
                expected.clips[0].world(&expected.figure.skeleton, 0.6),
                "{name}"
            );
        }
    }
}

#[test]
fn a_referenced_file_is_found_however_it_is_spelled() {
    let folder = tempfile::tempdir().unwrap();
    files::write(&folder.path().join("My Maps/Skin.png"), b"").unwrap();
    files::write(&folder.path().join("beside.png"), b"").unwrap();
    for written in [
        "My Maps/Skin.png",
        "My%20Maps/Skin.png",
        "my maps\\SKIN.PNG",
        "D:\\Art\\Beside.png",
        "//server/share/beside.png",
    ] {
        assert!(
            files::find(folder.path(), written)
                .is_some_and(|found| found.starts_with(folder.path()) && found.is_file()),
            "{written}"
        );
    }
    assert_eq!(files::find(folder.path(), "gone.png"), None);
}

#[test]
fn what_users_files_bend_is_mended_with_a_warning_where_it_matters() {
    let (model, warnings) = from_bytes(&edited_arm(|arm| {
        arm["animations"][0]["channels"][0]["target"] = json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": "/nodes/1/rotation"}}});
        arm["animations"][1]["channels"][0]["target"] = json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": "/materials/0/alphaCutoff"}}});
        arm["meshes"][0]["primitives"][0]["attributes"]["BINORMAL"] = json!(1.0);
        arm["images"][0]["uri"] = json!("gone.png");
    }))
    .unwrap();
    assert_eq!([0, 1].map(|clip| model.clips[clip].tracks().len()), [1, 0]);
    assert!(
        warnings.len() == 2 && warnings[0].contains("/materials/0/alphaCutoff") && warnings[1].contains("gone.png"),
        "{warnings:?}"
    );
}

#[test]
fn the_four_heaviest_influences_are_kept_and_renormalised() {
    let (mut primitive, mut faults) = (crate::model::Primitive::default(), crate::model::InfluenceFaults::default());
    primitive.push_influences(
        &mut vec![(1, 1.0), (2, 4.0), (3, 2.0), (1, 2.0), (4, 0.5), (5, 1.0), (99, 0.0)],
        1,
        &mut faults,
    );
    primitive.push_influences(&mut vec![(7, 0.0)], 7, &mut faults);
    assert_eq!(
        (primitive.joints, primitive.weights),
        (vec![[2, 1, 3, 5], [7, 0, 0, 0]], vec![[0.4, 0.3, 0.2, 0.1], [1.0, 0.0, 0.0, 0.0]])
    );
    assert_eq!((faults.crowded_vertices, faults.largest_dropped, faults.unweighted_vertices), (1, 1.0 / 21.0, 1));
}

#[test]
fn a_broken_file_is_refused_with_its_place_and_cause() {
    let text = |name: &str| std::fs::read_to_string(sample(name)).unwrap();
    let arm = |pointer: &str, value: Value| edited_arm(|arm| *arm.pointer_mut(pointer).unwrap() = value);
    let model = from_bytes(text("arm.gltf").as_bytes()).unwrap().0;
    let (glb, xnb) = (
        write::glb(&model.figure, &model.clips, Quat::IDENTITY).unwrap().0,
        write::xnb(&model.clips[0], &model.figure.skeleton).0,
    );
    let broken: [(Vec<u8>, &str); 20] = [
        (Vec::new(), "the file is empty"),
        (glb[..glb.len() - 9].into(), "truncated"),
        (arm("/accessors/0/count", json!(4e9)), "limit of 50 million vertices"),
        (arm("/accessors/8/count", json!(2e8)), "limit of 100 million keys"),
        (arm("/accessors/0/count", json!(7)), "POSITION: accessor 0: its 7 elements end at byte 84"),
        (arm("/nodes/1/children/0", json!(0)), "cycle"),
        (arm("/nodes/1/translation", json!("up")), "nodes[1].translation"),
        (arm("/skins/0/joints", json!([0])), "weighted to joint 1, but skin 0 has 1 joints"),
        (arm("/buffers/0/uri", json!("https://example.com/arm.bin")), "nothing is fetched over a network"),
        (edited_arm(|arm| arm["extensionsRequired"] = json!(["X_secret"])), "X_secret"),
        (text("arm.bvh").replace("90 90 0", "90 90").into(), "line 25: frame 1 has 8 numbers"),
        (text("sequence.Animation").replace("<Z>5", "<Z>five").into(), "line 16: \"five\" in Z"),
        (text("content.xml").replace("PT8S</Time>", "8</Time>").into(), "line 10: Time is \"8\""),
        (b"<!DOCTYPE a [<!ENTITY b 'c'>]><XnaContent/>".into(), "entity"),
        ([&xnb[..5], &[0x80], &xnb[6..]].concat(), "offset 6: this XNB is compressed"),
        (b"version https://git-lfs.github.com/spec/v1".into(), "git lfs pull"),
        (text("arm.fbx").replace("a: 0,1,2,-4", "a: 0,1,\"").into(), "near line"),
        (b"BLENDER-v300".into(), "a Blender file"),
        (b"v 0 0 0\nv 1 0 0\n".into(), "(.obj)"),
        (b"PK\x03\x04".into(), "unpack it"),
    ];
    for (bytes, expected) in broken {
        let message = from_bytes(&bytes).map(drop).unwrap_err().to_string();
        assert!(message.contains(expected), "{expected:?} is not in {message:?}");
    }
}

/// Between the sixteenths of a second at which the random keys, and so their jumps, lie.
fn assert_same_motion(old: &Clip, new: &Contents, tolerance: f32) -> Result<(), TestCaseError> {
    let skeleton = strategies::chain();
    prop_assert_eq!(new.clips[0].duration, old.duration);
    for time in (0..32).map(|tick| (tick as f32 + 0.4) / 16.0) {
        for track in old.tracks() {
            let node = new.figure.skeleton.find(skeleton.name(track.channel.node())).unwrap();
            let (was, is) = (
                track.sample(time),
                new.clips[0].locals(&new.figure.skeleton, time)[node].value(track.channel.property),
            );
            prop_assert!(
                was.abs_diff_eq(is, tolerance) || (track.channel.is_rotation() && was.abs_diff_eq(-is, tolerance)),
                "{was} became {is} at {time}"
            );
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_glb_reads_back_as_it_was_written(clip in strategies::clip(EVERY_KIND)) {
        let (glb, _) = write::glb(&crate::model::Figure::bare(strategies::chain()), std::slice::from_ref(&clip), Quat::IDENTITY).unwrap();
        assert_same_motion(&clip, &from_bytes(&glb).unwrap().0, 1e-4)?;
    }

    #[test]
    fn an_fbx_has_the_clip_on_every_frame(clip in strategies::clip(EVERY_KIND)) {
        // The random keys lie on sixteenths of a second.
        let (skeleton, (framed, _)) = (strategies::chain(), crate::authoring::handover::on_whole_frames(&clip, 48.0));
        let (fbx, losses) = write::fbx(&crate::model::Figure::bare(skeleton.clone()), &[framed], Quat::IDENTITY, 48.0).unwrap();
        let read = from_bytes(&fbx).unwrap().0;
        prop_assert!(losses.is_empty() && (read.clips[0].duration - 2.0).abs() < 1e-5);
        for time in (0..96).map(|frame| (frame as f32 + 1e-3) / 48.0) {
            for (old, new) in clip.world(&skeleton, time).iter().zip(&read.clips[0].world(&read.figure.skeleton, time)[1..]) {
                prop_assert!(old.abs_diff_eq(*new, 5e-3), "{old} became {new} at {time}");
            }
        }
    }

    #[test]
    fn a_bvh_reads_back_with_its_joints_in_place_and_no_flips(
        clip in strategies::clip(&[Interpolation::Linear, Interpolation::Cubic]),
        name in "[ -~]{0,6}",
    ) {
        let mut nodes = strategies::chain().nodes().to_vec();
        nodes[2].name = format!("{{a{name}:");
        let figure = crate::model::Figure::bare(crate::animation::Skeleton::new(nodes).unwrap());
        let (bvh, _) = write::bvh(&figure, &clip, Quat::IDENTITY).unwrap();
        let read = from_bytes(&bvh).unwrap().0;
        prop_assert!(read.figure.skeleton.names().take(4).eq(figure.skeleton.names().map(|name| name.replace(' ', "_"))));
        for time in [0.0, 0.5, 1.5, 2.0] {
            for (old, new) in clip.world(&figure.skeleton, time).iter().zip(read.clips[0].world(&read.figure.skeleton, time)) {
                prop_assert!(old.w_axis.abs_diff_eq(new.w_axis, 1e-3), "{} {}", old.w_axis, new.w_axis);
            }
        }
        let text = String::from_utf8(bvh).unwrap();
        let numbers = |line: &str| line.split(' ').map(|number| number.parse().unwrap()).collect::<Vec<f32>>();
        let frames: Vec<Vec<f32>> = text.lines().skip_while(|line| !line.starts_with("Frame Time")).skip(1).map(numbers).collect();
        prop_assert!(frames.windows(2).all(|pair| pair[0].iter().zip(&pair[1]).all(|(a, b)| (a - b).abs() <= 180.01)));
    }

    #[test]
    fn euler_angles_give_their_rotation_and_follow_it_through_the_pole(
        order in Just([0, 1, 2]).prop_shuffle(),
        start in prop::array::uniform3(-1.0..1.0_f64),
        passes_exactly: bool,
    ) {
        use crate::animation::euler;
        let start = glam::DVec3::from(start) * glam::DVec3::new(1.0, f64::from(!passes_exactly), 1.0);
        let path: Vec<glam::DVec3> = (0..80).map(|step| start + glam::DVec3::Y * f64::from(step) * std::f64::consts::PI / 20.0).collect();
        let found = euler::unwound(order, path.iter().map(|angles| euler::rotation(order, *angles).as_quat()));
        prop_assert!(found.zip(&path).all(|(found, expected)| found.abs_diff_eq(*expected, 0.01)));
    }

    #[test]
    fn both_forms_of_a_sequence_read_back_as_they_were_written(clip in strategies::clip(&[Interpolation::Step, Interpolation::Linear])) {
        for (bytes, losses) in [write::sequence_xml, write::xnb].map(|write| write(&clip, &strategies::chain())) {
            prop_assert!(losses.is_empty());
            assert_same_motion(&clip, &from_bytes(&bytes).unwrap().0, 1e-4)?;
        }
    }
}

#[test]
fn a_glb_keeps_meshes_materials_and_textures() {
    let old = Model::built_in().unwrap().figure;
    let new = from_bytes(&write::glb(&old, &[] as &[Clip], Quat::IDENTITY).unwrap().0).unwrap().0.figure;
    let [was, is] = [&*old, &new].map(|model| &model.meshes[0].primitives[0]);
    assert!(was.positions == is.positions && was.indices == is.indices && was.joints == is.joints && was.uvs == is.uvs);
    assert!(
        was.morph_targets[1].positions == is.morph_targets[1].positions
            && old.meshes[0].morph_names == new.meshes[0].morph_names
    );
    assert!(old.materials == new.materials && old.images[0].bytes == new.images[0].bytes);
}

#[test]
fn a_file_that_is_read_for_its_clips_keeps_the_pose_that_it_was_bound_in() {
    for (file, elbow) in [("arm.dae", [0.0, 0.0, 50.0]), ("arm.x", [0.0, 1.0, -2.0])] {
        let mut reading = Reading { clips_only: true, ..Reading::default() };
        let figure = read(&std::fs::read(sample(file)).unwrap(), &mut reading).unwrap().figure;
        assert!(figure.meshes.is_empty() && figure.skeleton.name(figure.skins[0].joints[1]) == "Elbow");
        assert_near(figure.skins[0].inverse_binds[1].inverse().w_axis.truncate(), elbow);
    }
}
