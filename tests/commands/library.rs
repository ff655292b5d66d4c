use std::sync::Arc;

use glam::{Mat4, Quat, Vec3};
use rigview::{Character, Cue, Frame, Layer, Model, NodeId, Scene, SkinMatrix, Transform, pose_all};

use crate::support::{Folder, assert_near, assert_same_points};

fn arm() -> Character {
    Character::new(Model::load(Folder::new().path("arm.gltf")).unwrap())
}

fn position(character: &mut Character, node: NodeId, time: f64) -> Vec3 {
    Vec3::from_slice(&character.pose(time).world_matrix_of(node).unwrap()[12..])
}

#[test]
fn a_character_driven_from_code_has_the_worked_skin_matrix() {
    let mut arm = Character::new(Model::load(Folder::new().path("arm.gltf")).unwrap());
    arm.add_layer(&Layer::new("over").mask("Elbow")).unwrap();
    arm.cue(&Cue::play("Slide")).unwrap();
    arm.cue(&Cue::play("Bend").layer("over").hold(1.0)).unwrap();
    assert_eq!(arm.model().joint_names().collect::<Vec<_>>(), ["Shoulder", "Elbow", "Hand"]);
    // A quarter turn about (0, 1, 0), then half a metre along X.
    let expected = [0.0, -1.0, 0.0, 1.5, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0];
    assert!(
        arm.pose(0.25).skin_palette()[1]
            .as_flattened()
            .iter()
            .zip(expected)
            .all(|(found, expected)| (found - expected).abs() < 1e-5)
    );
    assert!(arm.cue(&Cue::play("Bend").fade(f64::NAN)).is_err() && arm.set_layer_weight("over", 2.0).is_err());
}

#[test]
fn a_frame_allocates_nothing() {
    let (scene, mut frame) = (Scene::load(Folder::new().path("scene-v1.toml")).unwrap(), Frame::default());
    scene.pose(0.0, &mut frame);
    let counted =
        allocation_counter::measure(|| (0..700).for_each(|step| scene.pose(f64::from(step) / 60.0, &mut frame)));
    assert_eq!(counted.count_total, 0);
}

#[test]
fn a_character_allocates_nothing_in_a_frame_and_stays_small_for_a_day_of_cues() {
    let model = Arc::new(Model::built_in().unwrap());
    let (hand, clips) = (model.node("LeftHand").unwrap(), ["Idle", "Walk", "Run", "Jump"]);
    let play = |cues: u32| {
        let mut hero = Box::new(Character::new(model.clone()));
        hero.add_layer(&Layer::new("arms").mask("Spine1").per_bone_fades()).unwrap();
        for (second, clip) in (0..cues).map(f64::from).zip(clips.iter().cycle()) {
            for layer in ["base", "arms"] {
                hero.cue(&Cue::play(*clip).layer(layer).at(second).fade(0.5)).unwrap();
            }
            hero.forget_before(second);
        }
        hero
    };
    let mut hero = play(100);
    let [soon, late] =
        [100, 20_000].map(|cues| allocation_counter::measure(|| std::mem::forget(play(cues))).bytes_current);
    // Two matrices for each of its 68 nodes, and change.
    assert!(late == soon && late < 11_500, "{soon} bytes, then {late}");

    hero.reach(hand, [0.3, 1.2, 0.3], 1.0).unwrap();
    let counted = allocation_counter::measure(|| {
        for time in (0..100).map(|frame| 99.0 + f64::from(frame) / 60.0) {
            hero.reach(hand, [0.3, 1.2, time as f32 / 300.0], 1.0).unwrap();
            hero.travel(time, time + 0.1);
            hero.pose(time);
        }
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn forgetting_lets_go_of_old_clips_and_keeps_the_present_ones() {
    let folder = Folder::new();
    for metres in 1..=30 {
        folder.write(
            &format!("clips/go{metres}.bvh"),
            folder.text("arm.bvh").replace("\n3 0 0", &format!("\n{metres} 0 0")),
        );
    }
    let mut arm = Character::new(Model::load_with_clips(folder.path("arm.gltf"), [folder.path("clips")]).unwrap());
    let shoulder = arm.model().node("Shoulder").unwrap();
    for (second, metres) in (0..).map(f64::from).zip((1..=30_u8).chain(1..=30)) {
        arm.cue(&Cue::play(format!("go{metres}")).at(second)).unwrap();
        arm.forget_before(second);
        assert_near(position(&mut arm, shoulder, second + 0.5), [metres.into(), 0.0, 0.0]);
    }
}

#[test]
fn overrides_and_targets_move_the_worked_nodes_and_show_in_the_local_transforms() {
    let mut arm = arm();
    let [elbow, hand] = ["Elbow", "Hand"].map(|name| arm.model().node(name).unwrap());
    let quarter_turn = Quat::from_rotation_z(std::f32::consts::FRAC_PI_2);
    arm.set_override(elbow, Transform { rotation: quarter_turn.into(), ..Transform::IDENTITY }).unwrap();
    assert_near(position(&mut arm, hand, 0.0), [-1.0, 1.0, 0.0]);
    arm.reach(hand, [1.0, 0.5, 0.0], 1.0).unwrap();
    assert_near(position(&mut arm, hand, 0.0), [1.0, 0.5, 0.0]);

    let (mut locals, mut world) = (Vec::new(), Vec::<Mat4>::new());
    arm.pose_with_locals(0.0, &mut locals);
    for ((_, _, parent), local) in arm.model().nodes().zip(&locals) {
        let local = Mat4::from_scale_rotation_translation(
            local.scale.into(),
            Quat::from_array(local.rotation),
            local.translation.into(),
        );
        world.push(parent.map_or(Mat4::IDENTITY, |parent| world[parent.index()]) * local);
    }
    assert_near(world[hand.index()].w_axis.truncate(), [1.0, 0.5, 0.0]);

    arm.reach(hand, [0.0; 3], 0.0).unwrap();
    arm.set_override(elbow, Transform::IDENTITY).unwrap();
    arm.look_at(hand, [5.0, 2.0, 0.0], 1.0).unwrap();
    assert_near(Vec3::from_slice(&arm.pose(0.0).world_matrix_of(hand).unwrap()[8..]), [1.0, 0.0, 0.0]);

    let other = Model::built_in().unwrap();
    let foreign = other.nodes().next().unwrap().0;
    assert!(arm.look_at(foreign, [0.0; 3], 1.0).is_err() && arm.pose(0.0).world_matrix_of(foreign).is_none());
    assert!(arm.reach(elbow, [0.0; 3], 1.0).is_err() && arm.look_at(hand, [f32::NAN; 3], 1.0).is_err());
}

#[test]
fn travel_goes_on_over_loops_blends_through_a_fade_and_can_be_taken_out_of_the_pose() {
    let mut arm = arm();
    let shoulder = arm.model().node("Shoulder").unwrap();
    arm.cue(&Cue::play("Slide")).unwrap();
    arm.cue(&Cue::play("Slide").at(3.0).fade(1.0).speed(3.0)).unwrap();
    // 2 m/s, then a second that averages 4 m/s, then 6 m/s.
    for (from, to, metres) in [(0.25, 2.75, 5.0), (2.75, 0.25, -5.0), (2.0, 5.0, 12.0), (-1.0, 0.0, 0.0)] {
        assert_near(arm.travel(from, to).into(), [metres, 0.0, 0.0]);
    }
    arm.forget_before(4.5);
    assert_near(arm.travel(4.5, 5.5).into(), [6.0, 0.0, 0.0]);
    arm.set_in_place(true);
    assert_near(position(&mut arm, shoulder, 4.6), [0.0; 3]);
}

#[test]
fn the_meshes_and_a_pose_give_the_vertices_that_the_viewer_draws() {
    let (folder, mut arm) = (Folder::new(), arm());
    let model = arm.model().clone();
    arm.cue(&Cue::play("Bend")).unwrap();
    let (pose, mesh) = (arm.pose(0.5), model.meshes().next().unwrap());
    let skinned = |((position, joints), weights): ((&[f32; 3], &[u16; 4]), &[f32; 4])| {
        let moved = |joint: u16| {
            pose.skin_palette()[mesh.palette_range()][usize::from(joint)]
                .map(|row| glam::Vec4::from(row).dot(Vec3::from(*position).extend(1.0)))
        };
        joints.iter().zip(weights).map(|(joint, weight)| Vec3::from(moved(*joint)) * *weight).sum()
    };
    let vertices: Vec<Vec3> = mesh.positions().iter().zip(mesh.joints()).zip(mesh.weights()).map(skinned).collect();
    assert_same_points(&vertices, &folder.vertices("pose arm.gltf --clip Bend --time 0.5 --gpu"), 1e-5);
    assert!(pose.shows(&mesh) && mesh.color_image().unwrap().starts_with(b"\x89PNG"));
    assert_eq!((mesh.indices().len(), mesh.indices_per_face(), mesh.uvs().len()), (12, 3, 6));
    assert_eq!(mesh.morph_targets().map(|[offsets, _]| offsets[5]).collect::<Vec<_>>(), [[0.0, 1.0, 0.0]]);
}

#[test]
fn characters_of_two_models_are_posed_together_as_each_is_alone() {
    let kinds = [(arm(), "Bend"), (Character::new(Model::built_in().unwrap()), "Run")];
    let character = |index: u8| {
        let (mut character, clip) = kinds[usize::from(index.is_multiple_of(3))].clone();
        character.cue(&Cue::play(clip).start(f64::from(index) * 0.013)).unwrap();
        character
    };
    let mut characters: Vec<Character> = (0..200).map(character).collect();
    let alone: Vec<SkinMatrix> =
        characters.iter_mut().flat_map(|character| character.pose(0.4).skin_palette().to_vec()).collect();
    let mut together = vec![SkinMatrix::default(); alone.len()];
    assert!(pose_all(&characters[1..], 0.4, &mut together).is_err() && together[0] == SkinMatrix::default());
    pose_all(&characters, 0.4, &mut together).unwrap();
    assert!(together == alone);
}
