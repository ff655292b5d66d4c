//! The public items that release 0.2.0 added, with the types that they had. Never edit this file: if it stops
//! compiling or passing, a user's program has too.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Range;
use std::path::Path;

use rigview::{Character, Cue, Error, Gait, Mesh, Model, NodeId, Pose, SkinMatrix, Space, Transform, pose_all};

fn is_plain<T: Clone + Debug + Send + Sync + Unpin>() {}
fn is_stored<T: PartialEq + serde::Serialize + serde::de::DeserializeOwned>() {}
fn is_a_key<T: Copy + Eq + Hash>() {}
fn is_copied<T: Copy>() {}
fn is_compared<T: PartialEq>() {}

fn position(pose: &Pose, node: NodeId) -> [f32; 3] {
    let [.., x, y, z, _]: [f32; 16] = pose.world_matrix_of(node).unwrap();
    [x, y, z].map(|number| (number * 1e3).round() / 1e3)
}

#[test]
fn a_program_that_draws_and_corrects_poses_still_builds_and_runs() -> Result<(), Error> {
    is_plain::<(Gait, Mesh, NodeId, Space, Transform)>();
    is_stored::<Space>();
    is_a_key::<NodeId>();
    is_copied::<(Mesh, Transform)>();
    is_compared::<(Gait, Transform)>();

    let model = Model::load(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0/arm.gltf"))?;
    let (elbow, hand): (NodeId, NodeId) = (model.node("Elbow")?, model.node("Hand")?);
    let (node, name, parent): (NodeId, &str, Option<NodeId>) = model.nodes().nth(hand.index()).unwrap();
    assert_eq!((node, name, parent), (hand, "Hand", Some(elbow)));

    let mesh: Mesh<'_> = model.meshes().next().unwrap();
    let _: (NodeId, Range<usize>, &[[f32; 3]], &[[f32; 4]]) =
        (mesh.node(), mesh.palette_range(), mesh.normals(), mesh.colors());
    let _: ([f32; 4], Option<&[u8]>, Vec<[f32; 2]>) = (mesh.base_color(), mesh.color_image(), mesh.uvs().collect());
    let (positions, joints, weights): (&[[f32; 3]], &[[u16; 4]], &[[f32; 4]]) =
        (mesh.positions(), mesh.joints(), mesh.weights());
    let (indices, targets): (&[u32], Vec<[&[[f32; 3]]; 2]>) = (mesh.indices(), mesh.morph_targets().collect());
    assert!(positions.len() == joints.len() && joints.len() == weights.len() && targets.len() == 1);
    assert_eq!((mesh.indices_per_face(), indices.len() % 3), (3_usize, 0));

    let mut arm = Character::new(model.clone());
    let quarter = 0.5_f32.sqrt();
    let turn = Transform { translation: [0.0; 3], rotation: [0.0, 0.0, quarter, quarter], scale: [1.0; 3] };
    let () = arm.set_override(elbow, turn)?;
    let mut locals: Vec<Transform> = Vec::new();
    let pose: &Pose = arm.pose_with_locals(0.0_f64, &mut locals);
    let (is_shown, morphs): (bool, Option<&[f32]>) = (pose.shows(&mesh), pose.morph_weights_of(mesh.node()));
    assert_eq!((position(pose, hand), is_shown, morphs), ([-1.0, 1.0, 0.0], true, Some(&[0.0][..])));
    assert_eq!(locals.len(), model.nodes().len());

    let () = arm.set_override(elbow, Transform::IDENTITY)?;
    let () = arm.reach(hand, [1.0_f32, 1.0, 0.0], 1.0_f64)?;
    let () = arm.look_at(hand, [0.0_f32, 0.0, 5.0], 0.5_f64)?;
    assert_eq!(position(arm.pose(0.0), hand), [1.0, 1.0, 0.0]);

    let mut palettes: Vec<SkinMatrix> = vec![[[0.0; 4]; 3]; 3];
    let () = pose_all(std::slice::from_ref(&arm), 0.0_f64, &mut palettes)?;
    assert_eq!(palettes, arm.pose(0.0).skin_palette());
    Ok(())
}

#[test]
fn a_program_that_mixes_gaits_still_builds_and_runs() -> Result<(), Error> {
    let model = Model::built_in()?;
    let Gait { footfalls, velocity, .. } = model.gait("Walk")?;
    let (footfalls, [_, _, forward]): (Vec<f64>, [f32; 3]) = (footfalls, velocity);
    assert!(footfalls.len() == 2 && forward > 0.5);

    let mut hero = Character::new(model);
    let () = hero.set_markers("Walk", &footfalls)?;
    let space = Space::new("move").parameter("speed").sample("Idle").sample_at(String::from("Walk"), &[2.0_f64]);
    let () = hero.add_space(&space)?;
    let ((), ()) = (hero.set_in_place(true), hero.set_turning(true));
    let () = hero.cue(&Cue::play("move").sync().and_set("speed", 1.0_f64))?;
    let () = hero.cue(&Cue::set(String::from("speed"), 2.0_f64).at(1.0).fade(1.0))?;
    let () = hero.forget_before(0.5_f64);
    let speed: f64 = hero.parameter("speed", 1.5_f64)?;
    let (way, turn): ([f32; 3], f32) = (hero.travel(1.0_f64, 2.0_f64), hero.turn(1.0_f64, 2.0_f64));
    assert_eq!((speed, way, turn), (1.5, [0.0; 3], 0.0));
    Ok(())
}
