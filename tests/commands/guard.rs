//! `test` guards what lies between its frames, and does so with no adapter.

use glam::{Vec2, Vec3};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use crate::rigs::Glb;
use crate::support::{Folder, Run};

const SUITE: &str =
    "version = 1\n[[shot]]\nname = 'hero'\nfiles = ['hero.glb']\nclip = '*'\nframes = 1\nsize = '96x96'\n";

fn guarded(flags: &str) -> Folder {
    let folder = Folder::new();
    folder.write("rigview.toml", SUITE);
    folder.run(&format!("test --update {flags}")).exits(0);
    folder
}

/// No driver can be found, so drawing would fail.
fn quick_test(folder: &Folder) -> Run {
    Run::of(folder.command("test --no-pictures").env("WGPU_BACKEND", "vulkan").env("VK_ICD_FILENAMES", "/nowhere"))
}

fn stored(folder: &Folder, extension: &str) -> Vec<std::path::PathBuf> {
    let paths = folder.path("rigview.baselines").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == extension).collect();
    paths.sort();
    paths
}

fn index(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

#[test]
fn one_broken_key_of_any_clip_is_named_with_its_time() {
    let folder = guarded("--no-pictures");
    quick_test(&folder).exits(0).says("8 passed, 0 failed");
    let (original, mut random) = (folder.read("hero.glb"), TestRng::from_seed(RngAlgorithm::ChaCha, &[25; 32]));
    for _ in 0..40 {
        let (hero, mut below) = (Glb::parse(&original), |count: usize| random.next_u32() as usize % count);
        let clip = hero.json["animations"][below(7)].clone();
        let turns: Vec<&Value> = clip["channels"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|channel| channel["target"]["path"] == "rotation")
            .collect();
        let channel = turns[below(turns.len())];
        let times: Vec<f32> = hero.items(&clip["samplers"][index(&channel["sampler"])]["input"]);
        let (broken, degrees) = (below(times.len()), [0.7, 2.0, 30.0, 179.0][below(4)]);
        let bone = hero.json["nodes"][index(&channel["target"]["node"])]["name"].as_str().unwrap().to_owned();
        let name = clip["name"].as_str().unwrap();
        folder
            .write("hero.glb", hero.turn_keys(name, &bone, |key, _| if key == broken { degrees } else { 0.0 }).bytes());

        let run = quick_test(&folder).exits(1).says("7 passed, 1 failed");
        let line = run.out.lines().next().unwrap().strip_prefix(&format!("FAIL hero: {name} at ")).unwrap();
        let (time, turned) = line.trim_end_matches('°').split_once(&format!(" s: {bone} turned ")).expect(line);
        assert!((turned.parse::<f32>().unwrap() - degrees).abs() < 0.15 + 0.02 * degrees, "{line}");
        assert!((time.parse::<f32>().unwrap() - times[broken]).abs() < 0.006, "{line}, not {}", times[broken]);
    }
}

#[test]
fn a_break_between_the_frames_is_pictured_and_an_update_rewrites_only_its_clip() {
    let folder = guarded("");
    let all = || {
        ["png", "motion", "model"]
            .map(|kind| stored(&folder, kind).iter().map(|path| std::fs::read(path).unwrap()).collect::<Vec<_>>())
    };
    let (before, original) = (all(), folder.read("hero.glb"));
    let at_key_2 = |key, _| if key == 2 { 90.0 } else { 0.0 };
    let hero = Glb::parse(&original).turn_keys("Run", "LeftForeArm", at_key_2).turn_keys("Run", "LeftHand", at_key_2);
    folder.write("hero.glb", hero.bytes());
    folder
        .run("test --report .")
        .exits(1)
        .says("Run at 0.07 s: LeftForeArm turned 90.0°, and 1 more node changed")
        .says("7 passed, 1 failed");
    assert_eq!(folder.text("index.html").matches("<img").count(), 3);
    assert_eq!(folder.path("rigview.failures").read_dir().unwrap().count(), 2);

    folder.run("test --update").exits(0).says("wrote 1 baseline");
    let after = all();
    let changed = [0, 1, 2].map(|kind| before[kind].iter().zip(&after[kind]).filter(|(old, new)| old != new).count());
    assert_eq!(changed, [0, 1, 0]);
    assert!(!folder.path("rigview.failures").exists());

    // What a frame shows is said once.
    folder.write("hero.glb", hero.turn_keys("Walk", "Head", |_, _| 5.0).bytes());
    folder.run("test").exits(1).says("Head turned 5.0°").says("6 passed, 1 failed");
}

#[test]
fn a_turn_within_max_turn_passes() {
    let folder = guarded("--no-pictures");
    folder.write("hero.glb", Glb::parse(&folder.read("hero.glb")).turn_keys("Run", "Head", |_, _| 0.35).bytes());
    quick_test(&folder).exits(0);
    folder.write("rigview.toml", format!("{SUITE}max_turn = 0.1"));
    quick_test(&folder).exits(1).says("Head turned 0.");
}

#[test]
fn the_model_is_compared_with_no_adapter() {
    let folder = guarded("--no-pictures");
    let original = folder.read("hero.glb");
    let hero = || Glb::parse(&original);
    let edited = |edit: &dyn Fn(&mut Glb)| {
        let mut hero = hero();
        edit(&mut hero);
        hero
    };
    let first: Vec3 = hero().items(&hero().json["meshes"][0]["primitives"][0]["attributes"]["POSITION"])[0];
    let on_the_left_shin = |at: Vec3| at.x > 0.0 && (0.28..0.34).contains(&at.y);
    let damaged = [
        (
            "has vertices that moved",
            hero().edit_vertices("POSITION", |at, position: &mut Vec3| {
                position.y += if at == first { 0.005 } else { 0.0 }
            }),
        ),
        (
            "has other normals",
            hero().edit_vertices("NORMAL", |at, normal: &mut Vec3| *normal *= if at == first { -1.0 } else { 1.0 }),
        ),
        ("has other UVs", hero().edit_vertices("TEXCOORD_0", |_, uv: &mut Vec2| uv.x += 0.01)),
        (
            "has other weights on",
            hero().edit_vertices("JOINTS_0", |at, joints: &mut [u8; 4]| joints[0] -= u8::from(on_the_left_shin(at))),
        ),
        ("colour texture", edited(&|hero| hero.json["images"][0] = json!({"uri": "lost.png"}))),
        (
            "has another colour",
            edited(&|hero| hero.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 0, 0, 1])),
        ),
        (
            "at rest, Head changed scale",
            edited(&|hero| {
                let head = hero.index("nodes", "Head");
                hero.json["nodes"][head]["scale"] = json!([1.1, 1.1, 1.1]);
            }),
        ),
    ];
    for (cause, glb) in damaged {
        folder.write("hero.glb", glb.bytes());
        quick_test(&folder).exits(1).says("FAIL hero: the model: ").says(cause);
    }

    // Another writer lays the file out otherwise, and it is the same model.
    folder.write("hero.glb", &original);
    folder.run("convert hero.glb -o again.glb").exits(0);
    folder.write("rigview.toml", SUITE.replace("hero.glb", "again.glb"));
    quick_test(&folder).exits(0);
}

#[test]
fn a_step_a_morph_weight_and_a_visibility_are_guarded() {
    let folder = Folder::new();
    let write = |weight: f32, is_shown: f32, step: f32| {
        let mut glb = Glb::ribbon(2, 0.0).0;
        let mut numbers = |values: &[f32], kind: &str, each: usize| {
            glb.add(bytemuck::cast_slice(values), values.len() / each, kind, 5126)
        };
        let times = numbers(&[0.0, 0.11, 0.12, 1.0], "SCALAR", 1);
        let outputs = [
            numbers(&[0.0, weight, 0.0, 0.0], "SCALAR", 1),
            numbers(&[1.0, is_shown, 1.0, 1.0], "SCALAR", 1),
            numbers(&[0.0, 0.0, 0.0, step, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], "VEC3", 3),
        ];
        let positions = glb.json["meshes"][0]["primitives"][0]["attributes"]["POSITION"].clone();
        glb.json["meshes"][0]["primitives"][0]["targets"] = json!([{"POSITION": positions}]);
        let node = glb.json["nodes"].as_array().unwrap().iter().position(|node| node.get("mesh").is_some()).unwrap();
        let pointer = json!({"KHR_animation_pointer": {"pointer": format!("/nodes/{node}/extensions/KHR_node_visibility/visible")}});
        glb.json["animations"] = json!([{
            "name": "Blink",
            "samplers": outputs.map(|output| json!({"input": times, "output": output, "interpolation": "STEP"})),
            "channels": [
                {"sampler": 0, "target": {"node": node, "path": "weights"}},
                {"sampler": 1, "target": {"path": "pointer", "extensions": pointer}},
                {"sampler": 2, "target": {"node": node, "path": "translation"}},
            ],
        }]);
        folder.write("hero.glb", glb.bytes());
    };
    folder.write("rigview.toml", SUITE);
    write(0.5, 1.0, 0.0);
    folder.run("test --update --no-pictures").exits(0);
    quick_test(&folder).exits(0);
    for (weight, is_shown, step, cause) in [
        (0.8, 1.0, 0.0, "changed a morph weight by 0.30"),
        (0.5, 0.0, 0.0, "is now hidden"),
        (0.5, 1.0, 0.25, "moved 25"),
    ] {
        write(weight, is_shown, step);
        quick_test(&folder).exits(1).says("Blink at 0.11 s: ").says(cause);
    }
}

#[test]
fn stored_motion_goes_with_its_clip_and_a_damaged_file_says_so() {
    let folder = guarded("--no-pictures");
    let path = &stored(&folder, "motion")[0];
    let bytes = std::fs::read(path).unwrap();
    std::fs::write(path, &bytes[..bytes.len() / 2]).unwrap();
    quick_test(&folder).exits(1).says("this baseline is broken");
    folder.run("test --update --no-pictures").exits(0);
    assert_eq!(std::fs::read(path).unwrap(), bytes);

    let later = [&b"{\"version\":9"[..], &bytes[b"{\"version\":1".len()..]].concat();
    std::fs::write(path, &later).unwrap();
    folder.run("test --update --no-pictures").exits(1).says("from a later rigview");
    assert_eq!(std::fs::read(path).unwrap(), later);
    std::fs::write(path, bytes).unwrap();

    let mut hero = Glb::parse(&folder.read("hero.glb"));
    hero.json["animations"].as_array_mut().unwrap().pop();
    folder.write("hero.glb", hero.bytes());
    quick_test(&folder).exits(1).says("Lean: the clip is gone");
    folder.run("test --update --prune --no-pictures").exits(0).says("deleted");
    assert_eq!(stored(&folder, "motion").len(), 6);
}
