//! Clips that a scene makes, and what they are exported as.

use crate::support::*;

fn scene(model: &str, entries: &[&str]) -> String {
    let entries: String =
        entries.iter().map(|entry| format!("[[actor.clip]]\n{}\n", entry.replace("; ", "\n"))).collect();
    format!("version = 1\n[[actor]]\nmodel = '{model}'\n{entries}")
}

fn edited_arm() -> Folder {
    let folder = Folder::new();
    let entries = [
        "name = 'Back'; from = 'Middle'; speed = -1",
        "name = 'Middle'; from = 'Slide'; range = [0.25, 0.75]; speed = 0.5",
        "name = 'Flex'; from = 'Bend'; replace = true",
        "name = 'Slide'; root_motion = 'in-place'; export = false",
    ];
    folder.write("edits.toml", scene("arm.gltf", &entries));
    folder
}

#[test]
fn edits_give_ordinary_clips_beside_their_sources_and_follow_a_new_export() {
    let folder = edited_arm();
    assert_eq!(folder.clip_names("edits.toml"), ["Flex", "Slide", "Middle", "Back", "Ease", "Grow", "Stretch"]);
    let slid = |clip: &str| folder.position(&format!("edits.toml --clip {clip} --time 0.2"), "Shoulder").x;
    assert_near(["Slide", "Middle", "3"].map(slid).into(), [0.0, 0.7, 1.3]);
    folder.run("pose edits.toml --clip Midle").exits(2).says("did you mean \"Middle\"?");

    folder.write_arm("arm.gltf", |arm| arm["animations"][1]["channels"][0]["target"]["node"] = 2.into());
    assert_near(folder.position("edits.toml --clip Middle --time 0.2", "Hand"), [0.7, 1.0, 0.0]);
}

#[test]
fn mistakes_in_edits_have_their_lines() {
    let folder = Folder::new();
    let cases: [(&[&str], &str); 8] = [
        (&["name = 'Bend'; from = 'Bend'"], "line 6: the clip \"Bend\" is made from itself"),
        (
            &["name = 'A'; from = 'B'", "name = 'B'; from = 'A'"],
            "line 6: the clip \"A\" is made from itself: A ← B ← A",
        ),
        (&["name = 'A'; from = 'Bend'; range = [0.5, 0.5]"], "line 7: the range from 0.5 to 0.5 s is empty"),
        (&["name = 'A'; from = 'Bend'; range = [0.5, 3]"], "which lasts 1.000 s"),
        (&["name = 'Slide'; from = 'Bend'"], "line 5: the name \"Slide\" is taken"),
        (&["name = 'A'; from = 'Bend'", "name = 'A'; from = 'Slide'"], "line 8: the name \"A\" is taken"),
        (&["name = 'A'; from = 'Bend'; speed = 0"], "line 7: speed is 0"),
        (&["name = 'A'; from = 'Bend'; mirror = true"], "line 7: the model has no left and right"),
    ];
    for (entries, message) in cases {
        folder.write("bad.toml", scene("arm.gltf", entries));
        folder.run("pose bad.toml").exits(2).says(message);
    }
}

#[test]
fn a_mirror_swaps_the_hands_and_the_markers() {
    let folder = Folder::new();
    let space = "[[actor.space]]\nname = 'move'\nparameters = ['x']\nsamples = [{ clip = 'Other' }]\n";
    let entries = ["name = 'Walk'; markers = [0.1, 0.6]", "name = 'Other'; from = 'Walk'; mirror = true"];
    folder.write("mirror.toml", scene("hero.glb", &entries) + space);
    // A space starts on its first marker.
    let [right, left] = [("Walk --time 0.6", "RightHand"), ("move", "LeftHand")]
        .map(|(clip, hand)| folder.position(&format!("mirror.toml --clip {clip}"), hand));
    assert_near(left, [-right.x, right.y, right.z]);
}

#[test]
fn patterns_choose_clips_for_one_file_or_for_one_each() {
    let folder = edited_arm();
    folder.run("convert edits.toml --clips *d*e --clips Flex -o some.glb").exits(0);
    assert_eq!(folder.clip_names("some.glb"), ["Flex", "Middle"]);
    folder.run("convert edits.toml --clips Slide --clips Stretch --no-mesh -o bare.glb").exits(0).says("morph weights");
    assert!(folder.vertices("pose bare.glb --vertices").is_empty() && folder.clip_names("bare.glb") == ["Slide"]);
    folder.run("convert edits.toml --clips Run* -o none.glb").exits(2).says("\"Run*\" matches no clip");
    folder.run("convert edits.toml --clips Sl* -o none.glb").exits(2).says("export = false");
    folder.run("convert edits.toml --clips * -o all.bvh").exits(2).says("write a * in its name");

    // One file that cannot be written keeps all from being.
    folder.write("out/Flex.bvh", "older");
    folder.write("out/Middle.bvh/in the way", "");
    folder.run("convert edits.toml -o out/*.bvh").exits(2).says("Middle.bvh");
    assert!(folder.text("out/Flex.bvh") == "older" && folder.path("out").read_dir().unwrap().count() == 2);
    folder.run("convert edits.toml -o each/*.bvh").exits(0).says("6 clips");
    assert_near(folder.position("each/Back.bvh --time 0.2", "Hand"), [1.3, 2.0, 0.0]);
}

#[test]
fn an_fbx_keeps_the_skin_the_morphs_the_texture_and_each_take() {
    let folder = Folder::new();
    for (model, takes) in
        [("arm.gltf", ["Bend", "Stretch"]), ("arm.fbx", ["0", "0"]), ("hero.glb --up z", ["Run", "Wave"])]
    {
        let flags = takes.map(|take| format!("--clips {take}")).join(" ");
        folder.run(&format!("convert {model} {flags} -o out.fbx")).exits(0);
        for take in takes {
            let [old, new] = [model, "out.fbx"]
                .map(|file| folder.vertices(&format!("pose {file} --clip {take} --time 0.4 --vertices")));
            let [old, new] = [old, new].map(|all| {
                all.iter().fold([glam::Vec3::MAX, glam::Vec3::MIN], |[low, high], at| [low.min(*at), high.max(*at)])
            });
            assert_same_points(&new, &old, 1e-3);
        }
    }
    folder.run("convert arm.gltf -o arm2.fbx").exits(0).says("hard pixels");
    folder.run(&format!("render arm2.fbx --clip Bend --time 0 {FLAT} -o arm.png")).exits(0);
    folder.run(&format!("render arm.gltf --clip Bend --time 0 {FLAT} -o old.png")).exits(0);
    let [old, new] = ["old.png", "arm.png"].map(|name| folder.picture(name));
    let bright_channels = |pixel: image::Rgba<u8>| pixel.0.map(|level| level > 190);
    for middle_of_a_texel in [(48, 37), (51, 37), (48, 62), (51, 62)] {
        assert_eq!(bright_channels(new[middle_of_a_texel]), bright_channels(old[middle_of_a_texel]));
    }
}

#[test]
fn a_sprite_sheet_has_one_scale_and_pivot_and_an_atlas_that_fits_it() {
    let folder = Folder::new();
    folder.run("render hero.glb --clips Idle --clips Punch --directions 4 --sheet 2 --size 48x64 -o hero.png").exits(0);
    let (sheet, atlas) =
        (folder.picture("hero.png"), serde_json::from_str::<serde_json::Value>(&folder.text("hero.json")).unwrap());
    assert_eq!(
        (atlas["meta"]["image"].as_str(), atlas["meta"]["size"]["w"].as_u64()),
        (Some("hero.png"), Some(sheet.width().into()))
    );
    assert_eq!(
        (atlas["frames"].as_object().unwrap().len(), &atlas["animations"]["Punch/E"][1]),
        (16, &"Punch/E/0001".into())
    );
    // The box around what is drawn, from the pivot.
    let drawn = |name: &str| {
        let frame = &atlas["frames"][name];
        let [left, top] = ["x", "y"].map(|axis| frame["frame"][axis].as_u64().unwrap() as u32);
        let pivot = glam::Vec2::from(["x", "y"].map(|axis| frame["anchor"][axis].as_f64().unwrap() as f32))
            * glam::vec2(48.0, 64.0);
        let pixels =
            (0..48).flat_map(|x| (0..64).map(move |y| (x, y))).filter(|(x, y)| sheet[(left + x, top + y)][3] > 0);
        let points: Vec<glam::Vec2> = pixels
            .inspect(|(x, y)| assert!((1..47).contains(x) && (1..63).contains(y)))
            .map(|(x, y)| glam::vec2(x as f32, y as f32) - pivot)
            .collect();
        [glam::Vec2::min, glam::Vec2::max].map(|pick| points.iter().copied().reduce(pick).unwrap())
    };
    let [front, back] = ["Idle/S/0000", "Idle/N/0000"].map(drawn);
    assert!(
        (front[0].y - back[0].y).abs() <= 3.0 && front[0].y < -35.0 && front[1].y.abs() < 5.0,
        "{front:?} {back:?}"
    );
    let [east, west] = ["Punch/E/0001", "Punch/W/0001"].map(drawn);
    assert!(east[1].x > 2.0 - east[0].x && (east[1].x + west[0].x).abs() <= 2.0, "{east:?} {west:?}");
    folder.run("render hero.glb --directions 8 --size 2000 -o big.png").exits(2).says("past the limit");
    assert!(!folder.path("big.png").exists() && !folder.path("big.json").exists());
}

#[test]
fn a_baked_clip_keeps_its_travel_when_its_loop_is_closed() {
    let folder = Folder::new();
    let actor = "version = 1\n[[actor]]\nmodel = 'arm.gltf'\nbake = 10\n";
    folder.write("a.toml", format!("{actor}[[actor.clip]]\nname = 'Slide'\nclose_loop = true"));
    assert_near(folder.position("a.toml --clip Slide --once --time 1", "Shoulder"), [2.0, 0.0, 0.0]);
}

#[test]
fn a_clip_is_not_named_as_a_windows_device() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| arm["animations"][0]["name"] = "Nul".into());
    folder.run("convert a.gltf --clips Nul -o *.bvh").exits(0);
    assert!(folder.path("_Nul.bvh").exists());
}

#[test]
fn a_chosen_clip_does_not_last_as_long_as_the_scenes_ramps() {
    let folder = Folder::new();
    let space = "[[actor.space]]\nname = 's'\nparameters = ['p']\nsamples = [{ clip = 'Bend', at = [0] }]\n";
    let actor = "version = 1\n[[actor]]\nmodel = 'arm.gltf'\n";
    folder.write("a.toml", format!("{actor}{space}[[cue]]\nat = 8\nset = {{ p = 1 }}"));
    folder.run("convert a.toml --clips Slide --rate 10 -o a.glb").exits(0);
    assert_eq!(folder.run("info a.glb --json").json()["clips"][0]["duration"], 1.0);
}
