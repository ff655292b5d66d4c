//! The real window, on a virtual display, under real key presses.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::Folder;

const INSTALL: &str = "this test needs Xvfb and xdotool: run scripts/test, or `apt-get install xvfb xdotool`";

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

struct Window {
    viewer: Process,
    _server: Process,
    display: String,
    id: String,
    folder: Folder,
    screenshots: usize,
}

#[track_caller]
fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(90), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl Window {
    fn open(folder: Folder, arguments: &str) -> Self {
        let server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-noreset", "-screen", "0", "1400x900x24"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut server = Process(server.expect(INSTALL));
        let display = format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let viewer = Process(
            folder
                .command(arguments)
                .env("DISPLAY", &display)
                .env("XDG_CONFIG_HOME", folder.path("config"))
                .spawn()
                .unwrap(),
        );
        let mut window = Self { viewer, _server: server, display, id: String::new(), folder, screenshots: 0 };
        // The file's name is in the title once the first frame is drawn.
        window.id = eventually("the window", || {
            assert!(window.viewer.0.try_wait().unwrap().is_none(), "the viewer has quit");
            Some(window.xdotool("search --onlyvisible --name .+rigview")).filter(|id| !id.is_empty())
        });
        window.xdotool(&format!("windowfocus --sync {}", window.id));
        window
    }

    fn xdotool(&self, arguments: &str) -> String {
        let output =
            Command::new("xdotool").args(arguments.split(' ')).env("DISPLAY", &self.display).output().expect(INSTALL);
        String::from_utf8_lossy(&output.stdout).trim().into()
    }

    /// Presses the keys, then P. Keys are handled in order, so the picture shows their effect.
    fn after(&mut self, keys: &str) -> image::RgbaImage {
        self.xdotool(format!("key {keys} p").replace("  ", " ").trim());
        self.screenshots += 1;
        let name = format!("rigview-{}.png", self.screenshots);
        eventually("a screenshot", || self.folder.path(&name).exists().then(|| self.folder.picture(&name)))
    }

    /// Clock ticks that all the viewer's threads have run for.
    fn processor_time(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.viewer.0.id())).unwrap();
        status.rsplit(") ").next().unwrap().split(' ').skip(11).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }
}

#[test]
fn keys_step_show_the_skeleton_and_survive_resizing_and_hiding() {
    let mut window = Window::open(Folder::new(), "hero.glb --clip Run --time 0.2 --size 1024x640");
    let start = window.after("");
    assert_ne!(window.after("Right"), start);
    assert_ne!(window.after("Left k"), start);
    let back = window.after("k");
    assert!(back.iter().zip(start.iter()).filter(|(a, b)| a.abs_diff(**b) > 8).count() < 50);

    window.xdotool(&format!("windowsize --sync {0} 1 1 windowunmap --sync {0} windowmap --sync {0} windowsize --sync {0} 1224 740 windowfocus --sync {0}", window.id));
    eventually("the new size", || {
        Some(window.after("")).filter(|view| view.width() > start.width() && view.height() == start.height() + 100)
    });
    eventually("a second with no work", || {
        let before = window.processor_time();
        std::thread::sleep(Duration::from_secs(1));
        (window.processor_time() == before).then_some(())
    });

    window.xdotool("key ctrl+q");
    assert!(eventually("the exit", || window.viewer.0.try_wait().unwrap()).success());
    let settings = window.folder.text("config/rigview/settings.toml");
    assert!(settings.contains("window = [1224, 740]") && settings.contains("hero.glb"), "{settings}");
}

#[test]
fn a_side_view_has_a_line_for_the_floor() {
    let mut window = Window::open(Folder::new(), "hero.glb --time 0 --size 1024x640");
    let (with, without) = (window.after("v v"), window.after("q"));
    let is_changed = |x: u32, y: u32| with[(x, y)][0].abs_diff(without[(x, y)][0]) > 20;
    let lines: Vec<u32> = (0..with.height()).filter(|&y| (0..with.width()).all(|x| is_changed(x, y))).collect();
    assert!((1..=3).contains(&lines.len()) && lines[0] > with.height() * 3 / 4, "{lines:?}");
}

#[test]
fn b_and_x_become_cues_that_ctrl_s_saves_and_ctrl_t_puts_under_test() {
    let folder = Folder::new();
    folder.write("scene.toml", "version = 1 # mine\n[[actor]]\nmodel = 'hero.glb'\n[[cue]]\nplay = 'Idle'\n");
    let mut window = Window::open(folder, "scene.toml --time 1");
    // Recording starts the clock, and a step stops it.
    window.after("ctrl+r Right b 2 Right b 3");
    window.after("space Right Right Right Right Right Right Right Right Right Right x ctrl+s");
    let text = window.folder.text("scene.toml");
    let saved: toml::Table = text.parse().unwrap();
    let cues = saved["cue"].as_array().unwrap().iter();
    let cues: Vec<_> = cues
        .map(|cue| {
            (
                cue["play"].as_str().unwrap(),
                cue.get("fade").and_then(toml::Value::as_float),
                cue.get("speed").and_then(toml::Value::as_float),
            )
        })
        .collect();
    assert_eq!(cues, [("Idle", None, None), ("Walk", None, None), ("Run", Some(0.3), None), ("Run", None, Some(2.0))]);
    assert!(text.starts_with("version = 1 # mine") && saved.contains_key("camera"));

    window.xdotool("key ctrl+t");
    eventually("the baseline", || {
        window
            .folder
            .path("rigview.baselines")
            .read_dir()
            .ok()?
            .flatten()
            .find(|entry| entry.path().extension().is_some_and(|extension| extension == "png"))
    });
    window.folder.run("test").exits(0).says("1 passed");
}

#[test]
fn released_settings_give_the_window_its_size_and_keep_their_recent_files() {
    let folder = Folder::copy_of("tests/released/0.1.0");
    std::fs::create_dir_all(folder.path("config/rigview")).unwrap();
    folder.write("config/rigview/settings.toml", folder.read("settings.toml"));
    let mut window = Window::open(folder, "scene.toml");
    assert!(window.xdotool(&format!("getwindowgeometry {}", window.id)).contains("1100x700"));
    window.after("");
    window.xdotool("key ctrl+q");
    assert!(eventually("the exit", || window.viewer.0.try_wait().unwrap()).success());

    let recent = |name: &str| window.folder.text(name).parse::<toml::Table>().unwrap()["recent"].clone();
    let (released, kept) = (recent("settings.toml"), recent("config/rigview/settings.toml"));
    assert_eq!(kept.as_array().unwrap()[1..], released.as_array().unwrap()[..]);
}

#[test]
fn a_failed_test_opens_at_its_frame_with_the_bone_marked() {
    let folder = Folder::new();
    folder
        .write("rigview.toml", "version = 1\n[[shot]]\nname = 'arm'\nfiles = ['arm.gltf']\nclip = 'Bend'\ntime = 0.5");
    folder.run("test --update").exits(0);
    folder.write_arm("arm.gltf", |arm| arm["nodes"][0]["rotation"] = serde_json::json!([0, 0, -0.6, 0.8]));
    let mut window = Window::open(folder, "test --view");
    let is_red = |pixel: &image::Rgba<u8>| pixel[0] > 200 && pixel[1] < 110 && pixel[2] < 110;
    // Normals have no such red, which leaves the mark.
    window.after("n");
    let marked = eventually("the mark", || Some(window.after("")).filter(|view| view.pixels().any(is_red)));
    assert!(marked.width() < marked.height(), "it has half the view");
    window.xdotool("key ctrl+q");
    assert_eq!(eventually("the exit", || window.viewer.0.try_wait().unwrap()).code(), Some(1));
}
