use serde_json::json;

use crate::rigs::Glb;
use crate::support::{Folder, Run, assert_same_points};

#[test]
fn the_json_has_each_node_with_its_parent_and_a_column_major_matrix() {
    let pose = Folder::new().run("pose arm.gltf --clip Slide --time 2.25").exits(0).json();
    assert_eq!((&pose["time"], &pose["actors"][0]["name"]), (&json!(2.25), &json!("arm")));
    let world = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.5, 2.0, 0.0, 1.0];
    assert_eq!(pose["actors"][0]["nodes"][2], json!({"name": "Hand", "parent": 1, "world": world}));
}

#[test]
fn a_skin_of_300_bones_is_right_on_the_gpu_under_every_cap() {
    let (folder, (ribbon, expected)) = (Folder::new(), Glb::ribbon(300, 0.01));
    folder.write("ribbon.glb", ribbon.bytes());
    assert_same_points(&folder.vertices("pose ribbon.glb --vertices"), &expected, 2e-4);
    // Neighbouring batches share two bones, so each after the first adds two fewer than the cap.
    for (options, batches) in
        [("", 6), ("--max-bones 59", 6), ("--max-bones 12", 30), ("--palette packed", 4), ("--palette storage", 1)]
    {
        assert_same_points(&folder.vertices(&format!("pose ribbon.glb --gpu {options}")), &expected, 2e-4);
        assert_eq!(folder.run(&format!("info ribbon.glb --json {options}")).json()["batches"], batches);
    }
}

#[test]
fn the_gpu_morphs_and_skins_as_the_cpu_does_in_every_mode() {
    let folder = Folder::new();
    for skinning in ["linear", "dual-quaternion"] {
        let pose = format!("pose hero.glb --clip Wave --time 1 --skinning {skinning} --vertices");
        for palette in ["uniform", "packed", "storage"] {
            assert_same_points(
                &folder.vertices(&format!("{pose} --gpu --palette {palette}")),
                &folder.vertices(&pose),
                1e-5,
            );
        }
    }
}

#[test]
fn dual_quaternions_keep_the_width_that_linear_skinning_loses() {
    let folder = Folder::new();
    let elbow_edge = |skinning: &str| {
        folder.vertices(&format!("pose arm.gltf --time 1 --once --vertices --skinning {skinning}"))[3] - glam::Vec3::Y
    };
    assert!((elbow_edge("linear").length() - 0.25 * 0.5_f32.sqrt()).abs() < 1e-5);
    assert!((elbow_edge("dual-quaternion").length() - 0.25).abs() < 1e-5);
}

#[test]
fn commands_that_draw_nothing_need_no_adapter() {
    let folder = Folder::new();
    let without_adapter = |arguments: &str| Run::of(folder.command(arguments).env("WGPU_BACKEND", "noop"));
    for arguments in [
        "pose hero.glb",
        "info hero.glb",
        "check hero.glb",
        "diff hero.glb hero.glb",
        "convert hero.glb -o copy.glb",
        "completions bash",
    ] {
        without_adapter(arguments).exits(0);
    }
    without_adapter("render hero.glb -o a.png").exits(3).says("mesa-vulkan-drivers");
}

#[test]
fn bench_reports_the_work_that_it_timed() {
    let report = Folder::new()
        .run("bench hero.glb --clip Walk --clip Run --count 20 --threads 2 --duration 0 --json")
        .exits(0)
        .json();
    assert!(report["ns_per_character"].is_f64());
    assert_eq!(
        (&report["clips"], &report["count"], &report["joints"]),
        (&json!(["Walk", "Run"]), &json!(20), &json!(67))
    );
}
