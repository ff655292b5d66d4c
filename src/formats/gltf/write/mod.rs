//! Writes a model and its clips as one GLB.

mod animations;
mod binary;
mod materials;
mod meshes;

use serde_json::{Value, json};

use crate::animation::{Clip, Transform};
use crate::error::Result;
use crate::model::Figure;
use binary::Binary;

/// Nodes keep their file indices; `upright` turns the model to Y up. Also returns what the format could not hold.
pub fn write_glb(figure: &Figure, clips: &[Clip], upright: glam::Quat) -> Result<(Vec<u8>, Vec<String>)> {
    let (mut binary, mut losses) = (Binary::default(), Vec::new());
    let skeleton = &figure.skeleton;
    let mut nodes: Vec<Value> = skeleton.by_file_index().iter().map(|&index| node(figure, index)).collect();
    let (meshes, skins) = meshes::write(figure, &mut nodes, &mut binary);

    let mut roots: Vec<usize> = (0..skeleton.len())
        .filter(|&node| skeleton.parent(node).is_none())
        .map(|node| skeleton.file_index(node))
        .collect();
    let moves_whole_model =
        clips.iter().flat_map(|clip| clip.tracks()).any(|track| track.channel.node() == skeleton.whole_model());
    let root_of = |&joint: &usize| skeleton.ancestors(joint).last().unwrap_or(joint);
    // glTF wants a skin's joints under one root.
    let spans_roots = roots.len() > 1
        && figure
            .skins
            .iter()
            .any(|skin| skin.joints.iter().map(root_of).min() != skin.joints.iter().map(root_of).max());
    let wrapper = nodes.len();
    if moves_whole_model || spans_roots {
        nodes.push(json!({"name": "Model", "children": std::mem::replace(&mut roots, vec![wrapper])}));
    }
    if upright != glam::Quat::IDENTITY {
        let children = std::mem::replace(&mut roots, vec![nodes.len()]);
        nodes.push(json!({"name": "Y up", "rotation": upright.to_array(), "children": children}));
    }

    let animations = animations::write(figure, clips, wrapper, &mut binary, &mut losses);
    let mut document = materials::write(figure, &mut binary, &mut losses);
    document["asset"] = json!({"version": "2.0", "generator": concat!("rigview ", env!("CARGO_PKG_VERSION"))});
    document["scene"] = json!(0);
    document["scenes"] = json!([{"nodes": roots}]);
    for (name, list) in [("nodes", nodes), ("meshes", meshes), ("skins", skins), ("animations", animations)] {
        document[name] = list.into();
    }
    Ok((binary.into_glb(document)?, losses))
}

fn node(figure: &Figure, index: usize) -> Value {
    let (skeleton, source) = (&figure.skeleton, &figure.skeleton.nodes()[index]);
    let children: Vec<usize> = skeleton.children(index).map(|child| skeleton.file_index(child)).collect();
    let (rest, plain) = (source.rest, Transform::IDENTITY);
    json!({
        "name": source.name,
        "children": children,
        "translation": (rest.translation != plain.translation).then(|| rest.translation.to_array()),
        "rotation": (rest.rotation != plain.rotation).then(|| rest.rotation.to_array().map(|number| number.clamp(-1.0, 1.0))),
        "scale": (rest.scale != plain.scale).then(|| rest.scale.to_array()),
    })
}
