//! Writes a model and its clips as binary FBX 7.4.

mod curves;
mod document;
mod materials;
mod meshes;
mod nodes;
mod record;
mod skins;
mod space;
mod takes;
mod transforms;

use std::borrow::Borrow;

use glam::{Mat4, Quat};

use crate::animation::Clip;
use crate::authoring::handover::frame_count;
use crate::error::Result;
use crate::model::{Figure, Primitive, Topology};
use crate::text;
use document::{Document, Settings};
use materials::Materials;
use meshes::Geometry;
use skins::BindPose;
use space::Space;

/// `upright` turns the model to Y up. The clips lie on whole frames of `rate`, and key only nodes that a file has.
/// Also returns what the format could not hold.
pub fn write(figure: &Figure, clips: &[impl Borrow<Clip>], upright: Quat, rate: f64) -> Result<(Vec<u8>, Vec<String>)> {
    let (clips, empty): (Vec<&Clip>, Vec<&Clip>) =
        clips.iter().map(Borrow::borrow).partition(|clip| clip.tracks().len() > 0);
    let (mut document, mut losses) = (Document::default(), Vec::new());
    let space = Space::of(figure, upright);
    let nodes = nodes::write(figure, &space, &mut document, &mut losses);
    let (bind_pose, mut materials) = (BindPose::new(figure, &clips, space.to_file), Materials::new(figure));
    let (mut channels, mut not_triangles) = (Vec::new(), Vec::new());
    for (part, &model) in figure.parts.iter().zip(&nodes.of_part) {
        let (mesh, node) = (&figure.meshes[part.mesh], &figure.skeleton.nodes()[part.node]);
        let drawn = mesh.primitives.iter().filter(|primitive| !primitive.indices.is_empty());
        let (primitives, others): (Vec<&Primitive>, Vec<&Primitive>) =
            drawn.partition(|primitive| primitive.topology == Topology::Triangles);
        not_triangles.extend((!others.is_empty()).then_some(&node.name));
        let mut worn = Vec::new();
        let mut slot_of = |primitive: &&Primitive| {
            let material = materials.id(primitive.material, &mut document);
            worn.iter().position(|known| *known == material).unwrap_or_else(|| {
                document.connect(material, model);
                worn.push(material);
                worn.len() - 1
            }) as i32
        };
        let slots: Vec<i32> = primitives.iter().map(&mut slot_of).collect();
        let geometry = Geometry {
            figure,
            primitives: &primitives,
            place: part.skin.map_or(Mat4::IDENTITY, |skin| bind_pose.applied_to_vertices(skin)),
        };
        let id = geometry.write(if mesh.name.is_empty() { &node.name } else { &mesh.name }, &slots, &mut document);
        document.connect(id, model);
        if let Some(skin) = part.skin {
            let deformer = skins::write(figure, skin, &bind_pose, &primitives, &nodes, &mut document);
            document.connect(deformer, id);
        }
        let names = if primitives.is_empty() { &[][..] } else { &mesh.morph_names };
        channels.push(geometry.write_shapes(names, &node.morph_weights, id, &mut document));
    }
    for skin in skins::needed_with_no_mesh(figure) {
        skins::write(figure, skin, &bind_pose, &[], &nodes, &mut document);
    }
    if !figure.skins.is_empty() {
        bind_pose.write(figure, &nodes, &mut document);
    }
    let targets = takes::Targets { figure, space: &space, nodes: &nodes, channels: &channels, rate };
    clips.iter().try_for_each(|clip| takes::write(clip, &targets, &mut document))?;

    let has_extras = !figure.metadata.attached.is_empty() || clips.iter().any(|clip| !clip.extras.is_empty());
    let left_out = [
        (!not_triangles.is_empty()).then(|| format!("the points and lines of {}", text::list(not_triangles))),
        (!empty.is_empty())
            .then(|| format!("the clips with no channels: {}", text::list(empty.iter().map(|clip| &clip.name)))),
        has_extras.then(|| "glTF extras and VRM data".to_owned()),
        (!figure.metadata.left_out.is_empty()).then(|| text::list(&figure.metadata.left_out)),
    ];
    losses.extend(left_out.into_iter().flatten().map(|what| format!("left out {what}")).chain(materials.losses()));
    let settings = Settings {
        space: &space,
        rate,
        takes: clips.iter().map(|clip| (clip.name.as_str(), frame_count(clip.duration, rate))).collect(),
        copyright: figure.metadata.copyright.as_deref(),
    };
    Ok((document.into_bytes(&settings)?, losses))
}
