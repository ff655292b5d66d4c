//! What the unit tests share.

pub mod beast;
pub mod walking;

use glam::{Vec3, Vec4};
use proptest::test_runner::{Config, RngSeed};

use crate::animation::{Channel, Interpolation, Property, Track};
#[cfg(feature = "app")]
pub use scenes::{arm_scene, godot_project, position, sample, try_scene, unity_project};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The first node moving along X, from pairs of a time and a place.
pub fn translation(interpolation: Interpolation, keys: &[(f32, f32)]) -> Track<'static> {
    let (times, values): (Vec<f32>, Vec<Vec4>) = keys.iter().map(|&(time, x)| (time, Vec4::X * x)).unzip();
    Track::new(Channel::new(0, Property::Translation), interpolation, times, values)
}

#[track_caller]
pub fn assert_near(found: Vec3, expected: [f32; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-3), "found {found}, expected {expected:?}");
}

/// Random clips on a chain of nodes.
pub mod strategies {
    use glam::{Quat, Vec3, Vec4};
    use proptest::prelude::*;

    use crate::animation::{Channel, Clip, Interpolation, Node, Property, Skeleton, Track, Transform, quat};

    pub const NODES: usize = 4;

    pub fn chain() -> Skeleton {
        let rest = Transform { translation: Vec3::Y, rotation: Quat::from_rotation_x(0.3), scale: Vec3::ONE };
        Skeleton::new((0..NODES).map(|node| Node::new(format!("bone <{node}>"), node.checked_sub(1), rest)).collect())
            .unwrap()
    }

    fn track(interpolations: &'static [Interpolation]) -> impl Strategy<Value = Track<'static>> {
        let keys = prop::collection::vec((0..5_u8, prop::array::uniform4(-1.0..1.0_f32)), 1..8);
        let choices = (
            0..NODES,
            prop::sample::select(&Property::TRANSFORM[..]),
            prop::sample::select(interpolations),
            any::<bool>(),
        );
        (choices, keys).prop_map(|((node, property, interpolation, is_even), keys)| {
            // A gap of 0 repeats a key time.
            let ticks = keys
                .iter()
                .scan(0, |ticks, (gap, _)| Some(std::mem::replace(ticks, *ticks + if is_even { 1 } else { *gap })));
            let values = keys.iter().flat_map(|(_, value)| {
                let value = if property == Property::Rotation {
                    quat(Vec4::from(*value).abs()).into()
                } else {
                    Vec4::from(*value).with_w(0.0)
                };
                if interpolation == Interpolation::Cubic { vec![value * 0.5, value, value * -0.5] } else { vec![value] }
            });
            Track::new(
                Channel::new(node, property),
                interpolation,
                ticks.map(|ticks| f32::from(ticks) / 16.0).collect::<Vec<_>>(),
                values.collect(),
            )
        })
    }

    pub fn clip(interpolations: &'static [Interpolation]) -> impl Strategy<Value = Clip> {
        prop::collection::vec(track(interpolations), 1..10).prop_map(|tracks| Clip::new("clip", 2.0, tracks))
    }

    pub const EVERY_KIND: &[Interpolation] = &[Interpolation::Step, Interpolation::Linear, Interpolation::Cubic];
}

/// Scenes made of the samples.
#[cfg(feature = "app")]
mod scenes {
    use std::path::{Path, PathBuf};

    use glam::Vec3;

    use crate::scene::file::SceneSpec;
    use crate::scene::{Models, Scene};

    /// Copies one into the folder, and returns its model and its controller.
    pub fn unity_project(folder: &Path) -> [PathBuf; 2] {
        for file in sample("unity").read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), folder.join(file.file_name())).unwrap();
        }
        std::fs::copy(sample("arm.fbx"), folder.join("Arm.fbx")).unwrap();
        ["Arm.fbx", "Arm.controller"].map(|name| folder.join(name))
    }

    /// The same, and returns its scene.
    pub fn godot_project(folder: &Path) -> PathBuf {
        for file in ["godot/Arm.tscn", "godot/arm.gltf.import", "arm.gltf"].map(sample) {
            std::fs::copy(&file, folder.join(file.file_name().unwrap())).unwrap();
        }
        folder.join("Arm.tscn")
    }

    pub fn sample(name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)
    }

    /// A scene whose paths are relative to the samples.
    pub fn try_scene(text: &str) -> crate::error::Result<Scene> {
        Scene::build(SceneSpec::parse(text)?, &sample(""), &mut Models::default())
            .map_err(|fault| fault.located(Some(text)))
    }

    /// The sample arm as the only actor; `rest` goes on from its `model` line.
    pub fn arm_scene(rest: &str) -> Scene {
        try_scene(&format!("version = 1\n[[actor]]\nmodel = 'arm.gltf'\n{rest}")).unwrap()
    }

    /// Where a node of the first actor is.
    pub fn position(scene: &Scene, node: &str, time: f64) -> Vec3 {
        scene.frame_at(time).poses[0].position(scene.actors[0].model.figure.find_node(node).unwrap())
    }
}
