//! Writes meshes and skins.

use std::collections::HashMap;

use bytemuck::cast_slice;
use glam::{Vec3, Vec4};
use serde_json::{Value, json};

use super::binary::{Binary, VERTICES};
use super::packed::{self, Grid};
use crate::animation::Transform;
use crate::model::{Figure, Primitive, Skin, Topology};

pub struct Written {
    pub meshes: Vec<Value>,
    pub skins: Vec<Value>,
    /// The written index of each of the figure's meshes.
    pub indices: HashMap<usize, usize>,
    /// For each node with meshes, the written nodes that hold them: glTF allows one mesh a node.
    pub stand_ins: HashMap<usize, Vec<usize>>,
}

/// Also hangs the meshes and skins on `nodes`.
pub fn write(figure: &Figure, nodes: &mut Vec<Value>, is_packed: bool, binary: &mut Binary) -> Written {
    let grids = is_packed.then(|| Grid::of_parts(figure));
    let (mut indices, mut stand_ins) = (HashMap::new(), HashMap::<usize, Vec<usize>>::new());
    let skeleton = &figure.skeleton;
    let (mut meshes, mut written) = (Vec::new(), HashMap::new());
    for (index, part) in figure.parts.iter().enumerate() {
        let (source, skinned) = (&figure.meshes[part.mesh], part.skin.is_some());
        let drawn = || source.primitives.iter().filter(|primitive| !primitive.indices.is_empty());
        if drawn().next().is_none() {
            continue;
        }
        let mesh = *written.entry((part.mesh, skinned)).or_insert_with(|| {
            let write = |source: &Primitive| match &grids {
                Some(grids) => primitive(
                    figure,
                    &packed::reordered(figure, source, grids[index]),
                    skinned,
                    Some(grids[index]),
                    binary,
                ),
                None => primitive(figure, source, skinned, None, binary),
            };
            let primitives: Vec<Value> = drawn().map(write).collect();
            let extras = (!source.morph_names.is_empty()).then(|| json!({"targetNames": source.morph_names}));
            meshes.push(json!({"name": source.name, "primitives": primitives, "extras": extras}));
            meshes.len() - 1
        });
        let mut node = skeleton.file_index(part.node);
        if part.instance.is_some() || nodes[node].get("mesh").is_some() {
            node = add_child(nodes, node, part.instance.unwrap_or(Transform::IDENTITY));
        }
        indices.entry(part.mesh).or_insert(mesh);
        stand_ins.entry(part.node).or_default().push(node);
        nodes[node]["mesh"] = json!(mesh);
        nodes[node]["skin"] = json!(part.skin);
        let source = &skeleton.nodes()[part.node];
        nodes[node]["weights"] = json!((!source.holds_expressions).then_some(&source.morph_weights));
    }
    let skins = figure.skins.iter().map(|source| skin(figure, source, nodes, is_packed, binary)).collect();
    Written { meshes, skins, indices, stand_ins }
}

/// A node with no children yet.
pub fn placed(at: Transform) -> Value {
    let plain = Transform::IDENTITY;
    json!({
        "children": [],
        "translation": (at.translation != plain.translation).then(|| at.translation.to_array()),
        "rotation": (at.rotation != plain.rotation).then(|| at.rotation.to_array().map(|number| number.clamp(-1.0, 1.0))),
        "scale": (at.scale != plain.scale).then(|| at.scale.to_array()),
    })
}

fn add_child(nodes: &mut Vec<Value>, parent: usize, at: Transform) -> usize {
    let child = nodes.len();
    nodes[parent]["children"].as_array_mut().into_iter().for_each(|children| children.push(json!(child)));
    nodes.push(placed(at));
    child
}

fn skin(figure: &Figure, source: &Skin, nodes: &mut Vec<Value>, is_packed: bool, binary: &mut Binary) -> Value {
    // A node may be a skin's joint only once.
    let mut seen = std::collections::HashSet::new();
    let mut joint = |node: usize| if seen.insert(node) { node } else { add_child(nodes, node, Transform::IDENTITY) };
    let joints: Vec<usize> = source.joints.iter().map(|&node| joint(figure.skeleton.file_index(node))).collect();
    let affine =
        source.inverse_binds.iter().map(|matrix| crate::animation::to_mat4(&crate::animation::to_skin_matrix(matrix)));
    let matrices: Vec<f32> = affine.flat_map(|matrix| matrix.to_cols_array()).collect();
    let inverse_binds = (!matrices.is_empty()).then(|| {
        if is_packed { binary.packed_floats(&matrices, 16) } else { binary.floats(&matrices, 16, None, false) }
    });
    json!({"name": source.name, "joints": joints, "inverseBindMatrices": inverse_binds})
}

/// With a grid it is packed.
fn primitive(figure: &Figure, source: &Primitive, skinned: bool, grid: Option<Grid>, binary: &mut Binary) -> Value {
    let count = source.positions.len();
    let normals: Vec<Vec3> = source.normals.iter().map(|normal| normal.normalize_or(Vec3::Y)).collect();
    let tangents: Vec<Vec4> = source
        .tangents
        .iter()
        .map(|tangent| tangent.truncate().normalize_or(Vec3::X).extend(1.0_f32.copysign(tangent.w)))
        .collect();
    let colors: Vec<Vec4> = source.colors.iter().map(|color| color.max(Vec4::ZERO).min(Vec4::ONE)).collect();
    // Every set up to the last that a texture reads has to exist.
    let textures = source.material.iter().flat_map(|&material| figure.materials[material].textures).flatten();
    let sets = textures
        .map(|texture| texture.uv_set + 1)
        .chain((0..2).filter(|&set| !source.uvs[set].is_empty()).map(|set| set + 1))
        .max()
        .unwrap_or(0);
    let uvs = [0, 1].map(|set| {
        let mut numbers: Vec<f32> = cast_slice(&source.uvs[set])
            .iter()
            .map(|&number: &f32| if number.is_finite() { number } else { 0.0 })
            .collect();
        numbers.resize(if set < sets { count * 2 } else { 0 }, 0.0);
        numbers
    });

    let influences = skinned.then(|| match grid {
        Some(_) => binary.packed_influences(source),
        None => [binary.joints(&source.joints), binary.floats(source.weights.as_flattened(), 4, VERTICES, false)],
    });
    let indices = if grid.is_some() { binary.packed_indices(source) } else { binary.indices(&source.indices) };
    let mut add = |name: &'static str, numbers: &[f32]| {
        (!numbers.is_empty()).then(|| match grid {
            Some(grid) => binary.packed_attribute(name, numbers, numbers.len() / count, grid),
            None => binary.floats(numbers, numbers.len() / count, VERTICES, name.starts_with("POSITION")),
        })
    };
    let attributes = json!({
        "POSITION": add("POSITION", cast_slice(&source.positions)),
        "NORMAL": add("NORMAL", cast_slice(&normals)),
        "TANGENT": add("TANGENT", cast_slice(&tangents)),
        "TEXCOORD_0": add("TEXCOORD", &uvs[0]),
        "TEXCOORD_1": add("TEXCOORD", &uvs[1]),
        "COLOR_0": add("COLOR_0", cast_slice(&colors)),
        "JOINTS_0": influences.map(|[joints, _]| joints),
        "WEIGHTS_0": influences.map(|[_, weights]| weights),
    });
    // Players expect the same attributes in every target.
    let (zeros, has_normals) = (
        vec![Vec3::ZERO; count],
        !normals.is_empty() && source.morph_targets.iter().any(|target| !target.normals.is_empty()),
    );
    let mut offsets =
        |name: &'static str, offsets: &[Vec3]| add(name, cast_slice(if offsets.is_empty() { &zeros } else { offsets }));
    let targets = source.morph_targets.iter().map(|target| {
        json!({
            "POSITION": offsets("POSITION+", &target.positions),
            "NORMAL": has_normals.then(|| offsets("NORMAL+", &target.normals)),
        })
    });
    let targets: Vec<Value> = targets.collect();
    let mode = match source.topology {
        Topology::Points => 0,
        Topology::Lines => 1,
        Topology::Triangles => 4,
    };
    json!({
        "attributes": attributes,
        "indices": indices,
        "mode": (mode != 4 || grid.is_none()).then_some(mode),
        "material": source.material,
        "targets": targets,
    })
}
