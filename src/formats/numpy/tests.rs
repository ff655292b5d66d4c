use glam::{Quat, Vec3};
use proptest::prelude::*;

use super::array::Header;
use super::skeletons;
use super::write::{encoded, zipped};
use crate::animation::{Skeleton, Transform};
use crate::authoring::standing::Body;
use crate::formats::limits::Budget;
use crate::formats::{self, Contents, Reading};
use crate::library::Model;
use crate::testing::{assert_near, sample, seeded};

fn floats(shape: &[usize], values: impl IntoIterator<Item = f32>) -> Vec<u8> {
    encoded("<f4", shape, values.into_iter().flat_map(f32::to_le_bytes))
}

fn vectors(shape: &[usize], values: &[Vec3]) -> Vec<u8> {
    floats(shape, values.iter().flat_map(Vec3::to_array))
}

fn read(bytes: &[u8]) -> Result<Contents, String> {
    formats::read(bytes, &mut Reading { path: "take.npz".into(), ..Reading::default() })
        .map_err(|error| error.to_string())
}

fn place(Contents { figure, clips }: &Contents, name: &str, time: f32) -> Vec3 {
    clips[0].world(&figure.skeleton, time)[figure.find_node(name).unwrap()].w_axis.truncate()
}

/// In the order of the columns.
fn posed(joints: usize, scale: f32, turn: impl Fn(usize) -> Quat) -> (Vec<Vec3>, Vec<Quat>) {
    let (mut places, mut turns) = (Vec::<Vec3>::new(), Vec::<Quat>::new());
    for (joint, node) in skeletons::smpl(joints).unwrap().iter().enumerate() {
        let (origin, above) =
            node.parent.map_or((Vec3::ZERO, Quat::IDENTITY), |parent| (places[parent], turns[parent]));
        places.push(origin + above * node.rest.translation * scale);
        turns.push(above * turn(joint));
    }
    (places, turns)
}

#[test]
fn numpy_s_own_compressed_big_endian_columns_stand_up_and_an_unused_pickle_is_left_alone() {
    let bytes = std::fs::read(sample("knee.npz")).unwrap();
    let take = read(&bytes).unwrap();
    assert!((take.clips[0].duration - 0.2).abs() < 1e-6);
    assert_near(place(&take, "pelvis", 0.2), [0.0, 0.97, 1.0]);
    assert_near(place(&take, "left_ankle", 0.2) - place(&take, "left_knee", 0.2), [0.0, 0.03, -0.41]);

    let slower = formats::read(&bytes, &mut Reading { source_fps: Some(4.0), ..Reading::default() }).unwrap();
    assert_eq!(slower.clips[0].duration, 0.5);
}

#[test]
fn a_camera_s_axes_and_a_pose_in_parts_are_read_too() {
    let parts = [
        ("global_orient", vectors(&[2, 3], &[Vec3::X * std::f32::consts::PI; 2])),
        ("body_pose", floats(&[2, 63], [0.0; 126])),
        ("transl", vectors(&[2, 3], &[Vec3::Z * 3.0, Vec3::new(1.0, 0.0, 3.0)])),
    ];
    let take = read(&zipped(&parts).unwrap()).unwrap();
    assert_near(place(&take, "head", 1.0), [1.0, 1.59, -2.99]);
}

#[test]
fn columns_are_put_in_rows() {
    let text = "{'descr': '>i2', 'fortran_order': True, 'shape': (2L, 1, 3), }";
    let file = [
        b"\x93NUMPY\x02\0",
        &(text.len() as u32).to_le_bytes()[..],
        text.as_bytes(),
        &[0, 1, 0, 4, 0, 2, 0, 5, 0, 3, 0, 6],
    ]
    .concat();
    let numbers = Header::parse(&file).unwrap().numbers(&file, &mut Budget::default()).unwrap();
    assert_eq!(numbers.values, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn solved_rotations_put_the_joints_where_the_file_has_them(
        joints in prop::sample::select(&[22_usize, 24, 52][..]),
        scale in 0.6..1.4_f32,
        axes in prop::collection::vec(prop::array::uniform3(-0.8..0.8_f32), 104),
    ) {
        let pose = |frame: usize| posed(joints, scale, |joint| Quat::from_scaled_axis(axes[frame * 52 + joint].into())).0;
        let take = read(&vectors(&[2, joints, 3], &[pose(0), pose(1)].concat())).unwrap();
        for (node, expected) in skeletons::smpl(joints).unwrap().iter().zip(pose(1)) {
            prop_assert!(place(&take, &node.name, 0.05).distance(expected) < 1e-3, "{}", node.name);
        }
    }
}

#[test]
fn a_bent_knee_tells_the_twist_of_its_thigh() {
    let twist = Quat::from_axis_angle(Vec3::new(0.02, -0.39, 0.0).normalize(), 0.7);
    let turn = |joint| {
        [(1, twist), (4, Quat::from_rotation_x(1.4))]
            .iter()
            .find(|own| own.0 == joint)
            .map_or(Quat::IDENTITY, |own| own.1)
    };
    let Contents { figure, clips } = read(&vectors(&[1, 22, 3], &posed(22, 1.0, turn).0)).unwrap();
    let thigh = clips[0].locals(&figure.skeleton, 0.0)[figure.find_node("left_hip").unwrap()];
    assert!(thigh.rotation.angle_between(twist) < 0.02);
}

#[test]
fn a_batch_with_its_frames_last_gives_a_clip_for_each_sample() {
    let pose = posed(22, 1.0, |_| Quat::IDENTITY).0;
    let along_x = |joint: usize, axis: usize, frame: u8| pose[joint][axis] + f32::from(frame) * f32::from(axis == 0);
    let one: Vec<f32> = (0..66).flat_map(|row| (0..5).map(move |frame| along_x(row / 3, row % 3, frame))).collect();
    let arrays = [("motion", floats(&[2, 22, 3, 5], one.repeat(2))), ("lengths", floats(&[2], [5.0, 3.0]))];
    let take = read(&zipped(&arrays).unwrap()).unwrap();
    assert_eq!(
        Vec::from_iter(take.clips.iter().map(|clip| (&*clip.name, clip.duration))),
        [("take 1", 0.2), ("take 2", 0.1)]
    );
    assert_near(place(&take, "left_wrist", 0.1), [2.7, 1.45, -0.03]);
}

#[test]
fn kimodo_s_matrices_give_the_rotations_and_the_offsets() {
    let (places, turns) = posed(22, 2.0, |joint| Quat::from_rotation_z(0.1 * joint as f32));
    let rows = turns.iter().flat_map(|turn| glam::Mat3::from_quat(*turn).transpose().to_cols_array());
    let arrays = [("posed_joints", vectors(&[1, 22, 3], &places)), ("global_rot_mats", floats(&[1, 22, 3, 3], rows))];
    let take = read(&zipped(&arrays).unwrap()).unwrap();
    assert_near(place(&take, "right_wrist", 0.0), places[21].into());
    assert_near(
        take.figure.skeleton.nodes()[take.figure.find_node("left_elbow").unwrap()].rest.translation,
        [0.52, 0.0, 0.0],
    );

    for joints in [22, 30, 34, 77] {
        let figure = crate::model::Figure::bare(Skeleton::new(skeletons::of_kimodo(joints).unwrap()).unwrap());
        assert_eq!(figure.skeleton.len(), joints + usize::from(joints == 34));
        assert!(Body::new(&figure, &[], None).bones.is_ok());
    }
}

#[test]
fn a_written_clip_opens_as_it_was_with_its_scale_in_its_translations() {
    let model = Model::built_in().unwrap();
    let mut locals = model.figure.skeleton.rest_locals();
    locals[0] = Transform { scale: Vec3::splat(3.0), ..locals[0] };
    let (skeleton, walk) = (model.figure.skeleton.resting_in(&locals), model.find_clip("Walk", None).unwrap());
    let (bytes, losses) = formats::write::npz(&skeleton, model.feet(), walk.clip(), Quat::IDENTITY).unwrap();
    let (take, world) = (read(&bytes).unwrap(), walk.clip().world(&skeleton, 0.4));
    assert_eq!((losses.len(), take.clips[0].duration), (0, walk.clip().duration));
    skeleton
        .names()
        .zip(world)
        .for_each(|(name, matrix)| assert_near(place(&take, name, 0.4), matrix.w_axis.truncate().into()));
}

#[test]
fn what_is_no_motion_says_why() {
    let refusal = |bytes: &[u8], words: &str| {
        let error = read(bytes).err().unwrap();
        assert!(error.contains(words), "{error}");
    };
    refusal(
        &zipped(&[("a", floats(&[2, 5], [0.0; 10])), ("b", floats(&[], [0.0]))]).unwrap(),
        "a (2 × 5), b (one value)",
    );
    refusal(&encoded("|O", &[], std::iter::empty()), r#"numpy.load("take.npz", allow_pickle=True).item()"#);
    refusal(&floats(&[1 << 40, 22, 3], [0.0]), "cut off");
    refusal(&floats(&[2, 22, 3], (0..132).map(|place| if place == 70 { f32::NAN } else { 0.0 })), "row 1");
    refusal(&zipped(&[("poses", floats(&[1, 9], [0.0; 9]))]).unwrap(), "3 joints");
    let uneven = [("poses", floats(&[1, 72], [0.0; 72])), ("trans", floats(&[2, 3], [0.0; 6]))];
    refusal(&zipped(&uneven).unwrap(), "trans (2 × 3)");
}

#[test]
fn a_folder_gives_its_arrays_only_if_it_has_no_other_clips() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(sample("knee.npz"), folder.path().join("knee.npz")).unwrap();
    let load = || {
        Model::load_with_clips(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/character.glb"), [folder.path()]).unwrap()
    };
    assert!(load().clip_names().any(|name| name == "knee"));
    std::fs::copy(sample("arm.bvh"), folder.path().join("arm.bvh")).unwrap();
    assert!(!load().clip_names().any(|name| name == "knee"));
    assert!(load().warnings_so_far().iter().any(|warning| warning.text.ends_with("knee.npz")));
}
