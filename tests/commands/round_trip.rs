//! One random rig and motion through every format that is written.

use glam::{Mat4, Quat, Vec3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::rigs::{Parts, humanoid, spelled, world};
use crate::support::*;

const BONES: usize = 21;
const FIRST_OF_THE_TAIL: usize = 18;

fn turn(most: f32) -> impl Strategy<Value = Quat> {
    prop::array::uniform3(-most..most).prop_map(|axis| Quat::from_scaled_axis(axis.into()))
}

fn signs() -> impl Strategy<Value = Vec3> {
    let mirrored = prop::array::uniform3(prop::sample::select(&[1.0_f32, -1.0][..])).prop_map(Vec3::from);
    prop_oneof![2 => Just(Vec3::ONE), 1 => mirrored]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12, max_shrink_iters: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn every_format_gives_the_same_poses_with_mirrored_and_zero_scales(
        bones in prop::collection::vec((turn(1.8), signs(), turn(0.4)), BONES),
        travel in prop::array::uniform3(-0.5..0.5_f32),
        (vanishing, left) in (FIRST_OF_THE_TAIL..BONES, prop::sample::select(vec![Vec3::ZERO, Vec3::Y, Vec3::new(1.0, 0.0, -1.0)])),
    ) {
        let (mut glb, rest) = spelled(|bone| (bones[bone].0, bones[bone].1));
        let moved = |bone: usize, share: f32| -> Parts {
            let (translation, rotation, scale) = rest[bone];
            (
                translation + if bone == 0 { Vec3::from(travel) * share } else { Vec3::ZERO },
                rotation * Quat::IDENTITY.slerp(bones[bone].2, share),
                scale * if bone == vanishing { left.lerp(Vec3::ONE, share) } else { Vec3::ONE },
            )
        };
        for bone in 0..BONES {
            let keys = [moved(bone, 0.0), moved(bone, 1.0)];
            glb.key(bone, "translation", keys.map(|key| key.0.to_array()).as_flattened());
            glb.key(bone, "rotation", keys.map(|key| key.1.to_array()).as_flattened());
            glb.key(bone, "scale", keys.map(|key| key.2.to_array()).as_flattened());
        }
        let folder = Folder::new();
        folder.write("rig.glb", glb.bytes());
        glb.json.as_object_mut().unwrap().remove("animations");
        folder.write("still.glb", glb.bytes());

        for format in ["glb", "fbx", "Animation", "xnb", "bvh", "vrma"] {
            folder.run(&format!("convert rig.glb --clip Move -o out.{format}")).exits(0);
            let (alone, on_the_rig) = (format!("out.{format}"), format!("still.glb out.{format}"));
            // BVH and VRM Animation have no scale, and the latter no tail.
            let (ways, has_axes, compared) = match format {
                "glb" | "fbx" => (vec![alone, on_the_rig], true, BONES),
                "bvh" => (vec![alone], false, BONES),
                "vrma" => (vec![on_the_rig], false, FIRST_OF_THE_TAIL),
                _ => (vec![on_the_rig], true, BONES),
            };
            for (files, share) in ways.iter().flat_map(|files| [0.0, 0.5, 1.0].map(|share| (files, share))) {
                let pose = folder.run(&format!("pose {files} --once --time {share}")).exits(0).json();
                let nodes = pose["actors"][0]["nodes"].as_array().unwrap();
                let expected = world(&(0..BONES).map(|bone| moved(bone, share)).collect::<Vec<_>>());
                for ((name, ..), expected) in humanoid().iter().zip(expected).take(compared) {
                    let node = nodes.iter().find(|node| node["name"] == **name).unwrap();
                    let found = Mat4::from_cols_array(&serde_json::from_value(node["world"].clone()).unwrap());
                    // An FBX is in centimetres, under a node that says so.
                    let unit = if files == "out.fbx" { Mat4::from_scale(Vec3::splat(0.01)) } else { Mat4::IDENTITY };
                    let has_the_axes = [found, found * unit.inverse()].iter().any(|found| found.abs_diff_eq(expected, 3e-3));
                    prop_assert!(
                        found.w_axis.abs_diff_eq(expected.w_axis, 3e-3) && (has_the_axes || !has_axes),
                        "{name} in {files} at {share}: {found} for {expected}"
                    );
                }
            }
        }
    }
}
