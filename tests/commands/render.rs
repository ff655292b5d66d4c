use serde_json::json;

use crate::rigs::Glb;
use crate::support::{FLAT, Folder};

#[test]
fn the_arm_covers_the_pixels_that_its_corners_project_to_with_its_texture_upright() {
    let folder = Folder::new();
    folder.run(&format!("render arm.gltf {FLAT} --samples 1 -o a.png")).exits(0);
    let picture = folder.picture("a.png");
    for (x, y, pixel) in picture.enumerate_pixels() {
        assert_eq!(pixel[3], if (44..56).contains(&x) && (25..75).contains(&y) { 255 } else { 0 }, "at {x}, {y}");
    }
    let strongest = |x, y| (0..3).max_by_key(|&channel| picture[(x, y)][channel]).unwrap();
    assert_eq!([strongest(46, 35), strongest(53, 35), strongest(46, 65)], [0, 1, 2]);
}

#[test]
fn unlit_colours_come_out_as_srgb_and_blend_in_linear_light() {
    let (folder, mut ribbon) = (Folder::new(), Glb::ribbon(150, 0.0).0);
    ribbon.json["meshes"][0]["primitives"][0]["material"] = json!(0);
    for (mode, expected) in [("OPAQUE", [188, 0, 255, 255]), ("BLEND", [188, 0, 255, 102]), ("MASK", [0; 4])] {
        let color = json!({"baseColorFactor": [0.5, 0, 1, 0.4]});
        ribbon.json["materials"] =
            json!([{"alphaMode": mode, "pbrMetallicRoughness": color, "extensions": {"KHR_materials_unlit": {}}}]);
        folder.write("ribbon.glb", ribbon.bytes());
        folder.run(&format!("render ribbon.glb {FLAT} -o a.png")).exits(0);
        let found = folder.picture("a.png")[(50, 50)].0;
        assert!(found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 1), "{mode}: {found:?}");
    }
}

#[test]
fn a_mirrored_mesh_keeps_its_front_faces() {
    let (folder, mut ribbon) = (Folder::new(), Glb::ribbon(150, 0.0).0);
    for (scale, is_seen) in [([1, 1, 1], true), ([-1, 1, 1], true), ([1, 1, -1], false), ([-1, 1, -1], false)] {
        ribbon.json["nodes"][0]["scale"] = json!(scale);
        folder.write("ribbon.glb", ribbon.bytes());
        folder.run(&format!("render ribbon.glb {FLAT} -o a.png")).exits(0);
        assert_eq!(folder.picture("a.png")[(50, 50)][3] == 255, is_seen, "{scale:?}");
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_and_every_palette_the_same_picture() {
    let folder = Folder::new();
    ["a.png", "b.png"]
        .into_iter()
        .for_each(|name| _ = folder.run(&format!("render --size 200x200 -o {name}")).exits(0));
    assert_eq!(folder.read("a.png"), folder.read("b.png"));
    for palette in ["--max-bones 12", "--palette packed", "--palette storage"] {
        folder.run(&format!("render --reference a.png {palette}")).exits(0);
    }
    folder.run("render --time 0.1 --reference a.png").exits(1).says("of pixels differ");
    assert!(folder.picture("a.diff.png").pixels().any(|pixel| pixel[0] == 255));
}

#[test]
fn the_camera_frames_the_character_at_any_scale() {
    let folder = Folder::new();
    for scale in [1e-4, 1.0, 1e5] {
        folder.write("scene.toml", format!("version = 1\n[[actor]]\nmodel = 'hero.glb'\nscale = {scale:?}"));
        folder.run("render scene.toml --size 100x100 --background transparent --no-ground -o a.png").exits(0);
        let rows: Vec<u32> =
            folder.picture("a.png").enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0).map(|(_, y, _)| y).collect();
        assert!((4..10).contains(&rows[0]) && (90..96).contains(&rows[rows.len() - 1]), "{scale}");
    }
}

#[test]
fn every_kind_of_film_has_the_frames_of_the_stills() {
    let folder = Folder::new();
    for output in ["frames/##.png", "film.apng", "film.gif"] {
        folder.run(&format!("render arm.gltf {FLAT} --fps 4 -o {output}")).exits(0);
    }
    folder.run(&format!("render arm.gltf {FLAT} --sheet 4 -o sheet.png")).exits(0);
    folder.run(&format!("render arm.gltf {FLAT} --time 0.75 -o still.png")).exits(0);
    let still = folder.picture("still.png");
    assert_eq!(folder.picture("frames/03.png"), still);
    assert!(!folder.path("frames/04.png").exists());
    let sheet = folder.picture("sheet.png");
    assert!(still.enumerate_pixels().skip(2000).all(|(x, y, pixel)| sheet[(x + 300, y)] == *pixel));

    let mut apng = png::Decoder::new(std::io::Cursor::new(folder.read("film.apng"))).read_info().unwrap();
    let mut last = vec![0; still.len()];
    (0..apng.info().animation_control().unwrap().num_frames).for_each(|_| _ = apng.next_frame(&mut last).unwrap());
    assert_eq!(last, *still);

    let frames: Vec<gif::Frame> =
        gif::Decoder::new(&folder.read("film.gif")[..]).unwrap().into_iter().map(Result::unwrap).collect();
    assert_eq!(frames.iter().map(|frame| frame.delay).collect::<Vec<_>>(), [25; 4]);
    assert!(
        frames[3]
            .buffer
            .iter()
            .zip(still.pixels())
            .all(|(index, pixel)| (Some(*index) == frames[3].transparent) == (pixel[3] < 128))
    );
}

#[test]
fn culling_a_crowd_changes_no_pixel() {
    let folder = Folder::new();
    // The narrow picture is the middle of the wide one, in which nobody is outside the view.
    for (name, width) in [("narrow", 60), ("wide", 1060)] {
        folder
            .run(&format!(
                "render hero.glb --crowd 16 --no-ground --camera=0,1,9,0,1,0 --size {width}x120 -o {name}.png"
            ))
            .exits(0);
    }
    image::imageops::crop_imm(&folder.picture("wide.png"), 500, 0, 60, 120)
        .to_image()
        .save(folder.path("middle.png"))
        .unwrap();
    folder.run("render hero.glb --crowd 16 --no-ground --camera=0,1,9,0,1,0 --reference middle.png").exits(0);
    assert!(folder.picture("narrow.png").pixels().any(|pixel| pixel[0] > 100));
}

#[test]
fn ktx2_and_webp_textures_draw_as_the_png_does() {
    let folder = Folder::new();
    let quarters = image::RgbImage::from_fn(16, 16, |x, y| {
        [[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255; 3]]][y as usize / 8][x as usize / 8].into()
    });
    ["quarters.png", "quarters.webp"].into_iter().for_each(|name| quarters.save(folder.path(name)).unwrap());
    let mut arm: serde_json::Value = serde_json::from_slice(&folder.read("arm.gltf")).unwrap();
    arm["images"][0]["uri"] = json!("quarters.png");
    folder.write("arm.gltf", arm.to_string());
    folder.run(&format!("render arm.gltf {FLAT} -o a.png")).exits(0);
    for (extension, image) in [("KHR_texture_basisu", "quarters.ktx2"), ("EXT_texture_webp", "quarters.webp")] {
        (arm["images"][0]["uri"], arm["extensionsRequired"]) = (json!(image), json!([extension]));
        arm["textures"][0] = json!({"sampler": 0, "extensions": {extension: {"source": 0}}});
        folder.write("other.gltf", arm.to_string());
        folder.run(&format!("render other.gltf {FLAT} --reference a.png")).exits(0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_adapter_with_no_storage_buffers_draws_the_same_crowd() {
    let folder = Folder::new();
    folder.run("render --crowd 4 --size 200x200 -o a.png").exits(0);
    let old_opengl = [
        ("WGPU_BACKEND", "gl"),
        ("MESA_GL_VERSION_OVERRIDE", "3.3"),
        ("MESA_EXTENSION_OVERRIDE", "-GL_ARB_shader_storage_buffer_object"),
    ];
    crate::support::Run::of(folder.command("render --crowd 4 --reference a.png").envs(old_opengl))
        .exits(0)
        .says("using the packed palette");
}

#[test]
fn near_triangles_of_a_blended_mesh_cover_far_ones_in_whatever_order_they_come() {
    let folder = Folder::new();
    // Half of red over half of blue is two parts to one, at three quarters alpha.
    for (alpha, expected) in [(1.0, [255, 0, 0, 255]), (0.5, [213, 0, 156, 191])] {
        for depths in [[0.1, -0.1], [-0.1, 0.1]] {
            let mut cards = Glb::ribbon(2, 0.0).0;
            let positions = depths.map(|z: f32| [[-1.0, 0.0, z], [1.0, 0.0, z], [0.0, 3.0, z]]);
            let colors = depths.map(|z| [[f32::from(z > 0.0), 0.0, f32::from(z < 0.0), alpha]; 3]);
            let attributes = json!({
                "POSITION": cards.add(bytemuck::cast_slice(&positions), 6, "VEC3", 5126),
                "COLOR_0": cards.add(bytemuck::cast_slice(&colors), 6, "VEC4", 5126),
            });
            cards.json["meshes"] = json!([{"primitives": [{"attributes": attributes, "material": 0}]}]);
            cards.json["materials"] = json!([{"alphaMode": "BLEND", "extensions": {"KHR_materials_unlit": {}}}]);
            cards.json["nodes"] = json!([{"mesh": 0}]);
            cards.json["scenes"] = json!([{"nodes": [0]}]);
            cards.json["skins"] = json!([]);
            cards.json["buffers"][0]["byteLength"] = json!(cards.binary_length());
            folder.write("cards.glb", cards.bytes());
            folder.run(&format!("render cards.glb {FLAT} -o a.png")).exits(0);
            let found = folder.picture("a.png")[(50, 50)].0;
            assert!(
                found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 2),
                "{depths:?}: {found:?}"
            );
        }
    }
}

#[test]
fn a_crowd_of_travelling_meshes_or_bare_skeletons_stays_in_the_picture() {
    let folder = Folder::new();
    for (files, time) in
        [("arm.gltf --clip Slide", 0.0), ("arm.gltf --clip Slide", 0.95), ("arm.bvh", 0.1), ("arm.bvh", 0.9)]
    {
        folder
            .run(&format!(
                "render {files} --crowd 4 --time {time} --size 160x120 --background transparent --no-ground -o a.png"
            ))
            .exits(0);
        let picture = folder.picture("a.png");
        let drawn: Vec<_> = picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0).collect();
        assert!(
            drawn.len() > 100 && drawn.iter().all(|(x, y, _)| (1..159).contains(x) && (1..119).contains(y)),
            "{files} at {time}"
        );
    }
}

#[test]
fn a_crowd_plays_its_clip_at_the_given_speed() {
    let folder = Folder::new();
    let crowd = "render arm.gltf --clip Bend --crowd 2 --size 64x64";
    folder.run(&format!("{crowd} --time 0.5 -o plain.png")).exits(0);
    folder.run(&format!("{crowd} --time 0.25 --speed 2 -o fast.png")).exits(0);
    assert!(folder.picture("plain.png") == folder.picture("fast.png"));
}

#[test]
fn a_view_of_retargeting_says_when_there_is_none() {
    Folder::new().run("render arm.gltf --show source --size 32 -o a.png").exits(0).says("no retargeted clip");
}
