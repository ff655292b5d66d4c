//! All the actors of a scene as one figure.

use glam::Mat4;

use crate::animation::{Node, Skeleton, Transform};
use crate::error::{Error, Result};
use crate::model::{Figure, Metadata, NodeKind, Part, Skin, Stated};
use crate::scene::Scene;

/// Each actor's nodes in the order of its own file, and then a node for the actor itself.
pub struct Numbering<'a> {
    scene: &'a Scene,
    firsts: Vec<usize>,
}

impl<'a> Numbering<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let counts = scene.actors.iter().map(|actor| actor.model.figure.skeleton.len() + 1);
        Self { scene, firsts: counts.scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect() }
    }

    pub fn file_index(&self, actor: usize, node: usize) -> usize {
        let skeleton = &self.scene.actors[actor].model.figure.skeleton;
        self.firsts[actor] + if node == skeleton.whole_model() { node } else { skeleton.file_index(node) }
    }
}

/// One actor that stands as its file has it needs no node of its own.
pub fn needs_wrappers(scene: &Scene) -> bool {
    !matches!(&scene.actors[..], [only] if only.visible && only.placement == Mat4::from_quat(only.up.rotation()))
}

/// Each actor goes under a node of its own name, which carries its placement and its travel.
pub fn merged(scene: &Scene) -> Result<Figure> {
    let numbering = Numbering::new(scene);
    let skeleton = skeleton(scene, &numbering)?;
    let (mut meshes, mut skins, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    let (mut materials, mut images) = (Vec::new(), Vec::new());
    for (index, actor) in scene.actors.iter().enumerate().filter(|(_, actor)| actor.visible) {
        let figure = &actor.model.figure;
        let node_of = |node: usize| skeleton.by_file_index()[numbering.file_index(index, node)];
        let kept = figure.parts.iter().zip(&actor.hiding.chosen).filter(|(_, hidden)| **hidden != Some(true));
        parts.extend(kept.map(|(part, _)| Part {
            node: node_of(part.node),
            mesh: meshes.len() + part.mesh,
            skin: part.skin.map(|skin| skins.len() + skin),
            instance: part.instance,
        }));
        let moved =
            |skin: &Skin| Skin { joints: skin.joints.iter().map(|&joint| node_of(joint)).collect(), ..skin.clone() };
        skins.extend(figure.skins.iter().map(moved));
        for mut mesh in figure.meshes.iter().cloned() {
            for material in mesh.primitives.iter_mut().flat_map(|primitive| &mut primitive.material) {
                *material += materials.len();
            }
            meshes.push(mesh);
        }
        for mut material in figure.materials.iter().cloned() {
            material.textures_mut().for_each(|texture| texture.image += images.len());
            materials.push(material);
        }
        images.extend(figure.images.iter().cloned());
    }
    let mut figure = Figure::new(skeleton, meshes, skins, parts);
    figure.materials = materials;
    figure.images = images;
    figure.metadata = Metadata { stated: stated(scene), had_meshes: true, ..metadata(scene) };
    Ok(figure)
}

fn skeleton(scene: &Scene, numbering: &Numbering) -> Result<Skeleton> {
    let mut nodes = Vec::new();
    for (index, actor) in scene.actors.iter().enumerate() {
        let own = &actor.model.figure.skeleton;
        for node in own.by_file_index().iter().map(|&node| &own.nodes()[node]) {
            let parent = numbering.file_index(index, node.parent.unwrap_or(own.whole_model()));
            nodes.push(Node { parent: Some(parent), ..node.clone() });
        }
        let carrier = actor.attached_to.map(|(carrier, node)| numbering.file_index(carrier, node));
        nodes.push(Node::new(&scene.spec.actors[index].name, carrier, Transform::from_matrix(actor.placement)));
    }
    Skeleton::new(nodes).map_err(Error::new)
}

/// Which nodes are bones is settled for each actor alone.
fn stated(scene: &Scene) -> Vec<Stated> {
    let mut all = Vec::new();
    for figure in scene.actors.iter().map(|actor| &actor.model.figure) {
        let bones = figure.engine_bones();
        for &node in figure.skeleton.by_file_index() {
            let own = figure.stated(node).clone();
            all.push(if bones[node] && own.fbx.is_none() { NodeKind::Bone.into() } else { own });
        }
        all.push(Stated::default());
    }
    all
}

/// The first actor's, whose indices all stay as they were.
fn metadata(scene: &Scene) -> Metadata {
    let first = &scene.actors[0];
    let mut metadata = if first.visible { first.model.figure.metadata.clone() } else { Metadata::default() };
    for (actor, name) in scene.actors.iter().zip(scene.actor_names()).skip(1).filter(|(actor, _)| actor.visible) {
        let own = &actor.model.figure.metadata;
        metadata.left_out.extend(own.left_out.iter().map(|what| format!("{what} of {name}")));
        if !own.attached.is_empty() {
            metadata.left_out.push(format!("the extras and VRM data of {name}"));
        }
    }
    metadata
}
