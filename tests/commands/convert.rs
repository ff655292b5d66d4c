use crate::support::{Folder, assert_same_points};

#[test]
fn each_format_plays_as_its_inputs_did() {
    let folder = Folder::new();
    let conversions = [
        ("arm.fbx", "a.glb", "a.glb"),
        ("arm.gltf --up z --clip Stretch", "b.glb", "b.glb"),
        ("arm.gltf content.xml --clip Topple", "c.glb", "c.glb"),
        ("scene-v1.toml", "d.glb", "d.glb"),
        ("hero.glb --clip Lean", "e.xnb", "hero.glb e.xnb --clip e"),
        ("arm.gltf --clip Ease", "f.Animation", "arm.gltf f.Animation --clip f"),
    ];
    for (inputs, output, played) in conversions {
        folder.run(&format!("convert {inputs} -o {output}")).exits(0);
        let [before, after] =
            [inputs, played].map(|files| folder.vertices(&format!("pose {files} --time 0.5 --vertices")));
        assert_same_points(&after, &before, 2e-3);
    }
}

#[test]
fn recording_keeps_every_clip() {
    let folder = Folder::new();
    folder.run("convert arm.gltf --root-motion in-place --speed 2 -o a.glb").exits(0).says("5 clips");
    assert_same_points(
        &folder.vertices("pose a.glb --clip Slide --time 0.3 --vertices"),
        &folder.vertices("pose arm.gltf --vertices"),
        1e-4,
    );
    assert_same_points(
        &folder.vertices("pose a.glb --time 0.2 --vertices"),
        &folder.vertices("pose arm.gltf --time 0.4 --vertices"),
        1e-4,
    );
}

#[test]
fn reducing_saves_keys_and_keeps_every_vertex_within_the_error() {
    let folder = Folder::new();
    folder.run("convert hero.glb -o whole.glb").exits(0);
    folder.run("convert hero.glb -o small.glb --reduce 0.002").exits(0).says("the largest error measured is");
    let keys = |file: &str| {
        folder.run(&format!("info {file} --json")).json()["clips"]
            .as_array()
            .unwrap()
            .iter()
            .map(|clip| clip["keys"].as_u64().unwrap())
            .sum::<u64>()
    };
    assert!(keys("small.glb") * 2 < keys("whole.glb"));
    for (clip, time) in [("Run", 0.31), ("Wave", 0.77), ("Jump", 0.52)] {
        let [whole, small] = ["whole", "small"]
            .map(|file| folder.vertices(&format!("pose {file}.glb --clip {clip} --time {time} --vertices")));
        assert!(whole.iter().zip(small).all(|(whole, small)| whole.distance(small) <= 0.002), "{clip}");
    }
}

#[test]
fn it_warns_of_what_the_format_cannot_hold_and_never_replaces_an_input() {
    let folder = Folder::new();
    folder.run("convert hero.glb --clip Wave -o wave.xnb").exits(0).says("cannot hold morph weights");
    let before = folder.read("hero.glb");
    folder.write("scene.toml", "version = 1\n[[actor]]\nmodel = 'hero.glb'");
    for input in ["hero.glb", "scene.toml"] {
        folder.run(&format!("convert {input} -o ./hero.glb")).exits(2).says("one of the inputs");
    }
    assert!(before == folder.read("hero.glb"));
}

#[test]
fn reducing_keeps_the_turns_of_a_socket() {
    let folder = Folder::new();
    let hierarchy =
        "HIERARCHY ROOT Hand { OFFSET 0 0 0 CHANNELS 0\nJOINT Socket { OFFSET 0 1 0 CHANNELS 1 Zrotation } }";
    folder.write("a.bvh", format!("{hierarchy}\nMOTION\nFrames: 3\nFrame Time: 0.5\n0\n90\n0\n"));
    folder.run("convert a.bvh --reduce 0.001 -o a.glb").exits(0);
    assert!((folder.node("a.glb --time 0.5", "Socket")["world"][1].as_f64().unwrap() - 1.0).abs() < 1e-3);
}
