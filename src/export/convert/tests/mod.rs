mod rigs;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use clap::Parser;
use glam::{Quat, Vec3};
use proptest::prelude::*;

use super::*;
use crate::animation::Clip;
use crate::animation::root_motion::Ground;
use crate::library::Model;
use crate::scene::{Models, Scene};
use crate::testing::{position, seeded};
use rigs::{PARTS, Rig};

#[derive(Default)]
struct Warnings(Mutex<Vec<String>>);

impl Watch for Warnings {
    fn step(&self, _: &'static str, _: usize, _: usize) -> Result<()> {
        Ok(())
    }

    fn warn(&self, warning: String) {
        self.0.lock().unwrap().push(warning);
    }
}

/// For the mutation test, which only asks that nothing panics.
pub fn write_in_every_way(model: &Arc<Model>, clips: &[Arc<Clip>]) {
    use {Format::*, Target::*};

    for (format, target) in
        [(Glb, None), (Glb, Some(Godot)), (Glb, Some(Web)), (Fbx, Some(Unity)), (Bvh, None), (Npz, None)]
    {
        let mut product = Product::new(model, (*model.figure).clone(), Quat::IDENTITY);
        clips.iter().for_each(|clip| product.add(clip.clone(), Vec::new()));
        let fitted = product
            .fit(format, target, None, Ground::default())
            .and_then(|()| product.shrink(None, &Warnings::default()));
        if fitted.is_ok() && (!format.holds_one_clip() || !clips.is_empty()) {
            _ = product.encode(format, &product.clips);
        }
    }
}

#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    options: ConvertOptions,
    #[command(flatten)]
    playback: Playback,
}

/// Returns the scene as it plays the clip, and the warnings.
fn convert(input: &Path, flags: &str, output: &Path) -> (Scene, Vec<String>) {
    let words = ["convert", "-o", output.to_str().unwrap()].into_iter().chain(flags.split_whitespace());
    let Arguments { options, playback } = Arguments::parse_from(words);
    let (opened, warnings) = (playback.open(&[input.into()], &mut Models::default()).unwrap(), Warnings::default());
    options.run(&opened, &playback, &warnings).unwrap();
    (Playback { once: true, ..playback }.playing(&opened.scene, "Edited").unwrap(), warnings.0.into_inner().unwrap())
}

fn scene_of(rig: &Rig, edits: &str, folder: &Path) -> PathBuf {
    std::fs::write(folder.join("rig.fbx"), rig.text()).unwrap();
    let text =
        format!("version = 1\n[[actor]]\nmodel = 'rig.fbx'\n[[actor.clip]]\nname = 'Edited'\nfrom = 'Move'\n{edits}");
    std::fs::write(folder.join("scene.toml"), text).unwrap();
    folder.join("scene.toml")
}

fn edits() -> impl Strategy<Value = String> {
    let all = &["range = [0.03, 0.17]", "speed = 0.7", "close_loop = true", "root_motion = 'in-place'"][..];
    prop::sample::subsequence(all, 0..=3).prop_map(|lines| lines.join("\n"))
}

/// The file as ufbx has it when it is asked to change nothing.
fn assert_outline(rig: &Rig, file: &ufbx::Scene, has_meshes: bool) -> Result<(), TestCaseError> {
    let setting = |name: &str| file.settings.props.find_prop(name).unwrap().value_vec4.x;
    let axes = ["UpAxis", "UpAxisSign", "FrontAxis", "FrontAxisSign", "CoordAxis", "CoordAxisSign"]
        .map(|name| setting(name) as i32);
    prop_assert_eq!((axes, setting("UnitScaleFactor"), file.nodes.len()), (rig.axes, rig.unit, rig.nodes.len() + 1));
    for (index, stated) in rig.nodes.iter().enumerate() {
        let node = file.find_node(&format!("node {index}")).unwrap();
        let parent = stated.parent.map_or(String::new(), |parent| format!("node {parent}"));
        prop_assert_eq!(&*node.parent.as_ref().unwrap().element.name, parent);
        let class = match stated.class {
            "LimbNode" => ufbx::ElementType::Bone,
            "Mesh" if has_meshes => ufbx::ElementType::Mesh,
            _ => ufbx::ElementType::Empty,
        };
        prop_assert_eq!(node.attrib_type, class);
        let numbers = |name: &str| {
            node.element
                .props
                .find_prop(name)
                .map_or([0.0; 3], |prop| [prop.value_vec4.x, prop.value_vec4.y, prop.value_vec4.z])
        };
        prop_assert_eq!(
            [numbers("RotationOrder")[0], numbers("InheritType")[0]],
            [stated.order, stated.inheritance].map(f64::from)
        );
        let others =
            [("Lcl Scaling", [stated.scale; 3]), ("GeometricTranslation", [f64::from(stated.class == "Mesh"); 3])];
        for (name, expected) in PARTS.iter().map(|(name, _)| *name).zip(stated.parts).chain(others) {
            prop_assert!(
                glam::DVec3::from(numbers(name)).abs_diff_eq(expected.into(), 2e-3),
                "{name} of {index}: {:?}",
                numbers(name)
            );
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 200, ..seeded(48) })]

    #[test]
    fn an_fbx_goes_back_on_its_own_skeleton_with_its_motion_on_whole_frames(
        rig in rigs::rig(),
        edits in edits(),
        flags in prop::sample::select(&["", "--no-mesh", "--root-motion in-place", "--speed 1.3", "--rate 50", "--for unreal"][..]),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let output = folder.path().join("out.fbx");
        let (scene, warnings) = convert(&scene_of(&rig, &edits, folder.path()), &format!("--clip Edited {flags}"), &output);
        prop_assert!(warnings.iter().all(|warning| !warning.contains("another skeleton")), "{warnings:?}");
        let file = ufbx::load_memory(&std::fs::read(output).unwrap(), Default::default()).unwrap();
        assert_outline(&rig, &file, flags != "--no-mesh")?;

        let (rate, end) = (file.settings.frames_per_second, file.anim_stacks[0].time_end);
        prop_assert_eq!(rate, if flags == "--rate 50" { 50.0 } else { rig.rate });
        let times = file.anim_curves.iter().flat_map(|curve| &curve.keyframes).map(|key| key.time);
        prop_assert!(times.chain([end]).all(|time| (time * rate - (time * rate).round()).abs() < 1e-6));
        let [up, up_sign, front, front_sign, right, right_sign] = rig.axes;
        for frame in 0..=(end * rate).round() as u32 {
            let time = f64::from(frame) / rate;
            let posed = ufbx::evaluate_scene(&file, &file.anim_stacks[0].anim, time, Default::default()).unwrap();
            for node in posed.nodes.iter().filter(|node| !node.is_root) {
                let at = [node.node_to_world.m03, node.node_to_world.m13, node.node_to_world.m23];
                let in_metres = [(right, right_sign), (up, up_sign), (front, front_sign)]
                    .map(|(axis, sign)| (at[axis as usize] * f64::from(sign) * rig.unit / 100.0) as f32);
                let shown = position(&scene, &node.element.name, time / end * scene.duration() * 0.999_999);
                let slack = 0.2 * rig.unit as f32 / 100.0;
                prop_assert!(shown.distance(in_metres.into()) < slack, "{} at frame {frame}: {shown} {in_metres:?}", &*node.element.name);
            }
        }
    }

    #[test]
    fn a_glb_for_godot_has_no_wrapper_and_no_scale_and_nothing_moves(rig in rigs::rig(), edits in edits()) {
        let folder = tempfile::tempdir().unwrap();
        let output = folder.path().join("out.glb");
        let (scene, _) = convert(&scene_of(&rig, &edits, folder.path()), "--clips Edited --for godot", &output);
        let written = Playback { once: true, ..Playback::default() }.open(&[output], &mut Models::default()).unwrap().scene;
        let figure = &written.actors[0].model.figure;
        prop_assert_eq!(figure.skeleton.name(0), "node 0");
        for (index, _) in rig.nodes.iter().enumerate().filter(|(_, node)| node.class == "LimbNode") {
            let node = figure.find_node(&format!("node {index}")).unwrap();
            prop_assert!(figure.skins.iter().any(|skin| skin.joints.contains(&node)));
            let mut upwards = figure.skeleton.ancestors(node).chain([node]);
            prop_assert!(upwards.all(|node| figure.skeleton.nodes()[node].rest.scale.abs_diff_eq(Vec3::ONE, 1e-5)));
        }
        for time in [0.0, 0.11] {
            let [was, is] = [&scene, &written].map(|scene| scene.outline(&scene.frame_at(time)));
            let slack = 1e-4 * rig.unit as f32;
            let is_there = |was: &Vec3| is.iter().any(|is| was.distance(*is) < slack);
            prop_assert!(figure.parts.is_empty() || was.iter().all(is_there), "{was:?} {is:?}");
            for name in (0..rig.nodes.len()).map(|index| format!("node {index}")) {
                prop_assert!(position(&scene, &name, time).distance(position(&written, &name, time)) < slack);
            }
        }
    }
}
