//! What is kept of a scene's models, to tell when their rest pose, meshes, weights or materials change.

use glam::Mat4;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::file;
use super::meshes::MeshPrint;
use crate::error::Result;
use crate::inspect::changes::{self, Change, Pairing, Tolerance};
use crate::inspect::pose::NodeRecord;
use crate::model::Figure;
use crate::scene::Scene;

#[derive(Serialize, Deserialize)]
pub struct ModelPrint {
    actors: Vec<FigurePrint>,
}

#[derive(Serialize, Deserialize)]
struct FigurePrint {
    rest: Vec<NodeRecord>,
    /// For each of those.
    parents: Vec<Option<usize>>,
    meshes: Vec<MeshPrint>,
}

impl ModelPrint {
    /// `decodes` also notes the pixels of the textures, which takes a while.
    pub fn of(scene: &Scene, decodes: bool) -> Self {
        Self { actors: scene.actors.iter().map(|actor| FigurePrint::of(&actor.model.figure, decodes)).collect() }
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        file::joined(self, &[])
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(file::split(bytes)?.0)
    }

    pub fn difference(&self, scene: &Scene, degrees: f32) -> Option<String> {
        let to = |new: Self| {
            let mut actors = self.actors.iter().zip(&new.actors).zip(scene.actors.iter().zip(scene.actor_names()));
            changes::of_actor_count(self.actors.len(), new.actors.len()).or_else(|| {
                actors.find_map(|((old, new), (actor, name))| {
                    let change = old.change_to(new, &actor.model.figure, degrees)?;
                    Some(if self.actors.len() > 1 { format!("{name}: {change}") } else { change })
                })
            })
        };
        // A texture's file may differ where its pixels do not.
        to(Self::of(scene, false)).and_then(|_| to(Self::of(scene, true)))
    }
}

impl FigurePrint {
    fn of(figure: &Figure, decodes: bool) -> Self {
        let nodes = figure.skeleton.nodes();
        Self {
            rest: nodes.iter().map(|node| NodeRecord::new(&node.name, node.rest, &node.morph_weights)).collect(),
            parents: nodes.iter().map(|node| node.parent).collect(),
            meshes: (0..figure.parts.len()).into_par_iter().map(|part| MeshPrint::of(figure, part, decodes)).collect(),
        }
    }

    /// `figure` is what `new` was made from.
    fn change_to(&self, new: &Self, figure: &Figure, degrees: f32) -> Option<String> {
        let nodes = Pairing::new(self.rest.iter().map(|node| &*node.name), new.rest.iter().map(|node| &*node.name));
        let meshes =
            Pairing::new(self.meshes.iter().map(|mesh| &*mesh.name), new.meshes.iter().map(|mesh| &*mesh.name));
        let (world, tolerance) = (figure.skeleton.rest_world(), Tolerance::new(degrees, figure.rest_size()));
        let at_rest = |&(from, to): &(usize, usize)| {
            let (name, [was, is]) = (&new.rest[to].name, [self.parent_name(from), new.parent_name(to)]);
            if was != is {
                return Some(format!("the parent of {name} is {is}, and was {was}"));
            }
            let parent = new.parents[to].map_or(Mat4::IDENTITY, |parent| world[parent]);
            let (change, _) = Change::between(self.rest[from].local(), new.rest[to].local(), &parent, tolerance)?;
            Some(format!("at rest, {name} {change}"))
        };
        let of_mesh = |&(from, to): &(usize, usize)| {
            Some(format!("the mesh {} {}", new.meshes[to].name, self.meshes[from].change_to(&new.meshes[to])?))
        };
        let listed = nodes.in_words("nodes").or_else(|| meshes.in_words("meshes"));
        listed.or_else(|| nodes.pairs.iter().find_map(at_rest)).or_else(|| meshes.pairs.iter().find_map(of_mesh))
    }

    fn parent_name(&self, node: usize) -> &str {
        let parent = self.parents.get(node).copied().flatten().and_then(|parent| self.rest.get(parent));
        parent.map_or("the scene", |parent| &parent.name)
    }
}
