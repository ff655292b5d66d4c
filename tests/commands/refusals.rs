use std::process::{Command, Stdio};

use crate::rigs::Glb;
use crate::support::{Folder, Run};

#[test]
fn bad_input_exits_with_2_and_names_the_file_and_the_cause() {
    let folder = Folder::new();
    folder.write("cut.glb", &folder.read("hero.glb")[..5000]);
    folder.write("suite.toml", "version = 1\n[[shot]]\nname = 'arm'\nfiles = ['arm.gltf']");
    let refusals = [
        ("info cut.glb", "cut.glb: the file is truncated"),
        ("cut.glb", "cut.glb: the file is truncated"),
        ("pose gone.glb", "gone.glb: "),
        ("pose hero.glb --clip Wlak", "hero.glb: no clip named \"Wlak\"; did you mean \"Walk\"?"),
        ("pose sequence.Animation", "name the model first"),
        ("pose hero.glb arm.bvh", "this file has no left hand"),
        ("pose hero.glb arm.bvh", "[actor.bone_map]"),
        ("pose hero.glb --max-bones 11", "may need 12 bones"),
        ("pose hero.glb --bake 1e9", "limit of 100 million keys"),
        ("pose hero.glb --time nan", "a number of seconds"),
        ("render hero.glb -o a.tiff", "a.tiff: render writes"),
        ("render hero.glb -o a.png --camera=0,0,0,0,0,0", "finite and apart"),
        ("test", "rigview test --init"),
        ("test suite.toml --junit suite.toml", "one of the inputs"),
        ("pose arm.gltf exports/arm.bvh", "exports/arm.bvh: "),
    ];
    for (arguments, message) in refusals {
        folder.run(arguments).exits(2).says(message);
    }
}

#[test]
fn a_chain_of_60000_nodes_goes_through_every_command() {
    let folder = Folder::new();
    folder.write("chain.glb", Glb::ribbon(60_000, 0.0).0.bytes());
    for arguments in [
        "info chain.glb",
        "check chain.glb",
        "convert chain.glb -o copy.glb",
        "diff chain.glb copy.glb",
        "render chain.glb --show skeleton --size 64 -o a.png",
    ] {
        folder.run(arguments).exits(0);
    }
    let tip = folder.run("pose chain.glb").exits(0).json()["actors"][0]["nodes"][59_999]["world"][13].as_f64().unwrap();
    assert!((tip - 600.0).abs() < 1.0, "{tip}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_file_that_would_exhaust_the_memory_is_refused() {
    let folder = Folder::new();
    folder.write("spin.xml", folder.text("content.xml").replace("12.566371", "400000"));
    let limited = format!("ulimit -v 2097152; exec '{}' info arm.gltf spin.xml", crate::support::BINARY);
    Run::of(Command::new("sh").args(["-c", &limited]).current_dir(folder.path(""))).exits(2).says("past the limit");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let mut child =
        folder.command("pose hero.glb --vertices").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_and_a_folder_that_cannot_be_written_end_with_a_message() {
    let folder = Folder::new();
    Run::of(folder.command("pose hero.glb").stdout(std::fs::File::create("/dev/full").unwrap()))
        .exits(2)
        .says("No space left");
    // Not even root may write to /proc.
    folder.run("convert arm.gltf -o /proc/arm.glb").exits(2).says("/proc/arm.glb: cannot write");

    folder.write("old.glb", "old");
    let files = folder.path("").read_dir().unwrap().count();
    let limited = format!("trap '' XFSZ; ulimit -f 16; exec '{}' convert hero.glb -o old.glb", crate::support::BINARY);
    Run::of(Command::new("sh").args(["-c", &limited]).current_dir(folder.path("")))
        .exits(2)
        .says("old.glb: cannot write");
    assert_eq!((folder.text("old.glb"), folder.path("").read_dir().unwrap().count()), ("old".into(), files));
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_the_window_says_what_to_run_instead() {
    Folder::new().run("hero.glb").exits(3).says("rigview render");
}
