//! Makes glTF files, and damages them as a bad export would.

use glam::{Mat4, Quat, Vec3};
use serde_json::{Value, json};

pub struct Glb {
    pub json: Value,
    binary: Vec<u8>,
}

impl Glb {
    pub fn empty() -> Self {
        let json =
            json!({"asset": {"version": "2.0"}, "buffers": [{"byteLength": 0}], "bufferViews": [], "accessors": []});
        Self { json, binary: Vec::new() }
    }

    /// Adds a channel to the first clip, with keys at 0 and 1 s.
    pub fn key(&mut self, node: usize, path: &str, values: &[f32]) {
        let input = self.add(bytemuck::cast_slice(&[0.0_f32, 1.0]), 2, "SCALAR", 5126);
        let output = self.add(bytemuck::cast_slice(values), 2, &format!("VEC{}", values.len() / 2), 5126);
        if self.json["animations"].is_null() {
            self.json["animations"] = json!([{"name": "Move", "channels": [], "samplers": []}]);
        }
        let clip = &mut self.json["animations"][0];
        let channel =
            json!({"sampler": clip["samplers"].as_array().unwrap().len(), "target": {"node": node, "path": path}});
        clip["channels"].as_array_mut().unwrap().push(channel);
        clip["samplers"].as_array_mut().unwrap().push(json!({"input": input, "output": output}));
    }

    pub fn parse(bytes: &[u8]) -> Self {
        let length = bytemuck::pod_read_unaligned::<u32>(&bytes[12..16]) as usize;
        Self { json: serde_json::from_slice(&bytes[20..20 + length]).unwrap(), binary: bytes[28 + length..].into() }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let text = self.json.to_string().into_bytes();
        let word = |number: usize| (number as u32).to_le_bytes();
        [
            b"glTF",
            &word(2)[..],
            &word(28 + text.len() + self.binary.len()),
            &word(text.len()),
            b"JSON",
            &text,
            &word(self.binary.len()),
            b"BIN\0",
            &self.binary,
        ]
        .concat()
    }

    pub fn add(&mut self, bytes: &[u8], count: usize, kind: &str, component: u32) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        let mut push = |list: &str, item: Value| {
            self.json[list].as_array_mut().unwrap().push(item);
            self.json[list].as_array().unwrap().len() - 1
        };
        let view = push("bufferViews", view);
        push("accessors", json!({"bufferView": view, "count": count, "type": kind, "componentType": component}))
    }

    pub fn items<T: bytemuck::Pod>(&self, accessor: &Value) -> Vec<T> {
        let number = |value: &Value| value.as_u64().unwrap_or(0) as usize;
        let accessor = &self.json["accessors"][number(accessor)];
        let start = number(&self.json["bufferViews"][number(&accessor["bufferView"])]["byteOffset"])
            + number(&accessor["byteOffset"]);
        bytemuck::pod_collect_to_vec(&self.binary[start..][..number(&accessor["count"]) * size_of::<T>()])
    }

    pub fn binary_length(&self) -> usize {
        self.binary.len()
    }

    pub fn index(&self, list: &str, name: &str) -> usize {
        self.json[list].as_array().unwrap().iter().position(|item| item["name"] == name).unwrap()
    }

    /// Turns a bone's keys about X by `degrees(key, number of keys)`.
    pub fn turn_keys(mut self, clip: &str, bone: &str, degrees: impl Fn(usize, usize) -> f32) -> Self {
        let (clip, target) =
            (self.index("animations", clip), json!({"node": self.index("nodes", bone), "path": "rotation"}));
        let channels = self.json["animations"][clip]["channels"].as_array().unwrap();
        let sampler =
            channels.iter().find(|channel| channel["target"] == target).unwrap()["sampler"].as_u64().unwrap() as usize;
        let keys: Vec<Quat> = self.items(&self.json["animations"][clip]["samplers"][sampler]["output"]);
        let turned: Vec<Quat> = keys
            .iter()
            .enumerate()
            .map(|(key, rotation)| *rotation * Quat::from_rotation_x(degrees(key, keys.len()).to_radians()))
            .collect();
        self.json["animations"][clip]["samplers"][sampler]["output"] =
            self.add(bytemuck::cast_slice(&turned), keys.len(), "VEC4", 5126).into();
        self
    }

    /// Changes an attribute of the first primitive, given each vertex's position.
    pub fn edit_vertices<T: bytemuck::Pod>(mut self, attribute: &str, edit: impl Fn(Vec3, &mut T)) -> Self {
        let attributes = self.json["meshes"][0]["primitives"][0]["attributes"].clone();
        let mut values: Vec<T> = self.items(&attributes[attribute]);
        self.items(&attributes["POSITION"])
            .into_iter()
            .zip(&mut values)
            .for_each(|(position, value)| edit(position, value));
        let (old, new) = (
            attributes[attribute].as_u64().unwrap() as usize,
            self.add(bytemuck::cast_slice(&values), 0, "VEC4", 5126),
        );
        self.json["accessors"][old]["bufferView"] = self.json["accessors"][new]["bufferView"].clone();
        self.json["accessors"][old]["byteOffset"] = json!(0);
        self
    }

    /// A ribbon up a chain of bones a centimetre apart, each turned by `bend` about Z at rest. Row
    /// `i` has two vertices, shared evenly by bones `i` and `i − 1`. Also returns where they end up.
    pub fn ribbon(bones: usize, bend: f32) -> (Self, Vec<Vec3>) {
        let mut glb = Self::empty();
        let rows = || (0..bones).flat_map(|row| [(row, -0.1), (row, 0.1)]);
        let positions: Vec<Vec3> = rows().map(|(row, x)| Vec3::new(x, row as f32 / 100.0, 0.0)).collect();
        let joints: Vec<[u16; 4]> = rows().map(|(row, _)| [row as u16, row.saturating_sub(1) as u16, 0, 0]).collect();
        let indices: Vec<u32> =
            (0..bones as u32 - 1).flat_map(|row| [0, 1, 2, 2, 1, 3].map(|corner| row * 2 + corner)).collect();
        let inverse_binds: Vec<Mat4> =
            (0..bones).map(|bone| Mat4::from_translation(Vec3::Y * bone as f32 / -100.0)).collect();
        let attributes = json!({
            "POSITION": glb.add(bytemuck::cast_slice(&positions), bones * 2, "VEC3", 5126),
            "JOINTS_0": glb.add(bytemuck::cast_slice(&joints), bones * 2, "VEC4", 5123),
            "WEIGHTS_0": glb.add(bytemuck::cast_slice(&vec![[0.5_f32, 0.5, 0.0, 0.0]; bones * 2]), bones * 2, "VEC4", 5126),
        });
        glb.json["meshes"] = json!([{"primitives": [{"attributes": attributes, "indices": glb.add(bytemuck::cast_slice(&indices), indices.len(), "SCALAR", 5125)}]}]);
        glb.json["skins"] = json!([{"joints": (0..bones).collect::<Vec<_>>(), "inverseBindMatrices": glb.add(bytemuck::cast_slice(&inverse_binds), bones, "MAT4", 5126)}]);
        let node = |bone: usize| json!({"translation": [0, 0.01, 0], "rotation": Quat::from_rotation_z(bend).to_array(), "children": (bone + 1 < bones).then_some([bone + 1])});
        glb.json["nodes"] = (0..bones).map(node).chain([json!({"mesh": 0, "skin": 0})]).collect();

        // Bone `i` stands at the sum of `i + 1` steps, each turned once more than the last.
        let turned = |turns: usize, vector: Vec3| Quat::from_rotation_z(bend * turns as f32) * vector;
        let origins: Vec<Vec3> = (0..bones)
            .scan(Vec3::ZERO, |at, bone| Some(*at + turned(bone, Vec3::Y / 100.0)).inspect(|next| *at = *next))
            .collect();
        let expected = rows()
            .map(|(row, x)| origins[row] + (turned(row + 1, Vec3::X * x) + turned(row.max(1), Vec3::X * x)) / 2.0)
            .collect();
        (glb, expected)
    }
}

/// Names, parents and places of a humanoid with a tail, in a T pose.
pub fn humanoid() -> Vec<(String, Option<usize>, Vec3)> {
    let mut bones: Vec<(String, Option<usize>, Vec3)> = Vec::new();
    let mut chain = |mut parent: Option<usize>, side: &str, links: &[(&str, [f32; 3])]| {
        for (name, [x, y, z]) in links {
            bones.push((format!("{side}{name}"), parent, Vec3::new(if side == "Right" { -x } else { *x }, *y, *z)));
            parent = Some(bones.len() - 1);
        }
    };
    chain(
        None,
        "",
        &[("Hips", [0.0, 1.0, 0.0]), ("Spine", [0.0, 1.2, 0.0]), ("Neck", [0.0, 1.5, 0.0]), ("Head", [0.0, 1.6, 0.0])],
    );
    for side in ["Left", "Right"] {
        chain(Some(1), side, &[("Arm", [0.2, 1.4, 0.0]), ("ForeArm", [0.5, 1.4, 0.0]), ("Hand", [0.8, 1.4, 0.0])]);
        chain(
            Some(0),
            side,
            &[
                ("UpLeg", [0.1, 0.9, 0.0]),
                ("Leg", [0.1, 0.5, 0.0]),
                ("Foot", [0.1, 0.1, 0.0]),
                ("ToeBase", [0.1, 0.0, 0.1]),
            ],
        );
    }
    chain(Some(0), "", &[("Tail", [0.0, 1.0, -0.1]), ("Tail1", [0.0, 1.0, -0.4]), ("Tail2", [0.0, 1.0, -0.7])]);
    bones
}

/// A bone's local translation, rotation and scale.
pub type Parts = (Vec3, Quat, Vec3);

/// The humanoid with these local rotations and scales, and the translations that keep it in its T pose.
pub fn spelled(spelling: impl Fn(usize) -> (Quat, Vec3)) -> (Glb, Vec<Parts>) {
    let (bones, mut glb, mut rest) = (humanoid(), Glb::empty(), Vec::new());
    for (bone, (_, parent, place)) in bones.iter().enumerate() {
        let above = parent.map_or(Mat4::IDENTITY, |parent| world(&rest)[parent]);
        rest.push((above.inverse().transform_point3(*place), spelling(bone).0, spelling(bone).1));
    }
    let node = |(bone, (translation, rotation, scale)): (usize, &Parts)| {
        let children: Vec<usize> = (0..bones.len()).filter(|&child| bones[child].1 == Some(bone)).collect();
        json!({
            "name": bones[bone].0, "children": children,
            "translation": translation.to_array(), "rotation": rotation.to_array(), "scale": scale.to_array(),
        })
    };
    glb.json["nodes"] = rest.iter().enumerate().map(node).collect();
    (glb, rest)
}

/// Of the humanoid's first bones.
pub fn world(locals: &[Parts]) -> Vec<Mat4> {
    let mut world: Vec<Mat4> = Vec::new();
    for ((_, parent, _), &(translation, rotation, scale)) in humanoid().iter().zip(locals) {
        let above = parent.map_or(Mat4::IDENTITY, |parent| world[parent]);
        world.push(above * Mat4::from_scale_rotation_translation(scale, rotation, translation));
    }
    world
}
