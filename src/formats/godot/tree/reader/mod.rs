//! From a tree's resources to its nodes and its parameters.

mod machine;

use std::collections::{BTreeMap, HashMap};

use glam::DVec2;

use super::node::{Amount, Kind, Mix, Node, Shot, Space};
use super::triangles;
use crate::animation::locomotion::{MAX_SAMPLES, Pause};
use crate::error::{Result, ensure, error};
use crate::formats::Reading;
use crate::formats::godot::libraries::{self, Library};
use crate::formats::godot::resources::Resource;
use crate::formats::godot::scene::{self, Scene};
use crate::formats::godot::text::Value;
use crate::formats::godot::{Import, animation, names};
use crate::formats::graph::{ClipLink, Graph, Motion, parameter_name};
use crate::formats::omissions::Omissions;

/// Nodes that share a resource could otherwise multiply without bound.
const MAX_NODES: usize = 10_000;
const MAX_DEPTH: usize = 64;

pub struct Reader<'a> {
    scene: &'a mut Scene,
    tree: &'a scene::Node,
    reading: &'a mut Reading,
    libraries: BTreeMap<String, Library>,
    /// The model's names for the bones that its import renames.
    renamed: HashMap<String, String>,
    graph: Graph,
    pub omissions: Omissions,
    /// The nodes that add nothing and are left out, but pause their input while it has no weight.
    pausers: usize,
    count: usize,
    depth: usize,
}

/// The blend tree that a node lies in, with that one's path and the node's name there.
#[derive(Clone, Copy)]
struct Wiring<'a> {
    tree: &'a Resource,
    path: &'a str,
    name: &'a str,
}

/// The graph has only its parameters and triggers.
pub fn read(scene: &mut Scene, tree: &scene::Node, reading: &mut Reading) -> Result<(Node, Graph, Omissions)> {
    let model = scene.model().unwrap_or(&scene.path).to_owned();
    let import = Import::beside(&model, &mut reading.budget)?.unwrap_or_default();
    let renamed = import.renamed(&model, &mut scene.resources, reading);
    let libraries = libraries::read(scene, reading);
    let (graph, omissions) = Default::default();
    let mut reader =
        Reader { scene, tree, reading, libraries, renamed, graph, omissions, pausers: 0, count: 0, depth: 0 };
    let owner = tree.owner_of("tree_root").ok_or_else(|| error!("the tree has no root"))?;
    let root = reader.node_at(owner, "tree_root", "")?;
    Ok((root, reader.graph, reader.omissions))
}

pub fn below(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}/{name}") }
}

pub fn seconds(value: &Value) -> f64 {
    value.number().unwrap_or(0.0).clamp(0.0, 1e6)
}

impl Reader<'_> {
    pub fn follow(&mut self, owner: &Resource, reference: &Value) -> Result<Resource> {
        self.scene.resources.follow(owner, reference, self.reading)
    }

    /// What the scene has saved a node's parameter as.
    pub fn saved(&self, path: &str, name: &str) -> &Value {
        self.tree.get(&format!("parameters/{}", below(path, name)))
    }

    /// Adds it if it is new, and returns its name.
    pub fn parameter(&mut self, name: &str, value: f64) -> String {
        let name = parameter_name(name);
        if self.graph.parameters.iter().all(|(known, _)| *known != name) {
            self.graph.parameters.push((name.clone(), value));
        }
        name
    }

    fn number(&mut self, path: &str, name: &str, default: f64) -> String {
        self.parameter(&below(path, name), self.saved(path, name).number().unwrap_or(default))
    }

    fn amount(&mut self, path: &str, name: &str, least: f64) -> String {
        let is_beyond = self.saved(path, name).number().is_some_and(|amount| !(least..=1.0).contains(&amount));
        self.omissions.note_if(is_beyond, "the part of the amount that is past its slider, in", path);
        self.number(path, name, 0.0)
    }

    /// The node that a property of a resource refers to.
    pub fn node_at(&mut self, owner: &Resource, key: &str, path: &str) -> Result<Node> {
        self.node(owner, key, path, None)
    }

    fn node(&mut self, owner: &Resource, key: &str, path: &str, wiring: Option<Wiring>) -> Result<Node> {
        if !owner[key].is_there() {
            return Ok(Node::nothing(path));
        }
        self.count += 1;
        self.depth += 1;
        let source = self.follow(owner, &owner[key])?;
        let node = source.locate(self.of_its_kind(&source, path, wiring));
        self.depth -= 1;
        node
    }

    fn input(&mut self, wiring: Option<Wiring>, port: usize) -> Result<Node> {
        let Some(Wiring { tree, path, name }) = wiring else { return Ok(Node::nothing("")) };
        let is_it = |wire: &&[Value]| wire[0].text() == name && wire[1].number() == Some(port as f64);
        let Some(wire) = tree["node_connections"].items().chunks_exact(3).find(is_it) else {
            self.omissions
                .note("an input with nothing connected, which stops the tree in Godot, of", &below(path, name));
            return Ok(Node::nothing(&below(path, name)));
        };
        let name = wire[2].text();
        self.node(tree, &format!("nodes/{name}/node"), &below(path, name), Some(Wiring { tree, path, name }))
    }

    fn of_its_kind(&mut self, source: &Resource, path: &str, wiring: Option<Wiring>) -> Result<Node> {
        ensure!(self.count <= MAX_NODES, "the tree is past the limit of {MAX_NODES} nodes");
        ensure!(self.depth <= MAX_DEPTH, "the tree holds itself, or lies more than {MAX_DEPTH} deep");
        let pauses = !source["sync"].flag(false) && !source["sync_mode"].flag(false);
        let curves = ["xfade_curve", "fadein_curve", "fadeout_curve"];
        self.omissions.note_if(curves.iter().any(|key| source[key].is_there()), machine::CURVES, path);
        let kind = match source.kind().trim_start_matches("AnimationNode") {
            "Animation" => self.clip(source, path),
            "BlendTree" => return self.input(Some(Wiring { tree: source, path, name: "output" }), 0),
            "StateMachine" => Kind::Machine(machine::of_states(self, source, path)?),
            "Transition" => {
                let count = source.between("input_", "/name").count();
                let inputs = (0..count).map(|port| self.input(wiring, port)).collect::<Result<_>>()?;
                Kind::Machine(machine::of_inputs(self, source, path, inputs)?)
            }
            "BlendSpace1D" => Kind::Space(self.space(source, path, false, pauses)?),
            "BlendSpace2D" => Kind::Space(self.space(source, path, true, pauses)?),
            "TimeScale" => {
                Kind::Scale { parameter: self.number(path, "scale", 1.0), inner: self.input(wiring, 0)?.into() }
            }
            "Blend3" => {
                let parameters = vec![self.amount(path, "blend_amount", -1.0)];
                let point = |port: usize| Ok((vec![port as f64 - 1.0], self.input(wiring, port)?));
                Kind::Space(Space {
                    parameters,
                    points: (0..3).map(point).collect::<Result<_>>()?,
                    triangles: Vec::new(),
                    pause: pauses.then_some(Pause::Unweighted),
                })
            }
            "Blend2" | "Add2" | "Add3" | "OneShot" => return self.mixes(source, path, wiring, pauses),
            _ => {
                self.omissions.note("all but the first input of these nodes, whose kind is not played", path);
                return self.input(wiring, 0);
            }
        };
        Ok(Node { path: path.to_owned(), kind })
    }

    fn mixes(&mut self, source: &Resource, path: &str, wiring: Option<Wiring>, pauses: bool) -> Result<Node> {
        let by = |name: &String, is_below_zero: bool| Amount::Parameter { name: name.clone(), is_below_zero };
        // The port of what lies under, whether the others are added, and each of those with its port.
        let (under, adds, overs) = match source.kind() {
            "AnimationNodeBlend2" => (0, false, vec![(1, by(&self.amount(path, "blend_amount", 0.0), false))]),
            "AnimationNodeAdd2" => (0, true, vec![(1, by(&self.amount(path, "add_amount", 0.0), false))]),
            "AnimationNodeAdd3" => {
                let name = self.amount(path, "add_amount", -1.0);
                (1, true, vec![(2, by(&name, false)), (0, by(&name, true))])
            }
            _ => (0, source["mix_mode"].flag(false), vec![(1, self.shot(source, path))]),
        };
        let own_name = |name: &str| self.renamed.get(name).map_or(name, String::as_str).to_owned();
        let targets = source["filters"].items().iter().map(|path| names::target_of(path.text()));
        let names = targets.flat_map(|(node, part)| [node].into_iter().chain(part)).map(own_name);
        let filter: Option<Vec<String>> = source["filter_enabled"].flag(false).then(|| names.collect());
        let mut node = self.input(wiring, under)?;
        for (port, mut amount) in overs {
            let over = self.input(wiring, port)?;
            if let (Amount::Shot(shot), Kind::Scale { .. }) = (&mut amount, &over.kind) {
                shot.pace = self.saved(&over.path, "scale").number().filter(|scale| *scale > 0.0).unwrap_or(1.0);
                let what = "that a change of its TimeScale moves the start of the fade-out of";
                self.omissions.note_if(shot.fade_out > 0.0, what, path);
            }
            let is_a_plain_sum = adds && matches!(amount, Amount::Parameter { .. });
            if is_a_plain_sum && self.is_void(&over) {
                self.pausers += usize::from(pauses);
                continue;
            }
            // To add to the rest pose is to blend from it.
            let is_from_rest = is_a_plain_sum && self.is_void(&node);
            let under = if is_from_rest { Node::nothing(&node.path) } else { node };
            let mix = Mix { under, over, amount, adds: adds && !is_from_rest, filter: filter.clone(), pauses };
            node = Node { path: path.to_owned(), kind: Kind::Mix(mix.into()) };
        }
        Ok(node)
    }

    fn shot(&mut self, source: &Resource, path: &str) -> Amount {
        self.omissions.note_if(source["autorestart"].flag(false), "Auto Restart in", path);
        let trigger = parameter_name(&below(path, "request"));
        self.graph.triggers.push(trigger.clone());
        let [fade_in, fade_out] = ["fadein_time", "fadeout_time"].map(|key| seconds(&source[key]));
        Amount::Shot(Shot {
            trigger,
            fade_in,
            fade_out,
            pace: 1.0,
            breaks_loop: source["break_loop_at_end"].flag(false),
        })
    }

    fn space(&mut self, source: &Resource, path: &str, is_planar: bool, pauses: bool) -> Result<Space> {
        self.omissions.note_if(source["blend_mode"].flag(false), "the discrete mode, for blending, of", path);
        self.omissions.note_if(source["sync_mode"].number() > Some(1.0), "the cyclic sync of", path);
        let (name, saved) =
            (below(path, "blend_position"), self.saved(path, "blend_position").pair().unwrap_or_default());
        let parameters = match is_planar {
            true => {
                vec![self.parameter(&format!("{name}.x"), saved[0]), self.parameter(&format!("{name}.y"), saved[1])]
            }
            false => vec![self.number(path, "blend_position", 0.0)],
        };
        let count = source.between("blend_point_", "/node").count();
        ensure!(count <= MAX_SAMPLES, "{count} points are past the limit of {MAX_SAMPLES}");
        let (mut points, mut paused) = (Vec::new(), 0);
        for index in 0..count {
            let key = |key: &str| format!("blend_point_{index}/{key}");
            let (place, name) = (&source[&key("pos")], source[&key("name")].text());
            let at =
                if is_planar { place.pair().unwrap_or_default().into() } else { vec![place.number().unwrap_or(0.0)] };
            let name = if name.is_empty() { index.to_string() } else { name.to_owned() };
            let pausers = self.pausers;
            points.push((at, self.node_at(source, &key("node"), &below(path, &name))?));
            paused += usize::from(self.pausers > pausers);
        }
        let what = "that Godot pauses only some points while they have no weight, in";
        self.omissions.note_if((1..count).contains(&paused), what, path);
        let pause = if paused == count { Some(Pause::Unweighted) } else { pauses.then_some(Pause::Distant) };
        let drawn = source["triangles"]
            .numbers()
            .as_chunks()
            .0
            .iter()
            .map(|corners: &[f32; 3]| corners.map(|corner| corner as usize));
        let mut triangles: Vec<[usize; 3]> = match is_planar {
            false => Vec::new(),
            true if !source["auto_triangles"].flag(true) => drawn.collect(),
            true => triangles::of(&points.iter().map(|(at, _)| DVec2::from_slice(at)).collect::<Vec<_>>()),
        };
        triangles.iter_mut().for_each(|corners| corners.sort_unstable());
        ensure!(
            triangles.as_flattened().iter().all(|&corner| corner < count),
            "a triangle has a corner that is no point"
        );
        self.omissions.note_if(
            is_planar && triangles.is_empty(),
            "that Godot shows nothing, as it has no triangle, of",
            path,
        );
        Ok(Space { parameters, points, triangles, pause })
    }

    /// The scene's own resource for a clip; `None` if it is the model's or another file's.
    fn text_of(&self, name: &str) -> Option<&Result<Resource>> {
        let (library, own) = name.split_once('/').unwrap_or(("", name));
        let Library::Text(clips) = self.libraries.get(library)? else { return None };
        clips.iter().find(|(known, _)| known == own).map(|(_, clip)| clip)
    }

    /// Whether adding it changes nothing here.
    fn is_void(&self, node: &Node) -> bool {
        let Kind::Clip(motion, _) = &node.kind else { return false };
        let is_empty = |clip: &Resource| !animation::moves_anything(clip) && !animation::has_events(clip);
        let text = |link: &&ClipLink| self.text_of(link.name.as_deref()?)?.as_ref().ok();
        motion.links().iter().all(|link| text(link).is_some_and(is_empty))
    }

    fn clip(&mut self, source: &Resource, path: &str) -> Kind {
        let name = source["animation"].text();
        let (library, own) = name.split_once('/').unwrap_or(("", name));
        let has_root_motion = !self.tree.get("root_motion_track").text().is_empty();
        let mut link = ClipLink { name: Some(name.to_owned()), has_root_motion, ..ClipLink::default() };
        match (self.libraries.get(library), self.text_of(name)) {
            _ if name == "RESET" => return Node::nothing(path).kind,
            (Some(Library::Imported(file)), _) => (link.file, link.name) = (file.clone(), Some(own.to_owned())),
            (Some(Library::Unread(_)), _) | (_, Some(Err(_))) if !library.is_empty() => {
                return Node::nothing(path).kind;
            }
            (_, Some(Ok(clip))) => link.looping = Some(animation::looping(&clip["loop_mode"])),
            _ => {}
        }
        if source["use_custom_timeline"].flag(false) {
            let stretches = source["stretch_time_scale"].flag(true);
            link.looping = Some(animation::looping(&source["loop_mode"]));
            link.lasts = stretches.then(|| source["timeline_length"].number().unwrap_or(1.0).max(1e-3));
            let is_cut = !stretches || source["start_offset"].flag(false);
            self.omissions.note_if(is_cut, "the start and the length of the custom timeline of", path);
        }
        Kind::Clip(Motion::Clip(link), if source["play_mode"].flag(false) { -1.0 } else { 1.0 })
    }
}
