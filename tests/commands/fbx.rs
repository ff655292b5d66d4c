//! FBX curves, materials and visibility, on variations of the sample arm.

use serde_json::{Value, json};

use crate::rigs::Glb;
use crate::support::{Folder, assert_near};

/// Writes `a.fbx`: the arm with each text replaced.
fn arm(replacements: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    let edit = |text: String, (old, new): &(&str, &str)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    };
    folder.write("a.fbx", replacements.iter().fold(folder.text("arm.fbx"), edit));
    folder
}

/// The arm with more objects and connections.
fn arm_with(objects: &str, connections: &str, more: &[(&str, &str)]) -> Folder {
    let joined = format!("{objects}\n}}\nConnections:  {{\n{connections}");
    arm(&[&[("}\nConnections:  {", &*joined)], more].concat())
}

const SLEEVE: &str = "\"Model::Sleeve\", \"Mesh\" {";
const TO_FOUR_SECONDS: (&str, &str) = ("\"Time\", \"\",92372316000", "\"Time\", \"\",230930790000");

#[track_caller]
fn assert_bent(folder: &Folder, time: f32, degrees: f32) {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    assert_near(folder.position(&format!("a.fbx --time {time}"), "Hand"), [-sine, 1.0 + cosine, 0.0]);
}

#[test]
fn ten_turns_between_two_keys_run_forwards() {
    let folder = arm(&[
        ("a: 0,-90", "a: 0,-3600"),
        ("a: 46186158000,92372316000", "a: 46186158000,230930790000"),
        TO_FOUR_SECONDS,
    ]);
    for time in [0.03, 0.51, 3.87] {
        assert_bent(&folder, time, 900.0 * time);
    }
}

#[test]
fn a_cycling_curve_goes_on_after_its_last_key() {
    let cycle = "Post-Extrapolation:  {\nType: R\nRepetition: -1\n}\nKeyAttrRefCount";
    let folder = arm(&[("KeyAttrRefCount", cycle), TO_FOUR_SECONDS]);
    for time in [0.5, 1.25, 3.9_f32] {
        assert_bent(&folder, time, 90.0 * time.fract());
    }
}

#[test]
fn blend_shape_keys_are_read_where_older_files_put_them() {
    let objects = r#"AnimationCurveNode: 23, "AnimCurveNode::Long", "" { }"#;
    let connections = "C: \"OO\",23,9\nC: \"OP\",23,5, \"Long\"";
    let shape = r#""Geometry::", "Mesh" {
        Properties70: {
            P: "Long", "Number", "", "A+",0
        }
        Shape: "Long" {
            Indexes: *1 { a: 2 }
            Vertices: *3 { a: 0,0,100 }
        }"#;
    let keyed = [
        ("; FBX 7.4.0", "; FBX 7.1.0"),
        ("FBXVersion: 7400", "FBXVersion: 7100"),
        ("a: 0,-90", "a: 0,100"),
        ("C: \"OP\",11,10, \"d|Y\"", "C: \"OP\",11,23, \"d|Long\""),
        ("\"Geometry::\", \"Mesh\" {", shape),
    ];
    let weight =
        arm_with(objects, connections, &keyed).node("a.fbx --time 0.25", "Sleeve")["morph_weights"][0].as_f64();
    assert!((weight.unwrap() - 0.25).abs() < 1e-3, "{weight:?}");
}

#[test]
fn hidden_meshes_keyed_visibility_and_coarser_levels_are_not_drawn() {
    let count = |folder: &Folder, arguments: &str| folder.vertices(&format!("pose {arguments} --vertices")).len();
    let off = format!("{SLEEVE}\nProperties70: {{\nP: \"Visibility\", \"Visibility\", \"\", \"A\",0\n}}");
    let hidden = arm(&[(SLEEVE, &off)]);
    assert_eq!([count(&hidden, "a.fbx"), count(&hidden, "a.fbx --unhide Sleeve")], [0, 4]);

    let keys = [
        ("C: \"OP\",10,2, \"Lcl Rotation\"", "C: \"OP\",10,4, \"Visibility\""),
        ("d|Y", "d|Visibility"),
        ("a: 0,-90", "a: 1,0"),
        ("a: 4\n", "a: 2\n"),
        TO_FOUR_SECONDS,
    ];
    let keyed = arm(&keys);
    keyed.run("convert a.fbx -o kept.glb").exits(0).says("KHR_node_visibility");
    keyed.run("convert a.fbx --rate 10 -o recorded.glb").exits(0);
    for file in ["a.fbx", "kept.glb", "recorded.glb"] {
        assert_eq!([0.98, 1.02].map(|time| count(&keyed, &format!("{file} --time {time}"))), [4, 0], "{file}");
    }

    let levels = r#"
        Model: 20, "Model::Levels", "LodGroup" { }
        NodeAttribute: 21, "NodeAttribute::", "LodGroup" { }
        Model: 22, "Model::Coarse", "Mesh" { }
        Geometry: 23, "Geometry::", "Mesh" {
            Vertices: *9 { a: 0,0,0,1,0,0,0,0,1 }
            PolygonVertexIndex: *3 { a: 0,1,-3 }
        }"#;
    let connections = "C: \"OO\",20,0\nC: \"OO\",21,20\nC: \"OO\",4,20\nC: \"OO\",22,20\nC: \"OO\",23,22";
    let grouped = arm_with(levels, connections, &[("C: \"OO\",4,0", "")]);
    assert_eq!([count(&grouped, "a.fbx"), count(&grouped, "a.fbx --unhide Coarse")], [4, 7]);
}

fn uv_set(index: usize, name: &str) -> String {
    format!(
        r#"LayerElementUV: {index} {{
            Name: "{name}"
            MappingInformationType: "ByPolygonVertex"
            ReferenceInformationType: "Direct"
            UV: *8 {{ a: 0,0,1,0,1,1,{index},1 }}
        }}
        "#
    )
}

/// The arm with a material that has `properties`, and `leaf.png` in `place` on its `slot`. Also returns it as a GLB.
fn dressed(properties: &str, slot: &str, texture_properties: &str, place: &str) -> (Folder, Value) {
    let objects = format!(
        r#"Material: 20, "Material::Cloth", "" {{
            ShadingModel: "phong"
            Properties70: {{
                {properties}
            }}
        }}
        Texture: 21, "Texture::Leaf", "" {{
            Properties70: {{
                {texture_properties}
            }}
            RelativeFilename: "D:\\art\\leaf.png"
        }}"#
    );
    let uvs = format!("{}{}PolygonVertexIndex", uv_set(0, "first"), uv_set(1, "second"));
    let folder =
        arm_with(&objects, &format!("C: \"OO\",20,4\nC: \"OP\",21,20, \"{slot}\""), &[("PolygonVertexIndex", &uvs)]);
    folder.write(place, "");
    image::GrayImage::from_raw(2, 1, vec![255, 51]).unwrap().save(folder.path(place)).unwrap();
    folder.run("convert a.fbx -o a.glb").exits(0);
    let json = Glb::parse(&folder.read("a.glb")).json;
    (folder, json)
}

#[test]
fn materials_keep_opacity_uv_sets_and_uv_transforms_and_find_their_textures() {
    let placed = "P: \"UVSet\", \"KString\", \"\", \"\", \"second\"\nP: \"Scaling\", \"Vector\", \"\", \"A\",2,3,1";
    for place in ["textures/leaf.png", "a.fbm/leaf.png"] {
        let (_, json) = dressed("P: \"Opacity\", \"double\", \"Number\", \"\",0.25", "DiffuseColor", placed, place);
        let (material, surface) = (&json["materials"][0], &json["materials"][0]["pbrMetallicRoughness"]);
        assert_eq!((&material["alphaMode"], &surface["baseColorFactor"][3]), (&json!("BLEND"), &json!(0.25)));
        assert_eq!(surface["baseColorTexture"]["texCoord"], 1);
        // V counts from the top in glTF: 1 − 3·(1 − v) is 3·v − 2.
        let transform = &surface["baseColorTexture"]["extensions"]["KHR_texture_transform"];
        assert_eq!((&transform["scale"], &transform["offset"]), (&json!([2.0, 3.0]), &json!([0.0, -2.0])));
    }
}

#[test]
fn an_opacity_map_becomes_alpha_and_a_map_that_cannot_show_is_a_warning() {
    let (folder, _) = dressed("", "TransparentColor", "", "leaf.png");
    // At 200 pixels a metre, the middles of the two texels are 25 pixels to each side.
    let flat = "--size 100x100 --camera=0,1,0.25,0,1,0 --fov 90 --background transparent --no-ground";
    folder.run(&format!("render a.fbx {flat} -o a.png")).exits(0);
    let alphas = [25, 75].map(|x| folder.picture("a.png")[(x, 50)][3]);
    assert!(alphas[0] > 250 && alphas[1].abs_diff(51) < 5, "{alphas:?}");
    dressed("", "SpecularColor", "", "leaf.png").0.run("pose a.fbx").says("specular maps");
}

#[test]
fn a_clip_that_shows_a_parent_shows_the_skinned_mesh_below_it_in_the_export() {
    let folder = Folder::new();
    folder.write_arm("a.gltf", |arm| {
        arm["nodes"][0] =
            json!({"name": "Shoulder", "children": [1, 3], "extensions": {"KHR_node_visibility": {"visible": false}}});
        arm["scenes"][0]["nodes"] = json!([0]);
        let pointer = json!({"KHR_animation_pointer": {"pointer": "/nodes/0/extensions/KHR_node_visibility/visible"}});
        // The times of the keys, 0 and 1, are their values too.
        arm["animations"] = json!([{
            "channels": [{"sampler": 0, "target": {"path": "pointer", "extensions": pointer}}],
            "samplers": [{"input": 8, "output": 8, "interpolation": "STEP"}],
        }]);
    });
    folder.run("convert a.gltf -o a.fbx").exits(0);
    let count = |time: f32| folder.vertices(&format!("pose a.fbx --once --time {time} --vertices")).len();
    assert_eq!([0.5, 1.0].map(count), [0, 6]);
}
