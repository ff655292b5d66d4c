//! DirectX .x, COLLADA and DDS.

use glam::Vec3;

use crate::support::*;

/// The sleeve fills the picture's middle, with red, green, blue and white quarters.
#[track_caller]
fn assert_quarters(folder: &Folder, arguments: &str) {
    folder.run(&format!("render {arguments} --size 100x100 --fov 90 --no-ground -o a.png")).exits(0);
    let picture = folder.picture("a.png");
    let lit = [(37, 37), (62, 37), (37, 62), (62, 62)]
        .map(|at| [0, 1, 2].map(|channel| u8::from(picture[at][channel] > 150)));
    assert_eq!(lit, [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]], "{arguments}");
}

#[test]
fn a_x_file_is_mirrored_in_every_encoding_and_with_any_separators() {
    let folder = Folder::new();
    let text = folder.text("arm.x");
    folder.write("bare.x", text.replace([';', ','], " ").replace('\n', "\r\n"));
    folder.write("wide.x", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    for file in ["arm.x", "arm-binary.x", "arm-mszip.x", "bare.x", "wide.x"] {
        assert_eq!(folder.clip_names(file), ["Bend", "Matrices", "Slide"]);
        // A quarter turn about X takes the hand from up to the file's +Z, which is the world's −Z.
        for clip in ["Bend", "Matrices"] {
            let vertices = folder.vertices(&format!("pose {file} --clip {clip} --time 1 --once --vertices"));
            let expected = [[-1.0, 0.0, -2.0], [1.0, 0.0, -2.0], [-1.0, 1.0, -3.0], [1.0, 1.0, -3.0]].map(Vec3::from);
            assert_same_points(&vertices, &expected, 1e-4);
        }
        assert_near(folder.position(&format!("{file} --clip Slide --time 1"), "Hand"), [0.0, 4.0, -4.0]);
    }
    assert_quarters(&folder, "arm-mszip.x --camera=0,1,0,0,1,-2");
    assert_near(folder.position("arm.x --up z", "Shoulder"), [0.0, 2.0, 0.0]);
    folder.write("slow.x", text.replace("AnimTicksPerSecond { 10; }", "").replace("20;3;", "9600;3;"));
    assert_near(folder.position("slow.x --clip Slide --time 1", "Shoulder"), [0.0, 0.0, -4.0]);
}

#[test]
fn x_and_collada_files_give_clips_to_a_model_even_with_keys_alone() {
    let folder = Folder::new();
    let text = folder.text("arm.x");
    let keys = &text[text.find("AnimationSet Bend").unwrap()..text.find("AnimationSet Matrices").unwrap()];
    folder.write(
        "clips/keys.x",
        format!("xof 0303txt 0032 AnimTicksPerSecond {{ 10; }} {}", keys.replace("Bend", "Bow")),
    );
    folder.write("clips/arm.dae", folder.text("arm.dae"));
    assert_near(folder.position("arm.gltf clips --clip Bow --time 1 --once", "Hand"), [0.0, 1.0, -1.0]);
    assert_near(folder.position("arm.gltf clips --clip arm/Slide --time 0.5", "Shoulder"), [1.0, 0.0, 0.0]);
}

#[test]
fn collada_is_in_metres_with_y_up_and_follows_each_kind_of_channel() {
    let folder = Folder::new();
    assert_eq!(folder.clip_names("arm.dae"), ["Spin", "Slide", "Ease", "Stretch"]);
    // Two turns between two keys; a clip that starts at 1 s; a Bézier curve that is smoothstep.
    assert_near(folder.position("arm.dae --clip Spin --time 1.25", "Hand"), [0.0, 1.0, 1.0]);
    assert_near(folder.position("arm.dae --clip Slide --time 0.25", "Hand"), [0.5, 2.0, 0.0]);
    assert_near(folder.position("arm.dae --clip Ease --time 0.25", "Hand"), [0.15625, 2.0, 0.0]);
    let expected = [[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [-1.0, 2.5, 0.0], [1.0, 2.5, 0.0]].map(Vec3::from);
    assert_same_points(&folder.vertices("pose arm.dae --clip Stretch --time 0.5 --vertices"), &expected, 1e-4);
    assert_quarters(&folder, "arm.dae --camera=0,1,2,0,1,0");

    folder.write("whole.dae", folder.text("arm.dae").replace("library_animation_clips", "extra"));
    assert_eq!(folder.clip_names("whole.dae"), ["whole"]);
    assert_near(folder.position("whole.dae --time 1.5", "Shoulder"), [1.0, 0.0, 0.0]);
}

#[test]
fn a_concave_polygon_is_cut_within_its_outline() {
    let folder = Folder::new();
    let arrow = "xof 0303txt 0032 Mesh { 4; -1;0;0;, 0;1;0;, 1;0;0;, 0;2;0;; 1; 4;0,3,2,1;; }";
    folder.write("arrow.x", arrow);
    folder.run(&format!("render arrow.x {FLAT} -o a.png")).exits(0);
    let picture = folder.picture("a.png");
    assert_eq!([picture[(50, 40)][3], picture[(50, 65)][3]], [255, 0]);
}

#[test]
fn faults_give_their_line_or_offset_and_sizes_are_refused_at_once() {
    let folder = Folder::new();
    let (text, dae, binary) = (folder.text("arm.x"), folder.text("arm.dae"), folder.read("arm-binary.x"));
    let block = [&[0xff, 0xff, 3, 0][..], b"CK\x03"].concat();
    let cases: [(Vec<u8>, &str); 10] = [
        (
            text.replace("4;0,1,3,2", "4;0,1,3,9").into(),
            "line 16: mesh Sleeve: a face uses position 9, and there are 4",
        ),
        (text.replace("  4; -1.0", "  4000000000; -1.0").into(), "line 16: mesh Sleeve: it needs"),
        (text[..text.find("Frame Hand").unwrap()].into(), "line 11: the file is cut off inside frame Elbow"),
        (format!("xof 0303txt 0032 {}", "Frame {".repeat(100_000)).into(), "limit of 128"),
        (binary[..500].into(), "offset"),
        ([b"xof 0303bzip0032\0\0\0\0".to_vec(), block.repeat(40_000)].concat(), "limit of 2 GiB"),
        (dae.replace("0 0 1 1 3 2", "0 0 1 1 7 2").into(), "line 16: a face uses position 7"),
        (dae.replace("<translate>0 0 100", "<instance_node url='#hand'/><translate>0 0 100").into(), "limit of 128"),
        (
            dae.replace("count=\"4\" stride=\"3\"", "count=\"4000000000\" stride=\"3\"").into(),
            "line 13: 4000000000 items",
        ),
        (dae.replace("j0 j1", "j0 j2").into(), "no node for the joint \"j2\""),
    ];
    for (bytes, message) in cases {
        folder.write("broken", bytes);
        folder.run("info broken").exits(2).says(message);
    }
}

#[test]
fn a_dds_is_decoded_from_blocks_and_from_masks() {
    let folder = Folder::new();
    let plain = folder.read("quarters.dds");
    let dxgi = |format: u8, data: &[u8]| [&plain[..84], b"DX10", &plain[88..128], &[format], &[0; 19], data].concat();
    // Mode 6 with both ends alike: seven bits a channel, and a shared low bit of 1.
    let ends = [100_u128, 50, 10, 127]
        .into_iter()
        .enumerate()
        .map(|(channel, level)| (level | level << 7) << (7 + 14 * channel));
    let bc7 = (ends.sum::<u128>() | 1 << 6 | 3 << 63).to_le_bytes();
    let mut bgr = [&plain[..128], &[30, 20, 10].repeat(64)].concat();
    bgr[80..104].copy_from_slice(&[0x40, 0, 24, 0xff_0000, 0xff00, 0xff].map(u32::to_le_bytes).concat());
    let cases = [
        (plain.clone(), [255, 0, 0, 255]),
        (dxgi(74, &[[0x88; 8], [0xe0, 0x07, 0, 0, 0, 0, 0, 0]].concat().repeat(4)), [0, 255, 0, 0x88]),
        (dxgi(77, &[[77, 0, 0, 0, 0, 0, 0, 0], [0x1f, 0, 0, 0, 0, 0, 0, 0]].concat().repeat(4)), [0, 0, 255, 77]),
        (dxgi(83, &[128, 0, 0, 0, 0, 0, 0, 0].repeat(8)), [128, 128, 255, 255]),
        (dxgi(98, &bc7.repeat(4)), [201, 101, 21, 255]),
        (dxgi(28, &[1, 2, 3, 4].repeat(64)), [1, 2, 3, 4]),
        (bgr, [10, 20, 30, 255]),
    ];
    for (bytes, expected) in cases {
        folder.write("a.dds", bytes);
        folder.run("convert arm.bvh --texture a.dds -o a.glb").exits(0);
        let glb = folder.read("a.glb");
        let png =
            image::load_from_memory(&glb[glb.windows(4).position(|start| start == b"\x89PNG").unwrap()..]).unwrap();
        assert_eq!(png.into_rgba8()[(1, 2)].0, expected);
    }
    folder.write("a.dds", &plain[..150]);
    folder.run("info arm.gltf --texture a.dds").exits(2).says("ends at byte 150 and needs 160");
    folder.write("a.dds", dxgi(95, &[0; 64]));
    folder.run("info arm.gltf --texture a.dds").exits(2).says("DXGI format 95 is not read");
}
