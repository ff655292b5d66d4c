use std::process::Command;

use glam::Vec3;

use crate::rigs::Glb;
use crate::support::{BINARY, Folder, PROJECT, Run};

const SUITE: &str = "version = 1\n[[shot]]\nname = 'hero'\nfiles = ['hero.glb']\nclip = '*'\ntimes = [0.4]\n";

/// A folder whose suite has its baselines.
fn tested() -> Folder {
    let folder = Folder::new();
    folder.write("rigview.toml", SUITE);
    folder.run("test --update").exits(0).says("wrote 7 baselines");
    folder
}

/// The pictures alone.
fn baselines(folder: &Folder) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let mut files: Vec<_> = folder
        .path("rigview.baselines")
        .read_dir()
        .unwrap()
        .flatten()
        .filter(|entry| entry.path().extension().unwrap() == "png")
        .map(|entry| (entry.path(), std::fs::read(entry.path()).unwrap()))
        .collect();
    files.sort();
    files
}

#[test]
fn the_committed_screenshots_still_match() {
    Run::of(Command::new(BINARY).args(["test", "tests/screenshots/rigview.toml"]).current_dir(PROJECT))
        .exits(0)
        .says(" 0 failed");
}

#[test]
fn a_wrong_pose_fails_the_committed_screenshots() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("rigview.baselines")).unwrap();
    for entry in std::path::Path::new(PROJECT).join("tests/screenshots/rigview.baselines").read_dir().unwrap().flatten()
    {
        std::fs::copy(entry.path(), folder.path("rigview.baselines").join(entry.file_name())).unwrap();
    }
    folder.write("rigview.toml", include_str!("../screenshots/rigview.toml"));
    folder.write("layers.toml", include_str!("../screenshots/layers.toml").replace("hold = 0.8", "hold = 0.5"));
    folder.run("test --filter layers").exits(1).says("layers at 1.40 s: Spine turned").says("2 passed, 1 failed");
    assert_eq!(folder.path("rigview.failures").read_dir().unwrap().count(), 2);
}

#[test]
fn the_default_thresholds_catch_what_an_export_breaks() {
    let folder = tested();
    let original = folder.read("hero.glb");
    let hero = || Glb::parse(&original);

    folder.write(
        "hero.glb",
        hero().turn_keys("Run", "LeftForeArm", |_, _| 2.0).turn_keys("Run", "LeftHand", |_, _| 9.0).bytes(),
    );
    folder.run("test").exits(1).says("Run at 0.40 s: LeftForeArm turned 2.0°").says("6 passed, 1 failed");

    let on_the_left_shin = |at: Vec3| at.x > 0.0 && (0.28..0.34).contains(&at.y);
    let on_the_chest = |at: Vec3| at.distance(Vec3::new(0.06, 1.25, 0.11)) < 0.04;
    let mut untextured = hero();
    untextured.json["images"][0] = serde_json::json!({"uri": "lost.png"});
    let damaged = [
        hero().edit_vertices("JOINTS_0", |at, joints: &mut [u8; 4]| joints[0] -= u8::from(on_the_left_shin(at))),
        hero().edit_vertices("NORMAL", |at, normal: &mut Vec3| *normal *= if on_the_chest(at) { -1.0 } else { 1.0 }),
        untextured,
    ];
    for glb in damaged {
        folder.write("hero.glb", glb.bytes());
        folder.run("test --filter run").exits(1).says("Run at 0.40 s: pose equal, ").says("% of pixels differ");
    }
    folder.write("hero.glb", &original);
    folder.run("test").exits(0);
    assert!(
        !folder
            .path("rigview.failures")
            .join(baselines(&folder)[0].0.file_name().unwrap())
            .with_extension("diff.png")
            .exists()
    );
}

/// The variables that choose each rasteriser, and a part of its name.
#[cfg(target_os = "linux")]
fn rasterisers() -> [(Vec<(&'static str, String)>, &'static str); 3] {
    let manifests =
        ["/usr/lib/chromium", "/opt/google/chrome"].map(|folder| format!("{folder}/vk_swiftshader_icd.json"));
    let manifest = manifests.into_iter().find(|path| std::path::Path::new(path).exists());
    let manifest = manifest.expect("SwiftShader is missing: install Debian's chromium-common, or Google Chrome");
    [
        (vec![("WGPU_BACKEND", "vulkan".into())], ", Vulkan"),
        (vec![("WGPU_BACKEND", "gl".into())], ", Gl"),
        (vec![("WGPU_BACKEND", "vulkan".into()), ("VK_ICD_FILENAMES", manifest)], "SwiftShader"),
    ]
}

#[cfg(target_os = "linux")]
#[test]
fn baselines_from_each_rasteriser_pass_on_the_others() {
    let shot = |light: &str| {
        format!("[[shot]]\nname = '{light}'\nfiles = ['hero.glb']\nclip = 'Run'\ntime = 0.4\nlight = '{light}'\n")
    };
    for (writer, _) in rasterisers() {
        let folder = Folder::new();
        folder.write("rigview.toml", format!("version = 1\n{}{}", shot("studio"), shot("sun")));
        Run::of(folder.command("test --update").envs(writer.clone())).exits(0);
        for (reader, name) in rasterisers().into_iter().filter(|(reader, _)| *reader != writer) {
            Run::of(folder.command("test --report .").envs(reader)).exits(0).says("2 passed");
            assert!(folder.text("index.html").contains(name));
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn other_pixels_on_another_adapter_say_so() {
    let (folder, [(here, _), _, (there, _)]) = (Folder::new(), rasterisers());
    folder.write("rigview.toml", SUITE);
    Run::of(folder.command("test --update --filter lean").envs(there.clone())).exits(0);
    folder.write("rigview.toml", format!("{SUITE}background = 'white'"));
    let failure = |variables| Run::of(folder.command("test --filter lean").envs(variables)).exits(1).says("pose equal");
    failure(here).says("it was drawn on another adapter (SwiftShader");
    assert!(!failure(there).out.contains("adapter"));
}

#[test]
fn a_bigger_model_cannot_hide_behind_reframing() {
    let folder = tested();
    let hero =
        Glb::parse(&folder.read("hero.glb")).edit_vertices("POSITION", |_, position: &mut Vec3| *position *= 1.05);
    folder.write("hero.glb", hero.bytes());
    folder.run("test --filter lean").exits(1).says("pose equal");
}

#[test]
fn init_covers_every_clip_and_shards_split_them() {
    let folder = Folder::new();
    folder.run("test --init arm.gltf").exits(0).says("covering 5 clips");
    folder.run("test --init arm.gltf").exits(0).says("already has this shot");
    folder.run("test").exits(1).says("there is no baseline; make it with `rigview test --update`");
    folder.run("test --update --shard 1/2").exits(0).says("wrote 12 baselines");
    folder.run("test --update --shard 2/2").exits(0).says("wrote 8 baselines");
    let written = baselines(&folder);
    folder.run("test --update").exits(0).says("20 passed, 0 failed");
    assert!(written == baselines(&folder));
}

#[test]
fn a_lost_clip_fails_and_stale_baselines_go_only_when_asked() {
    let folder = tested();
    folder.write("rigview.baselines/notes.png", "mine");
    let mut hero = Glb::parse(&folder.read("hero.glb"));
    hero.json["animations"].as_array_mut().unwrap().pop();
    folder.write("hero.glb", hero.bytes());
    folder.run("test").exits(1).says("Lean at 0.40 s: the clip is gone").says("stale rigview.baselines");
    assert_eq!(baselines(&folder).len(), 8);
    folder.run("test --update --prune").exits(0).says("deleted");
    assert_eq!((baselines(&folder).len(), folder.text("rigview.baselines/notes.png")), (7, "mine".into()));
}

#[test]
fn one_broken_shot_stops_no_other_and_names_stay_text() {
    let (folder, name) = (Folder::new(), "../../<script>\\u001b[2J&\\\"");
    folder.write("arm.gltf", folder.text("arm.gltf").replace("Bend", name));
    folder.write("rigview.toml", format!("version = 1\n[[shot]]\nname = 'gone'\nfiles = ['gone.glb']\n[[shot]]\nname = \"{name}\"\nfiles = ['arm.gltf']\nclip = '*'"));
    let run = folder.run("test --report report --junit junit.xml").exits(1).says("gone.glb").says("0 passed, 6 failed");
    let (page, xml) = (folder.text("report/index.html"), folder.text("junit.xml"));
    assert!([&run.out, &page, &xml].iter().all(|text| !text.contains('\x1b')));
    assert!(page.matches("<script>").count() == 1 && page.contains("&lt;script&gt;"));
    assert!(
        xml.contains(r#"tests="6" failures="5" errors="1""#)
            && xml.contains(r#"classname="../../&lt;script&gt;\u{1b}[2J&amp;&quot;""#),
        "{xml}"
    );

    folder.run("test --update").exits(1).says("5 passed, 1 failed");
    assert_eq!(baselines(&folder).len(), 5);
}

#[test]
fn an_interrupted_update_leaves_every_baseline_whole() {
    let folder = tested();
    let before = baselines(&folder);
    folder.write("rigview.toml", format!("{SUITE}background = 'white'"));
    let mut update = folder.command("test --update").stdout(std::process::Stdio::null()).spawn().unwrap();
    while std::fs::read(&before[0].0).unwrap() == before[0].1 && update.try_wait().unwrap().is_none() {}
    update.kill().and_then(|()| update.wait()).unwrap();
    let run = folder.run("test");
    assert!(
        run.out.lines().filter(|line| line.starts_with("FAIL")).all(|line| line.contains("pose equal"))
            && !run.out.starts_with("0 passed"),
        "{}",
        run.out
    );
}
