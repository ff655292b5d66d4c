//! `rigview pose`

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Input, Status, console};
use crate::error::Result;
use crate::export::options::PaletteOptions;
use crate::render::{Gpu, Look, Studio};
use crate::scene::play::Running;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  rigview pose hero.glb --clip Run --time 0.4 --vertices")]
pub struct Args {
    /// The time on the scene's clock; a clip loops
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = crate::export::options::seconds)]
    time: f64,
    /// Add every shown vertex, in world space
    #[arg(long)]
    vertices: bool,
    /// Add the vertices as the GPU computes them when it draws
    #[arg(long)]
    gpu: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    palette: PaletteOptions,
}

#[derive(Serialize)]
struct Output<'a> {
    time: f64,
    actors: Vec<Actor<'a>>,
}

#[derive(Serialize)]
struct Actor<'a> {
    name: &'a str,
    /// By layer; `None` while a machine is suspended.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    states: BTreeMap<&'a str, Option<&'a str>>,
    nodes: Vec<Node<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vertices: Option<Vec<[f32; 3]>>,
}

#[derive(Serialize)]
struct Node<'a> {
    name: &'a str,
    parent: Option<usize>,
    world: [f32; 16],
    #[serde(skip_serializing_if = "<[f32]>::is_empty")]
    morph_weights: &'a [f32],
}

pub fn run(args: &Args) -> Result<Status> {
    let look = Look { palette: args.palette.resolve(false)?, ..Look::new([1, 1]) };
    let scene = args.input.open()?.scene;
    scene.require_reach(args.time)?;
    let frame = scene.frame_at(args.time);
    let mut studio = args.gpu.then(|| Studio::new(Gpu::headless()?)).transpose()?;
    let mut actors = Vec::new();
    for ((name, actor), pose) in scene.actor_names().zip(&scene.actors).zip(frame.poses()) {
        let skeleton = &actor.model.figure.skeleton;
        let node = |&node: &usize| Node {
            name: skeleton.name(node),
            parent: skeleton.parent(node).map(|parent| skeleton.file_index(parent)),
            world: pose.world(node).to_cols_array(),
            morph_weights: &pose.morph_weights[skeleton.weight_range(node)],
        };
        let vertices = match &mut studio {
            None if !args.vertices => None,
            _ if !actor.visible => Some(Vec::new()),
            Some(studio) => Some(studio.vertices(&scene, actor, pose, &look)?.into_iter().map(Into::into).collect()),
            None => Some(pose.posed().vertices(&pose.hidden, scene.spec.skinning, 1).map(Into::into).collect()),
        };
        let state = |(index, machine): (usize, &Running)| {
            (&*actor.layer_names[machine.layer], actor.state_name(index, args.time))
        };
        let states = actor.machines.iter().enumerate().map(state).collect();
        actors.push(Actor { name, states, nodes: skeleton.by_file_index().iter().map(node).collect(), vertices });
    }
    studio.iter_mut().flat_map(Studio::take_warnings).for_each(console::warn);
    console::print_json(&Output { time: args.time, actors })?;
    Ok(Status::Done)
}
