//! The sun, and light from an image.

use serde_json::json;

use crate::support::{FLAT, Folder};

/// Two white arms: the second is half a metre nearer, and moved by `offset`.
fn write_pair(folder: &Folder, name: &str, offset: [f32; 2], head: &str) {
    folder.write_arm("white.gltf", |arm| {
        arm["materials"][0] = json!({"pbrMetallicRoughness": {"metallicFactor": 0}, "doubleSided": true})
    });
    let actor =
        |name: &str, at: [f32; 3]| format!("[[actor]]\nname = '{name}'\nmodel = 'white.gltf'\nposition = {at:?}\n");
    folder.write(
        name,
        format!("version = 1\n{head}\n{}{}", actor("far", [0.0; 3]), actor("near", [offset[0], offset[1], 0.5])),
    );
}

#[test]
fn only_the_sun_lets_one_body_shade_another() {
    let folder = Folder::new();
    // The sun stands up and to the left, at 0.78 to the side and 0.92 up for 0.5 towards the camera.
    write_pair(&folder, "between.toml", [-0.78, 0.92], "");
    write_pair(&folder, "aside.toml", [0.78, 0.92], "");
    let middle = |scene: &str, light: &str| {
        folder.run(&format!("render {scene}.toml {FLAT} {light} -o a.png")).exits(0);
        f32::from(folder.picture("a.png")[(50, 50)][1])
    };
    assert_eq!(middle("between", ""), middle("aside", "--light studio"));
    assert!(middle("between", "--light sun") < 0.85 * middle("aside", "--light sun"));
}

#[test]
fn an_image_lights_each_side_in_the_colour_that_it_faces() {
    let folder = Folder::new();
    write_pair(&folder, "unused.toml", [0.0; 2], "");
    for (side, is_orange) in [(2, true), (-2, false)] {
        folder.write(
            "turned.toml",
            "version = 1\nlight = 'sky.hdr'\n[[actor]]\nmodel = 'white.gltf'\nrotation = [0, 90, 0]",
        );
        folder.run(&format!("render turned.toml --size 100x100 --camera={side},1,0,0,1,0 -o a.png")).exits(0);
        let [red, _, blue, _] = folder.picture("a.png")[(50, 50)].0;
        assert_eq!(red > blue, is_orange, "from {side}: {red}, {blue}");
    }
}

#[test]
fn a_scene_and_a_shot_keep_their_light_and_a_flag_wins() {
    let folder = Folder::new();
    write_pair(&folder, "lit.toml", [-0.78, 0.92], "light = 'sun'\nbackground = '#336699'");
    write_pair(&folder, "plain.toml", [-0.78, 0.92], "");
    folder.run("render lit.toml --size 64x64 -o a.png").exits(0);
    assert_eq!(folder.picture("a.png")[(0, 0)].0, [0x33, 0x66, 0x99, 0xff]);
    folder.run("render plain.toml --light sun --background #336699 --reference a.png").exits(0);
    folder.run("render lit.toml --light studio --reference a.png").exits(1);

    let suite =
        |light: &str| format!("version = 1\n[[shot]]\nname = 'a'\nfiles = ['plain.toml']\nsize = '64x64'\n{light}");
    folder.write("rigview.toml", suite("light = 'sky.hdr'"));
    folder.run("test --update").exits(0);
    folder.run("test").exits(0);
    folder.write("rigview.toml", suite(""));
    folder.run("test").exits(1).says("--view");
}

#[test]
fn a_light_that_is_none_is_refused() {
    let folder = Folder::new();
    folder.write("cut.hdr", &folder.read("sky.hdr")[..200]);
    folder.write("huge.hdr", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 900000 +X 1800000\n");
    for (light, message) in
        [("moon", "studio, sun or"), ("gone.hdr", "gone.hdr"), ("cut.hdr", "cut.hdr"), ("huge.hdr", "huge.hdr")]
    {
        folder.run(&format!("render arm.gltf --light {light} -o a.png")).exits(2).says(message);
    }
    assert!(!folder.path("a.png").exists());
}
